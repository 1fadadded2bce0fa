"""The lumped model written out plainly: the tests' oracle and the benchmark's baseline.

The ENEA module of mix A with Paratherm NF. It shares no code with tescli. The mean oil temperature
is iterated, and the correlations and Colebrook's equation are evaluated directly.
"""

import math

import numba
import numpy as np

BORE, OUTSIDE, LENGTH, ROUGHNESS = 0.014, 0.016, 12.0, 2e-4
CELL = math.sqrt(0.2**2 / math.pi)
CONCRETE_CAPACITY = 2483 * 820 * (0.2**2 * 3 - math.pi * OUTSIDE**2 / 4 * LENGTH)
SOLID_RESISTANCE = (math.log(OUTSIDE / BORE) / 16 + math.log(CELL / OUTSIDE) / 2.21) / (
    2 * math.pi * LENGTH
)
# Loss conductance and the insulation's heat capacity, as published.
ADIABATIC, DIABATIC = (0.0, 58.1e3), (1 / 1.153, 22.2e3)


@numba.njit
def enthalpy(t):
    return 1720 * t + 5.284 * t * t / 2


@numba.njit
def nusselt(reynolds, prandtl, is_warming):
    if reynolds < 2300:
        return 3.66
    turbulent = 0.023 * max(reynolds, 4000) ** 0.8 * prandtl ** (0.4 if is_warming else 0.3)
    return turbulent if reynolds > 4000 else 3.66 + (turbulent - 3.66) * (reynolds - 2300) / 1700


@numba.njit
def friction(reynolds):
    if reynolds < 2300:
        return 64 / reynolds
    factor = 0.02
    for _ in range(50):
        last = factor
        inside = ROUGHNESS / (3.7 * BORE) + 2.51 / (reynolds * math.sqrt(factor))
        factor = (-2 * math.log10(inside)) ** -2
        if abs(factor - last) < 1e-8:
            break
    return factor


@numba.njit
def simulate(series, start, inlets, flows, step, envelope, ambient=20.0, evaporation=0.0):
    """Inlets and flows are at the middle of each step; so are the outlets and drops returned."""
    loss_conductance, insulation = envelope
    capacity = CONCRETE_CAPACITY + insulation
    solid = np.full(series, start)
    outlets, drops, energy = np.zeros(len(inlets)), np.zeros(len(inlets)), 0.0
    for n in range(len(inlets)):
        inlet, flow = inlets[n], flows[n]
        for i in range(series):
            mean = outlet = inlet
            mean_solid, reynolds = solid[i], 0.0
            for _ in range(50):
                c, k, viscosity = 1720 + 5.284 * mean, 0.110 - 8e-5 * mean, 53.238 * mean**-2.138
                reynolds = 4 * flow / (math.pi * BORE * viscosity)
                film = nusselt(reynolds, viscosity * c / k, solid[i] > mean) * k / BORE
                resistance = 1 / (film * math.pi * BORE * LENGTH) + SOLID_RESISTANCE
                conductance = flow * c * (1 - math.exp(-1 / (resistance * flow * c)))
                drying = evaporation * 2.5e6 / (flow * c)
                oil = inlet - drying / 2
                total = conductance + loss_conductance
                final = (conductance * oil + loss_conductance * ambient) / total
                x = total * step / capacity
                mean_solid = final + (solid[i] - final) * (1 - math.exp(-x)) / x
                outlet = inlet - drying - conductance * (oil - mean_solid) / (flow * c)
                last, mean = mean, (inlet + outlet) / 2
                if abs(mean - last) < 1e-4:
                    break
            given = flow * (enthalpy(inlet) - enthalpy(outlet))
            kept = given - evaporation * 2.5e6 - loss_conductance * (mean_solid - ambient)
            solid[i] += kept * step / capacity
            energy += given * step
            density = 895.6 - 0.651 * mean
            speed = flow / (density * math.pi * BORE**2 / 4)
            drops[n] += friction(reynolds) * LENGTH / BORE * density * speed**2 / 2
            inlet = outlet
        outlets[n] = inlet
    return energy, solid, outlets, drops
