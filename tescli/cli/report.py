from pathlib import Path
from typing import Annotated

import typer


def report(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A results folder.", show_default=False)
    ],
) -> None:
    """Write one self-contained HTML page into a results folder."""
    from tescli.output.files import read_summary
    from tescli.output.folder import ResultsFolder
    from tescli.output.panel import Panel
    from tescli.output.report import REPORT_FILE, report_page
    from tescli.output.source import InFolder
    from tescli.output.terminal import show

    results = ResultsFolder(folder, [REPORT_FILE], adds=True)
    page = report_page(InFolder(folder), read_summary(folder))
    with results:
        results.path(REPORT_FILE).write_text(page, "utf-8")
    show([Panel(notes=[f"Wrote {folder / REPORT_FILE}"])])
