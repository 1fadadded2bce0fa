"""Everything that goes into a results folder beside its tables."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from tescli.arrays import Columns
from tescli.case import frames
from tescli.case.base import Case
from tescli.output.files import CASE_FILE, Format, TableWriter, write_summary
from tescli.output.folder import SUMMARY_FILE, ResultsFolder
from tescli.output.source import InFolder
from tescli.simulation.state import STATE_FILE, SavedState
from tescli.summaries import Summary


def results_folder(out: Path, *names: str) -> ResultsFolder:
    return ResultsFolder(out, (SUMMARY_FILE, CASE_FILE, *names))


def save_state(folder: ResultsFolder, state: SavedState) -> None:
    with folder.path(STATE_FILE).open("wb") as file:
        state.write(file)


def save_tables(folder: ResultsFolder, tables: Mapping[str, Columns], form: Format) -> None:
    with TableWriter(folder, form) as writer:
        for name, columns in tables.items():
            writer.write(name, columns)


def keep_inputs(folder: ResultsFolder, cases: Iterable[Case]) -> None:
    """Save the tables that a script passed in, and spare earlier results that the case reads."""
    for case in cases:
        for name, content in frames.contents(case.source.files).items():
            folder.path(frames.saved_name(name)).write_bytes(content)
        for path in (case.source.path, *case.source.files.get("paths", ())):
            folder.keep(Path(path))


def save_summary(
    folder: ResultsFolder, summary: Summary, case: Case | None, plot_format: str | None
) -> list[str]:
    """The tables must be there already. Returns the names of the plots."""
    write_summary(folder, summary, case)
    keep_inputs(folder, [case] if case else [])
    if not plot_format:
        return []
    from tescli.output.plots.draw import draw_plots

    images = draw_plots(InFolder(folder.staging), summary, plot_format)
    for name, image in images.items():
        folder.path(f"{name}.{plot_format}").write_bytes(image)
    return [f"{name}.{plot_format}" for name in images]
