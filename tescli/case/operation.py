"""The tables that say how any case runs: its start, phases, cycles, steps and probes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import PlainValidator

from tescli import units
from tescli.arrays import Floats
from tescli.case import quantities
from tescli.case.quantities import (
    Duration,
    PhaseDuration,
    Temperature,
    TemperatureDifference,
)
from tescli.case.schema import (
    Count,
    Key,
    Label,
    Problem,
    Table,
    walk,
)
from tescli.case.signals import Signal
from tescli.errors import InputError, describe


def _profile(value: object) -> object:
    if not isinstance(value, list | tuple):
        return quantities.TEMPERATURE.parse(value)
    if not value:
        raise InputError("is empty; expected a temperature, or a list of evenly spaced ones")
    return tuple(map(quantities.TEMPERATURE.parse, value))


def _cycles(value: object) -> object:
    if isinstance(value, str) and value.strip().casefold() == "steady":
        return "steady"
    if type(value) is int and 1 <= value <= 10**9:
        return value
    raise InputError(f'found {describe(value)}; expected a whole number from 1, or "steady"')


class Initial(Table):
    """The state at the start of the run."""

    temperature: Annotated[
        Any, PlainValidator(_profile, json_schema_input_type=float | str | list[float | str])
    ]
    """One value, or a list of evenly spaced values from the inlet or from the outer surface."""

    def at(self, shares: Floats) -> Floats:
        """Temperatures at these shares of the way from the inlet or the outer surface."""
        given = np.atleast_1d(self.temperature)
        return np.asarray(np.interp(shares, np.linspace(0, 1, len(given)), given))


class Schedule(Table):
    """How often the phases repeat."""

    cycles: Annotated[Any, PlainValidator(_cycles, json_schema_input_type=int | str)] = 1
    """The number of cycles, or `"steady"` to repeat until the state stops changing."""
    period: Duration | None = None
    """The length of each cycle. The last phase is cut short to fit, so give it time to spare.
    Default: The sum of the phases."""
    max_cycles: Count = 200
    """The number of cycles after which `"steady"` gives up, with a warning."""
    tolerance: TemperatureDifference = 0.01
    """How much any cell may still have to change in a cycle that counts as steady."""

    @property
    def most_cycles(self) -> int:
        return self.max_cycles if self.cycles == "steady" else int(self.cycles)

    def idle_keys(self) -> Iterator[Problem]:
        if self.cycles != "steady":
            yield from self.idle('without cycles = "steady"', "max_cycles")


_StepTolerance = Annotated[float, quantities.Quantity(units.FRACTION, 1e-6, 1)]


class Solver(Table):
    """The resolution in time."""

    time_step: Duration | None = None
    """The longest time step. Default: 1 h where steps follow their error, 10 min in a heat plant,
    and otherwise chosen from the case."""


class AdaptiveSolver(Solver):
    """The resolution of a solver whose steps follow their error."""

    step_tolerance: _StepTolerance = 0.002
    """The error allowed in one step, as a share of the span of the temperatures. Default: 0.2 %, or
    0.05 % in a packed bed."""


class Output(Table):
    """The rows of the time series."""

    interval: Duration | None = None
    """The time between two rows. Default: 60 s, or a longer `time_step`; 10 min for walls and air
    stores that run for over ten days, and for sections whose phases all last 6 h or more; 1 h in a
    heat plant."""


@dataclass(frozen=True)
class Rule:
    """A phase ends when `sign * (value - threshold)` reaches 0."""

    key: str
    quantity: str
    sign: int
    threshold: float


class Until(Table):
    """Rules that end a phase early. The first one to hold ends it."""

    outlet_above: Temperature | None = None
    """Ends the phase when the outlet rises above this temperature."""
    outlet_below: Temperature | None = None
    """Ends the phase when the outlet falls below this temperature."""
    mean_above: Temperature | None = None
    """Ends the phase when the mean temperature rises above this."""
    mean_below: Temperature | None = None
    """Ends the phase when the mean temperature falls below this."""
    probe: Label | None = None
    """The name of the probe that `above` and `below` refer to."""
    above: Temperature | None = None
    """Ends the phase when that probe rises above this temperature."""
    below: Temperature | None = None
    """Ends the phase when that probe falls below this temperature."""

    QUANTITIES: ClassVar = {"outlet": "outlet_temperature", "mean": "mean_temperature"}

    @property
    def rules(self) -> list[Rule]:
        rules = []
        for key, threshold in self.__dict__.items():
            if key != "probe" and threshold is not None:
                subject, _, side = key.rpartition("_")
                quantity = self.QUANTITIES[subject] if subject else self.probe or ""
                rules.append(Rule(key, quantity, 1 if side == "above" else -1, threshold))
        return rules

    def problems(self) -> Iterator[Problem]:
        yield from self.needs("above", "probe")
        yield from self.needs("below", "probe")
        if self.probe and self.above is None and self.below is None:
            yield ("probe",), "needs above or below"
        elif not self.rules:
            yield (), "has no rule; give one such as outlet_above or mean_below"


class Phase(Table):
    """One stretch of operation. The phases run in the order in which they are listed."""

    name: Label | None = None
    """The phase's name in the results. Default: "phase 1" and so on."""
    duration: PhaseDuration
    """How long the phase lasts. With `until`, it is the longest that the phase may last."""
    until: Until | None = None

    def problems(self) -> Iterator[Problem]:
        return short_files(self, self.duration)

    @property
    def is_duty(self) -> bool:
        """Whether it is meant to last its whole duration, so that a rule only marks a failure."""
        return False


def short_files(table: Table | Signal, duration: float, key: Key = ()) -> Iterator[Problem]:
    """Logs that end before their phase does. Those on the run's clock are checked by the driver."""
    for place, node in walk(table, key):
        if not isinstance(node, Signal) or node.follows_run_clock or node.file_end is None:
            continue
        if node.file_end < duration * (1 - 1e-9):
            covers = f"{node.spec['file']} covers {node.file_end:g} s"
            remedy = "shorten the phase or extend the file"
            if "(assumed)" in (node.understood or {})["time_unit"]:
                remedy = f'if its time is not in seconds, set time_unit, such as "h"; else {remedy}'
            yield place, f"{covers} of a {duration:g} s phase; {remedy}"


class Probe(Table):
    """A thermocouple."""

    name: Label
    """The probe's name. It adds the column `NAME_temperature_c` to the results."""

    @property
    def stem(self) -> str:
        """Its name as it stands in keys."""
        return column_stem(self.name)


def column_stem(name: str) -> str:
    return "_".join(name.lower().split())
