"""The shapes of a section."""

from tescli.kinds.drawing import (
    Document,
    Drawing,
    Part,
    View,
    box,
    entries_in,
    material_label,
    table_in,
)
from tescli.kinds.section.case import Cavity, Region, Section, SectionPipe


def drawing(document: Document) -> Drawing:
    section, parts = table_in(document, Section, document["section"]), []
    if section.material:
        label = material_label(section.material, section.pcm)
        parts.append(Part(box(section.width, section.height), "solid", label))
    for region in entries_in(document, Region, "region"):
        parts.append(
            Part(region.outline(section), "solid", material_label(region.material, region.pcm))
        )
    for cavity in entries_in(document, Cavity, "cavity"):
        parts.append(Part(cavity.outline(section), "air", "cavity"))
    for pipe in entries_in(document, SectionPipe, "pipe"):
        parts.append(Part(pipe.outline(section), "fluid", "fluid"))
    is_round = section.geometry == "axisymmetric"
    return [View("The section, with its axis on the left" if is_round else "The section", parts)]
