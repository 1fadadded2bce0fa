from pathlib import Path
from typing import Annotated

import typer

from tescli.cli import common

_WHAT = "What to fit"


def fit(
    case_files: Annotated[
        list[Path],
        typer.Argument(
            metavar="CASE...",
            help="Cases with [[measurement]] tables; they share the parameters.",
            show_default=False,
        ),
    ],
    parameter: Annotated[
        list[str] | None,
        common.option(_WHAT, "KEY=LOW..HIGH", "A key to estimate. Repeatable."),
    ] = None,
    heat_capacity: Annotated[
        str | None,
        common.option(
            _WHAT,
            "METHOD",
            "Identify c(T): theoretical, simple, numerical-simple or inverse.",
        ),
    ] = None,
    out: common.Out = None,
    form: common.TableFormat = common.Format.csv,
    plot: Annotated[bool, common.option(common.OUTPUT, None, "Save the plots.")] = True,
    plot_format: common.PlotsAs = None,
    settings: common.Settings = None,
    as_json: common.Json = False,
) -> None:
    """Estimate parameters from measurements, and write the calibrated case.

    Example: tes fit rig.toml --parameter "materials.my-mix.conductivity=0.5..4"
    """
    cases = [common.read_case_for_study(path, settings, None, parameter) for path in case_files]

    from tescli.case.load import parse_settings
    from tescli.output.derived import calibrated_case
    from tescli.output.saving import results_folder
    from tescli.studies.calibration import calibrate, calibrated_names, fitted_keys, for_fitting

    cases = for_fitting(cases, parameter, heat_capacity)
    first, names = cases[0], calibrated_names(len(cases))
    out = out or common.default_out(first, "-fit")
    folder = results_folder(out, *names)
    with common.working("Fitting") as progress:
        study = calibrate(cases, progress)
    fitted = fitted_keys(first, study.summary, f"curve.{form.value}")
    given = parse_settings(settings or ())
    texts = {
        name: calibrated_case(case, given, fitted, out)
        for name, case in zip(names, cases, strict=True)
    }
    files = common.save_study(folder, study, first, form, common.plots_as(plot, plot_format), texts)
    common.present(study.summary, as_json, out, files)
