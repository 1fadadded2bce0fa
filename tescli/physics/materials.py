"""A material is an enthalpy curve and a conductivity. Concrete, PCM and mixtures differ in data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tescli.arrays import Floats

Peak = Literal["uniform", "triangular", "gaussian"]
Property = float | Sequence[tuple[float, float]]

_COLDEST, _HOTTEST = -300.0, 5000.0
_NARROWEST_RANGE = 0.01  # K; a sharp melting point still needs a slope
_PEAK_KNOTS = 64
_PROPERTY_SPACING = 2.0  # K between knots where c or k varies


@dataclass(frozen=True, eq=False)
class Transition:
    """Liquid fraction against temperature, rising from 0 to 1."""

    temperatures: Floats
    fractions: Floats

    def at(self, temperatures: Floats) -> Floats:
        return np.interp(temperatures, self.temperatures, self.fractions)


def transition(
    low: float,
    high: float,
    peak: Peak = "uniform",
    peak_temperature: float | None = None,
    deviations: float = 3.0,
) -> Transition:
    """Latent heat spread over a range. A Gaussian reaches `deviations` sigma at each end."""
    if high - low < _NARROWEST_RANGE:
        centre = (low + high) / 2
        low, high, peak = centre - _NARROWEST_RANGE / 2, centre + _NARROWEST_RANGE / 2, "uniform"
    if peak == "uniform":
        return Transition(np.array([low, high]), np.array([0.0, 1.0]))
    top = (low + high) / 2 if peak_temperature is None else peak_temperature
    # Both flanks have the same shape, stretched to their own width.
    distance = np.linspace(0.0, 1.0, _PEAK_KNOTS // 2 + 1)
    if peak == "triangular":
        area = distance * (2 - distance)
    else:
        area = np.array([math.erf(deviations * d / math.sqrt(2)) for d in distance])
        area /= area[-1]
    below, above = top - low, high - top
    temperatures = np.concatenate([top - below * distance[::-1], top + above * distance])
    fractions = np.concatenate([below * (1 - area[::-1]), below + above * area]) / (high - low)
    temperatures, first = np.unique(temperatures, return_index=True)
    return Transition(temperatures, fractions[first])


@dataclass(frozen=True, eq=False)
class Material:
    """Curves that are straight between shared temperature knots.

    Enthalpy is `sensible` plus the latent heat held. That lies between `melting` and `freezing`
    and moves only when one of the two pushes it, so a closed cycle returns all of its heat.
    """

    name: str
    density: float
    temperatures: Floats
    sensible: Floats  # J/kg
    melting: Floats  # J/kg of latent heat held while warming
    freezing: Floats  # the same while cooling; never below `melting`
    conductivity: Floats
    source: str = ""

    @property
    def latent_heat(self) -> float:
        return float(self.melting[-1])

    @property
    def specific_heats(self) -> Floats:
        """Sensible heat capacity between each pair of knots."""
        return np.diff(self.sensible) / np.diff(self.temperatures)

    @property
    def has_constant_conductivity(self) -> bool:
        return bool(np.ptp(self.conductivity) <= 1e-12 * self.conductivity[0])

    @property
    def is_linear(self) -> bool:
        heats = self.specific_heats
        constant = np.ptp(heats) <= 1e-9 * heats[0] and self.has_constant_conductivity
        return bool(constant) and self.latent_heat == 0

    @property
    def melting_range(self) -> tuple[float, float]:
        rising = np.flatnonzero(np.diff(self.melting) > 1e-12 * self.latent_heat)
        return float(self.temperatures[rising[0]]), float(self.temperatures[rising[-1] + 1])

    def latent(self, temperature: Floats | float, held: Floats | float = 0.0) -> Floats:
        """Latent heat after moving straight to `temperature` from a state that held `held`."""
        least = np.interp(temperature, self.temperatures, self.melting)
        most = np.interp(temperature, self.temperatures, self.freezing)
        return np.asarray(np.clip(held, least, most))

    def enthalpy(self, temperature: Floats | float, held: Floats | float = 0.0) -> Floats:
        sensible = np.interp(temperature, self.temperatures, self.sensible)
        return np.asarray(sensible + self.latent(temperature, held))

    def conductivity_at(self, temperature: float) -> float:
        return float(np.interp(temperature, self.temperatures, self.conductivity))

    def specific_heat_at(self, temperature: float) -> float:
        return float(self.specific_heats[np.searchsorted(self.temperatures, temperature) - 1])

    def on_knots(self, temperatures: Floats) -> "Material":
        def moved(curve: Floats) -> Floats:
            return np.interp(temperatures, self.temperatures, curve)

        return replace(
            self,
            temperatures=temperatures,
            sensible=moved(self.sensible),
            melting=moved(self.melting),
            freezing=moved(self.freezing),
            conductivity=moved(self.conductivity),
        )

    def with_extra_specific_heat(self, extra: float) -> "Material":
        return replace(self, sensible=self.sensible + extra * self.temperatures)

    def with_specific_heat(self, specific_heat: Property) -> "Material":
        moved = self.on_knots(_merged(self.temperatures, _knots_of(specific_heat)))
        knots = moved.temperatures
        middles = _values_of(specific_heat, (knots[1:] + knots[:-1]) / 2)
        sensible = np.concatenate([[0.0], np.cumsum(middles * np.diff(knots))])
        return replace(moved, sensible=sensible - np.interp(0.0, knots, sensible))

    def with_conductivity(self, conductivity: Property) -> "Material":
        moved = self.on_knots(_merged(self.temperatures, _knots_of(conductivity)))
        return replace(moved, conductivity=_values_of(conductivity, moved.temperatures))

    def with_latent_heat(
        self, latent_heat: float, melts: Transition, freezes: Transition | None = None
    ) -> "Material":
        freezes = freezes or melts
        moved = self.on_knots(_merged(self.temperatures, melts.temperatures, freezes.temperatures))
        melting = latent_heat * melts.at(moved.temperatures)
        # Measured curves often cross slightly; freezing above melting would make work from nothing.
        freezing = np.maximum(melting, latent_heat * freezes.at(moved.temperatures))
        return replace(moved, melting=melting, freezing=freezing)


def _merged(*knots: Floats) -> Floats:
    merged = np.unique(np.concatenate(knots))
    return np.asarray(merged[np.concatenate([[True], np.diff(merged) > 1e-6])])


def _knots_of(given: Property) -> Floats:
    if isinstance(given, int | float):
        return np.empty(0)
    points = np.array([temperature for temperature, _ in given])
    return np.concatenate([points, np.arange(points[0], points[-1], _PROPERTY_SPACING)])


def _values_of(given: Property, temperatures: Floats) -> Floats:
    if isinstance(given, int | float):
        return np.full(len(temperatures), float(given))
    points = np.array(given)
    return np.asarray(np.interp(temperatures, points[:, 0], points[:, 1]))


def solid(
    name: str, density: float, specific_heat: Property, conductivity: Property, source: str = ""
) -> Material:
    """A material with no latent heat. Beyond a property's points its end values hold."""
    knots, zeros = np.array([_COLDEST, _HOTTEST]), np.zeros(2)
    blank = Material(name, density, knots, zeros, zeros, zeros, zeros, source)
    return blank.with_specific_heat(specific_heat).with_conductivity(conductivity)


def mixture(
    base: Material, added: Material, share: float, by: Literal["mass", "volume"]
) -> Material:
    """`share` of `added` in `base`.

    By mass, every property is the mass-weighted mean, density included, as in the published
    storage model. By volume, density, conductivity and heat per volume are volume-weighted.
    """
    knots = _merged(base.temperatures, added.temperatures)
    first, second = base.on_knots(knots), added.on_knots(knots)
    density = (1 - share) * base.density + share * added.density
    mass_share = share if by == "mass" else share * added.density / density
    return Material(
        f"{base.name} with {100 * share:g} % {added.name}",
        density,
        knots,
        (1 - mass_share) * first.sensible + mass_share * second.sensible,
        (1 - mass_share) * first.melting + mass_share * second.melting,
        (1 - mass_share) * first.freezing + mass_share * second.freezing,
        (1 - share) * first.conductivity + share * second.conductivity,
    )


def split_enthalpy(
    temperatures: Floats, enthalpies: Floats
) -> tuple[list[tuple[float, float]], float, Transition | None]:
    """A measured curve as sensible heat capacity, latent heat and its spread.

    The baseline runs straight between the heat capacities at the two ends, and follows the
    curve where that is lower. The parts add up to the measured enthalpy at every point.
    """
    widths = np.diff(temperatures)
    slopes = np.diff(enthalpies) / widths
    middles = temperatures[:-1] + widths / 2
    baseline = np.minimum(slopes, np.interp(middles, middles[[0, -1]], slopes[[0, -1]]))
    latent = np.concatenate([[0.0], np.cumsum((slopes - baseline) * widths)])
    # Two points a segment keep its heat capacity flat, so that the sum stays exact.
    edges = np.column_stack([temperatures[:-1], temperatures[1:] - 1e-7]).ravel()
    specific_heat = list(zip(edges.tolist(), np.repeat(baseline, 2).tolist(), strict=True))
    if latent[-1] <= 1e-9 * (enthalpies[-1] - enthalpies[0]):
        return specific_heat, 0.0, None
    return specific_heat, float(latent[-1]), Transition(temperatures, latent / latent[-1])
