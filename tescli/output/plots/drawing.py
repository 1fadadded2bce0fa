"""A drawing to scale of what was simulated."""

from itertools import cycle
from typing import Any, cast

import numpy as np
from matplotlib import patches
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure

from tescli.case.overrides import assign, parse_value
from tescli.kinds.drawing import Circuit, Drawing, Part, View
from tescli.kinds.layouts import Layout, layout_keys
from tescli.kinds.registry import kind_named
from tescli.output.plots.canvas import Plots, blank_figure, is_narrow, legend_below
from tescli.output.source import Source, document_in
from tescli.physics.outlines import Circle, Outline
from tescli.summaries import Summary

_FILLS = {
    "solid": ("#c4c0b8", "#e8b98a", "#a9c7a2", "#c9b3d6", "#9db4c0", "#d9a0a0"),
    "insulation": ("#f6e7a8", "#fbf5dc", "#e9d27a"),
    "metal": ("#555555",),
    "fluid": ("#0072b2",),
    "air": ("#ffffff",),
}
_PIPE = _FILLS["fluid"][0]
_MOST_SERIES, _MOST_PARALLEL = 5, 4  # in a diagram


def drawing_of(source: Source, summary: Summary) -> Drawing:
    """Of the case, with whatever a study chose. It is empty if the case cannot be read."""
    found, document = cast(dict[str, Any], summary), document_in(source)
    keys = {key: fitted["value"] for key, fitted in found.get("parameters", {}).items()}
    if summary["command"] == "sweep":
        if not (best := found["best"]):
            return []
        keys = {key: best[key] for key in found["varied"]}
        if layout := Layout.from_values(best):
            keys |= layout_keys(layout.series, layout.parallel)
    try:
        for key, value in keys.items():
            assign(document, key, parse_value(value) if isinstance(value, str) else value, {})
        return kind_named(document["kind"]).drawing(document)
    except (ValueError, LookupError, TypeError, StopIteration):  # a user may have edited it
        return []


def drawing_plots(source: Source, summary: Summary) -> Plots:
    if drawing := drawing_of(source, summary):
        yield "drawing", drawing_figure(summary["title"], drawing)


def drawing_figure(title: str, drawing: Drawing) -> Figure:
    count, fills = len(drawing), _fills(drawing)
    rows, columns = (count, 1) if is_narrow() else (1, count)
    figure = blank_figure(title, max(4.2 * columns, 7.8), 3.3 * rows + 0.4)
    for axes, view in zip(np.ravel(figure.subplots(rows, columns)), drawing, strict=True):
        axes.grid(visible=False)
        if isinstance(view, Circuit):
            _draw_circuit(axes, view, fills[view.label])
        else:
            _draw_view(axes, view, fills)
    keys = [patches.Patch(facecolor=c, edgecolor="0.3", label=label) for label, c in fills.items()]
    legend_below(figure, 5, keys)
    return figure


def outline_parts(axes: Axes, drawing: Drawing, unit: float) -> None:
    """The edges of the parts, on a field whose axes count in `unit` metres."""
    shapes = [_patch(part.outline, unit) for part in _parts(drawing)]
    for colour, width in (("white", 1.4), ("black", 0.5)):  # one of them shows on any colour
        edges = PatchCollection(shapes, facecolor="none", edgecolor=colour, linewidth=width)
        axes.add_collection(edges, autolim=False)


def _parts(drawing: Drawing) -> list[Part]:
    return [part for view in drawing if isinstance(view, View) for part in view.parts]


def _fills(drawing: Drawing) -> dict[str, str]:
    palettes = {role: cycle(colours) for role, colours in _FILLS.items()}
    roles = {part.label: part.role for part in _parts(drawing)}
    return {label: next(palettes[role]) for label, role in roles.items()}


def _patch(outline: Outline, unit: float) -> patches.Patch:
    if isinstance(outline, Circle):
        return patches.Circle((outline.x / unit, outline.y / unit), outline.radius / unit)
    width, height = outline.sides
    return patches.Rectangle(
        (outline.x[0] / unit, outline.y[0] / unit), width / unit, height / unit
    )


def _draw_view(axes: Axes, view: View, fills: dict[str, str]) -> None:
    spans = np.array([part.outline.spans for part in view.parts])
    lows, highs = spans[..., 0].min(axis=0), spans[..., 1].max(axis=0)
    size = float((highs - lows).max())
    unit, symbol = (1.0, "m") if size > 1.5 else (1e-3, "mm")
    axes.add_collection(
        PatchCollection(
            [_patch(part.outline, unit) for part in view.parts],
            facecolor=[fills[part.label] for part in view.parts],
            edgecolor="0.25",
            linewidth=[0.0 if part.role == "fluid" else 0.6 for part in view.parts],
        )
    )
    x, y = np.column_stack([lows - 0.03 * size, highs + 0.03 * size]) / unit
    axes.set(xlim=x, ylim=y, aspect="equal", xlabel=symbol, title=view.title)


def _draw_circuit(axes: Axes, circuit: Circuit, fill: str) -> None:
    """Where there are more units than fit, the last place but one stands for the rest."""
    across, down = min(circuit.series, _MOST_SERIES), min(circuit.parallel, _MOST_PARALLEL)
    skipped_row = down - 2 if circuit.parallel > down else None
    skipped_column = across - 2 if circuit.series > across else None
    middle, centred = (down - 1) / 2, {"ha": "center", "va": "center"}
    for row in range(down):
        if row == skipped_row:
            axes.text(
                (across - 1) / 2, row, f"{circuit.parallel - down + 1:,} more branches", centred
            )
            continue
        axes.plot([-0.7, across - 0.3], [row, row], color=_PIPE, zorder=1)
        for column in range(across):
            is_gap = column == skipped_column
            colours: dict[str, Any] = (
                {"fc": "white", "ec": "none"} if is_gap else {"fc": fill, "ec": "0.25"}
            )
            axes.add_patch(
                patches.Rectangle((column - 0.38, row - 0.27), 0.76, 0.54, zorder=2, **colours)
            )
            number = circuit.series if column == across - 1 else column + 1
            axes.text(column, row, "…" if is_gap else str(number), centred, fontsize="small")
    for x, start in ((-0.7, -1.4), (across - 0.3, across - 0.3)):
        axes.plot([x, x], [0, down - 1], color=_PIPE)
        arrow = {"arrowstyle": "->", "color": _PIPE, "shrinkA": 0, "shrinkB": 0, "lw": 1.5}
        axes.annotate("", (start + 0.7, middle), (start, middle), arrowprops=arrow)
    branches = f"{circuit.parallel:,} branch{'es' * (circuit.parallel > 1)}"
    units = f"{circuit.series:,} {circuit.unit}{'s' * (circuit.series > 1)}"
    axes.set(
        xlim=(-1.5, across + 0.5),
        ylim=(middle + 2.3, middle - 2.3),
        title=f"{circuit.series}*{circuit.parallel}: {branches} of {units}\n(not to scale)",
    )
    axes.set_axis_off()
