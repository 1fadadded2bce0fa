"""What tes makes of a data file that no case names yet, and the lines that would name it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import tomlkit
from pydantic import ValidationError

from tescli import units
from tescli.arrays import Floats
from tescli.case.fluid import FluidFile
from tescli.case.materials import CurveFile
from tescli.case.quantities import Quantity
from tescli.case.schema import Context, Table, problem_lines
from tescli.case.signal_forms import TableFile, TraceFile
from tescli.case.weather import Weather
from tescli.datafiles import tables
from tescli.datafiles.curves import is_curve
from tescli.datafiles.tables.roles import time_columns, value_columns
from tescli.datafiles.text import read_bytes
from tescli.datafiles.weather_formats import reader_of
from tescli.errors import InputError
from tescli.limits import TABLE_BYTES

_Table = TypeVar("_Table", bound=Table)
_MOST_COLUMNS = 40
_OUTLET = re.compile(r"(?i)outlet|(?<![a-z])t?(out|aus)(?![a-z])")
_AS_WRITTEN = units.Dimension("reading", (units.Unit("", 1),), {"-": units.Unit("", 1)})
_KEYS = {
    units.TEMPERATURE: "inlet_temperature",
    units.MASS_FLOW: "mass_flow",
    units.VOLUME_FLOW: "volume_flow",
    units.POWER: "power",
    units.HEAT_FLUX: "heat_flux",
    units.PRICE: "price",
}


@dataclass(frozen=True, eq=False)
class Series:
    """One column in SI, against the time in s or the temperature."""

    name: str
    dimension: units.Dimension
    x: Floats
    y: Floats
    unit: str = ""  # as it was read


@dataclass
class Inspection:
    file: str
    holds: str
    along: units.Dimension
    readings: list[dict[str, Any]] = field(default_factory=list)  # as a summary's `inputs`
    series: list[Series] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # of columns that could not be read


def inspect_file(path: Path, keys: Mapping[str, object]) -> Inspection:
    """`keys` are those that a case would give beside `file`."""
    given = {"file": path.as_posix(), **keys}
    if reader_of(
        read_bytes(path, TABLE_BYTES)[:20_000].decode("utf-8-sig", "replace").replace("\r", "")
    ):
        return _weather(given)
    table = _form(
        TableFile, {k: v for k, v in given.items() if k in TableFile.model_fields}
    ).table()
    names = {heading.name.casefold() for heading in table.headings}
    if "columns" in keys or (
        names & {"viscosity", "mu", "μ", "dynamic viscosity", "dynamic_viscosity"}
        and not _has_time(table)
    ):
        return _fluid(given)
    if keys.keys() - TraceFile.model_fields.keys() or (
        is_curve(table, _has_time(table)) and "time_column" not in keys
    ):
        return _curve(given)
    return _log(given, table)


def _form(form: type[_Table], given: Mapping[str, object]) -> _Table:
    try:
        return form.model_validate(dict(given), context=Context(Path()))
    except ValidationError as error:
        raise InputError(*problem_lines(error)) from None


def _has_time(table: tables.Table) -> bool:
    try:
        first = time_columns(table, None, None)[0]
    except InputError:
        return False
    return table.headings[first].name not in ("t", "T") or table.has_unit_of(first, units.TIME)


def _inline(keys: Mapping[str, object]) -> str:
    def written(value: object) -> str:
        return _inline(value) if isinstance(value, dict) else tomlkit.item(value).as_string()

    return (
        "{ "
        + ", ".join(f"{tomlkit.key(k).as_string().strip()} = {written(v)}" for k, v in keys.items())
        + " }"
    )


def _weather(given: dict[str, Any]) -> Inspection:
    weather = _form(Weather, given)
    year = weather.year
    series = [
        Series(
            "air temperature", units.TEMPERATURE, year.temperature_times, year.temperature, "°C"
        ),
        *(
            Series(
                f"{name} irradiance", units.HEAT_FLUX, year.irradiance_times, year.sky[key], "W/m²"
            )
            for key, name in (("ghi", "global"), ("dni", "direct"), ("dhi", "diffuse"))
        ),
    ]
    lines = [
        "[weather]",
        *(f"{key} = {tomlkit.item(value).as_string()}" for key, value in given.items()),
    ]
    return Inspection(
        given["file"], "weather", units.TIME, [year.understood], series, lines, [*year.warnings]
    )


def _fluid(given: dict[str, Any]) -> Inspection:
    file = _form(FluidFile, given)
    points = file.fluid.points
    dimensions = {"density": units.DENSITY, "specific_heat": units.SPECIFIC_HEAT}
    dimensions |= {"conductivity": units.CONDUCTIVITY, "viscosity": units.VISCOSITY}
    series = [
        Series(name.replace("_", " "), dimension, points.temperatures, getattr(points, name))
        for name, dimension in dimensions.items()
    ]
    lines = ["[fluid]", f"table = {_inline(given)}"]
    return Inspection(
        given["file"],
        "a fluid's properties",
        units.TEMPERATURE,
        [file.understood],
        series,
        lines,
        [*file.warnings],
    )


def _curve(given: dict[str, Any]) -> Inspection:
    file = _form(CurveFile, given)
    points, series = file.points, []
    if raw := file.reading.raw:
        series.append(Series("heat flow, all ramps", raw[2], raw[0], raw[1]))
    if points.enthalpies is not None:
        middles = (points.temperatures[1:] + points.temperatures[:-1]) / 2
        heats = np.diff(points.enthalpies) / np.diff(points.temperatures)
        series.append(Series("heat capacity", units.SPECIFIC_HEAT, middles, heats))
        if points.latent_heat and (melting := points.transition):
            melted = np.interp(points.temperatures, melting.temperatures, melting.fractions)
            peak = points.latent_heat * np.diff(melted) / np.diff(points.temperatures)
            series.append(Series("baseline", units.SPECIFIC_HEAT, middles, heats - peak))
    for name, way in (("melting", points.transition), ("freezing", file.freezing)):
        if way:
            series.append(
                Series(f"liquid, {name}", units.FRACTION, way.temperatures, way.fractions)
            )
    lacking = ["density", "conductivity"]
    if points.enthalpies is None:
        lacking += ["specific_heat"] + ["latent_heat"] * (points.latent_heat is None)
    lines = ["[materials.my-pcm]", f"enthalpy_curve = {_inline(given)}"]
    lines.append(f"# It also needs {', '.join(lacking[:-1])} and {lacking[-1]}.")
    return Inspection(
        given["file"],
        "a material's curve",
        units.TEMPERATURE,
        [file.understood],
        series,
        lines,
        [*file.warnings],
    )


def _columns(form: TraceFile, table: tables.Table) -> Iterator[tuple[int, str | int]]:
    """Each column of values, and how a case would best name it."""
    if form.column is not None:
        yield table.column(form.column), form.column
        return
    for index in value_columns(table, time_columns(table, form.time_column, None))[:_MOST_COLUMNS]:
        heading = table.headings[index]
        names = (name for name in (heading.name, heading.written) if table.matches(name) == [index])
        yield index, next(names, index + 1)


def _measurement(column: Mapping[str, object]) -> list[str]:
    keys = {"quantity": "outlet_temperature", **column}
    return ["[[measurement]]", *(_inline({key: value})[2:-2] for key, value in keys.items())]


def _log(given: dict[str, Any], table: tables.Table) -> Inspection:
    found, whole = (
        Inspection(given["file"], "readings against time", units.TIME),
        _form(TraceFile, given),
    )
    measured: list[str] = []
    temperatures: list[dict[str, Any]] = []
    for index, column in _columns(whole, table):
        unit, own = whole.unit or table.unit_text(index), given | {"column": column}
        dimension = units.dimension_of(unit) if unit and unit != "-" else None
        if table.headings[index].unit_is_a_letter and dimension not in _KEYS and not whole.unit:
            unit = dimension = None
        is_unknown = bool(unit) and unit != "-" and not dimension
        form = _form(TraceFile, own | ({"unit": "-"} if is_unknown else {}))
        try:
            trace = form.read(Quantity(dimension or _AS_WRITTEN, -np.inf, np.inf), Context(Path()))
        except InputError as error:
            found.problems += error.problems
            continue
        name = table.headings[index].name or f"column {index + 1}"
        stated = (
            trace.understood["unit"] if dimension else f"{unit} (unknown)" if is_unknown else "none"
        )
        found.series.append(
            Series(name, dimension or units.NUMBER, trace.times, trace.values, stated)
        )
        found.readings.append(trace.understood | {"unit": stated})
        found.warnings += [
            each for each in trace.warnings if not (is_unknown and ": read in -," in each)
        ]
        if dimension == units.TEMPERATURE and _OUTLET.search(name) and not measured:
            measured = _measurement(own)
            continue
        if dimension == units.TEMPERATURE:
            temperatures.append(own)
        key = _KEYS.get(dimension or units.NUMBER, "signal")
        is_taken = any(line.startswith(f"{key} =") for line in found.lines)
        line = f"{'# or: ' * is_taken}{key} = {_inline(own)}"
        found.lines.append(line if dimension else f"{line}   # add its unit")
    if not measured and len(temperatures) > 1:
        found.lines.append(
            f"# If {temperatures[1]['column']} is the outlet, compare it with the run:"
        )
        measured = [f"# {line}" for line in _measurement(temperatures[1])]
    found.lines += measured
    if not found.series:
        raise InputError(
            *dict.fromkeys(
                found.problems or [f"{table.path}: has no column of numbers beside the time"]
            )
        )
    found.warnings, found.problems = (
        list(dict.fromkeys(each)) for each in (found.warnings, found.problems)
    )
    return found
