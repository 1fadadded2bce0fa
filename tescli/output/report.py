"""One self-contained HTML page of a result: the answer first, and the details folded away."""

import base64
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from tescli.output.panel import Panel
from tescli.output.source import Source
from tescli.output.views import answer, details
from tescli.summaries import Summary

REPORT_FILE = "report.html"
_STYLE = Path(__file__).with_name("report.css")
_MOST_HEADLINES = 6
# Paper has nothing to click on.
_UNFOLD = "document.querySelectorAll('details').forEach(each => each.open = true)"


def _row(tag: str, panel: Panel, row: Sequence[str], mark: str = "") -> str:
    kinds = ("" if i < panel.text_columns else ' class="number"' for i in range(len(row)))
    cells = (f"<{tag}{kind}>{escape(cell)}</{tag}>" for kind, cell in zip(kinds, row, strict=True))
    return f'<tr class="{mark}">{"".join(cells)}</tr>\n'


def _panel(panel: Panel) -> str:
    table = ""
    if panel.rows:
        head = f"<thead>{_row('th', panel, panel.header)}</thead>" if panel.header else ""
        rows = (_row("td", panel, row, panel.marks.get(i, "")) for i, row in enumerate(panel.rows))
        table = f'<div class="wide"><table>{head}{"".join(rows)}</table></div>'
    return table + "".join(f"<p>{escape(note)}</p>" for note in panel.notes)


def _folded(title: str, content: str) -> str:
    return f"<details><summary>{escape(title)}</summary>{content}</details>"


def _opening(summary: Summary) -> Iterator[str]:
    found = answer(summary)
    for index, sentence in enumerate(found.sentences):
        yield f'<p class="{"further" if index else "answer"}">{escape(sentence)}</p>'
    if figures := list(found.headlines.items())[:_MOST_HEADLINES]:
        cards = (f"<div><dt>{escape(k)}</dt><dd>{escape(v)}</dd></div>" for k, v in figures)
        yield f'<dl class="headlines">{"".join(cards)}</dl>'
    if warnings := "".join(f"<li>{escape(warning)}</li>" for warning in summary["warnings"]):
        yield f'<h2>Warnings</h2><ul class="warnings">{warnings}</ul>'


def _details(summary: Summary) -> Iterator[str]:
    """A panel without a title belongs to the one before it."""
    sections: list[tuple[str, list[str]]] = []
    notes = [Panel("Notes", notes=summary["notes"])] if summary.get("notes") else []
    for panel in (*details(summary), *notes):
        if panel.title or not sections:
            sections.append((panel.title or "Results", []))
        sections[-1][1].append(_panel(panel))
    return (_folded(title, "".join(parts)) for title, parts in sections if any(parts))


def _pictures(source: Source, summary: Summary) -> Iterator[str]:
    from tescli.output.plots.draw import draw_plots

    pictures: dict[str, str] = {}
    # The style sheet shows one of each pair. A <picture> would print the one from the screen.
    for width, is_narrow in (("page", False), ("phone", True)):
        for name, png in draw_plots(source, summary, is_narrow=is_narrow).items():
            link = f"data:image/png;base64,{base64.b64encode(png).decode()}"
            image = f'<img class="{width}" alt="Plot: {name}" src="{link}">'
            pictures[name] = pictures.get(name, "") + image
    if drawing := pictures.pop("drawing", None):
        yield f"<h2>What was simulated</h2>{drawing}"
    if pictures:
        yield "<h2>Plots</h2>" + "\n".join(pictures.values())


def notebook_card(summary: Summary) -> str:
    """The answer and the details, without the plots."""
    parts = "\n".join([*_opening(summary), *_details(summary)])
    style, title = _STYLE.read_text("utf-8"), escape(summary["title"])
    return f'<style>{style}</style><div class="tes"><h3>{title}</h3>{parts}</div>'


def report_page(source: Source, summary: Summary) -> str:
    title, command = escape(summary["title"]), summary["command"]
    parts = [
        *_opening(summary),
        *_pictures(source, summary),
        "<h2>Details</h2>",
        *_details(summary),
    ]
    if source.case_text:
        note = "<p>The study set its own layout and any duty.</p>" if command == "sweep" else ""
        parts.append(_folded("The case", f"{note}<pre>{escape(source.case_text)}</pre>"))
    body = "\n".join(parts)
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title><style>{_STYLE.read_text("utf-8")}</style></head>
<body class="tes tes-page" onbeforeprint="{_UNFOLD}">
<h1>{title}</h1>
{body}
<footer>Calculated by tes {escape(str(summary["version"]))}</footer>
</body></html>
"""
