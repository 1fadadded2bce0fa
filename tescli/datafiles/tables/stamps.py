"""Clock times and dates, a whole column at once.

Cells of one shape have their fields in the same places, so each shape is matched once and the
digits are then read by position.
"""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tescli.arrays import Flags, Floats, Integers
from tescli.datafiles.tables.arrow_cells import in_threads
from tescli.datafiles.tables.cells import Bytes, Cells
from tescli.datafiles.tables.kinds import MISSING, match_stamp, month_number
from tescli.datafiles.tables.numerals import CellError
from tescli.errors import describe

Fields = NDArray[np.int32]

DAY = 86400.0
EPOCH = datetime(1970, 1, 1)

_COUNTED = ("first", "middle", "last", "days", "hour", "minute", "second")
_MANY_ROWS = 50_000
_FORMAT_HINT = 'correct it, or set time_format, such as "%d/%m/%Y %H:%M:%S"'


@dataclass(frozen=True)
class Stamps:
    """The fields of each filled cell. `orders` are the ways its date can be read, such as "dmy"."""

    rows: Integers
    date: tuple[Fields, Fields, Fields]
    clock: Floats
    zone: Floats | None
    orders: tuple[str, ...]
    has_seconds: bool
    has_fraction: bool
    has_half: bool
    has_year: bool


def parse_stamps(cells: Cells) -> Stamps:
    shapes, codes = cells.shapes
    content, starts = cells.packed()
    fields: dict[str, Fields] = defaultdict(lambda: np.zeros(len(cells), np.int32))
    filled = np.zeros(len(cells), bool)
    matches: list[tuple[int, dict[str, str]]] = []
    for code, shape in enumerate(shapes):
        if shape.lower() in MISSING:
            continue
        rows = np.flatnonzero(codes == code) if len(shapes) > 1 else slice(None)
        first_row = 0 if isinstance(rows, slice) else int(rows[0])
        match = match_stamp(shape)
        if not match:
            raise CellError(first_row, f"{describe(cells[first_row])} is no time; {_FORMAT_HINT}")
        matches.append((first_row, {k: text for k, text in match.groupdict().items() if text}))
        filled[rows] = True
        width = len(shape.encode())
        if isinstance(rows, slice):
            letters = content.reshape(-1, width)
        else:
            letters = np.lib.stride_tricks.sliding_window_view(content, width)[starts[rows]]
        for name, numbers in _fields(match, letters).items():
            if isinstance(rows, slice) and isinstance(numbers, np.ndarray):
                fields[name] = numbers
            else:
                fields[name][rows] = numbers
    if not matches:
        raise CellError(0, "the column has no times; set time_column")
    orders = _common_orders(matches, cells)
    present = {name for _, groups in matches for name in groups}
    hour, minute, second = fields["hour"], fields["minute"], fields["second"]
    seconds = hour * 3600 + minute * 60 + second
    wrong = (minute > 59) | (second > 60) | (bool(orders) & (seconds > DAY))
    if "half" in present:
        wrong |= (fields["half"] > 0) & (hour > 12)
        seconds += 43200 * ((fields["half"] == 2) * 1 - ((fields["half"] > 0) & (hour == 12)))
    if wrong.any():
        row = int(wrong.argmax())
        raise CellError(row, f"{describe(cells[row])} is no valid time; {_FORMAT_HINT}")
    clock = seconds.astype(np.float64)
    if present & {"fraction", "days"}:
        clock += fields["nanosecond"] / 1e9 + fields["days"] * DAY
    kept = slice(None) if filled.all() else filled
    return Stamps(
        rows=np.flatnonzero(filled),
        date=(fields["first"][kept], fields["middle"][kept], fields["last"][kept]),
        clock=clock[kept],
        zone=(60 * fields["zone"][kept]).astype(float) if present & {"utc", "zone_sign"} else None,
        orders=orders,
        has_seconds="second" in present,
        has_fraction="fraction" in present,
        has_half="half" in present,
        has_year="last" in present,
    )


def _fields(match: re.Match[str], letters: Bytes) -> dict[str, Fields | int]:
    groups = {name: text for name, text in match.groupdict().items() if text}

    def number(name: str) -> Fields:
        start = len(match.string[: match.start(name)].encode())
        length = min(len(groups[name]), 9)
        total = np.zeros(len(letters), np.int32)
        if length % 2:
            total += letters[:, start] & 15
        # Two digits at a time halves the passes over the text.
        for place in range(start + length % 2, start + length, 2):
            pairs = letters[:, place : place + 2].view("<u2")[:, 0] & 0x0F0F
            total *= 100
            total += (pairs * 0x0A01) >> 8
        return total

    counted = [name for name in _COUNTED if groups.get(name, "").isdigit()]
    read = in_threads(number, counted) if len(letters) > _MANY_ROWS else map(number, counted)
    found: dict[str, Fields | int] = dict(zip(counted, read, strict=True))
    for name in ("first", "middle"):
        if groups.get(name, "").isalpha():
            found[name] = month_number(groups[name]) or 0
    if "fraction" in groups:
        found["nanosecond"] = number("fraction") * 10 ** max(0, 9 - len(groups["fraction"]))
    if "half" in groups:
        found["half"] = 2 if groups["half"] in "pP" else 1
    if "zone_sign" in groups:
        minutes = 60 * number("zone_hour") + (
            number("zone_minute") if "zone_minute" in groups else 0
        )
        found["zone"] = -minutes if groups["zone_sign"] == "-" else minutes
    return found


def _orders(groups: dict[str, str]) -> tuple[str, ...]:
    if "first" not in groups:
        return ()
    if "last" not in groups:
        return ("mdy", "dmy")
    if not groups["first"].isdigit():
        return ("mdy",)
    if len(groups["first"]) == 4:
        return ("ymd",)
    short_year = ("ymd",) if len(groups["last"]) <= 2 else ()
    if not groups["middle"].isdigit():
        return ("dmy",)
    return ("dmy", *short_year) if groups["mark"] == "." else ("dmy", "mdy", *short_year)


def _common_orders(matches: list[tuple[int, dict[str, str]]], cells: Cells) -> tuple[str, ...]:
    """Refuses a column that changes its way of writing time."""

    def style(groups: dict[str, str]) -> tuple[object, ...]:
        return _orders(groups), "utc" in groups or "zone_sign" in groups

    first_row, first = matches[0]
    has_half = any("half" in groups for _, groups in matches)
    for row, groups in matches:
        if style(groups) != style(first) or (
            has_half and "hour" in groups and "half" not in groups
        ):
            other = next((r for r, _ in matches if r != row), first_row)
            raise CellError(
                row,
                f"{describe(cells[row])} is written unlike {describe(cells[other])}; "
                "write all times in one way",
            )
    return _orders(first)


def day_numbers(stamps: Stamps, order: str) -> tuple[Integers, Flags, Integers]:
    """For each run of rows with one date: days since 1970, whether it exists, the count of rows."""
    first, middle, last = stamps.date
    # A log has many rows to a day, and the calendar is the slow part.
    changes = (first[1:] != first[:-1]) | (middle[1:] != middle[:-1]) | (last[1:] != last[:-1])
    starts = np.concatenate([[0], np.flatnonzero(changes) + 1])
    year, month, day = (stamps.date[order.index(letter)][starts] for letter in "ymd")
    days, exists = calendar_days(with_century(year) if stamps.has_year else None, month, day)
    return days, exists, np.diff(starts, append=len(first))


def with_century(years: Integers) -> Integers:
    return np.where(years < 100, years + np.where(years < 69, 2000, 1900), years)


def calendar_days(year: Any, month: Any, day: Any) -> tuple[Integers, Flags]:
    """Days since 1970, and which of them exist. Without years, December is followed by January."""
    if year is None:
        year = np.cumsum(np.diff(month, prepend=month[0]) == -11)
        leaps = year[(month == 2) & (day == 29)]
        year += 2004 - leaps[0] if len(leaps) else 2001
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    begins, ends = (m.astype("datetime64[D]").astype(np.int64) for m in (months, months + 1))
    return begins + day - 1, (month >= 1) & (month <= 12) & (day >= 1) & (day <= ends - begins)


def parse_with_format(cell: str, time_format: str) -> tuple[float, float | None]:
    """Local seconds since 1970, and the offset from UTC if the cell has one."""
    moment = datetime.strptime(cell, time_format)
    offset = moment.utcoffset()
    local = (moment.replace(tzinfo=None) - EPOCH).total_seconds()
    return local, None if offset is None else offset.total_seconds()
