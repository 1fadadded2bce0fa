"""An inspected file, as tables, as JSON and as a plot."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tescli import units
from tescli.case.inspection import Inspection, Series
from tescli.output.panel import Panel, findings
from tescli.printing import quantities, quantity
from tescli.summaries import heading

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 8


def _longest_gap(series: Series) -> float:
    return float(np.abs(np.diff(series.x)).max(initial=0))


def inspection_summary(found: Inspection) -> dict[str, Any]:
    """Values are in SI, and positions in s or °C."""
    columns = [
        {
            "name": each.name,
            "quantity": each.dimension.name,
            "rows": len(each.x),
            "lowest": float(each.y.min()),
            "highest": float(each.y.max()),
            "longest_interval": _longest_gap(each),
        }
        for each in found.series
    ]
    return {
        **heading("inspect", Path(found.file).name, found.warnings + found.problems, []),
        "holds": found.holds,
        "inputs": found.readings,
        "columns": columns,
        "lines": found.lines,
    }


def inspection_view(found: Inspection) -> Iterator[Panel]:
    first = found.readings[0]
    what = f"{first['column']}; {first.get('span')}"
    if "time_unit" in first:
        step = quantity(
            units.TIME, float(np.median(np.diff(found.series[0].x) if first["rows"] > 1 else 0))
        )
        span = quantity(units.TIME, max(reading["span_s"] for reading in found.readings))
        what = (
            f'Its time is "{first["time_column"]}" ({first["time_unit"]}): {span}, with a row '
            f"every {step}"
        )
    notes = dict.fromkeys(line for reading in found.readings for line in findings(reading))
    yield Panel(f"{Path(found.file).name}: {found.holds}", notes=[what, *notes])
    gap, has_units = found.along.of_difference, any(each.unit for each in found.series)
    rows = [
        [
            each.name,
            *[each.unit] * has_units,
            f"{len(each.x):,}",
            *(
                cell.partition(" (")[0] if each.dimension.beside else cell
                for cell in quantities(each.dimension, [each.y.min(), each.y.max()])
            ),
            quantity(gap, _longest_gap(each)),
        ]
        for each in found.series
    ]
    header = [
        "column",
        *["unit in the file"] * has_units,
        "rows",
        "lowest",
        "highest",
        "longest interval",
    ]
    yield Panel(header=header, rows=rows, text_columns=1 + has_units)


def inspection_figure(found: Inspection) -> "Figure":
    from tescli.output.plots.canvas import axis_label, legend, new_figure, time_unit, unit_for

    groups: dict[str, list[Series]] = {}
    for each in found.series:  # columns without a unit may be of any size
        name = each.name if each.dimension == units.NUMBER else each.dimension.name
        groups.setdefault(name, []).append(each)
    shown = list(groups.items())[:_MOST_PANELS]
    figure, panels = new_figure(Path(found.file).name, len(shown), 1, 2.8)
    along = time_unit(found.series[0].x) if found.along == units.TIME else found.along.units[0]
    for axes, (name, own) in zip(panels, shown, strict=True):
        unit = unit_for(own[0].dimension, np.concatenate([each.y for each in own]))
        for each in own:
            style = ".-" if len(each.x) < 100 else "-"
            axes.plot(
                each.x / along.scale, each.y / unit.scale, style, label=each.name, linewidth=1.1
            )
        axes.set(xlabel=axis_label(found.along.name, along), ylabel=axis_label(name, unit))
        legend(axes)
    return figure
