"""What to tell the user about a valid case: doubtful values, and how its files were read."""

import typing
from collections.abc import Iterator
from functools import cache
from typing import Any

from tescli.case.base import Case, Measurement, walk
from tescli.case.quantities import Quantity
from tescli.case.schema import Key, Problem, Table, key_path
from tescli.case.signals import Signal

_Nodes = list[tuple[Key, object]]


def _review(case: Case) -> tuple[list[dict[str, Any]], list[str]]:
    """How each file was understood, and the warnings."""
    nodes = list(walk(case))
    doubts = [*_bare_numbers(case, nodes), *case.doubts(), *_late_measurements(case, nodes)]
    readings, warnings = [], [f"{key_path(key)}: {message}" for key, message in doubts]
    for key, node in nodes:
        source = node.trace if isinstance(node, Measurement) else node
        # Asking the class is much quicker than a miss on a pydantic instance.
        if hasattr(type(source), "understood") or source is not node:
            if understood := getattr(source, "understood", None):
                readings.append({"key": key_path(key), **understood})
            warnings += getattr(source, "warnings", ())
    return readings, list(dict.fromkeys(warnings))


def with_review(summary: dict[str, Any], *cases: Case) -> dict[str, Any]:
    """The summary with its `inputs`, and with the cases' warnings ahead of its own."""
    reviews = list(map(_review, cases))
    warnings = [warning for _, found in reviews for warning in found] + summary["warnings"]
    inputs = list({str(read): read for readings, _ in reviews for read in readings}.values())
    return summary | {"warnings": list(dict.fromkeys(warnings)), "inputs": inputs}


@cache
def _quantity_of(table: type[Table], name: str) -> Quantity | None:
    field = table.model_fields[name]
    return _quantity_in([*field.metadata, field.annotation])


def _quantity_in(annotation: object) -> Quantity | None:
    """The quantity behind a field's annotation or metadata, if there is one."""
    found = getattr(annotation, "quantity", annotation)
    if isinstance(found, Quantity):
        return found
    inner = annotation if isinstance(annotation, list) else typing.get_args(annotation)
    return next(filter(None, map(_quantity_in, inner)), None)


def _written(document: Any, key: Key) -> Any:
    for part in key:
        if isinstance(part, int) and isinstance(document, dict):
            continue  # a single table that stands for a list of one
        try:
            document = document[part]
        except (LookupError, TypeError):
            return None
    return document


def _bare_numbers(case: Case, nodes: _Nodes) -> Iterator[Problem]:
    for key, table in nodes:
        written = _written(case.source.document, key)
        if isinstance(table, Table) and isinstance(written, dict):
            for name, given in written.items():
                quantity = _quantity_of(type(table), name)
                if quantity and (doubt := quantity.doubt(given)):
                    yield (*key, name), doubt


def _late_measurements(case: Case, nodes: _Nodes) -> Iterator[Problem]:
    signals = (node for _, node in nodes if isinstance(node, Signal) and node.understood)
    driving = {signal.spec["file"] for signal in signals}
    for index, measurement in enumerate(case.measurement):
        origin = measurement.trace.origin
        if origin and measurement.start is None and measurement.file not in driving:
            taken = f"the file begins at {origin:g} s, which is taken as the start of the run"
            yield ("measurement", index), f"{taken}; to keep the file's own times, set start = 0"
