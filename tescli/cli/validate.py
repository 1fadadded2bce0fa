from pathlib import Path
from typing import Annotated

import typer

from tescli.cli import common
from tescli.errors import InputError
from tescli.validation import SUITES


def validate(
    case_files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[CASE]...", help="Cases with [[measurement]] tables.", show_default=False
        ),
    ] = None,
    suite: Annotated[
        list[str] | None,
        common.option(
            common.CASE,
            "NAME",
            "Replay one part of the shipped evidence, such as enea. Repeatable.",
            autocompletion=lambda: list(SUITES),
        ),
    ] = None,
    every_check: Annotated[
        bool, common.option(common.OUTPUT, None, "List the checks that pass, too.", "--all")
    ] = False,
    out: Annotated[
        Path | None, common.option(common.OUTPUT, "DIR", "Save the results, for `tes report`.")
    ] = None,
    form: common.TableFormat = common.Format.csv,
    plot: common.Plot = False,
    plot_format: common.PlotsAs = None,
    settings: common.Settings = None,
    as_json: common.Json = False,
) -> None:
    """Replay the shipped evidence, or compare cases with their own measurements."""
    if settings and not case_files:
        raise InputError("--set changes a case; name one, as the shipped evidence is fixed")
    cases = [common.read_case(path, settings) for path in case_files or ()]

    from tescli.output.saving import results_folder
    from tescli.output.views.validate import validate_view
    from tescli.validation.suites import run_validation

    if (plot or plot_format) and not out:
        out = (
            common.default_out(cases[0], "-validation") if cases else Path("results", "validation")
        )
    folder = results_folder(out) if out else None
    with common.working("Validating") as progress:
        study = run_validation(cases, suite or [], progress)
    files = (
        common.save_study(
            folder,
            study,
            cases[0] if len(cases) == 1 else None,
            form,
            common.plots_as(plot, plot_format),
        )
        if folder
        else []
    )
    common.present(
        study.summary, as_json, out, files, validate_view(study.summary, every_check or bool(cases))
    )
    if not study.summary["passed"]:
        raise typer.Exit(common.CHECK_FAILED)
