"""Plots of one run."""

import calendar
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tescli.output.files import read_rows
from tescli.output.plots.canvas import Frame, Record, against_time, legend, new_figure, time_unit

_WEEK = 7 * 86400.0
_PROFILES = 6
_MOST_FIELDS = 3


def run_plots(folder: Path, summary: Record) -> Iterator[tuple[str, Figure]]:
    title, rows = summary["title"], read_rows(folder, "timeseries", thin=True)
    if rows is None:
        return
    is_season = summary["kind"] == "air-store" and np.ptp(rows["time_s"]) > 2 * _WEEK
    if is_season:
        yield "week", _history(f"{title}: a typical week", _typical_week(rows))
    else:
        steady = summary["steady"] and len(summary["cycles"]) > 3
        shown = rows[rows["cycle"] >= len(summary["cycles"]) - 1] if steady else rows
        figure = _history(title + ": the last two cycles" * steady, shown, _profile(folder, shown))
        yield "overview", figure
    if summary.get("months") and is_season:
        yield "coverage", monthly_coverage(title, {"": summary["months"]})
    if (field := read_rows(folder, "field")) is not None:
        yield "field", _fields(title, field, summary["system"]["geometry"] == "axisymmetric")


_Profile = tuple[Frame, str, str, str]


def _profile(folder: Path, shown: Frame) -> _Profile | None:
    """The table of profiles, with its position column, that column's label and its values."""
    for table, *rest in (
        ("modules", "module", "module along the branch", "mean_temperature_c"),
        ("profiles", "depth_m", "depth from the outer surface (m)", "temperature_c"),
    ):
        rows = read_rows(folder, table)
        if rows is not None and rows[rest[0]].nunique() > 1:
            last_cycle = shown["time_s"][shown["cycle"] == shown["cycle"].max()]
            return rows[rows["time_s"] >= last_cycle.min()], rest[0], rest[1], rest[2]
    return None


def _history(title: str, rows: Frame, profile: _Profile | None = None) -> Figure:
    def ending(*endings: str) -> list[str]:
        return [column for column in rows.columns if column.endswith(endings)]

    flows = (
        []
        if "mass_flow_kg_s" not in rows or rows["mass_flow_kg_s"].nunique() == 1
        else ["mass_flow_kg_s"]
    )
    groups = [
        (ending("_c"), "temperature"),
        (ending("_w"), "power"),
        (ending("heat_flux_w_m2"), "heat flux"),
        (["stored_energy_j"], "stored energy"),
        (ending("melted_fraction"), "melted fraction"),
        (
            ending("irradiance_w_m2") or flows,
            "irradiance" if ending("irradiance_w_m2") else "mass flow",
        ),
        (ending("radial_difference_k"), "radial difference"),
    ]
    groups = [group for group in groups if group[0]][: 6 - bool(profile)]
    count = len(groups) + bool(profile)
    figure, panels = new_figure(title, (count + 1) // 2, 2)
    for axes, (columns, name) in zip(panels, groups, strict=False):
        against_time(axes, rows, columns, name)
    if profile:
        _draw_profiles(panels[len(groups)], *profile)
    for axes in panels[count:]:
        axes.remove()
    return figure


def _draw_profiles(axes: Axes, rows: Frame, position: str, position_label: str, value: str) -> None:
    times = rows["time_s"].unique()
    unit = time_unit(times)
    wanted = np.linspace(times[0], times[-1], _PROFILES)
    for order, time in enumerate(np.unique([times[np.abs(times - w).argmin()] for w in wanted])):
        now = rows[rows["time_s"] == time].drop_duplicates(position, keep="last")
        colour = colormaps["viridis"](0.9 * order / (_PROFILES - 1))
        axes.plot(
            now[position], now[value], color=colour, label=f"{time / unit.size:.4g} {unit.symbol}"
        )
    axes.set(xlabel=position_label, ylabel="solid temperature (°C)")
    if position == "module":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend(axes)


def _typical_week(rows: Frame) -> Frame:
    """The whole week whose mean inlet temperature is the median."""
    weeks = (rows["time_s"] - rows["time_s"].min()) // _WEEK
    means = rows["inlet_temperature_c"].groupby(weeks).mean().iloc[:-1].sort_values()
    return rows[weeks == means.index[len(means) // 2]]


def monthly_coverage(title: str, series: Mapping[str, Sequence[Record]]) -> Figure:
    figure, (axes,) = new_figure(title, 1, 1, 3.8)
    width = 0.8 / len(series)
    for order, (name, months) in enumerate(series.items()):
        places = np.arange(len(months)) + (order - (len(series) - 1) / 2) * width
        axes.bar(places, [100 * (month["coverage"] or 0) for month in months], width, label=name)
        axes.set_xticks(
            range(len(months)), [calendar.month_abbr[month["month"]] for month in months]
        )
    axes.set(ylabel="ventilation load covered (%)", ylim=(0, 100))
    axes.grid(axis="x", visible=False)
    if len(series) > 1:
        figure.legend(loc="outside lower center", ncols=len(series))
    return figure


def _fields(title: str, field: Frame, is_axisymmetric: bool) -> Figure:
    """The field at the end of the last phases."""
    times = field["time_s"].unique()[-_MOST_FIELDS:]
    kinds: list[tuple[str, str, str, Any]] = [
        ("temperature_c", "temperature (°C)", "inferno", None)
    ]
    if "melted_fraction" in field:
        kinds.append(("melted_fraction", "melted fraction", "Blues", (0, 1)))
    figure, panels = new_figure(title, len(times), len(kinds), 4.4)
    for row, time in enumerate(times):
        now = field[field["time_s"] == time].drop_duplicates(["x_m", "y_m"], keep="last")
        edges, places = [], []
        for centre, size in (("x_m", "width_m"), ("y_m", "height_m")):
            sides = np.concatenate([now[centre] - now[size] / 2, now[centre] + now[size] / 2])
            edges.append(np.unique(sides.round(9)))
            places.append(np.searchsorted(edges[-1], now[centre]) - 1)
        for axes, (column, name, colours, limits) in zip(
            panels[row * len(kinds) :], kinds, strict=False
        ):
            values = np.full((len(edges[1]) - 1, len(edges[0]) - 1), np.nan)
            values[places[1], places[0]] = now[column]
            mesh = axes.pcolormesh(
                1e3 * edges[0], 1e3 * edges[1], values, cmap=colours, clim=limits
            )
            figure.colorbar(mesh, label=name)
            across = "radius (mm)" if is_axisymmetric else "x (mm)"
            axes.set(
                xlabel=across,
                ylabel="y (mm)",
                title=f"end of {now['phase'].iloc[0]}"[:50],
                aspect="equal",
            )
            axes.grid(visible=False)
    return figure
