"""The time series of an air store."""

from dataclasses import dataclass

from tescli import units
from tescli.arrays import Floats
from tescli.figures import Rows, figure, part, shared
from tescli.kernels import records as r
from tescli.simulation import figures as common
from tescli.simulation.figures import ProbeRows


@dataclass(frozen=True, eq=False)
class UpstreamAir:
    """The air on its way to the store, each as [step, start or end]."""

    flow: Floats  # kg/s
    capacity_rate: Floats  # W/K
    outdoor: Floats  # the inlet stands in for it where it is unknown
    collector: Floats  # after the collector, if there is one
    inlet: Floats  # after the recuperator too
    room: Floats
    irradiance: Floats | None  # None without a collector
    fan_power: Floats  # W, [step]
    knows_outdoors: bool


class AirStoreRows(Rows):
    inlet_temperature_c: Floats = shared(common.INLET_TEMPERATURE)
    outlet_temperature_c: Floats = shared(common.OUTLET_TEMPERATURE)
    mean_temperature_c: Floats = shared(common.MEAN_TEMPERATURE)
    mass_flow_kg_s: Floats = shared(common.MASS_FLOW)
    fluid_power_w: Floats = shared(common.FLUID_POWER)
    loss_power_w: Floats = shared(common.LOSS_POWER)
    stored_energy_j: Floats = shared(common.STORED_ENERGY)
    melted_fraction: Floats | None = shared(common.MELTED_FRACTION, default=None)
    room_temperature_c: Floats = figure(
        units.TEMPERATURE,
        "room temperature",
        "The room's temperature, as the case gives it",
        is_input=True,
        panel="temperature",
    )
    outdoor_temperature_c: Floats | None = figure(
        units.TEMPERATURE,
        "outdoor temperature",
        "The outdoor temperature, as the case or the weather gives it",
        default=None,
        is_input=True,
        panel="temperature",
    )
    collector_temperature_c: Floats | None = figure(
        units.TEMPERATURE,
        "collector temperature",
        "The temperature of the air that leaves the collector. With the fan off, it is the "
        "stagnation temperature",
        default=None,
        panel="temperature",
    )
    irradiance_w_m2: Floats | None = figure(
        units.HEAT_FLUX,
        "irradiance",
        "The sunshine on the collector's plane",
        default=None,
        is_input=True,
        panel="irradiance",
    )
    probes: dict[str, ProbeRows] = part(ProbeRows)

    @classmethod
    def of(
        cls, air: UpstreamAir, plates: Floats, melted: Floats | None, probes: dict[str, Floats]
    ) -> "AirStoreRows":
        """From the air ahead of the store, and a kernel's record of it as [quantity, step]."""
        return cls(
            inlet_temperature_c=air.inlet[:, 1],
            outlet_temperature_c=plates[r.OUTLET],
            mean_temperature_c=plates[r.MEAN_TEMPERATURE],
            mass_flow_kg_s=air.flow[:, 1],
            fluid_power_w=plates[r.FRONT_HEAT] + 0.0,
            loss_power_w=0.0 - plates[r.LEAK_HEAT],
            stored_energy_j=plates[r.MEDIUM_ENERGY],
            melted_fraction=melted,
            room_temperature_c=air.room[:, 1],
            outdoor_temperature_c=air.outdoor[:, 1] if air.knows_outdoors else None,
            collector_temperature_c=None if air.irradiance is None else air.collector[:, 1],
            irradiance_w_m2=None if air.irradiance is None else air.irradiance[:, 1],
            probes={name: ProbeRows(temperature=values) for name, values in probes.items()},
        )
