"""Plots of accounts that are kept by the hour and the month."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from tescli import units
from tescli.figures import MONTH
from tescli.kinds.plots import Band, DayByHour, MonthlyStack, StackedWeek
from tescli.output.plots.canvas import (
    axis_label,
    blank_figure,
    legend_below,
    new_figure,
    unit_for,
)
from tescli.output.source import Frame
from tescli.printing import texts
from tescli.summaries import Values

_HOUR, _DAY, _WEEK = 3600.0, 86400.0, 168


def stacked_week(title: str, plot: StackedWeek, hours: Frame) -> Figure:
    weeks = np.arange(len(hours)) // _WEEK
    sums = hours[plot.typical].groupby(weeks).sum().iloc[: max(len(hours) // _WEEK, 1)]
    week = hours[weeks == sums.sort_values().index[len(sums) // 2]]
    days = np.append(week["time_s"], week["time_s"].iloc[-1] + _HOUR) / _DAY + 1
    beneath = [each for each in plot.beneath if each.key in week]
    figure = blank_figure(f"{title}: a typical week", 11, 4 + 1.5 * len(beneath))
    heights = [3, *[1] * len(beneath)]
    axes, *panels = np.ravel(figure.subplots(len(heights), sharex=True, height_ratios=heights))
    unit = unit_for(units.POWER, week[plot.total.key] / _HOUR)
    for sign, bands in ((1, plot.above), (-1, plot.below)):
        base = np.zeros(len(week))
        for band in (band for band in bands if band.key in week and week[band.key].any()):
            top = base + sign * week[band.key].to_numpy() / _HOUR / unit.scale
            axes.stairs(top, days, baseline=base, fill=True, color=band.colour, label=band.label)
            base = top
    total = week[plot.total.key] / _HOUR / unit.scale
    axes.stairs(total, days, baseline=None, color=plot.total.colour, label=plot.total.label)
    axes.axhline(0, color="0.3", linewidth=0.6)
    axes.use_sticky_edges = False
    axes.set(ylabel=axis_label("heat", unit), xlim=days[[0, -1]])
    axes.xaxis.set_major_locator(MultipleLocator(1))
    for panel, shown in zip(panels, beneath, strict=True):
        own = unit_for(shown.dimension, week[shown.key])
        panel.stairs(week[shown.key] / own.scale, days, baseline=None, color="0.2")
        panel.set(ylabel=axis_label(shown.label + "\n", own))
    [axes, *panels][-1].set(xlabel="day of the run")
    legend_below(figure, 4)
    return figure


def monthly_stack(title: str, plot: MonthlyStack, months: Sequence[Values]) -> Figure:
    def energies(band: Band) -> Frame:
        return np.array([month.get(band.key, 0.0) for month in months], dtype=float)

    figure, (axes,) = new_figure(f"{title}: heat by month", 1, 1, 4.6)
    unit = units.ENERGY.second_unit_for(
        np.sum([energies(band) for band in plot.above], axis=0).max()
    )
    assert unit
    for sign, bands in ((1, plot.above), (-1, plot.below)):
        base = np.zeros(len(months))
        for band in (band for band in bands if energies(band).any()):
            heights = sign * energies(band) / unit.scale
            axes.bar(range(len(months)), heights, bottom=base, color=band.colour, label=band.label)
            base = base + heights
    axes.set_xticks(range(len(months)), texts(MONTH, [month[MONTH.key] for month in months]))
    axes.set(ylabel=axis_label("heat", unit))
    axes.grid(axis="x", visible=False)
    legend_below(figure, 3)
    return figure


def day_by_hour(title: str, plot: DayByHour, hours: Frame) -> Figure:
    first = round(hours["time_s"].iloc[0] / _HOUR)
    shares = np.pad(
        hours[plot.share.key], (first % 24, -(first + len(hours)) % 24), constant_values=np.nan
    )
    grid, day = 100 * shares.reshape(-1, 24).T, first // 24 + 1
    figure, (axes,) = new_figure(f"{title}: {plot.share.label}", 1, 1, 3.8)
    extent = (day, day + grid.shape[1], 0, 24)
    image = axes.imshow(
        grid,
        "inferno",
        aspect="auto",
        interpolation="nearest",
        vmin=0,
        vmax=100,
        origin="lower",
        extent=extent,
    )
    figure.colorbar(image, label=f"{plot.share.label} (%)")
    axes.set(xlabel="day of the run", ylabel="time of day (h)", yticks=range(0, 25, 6))
    axes.grid(visible=False)
    return figure
