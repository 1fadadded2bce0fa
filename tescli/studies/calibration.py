"""A fit of either sort, and the keys that it changes in its cases."""

from collections.abc import Sequence

from tescli.case.base import Case
from tescli.case.load import variant
from tescli.errors import InputError
from tescli.simulation.driver import Progress
from tescli.studies.fit import run_fit
from tescli.studies.heat_capacity import identified_overrides, identify
from tescli.studies.outcome import Study
from tescli.summaries import FitSummary


def for_fitting(cases: Sequence[Case], parameters: object, heat_capacity: str | None) -> list[Case]:
    """The cases, with what is to be fitted in the first one's [fit] table."""
    first, *others = cases
    if parameters and heat_capacity:
        raise InputError("--parameter and --heat-capacity are separate fits; run one at a time")
    if parameters:
        first = variant(first, {"fit": {"parameters": parameters}})
    if heat_capacity:
        first = variant(first, {"fit.parameters": None, "fit.heat_capacity.method": heat_capacity})
    if first.fit and first.fit.heat_capacity and others:
        raise InputError("a heat capacity is identified from one case; name only that one")
    return [first, *others]


def calibrate(cases: Sequence[Case], progress: Progress | None = None) -> Study[FitSummary]:
    test = cases[0].fit.heat_capacity if cases[0].fit else None
    return identify(cases[0], test, progress) if test else run_fit(cases, progress)


def fitted_keys(first: Case, summary: FitSummary, curve: object) -> dict[str, object]:
    """`curve` is where the table of an identified heat capacity is found."""
    if "material" in summary:
        return identified_overrides(first, {**summary["material"], "enthalpy_curve": curve})
    return {key: found["value"] for key, found in summary["parameters"].items()}


def calibrated_names(count: int) -> list[str]:
    return ["calibrated.toml", *(f"calibrated-{number}.toml" for number in range(2, count + 1))]
