"""A module, its casing and its layout."""

import math
from collections.abc import Iterator

from tescli.kinds.drawing import (
    Circuit,
    Document,
    Drawing,
    Part,
    View,
    box,
    material_label,
    table_in,
    wrapped,
)
from tescli.kinds.storage.module import Casing, Module
from tescli.kinds.store.case import Layout
from tescli.physics.module import Block
from tescli.physics.outlines import Circle

_MOST_TUBES = 3000  # more would be only ink


def drawing(document: Document) -> Drawing:
    module = table_in(document, Module, document["module"])
    layout = table_in(document, Layout, document.get("layout", {}))
    casing = table_in(document, Casing, document["casing"]) if "casing" in document else None
    block, tube, label = module.block, module.tube, material_label(module.mix, module.pcm)
    layers = [(each.material, each.thickness) for each in (casing or module).insulation]
    half, count = block.width / 2, layout.series * layout.parallel
    core = Circle(half, half, half) if block.is_round else box(block.width, block.width)
    parts = [*wrapped(core, [] if casing else layers, "insulation"), Part(core, "solid", label)]
    for x, y in _centres(block, module.passes):
        if tube.has_wall:
            parts.append(Part(Circle(x, y, tube.outer_diameter / 2), "metal", tube.material))
        parts.append(Part(Circle(x, y, tube.inner_diameter / 2), "fluid", "fluid"))
    views: Drawing = [View(f"Across one module, {block.length:.4g} m long", parts)]
    if casing:
        stack = casing.around(block, count)
        face, tubes = box(stack.width, stack.height), round(stack.section / block.section)
        parts = [*wrapped(face, layers, "insulation"), Part(face, "solid", label)]
        bores = (
            Circle(x, y, tube.outer_diameter / 2) for x, y in _centres(stack, tubes * module.passes)
        )
        parts += [Part(bore, "fluid", "fluid") for bore in bores]
        views.append(View(f"Across the casing, {stack.length:.4g} m long inside", parts))
    if count > 1:
        views.append(Circuit(layout.series, layout.parallel, "module", label))
    return views


def _centres(block: Block, count: int) -> Iterator[tuple[float, float]]:
    """Places that share the section about equally, as the model assumes."""
    if count > _MOST_TUBES:
        return
    if block.is_round:
        radius, is_ring = block.width / 2, count < 7
        for index in range(count):
            reach = 0.55 * (count > 1) if is_ring else 0.93 * math.sqrt((index + 0.5) / count)
            turn = index * (math.tau / count if is_ring else math.pi * (3 - math.sqrt(5)))
            yield radius * (1 + reach * math.cos(turn)), radius * (1 + reach * math.sin(turn))
        return
    rows = min(max(round(math.sqrt(count / block.aspect)), 1), count)
    for row in range(rows):
        across = count // rows + (row < count % rows)
        for column in range(across):
            yield block.width * (column + 0.5) / across, block.height * (row + 0.5) / rows
