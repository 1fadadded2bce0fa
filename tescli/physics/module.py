"""Geometry of a storage module: the block around its tube, and the insulation around the block."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tescli.physics.materials import Material


@dataclass(frozen=True)
class Block:
    """A square or round prism. `width` is its side or its diameter."""

    length: float
    width: float
    is_round: bool

    @property
    def section(self) -> float:
        return self.width**2 * (math.pi / 4 if self.is_round else 1)

    @property
    def perimeter(self) -> float:
        return self.width * (math.pi if self.is_round else 4)

    @property
    def volume(self) -> float:
        return self.section * self.length

    @property
    def surface(self) -> float:
        return self.perimeter * self.length + 2 * self.section

    def cell_diameter(self, passes: int) -> float:
        """Diameter of the circle with one pass's share of the section."""
        return math.sqrt(4 * self.section / (math.pi * passes))

    def wrapped(self, thickness: float) -> "Block":
        return Block(self.length + 2 * thickness, self.width + 2 * thickness, self.is_round)


@dataclass(frozen=True)
class Envelope:
    conductance: float  # W/K from the concrete to the ambient
    heat_capacity: float  # J per K of concrete temperature


def envelope(
    block: Block,
    layers: Sequence[tuple[Material, float]],
    film_coefficient: float,
    temperature: float,
) -> Envelope:
    """Insulation layers (material, thickness; inside first) with properties at `temperature`.

    The sides are cylinders: the block keeps its area and each layer its perimeter. The heads are
    plane walls in parallel with them. Each layer follows the steady logarithmic profile.
    """
    inner, diameter = block, block.cell_diameter(1)
    sides, capacities, inner_weights, head = [], [], [], 0.0
    for material, thickness in layers:
        outer = inner.wrapped(thickness)
        ratio = outer.perimeter / math.pi / diameter
        conductivity = material.conductivity_at(temperature)
        sides.append(math.log(ratio) / (2 * math.pi * conductivity * block.length))
        head += thickness / (conductivity * (inner.section + outer.section) / 2)
        mass = material.density * (outer.volume - inner.volume)
        capacities.append(mass * material.specific_heat_at(temperature))
        inner_weights.append(1 / (2 * math.log(ratio)) - 1 / (ratio**2 - 1))
        inner, diameter = outer, diameter * ratio
    if film_coefficient == 0:
        return Envelope(0.0, sum(capacities))

    wall = 1 / (1 / sum(sides) + 2 / head) if layers else 0.0
    resistance = wall + 1 / (film_coefficient * inner.surface)
    capacity, excess = 0.0, 1.0  # excess: share of the concrete's rise above ambient
    for side, layer_capacity, inner_weight in zip(sides, capacities, inner_weights, strict=True):
        fall = side / sum(sides) * wall / resistance
        excess -= fall
        capacity += layer_capacity * (excess + inner_weight * fall)
    return Envelope(1 / resistance, capacity)
