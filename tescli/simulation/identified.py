"""The figures of a specific heat curve that a fit has identified."""

import numpy as np

from tescli import units
from tescli.arrays import Floats
from tescli.figures import FigureSet, figure


class HeatCapacityFigures(FigureSet):
    method: str = figure(None, "method", "The method by which c(T) was found")
    peak_temperature_c: float = figure(
        units.TEMPERATURE, "peak temperature", "The middle of the segment with the highest c"
    )
    peak_specific_heat_j_kgk: float = figure(
        units.SPECIFIC_HEAT, "peak specific heat", "The specific heat of that segment"
    )
    lowest_temperature_c: float = figure(
        units.TEMPERATURE, "lowest temperature", "The temperature at which the curve starts"
    )
    highest_temperature_c: float = figure(
        units.TEMPERATURE, "highest temperature", "The temperature at which the curve ends"
    )
    enthalpy_j_kg: float = figure(
        units.SPECIFIC_ENERGY, "enthalpy", "∫ c dT between those two temperatures"
    )

    @classmethod
    def of(cls, method: str, edges: Floats, heats: Floats) -> "HeatCapacityFigures":
        """From one specific heat for each segment between `edges`."""
        peak = int(heats.argmax())
        return cls(
            method=method,
            peak_temperature_c=float(edges[peak] + edges[peak + 1]) / 2,
            peak_specific_heat_j_kgk=float(heats[peak]),
            lowest_temperature_c=float(edges[0]),
            highest_temperature_c=float(edges[-1]),
            enthalpy_j_kg=float(heats @ np.diff(edges)),
        )
