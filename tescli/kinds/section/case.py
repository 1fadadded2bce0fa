"""The case of a two-dimensional section, planar or axisymmetric."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, PlainValidator

from tescli import units
from tescli.case.base import Case
from tescli.case.boundary import Boundary
from tescli.case.fluid import FluidTable
from tescli.case.materials import Admixture, MaterialName
from tescli.case.operation import AdaptiveSolver, Phase, Probe, column_stem
from tescli.case.quantities import (
    CONDUCTIVITY,
    Depth,
    Factor,
    Hours,
    Length,
    Quantity,
    Thickness,
    Width,
)
from tescli.case.schema import (
    AnyCase,
    Entries,
    Key,
    Label,
    Problem,
    SomeEntries,
    Switch,
    Table,
    inside,
    optional_table,
    unique_names,
)
from tescli.case.signal_forms import (
    FilmSignal,
    FlowSignal,
    SignalOf,
    TemperatureSignal,
    parse_pairs,
)
from tescli.case.signals import Signal
from tescli.errors import suggest
from tescli.figures import Figure
from tescli.kinds.section.rows import SectionRows
from tescli.physics.outlines import Circle, Outline, Rectangle

EDGES = ("top", "bottom", "left", "right")


def _offsets(value: object) -> object:
    position, offset = (
        Quantity(units.LENGTH, 0, 1e3),
        Quantity(units.TEMPERATURE_DIFFERENCE, -3e3, 3e3),
    )
    return tuple(parse_pairs(value, position, offset))


_Offsets = Annotated[Any, PlainValidator(_offsets, json_schema_input_type=list[list[float | str]])]
_Sink = Annotated[Signal, SignalOf(Quantity(units.POWER_DENSITY, -1e9, 1e9))]


class Section(Table):
    """The rectangle within which everything is drawn. Its origin is at the bottom left."""

    geometry: Annotated[Literal["planar", "axisymmetric"], AnyCase] = "planar"
    """In an axisymmetric section, x is the radius and y runs along the axis."""
    width: Width
    """The extent along x."""
    height: Width
    """The extent along y."""
    length: Length | None = None
    """The depth of a planar section. Energies scale with it. Default: 1 m."""
    material: MaterialName | None = None
    """The material that fills what no shape covers."""
    pcm: Admixture | None = None

    def problems(self) -> Iterator[Problem]:
        yield from self.needs("pcm", "material")
        if self.length and self.geometry == "axisymmetric":
            yield ("length",), "belongs to a planar section; remove it"


class Shape(Table):
    """A circle or a rectangle."""

    x: tuple[Depth, Depth] | None = None
    """A rectangle's left and right edges. Default: The whole width."""
    y: tuple[Depth, Depth] | None = None
    """A rectangle's bottom and top edges. Default: The whole height."""
    centre: tuple[Depth, Depth] | None = None
    """A circle's centre, as `[x, y]`."""
    diameter: Width | None = None
    """A circle's diameter."""

    def outline(self, section: Section) -> Outline:
        if self.centre and self.diameter:
            return Circle(*self.centre, self.diameter / 2)
        return Rectangle(self.x or (0.0, section.width), self.y or (0.0, section.height))

    def problems(self) -> Iterator[Problem]:
        yield from self.needs("centre", "diameter")
        yield from self.needs("diameter", "centre")
        for key in ("x", "y"):
            yield from self.one_of("centre", key, required=False)
            if (span := getattr(self, key)) and span[1] - span[0] < 1e-6:
                yield (key,), "must run from a lower to a higher position"


class Region(Shape):
    """A shape of one material. Later regions cover earlier ones."""

    name: Label | None = None
    """A name by which `heat_sinks` can refer to it."""
    material: MaterialName
    """The region's material."""
    pcm: Admixture | None = None
    stores: Switch = True
    """Whether it counts in the stored energy and the mean temperature."""


class Cavity(Shape):
    """A hollow shape. Cavities cover regions."""

    model: Annotated[Literal["adiabatic", "still-air", "radiation", "equivalent"], AnyCase]
    """How heat crosses it."""
    emissivity: Annotated[float, Quantity(units.FRACTION, 0.01, 1)] | None = None
    """The emissivity of its walls. Default: 0.9, which is assumed."""
    conductivity: Annotated[float, CONDUCTIVITY] | None = None
    """The conductivity of an `"equivalent"` cavity. Default: By EN ISO 10077-2 at 10 °C, for heat
    along y."""

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        for key, model in (("emissivity", "radiation"), ("conductivity", "equivalent")):
            if getattr(self, key) is not None and self.model != model:
                yield (key,), f'belongs to model = "{model}"; remove it'


class SectionPipe(Shape):
    """A bore that holds a fluid.

    Pipes cover everything else. To give it a wall, draw a region around it.
    """

    name: Label
    """The name by which a phase drives it, and under which its results stand."""
    fluid: FluidTable = optional_table(name="water")

    @classmethod
    def prepared(cls, data: dict[str, Any]) -> dict[str, Any]:
        if isinstance(data.get("fluid"), dict):
            return data | {"fluid": FluidTable.naming(data["fluid"], "water")}
        return data

    @property
    def stem(self) -> str:
        """Its name as it stands in keys."""
        return column_stem(self.name)


class Edge(Boundary):
    """The boundary on one side of a section."""

    area_factor: Factor = 1.0
    """A factor on the film coefficient, for ribs. Treat it as an upper bound, since ribbed decks
    showed no measurable gain."""
    temperature_offset: _Offsets | None = None
    """A list of `[position, K]` points along the edge, which are added to the temperature."""

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        yield from self.needs("temperature_offset", "temperature")
        if self.area_factor != 1 and not self.heat_transfer_coefficient:
            yield ("area_factor",), "multiplies heat_transfer_coefficient, which is missing"

    def idle_keys(self) -> Iterator[Problem]:
        yield from super().idle_keys()
        if (film := self.heat_transfer_coefficient) and not film.span[1]:
            reason = "with a heat_transfer_coefficient of 0"
            yield from self.idle(reason, "area_factor")
            if not self.emissivity:  # the offset moves the radiant temperature too
                yield from self.idle(reason, "temperature_offset")


class PipeDrive(Table):
    """What drives one pipe."""

    temperature: TemperatureSignal
    """With a flow, it is the inlet temperature. Without one, it holds along the whole pipe."""
    heat_transfer_coefficient: FilmSignal | None = None
    """The film coefficient in the bore. Default: The fluid's correlation; without a flow, the bore
    is held at `temperature`."""
    temperature_offset: _Offsets | None = None
    """A list of `[y, K]` points, which are added to the temperature of a pipe without flow."""
    mass_flow: FlowSignal | None = None
    """The flow through the pipe."""
    speed: Annotated[Signal, SignalOf(Quantity(units.SPEED, 0, 1e3))] | None = None
    """The fluid's mean speed, in place of `mass_flow`."""
    hours: Hours | None = None
    """The daily running hours, as in `["22:00", "6:00"]`. Default: Always."""

    @property
    def flows(self) -> bool:
        return bool(self.mass_flow or self.speed)

    @property
    def moves(self) -> bool:
        """Whether its flow is ever above 0."""
        return any(signal and signal.span[1] for signal in (self.mass_flow, self.speed))

    def idle_keys(self) -> Iterator[Problem]:
        if self.flows and not self.moves:
            yield from self.idle("with a flow of 0", "heat_transfer_coefficient", "hours")

    def problems(self) -> Iterator[Problem]:
        return self.one_of("mass_flow", "speed", "temperature_offset", required=False)


class SectionPhase(Phase):
    """One stretch of time with its loads. The phases run in the order in which they are listed."""

    top: Edge = optional_table()
    """The boundary on every outside surface that faces up. Default: Adiabatic."""
    bottom: Edge = optional_table()
    """The boundary on every outside surface that faces down. Default: Adiabatic."""
    left: Edge = optional_table()
    """The boundary on every outside surface that faces left. Default: Adiabatic."""
    right: Edge = optional_table()
    """The boundary on every outside surface that faces right. Default: Adiabatic."""
    pipes: dict[str, PipeDrive] = Field(default_factory=dict)
    """What drives each pipe, by its name. Default: The fluid is at rest."""
    heat_sinks: dict[str, _Sink] = Field(default_factory=dict)
    """The heat that is removed from each region, by its name. The background is called
    `section`."""
    steady: Switch = False
    """Whether the phase starts from the steady state of its first loads. The heat needed to get
    there counts in no energy, and `duration` is then 1 h by default."""

    @classmethod
    def prepared(cls, data: dict[str, Any]) -> dict[str, Any]:
        return {"duration": 3600} | data if data.get("steady") is True else data


class PointProbe(Probe):
    """A thermocouple in a section."""

    x: Depth
    """Its distance from the left edge or the axis."""
    y: Depth
    """Its distance from the bottom."""


class SectionSolver(AdaptiveSolver):
    """The resolution of a section."""

    cell_size: Thickness | None = None
    """The size of the largest cells. Cells are finer in thin layers and around circles. Default: A
    fiftieth of the section's mean side."""


class SectionCase(Case):
    kind: Annotated[Literal["section"], AnyCase]
    section: Section
    region: Annotated[tuple[Region, ...], Entries] = ()
    cavity: Annotated[tuple[Cavity, ...], Entries] = ()
    pipe: Annotated[tuple[SectionPipe, ...], Entries] = ()
    phase: Annotated[tuple[SectionPhase, ...], SomeEntries]
    probe: Annotated[tuple[PointProbe, ...], Entries] = ()
    solver: SectionSolver = optional_table()

    @property
    def is_axisymmetric(self) -> bool:
        return self.section.geometry == "axisymmetric"

    @property
    def driven_edges(self) -> list[str]:
        def is_driven(edge: Edge) -> bool:
            return any(isinstance(value, Signal) for value in edge.__dict__.values())

        return [name for name in EDGES if any(is_driven(getattr(p, name)) for p in self.phase)]

    def drives_of(self, pipe: SectionPipe) -> list[PipeDrive]:
        return [phase.pipes[pipe.name] for phase in self.phase if pipe.name in phase.pipes]

    @property
    def flowing_pipes(self) -> list[SectionPipe]:
        return [pipe for pipe in self.pipe if any(drive.flows for drive in self.drives_of(pipe))]

    @property
    def logged_pipes(self) -> list[SectionPipe]:
        """Those whose inlet and flow get columns. A probe has the first right to such a name."""
        taken = {probe.stem for probe in self.probe}
        return [pipe for pipe in self.flowing_pipes if f"{pipe.stem}_inlet" not in taken]

    def columns(self) -> list[Figure]:
        return SectionRows.declared(
            edges=self.driven_edges,
            pipes=[pipe.stem for pipe in self.pipe],
            probes=[probe.stem for probe in self.probe],
            pipe_inputs=[pipe.stem for pipe in self.logged_pipes],
        )

    def idle_keys(self) -> Iterator[Problem]:
        yield from super().idle_keys()
        for index, pipe in enumerate(self.pipe):
            if not any(d.moves and not d.heat_transfer_coefficient for d in self.drives_of(pipe)):
                reason = "unless a phase gives the pipe a flow, and no film of its own"
                idle = pipe.fluid.idle(reason, "heat_transfer_coefficient", "correlation")
                yield from inside(("pipe", index, "fluid"), idle)
        if not self._shows_background():
            reason = "where shapes cover the whole section"
            yield from inside("section", self.section.idle(reason, "material", "pcm"))
            for index, phase in enumerate(self.phase):
                if "section" in phase.heat_sinks and all(r.name != "section" for r in self.region):
                    key = ("phase", index, "heat_sinks", "section")
                    yield key, "has no effect, as no section.material fills it; name a region"

    def _shows_background(self) -> bool:
        """Whether the rectangles leave a gap for `section.material`. Circles are taken to."""
        section = self.section
        if not section.material:
            return False
        outlines = [shape.outline(section) for shape in (*self.region, *self.cavity, *self.pipe)]
        boxes = [outline for outline in outlines if isinstance(outline, Rectangle)]
        middles = []
        for axis, size in enumerate((section.width, section.height)):
            lines = np.unique(np.round([0, size, *(e for b in boxes for e in b.spans[axis])], 9))
            middles.append((lines[1:] + lines[:-1]) / 2)
        x, y = np.meshgrid(*middles)
        is_covered = np.zeros(x.shape, dtype=bool)
        for box in boxes:
            is_covered |= box.contains(x, y)
        return not is_covered.all()

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        yield from unique_names("pipe", (pipe.stem for pipe in self.pipe))
        yield from self._geometry_problems()
        known = {
            "pipes": [pipe.name for pipe in self.pipe],
            "heat_sinks": ["section", *(region.name for region in self.region if region.name)],
        }
        for index, phase in enumerate(self.phase):
            for key, names in known.items():
                for name in getattr(phase, key).keys() - names:
                    yield ("phase", index, key, name), f"unknown name; {suggest(name, names)}"

    def _geometry_problems(self) -> Iterator[Problem]:
        section = self.section
        width, height = section.width * (1 + 1e-9), section.height * (1 + 1e-9)
        size = f"the section ({section.width:g} by {section.height:g} m)"
        if not (section.material or any(region.stores for region in self.region)):
            yield ("section", "material"), "missing; give it, or draw a [[region]] that stores heat"
        if isinstance(self.initial.temperature, tuple):
            yield ("initial", "temperature"), "must be one value in a section"
        for name in ("region", "cavity", "pipe"):
            for index, shape in enumerate(getattr(self, name)):
                key: Key = (name, index)
                far = shape.centre or (span[1] for span in shape.outline(section).spans)
                if any(value > limit for value, limit in zip(far, (width, height), strict=True)):
                    yield key, f'lies outside {size}; give units, as in "50 mm"'
        for index, cavity in enumerate(self.cavity):
            (left, right), (bottom, top) = cavity.outline(section).spans
            is_closed = min(left, bottom, section.width - right, section.height - top) > 0
            if cavity.model == "radiation" and (self.is_axisymmetric or not is_closed):
                yield ("cavity", index), 'radiation needs a closed, planar cavity; use "equivalent"'
        for index, pipe in enumerate(self.pipe):
            if pipe.stem in (*EDGES, "stored", "sink"):
                yield ("pipe", index, "name"), "is taken; choose another name"
        for index, probe in enumerate(self.probe):
            if probe.x > width or probe.y > height:
                yield ("probe", index), f'lies outside {size}; give units, as in "50 mm"'


CASE = SectionCase
