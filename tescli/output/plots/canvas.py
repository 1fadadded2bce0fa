"""What all plots share."""

import io
import textwrap
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from tescli import figures, units
from tescli.output.source import Frame
from tescli.units import Dimension, Unit

Plots = Iterator[tuple[str, Figure]]  # each with the name of its file

BEST: dict[str, Any] = {
    "marker": "*",
    "linestyle": "",
    "color": "crimson",
    "markersize": 15,
    "markeredgecolor": "white",
    "zorder": 5,
}


WIDE, NARROW = 11.0, 4.8  # inches, for a page and for a phone
# The first seven are Okabe and Ito's, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#333333", "#8c6d31")
_DASHES = ("-", "--", ":", "-.")
_BY_NAME = {"inlet": COLOURS[1], "outlet": COLOURS[0], "mean": COLOURS[6]}
_ABOVE: dict[str, Any] = {
    "loc": "lower center",
    "bbox_to_anchor": (0.5, 1),
    "borderaxespad": 0,
    "frameon": False,
}
_DAY, _DAYS_OF_LINES = 86400.0, 40


class Plot(Figure):
    """A figure that a notebook can show although pyplot does not know it."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=100)
        return image.getvalue()


def is_narrow() -> bool:
    return bool(rcParams["figure.figsize"][0] == NARROW)


def blank_figure(title: str, width: float, height: float) -> Figure:
    width = NARROW if is_narrow() else min(width, WIDE)
    lines = textwrap.wrap(title, round(10 * width), max_lines=3)
    figure = Plot(figsize=(width, height + 0.2 * len(lines) + 0.2), layout="constrained")
    figure.suptitle("\n".join(lines))
    return figure


def new_figure(
    title: str, rows: int, columns: int, height: float = 3.1
) -> tuple[Figure, list[Axes]]:
    if is_narrow():
        rows, columns, height = rows * columns, 1, min(height, 3.8)
    figure = blank_figure(title, 5.2 * columns + 2.6 * (columns == 1), height * rows)
    return figure, list(np.ravel(figure.subplots(rows, columns)))


def legend_below(figure: Figure, columns: int, handles: Sequence[Artist] | None = None) -> None:
    given: list[Any] = [handles, [each.get_label() for each in handles]] if handles else []
    count = min(columns, 2) if is_narrow() else columns
    figure.legend(*given, loc="outside lower center", ncols=count, fontsize="small", frameon=False)


def paired_styles(pairs: Sequence[tuple[object, object]]) -> list[dict[str, Any]]:
    """Lines with the same first value share a colour, and those with the same second a dash."""
    firsts, seconds = (list(dict.fromkeys(each)) for each in zip(*pairs, strict=True))
    if len(firsts) == 1:
        return [{"color": COLOURS[seconds.index(b) % len(COLOURS)]} for _, b in pairs]
    return [
        {
            "color": COLOURS[firsts.index(a) % len(COLOURS)],
            "linestyle": _DASHES[
                (seconds.index(b) + firsts.index(a) // len(COLOURS)) % len(_DASHES)
            ],
        }
        for a, b in pairs
    ]


def unit_for(dimension: Dimension | None, values: Any) -> Unit:
    most = float(np.nanmax(np.abs(np.asarray(values, dtype=float)), initial=0))
    return (dimension or units.NUMBER).unit_for(most)


def axis_label(name: str, unit: Unit) -> str:
    return f"{name} ({unit.symbol})" if unit.symbol else name


def time_unit(times: Any) -> Unit:
    span = float(np.max(times))
    return Unit("days", 86400) if span > 10 * 86400 else units.TIME.unit_for(span)


def legend(axes: Axes, is_above: bool = False) -> None:
    # Handles are passed, as matplotlib would hide a user's name that starts with "_".
    lines = [line for line in axes.get_lines() if not str(line.get_label()).startswith("_child")]
    place = _ABOVE | {"ncols": 3} if is_above else {"framealpha": 0.7}
    axes.legend(lines, [str(line.get_label()) for line in lines], fontsize="small", **place)


def against_time(axes: Axes, rows: Frame, columns: Sequence[figures.Figure], name: str) -> None:
    time = time_unit(rows["time_s"])
    unit = unit_for(columns[0].dimension, rows[[column.key for column in columns]])
    days = rows["time_s"] // _DAY
    by_day = days.nunique() > _DAYS_OF_LINES and len(rows) > 3 * days.nunique()
    names = [column.label.removesuffix(f" {name}") for column in columns]
    taken = [_BY_NAME[words] for words in names if words in _BY_NAME]
    others = cycle(colour for colour in COLOURS if colour not in taken)
    for column, words in zip(columns, names, strict=True):
        colour = _BY_NAME.get(words) or next(others)
        x, y = rows["time_s"] / time.scale, rows[column.key] / unit.scale
        if by_day:  # a line through every row would be solid ink
            x, daily = x.groupby(days).mean(), y.groupby(days)
            axes.fill_between(x, daily.min(), daily.max(), color=colour, alpha=0.2, linewidth=0)
            y = daily.mean()
        axes.plot(x, y, label=words, color=colour, linewidth=1.0 if by_day else 1.4)
    shown = "; each day's mean and range" if by_day else ""
    axes.set(xlabel=axis_label("time", time) + shown, ylabel=axis_label(name, unit))
    axes.margins(x=0)
    if columns[0].dimension == units.FRACTION:  # or a PCM that barely melts would fill the plot
        axes.update_datalim([(x.iloc[0], 0), (x.iloc[0], 1 / unit.scale)])
    dimension, most = columns[0].dimension, unit.scale * max(map(abs, axes.get_ylim()))
    if second := dimension and dimension.second_unit_for(most):
        ratio = unit.scale / second.scale
        both_ways = (partial(np.multiply, ratio), partial(np.multiply, 1 / ratio))
        axes.secondary_yaxis("right", functions=both_ways).set_ylabel(second.symbol)
    if len(columns) > 1:
        legend(axes, is_above=True)


def logarithmic_x(axes: Axes) -> None:
    """With plain numbers. Matplotlib's own labels are formulas, which this style does not parse."""
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
