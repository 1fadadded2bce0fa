"""The summary of a sweep."""

from collections.abc import Iterator

from tescli import units
from tescli.figures import Figure
from tescli.kinds import layouts
from tescli.kinds.layouts import Layout
from tescli.kinds.registry import kind_named
from tescli.output.panel import Panel, figure_columns, files_read
from tescli.output.views.sizing import (
    best_of_each_size,
    sizing_sentences,
    worth_layouts,
    worth_sentences,
)
from tescli.printing import Answer, headlines, quantity, texts
from tescli.simulation.figures import MEDIUM_MASS
from tescli.summaries import SweepSummary, Values, number_in

_MOST_ROWS = 12
_MOST_UNASKED_FIGURES = 3
_MUCH_LOWER, _MUCH_LARGER = 0.6, 1.5


def sweep_answer(summary: SweepSummary) -> Answer:
    best, count = summary["best"], len(summary["candidates"])
    figures = _headlines(summary, best) if best else {}
    if "pays" in summary and count:
        return Answer(list(worth_sentences(summary)), figures)
    if "duty" in summary:
        return Answer(list(sizing_sentences(summary)), figures)
    if not count:
        return Answer(["No candidate is feasible; relax a limit or widen the ranges."])
    if not best:
        return Answer([f"{count:,} candidates are feasible. Give an objective to choose one."])
    sentence = f"Of {count:,} feasible candidates, the best is {_name(summary, best)}"
    return Answer([f"{sentence} ({summary['objective']})."], figures)


def _headlines(summary: SweepSummary, best: Values) -> dict[str, str]:
    layout, declared = Layout.from_values(best), kind_named(summary["kind"]).figures
    figures = leading_figures(summary, [best] if layout else summary["candidates"])
    if "pays" in summary:
        keys = worth_layouts(summary)
        own = (layouts.PLANT_CAPACITY.key, layouts.CAPITAL_COST.key, keys.PAYBACK, keys.WORTH)
        figures = [declared.in_study(key) for key in own]
    shown = ((_short(f.label), f.dimension or units.NUMBER, best.get(f.key)) for f in figures)
    return ({"in series * in parallel": str(layout)} if layout else {}) | headlines(
        *shown, currency=summary["currency"]
    )


def _name(summary: SweepSummary, row: Values) -> str:
    chosen = [str(layout)] if (layout := Layout.from_values(row)) else []
    return ", ".join(chosen + [f"{key} = {row[key]}" for key in summary["varied"]])


def sweep_view(summary: SweepSummary) -> Iterator[Panel]:
    best, candidates = summary["best"], summary["candidates"]
    if "pays" in summary and candidates:
        yield from _worth_view(summary)
        return
    if "duty" in summary:
        yield from _sizing_view(summary)
        return
    yield from files_read(summary)
    if not candidates:
        yield Panel("Search", notes=["; ".join(_counts(summary))])
        return
    rows = (candidates if len(candidates) <= _MOST_ROWS else summary["shortlist"])[: 4 * _MOST_ROWS]
    if best and best not in rows:
        rows = [*rows, best]
    yield _candidate_table("Candidates", rows, summary)
    front = [row for row in candidates if row.get(layouts.ON_FRONT.key)]
    is_all_shown = len(front) == len(candidates) == len(rows)
    if front and layouts.CAPITAL_COST.key in front[0] and not is_all_shown:
        front.sort(key=lambda row: number_in(row, layouts.ENERGY.key))
        places = sorted({round(i * (len(front) - 1) / (_MOST_ROWS - 1)) for i in range(_MOST_ROWS)})
        title = f"Pareto front of energy, cost and pressure drop ({len(places)} of {len(front)})"
        yield _candidate_table(title, [front[place] for place in places], summary)
    yield Panel("Search", notes=["; ".join(_counts(summary))])
    yield from _choice(summary)


def _sizing_view(summary: SweepSummary) -> Iterator[Panel]:
    yield from files_read(summary)
    if rows := size_against_drop(summary):
        yield _candidate_table(
            "The best plant, and some that the search met with less pressure",
            rows[:_MOST_ROWS],
            summary,
        )
    yield Panel("Search", notes=["Layouts tried: " + "; ".join(_counts(summary))])
    yield from _choice(summary)


def _worth_view(summary: SweepSummary) -> Iterator[Panel]:
    yield from files_read(summary)
    rows = [row for make in best_of_each_size(summary, apart=1.15).values() for row in make]
    yield _candidate_table("The best layout of each size", rows, summary)
    yield Panel("Search", notes=["Layouts tried: " + "; ".join(_counts(summary))])
    yield from _choice(summary)


def size_against_drop(summary: SweepSummary) -> list[Values]:
    """The best plant for a duty, and then each larger one with a much lower pressure drop."""
    if not (best := summary["best"]):
        return []
    rows, size, drop = [best], size_figure(summary).key, layouts.PRESSURE_DROP.key
    for row in sorted(summary["candidates"], key=lambda row: number_in(row, size)):
        if len(rows) > 2 and number_in(row, size) > _MUCH_LARGER * number_in(best, size):
            break
        if number_in(row, drop) < _MUCH_LOWER * number_in(rows[-1], drop):
            rows.append(row)
    return rows


def size_figure(summary: SweepSummary) -> Figure:
    """What a plant costs: money, or else modules, or mass if those differ in make."""
    if any(row.get(layouts.CAPITAL_COST.key) for row in summary["candidates"]):
        return layouts.CAPITAL_COST
    return MEDIUM_MASS if summary["varied"] else layouts.MODULES


def _choice(summary: SweepSummary) -> Iterator[Panel]:
    if best := summary["best"]:
        notes = [f"Best: {_name(summary, best)} ({summary['objective']})"]
        if summary["currency"]:
            notes.append(f"Costs are in {summary['currency']}.")
        yield Panel(notes=notes)


def _counts(summary: SweepSummary) -> Iterator[str]:
    yield f"{len(summary['candidates']):,} feasible"
    yield from (f"{count:,} break {what}" for what, count in summary["rejected"].items())
    if summary["failed"]:
        yield f"{len(summary['failed']):,} failed"
    if summary["resumed"]:
        yield f"{summary['resumed']:,} runs taken from the checkpoint"
    if summary["energy"] and summary.keys().isdisjoint({"duty", "pays"}):
        yield f"energy is what the fluid {summary['energy']}"
    if limit := summary["max_pressure_drop_pa"]:
        where = (
            "summed over all branches, as published"
            if summary["as_published"]
            else "along one branch"
        )
        yield f"pressure limit {quantity(units.PRESSURE, limit)} {where}"


def leading_figures(summary: SweepSummary, rows: list[Values]) -> list[Figure]:
    """The figures that tell a sweep's candidates apart, and those that the user asked about."""
    kind = kind_named(summary["kind"])
    declared = kind.figures
    if kind.layouts:
        usual = kind.layouts.leading_keys()
        if "duty" in summary:  # every plant delivers the same energy
            usual = [layouts.ROUND_TRIP.key if key == layouts.ENERGY.key else key for key in usual]
    else:
        results = [key for key in rows[0] if "." in key and key not in summary["varied"]]
        changing = [
            k
            for k in results
            if len(set(texts(declared.in_study(k), [r.get(k) for r in rows]))) > 1
        ]
        usual = sorted(changing, key=declared.is_of_phase)[:_MOST_UNASKED_FIGURES]
    keys = dict.fromkeys([*usual, *summary["shown"]])
    return [declared.in_study(key) for key in keys if any(row.get(key) is not None for row in rows)]


def _short(label: str) -> str:
    """Without its group's title, if that is a phrase."""
    title, _, own = label.rpartition(": ")
    return own if title.count(" ") > 3 else label


def _candidate_table(title: str, rows: list[Values], summary: SweepSummary) -> Panel:
    varied, figures = summary["varied"], leading_figures(summary, rows)
    has_layout = Layout.from_values(rows[0]) is not None
    lines, marks = [], {}
    for index, (row, cells) in enumerate(zip(rows, figure_columns(rows, figures), strict=True)):
        names = [str(row[key]) for key in varied]
        if has_layout:
            names.append(str(Layout.from_values(row)))
        if row == summary["best"]:
            marks[index] = "good"
        lines.append([*names, *cells, "best" if index in marks else ""])
    choices = [*varied, "S*P"] if has_layout else varied
    header = [*choices, *(_short(figure.label) for figure in figures), ""]
    return Panel(title, header, lines, text_columns=len(choices), marks=marks)
