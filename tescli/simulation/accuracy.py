"""How closely a solver that chooses its own steps must follow the solution."""

from tescli.case.operation import AdaptiveSolver
from tescli.simulation.timeline import PhaseRun, Timeline

WANTED_STEP = "wanted_step"  # in a saved state: the step that the error allowed last

_SHORTEST_SHARE = 1 / 2048  # of the longest step; what is quicker settles within a step

Accuracy = tuple[float, float]  # the tolerance, and the shortest step to which it may lead


def accuracy_in(run: PhaseRun, solver: AdaptiveSolver, timeline: Timeline) -> Accuracy:
    longest = min(timeline.step, run.latest_end - run.start)
    return solver.step_tolerance, _SHORTEST_SHARE * longest
