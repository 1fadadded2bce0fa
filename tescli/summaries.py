"""What each command prints with --json and keeps as summary.json.

Summaries are plain dicts. These types let mypy check their keys, and let a stored summary be
checked before it is shown. Keys marked `NotRequired` are missing from older results.
"""

from collections.abc import Mapping
from typing import Any, Literal, NotRequired, cast

from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12

from tescli.figures import Value
from tescli.version import __version__

SUMMARY_SCHEMA = 1

Values = dict[str, Value]  # declared figures by key, as `FigureSet.values` gives them


def number_in(values: Mapping[str, Value], key: str) -> float:
    """A figure that must be a number."""
    value = values[key]
    assert isinstance(value, int | float), key
    return value


class FileReading(TypedDict):
    """How a data file was understood."""

    key: str
    file: str
    column: str | int
    rows: int
    sheet: NotRequired[str]
    unit: NotRequired[str]
    span: NotRequired[str]
    span_s: NotRequired[float]
    time_column: NotRequired[str | int]
    time_unit: NotRequired[str]
    guesses: NotRequired[list[str]]  # each ends with the key that overrides it, if one does
    latent_heat_j_kg: NotRequired[float]
    onset_c: NotRequired[float]
    peak_c: NotRequired[float]


class Summary(TypedDict):
    schema: int
    version: str
    command: str
    title: str
    warnings: list[str]
    notes: NotRequired[list[str]]  # limits that the result touches, too small for a warning
    inputs: list[FileReading]


def heading(
    command: str, title: str, warnings: list[str], notes: list[str] | None = None
) -> Summary:
    """The keys that every summary has."""
    return {
        "schema": SUMMARY_SCHEMA,
        "version": __version__,
        "command": command,
        "title": title,
        "warnings": list(dict.fromkeys(warnings)),
        "notes": list(dict.fromkeys(notes or ())),
        "inputs": [],
    }


class Refinement(TypedDict):
    name: str
    value: float
    refined: float
    change: float
    relative_change: float | None


class Convergence(TypedDict):
    settings: dict[str, float]
    figures: list[Refinement]


class RunSummary(Summary):
    """Each kind adds its groups and listings, under the names that it declares."""

    kind: str
    system: Values
    start_time_s: float
    energy_balance_error: float
    phases: list[Values]
    cycles: list[Values]
    steady: bool
    currency: NotRequired[str]
    convergence: NotRequired[Convergence]


def group_in(summary: RunSummary, name: str) -> Values | None:
    """A name with a dot is that of a group within another, whose own figures leave it out."""
    found: Any = summary
    for part in name.split("."):
        found = found.get(part, {})
    return {key: value for key, value in found.items() if not isinstance(value, dict)} or None


def listing_in(summary: RunSummary, name: str) -> list[Values]:
    return cast(list[Values], summary.get(name, []))


class SizePoint(TypedDict):
    series: int
    parallel: int
    hours_at_power_h: float


class Doubt(TypedDict):
    """Something that the case leaves out, and the plant's margin with it."""

    what: str
    margin: float


class DutyAnswer(TypedDict):
    power_w: float
    duration_s: float
    above_c: float
    curve: list[SizePoint]  # around the best plant, or the nearest miss
    margin_is_at_least: NotRequired[bool]  # the cycle had no room to find its end
    doubt: NotRequired[Doubt]
    # If nothing fits:
    nearest_miss: NotRequired[Values]
    binding_limit: NotRequired[str]


class SweepSummary(Summary):
    kind: str
    objective: str | None
    energy: str | None  # "delivered" or "charged": what `energy_j` stands for
    varied: list[str]
    shown: list[str]  # the figures that constraints and the objective name
    max_pressure_drop_pa: float | None
    as_published: bool
    currency: str | None
    best: Values | None
    shortlist: list[Values]
    candidates: list[Values]
    rejected: dict[str, int]
    duty: NotRequired[DutyAnswer]
    # Where a store is sized for its worth. If none pays, there is no best.
    duration_s: NotRequired[float]  # of the runs whose savings are given
    pays: NotRequired[bool]
    least_loss: NotRequired[Values]
    failed: list[Values]
    resumed: int


class Spread(TypedDict):
    p10: float
    p50: float
    p90: float
    total_effects: dict[str, float]


class RankedInput(TypedDict):
    key: str
    low: float
    high: float
    total_effect: float
    total_effect_interval: NotRequired[list[float]]  # 95 %


class UncertaintySummary(Summary):
    kind: str
    samples: int
    seed: int
    figure: str
    results: dict[str, Spread]
    ranking: list[RankedInput]
    best: None
    candidates: list[Values]
    failed: list[Values]
    resumed: int


class FittedParameter(TypedDict):
    value: float
    standard_error: float | None
    low: float
    high: float
    start: float
    unit: NotRequired[str]


class FittedMeasurement(TypedDict):
    tolerance: NotRequired[float]
    case: str
    quantity: str
    readings: int
    rmse: float
    rmse_before: float


class FitSummary(Summary):
    kind: str
    parameters: dict[str, FittedParameter]
    rmse: float
    rmse_before: float
    measurements: list[FittedMeasurement]
    heat_capacity: NotRequired[Values]
    material: NotRequired[dict[str, float]]


class CompareSummary(Summary):
    kind: str
    arrangements: list[Values]
    months: list[Values]


Evidence = Literal["measured", "derived", "published-model", "exact"]
Relation = Literal["near", "at-least", "at-most"]
Status = Literal["pass", "known-gap", "fail"]


class Check(TypedDict):
    suite: str
    name: str
    quantity: str
    value: float | None  # these three are None where they came out as no number
    reference: float | None
    tolerance: float | None
    relation: Relation
    evidence: Evidence
    status: Status
    rests_on: NotRequired[str]  # a fitted or assumed input
    # Of a known gap:
    reason: NotRequired[str]
    pinned: NotRequired[float]
    band: NotRequired[float]
    failure: NotRequired[str]
    # Of a comparison with the user's own measurement:
    readings: NotRequired[int]
    bias: NotRequired[float]
    largest_error: NotRequired[float]
    energy_deviation: NotRequired[float | None]


class TextTable(TypedDict):
    title: str
    header: list[str]
    rows: list[list[str]]


class SuiteRecord(TypedDict):
    name: str
    notes: list[str]
    tables: list[TextTable]


class ReplayedCase(TypedDict):
    title: str
    phases: list[Values]


class ValidateSummary(Summary):
    passed: bool
    checks: list[Check]
    suites: list[SuiteRecord]
    cases: list[ReplayedCase]


BY_COMMAND: dict[str, type[Summary]] = {
    "run": RunSummary,
    "sweep": SweepSummary,
    "uncertainty": UncertaintySummary,
    "fit": FitSummary,
    "compare": CompareSummary,
    "validate": ValidateSummary,
}
