"""What to tell the user about a valid case: doubtful values, and how its files were read."""

import typing
from collections.abc import Iterator
from typing import Any

from tescli.case.base import Case, Measurement, walk
from tescli.case.quantities import Quantity
from tescli.case.schema import Key, Problem, Table, key_path
from tescli.case.signals import Signal


def input_warnings(case: Case) -> list[str]:
    doubts = [*_bare_numbers(case), *case.doubts(), *_late_measurements(case)]
    warnings = [f"{key_path(key)}: {message}" for key, message in doubts]
    for _, node in walk(case):
        reading = node.trace if isinstance(node, Measurement) else node
        warnings += getattr(reading, "warnings", ())
    return list(dict.fromkeys(warnings))


def files_understood(case: Case) -> list[dict[str, Any]]:
    readings = []
    for key, node in walk(case):
        reading = node.trace if isinstance(node, Measurement) else node
        if understood := getattr(reading, "understood", None):
            readings.append({"key": key_path(key), **understood})
    return readings


def quantity_in(annotation: object) -> Quantity | None:
    """The quantity behind a field's annotation or metadata, if there is one."""
    found = getattr(annotation, "quantity", annotation)
    if isinstance(found, Quantity):
        return found
    inner = annotation if isinstance(annotation, list) else typing.get_args(annotation)
    return next(filter(None, map(quantity_in, inner)), None)


def _written(document: Any, key: Key) -> Any:
    for part in key:
        if isinstance(part, int) and isinstance(document, dict):
            continue  # a single table that stands for a list of one
        try:
            document = document[part]
        except (LookupError, TypeError):
            return None
    return document


def _bare_numbers(case: Case) -> Iterator[Problem]:
    for key, table in walk(case):
        written = _written(case.source.document, key)
        if isinstance(table, Table) and isinstance(written, dict):
            for name, given in written.items():
                field = type(table).model_fields[name]
                quantity = quantity_in([*field.metadata, field.annotation])
                if quantity and (doubt := quantity.doubt(given)):
                    yield (*key, name), doubt


def _late_measurements(case: Case) -> Iterator[Problem]:
    signals = (node for _, node in walk(case) if isinstance(node, Signal) and node.understood)
    driving = {signal.spec["file"] for signal in signals}
    for index, measurement in enumerate(case.measurement):
        origin = measurement.trace.origin
        if origin and measurement.start is None and measurement.file not in driving:
            taken = f"the file begins at {origin:g} s, which is taken as the start of the run"
            yield ("measurement", index), f"{taken}; to keep the file's own times, set start = 0"
