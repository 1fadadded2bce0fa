"""What a kind says about its shape, so that `output` can draw it. Sizes are in m."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeVar

from tescli.case.materials import Admixture
from tescli.case.schema import Context, Table
from tescli.physics.outlines import Circle, Outline, Rectangle

_Table = TypeVar("_Table", bound=Table)

Role = Literal["solid", "insulation", "metal", "fluid", "air"]
Document = Mapping[str, Any]  # of a case; its data files may be gone


@dataclass(frozen=True)
class Part:
    outline: Outline
    role: Role
    label: str  # parts with one label get one colour


@dataclass(frozen=True)
class View:
    """A cut, to scale. Later parts cover earlier ones."""

    title: str
    parts: Sequence[Part]


@dataclass(frozen=True)
class Circuit:
    """Like units in series and in parallel, as a diagram."""

    series: int
    parallel: int
    unit: str
    label: str  # of its solid


Drawing = list[View | Circuit]


def table_in(document: Document, form: type[_Table], given: object) -> _Table:
    """One table of a case, which must name no file."""
    context = Context(Path(), tuple(document.get("materials", ())))
    return form.model_validate(given, context=context)


def entries_in(document: Document, form: type[_Table], key: str) -> list[_Table]:
    given = document.get(key, [])
    entries = [given] if isinstance(given, Mapping) else given
    return [table_in(document, form, {**entry, **_no_fluid(entry)}) for entry in entries]


def _no_fluid(entry: Document) -> dict[str, object]:
    """A pipe's fluid may name a file, and has no shape of its own."""
    return {"fluid": {}} if "fluid" in entry else {}


def material_label(name: str, pcm: Admixture | None = None) -> str:
    own = f"mix {name}" if len(name) == 1 else name
    return f"{own} with {pcm.material}" if pcm else own


def box(width: float, height: float, x: float = 0.0, y: float = 0.0) -> Rectangle:
    return Rectangle((x, x + width), (y, y + height))


def wrapped(core: Outline, layers: Sequence[tuple[str, float]], role: Role) -> Iterator[Part]:
    """Layers of these names and thicknesses around a core, the outermost first."""
    for count in range(len(layers), 0, -1):
        depth = sum(thickness for _, thickness in layers[:count])
        outline: Outline
        if isinstance(core, Circle):
            outline = Circle(core.x, core.y, core.radius + depth)
        else:
            outline = Rectangle(*((low - depth, high + depth) for low, high in core.spans))
        yield Part(outline, role, layers[count - 1][0])
