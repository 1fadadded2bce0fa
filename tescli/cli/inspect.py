from pathlib import Path
from typing import Annotated

import typer

from tescli.cli import common


def inspect(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="A log, a DSC export, a fluid's table or weather.",
            show_default=False,
        ),
    ],
    settings: Annotated[
        list[str] | None,
        common.option(
            "The file", "KEY=VALUE", 'A key of the file, as "time_unit=h". Repeatable.', "--set"
        ),
    ] = None,
    plot: common.Plot = False,
    plot_format: common.PlotsAs = None,
    out: common.Out = None,
    as_json: common.Json = False,
) -> None:
    """Show what tes understands of a data file, and the lines to paste into a case."""
    from tescli.case.inspection import inspect_file
    from tescli.case.load import parse_settings
    from tescli.case.overrides import assign
    from tescli.output.files import summary_json
    from tescli.output.folder import ResultsFolder
    from tescli.output.inspection import inspection_figure, inspection_summary, inspection_view
    from tescli.output.panel import Panel
    from tescli.output.terminal import show

    keys: dict[str, object] = {}
    for key, value in parse_settings(settings or ()).items():
        assign(keys, key, value, {})
    found, out = inspect_file(file, keys), out or Path("results", f"{file.stem}-inspect")
    summary = inspection_summary(found)
    form = common.plots_as(plot, plot_format)
    name = f"inspect.{form}"
    if form:
        from tescli.output.plots.draw import image_of, styled

        with ResultsFolder(out, [name], adds=True) as folder, styled():
            folder.path(name).write_bytes(image_of(inspection_figure(found), form))
    if as_json:
        print(summary_json(summary), end="")
    else:
        show([*inspection_view(found), Panel("To paste into a case in this folder")])
        print(*found.lines, sep="\n")  # unwrapped, so that they can be copied
        print(f"\nThe plot is {out / name}" if form else "\nAdd --plot to see it.", flush=True)
    for warning in summary["warnings"]:
        common.say(f"warning: {warning}", "yellow")
