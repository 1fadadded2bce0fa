"""The figures that every kind of case has."""

from collections.abc import Mapping
from dataclasses import replace

from tescli import units
from tescli.arrays import Floats
from tescli.figures import Figure, FigureSet, Value, figure, part, shared

MEAN_TEMPERATURE = Figure(
    units.TEMPERATURE,
    "mean temperature",
    "The temperature of the storage material, averaged over its mass",
    "mean_temperature_c",
    panel="temperature",
)
STORED_ENERGY = Figure(
    units.ENERGY,
    "stored energy",
    "H − H at the start of the run",
    "stored_energy_j",
    panel="stored energy",
)
MELTED_FRACTION = Figure(
    units.FRACTION,
    "melted fraction",
    "The latent heat held / the latent heat of a complete melt. It is left out if nothing can melt",
    "melted_fraction",
    panel="melted fraction",
)
MEDIUM_MASS = Figure(
    units.MASS,
    "medium mass",
    "The mass of the storage material",
    "medium_mass_kg",
    is_compared=True,
)
CELLS = Figure(units.NUMBER, "cells", "How many cells the solver uses", "cells")
_CYCLE = Figure(units.NUMBER, "cycle", "The number of the cycle, counted from 1", "cycle")

# Of a fluid that passes through a store.
INLET_TEMPERATURE = Figure(
    units.TEMPERATURE,
    "inlet temperature",
    "The temperature of the fluid that enters the store. In a standby without one, it is that "
    "of the fluid that stands at the inlet",
    "inlet_temperature_c",
    is_input=True,
    panel="temperature",
)
OUTLET_TEMPERATURE = Figure(
    units.TEMPERATURE,
    "outlet temperature",
    "The temperature of the fluid that leaves the store. Without flow, it is that of the "
    "fluid that stands at the outlet",
    "outlet_temperature_c",
    panel="temperature",
)
MASS_FLOW = Figure(
    units.MASS_FLOW,
    "mass flow",
    "ṁ, the mass flow through the whole store",
    "mass_flow_kg_s",
    panel="mass flow",
)
FLUID_POWER = Figure(
    units.POWER,
    "fluid power",
    "The heat that the fluid gives to the store: ṁ (h_in − h_out)",
    "fluid_power_w",
    panel="power",
)
LOSS_POWER = Figure(
    units.POWER,
    "loss power",
    "The heat that leaves to the surroundings",
    "loss_power_w",
    panel="power",
)
FLUID_ENERGY = Figure(
    units.ENERGY,
    "fluid energy",
    "The net heat that the fluid gave to the store: ∫ ṁ (h_in − h_out) dt",
    "fluid_energy_j",
    converges=True,
    balance="in",
)
LOSS_ENERGY = Figure(
    units.ENERGY,
    "loss energy",
    "The heat that left to the surroundings",
    "loss_energy_j",
    converges=True,
    balance="out",
)


class ProbeRows(FigureSet):
    temperature: Floats = figure(
        units.TEMPERATURE,
        "{} temperature",
        "The temperature at a probe",
        key="{}_temperature_c",
        panel="temperature",
    )


class TemperatureCourse(FigureSet):
    """One temperature of the time series over a phase. Every step counts, not only the rows."""

    lowest: float = figure(
        units.TEMPERATURE,
        "lowest {} temperature",
        "The lowest value of that temperature in the phase",
        key="lowest_{}_temperature_c",
    )
    average: float = figure(
        units.TEMPERATURE,
        "average {} temperature",
        "Its mean over the phase: ∫ T dt / duration",
        key="average_{}_temperature_c",
    )
    peak: float = figure(
        units.TEMPERATURE,
        "peak {} temperature",
        "Its highest value in the phase",
        key="peak_{}_temperature_c",
    )
    at_end: float = figure(
        units.TEMPERATURE,
        "{} temperature at end",
        "Its value when the phase ends",
        key="{}_temperature_c",
        converges=True,
    )

    @classmethod
    def all_in(cls, phase: Mapping[str, Value]) -> "dict[str, TemperatureCourse]":
        """Those among a phase's figures, by the name of their temperature."""
        before, after = cls.declared()[0].key.split("{}")
        names = (
            key.removeprefix(before).removesuffix(after) for key in phase if key.startswith(before)
        )
        return {name: course for name in names if (course := cls.from_values(phase, name))}


class PhaseFigures(FigureSet):
    name: str = figure(None, "name", 'The phase\'s name in the case, or else "phase 1" and so on')
    cycle: int = shared(_CYCLE)
    duration_s: float = figure(units.TIME, "duration", "How long the phase ran", converges=True)
    stored_energy_j: float = figure(
        units.ENERGY,
        "stored energy",
        "H at the end of the phase − H at its start. Tubes, their fluid and insulation do not "
        "count",
        converges=True,
        is_main=True,
        balance="out",
    )
    other_stored_energy_j: float = figure(
        units.ENERGY,
        "stored in other parts",
        "The heat that the other parts gained: tubes, the fluid in them, insulation and shells",
        balance="out",
    )
    own: FigureSet = part()
    temperatures: dict[str, TemperatureCourse] = part(TemperatureCourse)
    melted_fraction: float | None = shared(
        replace(MELTED_FRACTION, label="melted fraction at end"), default=None
    )
    ended_by: str = figure(None, "ended by", 'The key of the `until` rule that held, or "duration"')


class CycleFigures(FigureSet):
    cycle: int = shared(_CYCLE)
    own: FigureSet | None = part()


class SystemFigures(FigureSet):
    own: FigureSet = part()
    time_step_s: float = figure(units.TIME, "time step", "The longest step of the solver")


class RunLength(FigureSet):
    cycles: int = figure(units.NUMBER, "cycles", "How many cycles were run")
