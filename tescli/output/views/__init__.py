"""Each command's summary as an answer, followed by panels of details."""

from collections.abc import Callable, Iterator
from typing import Any

from tescli.output.panel import Panel
from tescli.output.views import run, studies, sweep, validate
from tescli.printing import Answer
from tescli.summaries import Summary

_VIEWS: dict[str, tuple[Callable[[Any], Answer], Callable[[Any], Iterator[Panel]]]] = {
    "run": (run.run_answer, run.run_view),
    "sweep": (sweep.sweep_answer, sweep.sweep_view),
    "uncertainty": (studies.uncertainty_answer, studies.uncertainty_view),
    "fit": (studies.fit_answer, studies.fit_view),
    "compare": (studies.compare_answer, studies.compare_view),
    "validate": (validate.validate_answer, validate.validate_view),
}


def answer(summary: Summary) -> Answer:
    return _VIEWS[summary["command"]][0](summary)


def details(summary: Summary) -> Iterator[Panel]:
    return _VIEWS[summary["command"]][1](summary)


def view(summary: Summary, panels: Iterator[Panel] | None = None) -> Iterator[Panel]:
    """The title with the answer, and then these panels or the usual ones."""
    yield Panel(summary["title"], notes=answer(summary).sentences)
    yield from panels or details(summary)
