"""The figures that a user names in a study, and constraints on them."""

import math
import operator
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from tescli import units
from tescli.case.operation import column_stem
from tescli.errors import InputError, located, suggest
from tescli.kinds.kind import Declarations

_RELATIONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_NUMBERED_PHASE = re.compile(r"\[\d+\](?=\.[^.]*$)")


def figure_named(name: str, known: Iterable[str]) -> str:
    """The figure that a user means. Its phase or group may be left out if only one has it."""
    known, name = list(known), column_stem(name)
    if name in known:
        return name
    known = [key for key in known if not _NUMBERED_PHASE.search(key)]
    matches = [key for key in known if key.endswith(f".{name}")]
    if len(matches) > 1:
        raise InputError(f'"{name}" is ambiguous; write one of: {", ".join(matches)}')
    if not matches:
        raise InputError(f'"{name}" is no reported figure; {suggest(name, known)}')
    return matches[0]


def figures_named(name: str, known: Iterable[str]) -> list[str]:
    """The same, but a name that several phases share stands for each of them."""
    known = list(known)
    found = figure_named(name, known)
    return [key for key in known if key != found == _NUMBERED_PHASE.sub("", key)] or [found]


def name_in(constraint: str) -> str:
    return _parts(constraint)[0]


def _parts(text: str) -> tuple[str, str, str]:
    match = re.fullmatch(r"([^<>]+?)\s*(<=|>=|<|>)\s*(.+)", text)
    if not match:
        raise InputError(f'"{text}" is no constraint; expected one like "efficiency >= 80 %"')
    return match[1], match[2], match[3]


@dataclass(frozen=True)
class Constraint:
    text: str
    names: list[str]  # it must hold for each
    relation: str
    bound: float

    @classmethod
    def parse(cls, text: str, known: Iterable[str], declared: Declarations) -> "Constraint":
        """The bound takes any unit of its figure's dimension."""
        name, relation, bound = _parts(text)
        names = figures_named(name, known)
        dimension = declared.in_study(names[0]).dimension or units.NUMBER
        with located(f'"{text}"'):
            return cls(text, names, relation, units.parse_quantity(bound, dimension))

    def holds(self, figures: Mapping[str, float | None]) -> bool:
        values = [figures.get(name) for name in self.names]
        return all(v is not None and _RELATIONS[self.relation](v, self.bound) for v in values)

    def miss(self, figures: Mapping[str, float | None]) -> float:
        """How far it is from holding, as a share of its bound."""
        if self.holds(figures):
            return 0.0
        sign = 1 if "<" in self.relation else -1
        values = [figures.get(name) for name in self.names]
        excess = max(math.inf if v is None else sign * (v - self.bound) for v in values)
        return max(excess / (abs(self.bound) or 1.0), 1e-12)
