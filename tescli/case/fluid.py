"""The [fluid] table: a built-in fluid, constants, a file or CoolProp."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, PrivateAttr

from tescli.case import quantities
from tescli.case.fluid_names import fluid_meant, unknown_fluid
from tescli.case.quantities import PositiveFilm, Pressure
from tescli.case.schema import AnyCase, Context, Label, Problem, Switch, Table
from tescli.case.signal_forms import ColumnKey, TableFile, as_file_table
from tescli.datafiles.curves import (
    SPECIFIC_HEAT_HEADERS,
    TEMPERATURE_HEADERS,
    find_column,
    monotone_rows,
)
from tescli.errors import InputError, suggest
from tescli.physics.coolprop import State, from_coolprop
from tescli.physics.correlations import Correlation
from tescli.physics.fluid_catalogue import FLUID_NAMES, built_in_fluid
from tescli.physics.fluids import Fluid, from_rows
from tescli.physics.steam import STEAM

_PROPERTIES = {
    "temperature": (quantities.TEMPERATURE, TEMPERATURE_HEADERS),
    "density": (quantities.DENSITY, ("density", "rho", "ρ")),
    "specific_heat": (quantities.SPECIFIC_HEAT, SPECIFIC_HEAT_HEADERS),
    "conductivity": (quantities.CONDUCTIVITY, ("conductivity", "thermal_conductivity", "k", "λ")),
    "viscosity": (quantities.VISCOSITY, ("viscosity", "dynamic_viscosity", "mu", "μ")),
}
_CONSTANTS = tuple(_PROPERTIES)[1:]
# The other built-in names came later, so a case may use them to label properties of its own.
_RESERVED_NAMES = ("paratherm-nf", "water", "air")


class FluidFile(TableFile):
    """A file of a fluid's properties against temperature."""

    columns: dict[str, ColumnKey] | None = None
    """The column of each property, as in `{ viscosity = "eta" }`. Default: Found by their names."""
    units: dict[str, str] | None = None
    """The unit of each property, as in `{ viscosity = "mPa s" }`. Default: The file's, or else SI
    and °C."""
    _read: tuple[Fluid, tuple[str, ...], list[str]] = PrivateAttr()

    def problems(self) -> Iterator[Problem]:
        for key in ("columns", "units"):
            for name in (getattr(self, key) or {}).keys() - _PROPERTIES.keys():
                yield (key, name), f"unknown key; {suggest(name, _PROPERTIES)}"

    @property
    def fluid(self) -> Fluid:
        return self._read[0]

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._read[1]

    @property
    def understood(self) -> dict[str, Any]:
        low, high = self.fluid.valid_range
        span, rows = f"{low:g} to {high:g} °C", len(self.fluid.points.temperatures)
        found = {"file": self.file, "column": "fluid properties", "span": span, "rows": rows}
        return found | ({"guesses": self._read[2]} if self._read[2] else {})

    def load(self, context: Context) -> None:
        self._read = context.loaded(("fluid", self.model_dump_json()), self._parse)

    def _parse(self) -> tuple[Fluid, tuple[str, ...], list[str]]:
        table = self.table()
        columns, values, problems, warnings = [], [], list[str](), list(table.warnings)
        guesses = list(table.grid.guesses)
        for name, (quantity, headers) in _PROPERTIES.items():
            try:
                column = find_column(
                    table, (self.columns or {}).get(name), headers, f"columns.{name}"
                )
                unit = (self.units or {}).get(name)
                readings = table.readings(column, quantity.dimension, unit, f"units.{name}")
                numbers = readings.values
                for row in np.flatnonzero(
                    ~((numbers >= quantity.low) & (numbers <= quantity.high))
                ):
                    found = "is empty" if np.isnan(numbers[row]) else "is out of range"
                    expected = f"{quantity.low:g} to {quantity.high:g} in SI"
                    raise InputError(
                        f"{table.place(int(row), column)}: {found}; expected {expected}"
                    )
            except InputError as error:
                problems += error.problems
                continue
            if not (unit or table.unit_text(column)) and (
                doubt := quantity.doubt(float(np.median(numbers)))
            ):
                warnings.append(f"{self.file}: {name} has no unit: {doubt} Set units.{name}")
            warnings += readings.warnings
            guesses += readings.guesses
            if readings.is_assumed:
                guesses.append(
                    f"the {name.replace('_', ' ')} is in {readings.unit.symbol} (units.{name})"
                )
            columns.append(column)
            values.append(numbers)
        if problems:
            raise InputError(*problems)
        order = monotone_rows(
            table, columns[0], values[0], np.ones(len(table), dtype=bool), bool(self.sort)
        )
        rows = np.column_stack(values)[order].tolist()
        return from_rows(Path(self.file).stem, rows, self.file), tuple(warnings), guesses


_File = Annotated[FluidFile, BeforeValidator(as_file_table, json_schema_input_type=FluidFile | str)]


class FluidTable(Table):
    """The fluid. Give one of `name`, `table`, `coolprop`, or the four constant properties."""

    name: Label | None = None
    """A built-in fluid, as `tes materials` lists them. Default: `"paratherm-nf"`, or `"water"` in a
    section's pipe."""
    density: Annotated[float, quantities.DENSITY] | None = None
    """A constant density."""
    specific_heat: Annotated[float, quantities.SPECIFIC_HEAT] | None = None
    """A constant specific heat."""
    conductivity: Annotated[float, quantities.CONDUCTIVITY] | None = None
    """A constant thermal conductivity."""
    viscosity: Annotated[float, quantities.VISCOSITY] | None = None
    """A constant dynamic viscosity."""
    table: _File | None = None
    """A file with those four properties against temperature. A file's name alone will do."""
    coolprop: Label | None = None
    """The name of a fluid in CoolProp, such as `"INCOMP::DowQ"`. It needs the `fluids` extra."""
    pressure: Pressure | None = None
    """The absolute pressure of a CoolProp fluid, water, a Therminol or Syltherm. Default: For
    CoolProp, 1 atm, or 50 bar with `INCOMP::`."""
    state: Annotated[State, AnyCase] | None = None
    """Which phase of a CoolProp fluid is meant. Default: Its state at 20 °C."""
    heat_transfer_coefficient: PositiveFilm | None = None
    """A fixed film coefficient. Default: From `correlation`."""
    correlation: Annotated[Correlation, AnyCase] = "dittus-boelter"
    """The film's correlation. The default is that of the published model; Gnielinski's holds down
    to lower flows."""
    entrance_effect: Switch = False
    """Whether to count the better film near the start of each straight tube."""
    _fluid: Fluid = PrivateAttr()

    @classmethod
    def prepared(cls, data: dict[str, Any]) -> dict[str, Any]:
        return cls.naming(data, "paratherm-nf")

    @staticmethod
    def naming(data: dict[str, Any], default: str) -> dict[str, Any]:
        """The table's keys, with the default fluid if they describe none."""
        names_fluid = data.keys() & {"name", "table", "coolprop", *_CONSTANTS}
        return data if names_fluid else {**data, "name": default}

    @property
    def properties(self) -> Fluid:
        return self._fluid

    @property
    def is_steam(self) -> bool:
        is_own = self.table or self.coolprop or any(getattr(self, key) for key in _CONSTANTS)
        return (self.name or "").casefold() == STEAM.name and not is_own

    def problems(self) -> Iterator[Problem]:
        if self.is_steam:
            yield from (
                ((key,), "steam has none; give each phase its pressure")
                for key in ("pressure", "state")
                if getattr(self, key)
            )
            return
        constants = [key for key in _CONSTANTS if getattr(self, key) is not None]
        own = [*constants[:1], *(key for key in ("table", "coolprop") if getattr(self, key))]
        yield from self.one_of(*own, required=False)
        name = (self.name or "").casefold()
        if own or (name in FLUID_NAMES and built_in_fluid(name).vapour_pressures is None):
            yield from self.needs("pressure", "coolprop")
        yield from self.needs("state", "coolprop")
        if own and name in _RESERVED_NAMES:
            yield (own[0],), f'cannot go with the built-in "{self.name}"; remove one of them'
        elif len(own) == 1 and constants:
            yield from self.needs(constants[0], *_CONSTANTS)
        if not own and name not in FLUID_NAMES:
            yield ("name",), unknown_fluid(self.name or "")

    def idle_keys(self) -> Iterator[Problem]:
        fluid = self.properties
        if self.heat_transfer_coefficient:
            yield from self.idle(
                "with a fixed heat_transfer_coefficient", "correlation", "entrance_effect"
            )
        if fluid.pressure and not fluid.change_below:
            yield from self.idle(
                f"at {fluid.pressure / 1e5:g} bar, where {fluid.name} does not boil", "state"
            )

    def load(self, context: Context) -> None:
        if self.is_steam:
            self._fluid = STEAM
        elif self.table:
            self._fluid = self.table.fluid
        elif self.coolprop:
            key = (self.coolprop, self.pressure, self.state)
            self._fluid = context.loaded(key, lambda: _coolprop_fluid(*key))
        elif self.density is not None:
            constants = tuple(getattr(self, key) for key in _CONSTANTS)
            self._fluid = _constant_fluid(self.name or "constant properties", constants)
        else:
            self._fluid = _built_in_at((self.name or "").casefold(), self.pressure)


def _coolprop_fluid(name: str, pressure: float | None, state: State | None) -> Fluid:
    try:
        return from_coolprop(name, pressure, state)
    except InputError as error:
        meant = fluid_meant(name) if "state:" not in str(error) else ""
        is_other = meant and f'coolprop = "{name}"' not in meant
        raise InputError(f"{error}; {meant}" if is_other else str(error)) from None


@cache
def _built_in_at(name: str, pressure: float | None) -> Fluid:
    fluid = built_in_fluid(name)
    if pressure is None or fluid.vapour_pressures is None:
        return fluid
    if pressure <= fluid.vapour_pressures[1]:
        raise InputError(
            f'pressure: {name} boils even when cold at {pressure:g} Pa; give it as "4 bar"'
        )
    return fluid.below_boiling(pressure)


@cache
def _constant_fluid(name: str, constants: tuple[float, ...]) -> Fluid:
    return from_rows(name, [(0.0, *constants)], "the case")
