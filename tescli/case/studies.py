"""The tables that set up studies: [sweep], [cost] and [fit]."""

import re
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal

from pydantic import Field, PlainSerializer, PlainValidator

from tescli import units
from tescli.case.overrides import parse_value, split_assignment, split_values
from tescli.case.quantities import Fraction, PhaseDuration, Pressure, Quantity, Temperature
from tescli.case.schema import AnyCase, Count, Label, Problem, Switch, Table
from tescli.errors import InputError, describe
from tescli.limits import CANDIDATES


def _whole_numbers(value: object) -> tuple[int, ...]:
    """From 4, "1..8", "1,2,4", "10..100:10", a list or a range."""
    parts = value if isinstance(value, list | tuple | range) else str(value).split(",")
    numbers: set[int] = set()
    for part in parts:
        match = re.fullmatch(
            r"\s*(\d{1,9})\s*(?:\.\.\s*(\d{1,9})\s*(?::([1-9]\d{0,8}))?)?", str(part)
        )
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not match or not 1 <= first <= last:
            raise InputError(f'found {describe(value)}; expected whole numbers from 1, as "1..8"')
        span = range(first, last + 1, int(match[3] or 1))
        CANDIDATES.check(len(numbers) + len(span), "", "narrow the range")
        numbers.update(span)
    if not numbers:
        raise InputError('is empty; expected whole numbers from 1, as "1..8"')
    return tuple(sorted(numbers))


def _written_numbers(numbers: tuple[int, ...]) -> object:
    unbroken = numbers[-1] - numbers[0] + 1 == len(numbers)
    return f"{numbers[0]}..{numbers[-1]}" if unbroken else list(numbers)


def by_key_path(value: object, prefix: str = "") -> dict[str, object]:
    """From a table (dotted keys nest in TOML) or from "key.path=text" entries."""
    if isinstance(value, str):
        value = [value]
    if isinstance(value, list | tuple) and all(isinstance(entry, str) for entry in value):
        pairs = list(map(split_assignment, value))
        if len(dict(pairs)) < len(pairs):
            raise InputError("a key is given twice; give all of its values at once")
        return dict(pairs)
    if not isinstance(value, dict):
        raise InputError(f"found {describe(value)}; expected a table of key paths")
    flat: dict[str, object] = {}
    for key, entry in value.items():
        nested = isinstance(entry, dict)
        flat |= by_key_path(entry, f"{prefix}{key}.") if nested else {prefix + key: entry}
    return flat


def _sharing_unit(values: Sequence[object]) -> list[object]:
    """In "10..20 mm" and "10,15,20 mm", the last unit is that of every bare number."""
    unit = re.fullmatch(r"[-+.0-9]+(?:[eE][-+]?[0-9]+)?\s*([^\d\s.].*)", str(values[-1]))
    shares = unit and isinstance(values[-1], str)
    return [f"{v} {unit[1]}" if unit and shares and type(v) in (int, float) else v for v in values]


def parse_choices(value: object) -> dict[str, list[object]]:
    choices = {}
    for key, entry in by_key_path(value).items():
        values = _sharing_unit(split_values(entry)) if isinstance(entry, str) else entry
        if not isinstance(values, list | tuple) or not values:
            raise InputError(f"{key}: found {describe(entry)}; expected a list of values")
        choices[key] = list(values)
    return choices


def parse_ranges(value: object) -> dict[str, list[object]]:
    ranges = {}
    for key, entry in by_key_path(value).items():
        ends = [parse_value(end) for end in entry.split("..")] if isinstance(entry, str) else entry
        if not isinstance(ends, list | tuple) or len(ends) != 2:
            raise InputError(f'{key}: found {describe(entry)}; expected a range, as "1.5..3"')
        ranges[key] = _sharing_unit(ends) if isinstance(entry, str) else list(ends)
    return ranges


_Numbers = Annotated[
    tuple[int, ...],
    PlainValidator(_whole_numbers, json_schema_input_type=int | str | list[int]),
    PlainSerializer(_written_numbers),
]
_ByKey = dict[str, Any] | list[str] | str
_Choices = Annotated[
    dict[str, list[Any]], PlainValidator(parse_choices, json_schema_input_type=_ByKey)
]
_Ranges = Annotated[
    dict[str, list[Any]], PlainValidator(parse_ranges, json_schema_input_type=_ByKey)
]


def price(dimension: units.Dimension) -> Quantity:
    return Quantity(dimension, 0, 1e12)


_Sum = Annotated[float, price(units.MONEY)]
_VolumePrice = Annotated[float, price(units.VOLUME_PRICE)]
_EnergyPrice = Annotated[float, price(units.PRICE)]
YearlyShare = Annotated[float, Quantity(units.FRACTION, 0, 1, usual=(0, 0.4))]

USUAL_PRESSURE_LIMIT = 5e5  # Pa

Objective = Literal["modules", "energy", "cost", "levelised-cost"]


class Duty(Table):
    """What a plant must deliver."""

    power: Annotated[float, Quantity(units.POWER, 1e-3, 1e11, usual=(300, 1e11))]
    """The power to deliver."""
    duration: PhaseDuration
    """How long to deliver it."""
    above: Temperature
    """The lowest outlet temperature that is of use."""


class Sweep(Table):
    """The options of `tes sweep` and `tes size`. An option on the command line replaces its key."""

    parallel: _Numbers | None = None
    """The numbers of branches to try, as in `"1..8"`, `"2,4,8"` or `"10..100:10"`. Default:
    `"1..8"`."""
    series: _Numbers | None = None
    """The numbers of modules in a branch to try. Default: `"1..400"`."""
    max_pressure_drop: Pressure = USUAL_PRESSURE_LIMIT
    """The highest pressure drop along one branch. Default: 5 bar; for a gas, `tes size` takes a
    tenth of its pressure."""
    tolerance: Fraction = 0.005
    """Layouts whose energy lies within this share of the highest count as equally good."""
    as_published: Switch = False
    """Whether to choose the layout by the rules of the published ENEA study."""
    vary: _Choices = Field(default_factory=dict)
    """Key paths, each with the values to try. Every combination is tried."""
    constraints: tuple[Label, ...] = ()
    """Limits on figures. Each is a figure, one of `<`, `<=`, `>` and `>=`, and a quantity."""
    objective: Annotated[Objective, AnyCase] | None = None
    """Chooses by the fewest modules, the most energy, the lowest capital cost or the lowest
    levelised cost. Default: The fewest modules within `tolerance` of the most energy."""
    minimise: Label | None = None
    """A figure whose lowest value wins, in place of `objective`."""
    maximise: Label | None = None
    """A figure whose highest value wins, in place of `objective`."""
    deliver: Duty | None = None
    uncertain: _Ranges = Field(default_factory=dict)
    """Key paths, each with the range from which its values are drawn."""
    samples: Count = 128
    """How many samples to draw. The number is rounded up to a power of two."""
    seed: Annotated[int, Field(strict=True, ge=0, le=2**32)] = 0
    """The seed of the Sobol sample."""
    figure: Label | None = None
    """The figure by which the uncertain inputs are ranked. Default: The main figure of the kind."""
    jobs: Annotated[int, Field(strict=True, ge=1, le=1024)] | None = None
    """The number of processes. Default: One for each core."""
    scheduler: Label | None = None
    """The address of a dask.distributed scheduler that runs the study."""

    def problems(self) -> Iterator[Problem]:
        yield from self.one_of("objective", "minimise", "maximise", required=False)
        if self.uncertain and (self.vary or self.deliver):
            yield ("uncertain",), "studies one design; run it without vary and deliver"

    def idle_keys(self) -> Iterator[Problem]:
        if self.uncertain:
            yield from self.idle(
                "with uncertain, which studies the case's own design",
                *("constraints", "objective", "minimise", "maximise", "as_published"),
                *("parallel", "series", "max_pressure_drop", "tolerance"),
            )
        else:
            if self.objective or self.minimise or self.maximise or self.deliver:
                yield from self.idle("with an objective or a duty", "tolerance")
            yield from self.idle("without uncertain", "samples", "seed", "figure")
        if self.scheduler:
            yield from self.idle("with a scheduler, whose workers set the pace", "jobs")


class Cost(Table):
    """The prices of a store, in your own currency. The defaults are assumptions."""

    currency: Label | None = None
    """A label for the results. Nothing is converted."""
    concrete: _VolumePrice = 0.0
    """The price of the storage material, or of a bed's particles."""
    tube: Annotated[float, price(units.LENGTH_PRICE)] = 0.0
    """The price of the tube."""
    insulation: _VolumePrice = 0.0
    """The price of the insulation."""
    fluid: _VolumePrice = 0.0
    """The price of the fluid that stands within the store."""
    pcm: Annotated[float, price(units.MASS_PRICE)] = 0.0
    """The price of `module.pcm`, or of particles of pure PCM."""
    module: _Sum = 0.0
    """A further price for each module, or for each tank with its shells."""
    fixed: _Sum = 0.0
    """A further price for the whole store."""
    electricity: _EnergyPrice = 0.0
    """The price of electricity for the pump."""
    heat: _EnergyPrice | None = None
    """The price of the heat that charges the store. Default: Left out, with a note."""
    life: Annotated[float, Quantity(units.TIME, 86400, 1e11, usual=(3e7, 1e10))] = (
        25 * 365 * 86400.0
    )
    """The time over which the capital is repaid. Default: 25 years."""
    discount_rate: YearlyShare = 0.05
    """The yearly rate of interest."""
    cycles_per_year: Annotated[float, Quantity(units.FRACTION, 1e-3, 1e6)] = 365.0
    """How often the cycle runs in a year. No more are counted than fit in a year."""
    pump_efficiency: Annotated[float, Quantity(units.FRACTION, 0.01, 1)] = 0.7
    """The pump's work on the fluid, divided by its electricity."""

    @property
    def has_capital(self) -> bool:
        return any(
            (
                self.concrete,
                self.tube,
                self.insulation,
                self.fluid,
                self.pcm,
                self.module,
                self.fixed,
            )
        )

    def idle_keys(self) -> Iterator[Problem]:
        if not self.electricity:
            yield from self.idle("without a price for electricity", "pump_efficiency")
        if not self.has_capital:
            reason = "without a price for the plant, which leaves no capital to repay"
            yield from self.idle(reason, "life", "discount_rate", "cycles_per_year")


HeatCapacityMethod = Literal["theoretical", "simple", "numerical-simple", "inverse"]


class HeatCapacityTest(Table):
    """How to identify c(T) from a heat-flux test."""

    method: Annotated[HeatCapacityMethod, AnyCase] = "inverse"
    """One of the four methods of Pomianowski (2013)."""
    segment: Annotated[float, Quantity(units.TEMPERATURE_DIFFERENCE, 0.01, 100)] = 0.5
    """The width of each piece of the curve."""
    upper_bound: Annotated[float, Quantity(units.SPECIFIC_HEAT, 100, 1e7)] = 20e3
    """The highest specific heat that the fit may give."""

    def idle_keys(self) -> Iterator[Problem]:
        if self.method in ("theoretical", "simple"):
            yield from self.idle(
                f"with the {self.method} method, which fits nothing", "upper_bound"
            )


class Fit(Table):
    """What `tes fit` estimates."""

    parameters: _Ranges = Field(default_factory=dict)
    """Key paths, each with its range, as in `"materials.my-mix.conductivity" = "0.5..4"`."""
    heat_capacity: HeatCapacityTest | None = None

    def idle_keys(self) -> Iterator[Problem]:
        if self.parameters and self.heat_capacity:
            yield ("parameters",), "has no effect with heat_capacity, which is a fit of its own"
