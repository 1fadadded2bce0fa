"""The case of a layered wall, cylinder or sphere."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import BeforeValidator, ValidationInfo

from tescli.case.base import Case
from tescli.case.boundary import Boundary
from tescli.case.materials import Admixture, MaterialName
from tescli.case.operation import Phase, Probe, Solver
from tescli.case.quantities import Area, ContactResistance, Depth, Length, Thickness, Width
from tescli.case.schema import AnyCase, Count, Entries, Problem, SomeEntries, Table, optional_table
from tescli.errors import InputError, describe
from tescli.figures import Figure
from tescli.kinds.body.rows import BodyRows
from tescli.physics.convection import Heated
from tescli.physics.materials import Material


class Convection(Table):
    """How a wall's layer of PCM lies."""

    heated: Annotated[Heated, AnyCase]
    """Whether it is heated from the side or from below. From below, the warmer face counts as its
    underside."""
    height: Width | None = None
    """The height of the layer, if it is heated from the side."""

    def problems(self) -> Iterator[Problem]:
        if self.heated == "side" and self.height is None:
            yield ("height",), 'missing; heated = "side" needs it'

    def idle_keys(self) -> Iterator[Problem]:
        if self.heated == "below":
            yield from self.idle("on a layer that is heated from below", "height")


def _table_or_switch(value: object, info: ValidationInfo) -> Convection | bool:
    if isinstance(value, dict):
        return Convection.model_validate(value, context=info.context)
    if not isinstance(value, bool):
        raise InputError(f'found {describe(value)}; expected true, false or {{ heated = "below" }}')
    return value


class Layer(Table):
    """One layer. The layers are listed from the outside inwards."""

    material: MaterialName
    """The layer's material."""
    thickness: Thickness
    """The layer's thickness."""
    pcm: Admixture | None = None
    contact_resistance: ContactResistance = 0.0
    """The resistance between this layer and the one outside it."""
    convection: Annotated[Convection | bool, BeforeValidator(_table_or_switch)] | None = None
    """Whether melted PCM flows. A cylinder or a sphere takes `true`, and a wall takes a table.
    Default: It only conducts, with a warning if that matters."""


class BodyPhase(Phase):
    """One stretch of time with its boundaries.

    The phases run in the order in which they are listed.
    """

    outer: Boundary = optional_table()
    """The boundary at the outer surface. Default: Adiabatic."""
    inner: Boundary = optional_table()
    """The boundary at the inner surface. Default: Adiabatic."""


class DepthProbe(Probe):
    """A thermocouple in a body."""

    depth: Depth
    """Its distance from the outer surface."""


class BodySolver(Solver):
    """The resolution of a body."""

    cells: Count | None = None
    """The number of cells in each layer. Default: Finest at the faces, and finer still for a sharp
    melting point."""


class BodyCase(Case):
    kind: Annotated[Literal["wall", "cylinder", "sphere"], AnyCase]
    area: Area | None = None
    """The area of a wall. Energies scale with it. Default: 1 m²."""
    length: Length | None = None
    """The length of a cylinder. Energies scale with it. Default: 1 m."""
    inner_radius: Depth | None = None
    """The radius of the hollow in a cylinder or a sphere. Default: The body is solid."""
    layer: Annotated[tuple[Layer, ...], SomeEntries]
    phase: Annotated[tuple[BodyPhase, ...], SomeEntries]
    probe: Annotated[tuple[DepthProbe, ...], Entries] = ()
    solver: BodySolver = optional_table()

    def columns(self) -> list[Figure]:
        return BodyRows.declared(probes=[probe.stem for probe in self.probe])

    @property
    def layer_materials(self) -> list[Material]:
        return [self.material(layer.material, layer.pcm) for layer in self.layer]

    @property
    def thickness(self) -> float:
        return sum(layer.thickness for layer in self.layer)

    @property
    def has_inner_surface(self) -> bool:
        return self.kind == "wall" or bool(self.inner_radius)

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        kinds = {"area": ["wall"], "length": ["cylinder"], "inner_radius": ["cylinder", "sphere"]}
        for key, owners in kinds.items():
            if getattr(self, key) is not None and self.kind not in owners:
                yield (key,), f"belongs to a {' or '.join(owners)}; remove it"
        if self.layer[0].contact_resistance:
            yield ("layer", 0, "contact_resistance"), "no layer lies outside it; put it on the next"
        yield from self._convection_problems()
        for index, probe in enumerate(self.probe):
            if probe.depth > self.thickness * (1 + 1e-9):
                deeper = f"{probe.depth:g} m lies beyond the layers ({self.thickness:g} m)"
                yield ("probe", index, "depth"), f'{deeper}; give its unit, as in "15 mm"'
        for index, phase in enumerate(self.phase):
            if phase.inner.model_fields_set and not self.has_inner_surface:
                yield ("phase", index, "inner"), f"a solid {self.kind} has none; give inner_radius"

    def _convection_problems(self) -> Iterator[Problem]:
        for index, layer in enumerate(self.layer):
            key = ("layer", index, "convection")
            if layer.convection is True and self.kind == "wall":
                yield key, 'a wall needs { heated = "below" }, or { heated = "side", height = ... }'
            elif isinstance(layer.convection, Convection) and self.kind != "wall":
                yield key, f"a {self.kind} takes true or false"
            elif layer.convection:
                yield from self.convection_problems(key, layer.material, layer.pcm)


CASE = BodyCase
