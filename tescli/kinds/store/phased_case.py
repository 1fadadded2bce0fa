"""A store that is driven through phases."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from tescli.case.operation import Phase
from tescli.case.schema import (
    AnyCase,
    Key,
    Problem,
    SomeEntries,
    inside,
)
from tescli.case.signals import Signal
from tescli.figures import Figure
from tescli.kinds.store.case import StoreCase
from tescli.kinds.store.phase import StoragePhase
from tescli.kinds.store.rows import StorageRows
from tescli.kinds.store.steam_case import steam_problems
from tescli.physics.fluids import DENSEST_GAS, KELVIN
from tescli.physics.steam import isobar
from tescli.simulation.figures import INLET_TEMPERATURE

_FASTEST_LIQUID, _FASTEST_GAS = 15.0, 150.0  # m/s


class PhasedStore(StoreCase):
    stores: Annotated[Literal["heat", "cold"], AnyCase] | None = None
    """Whether warming or cooling the store counts as its charge. Default: Cold if the middle of the
    inlet temperatures lies below the ambient."""
    phase: Annotated[tuple[StoragePhase, ...], SomeEntries]

    @property
    def heated_to(self) -> tuple[float, ...]:
        """Roughly, by each heater that has no thermostat."""
        start = self.start_temperature
        per_kelvin = self.modules * self.module_capacity(start, start + 100) / 100
        heaters = [(p.heater_power, p.duration) for p in self.phase if not p.inlet_temperature]
        rises = [sum(power.span) / 2 * time / per_kelvin for power, time in heaters if power]
        return tuple(float(np.clip(start + rise, -200, 1200)) for rise in rises)

    def columns(self) -> list[Figure]:
        columns = StorageRows.declared(probes=[probe.stem for probe in self.probe])
        if not self.fluid.is_steam:
            columns = [column for column in columns if column.key != "outlet_quality"]
        if any(phase.heater_power for phase in self.phase):  # the inlet is then a result
            return [replace(c, is_input=False) if c == INLET_TEMPERATURE else c for c in columns]
        return columns

    def shared_signals(self) -> list[tuple[Key, Signal, list[Phase]]]:
        phases: list[Phase] = [phase for phase in self.phase if not phase.ambient_temperature]
        return [(("ambient", "temperature"), self.ambient.temperature, phases)]

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        for index, phase in enumerate(self.phase):
            yield from inside(("phase", index), steam_problems(phase, self.fluid.is_steam))
        if self.fluid.is_steam and not any(phase.pressure or phase.flows for phase in self.phase):
            yield ("phase", 0, "pressure"), "missing; at least one phase must give it for steam"

    def doubts(self) -> Iterator[Problem]:
        fluid = self.fluid.properties
        low, high = fluid.valid_range
        temperatures: list[tuple[Key, float]] = [
            (("initial", "temperature"), float(np.max(self.initial.temperature)))
        ]
        for index, phase in enumerate(self.phase):
            if phase.flows and phase.inlet_temperature:
                hottest = phase.inlet_temperature.span[1]
                temperatures.append((("phase", index, "inlet_temperature"), hottest))
            if phase.flows and (doubt := self._speed_doubt(phase)):
                yield ("phase", index, phase.flow_key), doubt
        for key, value in temperatures:
            if value > high + 40 and low <= value - KELVIN <= high:
                yield (
                    key,
                    f'{value:g} °C is far too hot for {fluid.name}; did you mean "{value:g} K"?',
                )
        if self.ambient.temperature.span[0] > 230:
            value = self.ambient.temperature.span[0]
            yield (
                ("ambient", "temperature"),
                f'{value:g} °C is very hot; did you mean "{value:g} K"?',
            )

    def _speed_doubt(self, phase: StoragePhase) -> str | None:
        flow, inlet, area = phase.flow.span[1], phase.inlet_temperature, self.unit.flow_area
        density = self.fluid.properties.density_at(
            inlet.span[1] if inlet else self.start_temperature
        )
        if phase.pressure:
            steam = isobar(phase.pressure)
            quality = (
                phase.inlet_quality.span[1]
                if phase.inlet_quality
                else steam.quality_at(inlet.span[1] if inlet else 0.0)
            )
            density = 1 / float(steam.volume_at(quality))
        volume, unit = (flow, "m³") if phase.is_by_volume else (flow / density, "kg")
        speed = volume / self.layout.parallel / area
        if speed <= (_FASTEST_GAS if density < DENSEST_GAS else _FASTEST_LIQUID):
            return None
        found = (
            f"{flow:g} {unit}/s moves at {speed:,.0f} m/s in a "
            f"{1e3 * math.sqrt(4 * area / math.pi):g} mm {'tube' if self.unit.is_tube else 'tank'}"
        )
        return f'{found}; did you mean "{flow:g} {unit}/h", or more parallel branches?'
