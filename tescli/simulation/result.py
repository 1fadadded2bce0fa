"""What a run returns, and where its rows go."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Protocol, TypeVar, cast

import numpy as np

from tescli.arrays import Columns
from tescli.case.base import Case
from tescli.case.operation import column_stem
from tescli.errors import matching_name
from tescli.figures import FigureSet, Group, Value
from tescli.simulation.figures import CycleFigures, PhaseFigures, RunLength, SystemFigures
from tescli.simulation.remarks import Remarks
from tescli.simulation.state import SavedState
from tescli.summaries import RunSummary, heading

if TYPE_CHECKING:
    import pandas

_Set = TypeVar("_Set", bound=FigureSet)


class Sink(Protocol):
    def write(self, table: str, columns: Columns) -> None:
        """Append rows to a table."""


@dataclass
class MemorySink:
    blocks: dict[str, list[Columns]] = field(default_factory=dict)

    def write(self, table: str, columns: Columns) -> None:
        self.blocks.setdefault(table, []).append(columns)

    def tables(self) -> dict[str, Columns]:
        return {
            table: {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
            for table, blocks in self.blocks.items()
        }


def as_columns(records: Sequence[Mapping[str, object]]) -> Columns:
    """Records as a table. A key that a record lacks is None there."""
    names = dict.fromkeys(name for record in records for name in record)
    return {
        name: np.array([record.get(name) for record in records], dtype=object) for name in names
    }


@dataclass(eq=False, repr=False)
class Result:
    case: Case
    system: SystemFigures
    phases: list[PhaseFigures]
    cycles: list[CycleFigures]
    groups: Sequence[Group]
    listings: Mapping[str, Sequence[FigureSet]]
    start_time: float
    is_steady: bool
    balance_error: float
    remarks: Remarks
    tables: dict[str, Columns]  # empty when the rows went to a sink
    state: SavedState

    @cached_property
    def summary(self) -> RunSummary:
        """Every figure in a plain dict, as `tes run --json` prints it."""
        case, remarks = self.case, self.remarks
        summary = {
            **heading("run", case.title or case.name, remarks.warnings, remarks.notes),
            "kind": case.kind,
            "system": self.system.values(),
            "start_time_s": self.start_time,
            "energy_balance_error": self.balance_error,
            "phases": [phase.values() for phase in self.phases],
            "cycles": [cycle.values() for cycle in self.cycles],
            "steady": self.is_steady,
        }
        if case.cost and case.cost.currency:
            summary["currency"] = case.cost.currency
        groups: dict[str, dict[str, object]] = {}
        for group in self.groups:
            outer, _, inner = group.NAME.partition(".")
            groups.setdefault(outer, {}).update(
                {inner: group.values()} if inner else group.values()
            )
        listings = {name: [row.values() for row in rows] for name, rows in self.listings.items()}
        return cast(RunSummary, {**summary, **groups, **listings})

    @cached_property
    def timeseries(self) -> "pandas.DataFrame":
        return self.table("timeseries")

    def table(self, name: str) -> "pandas.DataFrame":
        """Any table that `tes run` would write, such as "modules"."""
        import pandas

        return pandas.DataFrame(self.tables[matching_name(name, self.tables, "table")])

    @property
    def last_phases(self) -> list[PhaseFigures]:
        """The phases of the last cycle."""
        return self.phases[-len(self.case.phase) :]

    def every(self, wanted: type[_Set]) -> list[_Set]:
        """The sets of figures of one class, in the order of the run."""
        sets = (self.system, *self.phases, *self.cycles, *self.groups)
        return [found for each in sets for found in each.sets_of(wanted)]

    def last(self, wanted: type[_Set]) -> _Set:
        return self.every(wanted)[-1]

    def study_figures(self) -> dict[str, float | None]:
        """The last cycle's figures under the names that studies use.

        A phase's figure is `phase.key`, and a group's is `group.key`. Phases that share a name are
        also listed one by one, as `phase[1].key`; the name alone is the last of them.
        """
        compared = self.system.own.compared_keys()
        system = {key: value for key, value in self.system.values().items() if key in compared}
        parts = [("", system), ("", RunLength(cycles=len(self.cycles)).values())]
        parts.append(("", self.cycles[-1].values()))
        stems = [column_stem(phase.name) for phase in self.last_phases]
        seen = Counter[str]()
        for stem, phase in zip(stems, self.last_phases, strict=True):
            seen[stem] += 1
            names = [stem, f"{stem}[{seen[stem]}]"] if stems.count(stem) > 1 else [stem]
            parts += [(f"{name}.", phase.values()) for name in names]
        parts += [(f"{g.NAME}." if g.IS_PREFIXED else "", g.values()) for g in self.groups]
        return dict(item for prefix, values in parts for item in _numbers(prefix, values))


def _numbers(prefix: str, values: Mapping[str, Value]) -> Iterable[tuple[str, float | None]]:
    return ((prefix + k, v) for k, v in values.items() if k != "cycle" and not isinstance(v, str))
