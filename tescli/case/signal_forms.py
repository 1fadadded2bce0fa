"""The ways to write a signal in a case file."""

import datetime
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import (
    BeforeValidator,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    PlainValidator,
    ValidationInfo,
)
from pydantic_core import CoreSchema, core_schema

from tescli import units
from tescli.case import quantities
from tescli.case.quantities import QUANTITY_SCHEMA, Duration, Instant, Quantity
from tescli.case.schema import (
    AnyCase,
    Context,
    FilePath,
    Key,
    Label,
    Problem,
    Switch,
    Table,
    as_error,
    context_of,
)
from tescli.case.shifts import WEEK, Week
from tescli.case.signals import Points, Signal, Sine, constant, held
from tescli.case.weather import WeatherSignal
from tescli.errors import InputError, describe, suggest
from tescli.units import OtherQuantityError, parse_quantity

if TYPE_CHECKING:
    from tescli.datafiles.tables import Table as DataTable
    from tescli.datafiles.tables import Trace

_TIME = Quantity(units.TIME, 0, 1e12)
_DEAREST_KWH = 3.0  # in most currencies


def _name_or_number(value: object) -> str | int:
    if isinstance(value, str) or (type(value) is int and value >= 1):
        return value
    raise InputError(f"found {describe(value)}; expected a name, or a number counted from 1")


def _moment(value: object) -> object:
    if isinstance(value, datetime.date) and not isinstance(value, datetime.datetime):
        return datetime.datetime.combine(value, datetime.time())
    if isinstance(value, str | datetime.datetime | datetime.time):
        return value
    return parse_quantity(value, units.TIME)


def _columns(value: object) -> object:
    if isinstance(value, list | tuple) and value:
        return tuple(map(_name_or_number, value))
    return _name_or_number(value)


def _cell(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(f"found {describe(value)}; expected a cell's text in quotes, or a number")
    return value


def _as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


_Cell = Annotated[Any, PlainValidator(_cell, json_schema_input_type=str | float)]
_Columns = Annotated[
    Any, PlainValidator(_columns, json_schema_input_type=str | int | list[str | int])
]
ColumnKey = Annotated[Any, PlainValidator(_name_or_number, json_schema_input_type=str | int)]
_Moment = Annotated[Any, PlainValidator(_moment)]


class TableFile(Table):
    """The keys that say how to read a data file."""

    file: FilePath
    """The file's path, counted from the case's folder."""
    sheet: ColumnKey | None = None
    """The name or the number of a workbook's sheet. Default: The only sheet with data."""
    decimal: Literal[".", ","] | None = None
    """The decimal sign. Default: Told from the numbers."""
    header: Annotated[int, Field(strict=True, ge=0, le=10**9)] | None = None
    """The number of the line with the column names, or 0 if there is none. Default: The names just
    above the data."""
    select: dict[str, _Cell] | None = None
    """Keeps only the rows that match, as in `{ sensor = "inlet" }`. Default: All rows."""
    missing: (
        Annotated[
            tuple[_Cell, ...],
            BeforeValidator(_as_list, json_schema_input_type=list[str | float] | str | float),
        ]
        | None
    ) = None
    """Further words or numbers that stand for no reading, as in `["unavailable", -999]`. Empty
    cells, `NaN` and `#N/A` always do."""
    sort: Switch | None = None
    """Whether to put the rows in order of time or temperature. Default: Rows out of order are
    refused."""

    def table(self) -> "DataTable":
        from tescli.datafiles.tables import read_table

        return read_table(
            Path(self.file),
            sheet=self.sheet,
            decimal=self.decimal,
            header=self.header,
            select=self.select,
            missing=self.missing,
        )


def as_file_table(value: object) -> object:
    """A file's name alone stands for a table with that `file`."""
    return {"file": value} if isinstance(value, str) else value


class TraceFile(TableFile):
    """One column of a data file, against time."""

    column: ColumnKey | None = None
    """The column's name, or its number counted from 1. Default: The only column of values."""
    unit: str | None = None
    """The unit of the values. Default: The file's, or else SI and °C."""
    time_column: _Columns | None = None
    """The name or the number of the time column. A list joins columns, as in `["Year", "Month",
    "Day", "Hour"]`. Default: Found by its content or name."""
    time_unit: str | None = None
    """The unit of a time that is a plain number. Default: The file's, or else seconds."""
    time_format: str | None = None
    """`"day-first"`, `"month-first"`, `"year-first"` or a `strptime` pattern. Default: Told from
    the dates."""
    time_zone: Label | None = None
    """The zone of dates that have no offset, such as `"Europe/Berlin"`. Default: Dates are read as
    written."""
    start: _Moment | None = None
    """The moment that counts as time 0, such as `"1 h"`, `"22:30"` or `"2025-03-13 22:30"`.
    Default: The first row."""
    scale: Annotated[float, Quantity(units.NUMBER, -1e15, 1e15)] | None = None
    """A factor on the values, applied after their unit. Default: 1."""
    max_gap: Duration | None = None
    """The longest time between two readings that may be bridged. Default: Ten usual intervals,
    across empty cells."""
    repeated: Annotated[Literal["step", "mean", "spread"], AnyCase] | None = None
    """What rows with the same time are: a step, readings to take the mean of, or readings to spread
    over one tick of a coarse clock. Default: `"step"`, with a warning if most rows repeat."""

    def read(self, quantity: Quantity, context: Context) -> "Trace":
        options = {key: getattr(self, key) for key in TraceFile.model_fields if key != "file"}

        def load() -> "Trace":
            from tescli.datafiles.tables import read_trace

            allowed = (quantity.low, quantity.high)
            return read_trace(Path(self.file), quantity.dimension, allowed=allowed, **options)

        return context.loaded((self.file, quantity, repr(options)), load)


# Where a signal's time counts from: the start of each phase (the default), or of the run.
_Clock = Annotated[Literal["phase", "run"], AnyCase]


class _FileSignal(TraceFile):
    """A signal that is read from a file."""

    hold: Switch | None = None
    """Whether each row holds until the next, and the last for one usual interval. With it, 8,760
    hourly rows are a year. Default: Straight lines join the rows."""
    clock: _Clock | None = None
    """Whether time counts from the start of each phase, or from the start of the run. Default:
    `"phase"`."""


class _Wave(Table):
    """A signal that is a sine wave."""

    mean: Any
    """The value around which it swings."""
    amplitude: Any
    """How far it swings to either side."""
    period: Duration
    """The time from one peak to the next."""
    peak_time: Instant | None = None
    """The time of the first peak. Default: It starts at its mean and rises."""
    clock: _Clock | None = None
    """Whether time counts from the start of each phase, or from the start of the run. Default:
    `"phase"`."""


class _Repeating(Table):
    """A signal whose points repeat."""

    points: Any
    """A list of `[time, value]` points, joined by straight lines."""
    period: Duration
    """The time after which the points repeat."""
    clock: _Clock | None = None
    """Whether time counts from the start of each phase, or from the start of the run. Default:
    `"phase"`."""


FORMS: dict[str, type[Table]] = {
    "weather": WeatherSignal,
    "file": _FileSignal,
    "points": _Repeating,
    "mean": _Wave,
    "shifts": Week,
}


def _within(key: Key, quantity: Quantity, value: object) -> float:
    try:
        return quantity.parse(value)
    except InputError as error:
        raise as_error([(key, str(error))]) from None


def parse_pairs(given: object, first: Quantity, second: Quantity) -> list[tuple[float, float]]:
    """A list of [x, y] pairs in which x never falls."""
    axis = first.dimension.name
    shape = f"expected a pair [{axis}, {second.dimension.name}]"
    if not isinstance(given, list | tuple) or not given:
        raise InputError(f"found {describe(given)}; {shape} for each point")
    pairs: list[tuple[float, float]] = []
    problems: list[Problem] = []
    for index, pair in enumerate(given):
        try:
            if not isinstance(pair, list | tuple) or len(pair) != 2:
                raise InputError(f"found {describe(pair)}; {shape}")
            pairs.append((first.parse(pair[0]), second.parse(pair[1])))
            if len(pairs) > 1 and pairs[-1][0] < pairs[-2][0]:
                raise InputError(f"{axis} runs backwards; list the points in rising order")
        except InputError as error:
            problems.append(((index,), str(error)))
    if problems:
        raise as_error(problems)
    return pairs


@dataclass(frozen=True)
class SignalOf:
    """Marks a key as a signal of this quantity."""

    quantity: Quantity
    in_files: Quantity | None = None  # another one that a file may hold, if it states its unit

    def parse(self, given: Any, info: ValidationInfo) -> Signal:
        signal = self._parse(given, info)
        time = given[-1][0] if isinstance(given, list) else signal.period and given.get("period")
        names_run_clock = isinstance(given, dict) and signal.spec.get("clock") == "run"
        return replace(
            signal,
            dimension=signal.dimension or self.quantity.dimension,
            follows_run_clock=signal.follows_run_clock or names_run_clock,
            bare_seconds=time if isinstance(time, int | float) else 0.0,
        )

    def _parse(self, given: object, info: ValidationInfo) -> Signal:
        if isinstance(given, list | tuple):
            return self._points(given)
        if not isinstance(given, dict):
            return constant(self.quantity.parse(given))
        context = context_of(info)
        form = _form_of(given).model_validate(given, context=context)
        spec = form.model_dump(exclude_none=True)
        if isinstance(form, WeatherSignal):
            return replace(form.signal(self.quantity.dimension, context), spec=spec)
        if isinstance(form, Week):
            return self._week(form, spec)
        if isinstance(form, _FileSignal):
            return self._trace(form, spec, context)
        if isinstance(form, _Repeating):
            points = self._points(form.points)
            if points.times[-1] > form.period:
                raise as_error([(("period",), "is shorter than the points; it must cover them")])
            return replace(points, period=form.period, spec={**spec, "points": points.spec})
        assert isinstance(form, _Wave)
        return self._sine(form, spec)

    def _points(self, given: object) -> Points:
        pairs = parse_pairs(given, _TIME, self.quantity)
        times, values = np.array(pairs).T.copy()
        return Points(times, values, spec=[list(pair) for pair in pairs])

    def _trace(self, form: _FileSignal, spec: dict[str, Any], context: Context) -> Points:
        trace, dimension = self._read(form, context)
        if trace.times[0] > 1e-9:
            late = f"lies {trace.times[0]:g} s before the file's first reading; set a later one"
            raise as_error([(("start",), late)])
        times, values = trace.times, trace.values
        is_unstated = trace.understood["unit"].endswith("(assumed)") and form.scale is None
        if (
            self.quantity.dimension == units.PRICE
            and is_unstated
            and np.median(np.abs(values)) > _DEAREST_KWH
        ):
            found = f"missing; prices near {np.median(values):.3g} are unlikely to be per kWh"
            raise as_error([(("unit",), f'{found}, so say which they are: "/MWh" or "/kWh"')])
        if form.hold:
            intervals = np.diff(np.unique(times))
            if not len(intervals):
                raise as_error([(("hold",), "needs two rows, to know how long the last holds")])
            times, values = held(times, values, times[-1] + float(np.median(intervals)))
        return Points(
            times,
            values,
            spec=spec,
            understood=trace.understood,
            warnings=trace.warnings,
            begins=trace.begins,
            opening=trace.opening,
            dimension=dimension,
        )

    def _read(self, form: _FileSignal, context: Context) -> "tuple[Trace, units.Dimension]":
        try:
            return form.read(self.quantity, context), self.quantity.dimension
        except OtherQuantityError as error:
            if not self.in_files or error.dimension != self.in_files.dimension:
                raise
            return form.read(self.in_files, context), self.in_files.dimension

    def _week(self, form: Week, spec: dict[str, Any]) -> Points:
        values = [
            _within(("shifts", index, "value"), self.quantity, shift.value)
            for index, shift in enumerate(form.shifts)
        ]
        if form.otherwise is None and self.quantity.dimension in (units.TEMPERATURE, units.PRICE):
            raise as_error([(("otherwise",), "missing; give the value outside the shifts")])
        otherwise = _within(("otherwise",), self.quantity, form.otherwise or 0.0)
        shifts = [shift | {"value": v} for shift, v in zip(spec["shifts"], values, strict=True)]
        spec = spec | {"shifts": shifts, "otherwise": otherwise}
        return Points(
            *form.points(values, otherwise), period=WEEK, follows_run_clock=True, spec=spec
        )

    def _sine(self, form: _Wave, spec: dict[str, Any]) -> Sine:
        dimension = self.quantity.dimension
        swing = units.TEMPERATURE_DIFFERENCE if dimension is units.TEMPERATURE else dimension
        mean = _within(("mean",), self.quantity, form.mean)
        room = min(mean - self.quantity.low, self.quantity.high - mean)
        amplitude = _within(("amplitude",), Quantity(swing, 0, room), form.amplitude)
        peak_time = form.period / 4 if form.peak_time is None else form.peak_time
        spec = {**spec, "mean": mean, "amplitude": amplitude, "peak_time": peak_time}
        return Sine(mean, amplitude, peak_time, period=form.period, spec=spec)

    def __get_pydantic_core_schema__(self, _: Any, __: GetCoreSchemaHandler) -> CoreSchema:
        written = core_schema.plain_serializer_function_ser_schema(lambda signal: signal.spec)
        return core_schema.with_info_plain_validator_function(self.parse, serialization=written)

    def __get_pydantic_json_schema__(self, _: Any, __: GetJsonSchemaHandler) -> dict[str, Any]:
        return {"description": f"a signal of {self.quantity.dimension.name}", "signal": True}


def _form_of(given: dict[str, Any]) -> type[Table]:
    """The form that the table's keys point to, even with its leading key misspelt."""
    for key, form in FORMS.items():
        if key in given:
            return form
    form = max(FORMS.values(), key=lambda form: len(given.keys() & form.model_fields))
    if not given.keys() & form.model_fields:
        raise InputError(f"is no kind of signal; {suggest(next(iter(given), ''), FORMS)}")
    return form


def signal_json_schema() -> dict[str, Any]:
    pair = {"type": "array", "items": QUANTITY_SCHEMA, "minItems": 2, "maxItems": 2}
    tables = [form.model_json_schema() for form in FORMS.values()]
    for table in tables:  # a nested table cannot refer to definitions of its own
        for shift in table.pop("$defs", {}).values():
            table["properties"]["shifts"] = {"anyOf": [{"type": "array", "items": shift}, shift]}
    return {"anyOf": [QUANTITY_SCHEMA, {"type": "array", "items": pair}, *tables]}


TemperatureSignal = Annotated[Signal, SignalOf(quantities.TEMPERATURE)]
FlowSignal = Annotated[Signal, SignalOf(quantities.MASS_FLOW)]
FilmSignal = Annotated[Signal, SignalOf(quantities.FILM)]
FluxSignal = Annotated[Signal, SignalOf(quantities.HEAT_FLUX)]
