"""Plots of a plant that was sized."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from tescli import units
from tescli.kinds import layouts
from tescli.kinds.layouts import Layout
from tescli.output.plots.canvas import (
    BEST,
    Plots,
    axis_label,
    legend,
    logarithmic_x,
    new_figure,
    unit_for,
)
from tescli.output.views.sizing import best_of_each_size, duty_words, worth_layouts
from tescli.output.views.sweep import size_against_drop, size_figure
from tescli.summaries import SweepSummary, Values, number_in


def sizing_plots(summary: SweepSummary) -> Plots:
    yield "sweep", _hours_against_size(summary)
    if summary["best"]:
        yield "pareto", _cost_against_drop(summary)


def worth_against_size(summary: SweepSummary) -> Figure:
    figure, (axes,) = new_figure(f"{summary['title']}: what a store is worth", 1, 1, 4.4)
    worth, size = worth_layouts(summary).WORTH, layouts.PLANT_CAPACITY.key
    chosen = summary["best"] or summary["least_loss"]
    unit = units.ENERGY.second_unit_for(max(number_in(row, size) for row in summary["candidates"]))
    assert unit

    def places(rows: list[Values]) -> tuple[list[float], list[float]]:
        return [number_in(r, size) / unit.scale for r in rows], [number_in(r, worth) for r in rows]

    axes.plot(*places(summary["candidates"]), ".", color="0.7", label="every layout tried")
    for name, rows in best_of_each_size(summary).items():
        axes.plot(*places(rows), "o-", label=name or "the best of each size")
    axes.axhline(0, color="0.3", linewidth=0.8)
    name = "best" if summary["best"] else "no store pays; the least loss"
    axes.plot(*places([chosen]), label=f"{name}: {Layout.from_values(chosen)}", **BEST)
    money = f" ({summary['currency']})" if summary["currency"] else ""
    axes.set(xlabel=axis_label("capacity", unit), ylabel=f"net present value of the store{money}")
    axes.set_xlim(left=0)
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    legend(axes)
    return figure


def _hours_against_size(summary: SweepSummary) -> Figure:
    duty = summary["duty"]
    curve, hours = duty["curve"], duty["duration_s"] / 3600
    figure, (axes,) = new_figure(f"{summary['title']}: {duty_words(duty)}", 1, 1, 4.2)
    chosen = Layout.from_values(summary["best"] or duty["nearest_miss"])
    assert chosen
    name = f"{chosen.series} in series"
    if any(point["series"] != chosen.series for point in curve):
        name = f"{chosen.parallel} in parallel"
    held = {point["series"] * point["parallel"]: point["hours_at_power_h"] for point in curve}
    axes.plot(list(held), list(held.values()), "o-", label=f"plants with {name}")
    axes.axhline(hours, color="0.3", linestyle="--", label="the duty")
    if chosen.modules in held:
        name = f"{'best' if summary['best'] else 'nearest miss'}: {chosen}"
        axes.plot(chosen.modules, held[chosen.modules], label=name, **BEST)
    if doubt := duty.get("doubt"):
        lasts = hours * (1 + doubt["margin"])
        axes.plot(chosen.modules, lasts, "v", color="darkorange", label=f"with {doubt['what']}")
    axes.set(xlabel="modules", ylabel="hours at power (h)", ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend(axes)
    return figure


def _cost_against_drop(summary: SweepSummary) -> Figure:
    size, drop, front = size_figure(summary), layouts.PRESSURE_DROP, size_against_drop(summary)
    figure, (axes,) = new_figure(f"{summary['title']}: plants that do the duty", 1, 1, 4.2)
    pressure = unit_for(units.PRESSURE, [row[drop.key] for row in front])
    unit = unit_for(size.dimension, [row[size.key] for row in front])
    x = [number_in(row, drop.key) / pressure.scale for row in front]
    y = [number_in(row, size.key) / unit.scale for row in front]
    axes.plot(x, y, "o-", label="the smallest found for its pressure drop")
    for row, place in zip(front, zip(x, y, strict=True), strict=True):
        name = str(Layout.from_values(row))
        axes.annotate(name, place, (4, 7), textcoords="offset points", fontsize="small")
    axes.plot(x[0], y[0], label="best", **BEST)
    limit = (summary["max_pressure_drop_pa"] or 0.0) / pressure.scale
    if x[0] > limit / 30 and not summary["as_published"]:
        axes.axvline(limit, color="0.3", linestyle="--", label="the pressure limit")
    money = (
        f" ({summary['currency']})" if summary["currency"] and size == layouts.CAPITAL_COST else ""
    )
    axes.set(xlabel=axis_label(drop.label, pressure), ylabel=axis_label(size.label, unit) + money)
    axes.set_ylim(0, 1.15 * max(y))
    logarithmic_x(axes)
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    legend(axes)
    return figure
