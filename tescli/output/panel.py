"""A titled table of plain text. The terminal and the report both show these."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tescli import units
from tescli.figures import Figure, Glossary
from tescli.printing import largest, quantity, texts
from tescli.summaries import Summary, Values


@dataclass(frozen=True)
class Panel:
    title: str = ""
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    notes: Sequence[str] = ()
    text_columns: int = 1  # the rest hold numbers
    marks: dict[int, str] = field(default_factory=dict)  # row to "good", "bad" or "doubtful"


def figure_rows(
    title: str, records: Sequence[Values], glossary: Glossary, names: Sequence[str] = ()
) -> Panel:
    """A row for each figure and a column for each record, with one unit for each dimension.

    Empty rows are left out. Below stands the sum that the energies make.
    """
    keys = dict.fromkeys(key for record in records for key in record)
    figures = {glossary[key]: [record.get(key) for record in records] for key in keys}
    rows, sides = [], {"in": list[str](), "out": list[str](), "": list[str]()}
    for figure, values in figures.items():
        scale = max(
            largest(others)
            for other, others in figures.items()
            if other.dimension == figure.dimension
        )
        zero_says_something = figure.dimension in (units.TEMPERATURE, units.FRACTION, units.HOURS)
        if any(value is not None and (value != 0 or zero_says_something) for value in values):
            rows.append([figure.label, *texts(figure, values, scale)])
            sides[figure.balance].append(figure.label)
    sums = [" + ".join(sides[side]) for side in ("in", "out")]
    return Panel(
        title, ["", *names] if names else (), rows, [" = ".join(sums)] if all(sums) else ()
    )


def figure_columns(records: Sequence[Values], figures: Sequence[Figure]) -> list[list[str]]:
    """A row for each record and a column for each figure."""
    columns = [texts(figure, [record.get(figure.key) for record in records]) for figure in figures]
    return [[column[row] for column in columns] for row in range(len(records))]


def without(record: Values, *keys: str) -> Values:
    return {key: value for key, value in record.items() if key not in keys}


def findings(read: Mapping[str, Any]) -> Iterator[str]:
    """What was found in a file, and what was guessed, each with the key that overrides it."""
    if "peak_c" in read:
        yield (
            f"Found: {read['latent_heat_j_kg'] / 1e3:.4g} kJ/kg of latent heat, with its onset at "
            f"{read['onset_c']:.1f} °C and its peak at {read['peak_c']:.1f} °C"
        )
    yield from (f"Guessed: {guess}" for guess in read.get("guesses", ()))


def files_read(summary: Summary) -> Iterator[Panel]:
    lines = []
    for read in summary["inputs"]:
        span = read.get("span") or quantity(units.TIME, read.get("span_s"))
        what = f'"{read["column"]}" in {read["unit"]}' if "unit" in read else str(read["column"])
        if "time_unit" in read:
            what += f', time "{read["time_column"]}" ({read["time_unit"]})'
        lines.append(
            f"{read['key']}: {Path(read['file']).name}, {what}; {span}, {read['rows']:,} rows"
        )
        lines += [f"  {line}" for line in findings(read)]
    if lines:
        yield Panel("Files read", notes=lines)
