"""Times that are spread over columns of numbers, such as Year, Month, Day and Hour."""

from collections.abc import Sequence

import numpy as np

from tescli.arrays import Floats
from tescli.datafiles.tables.headings import fold
from tescli.datafiles.tables.kinds import Kind
from tescli.datafiles.tables.stamps import DAY, calendar_days, with_century
from tescli.datafiles.tables.table import Table
from tescli.errors import InputError
from tescli.units import NUMBER

_NAMES = {
    "year": ("year", "yr", "yyyy", "yy", "jahr"),
    "month": ("month", "mon", "mo", "monat"),
    "day": ("day", "dy", "dd", "tag"),
    "hour": ("hour", "hr", "hh", "stunde"),
    "minute": ("minute", "min", "mn"),
    "second": ("second", "sec", "ss", "sekunde"),
    "millisecond": ("ms", "msec", "millisecond", "milliseconds"),
}
_SECONDS = {"day": DAY, "hour": 3600.0, "minute": 60.0, "second": 1.0, "millisecond": 1e-3}


def named_parts(table: Table, columns: Sequence[int]) -> dict[str, int]:
    """The columns of numbers, among these, whose names are a part of a date or a clock time."""
    numbers = [index for index in columns if table.grid.columns[index].kind is Kind.NUMBER]
    return {
        part: index
        for part, names in _NAMES.items()
        for index in reversed(numbers)
        if fold(table.headings[index].name) in names
    }


def given_parts(table: Table, numbers: Sequence[int], is_beside_date: bool) -> dict[str, int]:
    """By their names, or else in falling order from the year, or from the hour beside a date."""
    parts = named_parts(table, numbers)
    if len(parts) < len(numbers):
        parts = dict(zip(list(_NAMES)[3 * is_beside_date :], numbers, strict=False))
    if len(parts) < len(numbers) or ("year" in parts or "month" in parts) != (
        {"month", "day"} <= parts.keys() and not is_beside_date
    ):
        raise InputError(
            f"{table.path}: time_column: expected the year, month, day, hour, minute and second, "
            "or a date and then the hour"
        )
    return parts


def seconds_of(table: Table, parts: dict[str, int]) -> tuple[Floats, tuple[str, ...]]:
    """What the parts add to each row's time, with any guesses. It is NaN where one is empty."""
    values = {part: table.without_unit(index).numbers(0, NUMBER) for part, index in parts.items()}
    seconds, guesses = 0.0 * sum(values.values(), np.zeros(len(table))), tuple[str, ...]()
    if "month" in values and len(rows := np.flatnonzero(~np.isnan(seconds))):
        month, day, year = (
            np.clip(values.pop(part)[rows], -1, 9999).astype(np.int64) if part in values else None
            for part in ("month", "day", "year")
        )
        if year is not None:
            year = with_century(year)
            if np.count_nonzero(np.diff(year)[np.diff(np.asarray(month)) == 1]) > 1:
                year, guesses = None, ("the months are from different years, as in a typical year",)
        days, exists = calendar_days(year, month, day)
        if not exists.all():
            place = table.place(int(rows[exists.argmin()]), parts["day"])
            raise InputError(f"{place}: no such date; correct it, or check time_column")
        seconds[rows] = DAY * days
    return seconds + sum(_SECONDS.get(part, 0.0) * own for part, own in values.items()), guesses
