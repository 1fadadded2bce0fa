"""A solar air collector and a cross-flow recuperator, both without thermal mass."""

import numpy as np

from tescli.arrays import Floats


def incidence_modifier(cosine: Floats, coefficient: float) -> Floats:
    """K = 1 - b0 (1 / cos θ - 1), not below 0 (the ASHRAE form)."""
    return np.clip(1 - coefficient * (1 / np.maximum(cosine, 1e-9) - 1), 0, 1)


def collector_outlet(
    outdoor: Floats, absorbed: Floats, loss_coefficient: float, area: float, capacity_rate: Floats
) -> Floats:
    """Outdoor air warms exponentially towards stagnation, which holds at any flow."""
    approach = -np.expm1(-loss_coefficient * area / np.maximum(capacity_rate, 1e-30))
    return np.asarray(outdoor + approach * absorbed / loss_coefficient)


def crossflow_effectiveness(transfer_units: Floats) -> Floats:
    """Both streams unmixed, with equal capacity rates (the usual closed-form approximation)."""
    return np.asarray(-np.expm1(transfer_units**0.22 * np.expm1(-(transfer_units**0.78))))
