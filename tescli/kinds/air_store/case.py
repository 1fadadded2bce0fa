"""The air store case: outdoors, collector, recuperator, PCM plates, room. Each part is optional."""

from collections.abc import Iterator
from typing import Annotated, Literal

from tescli import units
from tescli.case.base import ROOM_TEMPERATURE, Case
from tescli.case.materials import MaterialName
from tescli.case.operation import AdaptiveSolver, Phase, Probe
from tescli.case.quantities import (
    SPECIFIC_HEAT,
    Area,
    Azimuth,
    Fraction,
    Hours,
    PositiveFilm,
    Power,
    Quantity,
    Temperature,
    Thickness,
    Tilt,
    Width,
)
from tescli.case.schema import (
    AnyCase,
    Count,
    Entries,
    Key,
    Problem,
    SomeEntries,
    Table,
    inside,
    optional_table,
)
from tescli.case.signal_forms import FlowSignal, SignalOf, TemperatureSignal
from tescli.case.signals import Signal
from tescli.figures import Figure
from tescli.kinds.air_store.rows import AirStoreRows

_Conductance = Annotated[float, Quantity(units.CONDUCTANCE, 0, 1e9)]


class Store(Table):
    """Plates of PCM, with the air flowing between them."""

    material: MaterialName = "rt22hc"
    """The PCM in the plates."""
    plates: Count
    """The number of plates."""
    plate_length: Width
    """The length of one plate."""
    plate_width: Width
    """The width of one plate."""
    plate_thickness: Thickness
    """The thickness of one plate."""
    pcm_mass: Annotated[float, Quantity(units.MASS, 1e-6, 1e6)] | None = None
    """The mass of PCM in one plate. Default: The plate is full."""
    shell_heat_capacity: Annotated[float, Quantity(units.HEAT_CAPACITY, 0, 1e12)] = 0.0
    """The heat capacity of the shells of all plates together."""
    heat_transfer_coefficient: PositiveFilm = 10.0
    """The film coefficient between the air and the plates."""
    loss_conductance: _Conductance = 0.0
    """The store's loss to the room for each kelvin."""
    capacity_factor: Annotated[float, Quantity(units.FRACTION, 1e-3, 1e3)] = 1.0
    """A factor on the PCM, the shells and their area. The one rig that was measured behaved like
    0.5."""


class Collector(Table):
    """A solar air collector."""

    area: Area
    """Its area."""
    tilt: Tilt = 90.0
    """The angle between it and the horizontal."""
    azimuth: Azimuth = 180.0
    """The direction that it faces, clockwise from north."""
    optical_efficiency: Fraction
    """η₀, the share of the sun that is absorbed at normal incidence."""
    loss_coefficient: PositiveFilm
    """a₁, its heat loss for each kelvin above the outdoor air."""
    incidence_coefficient: Fraction = 0.2
    """b₀, which lowers the gain from direct sun that falls at an angle."""
    diffuse_modifier: Fraction = 0.81
    """The factor on the gain from diffuse sun."""


class Recuperator(Table):
    """A heat exchanger that warms the incoming air with the room's exhaust."""

    conductance: _Conductance | None = None
    """Its UA value. Default: Required, or `effectiveness`."""
    effectiveness: Fraction | None = None
    """Its effectiveness, in place of `conductance`."""
    on_below: Temperature = 18.0
    """It runs while the air from the collector is colder than this."""
    fan_power: Power = 0.0
    """The electricity of its own fan."""

    def problems(self) -> Iterator[Problem]:
        return self.one_of("conductance", "effectiveness")


class Fan(Table):
    """The fan that drives the supply air."""

    hours: Hours | None = None
    """Its daily running hours, as in `["9:00", "17:00"]`. Default: Always."""
    power: Power = 0.0
    """Its electricity while it runs."""


class Air(Table):
    """The properties of the air."""

    specific_heat: Annotated[float, SPECIFIC_HEAT] = 1013.0
    """Its specific heat."""


class Room(Table):
    """The room that the air enters."""

    temperature: TemperatureSignal = ROOM_TEMPERATURE
    """The room's temperature."""


class AirPhase(Phase):
    """One stretch of operation. The phases run in the order in which they are listed."""

    mass_flow: FlowSignal
    """The flow of air while the fan runs."""
    inlet_temperature: TemperatureSignal | None = None
    """The temperature of the air that enters the store, to drive the store alone."""
    outdoor_temperature: TemperatureSignal | None = None
    """The outdoor temperature. Default: From the weather."""
    room_temperature: TemperatureSignal | None = None
    """The room's temperature in this phase. Default: `room.temperature`."""
    irradiance: Annotated[Signal, SignalOf(Quantity(units.HEAT_FLUX, -20, 1e5))] | None = None
    """The sunshine on the collector, taken at normal incidence. Default: From the weather."""


class PlateProbe(Probe):
    """A thermocouple in the middle of a plate."""

    position: Fraction
    """Its place along the flow, from 0 to 1."""


class AirSolver(AdaptiveSolver):
    """The resolution of an air store."""

    axial_cells: Count = 20
    """The number of cells along the flow."""
    cells: Count = 5
    """The number of cells across half a plate."""


class AirStoreCase(Case):
    kind: Annotated[Literal["air-store"], AnyCase]
    store: Store | None = None
    collector: Collector | None = None
    recuperator: Recuperator | None = None
    fan: Fan = optional_table()
    air: Air = optional_table()
    room: Room = optional_table()
    phase: Annotated[tuple[AirPhase, ...], SomeEntries]
    probe: Annotated[tuple[PlateProbe, ...], Entries] = ()
    solver: AirSolver = optional_table()

    @property
    def knows_outdoors(self) -> bool:
        return bool(self.weather) or all(phase.outdoor_temperature for phase in self.phase)

    def columns(self) -> list[Figure]:
        return AirStoreRows.declared(probes=[probe.stem for probe in self.probe])

    def shared_signals(self) -> list[tuple[Key, Signal, list[Phase]]]:
        phases: list[Phase] = [phase for phase in self.phase if not phase.room_temperature]
        return [(("room", "temperature"), self.room.temperature, phases)]

    def follows_weather(self) -> set[str]:
        followed = super().follows_weather()
        if not all(phase.outdoor_temperature for phase in self.phase):
            followed.add("temperature")
        if self.sunlit_tilts():
            followed.add("irradiance")
        return followed

    def sunlit_tilts(self) -> list[float]:
        tilts = super().sunlit_tilts()
        if self.collector and not all(phase.irradiance for phase in self.phase):
            tilts.append(self.collector.tilt)
        return tilts

    def idle_keys(self) -> Iterator[Problem]:
        yield from super().idle_keys()
        if self.collector and all(phase.irradiance for phase in self.phase):
            reason = (
                "where the phases give the irradiance, which is taken as normal to the collector"
            )
            keys = ("tilt", "azimuth", "incidence_coefficient", "diffuse_modifier")
            yield from inside("collector", self.collector.idle(reason, *keys))
        elif self.collector and not self.collector.tilt:
            yield from inside("collector", self.collector.idle("at a tilt of 0", "azimuth"))
        if self.store and self.store.pcm_mass:
            yield from self.idle_properties(self.store.material, "with store.pcm_mass", "density")
        if not self.store:
            yield from inside(
                "solver",
                self.solver.idle("without a [store]", "axial_cells", "cells", "step_tolerance"),
            )
            yield from inside("schedule", self.schedule.idle("without a [store]", "tolerance"))

    def doubts(self) -> Iterator[Problem]:
        if not self.knows_outdoors and any(phase.outdoor_temperature for phase in self.phase):
            yield (
                ("phase",),
                "only some give outdoor_temperature, so no load or coverage is counted",
            )
        if (store := self.store) and store.pcm_mass:
            volume = store.plate_length * store.plate_width * store.plate_thickness
            full = self.material(store.material).density * volume
            if store.pcm_mass > 1.25 * full:
                yield ("store", "pcm_mass"), f"is that of one plate, which holds only {full:.3g} kg"

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if not (self.store or self.collector or self.recuperator):
            yield (), "needs at least one of [store], [collector] and [recuperator]"
        if self.probe and not self.store:
            yield ("probe",), "reads a plate, and there is no [store]"
        for index, phase in enumerate(self.phase):
            key = ("phase", index)
            if phase.inlet_temperature and (self.collector or self.recuperator):
                alone = "drives the store alone; remove it, or [collector] and [recuperator]"
                yield (*key, "inlet_temperature"), alone
            elif not (phase.inlet_temperature or phase.outdoor_temperature or self.weather):
                yield key, "needs inlet_temperature, outdoor_temperature or a [weather] table"
            elif self.collector and not (phase.irradiance or self.weather):
                yield (*key, "irradiance"), "missing; the collector needs it, or a [weather] table"
            if phase.irradiance and not self.collector:
                yield (*key, "irradiance"), "has no [collector] to fall on; remove it"


CASE = AirStoreCase
