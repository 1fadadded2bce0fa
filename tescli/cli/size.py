from typing import Annotated

from tescli.cli import common
from tescli.cli.sweep import search


def size(
    case_file: common.CaseFile,
    deliver: common.Deliver = None,
    duration: common.Duration = None,
    above: common.Above = None,
    max_pressure_drop: Annotated[
        str | None,
        common.option(
            common.CHOICE,
            "PRESSURE",
            "The highest pressure drop along a branch. Default: 5 bar, or a tenth of a gas's "
            "pressure.",
        ),
    ] = None,
    constraint: common.Constraints = None,
    vary: common.Vary = None,
    jobs: common.Jobs = None,
    scheduler: common.Scheduler = None,
    out: common.Out = None,
    form: common.TableFormat = common.Format.csv,
    plot: common.Plot = False,
    plot_format: common.PlotsAs = None,
    settings: common.Settings = None,
    as_json: common.Json = False,
) -> None:
    """Find the smallest store that does a duty, or the one that pays best in a heat plant.

    Example: tes size factory.toml --deliver "500 kW" --for "8 h" --above 200
    """
    case = common.read_case_for_study(case_file, settings, vary, None)

    from tescli.studies.size import for_sizing

    options = {
        "max_pressure_drop": max_pressure_drop,
        "constraints": constraint or None,
        "vary": vary or None,
        "jobs": jobs,
        "scheduler": scheduler,
    }
    case = for_sizing(case, common.duty_of(deliver, duration, above), options)
    if any(setting.startswith("layout.") for setting in settings or ()):
        common.say("warning: sizing replaces [layout]; to try a layout, use `tes run`", "yellow")
    search(
        case,
        out or common.default_out(case, "-size"),
        form,
        common.plots_as(plot, plot_format),
        as_json,
        finds_ranges=True,
        settings=settings,
    )
