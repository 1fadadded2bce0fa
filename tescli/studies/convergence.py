"""How far the headline figures move at twice the resolution."""

from tescli import units
from tescli.case.load import variant
from tescli.case.operation import AdaptiveSolver
from tescli.kinds.registry import kind_named
from tescli.kinds.running import model_of, simulate
from tescli.simulation.driver import Progress
from tescli.simulation.result import Result
from tescli.summaries import Convergence, Refinement


def check_convergence(result: Result, progress: Progress | None = None) -> Convergence:
    case = result.case
    model, declared = model_of(case), kind_named(case.kind).figures
    solver = {**model.refined(), "time_step": model.timeline.step / 2}
    if isinstance(case.solver, AdaptiveSolver):  # the error goes with the square of the step
        solver["step_tolerance"] = max(case.solver.step_tolerance / 4, 1e-6)
    finer = {f"solver.{key}": value for key, value in solver.items()}
    finer["output.interval"] = model.timeline.interval
    refined = simulate(variant(case, finer), progress=progress, keeps_rows=False).study_figures()
    figures: list[Refinement] = []
    for name, value in result.study_figures().items():
        figure, other = declared.in_study(name), refined.get(name)
        if not ("." in name and figure.converges and value and other is not None):
            continue
        change = other - value
        if change or not (figure.dimension == units.TIME and declared.is_of_phase(name)):
            share = None if figure.dimension == units.TEMPERATURE else change / abs(value)
            figures.append(
                {
                    "name": name,
                    "value": value,
                    "refined": other,
                    "change": change,
                    "relative_change": share,
                }
            )
    return {"settings": finer, "figures": figures}
