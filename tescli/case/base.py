"""What every kind of case has in common."""

import html
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from pydantic import Field, PlainValidator, PrivateAttr

from tescli import units
from tescli.case.fluid import FluidTable
from tescli.case.materials import Admixture, MaterialTable, resolve_material
from tescli.case.measurement import Measurement
from tescli.case.operation import (
    Initial,
    Output,
    Phase,
    Probe,
    Schedule,
    Solver,
    short_files,
)
from tescli.case.schema import (
    Context,
    Entries,
    Key,
    Label,
    Problem,
    Table,
    as_error,
    inside,
    optional_table,
    walk,
)
from tescli.case.signals import Signal, constant
from tescli.case.studies import Cost, Fit, Sweep
from tescli.case.weather import Weather
from tescli.errors import InputError, describe, matching_name
from tescli.figures import Figure
from tescli.physics.materials import Material

CASE_FORMAT = 1
ROOM_TEMPERATURE = constant(20.0, units.TEMPERATURE)  # the default of an ambient or a room


def _format(value: object) -> int:
    if type(value) is not int or not 1 <= value <= CASE_FORMAT:
        raise InputError(f"found {describe(value)}; this tes reads {CASE_FORMAT}, so upgrade it")
    return value


@dataclass(frozen=True, eq=False)
class Source:
    """Where a case came from: enough to make variants of it without touching the disk."""

    path: Path
    document: dict[str, Any]
    files: dict[Hashable, Any]


class Case(Table):
    format: Annotated[int, PlainValidator(_format, json_schema_input_type=int)] = CASE_FORMAT
    """The version of the case format."""
    kind: str
    """Which system the case describes, as listed below. Default: `"storage"`."""
    title: Label | None = None
    """The heading of the summary, the plots and the report. Default: The file's name."""
    weather: Weather | None = None  # ahead of every signal that may follow it
    materials: dict[str, MaterialTable] = Field(default_factory=dict)
    """Your own materials, each in a table of its own such as `[materials.my-mix]`."""
    initial: Initial
    schedule: Schedule = optional_table()
    output: Output = optional_table()
    measurement: Annotated[tuple[Measurement, ...], Entries] = ()
    sweep: Sweep | None = None
    cost: Cost | None = None
    fit: Fit | None = None
    _source: Source = PrivateAttr()
    _materials: dict[Hashable, Material] = PrivateAttr(default_factory=dict)

    # Whether temperatures near 300 are likely to be meant as °C, and not as kelvin.
    RUNS_HOT: ClassVar[bool] = False
    HAS_PRICES: ClassVar[bool] = False  # whether it reads [cost]
    HAS_LAYOUT: ClassVar[bool] = False
    TAKES_STEAM: ClassVar[bool] = False

    if TYPE_CHECKING:

        @property
        def phase(self) -> Sequence[Phase]: ...

        @property
        def solver(self) -> Solver: ...

    @classmethod
    def variants(cls) -> "list[type[Case]]":
        """The classes of this kind, if its tables depend on a choice."""
        return [cls]

    @classmethod
    def for_document(cls, document: dict[str, Any]) -> "type[Case]":
        return cls

    @classmethod
    def defaults(cls, document: dict[str, Any]) -> dict[str, Any]:
        """The keys that a preset fills in, so that a key path can reach into them."""
        return {}

    def __repr__(self) -> str:
        phases = ", ".join(map(self.phase_name, range(len(self.phase)))) or "none"
        return f'<{self.kind} case "{self.title or self.name}"; phases: {phases}>'

    __str__ = __repr__

    def _repr_html_(self) -> str:
        """A notebook shows the keys as they were given."""
        import tomlkit

        return f"<pre>{html.escape(tomlkit.dumps(self._source.document))}</pre>"

    @property
    def source(self) -> Source:
        return self._source

    @property
    def folder(self) -> Path:
        """Where its files are found."""
        return Path(self._source.files["folder"])

    @property
    def name(self) -> str:
        return self._source.path.stem

    @property
    def probes(self) -> Sequence[Probe]:
        return getattr(self, "probe", ())

    @property
    def cycle_duration(self) -> float:
        """The longest that a cycle can last; rules and a period may shorten it."""
        return sum(phase.duration for phase in self.phase)

    @property
    def longest_duration(self) -> float:
        """The longest that the run can last."""
        return self.schedule.most_cycles * (self.schedule.period or self.cycle_duration)

    def phase_name(self, index: int) -> str:
        return self.phase[index].name or f"phase {index + 1}"

    def material(self, name: str, pcm: Admixture | None = None) -> Material:
        known = self._materials
        if (name, pcm) not in known:
            if pcm:
                known[name, pcm] = pcm.mixed(self.material(name), self.material(pcm.material))
            else:
                known[name, pcm] = resolve_material(name, self.materials)
        return known[name, pcm]

    def convection_problems(
        self, key: Key, name: str, pcm: Admixture | None = None
    ) -> Iterator[Problem]:
        """Why a material cannot convect, as `key` asks."""
        try:
            material = self.material(name, pcm)
        except InputError:  # its own table reports that
            return
        if not material.latent_heat:
            yield key, f"{material.name} does not melt; remove it"
        elif material.is_bound:
            yield key, f"the PCM in {material.name} is bound, and cannot flow; remove it"
        elif not material.liquid:
            keys = 'liquid = { viscosity = "4 mPa s", expansion = 8e-4 }'
            base = "" if name in self.materials else f'base = "{name}" and '
            yield key, f"needs the melt's properties; give [materials.{name}] {base}its own {keys}"

    def columns(self) -> list[Figure]:
        """The columns that its time series can have."""
        raise NotImplementedError

    def column_of(self, quantity: str) -> Figure:
        """The column that a measurement or a rule names: without its unit, or by its probe."""
        columns = {column.quantity: column for column in self.columns()}
        for probe in self.probes:
            columns[probe.name] = columns[f"{probe.stem}_temperature"]
        return columns[matching_name(quantity, columns, "quantity")]

    def shared_signals(self) -> list[tuple[Key, Signal, list[Phase]]]:
        """Signals that stand outside the phases, each with its key and the phases that use it."""
        return []

    def follows_weather(self) -> set[str]:
        """Which of the weather's "temperature" and "irradiance" drive the run."""
        specs = (node.spec for _, node in walk(self) if isinstance(node, Signal))
        return {spec["weather"] for spec in specs if isinstance(spec, dict) and "weather" in spec}

    def sunlit_tilts(self) -> list[float]:
        """The tilt of each plane on which the weather's sun shines."""
        specs = (node.spec for _, node in walk(self) if isinstance(node, Signal))
        return [spec["tilt"] for spec in specs if isinstance(spec, dict) and "tilt" in spec]

    def idle_keys(self) -> Iterator[Problem]:
        if self.sweep and not self.HAS_LAYOUT:
            reason = f"without a layout, and a {self.kind} has none"
            yield from inside("sweep", self.sweep.idle(reason, "tolerance"))
        if self.cost and not self.HAS_PRICES:
            yield ("cost",), f"has no effect, as tes does not price a {self.kind}"
        if self.weather and not (followed := self.follows_weather()):
            yield ("weather",), 'has no effect; a signal follows it as { weather = "temperature" }'
        elif self.weather and "irradiance" not in followed:
            yield from inside("weather", self.weather.idle("where no sun shines", "albedo"))
        elif self.weather and not any(self.sunlit_tilts()):
            reason = "at a tilt of 0, which sees no ground"
            yield from inside("weather", self.weather.idle(reason, "albedo"))
        for key, signal, phases in self.shared_signals():
            if not phases and signal.span != ROOM_TEMPERATURE.span:
                yield key, "has no effect, as every phase replaces it"
        yield from self._idle_materials()
        yield from self._idle_time_units()

    def _material_uses(self) -> list[str]:
        """A material's name for each part that is made of it, and each material in use that is."""
        tables = (
            node.__dict__
            for key, node in walk(self)
            if isinstance(node, Table) and key[:1] != ("materials",)
        )
        uses = [table[key] for table in tables for key in ("material", "mix") if table.get(key)]
        unopened = dict(self.materials)
        while names := unopened.keys() & uses:
            for name in names:
                # In its own table, a name means the built-in material.
                uses += [other for other in unopened.pop(name).ingredients if other != name]
        return uses

    def _idle_materials(self) -> Iterator[Problem]:
        uses = self._material_uses()
        for name, table in self.materials.items():
            if name not in uses:
                yield ("materials", name), "has no effect, as nothing is made of it"
            elif not self.material(name).latent_heat and (table.liquid or table.bound):
                reason = "on a material that does not melt"
                yield from inside(("materials", name), table.idle(reason, "liquid", "bound"))
            elif table.replaces_all_of(self.material(name)):
                reason = "where the other keys replace every property"
                yield from inside(("materials", name), table.idle(reason, "base", "pcm"))

    def idle_properties(self, name: str, reason: str, *keys: str) -> Iterator[Problem]:
        """Properties that a material's only use ignores. Without a base, they must be given."""
        table = self.materials.get(name)
        if table and table.base and self._material_uses().count(name) == 1:
            yield from inside(("materials", name), table.idle(reason, *keys))

    def _idle_time_units(self) -> Iterator[Problem]:
        for key, node in walk(self):
            if isinstance(node, Measurement):
                given, understood = node.model_dump(exclude_none=True), node.trace.understood
            elif isinstance(node, Signal) and node.understood:
                given, understood = node.spec, node.understood
            else:
                continue
            if not (unit := given.get("time_unit")):
                continue
            if "time_format" in given:
                yield (*key, "time_unit"), "has no effect with time_format"
            # A unit does tell how to read a clock such as 22:30, and a pattern how to read a date.
            elif units.TIME.find(unit) and understood["time_unit"].startswith(("date", "clock")):
                yield (*key, "time_unit"), "has no effect on dates, or on clock times with seconds"

    def load(self, context: Context) -> None:
        problems = [
            (("measurement", index, *key), message)
            for index, measurement in enumerate(self.measurement)
            for key, message in measurement.read_as(self.column_of(measurement.quantity), context)
        ]
        if problems:
            raise as_error(problems)

    def problems(self) -> Iterator[Problem]:
        for name in self.materials:
            try:
                self.material(name)
            except InputError as error:
                yield ("materials", name), str(error)
        durations, period = [phase.duration for phase in self.phase], self.schedule.period
        if period and not sum(durations[:-1]) < period <= sum(durations) * (1 + 1e-9):
            found = (
                f"is {period / 3600:.4g} h, but must end within the last phase, which runs from "
                f"{sum(durations[:-1]) / 3600:.4g} to {sum(durations) / 3600:.4g} h"
            )
            yield ("schedule", "period"), f"{found}; change it, or the durations"
        yield from self.short_shared_files()
        for key, node in () if self.TAKES_STEAM else walk(self):
            if isinstance(node, FluidTable) and node.is_steam:
                only = 'steam is supported only in the tubes of kind = "storage"'
                yield (*key, "name"), f"{only}, and not in a {self.kind}; choose another fluid"
        yield from self._name_problems()

    def short_shared_files(self) -> Iterator[Problem]:
        for key, signal, phases in self.shared_signals():
            yield from short_files(signal, max((p.duration for p in phases), default=0), key)

    def _name_problems(self) -> Iterator[Problem]:
        taken = [column.quantity for column in self.columns()] if self.probes else []
        for index, probe in enumerate(self.probes):
            if taken.count(f"{probe.stem}_temperature") > 1 or probe.stem in taken:
                yield ("probe", index, "name"), f'"{probe.name}" is taken; choose another name'
        for index, measurement in enumerate(self.measurement):
            try:
                self.column_of(measurement.quantity)
            except InputError as error:
                yield ("measurement", index, "quantity"), str(error)
        for index, phase in enumerate(self.phase):
            for rule in phase.until.rules if phase.until else ():
                key = ("phase", index, "until", rule.key)
                try:
                    dimension = self.column_of(rule.quantity).dimension
                    if rule.key in ("above", "below") and dimension != units.TEMPERATURE:
                        yield key, f'"{rule.quantity}" is no temperature; name a probe'
                except InputError as error:
                    yield key, str(error)
