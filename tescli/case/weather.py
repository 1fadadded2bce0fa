"""The [weather] table, and signals that follow it."""

import datetime
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import PlainValidator, PrivateAttr

from tescli import units
from tescli.arrays import Floats
from tescli.case.quantities import Azimuth, Fraction, Quantity, Tilt
from tescli.case.schema import AnyCase, Context, FilePath, Problem, Table, as_error
from tescli.case.signals import Points, Signal
from tescli.datafiles.weather import COMMON_YEAR, PlaneIrradiance, WeatherYear, read_weather
from tescli.errors import InputError, describe, import_extra
from tescli.units import Dimension

DAY = 86400.0
YEAR = 365 * DAY


def calendar_day(text: str) -> datetime.date:
    return datetime.date.fromisoformat(f"{COMMON_YEAR}-{text}")


def _month_day(value: object) -> str:
    text = value.strftime("%m-%d") if isinstance(value, datetime.date) else value
    try:
        if isinstance(text, str) and re.fullmatch(r"\d\d-\d\d", text):
            return calendar_day(text).strftime("%m-%d")
    except ValueError:
        pass
    raise InputError(f'found {describe(value)}; expected month-day, as "10-01" for 1 October')


def _sample() -> str:
    return str(
        Path(import_extra("pvlib", "weather", "[weather]").__path__[0], "data", "723170TYA.CSV")
    )


MonthDay = Annotated[str, PlainValidator(_month_day, json_schema_input_type=str)]


class Weather(Table):
    """A typical year of weather. The run starts at midnight, local standard time, on `start`."""

    file: FilePath | None = None
    """An EPW, TMY3, PVGIS or NSRDB file."""
    sample: Annotated[Literal["greensboro"], AnyCase] | None = None
    """A TMY3 file that ships with pvlib, in place of `file`."""
    start: MonthDay = "01-01"
    """The month and the day on which the run starts."""
    albedo: Fraction = 0.2
    """The share of the sunshine that the ground reflects."""
    utc_offset: Annotated[float, Quantity(units.FRACTION, -12, 14)] | None = None
    """The run's time zone, in hours east of UTC. Default: From the file."""
    time_shift: Annotated[float, Quantity(units.TIME, -86400, 86400, usual=(60, 86400))] | None = (
        None
    )
    """A time that is added to the file's stamps, if its sunshine does not fit its clock."""
    _year: WeatherYear = PrivateAttr()

    def problems(self) -> Iterator[Problem]:
        return self.one_of("file", "sample")

    def load(self, context: Context) -> None:
        key = ("weather", self.file, self.utc_offset, self.time_shift)
        self._year = context.loaded(
            key, lambda: read_weather(self.file or _sample(), self.utc_offset, self.time_shift)
        )
        context.weather = self

    @property
    def year(self) -> WeatherYear:
        return self._year

    @property
    def understood(self) -> dict[str, Any]:
        return self._year.understood

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._year.warnings

    @property
    def shift(self) -> float:
        """Seconds from New Year to the start of the run."""
        return (calendar_day(self.start).timetuple().tm_yday - 1) * DAY

    def temperature(self) -> Signal:
        return self._signal(self._year.temperature_times, self._year.temperature)

    def plane(self, tilt: float, azimuth: float) -> PlaneIrradiance:
        return self._year.plane(tilt, azimuth, self.albedo)

    @property
    def sun(self) -> tuple[Floats, Floats, Floats]:
        """The direct normal irradiance, the zenith and the azimuth, at the times of irradiance."""
        sky = self._year.sky
        return sky["dni"], sky["solar_zenith"], sky["solar_azimuth"]

    def irradiance(self, values: Floats) -> Signal:
        """A signal through values given at the times of the file's irradiance."""
        return self._signal(self._year.irradiance_times, values)

    def _signal(self, times: Floats, values: Floats) -> Signal:
        times = times % YEAR
        order = np.argsort(times)
        times, values = times[order], values[order]
        # The year closes on itself, so that a season can run over New Year.
        at_new_year = np.interp(0.0, times, values, period=YEAR)
        return Points(
            np.concatenate([[0.0], times, [YEAR]]),
            np.concatenate([[at_new_year], values, [at_new_year]]),
            self.shift,
            period=YEAR,
            follows_run_clock=True,
        )


class WeatherSignal(Table):
    """A signal that follows the case's `[weather]`."""

    weather: Annotated[Literal["temperature", "irradiance"], AnyCase]
    """Which quantity it follows."""
    tilt: Tilt | None = None
    """For irradiance, the angle between the plane and the horizontal."""
    azimuth: Azimuth | None = None
    """For irradiance, the direction that the plane faces, clockwise from north."""

    def problems(self) -> Iterator[Problem]:
        for key in ("tilt", "azimuth"):
            if self.weather == "irradiance" and getattr(self, key) is None:
                yield (key,), "missing; a south wall has tilt = 90 and azimuth = 180"
            if self.weather == "temperature" and getattr(self, key) is not None:
                yield (key,), "only irradiance depends on it; remove it"

    def signal(self, dimension: Dimension, context: Context) -> Signal:
        given = units.TEMPERATURE if self.weather == "temperature" else units.HEAT_FLUX
        if given is not dimension:
            raise as_error([(("weather",), f"gives {given.described}; {dimension.expected}")])
        weather: Weather | None = context.weather
        if weather is None:
            state = "mend the" if context.names_weather else "add a"
            raise InputError(f"follows the weather; {state} [weather] table")
        if self.tilt is None or self.azimuth is None:
            return weather.temperature()
        return weather.irradiance(weather.plane(self.tilt, self.azimuth).total)
