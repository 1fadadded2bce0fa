"""A case key as a number with a range, for sampling and fitting."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tescli.arrays import Floats
from tescli.case.base import Case
from tescli.case.declarations import dimension_of
from tescli.case.load import resolved_document, variant
from tescli.case.overrides import locate
from tescli.case.schema import Table, walk
from tescli.errors import InputError


@dataclass(frozen=True)
class Parameter:
    key: str
    low: float
    high: float
    given: float | None  # the case's own value
    unit: str = ""

    def at(self, share: float) -> float:
        return float(self.low + share * (self.high - self.low))


def _value(case: Case, key: str) -> object:
    node: Any = resolved_document(case)
    for part in locate(node, key, {})[0]:
        node = node[part] if isinstance(node, list) or part in (node or {}) else None
    return node


def _unit(case: Case, key: str) -> str:
    *place, name = locate(resolved_document(case), key, {})[0]
    table = dict(walk(case)).get(tuple(place))
    dimension = dimension_of(type(table), str(name)) if isinstance(table, Table) else None
    return dimension.units[0].symbol if dimension else ""


def parameters_of(case: Case, ranges: Mapping[str, Sequence[object]]) -> list[Parameter]:
    """Ranges in SI. The case's own schema reads their units and checks their ends."""
    parameters = []
    for key, ends in ranges.items():
        at_ends = [variant(case, {key: end}) for end in ends]
        low, high = (_value(each, key) for each in at_ends)
        if not (isinstance(low, float) and isinstance(high, float)):
            raise InputError(
                f"{case.source.path}: {key}: is no continuous number, so it has no range"
            )
        if low >= high:
            raise InputError(f"{case.source.path}: {key}: the range must run from low to high")
        given = _value(case, key)
        if isinstance(given, dict | list):
            inside = "a number would replace it; name a key inside it, or --set it to a number"
            raise InputError(f"{case.source.path}: {key}: varies in the case, and {inside}")
        start = given if isinstance(given, float) else None
        parameters.append(Parameter(key, low, high, start, _unit(at_ends[0], key)))
    return parameters


def overrides_at(parameters: Sequence[Parameter], shares: Floats) -> dict[str, float]:
    return {p.key: p.at(share) for p, share in zip(parameters, np.clip(shares, 0, 1), strict=True)}
