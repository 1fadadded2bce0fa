"""The layers of a wall, a cylinder or a sphere."""

from itertools import accumulate

from tescli.case.quantities import Depth
from tescli.case.schema import Table
from tescli.kinds.body.case import Layer
from tescli.kinds.drawing import (
    Document,
    Drawing,
    Part,
    View,
    box,
    entries_in,
    material_label,
    table_in,
    wrapped,
)
from tescli.physics.outlines import Circle


class _Hollow(Table):
    inner_radius: Depth


def drawing(document: Document) -> Drawing:
    kind = str(document["kind"]).strip().casefold()
    layers = [
        (material_label(each.material, each.pcm), each.thickness)
        for each in entries_in(document, Layer, "layer")
    ]
    if kind == "wall":
        *starts, depth = accumulate((thickness for _, thickness in layers), initial=0.0)
        parts = [
            Part(box(thickness, depth / 2, start), "solid", label)
            for (label, thickness), start in zip(layers, starts, strict=True)
        ]
        return [View("Through the wall, with the outside on the left", parts)]
    given = {"inner_radius": document.get("inner_radius", 0)}
    hollow = Circle(0.0, 0.0, table_in(document, _Hollow, given).inner_radius)
    parts = list(wrapped(hollow, layers[::-1], "solid"))
    if hollow.radius:
        parts.append(Part(hollow, "air", "hollow"))
    return [View(f"Across the {kind}", parts)]
