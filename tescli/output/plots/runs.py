"""Plots of one run."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from tescli import figures, units
from tescli.figures import MONTH
from tescli.kinds.drawing import Drawing
from tescli.kinds.plots import (
    DayByHour,
    Field,
    History,
    MonthlyShare,
    MonthlyStack,
    Profile,
    StackedWeek,
    TypicalWeek,
)
from tescli.kinds.registry import kind_named
from tescli.output.plots.accounts import day_by_hour, monthly_stack, stacked_week
from tescli.output.plots.canvas import (
    Plots,
    against_time,
    legend,
    legend_below,
    new_figure,
    time_unit,
)
from tescli.output.plots.drawing import drawing_of, outline_parts
from tescli.output.source import Frame, Source
from tescli.printing import texts
from tescli.summaries import RunSummary, Values, listing_in

_WEEK = 7 * 86400.0
_PROFILES = 6
_TINTS = ("#fde8dc", "#f2f2f2", "#dfeefa", "#ffffff", "#e3f4ec", "#fbf3d5", "#f6e6f0", "#e4e4f7")
_MOST_SHADES = 60
_MOST_FIELDS = 3
_FIELD_COLUMNS = ("time_s", "x_m", "y_m", "width_m", "height_m", "temperature_c")


def run_plots(source: Source, summary: RunSummary) -> Plots:
    kind, title = kind_named(summary["kind"]), summary["title"]
    rows = source.rows("timeseries", ("time_s", "cycle"), thin=True)
    if rows is None:
        return
    columns = [kind.figures.of_rows[key] for key in rows.select_dtypes("number")]
    for plot in kind.plots(summary):
        match plot:
            case History(profile):
                shown, shown_title = rows, title
                if summary["steady"] and len(summary["cycles"]) > 2:
                    shown = rows[rows["cycle"] >= len(summary["cycles"]) - 1]
                    shown_title += ": the last two cycles"
                yield (
                    "overview",
                    _history(shown_title, shown, columns, _profiles(source, profile, shown)),
                )
            case TypicalWeek(column):
                yield (
                    "week",
                    _history(f"{title}: a typical week", _typical_week(rows, column), columns),
                )
            case MonthlyShare(listing) if months := listing_in(summary, listing):
                yield plot.key, monthly_bars(title, plot, {"": months})
            case StackedWeek(table) if (
                hours := source.rows(table, ("time_s", plot.typical, plot.total.key))
            ) is not None:
                yield "week", stacked_week(title, plot, hours)
            case MonthlyStack(listing) if months := listing_in(summary, listing):
                yield "months", monthly_stack(title, plot, months)
            case DayByHour(table, share) if (
                hours := source.rows(table, ("time_s", share.key))
            ) is not None:
                yield share.key.replace("_", "-"), day_by_hour(title, plot, hours)
            case Field(table, x_label) if (cells := source.rows(table, _FIELD_COLUMNS)) is not None:
                yield table, _fields(title, cells, x_label, drawing_of(source, summary))


def _profiles(
    source: Source, profile: Profile | None, shown: Frame
) -> tuple[Profile, Frame] | None:
    """The profiles of the last cycle, if there is more than one position."""
    if profile is None:
        return None
    rows = source.rows(profile.table, ("time_s", profile.position, profile.temperature))
    if rows is None or rows[profile.position].nunique() < 2:
        return None
    last_cycle = shown["time_s"][shown["cycle"] == shown["cycle"].max()]
    return profile, rows[rows["time_s"] >= last_cycle.min()]


def _history(
    title: str,
    rows: Frame,
    columns: list[figures.Figure],
    profiles: tuple[Profile, Frame] | None = None,
) -> Figure:
    groups: dict[str, list[figures.Figure]] = {}
    for column in columns:
        is_steady_flow = column.dimension == units.MASS_FLOW and rows[column.key].nunique() == 1
        if column.panel and not is_steady_flow:
            groups.setdefault(column.panel, []).append(column)
    count = len(groups) + bool(profiles)
    figure, panels = new_figure(title, (count + 1) // 2, 2)
    for axes, (name, own) in zip(panels, groups.items(), strict=False):
        against_time(axes, rows, own, name)
    if shades := _shade_phases(panels[: len(groups)], rows):
        legend_below(figure, 6, shades)
    if profiles:
        _draw_profiles(panels[len(groups)], *profiles)
    for axes in panels[count:]:
        axes.remove()
    return figure


def _shade_phases(panels: Sequence[Axes], rows: Frame) -> list[Patch]:
    """Returns a patch for each name. A phase's last row stands at its end."""
    names, times = rows["phase"].to_numpy(), rows["time_s"].to_numpy()
    lasts = np.append(np.flatnonzero(names[1:] != names[:-1]), len(names) - 1)
    tints = dict(zip(dict.fromkeys(names), cycle(_TINTS)))
    if not (1 < len(tints) <= len(_TINTS) and len(lasts) <= _MOST_SHADES):
        return []
    edges = np.append(times[0], times[lasts]) / time_unit(times).scale
    for axes in panels:
        for start, end, name in zip(edges, edges[1:], names[lasts], strict=False):
            axes.axvspan(start, end, color=tints[name], linewidth=0, zorder=0)
    return [Patch(facecolor=tint, edgecolor="0.6", label=str(name)) for name, tint in tints.items()]


def _draw_profiles(axes: Axes, profile: Profile, rows: Frame) -> None:
    times = rows["time_s"].unique()
    unit = time_unit(times)
    wanted = np.linspace(times[0], times[-1], _PROFILES)
    for order, time in enumerate(np.unique([times[np.abs(times - w).argmin()] for w in wanted])):
        now = rows[rows["time_s"] == time].drop_duplicates(profile.position, keep="last")
        colour = colormaps["viridis"](0.9 * order / (_PROFILES - 1))
        label = f"{time / unit.scale:.4g} {unit.symbol}"
        axes.plot(now[profile.position], now[profile.temperature], color=colour, label=label)
    axes.set(xlabel=profile.position_label, ylabel="solid temperature (°C)")
    if rows[profile.position].dtype.kind == "i":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend(axes, is_above=True)


def _typical_week(rows: Frame, column: str) -> Frame:
    weeks = (rows["time_s"] - rows["time_s"].min()) // _WEEK
    means = rows[column].groupby(weeks).mean().iloc[:-1].sort_values()
    return rows[weeks == means.index[len(means) // 2]]


def monthly_bars(title: str, plot: MonthlyShare, series: Mapping[str, Sequence[Values]]) -> Figure:
    figure, (axes,) = new_figure(title, 1, 1, 3.8)
    width = 0.8 / len(series)
    for order, (name, months) in enumerate(series.items()):
        places = np.arange(len(months)) + (order - (len(series) - 1) / 2) * width
        shares = np.nan_to_num(np.array([month[plot.key] for month in months], dtype=float))
        axes.bar(places, 100 * shares, width, label=name)
        axes.set_xticks(range(len(months)), texts(MONTH, [month[MONTH.key] for month in months]))
    axes.set(ylabel=plot.label, ylim=(0, 100))
    axes.grid(axis="x", visible=False)
    if len(series) > 1:
        legend_below(figure, len(series))
    return figure


def _fields(title: str, field: Frame, x_label: str, drawing: Drawing) -> Figure:
    """The field at the end of the last phases."""
    times = field["time_s"].unique()[-_MOST_FIELDS:]
    layers: list[tuple[str, str, str, Any]] = [
        ("temperature_c", "temperature (°C)", "inferno", None)
    ]
    if "melted_fraction" in field:
        layers.append(("melted_fraction", "melted fraction", "Blues", (0, 1)))
    figure, panels = new_figure(title, len(times), len(layers), 4.4)
    for row, time in enumerate(times):
        now = field[field["time_s"] == time].drop_duplicates(["x_m", "y_m"], keep="last")
        edges, places = [], []
        for centre, size in (("x_m", "width_m"), ("y_m", "height_m")):
            sides = np.concatenate([now[centre] - now[size] / 2, now[centre] + now[size] / 2])
            edges.append(np.unique(sides.round(9)))
            places.append(np.searchsorted(edges[-1], now[centre]) - 1)
        for axes, (column, name, colours, limits) in zip(
            panels[row * len(layers) :], layers, strict=False
        ):
            values = np.full((len(edges[1]) - 1, len(edges[0]) - 1), np.nan)
            values[places[1], places[0]] = now[column]
            mesh = axes.pcolormesh(
                1e3 * edges[0], 1e3 * edges[1], values, cmap=colours, clim=limits, rasterized=True
            )
            outline_parts(axes, drawing, 1e-3)
            figure.colorbar(mesh, label=name)
            axes.set(
                xlabel=x_label,
                ylabel="y (mm)",
                title=f"end of {now['phase'].iloc[0]}"[:50],
                aspect="equal",
            )
            axes.grid(visible=False)
    return figure
