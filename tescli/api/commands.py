"""The commands as functions. They write no results; `save` does that."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tescli.api.cases import CaseLike, opened, runnable
from tescli.api.results import Result, Study
from tescli.case.base import Case
from tescli.errors import InputError, describe
from tescli.kinds.running import reviewed, simulate
from tescli.simulation.state import read_state
from tescli.studies.placeholders import build_for_study


def run(case: CaseLike, *, resume: Result | str | Path | None = None) -> Result:
    """Simulate a case, as `tes run` does.

    Args:
        case: A case, a TOML file or a dict.
        resume: A result or a results folder, from whose end the run goes on.

    Returns:
        The figures and the tables. Read the `warnings` in its summary.
    """
    state = None
    if isinstance(resume, Result):
        state = resume.state
    elif resume:
        if not isinstance(resume, str | os.PathLike):
            raise InputError(f"resume: found {describe(resume)}; expected a result or its folder")
        state = read_state(Path(resume))
    return Result.of(reviewed(simulate(runnable(case), resume=state), state))


def _for_study(case: CaseLike, vary: object = None, ranges: object = None) -> Case:
    if isinstance(case, Case):
        return runnable(case)
    return build_for_study(*opened(case), {}, vary, ranges)


def _searched(case: Case, finds_ranges: bool) -> Study:
    from tescli.studies.chosen import chosen_keys
    from tescli.studies.sweep import run_sweep

    found = run_sweep(case, default_jobs=1, finds_ranges=finds_ranges)
    chosen = chosen_keys(case, found.best) if found.best else None
    return Study(found.summary, found.tables, given=[case], chosen=chosen, is_sizing=finds_ranges)


def sweep(case: CaseLike, **options: Any) -> Study:
    """Search layouts and other keys, or sample uncertain inputs, as `tes sweep` does.

    Args:
        case: A case, a TOML file or a dict.
        **options: The keys of a `[sweep]` table, such as `series="4..12"` or
            `vary={"module.mix": ["A", "B"]}`. One core is used unless `jobs` is given.

    Returns:
        The study. Its `case` is the best candidate.
    """
    from tescli.studies.tasks import with_options

    loaded = _for_study(case, options.get("vary"), options.get("uncertain"))
    return _searched(with_options(loaded, options), finds_ranges=False)


def size(
    case: CaseLike,
    *,
    power: float | str | None = None,
    duration: float | str | None = None,
    above: float | str | None = None,
    **options: Any,
) -> Study:
    """Find the smallest plant that does a duty, as `tes size` does.

    A heat plant takes no duty, and gets the store with the highest net present value.

    Args:
        case: A case, a TOML file or a dict.
        power: The power to deliver, in W or as in `"500 kW"`.
        duration: How long to deliver it, in s or as in `"8 h"`.
        above: The lowest outlet temperature that is of use, in °C.
        **options: `max_pressure_drop`, `constraints`, `vary` and `jobs`, as in a `[sweep]` table.

    Returns:
        The study. Its `case` is the plant that was found, doing the duty. If nothing fits, its
        `best` and its `case` are `None`.
    """
    from tescli.studies.size import for_sizing

    duty = {"power": power, "duration": duration, "above": above}
    return _searched(for_sizing(_for_study(case, options.get("vary")), duty, options), True)


def _listed(case: CaseLike | Sequence[CaseLike]) -> list[CaseLike]:
    return list(case) if isinstance(case, list | tuple) else [case]  # type: ignore[list-item]


def fit(
    case: CaseLike | Sequence[CaseLike],
    *,
    parameters: Mapping[str, object] | None = None,
    heat_capacity: str | None = None,
) -> Study:
    """Estimate keys of a case from its measurements, as `tes fit` does.

    Args:
        case: A case with measurements, or a list of cases that share the parameters.
        parameters: The range of each key, as in `{"materials.mine.conductivity": "0.5..4"}`.
            By default they are those of the case's `[fit.parameters]`.
        heat_capacity: A method by which to identify c(T) from a heat-flux test instead.

    Returns:
        The study. Its `case` is the first case with the fitted values.
    """
    import pandas

    from tescli.studies.calibration import calibrate, fitted_keys, for_fitting

    cases = [_for_study(each, None, parameters) for each in _listed(case)]
    if not cases:
        raise InputError("the list of cases is empty; give at least one")
    cases = for_fitting(cases, parameters, heat_capacity)
    found = calibrate(cases)
    keys = fitted_keys(cases[0], found.summary, pandas.DataFrame(found.tables.get("curve")))
    return Study(found.summary, found.tables, given=cases, chosen=keys)


def validate(case: CaseLike | Sequence[CaseLike] = (), *, suite: str | Sequence[str] = ()) -> Study:
    """Compare cases with their measurements, or replay the evidence, as `tes validate` does.

    Args:
        case: A case with measurements, or a list of them.
        suite: Parts of the shipped evidence, such as `"enea"`. With no argument, all of it runs.

    Returns:
        The study. Its summary's `passed` is the verdict, and its table `checks` has the details.
    """
    from tescli.validation.suites import run_validation

    cases = list(map(runnable, _listed(case)))
    found = run_validation(cases, [suite] if isinstance(suite, str) else suite or ())
    return Study(found.summary, found.tables, given=cases if len(cases) == 1 else ())
