"""Interpolation in a fluid table."""

from tescli.arrays import Floats
from tescli.kernels.compiler import inlined
from tescli.kernels.records import FluidTable


@inlined
def temperature_slot(fluid: FluidTable, temperature: float) -> tuple[int, float]:
    position = (temperature - fluid.first_temperature) * fluid.points_per_kelvin
    index = min(max(int(position), 0), len(fluid.enthalpy) - 2)
    return index, position - index


@inlined
def between(values: Floats, index: int, share: float) -> float:
    low: float = values[index]
    high: float = values[index + 1]
    return low + share * (high - low)


@inlined
def flow_slot(flows: Floats, flow: float) -> tuple[int, float]:
    low, high = 0, len(flows) - 1
    if flow <= flows[0] or high == 0:
        return 0, 0.0
    while high - low > 1:
        middle = (low + high) // 2
        if flows[middle] <= flow:
            low = middle
        else:
            high = middle
    return low, (flow - flows[low]) / (flows[high] - flows[low])


@inlined
def exchange_at(
    table: Floats, level: tuple[int, float], side: int, slot: tuple[int, float], quantity: int
) -> float:
    (row, blend), (index, share) = level, slot
    value: float = table[row, side, index, quantity]
    value += share * (table[row, side, index + 1, quantity] - value)
    if blend > 0.0:
        above: float = table[row + 1, side, index, quantity]
        above += share * (table[row + 1, side, index + 1, quantity] - above)
        value += blend * (above - value)
    return value


@inlined
def driven(values: Floats, step: int, column: int, share: float) -> float:
    """A drive's value at `share` of the way through a step."""
    start: float = values[step, 0, column]
    end: float = values[step, 1, column]
    return start + share * (end - start)
