"""Panels in the terminal. Users' text is never read as markup or as control codes."""

import os
import re
import textwrap
from collections.abc import Iterable, Iterator

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from tescli.errors import CONTROL
from tescli.output.panel import Panel

_STYLES = {"good": "bold green", "bad": "bold red", "doubtful": "yellow"}
_PIPED_WIDTH = 120
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:%|°C|K|[kMG]?(?:Wh?|J)|bar|k?g|t|m?m³?|h|s)(?!\w))")
_WRAPPED_WIDTH = 24  # to which a column of text may be wrapped


def plain(text: str, style: str = "") -> Text:
    return Text(CONTROL.sub(lambda match: repr(match[0])[1:-1], text), style=style)


def _cell(text: str, is_tight: bool) -> Text:
    """In a tight table, a value in a second unit goes below the first."""
    first, bracket, second = text.partition(" (")
    if is_tight and bracket and second.lstrip("-")[:1].isdigit():
        return Text("\n").join([plain(first), plain(f"({second}")])
    return plain(text)


def console(stderr: bool = False) -> Console:
    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not _has_width(made):
        made.width = max(made.width, _PIPED_WIDTH)
    return made


def _has_width(out: Console) -> bool:
    """A pipe or a file has none, unless the user sets one."""
    return out.is_terminal or os.environ.get("COLUMNS", "").isdigit()


def print_text(out: Console, text: str, style: str = "", is_wrapped: bool = True) -> None:
    """A number stays on the line of its unit, and a key or a path is not cut at a hyphen."""
    lines = [plain(text).plain]
    if is_wrapped and len(lines[0]) > out.width:
        joined = _BEFORE_UNIT.sub("\0", lines[0])
        lines = textwrap.wrap(joined, out.width, break_on_hyphens=False)
    out.print(Text("\n".join(lines).replace("\0", " "), style=style), soft_wrap=True)


def show(panels: Iterable[Panel]) -> None:
    out = console()
    for count, panel in enumerate(panels):
        if count:
            out.line()
        if panel.title:
            print_text(out, panel.title, "bold", is_wrapped=_has_width(out))
        for table in _tables(panel, out.width) if panel.rows else ():
            out.print(table)
        for note in panel.notes:
            print_text(out, note)


def _tables(panel: Panel, width: int) -> Iterator[Table]:
    """No number is broken: columns that do not fit go into a further table, with the names."""
    header, texts = panel.header or [""] * len(panel.rows[0]), panel.text_columns
    is_tight = sum(max(map(len, own)) + 2 for own in zip(*panel.rows, strict=True)) > width
    rows = [[_cell(text, is_tight) for text in row] for row in panel.rows]
    least = []
    for index, name in enumerate(header):
        lines = [line for row in rows for line in row[index].plain.split("\n")]
        widest = max(map(len, lines))
        if index < texts:
            widest = min(widest, _WRAPPED_WIDTH)
        least.append(max([widest, *map(len, name.split())]))
    groups: list[list[int]] = [[*range(texts)]]
    for index in range(texts, len(header)):
        if len(groups[-1]) > texts and sum(least[i] + 2 for i in [*groups[-1], index]) > width:
            groups.append([*range(texts)])
        groups[-1].append(index)
    for group in groups:
        is_wide = sum(max(len(header[i]), *(len(r[i]) for r in rows)) + 2 for i in group) > width
        columns = [
            Column(plain(header[i]), overflow="fold")
            if i < texts
            else Column(plain(header[i]), justify="right", width=least[i] if is_wide else None)
            for i in group
        ]
        table = Table(
            *columns,
            box=box.SIMPLE_HEAD,
            show_header=bool(panel.header),
            show_edge=False,
            padding=(0, 1, 0, 0),
        )
        for index, row in enumerate(rows):
            table.add_row(*(row[i] for i in group), style=_STYLES.get(panel.marks.get(index, "")))
        yield table
