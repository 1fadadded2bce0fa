"""Plots of sweeps, samples, fits and validations."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tescli import figures, units
from tescli.arrays import Floats
from tescli.kinds import layouts
from tescli.kinds.layouts import Design, Layout
from tescli.kinds.registry import kind_named
from tescli.output.plots.canvas import (
    BEST,
    Plots,
    axis_label,
    legend,
    logarithmic_x,
    new_figure,
    paired_styles,
    time_unit,
    unit_for,
)
from tescli.output.plots.runs import monthly_bars
from tescli.output.plots.sizing import sizing_plots, worth_against_size
from tescli.output.source import Source
from tescli.output.views.studies import column_named
from tescli.output.views.sweep import leading_figures
from tescli.summaries import (
    CompareSummary,
    FitSummary,
    Summary,
    SweepSummary,
    UncertaintySummary,
    ValidateSummary,
    Values,
    number_in,
)

_MOST_LEGEND_ENTRIES = 16
_MOST_MEASUREMENTS = 8
_MOST_PANELS = 3


def _column(rows: list[Values], figure: figures.Figure) -> Floats:
    return np.array([row.get(figure.key) for row in rows], dtype=float)


def _mark_best(axes: Axes, best: Values, x: figures.Figure, unit: units.Unit) -> None:
    name, y = f"best: {Layout.from_values(best)}", number_in(best, layouts.ENERGY.key) / unit.scale
    axes.plot(number_in(best, x.key), y, label=name, **BEST)


def sweep_plots(source: Source, summary: SweepSummary) -> Plots:
    candidates = summary["candidates"]
    if "duty" in summary:
        yield from sizing_plots(summary)
    elif not candidates:
        return
    elif "pays" in summary:
        yield "sweep", worth_against_size(summary)
    elif (
        summary["varied"]
        and summary["shown"]
        and len({Layout.from_values(row) for row in candidates}) == 1
        and Layout.from_values(candidates[0])
    ):
        yield (
            "sweep",
            _against_first_key(summary, leading_figures(summary, candidates)[-_MOST_PANELS:]),
        )
    elif design := Design.from_values(candidates[0]):
        yield "sweep", _energy_against_modules(summary)
        if design.capital_cost is not None or summary["varied"]:
            yield (
                "pareto",
                _pareto(
                    summary,
                    layouts.MODULES if design.capital_cost is None else layouts.CAPITAL_COST,
                ),
            )
    elif leading := leading_figures(summary, candidates):
        yield "sweep", _against_first_key(summary, leading)


def _energy_against_modules(summary: SweepSummary) -> Figure:
    candidates, best = summary["candidates"], summary["best"]
    figure, (axes,) = new_figure(summary["title"], 1, 1, 4.4)
    unit = unit_for(units.ENERGY, _column(candidates, layouts.ENERGY))
    groups: dict[tuple[str, str], list[Values]] = {}
    for row in candidates:
        make = ", ".join(str(row[key]) for key in summary["varied"])
        groups.setdefault((f"P = {row[layouts.PARALLEL.key]}", make), []).append(row)
    for (names, rows), style in zip(groups.items(), paired_styles(list(groups)), strict=True):
        x, y = _column(rows, layouts.MODULES), _column(rows, layouts.ENERGY) / unit.scale
        named = ", ".join(filter(None, names)) if len(groups) <= _MOST_LEGEND_ENTRIES else None
        axes.plot(x, y, marker="o" if len(rows) < 10 else "", label=named, **style)
    if best:
        _mark_best(axes, best, layouts.MODULES, unit)
        # The plateau may run on for thousands of modules, and says nothing more.
        enough = 3 * number_in(best, layouts.MODULES.key) + 20
        if len(candidates) > len(groups) and _column(candidates, layouts.MODULES).max() > enough:
            axes.set_xlim(0, enough)
    axes.set(xlabel="modules", ylabel=axis_label("energy", unit))
    legend(axes)
    return figure


def _pareto(summary: SweepSummary, cost: figures.Figure) -> Figure:
    candidates, best = summary["candidates"], summary["best"]
    x, y, drop = (
        _column(candidates, each) for each in (cost, layouts.ENERGY, layouts.PRESSURE_DROP)
    )
    front = _column(candidates, layouts.ON_FRONT) == 1
    figure, (axes,) = new_figure(f"{summary['title']}: Pareto front", 1, 1, 4.4)
    unit, pressure = unit_for(units.ENERGY, y), unit_for(units.PRESSURE, drop)
    axes.plot(
        x[~front], y[~front] / unit.scale, ".", color="0.8", label="beaten on all three", zorder=1
    )
    dots = axes.scatter(
        x[front], y[front] / unit.scale, c=drop[front] / pressure.scale, s=18, zorder=2
    )
    figure.colorbar(dots, label=axis_label("pressure drop", pressure))
    if best:
        _mark_best(axes, best, cost, unit)
    money = f" ({summary['currency']})" if summary["currency"] else ""
    axes.set(xlabel=cost.label + money, ylabel=axis_label("energy", unit))
    legend(axes)
    return figure


def _against_first_key(summary: SweepSummary, leading: list[figures.Figure]) -> Figure:
    first, *others = summary["varied"]
    figure, panels = new_figure(summary["title"], len(leading), 1, 2.6)
    groups: dict[tuple[str, ...], list[Values]] = {}
    for row in summary["candidates"]:
        groups.setdefault(tuple(f"{key} = {row[key]}" for key in others), []).append(row)
    styles = paired_styles([(names[:1], names[1:]) for names in groups])
    is_number = all(isinstance(row[first], int | float) for row in summary["candidates"])
    for axes, shown in zip(panels, leading, strict=True):
        unit = unit_for(shown.dimension, _column(summary["candidates"], shown))
        for (names, rows), style in zip(groups.items(), styles, strict=True):
            x = np.array([row[first] for row in rows], dtype=float if is_number else str)
            axes.plot(
                x, _column(rows, shown) / unit.scale, marker="o", label=", ".join(names), **style
            )
        axes.set(xlabel=first, ylabel=axis_label(shown.label.rpartition(": ")[2], unit))
    if 1 < len(groups) <= _MOST_LEGEND_ENTRIES:
        legend(panels[0])
    return figure


def uncertainty_plots(source: Source, summary: UncertaintySummary) -> Plots:
    shown, ranking = (
        kind_named(summary["kind"]).figures.in_study(summary["figure"]),
        summary["ranking"][::-1],
    )
    values, found = _column(summary["candidates"], shown), summary["results"][summary["figure"]]
    figure, (spread, inputs) = new_figure(summary["title"], 1, 2, 3.6)
    unit = unit_for(shown.dimension, values)
    spread.hist(values[np.isfinite(values)] / unit.scale, bins="auto", color="0.7")
    for name, value, style in (
        ("P10", found["p10"], ":"),
        ("P50", found["p50"], "-"),
        ("P90", found["p90"], "--"),
    ):
        spread.axvline(value / unit.scale, linestyle=style, label=name)
    spread.set(xlabel=axis_label(shown.label, unit), ylabel="samples")
    legend(spread)
    inputs.barh(
        [entry["key"] for entry in ranking], [100 * entry["total_effect"] for entry in ranking]
    )
    for place, entry in enumerate(ranking):
        if interval := entry.get("total_effect_interval"):
            inputs.plot(100 * np.array(interval), [place, place], "|-", color="black")
    inputs.set(xlabel="share of the variance (%), with its 95 % interval")
    yield "uncertainty", figure


def _residual_plots(source: Source, summary: Summary) -> Plots:
    if (
        rows := source.rows("residuals", ("measurement", "time_s", "measured", "simulated"))
    ) is not None:
        groups = list(rows.groupby("measurement"))[:_MOST_MEASUREMENTS]
        figure, panels = new_figure(summary["title"], len(groups), 2)
        for (_, own), both, residual in zip(groups, panels[::2], panels[1::2], strict=True):
            column, time = column_named(own["quantity"].iloc[0]), time_unit(own["time_s"])
            unit, x = unit_for(column.dimension, own["measured"]), own["time_s"] / time.scale
            both.plot(
                x, own["measured"] / unit.scale, ".", color="0.5", markersize=4, label="measured"
            )
            both.plot(x, own["simulated"] / unit.scale, label="simulated")
            both.set(
                xlabel=axis_label("time", time),
                ylabel=axis_label(column.label, unit),
                title=own["case"].iloc[0],
            )
            legend(both)
            residual.axhline(0, color="0.5", linewidth=0.8)
            residual.plot(x, (own["simulated"] - own["measured"]) / unit.scale, ".", markersize=4)
            difference = axis_label("simulated − measured", unit).replace("°C", "K")
            residual.set(xlabel=axis_label("time", time), ylabel=difference)
        yield "residuals", figure


def fit_plots(source: Source, summary: FitSummary) -> Plots:
    yield from _residual_plots(source, summary)
    if (
        curve := source.rows("heat_capacity", ("temperature_c", "specific_heat_j_kgk"))
    ) is not None:
        figure, (axes,) = new_figure(
            f"{summary['title']}: {summary['heat_capacity']['method']} method", 1, 1, 3.8
        )
        axes.step(curve["temperature_c"], curve["specific_heat_j_kgk"], where="mid")
        axes.set(xlabel="temperature (°C)", ylabel="specific heat (J/(kg K))")
        yield "heat-capacity", figure


def validate_plots(source: Source, summary: ValidateSummary) -> Plots:
    yield from _residual_plots(source, summary)
    errors = [
        (check["status"], check["suite"], abs(value - reference) / tolerance)
        for check in summary["checks"]
        if (tolerance := check["tolerance"])
        and (value := check["value"]) is not None
        and (reference := check["reference"]) is not None
    ]
    if len(errors) > _MOST_MEASUREMENTS:
        figure, (axes,) = new_figure("Each check's error over its tolerance", 1, 1, 4)
        for status, colour in (
            ("pass", "tab:green"),
            ("known-gap", "tab:orange"),
            ("fail", "tab:red"),
        ):
            shares = [max(share, 1e-3) for own, _, share in errors if own == status]
            suites = [suite for own, suite, _ in errors if own == status]
            axes.plot(shares, suites, "|", color=colour, markersize=14, label=status)
        axes.axvline(1, color="black", linewidth=0.8)
        axes.set_xlabel("error / tolerance")
        logarithmic_x(axes)
        legend(axes)
        yield "checks", figure


def compare_plots(source: Source, summary: CompareSummary) -> Plots:
    months: dict[str, list[Values]] = {}
    for month in summary["months"]:
        months.setdefault(str(month["arrangement"]), []).append(month)
    if months and (plot := kind_named(summary["kind"]).monthly_plot):
        yield plot.key, monthly_bars(summary["title"], plot, months)
