"""What the commands share: options, progress, and saving and showing a summary."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from tescli.case.base import Case
    from tescli.output.folder import ResultsFolder
    from tescli.output.panel import Panel
    from tescli.studies.outcome import Study
    from tescli.summaries import Summary

CHECK_FAILED = 1
_PATIENCE, _REDRAW, _LOG_EVERY = 0.7, 0.1, 20.0  # s


class Format(StrEnum):
    csv = "csv"
    parquet = "parquet"


class PlotFormat(StrEnum):
    png = "png"
    svg = "svg"
    pdf = "pdf"


# The groups in which help lists the options.
CASE, DUTY, LAYOUTS, CHOICE = "The case", "The duty", "Layouts", "Limits and objective"
UNCERTAINTY, WORKERS, OUTPUT = "Uncertainty", "Workers", "Output"


def option(group: str, metavar: str | None, help: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=group, **more)


CaseFile = Annotated[
    Path, typer.Argument(metavar="CASE", help="A TOML case file.", show_default=False)
]
Out = Annotated[
    Path | None, option(OUTPUT, "DIR", "The results folder. By default it lies under results/.")
]
TableFormat = Annotated[
    Format, option(OUTPUT, None, "The format of the tables.", "--format", case_sensitive=False)
]
Plot = Annotated[bool, option(OUTPUT, None, "Save plots in the results folder.", "--plot")]
PlotsAs = Annotated[
    PlotFormat | None,
    option(OUTPUT, None, "Save plots in this format.", "--plot-format", case_sensitive=False),
]
Json = Annotated[bool, option(OUTPUT, None, "Print one JSON object instead of tables.", "--json")]
Settings = Annotated[
    list[str] | None,
    option(
        CASE, "KEY=VALUE", 'Change a key, as in "phase[1].mass_flow=600 kg/h". Repeatable.', "--set"
    ),
]
Vary = Annotated[
    list[str] | None, option(CASE, "KEY=A,B,C", "Try these values for a key. Repeatable.")
]
Constraints = Annotated[
    list[str] | None,
    option(CHOICE, "RULE", 'A limit on any figure, as in "charge.efficiency >= 80 %". Repeatable.'),
]
Deliver = Annotated[str | None, option(DUTY, "POWER", 'The power to deliver, as in "500 kW".')]
Duration = Annotated[
    str | None, option(DUTY, "TIME", 'How long to deliver it, as in "8 h".', "--for")
]
Above = Annotated[
    str | None, option(DUTY, "TEMPERATURE", "The lowest outlet temperature that is of use, in °C.")
]
Jobs = Annotated[
    int | None, option(WORKERS, "N", "The number of processes. Default: one for each core.")
]
Scheduler = Annotated[
    str | None, option(WORKERS, "ADDRESS", "Run on the dask.distributed cluster at this address.")
]


def say(message: str, style: str = "") -> None:
    """A message on standard error. In a log, it stays on one line."""
    from tescli.output.terminal import console, print_text

    out = console(stderr=True)
    print_text(out, message, style, is_wrapped=out.is_terminal)


def read_case(path: Path, settings: list[str] | None) -> "Case":
    from tescli.case.load import parse_settings
    from tescli.kinds.registry import load_case

    return load_case(path, parse_settings(settings or ()))


def read_case_for_study(
    path: Path, settings: list[str] | None, vary: list[str] | None, ranges: list[str] | None
) -> "Case":
    from tescli.case.load import parse_settings
    from tescli.studies.placeholders import load_for_study

    return load_for_study(path, parse_settings(settings or ()), vary, ranges)


def default_out(case: "Case", ending: str = "") -> Path:
    return Path("results", case.name + ending)


@contextmanager
def working(what: str) -> Iterator[Callable[[float], None]]:
    """Says when kernels compile, and yields a callback that shows a bar once work takes long."""
    from tescli.kernels.compiler import on_compile

    on_compile(lambda: say("Compiling the solver. This takes some seconds; later runs reuse it."))
    bar: Any = None
    due = time.monotonic() + (_PATIENCE if sys.stderr.isatty() else _LOG_EVERY)

    def report(share: float) -> None:
        nonlocal bar, due
        if time.monotonic() < due:
            return
        if not sys.stderr.isatty():
            say(f"{what}: {100 * share:.0f} %")
            due = time.monotonic() + _LOG_EVERY
            return
        if bar is None:
            from rich.progress import Progress

            from tescli.output.terminal import console

            # No drawing thread, as studies fork.
            bar = Progress(console=console(stderr=True), transient=True, auto_refresh=False)
            bar.add_task(what, total=1.0)
            bar.start()
        bar.update(bar.task_ids[0], completed=share, refresh=True)
        due = time.monotonic() + _REDRAW

    try:
        yield report
    finally:
        if bar:
            bar.stop()


def plots_as(plot: bool, form: PlotFormat | None) -> str | None:
    """The format in which to save plots, if any. Naming one asks for them."""
    return form.value if form else "png" if plot else None


def save_study(
    folder: "ResultsFolder",
    study: "Study[Summary]",
    case: "Case | None",
    form: Format,
    plot_format: str | None,
    texts: Mapping[str, str] | None = None,
) -> list[str]:
    from tescli.output.saving import save_summary, save_tables

    with folder:
        save_tables(folder, study.tables, form.value)
        for name, text in (texts or {}).items():
            folder.path(name).write_text(text, "utf-8")
        plots = save_summary(folder, study.summary, case, plot_format)
    if study.checkpoint:
        study.checkpoint.discard()
    return [*(texts or ()), *plots]


def present(
    summary: "Summary",
    as_json: bool,
    out: Path | None,
    notable: Iterable[str] = (),
    panels: "Iterator[Panel] | None" = None,
) -> None:
    from tescli.output.files import summary_json
    from tescli.output.panel import Panel
    from tescli.output.terminal import show
    from tescli.output.views import view

    if as_json:
        sys.stdout.write(summary_json(summary))
    else:
        shown = list(view(summary, panels))
        if notes := summary.get("notes"):
            shown.append(Panel(notes=[f"Note: {note}" for note in notes]))
        if out:
            files = ", ".join(notable)
            shown.append(
                Panel(notes=[f"Results are in {out}" + (f" (with {files})" if files else "")])
            )
        show(shown)
    sys.stdout.flush()
    for warning in summary["warnings"]:
        say(f"warning: {warning}", "yellow")


def duty_of(power: str | None, duration: str | None, above: str | None) -> dict[str, object]:
    """The keys of `sweep.deliver`. A bare number stays one, so that its unit can be doubted."""
    from tescli.case.overrides import parse_value

    given = {"power": power, "duration": duration, "above": above}
    return {key: parse_value(text) for key, text in given.items() if text}
