"""What all plots share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tescli.output.labels import Display, display, label

Record = dict[str, Any]
Frame = Any  # a pandas DataFrame


def new_figure(
    title: str, rows: int, columns: int, height: float = 3.1
) -> tuple[Figure, list[Axes]]:
    figure = Figure(
        figsize=(min(5.2 * columns + 2.6 * (columns == 1), 11), height * rows + 0.4),
        layout="constrained",
    )
    figure.suptitle(title[:110])
    return figure, list(np.ravel(figure.subplots(rows, columns)))


def unit_for(key: str, values: Any) -> Display:
    return display(key, float(np.nanmax(np.abs(np.asarray(values, dtype=float)), initial=0)))


def axis_label(name: str, unit: Display) -> str:
    return f"{name} ({unit.symbol})" if unit.symbol else name


def time_unit(times: Any) -> Display:
    span = float(np.max(times))
    return Display(86400, "days") if span > 10 * 86400 else display("_s", span)


def legend(axes: Axes) -> None:
    # Handles are passed, as matplotlib would hide a user's name that starts with "_".
    lines = [line for line in axes.get_lines() if not str(line.get_label()).startswith("_child")]
    axes.legend(lines, [str(line.get_label()) for line in lines], fontsize="small", framealpha=0.7)


def against_time(axes: Axes, rows: Frame, columns: Sequence[str], name: str) -> None:
    time, unit = time_unit(rows["time_s"]), unit_for(columns[0], rows[list(columns)])
    for column in columns:
        words = label(column).removesuffix(f" {name}")
        axes.plot(rows["time_s"] / time.size, rows[column] / unit.size, label=words, linewidth=1.3)
    axes.set(xlabel=axis_label("time", time), ylabel=axis_label(name, unit))
    axes.margins(x=0)
    if len(columns) > 1:
        legend(axes)
