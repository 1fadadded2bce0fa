"""A tank, one of its particles, and the layout."""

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
from tescli.kinds.packed_bed.case import Bed
from tescli.kinds.store.case import Layout
from tescli.physics.outlines import Circle


def drawing(document: Document) -> Drawing:
    bed = table_in(document, Bed, document["bed"])
    layout = table_in(document, Layout, document.get("layout", {}))
    tank, label = box(bed.diameter, bed.length), material_label(bed.material)
    insulation = [(each.material, each.thickness) for each in bed.insulation]
    core = Circle(bed.particle_diameter / 2, bed.particle_diameter / 2, bed.core_radius)
    shell = [(bed.shell.material, bed.shell.thickness)] if bed.shell else []
    views: Drawing = [
        View(
            f"Along the tank, with {100 * bed.porosity:.0f} % fluid",
            [*wrapped(tank, insulation, "insulation"), Part(tank, "solid", label)],
        ),
        View("One particle", [*wrapped(core, shell, "metal"), Part(core, "solid", label)]),
    ]
    if layout.series * layout.parallel > 1:
        views.append(Circuit(layout.series, layout.parallel, "tank", label))
    return views
