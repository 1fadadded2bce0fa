"""The one table of dimensions, for input and output.

Inside `tes` values are SI, with temperatures in °C, angles in degrees, and prices and emissions
per kWh.
"""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from typing import TypeVar

from tescli.arrays import Floats
from tescli.errors import InputError, describe

ABSOLUTE_ZERO = -273.15

_Value = TypeVar("_Value", float, Floats)


@dataclass(frozen=True)
class Unit:
    symbol: str
    scale: float
    offset: float = 0.0

    def to_si(self, value: _Value) -> _Value:
        return value * self.scale + self.offset


_NEGATIVE_POWER = re.compile(r"(°?[^\W\d_]+)\^?[-−]([123])(?!\d)")


def _plain(spelling: str) -> str:
    """One form for `W/(m² K)`, `W/m^2/K`, `W/m2·°C`, `W m-2 K-1` and the like."""
    text = unicodedata.normalize("NFKC", spelling.replace("º", "°").replace("˚", "°"))
    text = re.sub(r"(?i)^deg(?:rees?)?[ ._]*(?=[CFK])", "°", text.strip())
    if negative := _NEGATIVE_POWER.findall(text):
        powers = (f"/{symbol}{power.removeprefix('1')}" for symbol, power in negative)
        text = _NEGATIVE_POWER.sub("", text) + "".join(powers)
    # Per kelvin and gram is no kilogram.
    text = re.sub(r"/\(?(?:K|°C)[\s·⋅*./]+g\b", "/gK", text)
    text = re.sub(r"[\s·⋅*.^()]|-(?=[A-Za-z°])", "", text)
    above, slash, below = text.partition("/")
    return (
        above + slash + re.sub(r"(°|deg)F", "F", re.sub(r"(°|deg)C", "K", below.replace("/", "")))
    )


# Written in another case these could be milli rather than mega.
_CASE_MATTERS = {"MW", "MJ", "MPa", "MWh", "MJ/kg"}
_CURRENCY = re.compile(r"^\s*(?:[€$£¥]|[A-Z]{3}|(?i:eur|euros?|usd|gbp|chf))\s*(?=/|per |$)")


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity. The first of its units is that of a bare number."""

    name: str
    units: tuple[Unit, ...] = field(compare=False, repr=False)
    spellings: dict[str, Unit] = field(compare=False, repr=False)
    ending: str = ""  # of the keys and columns that hold it
    # The units to print it in, smallest first, each with the size from which it is used.
    shown: tuple[tuple[Unit, float], ...] = field(default=(), compare=False, repr=False)
    beside: tuple[tuple[Unit, float], ...] = field(default=(), compare=False, repr=False)

    def second_unit_for(self, largest: float) -> Unit | None:
        """The unit in which to repeat those values, as kWh beside joules."""
        fitting = [unit for unit, least in self.beside if abs(largest) >= least]
        return fitting[-1] if fitting else None

    def unit_for(self, largest: float) -> Unit:
        """The unit in which to print values that reach `largest`."""
        fitting = [unit for unit, least in self.shown if abs(largest) >= least]
        return fitting[-1] if fitting else self.units[0]

    @property
    def of_difference(self) -> "Dimension":
        """The dimension of the difference between two such values."""
        return TEMPERATURE_DIFFERENCE if self == TEMPERATURE else self

    def find(self, spelling: str) -> Unit | None:
        is_price = self.name.startswith("price")
        plain = _plain(_CURRENCY.sub("", spelling) if is_price else spelling)
        found = self.spellings.get(plain) or self.spellings.get(plain.casefold())
        # Case format 1 reads a price as a fraction too.
        return found or (FRACTION.find(spelling) if is_price and self != PRICE else None)

    @property
    def described(self) -> str:
        return ("an " if self.name[0] in "aeiou" else "a ") + self.name

    @property
    def expected(self) -> str:
        symbols = ", ".join(unit.symbol for unit in self.units if unit.symbol)
        return f"expected {self.described} ({symbols or 'a bare number'})"


DIMENSIONS: list[Dimension] = []


def _dimension(
    name: str,
    table: dict[str, float | tuple[float, float]],
    ending: str = "",
    shown: dict[str, float] | None = None,
    beside: dict[str, float] | None = None,
) -> Dimension:
    """Keys hold a unit's symbol and its other spellings, split by `|`."""
    units, spellings = [], {}
    for names, factor in table.items():
        unit = Unit(names.split("|")[0], *(factor if isinstance(factor, tuple) else (factor,)))
        units.append(unit)
        for plain in map(_plain, names.split("|")):
            spellings[plain if plain in _CASE_MATTERS else plain.casefold()] = unit
    by_symbol = {unit.symbol: unit for unit in units}
    printed, repeated = (
        tuple((by_symbol[symbol], least) for symbol, least in (each or {}).items())
        for each in (shown, beside)
    )
    DIMENSIONS.append(Dimension(name, tuple(units), spellings, ending, printed, repeated))
    return DIMENSIONS[-1]


_POUND, _INCH, _HOUR = 0.45359237, 0.0254, 3600.0
_FOOT, _BTU, _GALLON = 12 * _INCH, 1055.05585262, 231 * _INCH**3

TEMPERATURE = _dimension(
    "temperature",
    {
        "°C|C|celsius|°celsius|oC": 1,
        "K|°K|kelvin": (1, ABSOLUTE_ZERO),
        "°F|F|fahrenheit|°fahrenheit|oF": (5 / 9, -160 / 9),
    },
    "_c",
)
TEMPERATURE_DIFFERENCE = _dimension(
    "temperature difference", {"K|kelvin": 1, "°C|C": 1, "°F|F": 5 / 9}, "_k"
)
TIME = _dimension(
    "time",
    {
        "s|sec|secs|second|seconds": 1,
        "ms|msec|milliseconds": 1e-3,
        "min|mins|minute|minutes": 60,
        "h|hr|hrs|hour|hours": _HOUR,
        "d|day|days": 24 * _HOUR,
        "week|weeks": 7 * 24 * _HOUR,
        "year|years|yr": 365 * 24 * _HOUR,
    },
    "_s",
    {"min": 120, "h": _HOUR},
)
LENGTH = _dimension(
    "length",
    {"m": 1, "cm": 1e-2, "mm": 1e-3, "µm|um": 1e-6, "in|inch": _INCH, "ft": _FOOT},
    "_m",
    {"mm": 0, "m": 1},
)
AREA = _dimension("area", {"m²": 1, "cm²": 1e-4, "mm²": 1e-6}, "_m2")
VOLUME = _dimension("volume", {"m³": 1, "L": 1e-3, "mL": 1e-6}, "_m3")
MASS = _dimension(
    "mass", {"kg": 1, "g": 1e-3, "mg": 1e-6, "t": 1e3, "lb": _POUND}, "_kg", {"t": 1e4}
)
MASS_FLOW = _dimension(
    "mass flow",
    {
        "kg/s|kg/sec": 1,
        "kg/h|kg/hr": 1 / _HOUR,
        "t/h|t/hr": 1e3 / _HOUR,
        "g/s|g/sec": 1e-3,
        "kg/min": 1 / 60,
        "lb/h|lb/hr": _POUND / _HOUR,
        "lb/min": _POUND / 60,
        "lb/s": _POUND,
    },
    "_kg_s",
    {"kg/h": 0, "t/h": 1e4 / _HOUR},
)
VOLUME_FLOW = _dimension(
    "volume flow",
    {
        "m³/s": 1,
        "m³/h": 1 / _HOUR,
        "L/s": 1e-3,
        "L/min|lpm": 1e-3 / 60,
        "L/h": 1e-3 / _HOUR,
        "gal/min|gpm": _GALLON / 60,
    },
    "_m3_s",
)
SPEED = _dimension("speed", {"m/s": 1, "km/h": 1e3 / _HOUR}, "_m_s")
PRESSURE = _dimension(
    "pressure",
    {
        "Pa": 1,
        "kPa": 1e3,
        "MPa": 1e6,
        "bar": 1e5,
        "mbar|hPa": 100,
        "atm": 101325,
        "psi": _POUND * 9.80665 / _INCH**2,
    },
    "_pa",
    {"bar": 100},
)
POWER = _dimension(
    "power",
    {"W": 1, "kW": 1e3, "MW": 1e6, "Btu/h|Btu/hr": _BTU / _HOUR},
    "_w",
    {"kW": 1e4, "MW": 1e7},
)
ENERGY = _dimension(
    "energy",
    {"J": 1, "kJ": 1e3, "MJ": 1e6, "GJ": 1e9, "Wh": _HOUR, "kWh": 3.6e6, "MWh": 3.6e9},
    "_j",
    {"kJ": 1e4, "MJ": 1e7, "GJ": 1e10},
    {"Wh": 0, "kWh": 3.6e6, "MWh": 3.6e9},
)
SPECIFIC_ENERGY = _dimension(
    "specific energy",
    {"J/kg": 1, "kJ/kg|J/g": 1e3, "MJ/kg": 1e6, "Wh/kg": _HOUR, "Btu/lb|Btu/lbm": _BTU / _POUND},
    "_j_kg",
    {"kJ/kg": 0},
)
SPECIFIC_HEAT = _dimension(
    "specific heat",
    {
        "J/(kg K)|J/(K kg)": 1,
        "kJ/(kg K)|kJ/(K kg)|J/(g K)": 1e3,
        "Btu/(lb °F)|Btu/(lbm °F)|Btu/(°F lb)": 1.8 * _BTU / _POUND,
    },
    "_j_kgk",
)
DENSITY = _dimension(
    "density", {"kg/m³": 1, "g/cm³|kg/L|kg/dm³|t/m³": 1e3, "lb/ft³|lbm/ft³": _POUND / _FOOT**3}
)
CONDUCTIVITY = _dimension(
    "conductivity",
    {
        "W/(m K)|W/(K m)": 1,
        "Btu/(h ft °F)|Btu/(hr ft °F)|Btu/(ft h °F)|Btu/(ft hr °F)": 1.8 * _BTU / _HOUR / _FOOT,
    },
    "_w_mk",
)
VISCOSITY = _dimension(
    "viscosity",
    {
        "Pa s|kg/(m s)": 1,
        "mPa s|cP": 1e-3,
        "µPa s|uPa s": 1e-6,
        "lb/(ft h)|lb/(ft hr)|lb/(h ft)|lb/(hr ft)": _POUND / _FOOT / _HOUR,
    },
)
# Known only so that it can be told from a dynamic viscosity.
_dimension("kinematic viscosity", {"m²/s": 1, "mm²/s|cSt": 1e-6})
EXPANSION = _dimension("thermal expansion", {"1/K|/K": 1})
FILM_COEFFICIENT = _dimension(
    "heat transfer coefficient", {"W/(m² K)": 1, "kW/(m² K)": 1e3}, "_w_m2k"
)
AREA_RESISTANCE = _dimension("thermal resistance of an area", {"m² K/W|K m²/W": 1})
HEAT_FLUX = _dimension("heat flux", {"W/m²": 1, "kW/m²": 1e3}, "_w_m2")
POWER_DENSITY = _dimension("power per volume", {"W/m³": 1, "kW/m³": 1e3})
CONDUCTANCE = _dimension("conductance", {"W/K": 1, "kW/K": 1e3}, "_w_k")
HEAT_CAPACITY = _dimension("heat capacity", {"J/K": 1, "kJ/K": 1e3})
ANGLE = _dimension("angle", {"°|deg|degree|degrees": 1, "rad": 180 / math.pi})
FRACTION = _dimension("fraction", {"|-|1": 1, "%|pct|percent": 1e-2}, "", {"%": 0})
NUMBER = _dimension("number", {"": 1, "%": 1e-2})
HOURS = _dimension(
    "number of hours", {"h|hr|hour|hours": 1, "s": 1 / _HOUR, "min": 1 / 60, "d|day|days": 24}, "_h"
)
AREAL_HEAT = _dimension(
    "heat per area", {"J/m²": 1, "kJ/m²": 1e3, "Wh/m²": _HOUR}, "_j_m2", {"Wh/m²": 0}
)
AREAL_HEAT_CAPACITY = _dimension(
    "heat capacity per area", {"J/(m² K)": 1, "kJ/(m² K)": 1e3}, "_j_m2k", {"kJ/(m² K)": 0}
)
# Prices are in the user's currency, whose sign or code may stand in front of the unit.
PRICE = _dimension(
    "price",
    {
        "/kWh|per kWh": 1,
        "/MWh|per MWh": 1e-3,
        "/GJ|per GJ": 3.6e-3,
        "ct/kWh|cent/kWh|c/kWh|p/kWh|%": 1e-2,
    },
    "_per_kwh",
    {"/MWh": 0},
)
MONEY = _dimension("price of one item", {"": 1})
LENGTH_PRICE = _dimension("price of a length", {"/m|per m": 1})
AREA_PRICE = _dimension("price of an area", {"/m²|per m²": 1})
VOLUME_PRICE = _dimension("price of a volume", {"/m³|per m³": 1, "/L|per L": 1e3})
MASS_PRICE = _dimension("price of a mass", {"/kg|per kg": 1, "/t|per t": 1e-3})
CARBON_PRICE = _dimension("price of CO₂", {"/t|per t": 1, "/kg|per kg": 1e3})
POWER_PRICE = _dimension("price of a power", {"/kW|per kW": 1, "/MW|per MW": 1e-3})
EMISSION = _dimension(
    "emission factor", {"kg/kWh|t/MWh": 1, "g/kWh|kg/MWh": 1e-3, "kg/GJ|t/TJ": 3.6e-3}, "_kg_kwh"
)
# Of a calorimeter. Its milliwatts are no unit of power, where "mw" would too easily mean MW.
HEAT_FLOW = _dimension("heat flow", {"W": 1, "mW": 1e-3, "µW|uW": 1e-6}, "", {"mW": 0})
SPECIFIC_HEAT_FLOW = _dimension(
    "heat flow per mass", {"W/kg|mW/g": 1, "W/g|mW/mg": 1e3}, "", {"W/g": 0}
)
HEATING_RATE = _dimension(
    "heating rate", {"K/s|°C/s": 1, "K/min|°C/min|C/min": 1 / 60, "K/h|°C/h": 1 / _HOUR}
)
YEARS = _dimension("number of years", {"years|year|yr": 1}, "_years")


# In a header, "Temp./°C" is no expansion, and the OUT of "T_OUT" is no currency.
_ONLY_IN_KEYS = (EXPANSION, *(each for each in DIMENSIONS if each.name.startswith("price of")))
_TOLD_BY_UNIT = [each for each in DIMENSIONS if each not in _ONLY_IN_KEYS]


def dimension_of(spelling: str) -> Dimension | None:
    """The first dimension that has this unit."""
    return next((dimension for dimension in _TOLD_BY_UNIT if dimension.find(spelling)), None)


class OtherQuantityError(InputError):
    """A unit of another `dimension`, or of none that is known."""

    dimension: Dimension | None = None

    def reworded(self, problem: str) -> "OtherQuantityError":
        error = OtherQuantityError(problem)
        error.dimension = self.dimension
        return error


def find_unit(spelling: str, dimension: Dimension, shown: str | None = None) -> Unit:
    """The unit, or an error that quotes `shown` and lists what would do."""
    if unit := dimension.find(spelling):
        return unit
    other = dimension_of(spelling)
    found = f"is {other.described}" if other else "has an unknown unit"
    error = OtherQuantityError(f'"{shown or spelling}" {found}; {dimension.expected}')
    error.dimension = other
    raise error


_QUANTITY = re.compile(r"\s*([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)(.*)", re.DOTALL)


def parse_quantity(value: object, dimension: Dimension) -> float:
    """A bare number, or text such as "500 kg/h", in SI."""
    if isinstance(value, str):
        number = _parse_text(value, dimension)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        number = float(value) if abs(value) < 1e300 else math.inf
    else:
        raise InputError(f"found {describe(value)}; {dimension.expected}")
    if not math.isfinite(number):
        raise InputError(f"{describe(value)} is not a finite number; {dimension.expected}")
    return number


def _parse_text(text: str, dimension: Dimension) -> float:
    match = _QUANTITY.fullmatch(text.replace("−", "-"))
    if not match:
        raise InputError(f"{describe(text)} does not start with a number; {dimension.expected}")
    number, spelling = float(match[1]), match[2].strip()
    if re.match(r"[,.']?[0-9]", spelling) and not (
        match[2][0] == " " and spelling.startswith("1/")
    ):
        raise InputError(
            f"{describe(text)} is ambiguous; use a decimal point and no thousands separator"
        )
    return find_unit(spelling, dimension, text[:60]).to_si(number) if spelling else number
