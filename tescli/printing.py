"""Figures as people read them."""

import calendar
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from tescli.figures import MONTH, Figure, Value
from tescli.units import MONEY, TIME, Dimension, Unit

_ROUND_OFF = 1e-9  # of the largest value beside it
_LEAST_SHOWN = 5e-7  # in the unit that it is shown in


def number(value: float, digits: int = 4) -> str:
    """Significant digits, with no exponent at everyday sizes."""
    if 10 ** (digits - 1) <= abs(value) < 1e10:
        return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return f"{value + 0.0:.{digits}g}"


def largest(values: Iterable[Value]) -> float:
    return max((abs(value) for value in values if isinstance(value, int | float)), default=0.0)


def in_unit(value: Value, unit: Unit | None, scale: float = 0.0) -> str:
    """A value that is round-off beside `scale` prints as 0."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str) or unit is None or (isinstance(value, int) and not unit.symbol):
        return str(value)
    scaled = value / unit.scale
    if abs(value) <= _ROUND_OFF * scale or abs(scaled) < _LEAST_SHOWN:
        scaled = 0.0
    digits = f"{scaled:z.1f}" if unit.symbol in ("°C", "%") else number(scaled)
    return f"{digits} {unit.symbol}".strip()


def quantities(
    dimension: Dimension | None, values: Sequence[Value], scale: float = 0.0
) -> list[str]:
    """Values of one dimension, all in the unit that suits them and others as large as `scale`."""
    most = max(largest(values), scale)
    unit = dimension.unit_for(most) if dimension else None
    cells = [in_unit(value, unit, most) for value in values]
    if second := dimension and dimension.second_unit_for(most):
        return [
            f"{cell} ({in_unit(value, second, most)})"
            if isinstance(value, int | float) and not cell.startswith("0 ")
            else cell
            for cell, value in zip(cells, values, strict=True)
        ]
    return cells


def quantity(dimension: Dimension | None, value: Value) -> str:
    return quantities(dimension, [value])[0]


def texts(figure: Figure, values: Sequence[Value], scale: float = 0.0) -> list[str]:
    if figure == MONTH:
        return [calendar.month_abbr[int(value or 0)] for value in values]
    return quantities(figure.dimension, values, scale)


def brief(dimension: Dimension, value: float) -> str:
    """In one unit, as a sentence has it. An energy is in kWh or MWh."""
    return in_unit(value, dimension.second_unit_for(value) or dimension.unit_for(value))


def money(amount: float, currency: str | None = None) -> str:
    return f"{number(amount)} {currency or ''}".strip()


def per_run(duration: float) -> str:
    """The words that follow what a run of this length saves."""
    return "a year" if math.isclose(duration, 365 * 86400) else f"in {brief(TIME, duration)}"


@dataclass(frozen=True)
class Answer:
    """What a reader should learn first: a few sentences, and a few figures by their labels."""

    sentences: list[str]
    headlines: dict[str, str] = field(default_factory=dict)


def headlines(
    *figures: tuple[str, Dimension, Value], currency: str | None = None
) -> dict[str, str]:
    """Those of the figures that have a number."""
    return {
        label: money(value, currency) if dimension is MONEY else brief(dimension, value)
        for label, dimension, value in figures
        if isinstance(value, int | float)
    }
