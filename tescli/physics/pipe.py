"""A fluid in a tube: film coefficient and pressure drop over a table of flows and temperatures."""

import math
from dataclasses import dataclass

import numpy as np

from tescli.arrays import Floats
from tescli.physics.correlations import (
    LAMINAR_LIMIT,
    Correlation,
    friction_times_reynolds,
    nusselt,
)
from tescli.physics.fluids import Fluid, FluidProperties

_LEVEL_RATIO = 1.01
_LAMINAR_STRIDE = 3  # laminar flow has no kinks, so fewer levels resolve it
_SLOWEST_SHARE = 1e-5


@dataclass(frozen=True)
class Pipe:
    bore: float
    roughness: float = 0.0
    straight_length: float = 1.0  # between bends, where the flow develops anew
    bend_loss_per_length: float = 0.0  # velocity heads per metre
    correlation: Correlation = "dittus-boelter"
    film_coefficient: float | None = None  # fixed, instead of the correlation

    def reynolds(self, flows: Floats, fluid: FluidProperties) -> Floats:
        return 4 * flows / (math.pi * self.bore * fluid.viscosity)

    def film(self, flows: Floats, fluid: FluidProperties, warming: bool) -> Floats:
        """Film coefficient, W/(m² K)."""
        reynolds = self.reynolds(flows, fluid)
        if self.film_coefficient is not None:
            return np.full(reynolds.shape, self.film_coefficient)
        prandtl = fluid.viscosity * fluid.specific_heat / fluid.conductivity
        length_ratio = self.straight_length / self.bore
        number = nusselt(reynolds, prandtl, warming, self.correlation, length_ratio)
        return number * fluid.conductivity / self.bore

    def drop_per_flow(self, flows: Floats, fluid: FluidProperties) -> Floats:
        """Darcy-Weisbach pressure drop per metre and per kg/s."""
        area = math.pi * self.bore**2 / 4
        friction = friction_times_reynolds(self.reynolds(flows, fluid), self.roughness / self.bore)
        straight = friction * fluid.viscosity / (2 * fluid.density * area * self.bore**2)
        return straight + self.bend_loss_per_length * flows / (2 * fluid.density * area**2)

    def flow_levels(self, fluid: Fluid, least: float, most: float) -> Floats:
        """Flows to tabulate. They lie on one lattice, so results do not depend on the span."""
        if least == most:
            return np.array([most])
        least = max(least, most * _SLOWEST_SHARE, 1e-300)
        first = math.floor(math.log(least, _LEVEL_RATIO)) - _LAMINAR_STRIDE
        last = math.ceil(math.log(max(most, least), _LEVEL_RATIO)) + _LAMINAR_STRIDE
        powers = np.arange(first, last + 1)
        levels = _LEVEL_RATIO**powers
        always_laminar = LAMINAR_LIMIT * math.pi * self.bore * fluid.table.viscosity.min() / 4
        return np.asarray(
            levels[(levels > 0.95 * always_laminar) | (powers % _LAMINAR_STRIDE == 0)]
        )
