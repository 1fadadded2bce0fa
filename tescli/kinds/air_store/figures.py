"""The figures of an air store, and its accounts of ventilation heat."""

from collections.abc import Mapping
from typing import Self

import numpy as np

from tescli import units
from tescli.arrays import Floats
from tescli.figures import MONTH, Figure, FigureSet, Group, figure, part, shared
from tescli.kinds.air_store.case import AirStoreCase
from tescli.kinds.air_store.rows import UpstreamAir
from tescli.simulation import figures as common
from tescli.simulation.timeline import PhaseRun

COVERAGE = Figure(
    units.FRACTION,
    "coverage",
    "useful heat / load. There is none without an outdoor temperature",
    "coverage",
    converges=True,
    is_brief=True,
    is_main=True,
)


class AirStoreSystem(FigureSet):
    parts: str = figure(
        None, "parts", "Which of the collector, the recuperator and the store the case has"
    )
    medium: str | None = figure(None, "medium", "The material in the plates", default=None)
    medium_mass_kg: float | None = shared(common.MEDIUM_MASS, default=None)
    capacity_factor: float | None = figure(
        units.NUMBER,
        "capacity factor",
        "The factor by which the PCM, the shells and their area were scaled",
        default=None,
    )

    @classmethod
    def of(cls, case: AirStoreCase, medium_mass: float) -> Self:
        parts = ", ".join(
            name for name in ("collector", "recuperator", "store") if getattr(case, name)
        )
        if store := case.store:
            return cls(
                parts=parts,
                medium=store.material,
                medium_mass_kg=medium_mass,
                capacity_factor=store.capacity_factor,
            )
        return cls(parts=parts)


class Accounts(Group):
    """C is the mass flow times the specific heat. The supply is the air that enters the room."""

    NAME = "season"
    TITLE = "Season (the whole run, or its last cycle when run until steady)"

    load_j: float = figure(
        units.ENERGY,
        "load",
        "The heat that would warm the air to room temperature: ∫ C (T_room − T_outdoor) dt, while "
        "that is positive",
        is_brief=True,
    )
    gain_j: float = figure(
        units.ENERGY,
        "gain",
        "The heat that the air gained: ∫ C (T_supply − T_outdoor) dt. Without an outdoor "
        "temperature, it counts from the inlet",
    )
    useful_heat_j: float = figure(
        units.ENERGY,
        "useful heat",
        "The gain, but in each step no more than the load",
        is_brief=True,
    )
    additional_heat_j: float = figure(
        units.ENERGY, "additional heat", "The heat that another source must add: load − useful heat"
    )
    fan_time_s: float = figure(units.TIME, "fan time", "The time with the fan on")
    covered_time_s: float = figure(
        units.TIME,
        "covered time",
        "The time with the fan on and the supply at or above the room",
        is_brief=True,
    )
    collector_heat_j: float = figure(
        units.ENERGY, "collector heat", "The heat that the collector gave the air"
    )
    recovered_heat_j: float = figure(
        units.ENERGY, "recovered heat", "The heat that the recuperator gave the air"
    )
    stored_heat_j: float = figure(
        units.ENERGY,
        "stored heat",
        "The heat that went into the plates while the fan ran",
        is_brief=True,
    )
    released_heat_j: float = figure(
        units.ENERGY,
        "released heat",
        "The heat that came out of the plates while the fan ran",
        is_brief=True,
    )
    casing_loss_j: float = figure(
        units.ENERGY, "casing loss", "The heat that the store lost to the room while the fan ran"
    )
    standby_loss_j: float = figure(
        units.ENERGY, "standby loss", "The heat that the store lost to the room with the fan off"
    )
    heat_from_room_j: float = figure(
        units.ENERGY,
        "heat from room",
        "The heat that leaked from the room into a cold store while the fan ran",
    )
    standby_heat_from_room_j: float = figure(
        units.ENERGY,
        "standby heat from room",
        "The heat that leaked from the room into a cold store with the fan off",
    )
    fan_energy_j: float = figure(
        units.ENERGY, "fan energy", "The electricity of both fans", converges=True
    )
    coverage: float | None = shared(COVERAGE)
    net_coverage: float | None = figure(
        units.FRACTION,
        "net coverage",
        "The coverage without the heat that leaked in from the room, which is no saving",
        converges=True,
    )

    @classmethod
    def of(cls, sums: Mapping[str, float]) -> Self:
        """From sums of `step_entries`."""
        load, useful = sums["load_j"], sums["useful_heat_j"]
        borrowed = sums["heat_from_room_j"] + sums["standby_heat_from_room_j"]
        if load <= 0:
            return cls(**sums, coverage=None, net_coverage=None)
        return cls(**sums, coverage=useful / load, net_coverage=(useful - borrowed) / load)


def step_entries(
    durations: Floats, air: UpstreamAir, from_air: Floats, from_room: Floats
) -> dict[str, Floats]:
    """Each step's share of the `Accounts`, given the heat into the store by its two paths."""
    rate, outdoor, collector, inlet, room = (
        values.mean(axis=1)
        for values in (air.capacity_rate, air.outdoor, air.collector, air.inlet, air.room)
    )
    fan_on, capacity = rate > 0, rate * durations
    load = capacity * np.maximum(room - outdoor, 0) * air.knows_outdoors
    gain = capacity * (inlet - outdoor) - from_air
    useful = np.where(load > 0, np.minimum(gain, load), 0)
    into_plates = (from_air + from_room) * fan_on
    leaked_in, lost = np.maximum(from_room, 0), np.maximum(-from_room, 0)
    is_covered = gain >= capacity * (room - outdoor)
    return {
        "load_j": load,
        "gain_j": gain,
        "useful_heat_j": useful,
        "additional_heat_j": load - useful,
        "fan_time_s": durations * fan_on,
        "covered_time_s": durations * (fan_on & is_covered),
        "collector_heat_j": capacity * (collector - outdoor),
        "recovered_heat_j": capacity * (inlet - collector),
        "stored_heat_j": np.maximum(into_plates, 0),
        "released_heat_j": np.maximum(-into_plates, 0),
        "casing_loss_j": lost * fan_on,
        "standby_loss_j": lost * ~fan_on,
        "heat_from_room_j": leaked_in * fan_on,
        "standby_heat_from_room_j": leaked_in * ~fan_on,
        "fan_energy_j": air.fan_power * durations,
    }


class MonthAccounts(FigureSet):
    month: int = shared(MONTH)
    accounts: Accounts = part(Accounts)


class AirStorePhaseFigures(FigureSet):
    fluid_energy_j: float = shared(common.FLUID_ENERGY)
    loss_energy_j: float = shared(common.LOSS_ENERGY)
    coverage: float | None = shared(COVERAGE)

    @classmethod
    def of(cls, run: PhaseRun, accounts: Accounts) -> Self:
        return cls(
            fluid_energy_j=run.heat["air"],
            loss_energy_j=0.0 - run.heat["room"],
            coverage=accounts.coverage,
        )
