"""What to tell the user about a valid case: doubtful values, idle keys, and how files were read."""

import typing
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, cast

import numpy as np

from tescli import units
from tescli.case.base import Case
from tescli.case.materials import AgainstTemperature
from tescli.case.measurement import Measurement
from tescli.case.quantities import Quantity
from tescli.case.schema import Key, Problem, Table, inside, key_path, walk
from tescli.case.signal_forms import SignalOf
from tescli.case.signals import Signal
from tescli.summaries import FileReading, Summary

_Nodes = list[tuple[Key, object]]
_Marker = Quantity | SignalOf | AgainstTemperature

# The share of a log below which a warning says how little of it is used.
_LEAST_REPLAYED, _LEAST_USED = 0.5, 0.1
_RUN_CLOCK = 'to let it run on, give it clock = "run"'


@dataclass(frozen=True)
class _Review:
    inputs: list[FileReading]
    doubts: list[str]
    idle_keys: list[str]


def add_review(summary: Summary, *cases: Case) -> None:
    """Give the summary its `inputs`, and put the cases' warnings around its own."""
    reviews = list(map(_review, cases))
    _add(summary, reviews, [warning for review in reviews for warning in review.idle_keys])


def add_review_of_variants(summary: Summary, variants: Sequence[Case]) -> None:
    """The same for variants of one case. A key is idle only if it is so in all of them."""
    reviews = list(map(_review, variants))
    idle = [w for w in reviews[0].idle_keys if all(w in review.idle_keys for review in reviews)]
    _add(summary, reviews, idle)


def case_doubts(case: Case) -> list[str]:
    """Values that are valid, but probably not what was meant."""
    return _review(case).doubts


def _add(summary: Summary, reviews: list[_Review], idle_keys: list[str]) -> None:
    doubts = [warning for review in reviews for warning in review.doubts]
    summary["warnings"] = list(dict.fromkeys(doubts + summary["warnings"] + idle_keys))
    summary["inputs"] = list({str(read): read for r in reviews for read in r.inputs}.values())


def _review(case: Case) -> _Review:
    nodes = list(walk(case))
    tables = [(key, node) for key, node in nodes if isinstance(node, Table)]
    doubts = [
        *_bare_numbers(case, tables),
        *_bare_times(case),
        *_kelvin_for_celsius(case),
        *(doubt for key, table in tables for doubt in inside(key, table.doubts())),
        *_late_measurements(case, nodes),
        *_different_openings(case),
        *_brief_measurements(case),
        *_restarted_signals(case),
        *_little_used_logs(case),
    ]
    readings, warnings = [], [*filter(None, [case.source.files.get("doubt")]), *_worded(doubts)]
    for key, node in nodes:
        source = node.trace if isinstance(node, Measurement) else node
        # Asking the class is much quicker than a miss on a pydantic instance.
        if hasattr(type(source), "understood") or source is not node:
            if understood := getattr(source, "understood", None):
                readings.append(cast(FileReading, {"key": key_path(key), **understood}))
            warnings += getattr(source, "warnings", ())
    idle = (problem for key, table in tables for problem in inside(key, table.idle_keys()))
    return _Review(readings, warnings, _worded(idle))


def _worded(problems: Iterable[Problem]) -> list[str]:
    return [f"{key_path(key)}: {message}" for key, message in problems]


@cache
def _marker_of(table: type[Table], name: str) -> _Marker | None:
    field = table.model_fields[name]
    return _marker_in([*field.metadata, field.annotation])


def _marker_in(annotation: object) -> _Marker | None:
    """What a field's annotation or metadata says of its quantity, if anything."""
    if isinstance(annotation, _Marker):
        return annotation
    inner = annotation if isinstance(annotation, list) else typing.get_args(annotation)
    return next(filter(None, map(_marker_in, inner)), None)


def _written(document: Any, key: Key) -> Any:
    for part in key:
        if isinstance(part, int) and isinstance(document, dict):
            continue  # a single table that stands for a list of one
        try:
            document = document[part]
        except (LookupError, TypeError):
            return None
    return document


def _numbers_to_doubt(marker: _Marker, given: Any) -> list[object]:
    """Every value of a property, but only the largest of a signal, which may pass through 0."""
    if isinstance(given, dict):
        shifts = given.get("shifts", [])
        levels = [
            [0, shift["value"]] for shift in (shifts if isinstance(shifts, list) else [shifts])
        ]
        given = levels or given.get("points", given.get("mean"))
    if isinstance(marker, Quantity) or not isinstance(given, list):
        return [given]
    values = [value for _, value in given]
    if isinstance(marker, AgainstTemperature):
        return values
    return [max(values, key=abs)] if all(isinstance(v, int | float) for v in values) else []


def _bare_numbers(case: Case, tables: list[tuple[Key, Table]]) -> Iterator[Problem]:
    for key, table in tables:
        written = _written(case.source.document, key)
        for name, given in written.items() if isinstance(written, dict) else ():
            if marker := _marker_of(type(table), name):
                quantity = marker if isinstance(marker, Quantity) else marker.quantity
                doubts = filter(None, map(quantity.doubt, _numbers_to_doubt(marker, given)))
                if doubt := next(doubts, None):
                    yield (*key, name), doubt


def _phase_signals(case: Case) -> Iterator[tuple[Key, Signal, float]]:
    """Every signal with its key, and the longest phase that it drives."""
    for index, phase in enumerate(case.phase):
        for key, node in walk(phase, ("phase", index)):
            if isinstance(node, Signal):
                yield key, node, phase.duration
    for key, signal, phases in case.shared_signals():
        if phases:
            yield key, signal, max(phase.duration for phase in phases)


def _bare_times(case: Case) -> Iterator[Problem]:
    for key, signal, duration in _phase_signals(case):
        if 0 < (time := signal.bare_seconds) <= 24 and duration >= 3600:
            yield key, f'the bare time means {time:g} s; did you mean "{time:g} h"?'


def _kelvin_for_celsius(case: Case) -> Iterator[Problem]:
    temperatures = list(np.atleast_1d(case.initial.temperature))
    for key, signal, _ in _phase_signals(case):
        if key[0] == "phase" and signal.dimension == units.TEMPERATURE:
            temperatures += signal.span
    low, high = min(temperatures), max(temperatures)
    for name in case.materials:
        material = case.material(name)
        melts = material.melting_range[0] if material.latent_heat else low
        if melts > high and low - 20 <= melts + units.ABSOLUTE_ZERO <= high:
            never = f"melts from {melts:g} °C, which this case never reaches"
            yield ("materials", name), f'{never}; did you mean "{melts:g} K"?'
    is_bare = not isinstance(case.source.document.get("initial", {}).get("temperature"), str)
    if not case.RUNS_HOT and is_bare and 263 <= low <= 303 and high <= 323:
        yield ("initial", "temperature"), f'{low:g} °C is hot; did you mean "{low:g} K"?'


def _late_measurements(case: Case, nodes: _Nodes) -> Iterator[Problem]:
    signals = (node for _, node in nodes if isinstance(node, Signal) and node.understood)
    driving = {signal.spec["file"] for signal in signals}
    for index, measurement in enumerate(case.measurement):
        origin = measurement.trace.origin
        if origin and measurement.start is None and measurement.file not in driving:
            taken = f"the file begins at {origin:g} s, which is taken as the start of the run"
            yield ("measurement", index), f"{taken}; to keep the file's own times, set start = 0"


def _different_openings(case: Case) -> Iterator[Problem]:
    """Each file's first row counts as 0, which shifts files that began at different times."""
    for index, phase in enumerate(case.phase):
        files = [
            (key, node.opening)
            for key, node in walk(phase, ("phase", index))
            if isinstance(node, Signal)
        ]
        if index == 0:
            files += [
                (("measurement", i), each.trace.opening) for i, each in enumerate(case.measurement)
            ]
        for scale in {opening.scale for _, opening in files if opening}:
            alike = {key: opening for key, opening in files if opening and opening.scale == scale}
            first, last = (pick(alike, key=alike.__getitem__) for pick in (min, max))
            if (lead := alike[last].seconds - alike[first].seconds) > 1e-3 * phase.duration:
                found = f"its file begins {lead:,.6g} s after that of {key_path(first)}"
                remedy = f"to keep them aligned, give each start = {alike[last].written}"
                yield last, f"{found}, yet both first rows count as 0; {remedy}"


def _brief_measurements(case: Case) -> Iterator[Problem]:
    for index, measurement in enumerate(case.measurement):
        trace, duration = measurement.trace, case.cycle_duration
        is_assumed = "(assumed)" in trace.understood["time_unit"]
        if (
            not measurement.window
            and 0 < trace.times[-1] < (0.05 if is_assumed else 0.01) * duration
        ):
            found = f"its readings end {trace.times[-1]:g} s into a run of {duration:g} s"
            remedy = 'set time_unit, such as "h" or "min"' if is_assumed else "check its time"
            yield ("measurement", index), f"{found}; {remedy}, or set window if that is meant"


def _restarted_signals(case: Case) -> Iterator[Problem]:
    """A signal that several phases share starts again in each, which is seldom meant."""
    for key, signal, phases in case.shared_signals():
        if len(phases) < 2 or signal.is_constant or signal.follows_run_clock:
            continue
        turns = [phase.duration / (signal.period or np.inf) for phase in phases]
        if not signal.period or any(abs(each - round(each)) > 1e-6 for each in turns):
            form = "" if isinstance(signal.spec, dict) else "write it with points and period, and "
            yield key, f"starts again in every phase; {form}{_RUN_CLOCK}"


def _little_used_logs(case: Case) -> Iterator[Problem]:
    is_replayed = case.schedule.most_cycles > 1
    for key, signal, duration in _phase_signals(case):
        if not signal.file_end or signal.follows_run_clock or signal.is_constant:
            continue
        share = duration / signal.file_end
        used = (
            f"only {duration / 3600:.4g} h of the file's {signal.file_end / 3600:.4g} h are used "
            f"({100 * share:.2g} %)"
        )
        if is_replayed and share < _LEAST_REPLAYED:
            yield key, f"{used}, the same ones in every cycle; {_RUN_CLOCK}"
        elif share < _LEAST_USED and "start" not in signal.spec:
            yield key, f"{used}; lengthen the phase, or set start to choose that part"
