"""Keys and values as people read them. A key's ending gives its unit."""

import calendar
import math
from dataclasses import dataclass

_Scales = tuple[tuple[float, str], ...]

# Each ending's units, smallest first, with their size in SI.
_UNITS: dict[str, _Scales] = {
    "_kg_s": ((1 / 3600, "kg/h"), (1 / 3.6, "t/h")),
    "_w_m2k": ((1, "W/(m² K)"),),
    "_j_m2k": ((1e3, "kJ/(m² K)"),),
    "_j_kgk": ((1, "J/(kg K)"),),
    "_j_kg": ((1e3, "kJ/kg"),),
    "_j_m2": ((3600, "Wh/m²"),),
    "_w_m2": ((1, "W/m²"),),
    "_w_mk": ((1, "W/(m K)"),),
    "_w_k": ((1, "W/K"),),
    "_m2": ((1, "m²"),),
    "_pa": ((1, "Pa"), (1e5, "bar")),
    "_kg": ((1, "kg"), (1e3, "t")),
    "_j": ((1, "J"), (1e3, "kJ"), (1e6, "MJ"), (1e9, "GJ")),
    "_w": ((1, "W"), (1e3, "kW"), (1e6, "MW")),
    "_s": ((1, "s"), (60, "min"), (3600, "h")),
    "_h": ((1, "h"),),
    "_m": ((1e-3, "mm"), (1, "m")),
    "_c": ((1, "°C"),),
    "_k": ((1, "K"),),
}
# The size from which a larger unit takes over, where that is not ten of it.
_FROM = {"bar": 100.0, "min": 120.0, "h": 3600.0, "m": 1.0}
_SHARES = ("efficiency", "fraction", "coverage", "capacity_used", "deviation", "share", "effect")
_WORDS = {"u value": "U-value", "kwh": "kWh", "iso 13786": "ISO 13786", "rmse": "RMSE"}


@dataclass(frozen=True)
class Display:
    size: float
    symbol: str

    def text(self, value: object) -> str:
        if value is None:
            return "–"
        if isinstance(value, bool):
            return "yes" if value else "no"
        if not isinstance(value, int | float):
            return str(value)
        if isinstance(value, int) and not self.symbol:
            return str(value)
        scaled = value / self.size
        digits = f"{scaled:z.1f}" if self.symbol in ("°C", "%") else number(scaled)
        return f"{digits} {self.symbol}".strip()


def number(value: float, digits: int = 4) -> str:
    """Significant digits, with no exponent at everyday sizes."""
    if 10 ** (digits - 1) <= abs(value) < 1e10:
        return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return f"{value + 0.0:.{digits}g}"


def _ending(key: str) -> str:
    return next((ending for ending in _UNITS if key.endswith(ending)), "")


def display(key: str, largest: float = 0.0) -> Display:
    """The unit that suits a key whose values reach `largest`."""
    if key.endswith(_SHARES):
        return Display(0.01, "%")
    scales = _UNITS.get(_ending(key), ((1, ""),))
    fitting = [scale for scale in scales if abs(largest) >= _FROM.get(scale[1], 10 * scale[0])]
    return Display(*(fitting or scales[:1])[-1])


def texts(key: str, values: list[object]) -> list[str]:
    """Values of one key, all in one unit."""
    if key == "month":
        return [calendar.month_abbr[value] for value in values if isinstance(value, int)]
    largest = max((abs(value) for value in values if isinstance(value, float)), default=0.0)
    return [display(key, largest).text(value) for value in values]


def text(key: str, value: object) -> str:
    return texts(key, [value])[0]


def label(key: str) -> str:
    words = key.removesuffix(_ending(key)).replace("_", " ").replace(".", ": ")
    for plain, spelt in _WORDS.items():
        words = words.replace(plain, spelt)
    return words
