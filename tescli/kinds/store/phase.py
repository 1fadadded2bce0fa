"""A phase of a storage case: what flows in, and what decides how much."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np

from tescli import units
from tescli.case.operation import Phase, Until
from tescli.case.quantities import (
    MASS_FLOW,
    Quantity,
)
from tescli.case.schema import (
    AnyCase,
    Problem,
)
from tescli.case.signal_forms import SignalOf, TemperatureSignal
from tescli.case.signals import Signal, constant
from tescli.physics.fluids import Fluid
from tescli.physics.steam import saturation_temperature

_Evaporation = Annotated[Signal, SignalOf(Quantity(units.MASS_FLOW, 0, 10, (0, 0.02)))]
_Power = Annotated[Signal, SignalOf(Quantity(units.POWER, -1e11, 1e11, (300, 1e11)))]
_VOLUME_FLOW = Quantity(units.VOLUME_FLOW, 0, 1e4)
_VolumeFlow = Annotated[Signal, SignalOf(_VOLUME_FLOW)]
_MassFlow = Annotated[Signal, SignalOf(MASS_FLOW, in_files=_VOLUME_FLOW)]
_HeaterPower = Annotated[Signal, SignalOf(Quantity(units.POWER, -1e11, 1e11, (30, 1e11)))]
STEAM_PRESSURE = Quantity(units.PRESSURE, 1e5, 160e5)
_Quality = Annotated[float, Quantity(units.FRACTION, -3, 5)]
_InletQuality = Annotated[Signal, SignalOf(Quantity(units.FRACTION, 0, 1))]


class StoreUntil(Until):
    """Rules that end a store's phase early."""

    quality_above: _Quality | None = None
    """Ends the phase when the quality of steam at the outlet rises above this."""
    quality_below: _Quality | None = None
    """Ends the phase when the quality of steam at the outlet falls below this."""

    QUANTITIES: ClassVar = Until.QUANTITIES | {"quality": "outlet_quality"}


class StoragePhase(Phase):
    """A charge, a standby or a discharge. The phases run in the order in which they are listed."""

    until: StoreUntil | None = None
    inlet_temperature: TemperatureSignal | None = None
    """The temperature of the fluid that enters. A standby needs none."""
    mass_flow: _MassFlow | None = None
    """The flow over all branches. With 0, the phase is a standby. With `power` or `outlet_limit`,
    it is the pump's limit. Default: Required, or `volume_flow`."""
    volume_flow: _VolumeFlow | None = None
    """The flow as a volume at the inlet temperature, in place of `mass_flow`."""
    direction: Annotated[Literal["forward", "reverse"], AnyCase] = "forward"
    """The end at which the fluid enters. The outlet is wherever it leaves."""
    ambient_temperature: TemperatureSignal | None = None
    """The temperature around the store in this phase. Default: `ambient.temperature`."""
    evaporation: _Evaporation | None = None
    """The water that leaves each module, as it does from new concrete. It takes 2.5 MJ/kg from the
    fluid."""
    power: _Power | None = None
    """The heat to move. The flow is adjusted to give it, and the inlet temperature decides which
    way it moves. With a negative power, only a discharge counts as time at power."""
    outlet_limit: TemperatureSignal | None = None
    """The flow is throttled so that the outlet comes no closer to the inlet temperature than this.
    With `power` too, the lower flow counts."""
    heater_power: _HeaterPower | None = None
    """The power of a heater through which the fluid circulates; a negative one cools. The inlet
    temperature is then a result, and `inlet_temperature` acts as a thermostat."""
    pressure: Annotated[float, STEAM_PRESSURE] | None = None
    """The absolute pressure of steam, from 1 to 160 bar. A standby needs none."""
    inlet_quality: _InletQuality | None = None
    """The share of vapour in steam at the inlet, from 0 to 1, in place of `inlet_temperature`."""

    @property
    def inlet(self) -> Signal | None:
        """The inlet's temperature, which for wet steam follows from its pressure."""
        if self.inlet_quality and self.pressure:
            return constant(saturation_temperature(self.pressure), units.TEMPERATURE)
        return self.inlet_temperature

    @property
    def flow_key(self) -> str:
        return "volume_flow" if self.volume_flow else "mass_flow"

    @property
    def flow(self) -> Signal:
        """Of mass, or of volume if `is_by_volume`."""
        flow = self.volume_flow or self.mass_flow
        assert flow
        return flow

    @property
    def is_by_volume(self) -> bool:
        return self.flow.dimension == units.VOLUME_FLOW

    @property
    def flows(self) -> bool:
        return self.flow.span[1] > 0

    @property
    def is_duty(self) -> bool:
        return self.power is not None and self.power.span[1] < 0

    @property
    def is_plain(self) -> bool:
        """Whether its flow and its inlet are given, and nothing evaporates."""
        is_found = self.power or self.heater_power or (self.outlet_limit and self.flows)
        return not (is_found or self.evaporation)

    def mass_flow_span(self, fluid: Fluid) -> tuple[float, float]:
        """Bounds on its flow in kg/s."""
        least, most = self.flow.span
        if not self.is_by_volume:
            return least, most
        densities = fluid.points.density
        if self.inlet_temperature and not self.heater_power:
            densities = fluid.at(np.linspace(*self.inlet_temperature.span, 9)).density
        return least * float(densities.min()), most * float(densities.max())

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if self.mass_flow is None and self.volume_flow is None:
            yield ("mass_flow",), "missing; it is required, or volume_flow in its place"
            return
        yield from self.one_of("mass_flow", "volume_flow")
        yield from self.one_of("inlet_temperature", "inlet_quality", required=False)
        yield from self.one_of("heater_power", "power", required=False)
        yield from self.one_of("heater_power", "outlet_limit", required=False)
        if self.flows and not (self.inlet_temperature or self.inlet_quality or self.heater_power):
            without = "only standby (mass_flow = 0) can do without it"
            loop = "; for a power at a fixed flow, write heater_power" if self.power else ""
            yield ("inlet_temperature",), f"missing; {without}{loop}"
        if self.power and not self.flows:
            yield (self.flow_key,), "with power it is the pump's limit, so it must be above 0"
        if self.heater_power and not self.flows:
            yield (self.flow_key,), "carries the heater's power, so it must be above 0"
        for key, power in (("power", self.power), ("heater_power", self.heater_power)):
            if power and power.span[0] < 0 < power.span[1]:
                yield (key,), "changes sign; give charge and discharge a phase each"
        if self.power and self.power.span == (0, 0):
            yield ("power",), "is 0; for standby, remove it and set mass_flow = 0"

    def idle_keys(self) -> Iterator[Problem]:
        if not self.flows:
            yield from self.idle(
                "in standby, where nothing flows in",
                "inlet_temperature",
                "outlet_limit",
                "inlet_quality",
            )
