"""Periodic heat flow through plane layers, by the transfer matrices of ISO 13786."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

INSIDE_RESISTANCE, OUTSIDE_RESISTANCE = 0.13, 0.04  # m² K/W, for horizontal heat flow
DAY = 86400.0
_OPAQUE = 200.0  # penetration depths beyond which nothing changes, and cosh would overflow


@dataclass(frozen=True)
class Slab:
    thickness: float
    conductivity: float
    heat_per_volume: float  # J/(m³ K)
    resistance_before: float = 0.0


def _resistance_matrix(resistance: float) -> NDArray[np.complex128]:
    return np.array([[1, -resistance], [0, 1]], dtype=complex)


def iso_13786(slabs: Sequence[Slab], period: float = DAY) -> dict[str, float]:
    """The standard's quantities for layers listed from the outside inwards."""
    frequency = 2 * math.pi / period
    matrix = _resistance_matrix(OUTSIDE_RESISTANCE)
    resistance, depth_left = OUTSIDE_RESISTANCE + INSIDE_RESISTANCE, _OPAQUE
    for slab in slabs:
        wave = cmath.sqrt(1j * frequency * slab.heat_per_volume / slab.conductivity)
        thickness = min(slab.thickness, depth_left / wave.real)
        depth_left -= thickness * wave.real
        cosh, sinh = cmath.cosh(wave * thickness), cmath.sinh(wave * thickness)
        admittance = slab.conductivity * wave
        layer = np.array([[cosh, -sinh / admittance], [-sinh * admittance, cosh]])
        matrix = matrix @ _resistance_matrix(slab.resistance_before) @ layer
        resistance += slab.resistance_before + slab.thickness / slab.conductivity
    (z11, z12), (_, z22) = matrix @ _resistance_matrix(INSIDE_RESISTANCE)
    return {
        "u_value_w_m2k": 1 / resistance,
        "periodic_transmittance_w_m2k": float(1 / abs(z12)),
        "decrement_factor": float(resistance / abs(z12)),
        "time_lag_s": cmath.phase(-z12) % (2 * math.pi) / frequency,
        "inner_admittance_w_m2k": float(abs(z11 / z12)),
        "outer_admittance_w_m2k": float(abs(z22 / z12)),
        "inner_heat_capacity_j_m2k": float(abs((z11 - 1) / z12) / frequency),
        "outer_heat_capacity_j_m2k": float(abs((z22 - 1) / z12) / frequency),
    }
