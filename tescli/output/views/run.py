"""The summary of one run."""

from collections.abc import Iterator
from dataclasses import astuple

from tescli import units
from tescli.figures import Glossary
from tescli.kinds.answers import last_phases
from tescli.kinds.kind import Declarations
from tescli.kinds.registry import kind_named
from tescli.output.panel import Panel, figure_columns, figure_rows, files_read, without
from tescli.printing import Answer, quantities, texts
from tescli.simulation.figures import TemperatureCourse
from tescli.summaries import Refinement, RunSummary, Values, group_in, listing_in

_MOST_COLUMNS = 4


def run_view(summary: RunSummary) -> Iterator[Panel]:
    kind = kind_named(summary["kind"])
    yield from files_read(summary)
    parts = [_phases_and_cycles(summary), _groups_and_listings(summary)]
    for part in reversed(parts) if kind.leads_with_groups else parts:
        yield from part
    if "convergence" in summary:
        yield _convergence(summary["convergence"]["figures"], kind.figures)
    notes = ["; ".join([summary["kind"], *_system(summary)])]
    if currency := summary.get("currency"):
        notes.append(f"Costs are in {currency}.")
    notes.append(f"Energy balance error {summary['energy_balance_error']:.0e}")
    yield Panel("The system", notes=notes)


def _phases_and_cycles(summary: RunSummary) -> Iterator[Panel]:
    kind = kind_named(summary["kind"])
    declared, cycles = kind.figures, summary["cycles"]
    title = f"Phases of cycle {len(cycles)}" if len(cycles) > 1 else "Phases"
    if len(cycles) > 1 and summary["steady"]:
        title += " (steady)"
    yield from phase_panels(title, last_phases(summary), declared)
    if kind.has_cycle_to_show(cycles[-1]):
        picked = cycles if len(cycles) <= _MOST_COLUMNS else [*cycles[:2], *cycles[-2:]]
        names = [f"cycle {cycle['cycle']}" for cycle in picked]
        yield figure_rows("Cycles", [without(c, "cycle") for c in picked], declared.of_cycle, names)


def _groups_and_listings(summary: RunSummary) -> Iterator[Panel]:
    declared, has_cycles = kind_named(summary["kind"]).figures, len(summary["cycles"]) > 1
    for group in declared.groups:
        if (values := group_in(summary, group.NAME)) and (has_cycles or not group.NEEDS_CYCLES):
            yield figure_rows(group.TITLE, [values], Glossary(group))
    for name, listed in declared.listings.items():
        if rows := listing_in(summary, name):
            brief = [figure for figure in listed.declared() if figure.is_brief]
            yield Panel(
                name.capitalize(), [figure.label for figure in brief], figure_columns(rows, brief)
            )


def run_answer(summary: RunSummary) -> Answer:
    return kind_named(summary["kind"]).answer(summary)


def _system(summary: RunSummary) -> Iterator[str]:
    kind, system = kind_named(summary["kind"]), summary["system"]
    own_words = kind.headline(system)
    for key, value in system.items():
        figure = kind.figures.of_system[key]
        if words := own_words.get(key, f"{figure.label}: {texts(figure, [value])[0]}"):
            yield words


def phase_panels(title: str, phases: list[Values], declared: Declarations) -> Iterator[Panel]:
    """The phases side by side, and then their temperatures in a table of their own."""
    hidden, temperatures = ["name", "cycle"], []
    if all(phase["ended_by"] == "duration" for phase in phases):
        hidden.append("ended_by")
    for phase in phases:
        for name, course in TemperatureCourse.all_in(phase).items():
            hidden += [figure.named(name).key for figure in course.declared()]
            values = quantities(units.TEMPERATURE, astuple(course))
            temperatures.append([str(phase["name"]), name.replace("_", " "), *values])
    for first in range(0, len(phases), _MOST_COLUMNS):
        some = phases[first : first + _MOST_COLUMNS]
        names = [str(phase["name"]) for phase in some]
        yield figure_rows(
            title, [without(phase, *hidden) for phase in some], declared.of_phase, names
        )
    if temperatures:
        columns = [
            " ".join(f.label.replace("{} temperature", "").split())
            for f in TemperatureCourse.declared()
        ]
        yield Panel(
            "Temperatures", ["phase", "temperature", *columns], temperatures, text_columns=2
        )


def _convergence(refinements: list[Refinement], declared: Declarations) -> Panel:
    rows = []
    for each in refinements:
        figure, share = declared.in_study(each["name"]), each["relative_change"]
        moved = f"{each['change']:+.3f} K" if share is None else f"{100 * share:+.3f} %"
        rows.append([figure.label, *texts(figure, [each["value"], each["refined"]]), moved])
    return Panel("At twice the resolution", ["", "this run", "refined", "moved"], rows)
