from tescli.cli import common


def compare(
    case_file: common.CaseFile,
    out: common.Out = None,
    form: common.TableFormat = common.Format.csv,
    plot: common.Plot = False,
    plot_format: common.PlotsAs = None,
    settings: common.Settings = None,
    as_json: common.Json = False,
) -> None:
    """Compare a solar air collector alone, with its store, with its recuperator, and with both."""
    case = common.read_case(case_file, settings)

    from tescli.output.saving import results_folder
    from tescli.studies.arrangements import compare_arrangements

    out = out or common.default_out(case, "-compare")
    folder = results_folder(out)
    with common.working("Comparing") as progress:
        study = compare_arrangements(case, progress)
    common.present(
        study.summary,
        as_json,
        out,
        common.save_study(folder, study, case, form, common.plots_as(plot, plot_format)),
    )
