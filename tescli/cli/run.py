from pathlib import Path
from typing import Annotated

from tescli.cli import common

_CHECKS = "Further results"


def run(
    case_file: common.CaseFile,
    out: common.Out = None,
    form: common.TableFormat = common.Format.csv,
    plot: common.Plot = False,
    plot_format: common.PlotsAs = None,
    settings: common.Settings = None,
    resume: Annotated[
        Path | None,
        common.option(common.CASE, "DIR", "Start from the end of the run in this folder."),
    ] = None,
    check_convergence: Annotated[
        bool,
        common.option(
            _CHECKS, None, "Run again at twice the resolution and compare.", "--check-convergence"
        ),
    ] = False,
    bound: Annotated[
        bool,
        common.option(
            _CHECKS,
            None,
            "For a heat plant, add the best that perfect foresight could do.",
            "--bound",
        ),
    ] = False,
    as_json: common.Json = False,
) -> None:
    """Simulate a case, print a summary and write the results.

    Example: tes run factory.toml --plot
    """
    case = common.read_case(case_file, settings)

    from tescli.case.load import variant
    from tescli.errors import InputError
    from tescli.kinds.running import model_of, reviewed, simulate
    from tescli.output.files import TableWriter
    from tescli.output.saving import results_folder, save_state, save_summary
    from tescli.simulation.state import STATE_FILE, read_state

    if bound:
        if "bound" not in type(case).model_fields:
            raise InputError(f"--bound is for a heat plant, and {case_file} is a {case.kind}")
        case = variant(case, {"bound": True})
    if resume and check_convergence:
        raise InputError("--check-convergence cannot refine a saved state; use it without --resume")
    state = read_state(resume) if resume else None
    model = model_of(case, state)
    if out is None:
        out = common.default_out(case)
        if resume and out.resolve() == resume.resolve():  # keep the run that this one continues
            out = common.default_out(case, "-resumed")
    folder = results_folder(out, STATE_FILE, f"timeseries.{form.value}")
    with common.working("Simulating") as progress, folder:
        with TableWriter(folder, form.value) as writer:
            result = simulate(case, model=model, sink=writer, resume=state, progress=progress)
        reviewed(result, state)
        if check_convergence:
            from tescli.studies import convergence

            result.summary["convergence"] = convergence.check_convergence(result, progress)
        save_state(folder, result.state)
        plots = save_summary(folder, result.summary, case, common.plots_as(plot, plot_format))
    common.present(result.summary, as_json, out, plots)
