"""Summaries as titled tables of plain text. The terminal and the report both show these."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tescli.output.labels import label, number, text, texts

Record = dict[str, Any]

_PHASES_ACROSS = 4
_MOST_ROWS = 12
_RUN_GROUPS = {
    "periodic": "Last period",
    "iso_13786": "ISO 13786 (24 h period, no latent heat)",
    "season": "Whole run",
}
_MONTH_KEYS = (
    "month",
    "load_j",
    "useful_heat_j",
    "coverage",
    "covered_time_s",
    "stored_heat_j",
    "released_heat_j",
)


@dataclass(frozen=True)
class Panel:
    title: str = ""
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    notes: Sequence[str] = ()
    text_columns: int = 1  # the rest hold numbers
    marks: dict[int, str] = field(default_factory=dict)  # row to "good", "bad" or "doubtful"


def down(title: str, records: Sequence[Record], names: Sequence[str] = ()) -> Panel:
    """One column a record, one row a key. Keys with nothing to show are left out."""
    rows = []
    for key in dict.fromkeys(key for record in records for key in record):
        values = [record.get(key) for record in records]
        if any(
            value is not None and (value != 0 or key.endswith(("_c", "fraction")))
            for value in values
        ):
            rows.append([label(key), *texts(key, values)])
    return Panel(title, ["", *names] if names else (), rows)


def across(records: Sequence[Record], keys: Iterable[str]) -> list[list[str]]:
    """One row a record."""
    columns = [texts(key, [record.get(key) for record in records]) for key in keys]
    return [list(row) for row in zip(*columns, strict=True)]


def without(record: Record, *keys: str) -> Record:
    return {key: value for key, value in record.items() if key not in keys}


def inputs_view(summary: Record) -> Iterator[Panel]:
    notes = []
    for read in summary.get("inputs", ()):
        span = read.get("span") or text("span_s", read["span_s"])
        time = (
            f', time "{read["time_column"]}" ({read["time_unit"]})' if "time_unit" in read else ""
        )
        what = f'"{read["column"]}" in {read["unit"]}' if "unit" in read else read["column"]
        notes.append(
            f"{read['key']}: {Path(read['file']).name}, {what}{time}; {span}, {read['rows']:,} rows"
        )
    if notes:
        yield Panel("Files read", notes=notes)


def run_view(summary: Record) -> Iterator[Panel]:
    system = summary["system"]
    described = [
        f"{label(k)}: {text(k, v)}"
        for k, v in without(system, "series", "parallel", "modules").items()
    ]
    if "series" in system:
        described.insert(0, f"layout: {system['series']}*{system['parallel']}")
    described = [each.replace("loss conductance: 0 W/K", "adiabatic") for each in described]
    yield Panel(summary["title"], notes=["; ".join([summary["kind"], *described])])
    yield from inputs_view(summary)

    cycles = summary["cycles"]
    phases = [phase for phase in summary["phases"] if phase["cycle"] == len(cycles)]
    title = "" if len(cycles) == 1 else f"Cycle {len(cycles)}" + " (steady)" * summary["steady"]
    shown = ("name", "cycle") + ("ended_by",) * all(p["ended_by"] == "duration" for p in phases)
    for first in range(0, len(phases), _PHASES_ACROSS):
        group = phases[first : first + _PHASES_ACROSS]
        yield down(title, [without(phase, *shown) for phase in group], [p["name"] for p in group])
    if cycles[-1].get("round_trip_efficiency") is not None:
        picked = cycles if len(cycles) <= _PHASES_ACROSS else [*cycles[:2], *cycles[-2:]]
        yield down(
            "Cycles", [without(c, "cycle") for c in picked], [f"cycle {c['cycle']}" for c in picked]
        )
    if months := summary.get("months"):
        yield Panel("Months", list(map(label, _MONTH_KEYS)), across(months, _MONTH_KEYS))
    for key, heading in _RUN_GROUPS.items():
        if summary.get(key):
            yield down(heading, [summary[key]])
    if "convergence" in summary:
        yield _convergence_view(summary["convergence"]["figures"])
    yield Panel(notes=[f"Energy balance error {summary['energy_balance_error']:.0e}"])


def _convergence_view(figures: list[Record]) -> Panel:
    rows = []
    for figure in figures:
        share = figure["relative_change"]
        moved = f"{figure['change']:+.3f} K" if share is None else f"{100 * share:+.3f} %"
        rows.append(
            [
                label(figure["name"]),
                *texts(figure["name"], [figure["value"], figure["refined"]]),
                moved,
            ]
        )
    return Panel("At twice the resolution", ["", "this run", "refined", "moved"], rows)


def _shortlist(summary: Record) -> list[Record]:
    best, candidates = summary["best"], summary["candidates"]
    rows = (candidates if len(candidates) <= _MOST_ROWS else summary["shortlist"])[: 4 * _MOST_ROWS]
    return [*rows, *[best] * (best is not None and best not in rows)]


def leading_figures(summary: Record, rows: list[Record]) -> list[str]:
    """The figures that tell a sweep's candidates apart, and those that the user asked about."""
    if "series" in rows[0]:
        usual = [
            "modules",
            "energy_j",
            "pressure_drop_pa",
            "capital_cost",
            "cost_per_kwh",
            "levelised_cost_per_kwh",
        ]
    else:
        results = without(rows[0], *summary["varied"], "medium_mass_kg", "cycles")
        changing = [key for key in results if len({text(key, row.get(key)) for row in rows}) > 1]
        usual = sorted(changing, key=lambda key: not key.startswith(("periodic.", "season.")))[:3]
    keys = dict.fromkeys([*usual, *summary["shown"]])
    return [key for key in keys if any(row.get(key) is not None for row in rows)]


def _candidate_table(title: str, rows: list[Record], summary: Record) -> Panel:
    varied, is_storage, keys = (
        summary["varied"],
        "series" in rows[0],
        leading_figures(summary, rows),
    )
    lines = []
    for row, figures in zip(rows, across(rows, keys) or [[]] * len(rows), strict=True):
        layout = [f"{row['series']}*{row['parallel']}"] if is_storage else []
        mark = "best" if row == summary["best"] else ""
        lines.append([*(str(row[key]) for key in varied), *layout, *figures, mark])
    header = [*varied, *["S*P"] * is_storage, *map(label, keys), ""]
    marks = {index: "good" for index, row in enumerate(rows) if row == summary["best"]}
    return Panel(title, header, lines, text_columns=len(varied) + is_storage, marks=marks)


def sweep_view(summary: Record) -> Iterator[Panel]:
    best, candidates = summary["best"], summary["candidates"]
    notes = [f"{len(candidates):,} feasible"]
    notes += [f"{count:,} break {what}" for what, count in summary["rejected"].items()]
    notes += [f"{len(summary['failed']):,} failed"] * bool(summary["failed"])
    notes += [f"{summary['resumed']:,} runs taken from the checkpoint"] * bool(summary["resumed"])
    notes += [f"energy is what the fluid {summary['energy']}"] * bool(summary["energy"])
    if limit := summary["max_pressure_drop_pa"]:
        where = (
            "summed over all branches, as published"
            if summary["as_published"]
            else "along one branch"
        )
        notes.append(f"pressure limit {text('_pa', limit)} {where}")
    yield Panel(summary["title"], notes=["; ".join(notes)])
    yield from inputs_view(summary)
    if not candidates:
        yield Panel(notes=["No candidate is feasible; relax a limit or widen the ranges."])
        return
    yield _candidate_table("", _shortlist(summary), summary)
    front = sorted(
        (row for row in candidates if row.get("pareto")), key=lambda row: row["energy_j"]
    )
    if front and "capital_cost" in front[0]:
        places = sorted({round(i * (len(front) - 1) / (_MOST_ROWS - 1)) for i in range(_MOST_ROWS)})
        title = f"Pareto front of energy, cost and pressure drop ({len(places)} of {len(front)})"
        yield _candidate_table(title, [front[place] for place in places], summary)
    if best:
        chosen = [f"{best['series']}*{best['parallel']}"] if "series" in best else []
        chosen += [f"{key} = {best[key]}" for key in summary["varied"]]
        money = [f"Costs are in {summary['currency']}."] if summary["currency"] else []
        yield Panel(notes=[f"Best: {', '.join(chosen)} ({summary['objective']})", *money])


def uncertainty_view(summary: Record) -> Iterator[Panel]:
    drawn = f"{summary['samples']} Sobol samples, seed {summary['seed']}; uniform inputs"
    yield Panel(summary["title"], notes=[drawn])
    rows = [
        [label(name), *texts(name, [result[key] for key in ("p10", "p50", "p90")])]
        for name, result in summary["results"].items()
        # A storage cycle's own figures say enough; those of its phases are in the files.
        if name == summary["figure"] or "." not in name or summary["kind"] != "storage"
    ]
    yield Panel("Results (10 % of samples lie below P10)", ["", "P10", "P50", "P90"], rows)
    rows = [
        [
            entry["key"],
            number(entry["low"]),
            number(entry["high"]),
            text("effect", entry["total_effect"]),
        ]
        for entry in summary["ranking"]
    ]
    title = f"Inputs by their share of the variance of {label(summary['figure'])}"
    yield Panel(title, ["", "from (SI)", "to (SI)", "total effect"], rows)


def _error_key(column: str) -> str:
    return "_k" if column.endswith("_c") else column


def fit_view(summary: Record) -> Iterator[Panel]:
    yield Panel(summary["title"])
    yield from inputs_view(summary)
    rows = [
        [
            key,
            number(p["value"], 5),
            "undetermined" if p["standard_error"] is None else number(p["standard_error"], 2),
            number(p["start"]),
        ]
        for key, p in summary["parameters"].items()
    ]
    if rows:
        yield Panel("Fitted (SI units)", ["", "value", "standard error", "start"], rows)
    if "heat_capacity" in summary:
        yield down("Heat capacity", [summary["heat_capacity"]])
    rows = [
        [
            m["case"],
            label(m["quantity"]),
            str(m["readings"]),
            *texts(_error_key(m["quantity"]), [m["rmse_before"], m["rmse"]]),
        ]
        for m in summary["measurements"]
    ]
    yield Panel(
        "Measurements", ["case", "", "readings", "RMSE before", "RMSE after"], rows, text_columns=2
    )


def compare_view(summary: Record) -> Iterator[Panel]:
    seasons = summary["arrangements"]
    yield down(
        summary["title"],
        [without(s, "arrangement") for s in seasons],
        [s["arrangement"] for s in seasons],
    )
    yield from inputs_view(summary)


_MARKS = {"fail": "bad", "known-gap": "doubtful"}
_RELATIONS = {"at-least": "≥ ", "at-most": "≤ "}


def _check_table(checks: list[Record]) -> Panel:
    reasons = list(dict.fromkeys(check["reason"] for check in checks if "reason" in check))
    rows = []
    for check in checks:
        status = (
            f"gap {reasons.index(check['reason']) + 1}" if "reason" in check else check["status"]
        )
        reference = _RELATIONS.get(check["relation"], "") + number(check["reference"])
        reference += f" ± {number(check['tolerance'], 2)}" if check["tolerance"] else ""
        what = f"{check['name']}: {check['quantity']}"
        rows.append([what, check["evidence"], status, number(check["value"]), reference])
    marks = {
        i: _MARKS[check["status"]] for i, check in enumerate(checks) if check["status"] in _MARKS
    }
    notes = [f"Gap {count}: {reason}" for count, reason in enumerate(reasons, 1)]
    return Panel("", ["check", "evidence", "", "tes", "reference"], rows, notes, 3, marks)


def tally(checks: list[Record]) -> str:
    counts = {
        s: sum(check["status"] == s for check in checks) for s in ("pass", "known-gap", "fail")
    }
    return f"{counts['pass']} pass, {counts['known-gap']} known gaps, {counts['fail']} fail"


def validate_view(summary: Record, every_check: bool = True) -> Iterator[Panel]:
    for suite in summary["suites"]:
        checks = [check for check in summary["checks"] if check["suite"] == suite["name"]]
        yield Panel(f"{suite['name']}: {tally(checks)}", notes=suite["notes"])
        for table in suite["tables"]:
            yield Panel(table["title"], table["header"], table["rows"])
        is_brief = not every_check and (len(checks) > 3 * _MOST_ROWS or len(summary["suites"]) > 1)
        if shown := [check for check in checks if check["status"] != "pass" or not is_brief]:
            yield _check_table(shown)
    yield from inputs_view(summary)
    yield Panel(f"{'Passed' if summary['passed'] else 'FAILED'}: {tally(summary['checks'])}")


VIEWS: dict[str, Callable[[Record], Iterator[Panel]]] = {
    "run": run_view,
    "sweep": sweep_view,
    "uncertainty": uncertainty_view,
    "fit": fit_view,
    "compare": compare_view,
    "validate": validate_view,
}
