"""A signal that follows the working week."""

import re
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from tescli.arrays import Floats
from tescli.case.quantities import Hours
from tescli.case.schema import SomeEntries, Table
from tescli.case.signals import held
from tescli.errors import InputError, describe

DAY = 86400.0
WEEK = 7 * DAY
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def day_number(word: str) -> int:
    word = word.strip().casefold()
    for number, name in enumerate(_DAYS):
        if len(word) >= 3 and name.startswith(word):
            return number
    raise InputError(f'found {describe(word)}; expected days such as "Mon-Fri" or "Sat, Sun"')


def _day_numbers(text: str) -> set[int]:
    days: set[int] = set()
    for part in text.split(","):
        ends = [day_number(word) for word in re.split(r"-|–|\.\.| to ", part, maxsplit=1)]
        days.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return days


def _days(value: object) -> str:
    text = ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    _day_numbers(text)
    return text


def _one_day(value: object) -> str:
    return _DAYS[day_number(str(value))]


class Shift(Table):
    """A time of the week. Where shifts overlap, the later one in the list counts."""

    days: Annotated[str, PlainValidator(_days, json_schema_input_type=str | list[str])] = "Mon-Sun"
    """The days, as in `"Mon-Fri"` or `"Sat, Sun"`."""
    hours: Hours | None = None
    """The start and the end, as in `["6:00", "22:00"]`. An end before the start lies on the next
    day. Default: The whole day."""
    value: Any
    """The signal's value during the shift."""


class Week(Table):
    """A signal that follows the working week."""

    shifts: Annotated[tuple[Shift, ...], SomeEntries]
    otherwise: Any = None
    """The value outside the shifts. Temperatures and prices need it. Default: 0."""
    first_day: Annotated[str, PlainValidator(_one_day, json_schema_input_type=str)] | None = None
    """The weekday on which the run starts. Default: Monday, or in a heat plant the day on which its
    first dated file begins."""

    def points(self, values: list[float], otherwise: float) -> tuple[Floats, Floats]:
        """One week from the start of `first_day`. Where shifts overlap, the later one counts."""
        spans, first_day = [], day_number(self.first_day or "monday")
        for shift, value in zip(self.shifts, values, strict=True):
            first, last = shift.hours or (0.0, DAY)
            length = last - first if last > first else last + DAY - first
            for day in _day_numbers(shift.days):
                spans.append((((day - first_day) * DAY + first) % WEEK, length, value))
        ends = [time % WEEK for start, length, _ in spans for time in (start, start + length)]
        times = np.unique(np.round([0.0, *ends], 3) % WEEK)
        levels = np.full(len(times), otherwise)
        middles = (times + np.append(times[1:], WEEK)) / 2  # round-off blurs the ends
        for start, length, value in spans:
            levels[(middles - start) % WEEK < length] = value
        return held(times, levels, WEEK)
