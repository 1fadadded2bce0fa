"""How a figure is declared.

A result is a `FigureSet`: a frozen dataclass whose fields carry their dimension, label and meaning.
Summaries, tables, plots, constraints, objectives and the manual all read those declarations, so a
new figure is one field and the line that computes it.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cache
from typing import Any, ClassVar, Literal, Self, TypeVar, dataclass_transform

from tescli import units
from tescli.arrays import Floats
from tescli.units import Dimension

Value = bool | float | str | None  # as JSON holds it

Side = Literal["", "in", "out"]

_Set = TypeVar("_Set", bound="FigureSet")


@dataclass(frozen=True)
class Figure:
    """In a set that is repeated for each probe or edge, `{}` in a key or label is that name."""

    dimension: Dimension | None  # None for text
    label: str
    meaning: str
    key: str = ""  # in JSON and in tables; by default, the field's name
    converges: bool = False  # --check-convergence reports it
    is_brief: bool = False  # it is shown where there is room for only a few
    is_main: bool = False  # an uncertainty study ranks its inputs by it, unless told otherwise
    is_compared: bool = False  # a figure of the system that studies list too
    is_input: bool = False  # a column that repeats what the case gave
    panel: str = ""  # the plot against time that shows a column
    balance: Side = ""  # in a phase, the heats that come "in" equal those that go "out" or stay

    def named(self, name: str) -> "Figure":
        label = self.label.replace("{}", name.replace("_", " "))
        return self.relabelled(self.key.replace("{}", name), label)

    def relabelled(self, key: str, label: str) -> "Figure":
        return replace(self, key=key, label=label)

    @property
    def quantity(self) -> str:
        """The key without its unit, as a measurement names a column."""
        return self.key.removesuffix(self.dimension.ending) if self.dimension else self.key


MONTH = Figure(units.NUMBER, "month", "Its number in the year", "month", is_brief=True)


def figure(
    dimension: Dimension | None,
    label: str,
    meaning: str,
    *,
    default: Any = MISSING,
    key: str = "",
    converges: bool = False,
    is_brief: bool = False,
    is_main: bool = False,
    is_compared: bool = False,
    is_input: bool = False,
    panel: str = "",
    balance: Side = "",
) -> Any:
    """Declare a field. With `default=None`, its key is left out wherever it has no value."""
    declared = Figure(
        dimension,
        label,
        meaning,
        key,
        converges,
        is_brief,
        is_main,
        is_compared,
        is_input,
        panel,
        balance,
    )
    return shared(declared, default=default)


def shared(declared: Figure, *, default: Any = MISSING) -> Any:
    """A field for a figure that several sets have."""
    return field(default=default, metadata={"figure": declared})


def part(inner: "type[FigureSet] | None" = None, *, default: Any = MISSING) -> Any:
    """A field that holds another set, None, or a dict of such sets by name.

    Its figures stand among the outer set's own. `inner` is left out where each kind has its own.
    """
    return field(default=default, metadata={"part": inner})


@dataclass_transform(
    frozen_default=True, kw_only_default=True, field_specifiers=(figure, shared, part)
)
class FigureSet:
    # Each field's name, its key (None for a part), and whether it may be left out.
    _layout: ClassVar[list[tuple[str, str | None, bool]]]

    def __init_subclass__(cls) -> None:
        cls._layout = []
        for each in fields(dataclass(frozen=True, kw_only=True)(cls)):  # type: ignore[arg-type]
            declared = each.metadata.get("figure")
            key = (declared.key or each.name) if declared else None
            cls._layout.append((each.name, key, each.default is None))

    def values(self) -> dict[str, Value]:
        """The figures by key, with those of its parts."""
        return self._by_key("")

    def _by_key(self, name: str) -> dict[str, Any]:
        found = {}
        for attribute, key, is_optional in self._layout:
            value = getattr(self, attribute)
            if key is not None:
                if value is not None or not is_optional:
                    found[key.replace("{}", name) if name else key] = value
            elif isinstance(value, dict):
                for inner_name, inner in value.items():
                    found.update(inner._by_key(inner_name))
            elif value is not None:
                found.update(value._by_key(name))
        return found

    def sets_of(self, wanted: type[_Set]) -> Iterator[_Set]:
        """This set and those within it, as far as they are of the wanted class."""
        if isinstance(self, wanted):
            yield self
        for attribute, key, _ in self._layout:
            value = getattr(self, attribute)
            if key is None and value is not None:
                for inner in value.values() if isinstance(value, dict) else [value]:
                    yield from inner.sets_of(wanted)

    @classmethod
    def from_values(cls, values: Mapping[str, Value], name: str = "") -> Self | None:
        """A set with no parts, read back from its keys. None if one of them is missing."""
        found = {}
        for attribute, key, is_optional in cls._layout:
            assert key is not None
            if (key := key.replace("{}", name)) in values:
                found[attribute] = values[key]
            elif not is_optional:
                return None
        return cls(**found)

    @classmethod
    @cache
    def compared_keys(cls) -> set[str]:
        return {declared.key for declared in cls.declared() if declared.is_compared}

    @classmethod
    def declared(cls, **names: Iterable[str]) -> list[Figure]:
        """Every figure that the set can hold. `names` fills the parts that are dicts, by field."""
        found = []
        for each in fields(cls):  # type: ignore[arg-type]
            if declared := each.metadata.get("figure"):
                found.append(declared if declared.key else replace(declared, key=each.name))
            elif inner := each.metadata["part"]:
                if each.name in names:
                    found += [f.named(name) for name in names[each.name] for f in inner.declared()]
                else:
                    found += inner.declared(**names)
        return found


class Rows(FigureSet):
    """The time series of a kind. Each figure holds an array, with one entry for each step."""

    def columns(self) -> dict[str, Floats]:
        return self._by_key("")


class Group(FigureSet):
    """Figures of a whole run, which the summary holds under the group's name."""

    NAME: ClassVar[str]
    TITLE: ClassVar[str]
    IS_PREFIXED: ClassVar[bool] = True  # a study calls its figures `NAME.key`
    NEEDS_CYCLES: ClassVar[bool] = False  # after one cycle it says nothing new, and is not printed


class Glossary:
    """Finds the declaration behind a key, as when a stored summary is shown."""

    def __init__(self, *sets: type[FigureSet] | None) -> None:
        declared = [each for figure_set in sets if figure_set for each in figure_set.declared()]
        self._exact = {each.key: each for each in reversed(declared) if "{}" not in each.key}
        repeated = sorted((e for e in declared if "{}" in e.key), key=lambda e: -len(e.key))
        self._repeated = [(re.compile(each.key.replace("{}", "(.+)")), each) for each in repeated]

    def get(self, key: str) -> Figure | None:
        if key in self._exact:
            return self._exact[key]
        for pattern, declared in self._repeated:
            if match := pattern.fullmatch(key):
                return declared.named(match[1])
        return None

    def __getitem__(self, key: str) -> Figure:
        return self.get(key) or undeclared(key)


def undeclared(key: str) -> Figure:
    """A key that this release does not know is shown as it stands."""
    return Figure(units.NUMBER, key, "", key)
