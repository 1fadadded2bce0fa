"""The summaries of an uncertainty study, a fit and a comparison."""

import math
from collections.abc import Iterator

from tescli import units
from tescli.figures import Figure, Glossary, undeclared
from tescli.kinds.registry import FOLDERS, kind_named
from tescli.output.panel import Panel, figure_rows, files_read, without
from tescli.printing import Answer, brief, headlines, number, quantities, quantity, texts
from tescli.simulation.identified import HeatCapacityFigures
from tescli.summaries import (
    CompareSummary,
    FitSummary,
    FittedMeasurement,
    UncertaintySummary,
    number_in,
)

_MOST_SENTENCES = 3


def uncertainty_answer(summary: UncertaintySummary) -> Answer:
    figure = kind_named(summary["kind"]).figures.in_study(summary["figure"])
    spread = summary["results"][summary["figure"]]
    low, middle, high = (
        brief(figure.dimension or units.NUMBER, value)
        for value in (spread["p10"], spread["p50"], spread["p90"])
    )
    sentences = [f'In eight samples of ten, "{figure.label}" lies between {low} and {high}.']
    if len(summary["ranking"]) > 1:
        sentences.append(f"The input with the largest effect is {summary['ranking'][0]['key']}.")
    return Answer(sentences, {"P10": low, "median": middle, "P90": high})


def uncertainty_view(summary: UncertaintySummary) -> Iterator[Panel]:
    declared = kind_named(summary["kind"]).figures
    drawn = f"{summary['samples']} Sobol samples, seed {summary['seed']}; uniform inputs"
    rows = []
    for name, spread in summary["results"].items():
        # Where a cycle has figures of its own they say enough; the phases' are in the files.
        if name == summary["figure"] or not (declared.cycle and "." in name):
            figure = declared.in_study(name)
            rows.append(
                [figure.label, *texts(figure, [spread["p10"], spread["p50"], spread["p90"]])]
            )
    yield Panel("Results (10 % of samples lie below P10)", ["", "P10", "P50", "P90"], rows, [drawn])
    rows = [
        [
            entry["key"],
            number(entry["low"]),
            number(entry["high"]),
            quantity(units.FRACTION, entry["total_effect"]),
            " to ".join(quantities(units.FRACTION, entry.get("total_effect_interval", []))),
        ]
        for entry in summary["ranking"]
    ]
    title = f"Inputs by their share of the variance of {declared.in_study(summary['figure']).label}"
    yield Panel(title, ["", "from (SI)", "to (SI)", "total effect", "95 % interval"], rows)


def column_named(key: str) -> Figure:
    """A measured column. The cases of one fit or validation may be of several kinds."""
    found = (kind_named(kind).figures.of_rows.get(key) for kind in FOLDERS)
    return next(filter(None, found), undeclared(key))


def _errors(measurement: FittedMeasurement) -> list[str]:
    """Its RMSE before the fit and after it."""
    dimension = column_named(measurement["quantity"]).dimension
    both = [measurement["rmse_before"], measurement["rmse"]]
    return quantities(dimension and dimension.of_difference, both)


def fit_answer(summary: FitSummary) -> Answer:
    values = {}
    for key, fitted in summary["parameters"].items():
        value, error, unit = fitted["value"], fitted["standard_error"], fitted.get("unit", "")
        words = [number(value), unit, "(undetermined)"]
        if error is not None:
            words = [number(value), "±", number(error, 2), unit]
        values[key] = " ".join(filter(None, words))
    found = " and ".join(f"{key} = {value}" for key, value in values.items())
    sentences = [f"The fit gives {found}."] if values else []
    if any(each["rmse"] > each.get("tolerance", math.inf) for each in summary["measurements"]):
        sentences.insert(0, "The fitted model still misses the measurements' tolerance.")
    if curve := summary.get("heat_capacity"):
        peak = brief(units.TEMPERATURE, number_in(curve, "peak_temperature_c"))
        heat = brief(units.SPECIFIC_ENERGY, number_in(curve, "enthalpy_j_kg"))
        sentences.append(f"The heat capacity peaks at {peak}, and adds up to {heat} over the test.")
        values |= {"peak": peak, "heat over the test": heat}
    for each in summary["measurements"][:_MOST_SENTENCES]:
        (before, after), label = _errors(each), column_named(each["quantity"]).label
        sentences.append(f"The RMS error of the {label} goes from {before} to {after}.")
        values[f"RMS error of the {label}"] = after
    return Answer(sentences, values)


def fit_view(summary: FitSummary) -> Iterator[Panel]:
    yield from files_read(summary)
    rows = []
    for key, fitted in summary["parameters"].items():
        error = fitted["standard_error"]
        shown_error = "undetermined" if error is None else number(error, 2)
        rows.append([key, number(fitted["value"], 5), shown_error, number(fitted["start"])])
    if rows:
        yield Panel("Fitted (SI units)", ["", "value", "standard error", "start"], rows)
    if "heat_capacity" in summary:
        yield figure_rows(
            "Heat capacity", [summary["heat_capacity"]], Glossary(HeatCapacityFigures)
        )
    rows = []
    for each in summary["measurements"]:
        column = column_named(each["quantity"])
        rows.append([each["case"], column.label, str(each["readings"]), *_errors(each)])
    yield Panel(
        "Measurements", ["case", "", "readings", "RMSE before", "RMSE after"], rows, text_columns=2
    )


def compare_answer(summary: CompareSummary) -> Answer:
    plot = kind_named(summary["kind"]).monthly_plot
    assert plot
    shares = headlines(
        *(
            (str(each["arrangement"]), units.FRACTION, each[plot.key])
            for each in summary["arrangements"]
        )
    )
    listed = ", ".join(f"{share} {name}" for name, share in shares.items())
    return Answer([f"The {plot.label.removesuffix(' (%)')} is {listed}."] if shares else [], shares)


def compare_view(summary: CompareSummary) -> Iterator[Panel]:
    totals, glossary = (
        summary["arrangements"],
        Glossary(*kind_named(summary["kind"]).figures.groups),
    )
    names = [str(each["arrangement"]) for each in totals]
    yield figure_rows(
        "Arrangements", [without(each, "arrangement") for each in totals], glossary, names
    )
    yield from files_read(summary)
