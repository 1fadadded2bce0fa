"""The summary of a validation."""

from collections import Counter
from collections.abc import Iterator

from tescli.output.panel import Panel, files_read
from tescli.printing import Answer, number
from tescli.summaries import Check, ValidateSummary

_MOST_CHECKS = 36  # that a single suite lists in full
_MOST_SENTENCES = 3
_MARKS = {"fail": "bad", "known-gap": "doubtful"}
_RELATIONS = {"at-least": "≥ ", "at-most": "≤ "}


def validate_answer(summary: ValidateSummary) -> Answer:
    checks = summary["checks"]
    counts = Counter(check["status"] for check in checks)
    figures = {"pass": counts["pass"], "known gaps": counts["known-gap"], "fail": counts["fail"]}
    sentences = [f"The validation passes, with {counts['pass']} of {len(checks)} checks met."]
    if not summary["passed"]:
        sentences = [f"The validation fails in {counts['fail']} of {len(checks)} checks."]
    if counts["known-gap"]:
        sentences.append(
            "A known gap misses its reference for a stated reason; there "
            + ("is one." if counts["known-gap"] == 1 else f"are {counts['known-gap']}.")
        )
    for check in [check for check in checks if "readings" in check][:_MOST_SENTENCES]:
        unit = check["quantity"].partition(" (")[2][:-1]
        error, tolerance = (
            f"{_number(value, 3)} {unit}".strip() for value in (check["value"], check["tolerance"])
        )
        sentences.append(
            f"For {check['name']}, the RMS error is {error}, against a tolerance of {tolerance}."
        )
    return Answer(sentences, {label: str(count) for label, count in figures.items()})


def validate_view(summary: ValidateSummary, every_check: bool = True) -> Iterator[Panel]:
    yield from files_read(summary)
    for suite in summary["suites"]:
        checks = [check for check in summary["checks"] if check["suite"] == suite["name"]]
        inputs = Counter(check["rests_on"] for check in checks if "rests_on" in check)
        resting = [
            f"Note {i} ({n} of {len(checks)} checks): rests on {what}"
            for i, (what, n) in enumerate(inputs.items(), 1)
        ]
        yield Panel(f"{suite['name']}: {_tally(checks)}", notes=[*suite["notes"], *resting])
        is_brief = not every_check and (len(checks) > _MOST_CHECKS or len(summary["suites"]) > 1)
        if shown := [check for check in checks if check["status"] != "pass" or not is_brief]:
            yield _check_table(shown, list(inputs))
        for table in suite["tables"]:
            yield Panel(table["title"], table["header"], table["rows"])
    yield Panel(f"{'Passed' if summary['passed'] else 'FAILED'}: {_tally(summary['checks'])}")


def _tally(checks: list[Check]) -> str:
    counts = Counter(check["status"] for check in checks)
    return f"{counts['pass']} pass, {counts['known-gap']} known gaps, {counts['fail']} fail"


def _number(value: float | None, digits: int = 4) -> str:
    return "not a number" if value is None else number(value, digits)


def _check_table(checks: list[Check], inputs: list[str]) -> Panel:
    reasons = list(dict.fromkeys(check["reason"] for check in checks if "reason" in check))
    notes = [f"Gap {count}: {reason}" for count, reason in enumerate(reasons, 1)]
    rows, marks = [], {}
    for index, check in enumerate(checks):
        what, status, evidence = (
            f"{check['name']}: {check['quantity']}",
            str(check["status"]),
            str(check["evidence"]),
        )
        if status in _MARKS:
            marks[index] = _MARKS[status]
        if status == "known-gap":
            status = f"gap {reasons.index(check['reason']) + 1}"
        if "rests_on" in check:
            evidence += f", note {inputs.index(check['rests_on']) + 1}"
        if "failure" in check:
            notes.append(f"{what}: {check['failure']}")
        reference = _RELATIONS.get(check["relation"], "") + _number(check["reference"])
        if check["tolerance"]:
            reference += f" ± {number(check['tolerance'], 2)}"
        pin = f"{number(check['pinned'])} ± {number(check['band'], 2)}" if "pinned" in check else ""
        rows.append([what, evidence, status, _number(check["value"]), reference, pin])
    header = [
        "check",
        "evidence",
        "",
        "tes",
        "reference",
        "pinned at" if any(row[-1] for row in rows) else "",
    ]
    return Panel("", header, rows, notes, 3, marks)
