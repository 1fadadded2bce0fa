"""Runs the shipped suites, or the user's own cases against their measurements."""

import importlib
from collections.abc import Sequence

from tescli.case.base import Case
from tescli.errors import located, matching_name
from tescli.kinds.registry import kind_named
from tescli.kinds.running import reviewed
from tescli.output.views.run import phase_panels
from tescli.simulation.driver import Progress
from tescli.simulation.figures import MEAN_TEMPERATURE
from tescli.simulation.result import Result, as_columns
from tescli.studies.measured import (
    Comparison,
    compare,
    energy_deviation,
    for_comparison,
    residual_table,
)
from tescli.studies.outcome import Study
from tescli.summaries import ValidateSummary, heading
from tescli.validation import SUITES
from tescli.validation.checks import Suite


def run_suite(name: str) -> Suite:
    suite: Suite = importlib.import_module(f"{__package__}.{name.replace('-', '_')}").run()
    return suite


def run_validation(
    cases: Sequence[Case], names: Sequence[str], progress: Progress | None = None
) -> Study[ValidateSummary]:
    with located("--suite"):
        names = list(dict.fromkeys(matching_name(name, SUITES, "suite") for name in names))
    names = names if names or cases else SUITES
    suites, compared, replays = [], [], []
    for case in cases:
        result, comparisons = compare(for_comparison(case))
        suites.append(_case_suite(result, comparisons))
        compared += [(case.name, comparison) for comparison in comparisons]
        replays.append(reviewed(result).summary)
    for done, name in enumerate(names, 1):
        suites.append(run_suite(name))
        if progress:
            progress(done / len(names))
    checks = [check for suite in suites for check in suite.checks]
    title = (
        ", ".join(replay["title"] for replay in replays)
        or "Validation against the shipped evidence"
    )
    warnings = [warning for replay in replays for warning in replay["warnings"]]
    notes = [note for replay in replays for note in replay.get("notes", ())]
    summary: ValidateSummary = {
        **heading("validate", title, warnings, notes),
        "inputs": [reading for replay in replays for reading in replay["inputs"]],
        "passed": all(check["status"] != "fail" for check in checks),
        "checks": checks,
        "suites": [{"name": s.name, "notes": s.notes, "tables": s.tables} for s in suites],
        "cases": [{"title": replay["title"], "phases": replay["phases"]} for replay in replays],
    }
    residuals = {"residuals": residual_table(compared)} if compared else {}
    return Study(summary, {"checks": as_columns(checks), **residuals})


def _case_suite(result: Result, comparisons: list[Comparison]) -> Suite:
    suite, rows = Suite(result.case.name, []), []
    for comparison in comparisons:
        measurement, deviation = comparison.measurement, energy_deviation(result, comparison)
        name, unit = measurement.quantity, measurement.dimension.of_difference.units[0].symbol
        what = f"RMSE ({unit})" if unit else "RMSE"
        suite.near(name, what, comparison.rmse, 0, "measured", within=comparison.tolerance)
        bias, worst = float(comparison.residuals.mean()), float(abs(comparison.residuals).max())
        readings = len(comparison.times)
        suite.checks[-1].update(
            {
                "readings": readings,
                "bias": bias,
                "largest_error": worst,
                "energy_deviation": deviation,
            }
        )
        errors = (f"{value:.3g} {unit}" for value in (comparison.rmse, bias, worst))
        shown_deviation = "–" if deviation is None else f"{100 * deviation:+z.1f} %"
        rows.append(
            [name, f"{readings} of {len(measurement.trace.times)}", *errors, shown_deviation]
        )
        if measurement.tolerance is None:
            suite.notes.append(f"{name}: tolerance {comparison.tolerance:.3g} {unit} by default.")
        if deviation is None and measurement.figure == MEAN_TEMPERATURE:
            suite.notes.append(
                f"{name}: no energy deviation, as a mean temperature does not tell the heat in a "
                "PCM or in unlike layers."
            )
    suite.table(
        "", ["measurement", "readings", "RMSE", "bias", "largest error", "energy deviation"], rows
    )
    phases = [phase.values() for phase in result.last_phases]
    for panel in phase_panels("Phases", phases, kind_named(result.case.kind).figures):
        suite.table(panel.title, panel.header, panel.rows)
    return suite
