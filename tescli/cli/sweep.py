from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tescli.cli import common

if TYPE_CHECKING:
    from tescli.case.base import Case


def sweep(
    case_file: common.CaseFile,
    parallel: Annotated[
        str | None,
        common.option(common.LAYOUTS, "RANGE", "The numbers of branches to try. Default: 1..8."),
    ] = None,
    series: Annotated[
        str | None,
        common.option(
            common.LAYOUTS, "RANGE", "The numbers of modules in a branch to try. Default: 1..400."
        ),
    ] = None,
    max_pressure_drop: Annotated[
        str | None,
        common.option(
            common.CHOICE, "PRESSURE", "The highest pressure drop along a branch. Default: 5 bar."
        ),
    ] = None,
    tolerance: Annotated[
        str | None,
        common.option(
            common.CHOICE,
            "SHARE",
            "How far below the highest energy the best may lie. Default: 0.005.",
        ),
    ] = None,
    as_published: Annotated[
        bool,
        common.option(
            common.LAYOUTS,
            None,
            "Choose as the published ENEA study did, which summed the pressure drop over all "
            "branches.",
            "--as-published",
        ),
    ] = False,
    vary: common.Vary = None,
    constraint: common.Constraints = None,
    objective: Annotated[
        str | None,
        common.option(
            common.CHOICE,
            "NAME",
            "What makes a candidate best: modules, energy, cost or levelised-cost.",
        ),
    ] = None,
    minimise: Annotated[
        str | None,
        common.option(
            common.CHOICE, "FIGURE", "Choose the candidate with the lowest of this figure."
        ),
    ] = None,
    maximise: Annotated[
        str | None,
        common.option(
            common.CHOICE, "FIGURE", "Choose the candidate with the highest of this figure."
        ),
    ] = None,
    deliver: common.Deliver = None,
    duration: common.Duration = None,
    above: common.Above = None,
    uncertain: Annotated[
        list[str] | None,
        common.option(
            common.UNCERTAINTY,
            "KEY=LOW..HIGH",
            "Sample this input instead of searching. Repeatable.",
        ),
    ] = None,
    samples: Annotated[
        int | None,
        common.option(common.UNCERTAINTY, "N", "The number of Sobol samples. Default: 128."),
    ] = None,
    seed: Annotated[
        int | None,
        common.option(common.UNCERTAINTY, "N", "The random seed of the samples. Default: 0."),
    ] = None,
    figure: Annotated[
        str | None,
        common.option(common.UNCERTAINTY, "FIGURE", "The result by which inputs are ranked."),
    ] = None,
    jobs: common.Jobs = None,
    scheduler: common.Scheduler = None,
    out: common.Out = None,
    form: common.TableFormat = common.Format.csv,
    plot: common.Plot = False,
    plot_format: common.PlotsAs = None,
    settings: common.Settings = None,
    as_json: common.Json = False,
) -> None:
    """Search layouts and other keys for the best design, or sample uncertain inputs.

    Example: tes sweep plant.toml --series 10..40 --parallel 1..3 --vary module.mix=A,B
    """
    case = common.read_case_for_study(case_file, settings, vary, uncertain)

    from tescli.studies.tasks import with_options

    duty = common.duty_of(deliver, duration, above)
    options = {
        "parallel": parallel,
        "series": series,
        "max_pressure_drop": max_pressure_drop,
        "tolerance": tolerance,
        "as_published": as_published or None,
        "vary": vary or None,
        "constraints": constraint or None,
        "objective": objective,
        "minimise": minimise,
        "maximise": maximise,
        "deliver": duty or None,
        "uncertain": uncertain or None,
        "samples": samples,
        "seed": seed,
        "figure": figure,
        "jobs": jobs,
        "scheduler": scheduler,
    }
    case = with_options(case, options)
    out = out or common.default_out(
        case, "-uncertainty" if case.sweep and case.sweep.uncertain else "-sweep"
    )
    if not uncertain and any(setting.startswith("layout.") for setting in settings or ()):
        common.say("warning: the search replaces [layout]; use --series and --parallel", "yellow")
    search(case, out, form, common.plots_as(plot, plot_format), as_json)


def search(
    case: "Case",
    out: Path,
    form: common.Format,
    plot_format: str | None,
    as_json: bool,
    finds_ranges: bool = False,
    settings: list[str] | None = None,
) -> None:
    from tescli.case.load import parse_settings
    from tescli.output.derived import SIZED_FILE, sized_case
    from tescli.output.saving import results_folder
    from tescli.studies.chosen import chosen_keys
    from tescli.studies.sweep import run_sweep

    folder = results_folder(out, *[SIZED_FILE] if finds_ranges else [])
    with common.working("Sizing" if finds_ranges else "Sweeping") as progress:
        study = run_sweep(case, out=out, progress=progress, finds_ranges=finds_ranges)
    texts = {}
    if finds_ranges and study.best:
        chosen = chosen_keys(case, study.best)
        texts[SIZED_FILE] = sized_case(case, parse_settings(settings or ()), chosen, out)
    files = common.save_study(folder, study, case, form, plot_format, texts)
    common.present(study.summary, as_json, out, files)
    if not study.summary["candidates"]:
        raise typer.Exit(common.CHECK_FAILED)
