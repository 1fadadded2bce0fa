"""What the rest of tes asks of a kind of case."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, TypeVar

from tescli.case.base import Case
from tescli.figures import Figure, FigureSet, Glossary, Group, Rows, undeclared
from tescli.kinds.drawing import Document, Drawing
from tescli.kinds.layouts import Design, Judgement, Layouts
from tescli.kinds.plots import MonthlyShare, Plot
from tescli.physics.materials import Material
from tescli.printing import Answer
from tescli.simulation.figures import (
    INLET_TEMPERATURE,
    MASS_FLOW,
    OUTLET_TEMPERATURE,
    CycleFigures,
    PhaseFigures,
    RunLength,
    SystemFigures,
)
from tescli.simulation.model import Model
from tescli.simulation.state import SavedState
from tescli.summaries import RunSummary, Values

_Case = TypeVar("_Case", bound=Case)


@dataclass(frozen=True)
class Declarations:
    """The sets of figures that a kind's results hold."""

    rows: type[Rows]
    system: type[FigureSet]
    phase: type[FigureSet]
    cycle: type[FigureSet] | None = None
    groups: Sequence[type[Group]] = ()
    listings: Mapping[str, type[FigureSet]] = field(default_factory=dict)

    @cached_property
    def of_rows(self) -> Glossary:
        return Glossary(self.rows)

    @cached_property
    def of_system(self) -> Glossary:
        return Glossary(self.system, SystemFigures)

    @cached_property
    def of_phase(self) -> Glossary:
        return Glossary(self.phase, PhaseFigures)

    @cached_property
    def of_cycle(self) -> Glossary:
        return Glossary(self.cycle, CycleFigures)

    @cached_property
    def _by_prefix(self) -> dict[str, Glossary]:
        plain = [group for group in self.groups if not group.IS_PREFIXED]
        whole = Glossary(Judgement, self.cycle, *plain, self.system, Design, RunLength)
        return {"": whole} | {g.NAME: Glossary(g) for g in self.groups if g.IS_PREFIXED}

    def in_study(self, name: str) -> Figure:
        """The declaration behind a name of `Result.study_figures`, labelled with its prefix."""
        prefix, _, key = name.rpartition(".")
        group = self._by_prefix.get(prefix)
        found = (group and group.get(key)) or self.of_phase.get(key)
        if found is None:
            return undeclared(name)
        titles = {group.NAME: group.TITLE for group in self.groups}
        is_of_group = bool(prefix and group and group.get(key))
        where = titles[prefix].partition(" (")[0] if is_of_group else prefix.replace("_", " ")
        return found.relabelled(name, f"{where}: {found.label}" if prefix else found.label)

    def is_of_phase(self, name: str) -> bool:
        prefix, _, key = name.rpartition(".")
        group = self._by_prefix.get(prefix)
        return bool(prefix) and not (group and group.get(key))


@dataclass(frozen=True)
class Stream:
    """A fluid that passes through the system, by the keys of its columns."""

    fluid: Material
    outlet: str = OUTLET_TEMPERATURE.key
    mass_flow: str = MASS_FLOW.key
    inlet: str = INLET_TEMPERATURE.key


@dataclass(frozen=True)
class Sample:
    """A slab of one material in a heat-flux test."""

    material: Material
    thickness: float
    is_driven_on_both_faces: bool


class Kind(ABC, Generic[_Case]):
    figures: Declarations
    layouts: Layouts[_Case] | None = None  # if a sweep can search its layouts
    monthly_plot: MonthlyShare | None = None  # by which its arrangements are compared
    leads_with_groups = False  # its totals matter more than its phases, and are shown first

    @abstractmethod
    def model(self, case: _Case) -> Model: ...

    @abstractmethod
    def plots(self, summary: RunSummary) -> list[Plot]: ...

    @abstractmethod
    def media(self, case: _Case) -> list[Material]:
        """The materials that count in the stored energy and the mean temperature."""

    def streams(self, case: _Case) -> list[Stream]:
        return []

    def headline(self, system: Values) -> dict[str, str | None]:
        """Words that replace figures in the line that describes the system. None drops one."""
        return {}

    @abstractmethod
    def answer(self, summary: RunSummary) -> Answer:
        """What matters most, ahead of the tables."""

    @abstractmethod
    def drawing(self, document: Document) -> Drawing: ...

    def has_cycle_to_show(self, cycle: Values) -> bool:
        """Whether a cycle's figures say more than those of its phases."""
        return False

    def second_opinion(self, case: _Case, resume: SavedState | None = None) -> list[str]:
        """Warnings that take further runs to find, and so are sought only for a final result."""
        return []

    def arrangements(self, case: _Case) -> dict[str, dict[str, object]]:
        """The variants that `tes compare` runs, as overrides by name. Empty if there are none."""
        return {}

    def sample(self, case: _Case) -> Sample | None:
        """The slab whose c(T) `tes fit --heat-capacity` can identify, if the case is one."""
        return None

    def sample_keys(self, material: str) -> dict[str, object]:
        """The overrides that make that slab of another material."""
        return {}
