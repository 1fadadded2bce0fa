"""A search over layouts and any other keys, for the best design under constraints."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from tescli import units
from tescli.case.base import Case
from tescli.case.load import variant
from tescli.case.review import add_review_of_variants
from tescli.case.studies import Sweep
from tescli.errors import InputError, located
from tescli.figures import Value
from tescli.kinds.layouts import (
    HEAT_IS_UNPRICED,
    LEVELISED_COST,
    WORST_DROP,
    Judgement,
    WorthLayouts,
    layout_keys,
)
from tescli.kinds.registry import kind_named
from tescli.printing import quantity
from tescli.simulation.driver import Progress
from tescli.simulation.result import as_columns
from tescli.studies.candidates import (
    Candidate,
    Evaluation,
    duty_layouts_of,
    failures,
    in_some,
    run_once,
)
from tescli.studies.checkpoint import Checkpoint
from tescli.studies.constraints import figure_named
from tescli.studies.executor import Executor, Outcome, Task, available_cores
from tescli.studies.outcome import Study
from tescli.studies.parameters import overrides_at, parameters_of
from tescli.studies.selection import THE_DUTY, Selection
from tescli.studies.sizing.answer import answer_duty
from tescli.studies.sizing.worth import search_for_worth
from tescli.studies.tasks import evaluate, limits_of, named_figures, plan
from tescli.summaries import SweepSummary, UncertaintySummary, Values, heading

_MOST_REVIEWED = 12  # values of each varied key


def run_sweep(
    case: Case,
    *,
    default_jobs: int | None = None,
    out: Path | None = None,
    progress: Progress | None = None,
    finds_ranges: bool = False,
) -> Study[SweepSummary | UncertaintySummary]:
    """With `out`, finished candidates are kept beside it; see `Study.checkpoint`.

    With `finds_ranges`, a store is sized over all layouts.
    """
    options, whole = case.sweep, case
    assert options is not None
    options = _with_objective(case, options)
    case = variant(case, {"sweep": None})  # or each candidate would check the whole table again
    variants = _variants(whole, case, options)  # ahead of the checkpoint, which covers their files
    jobs = options.jobs or default_jobs or available_cores()
    executor = Executor(jobs, options.scheduler, Checkpoint(out, case) if out else None, progress)
    study: Study[SweepSummary | UncertaintySummary]
    if options.uncertain:
        from tescli.studies.uncertainty import run_uncertainty

        study = run_uncertainty(case, options, executor)
    else:
        tasks = plan(case, options, finds_ranges)
        if _is_quick(case, tasks):
            executor = replace(executor, checkpoint=None, jobs=options.jobs or 1)
        if executor.checkpoint:
            executor.checkpoint.forget_earlier(lambda found: not _still_serves(found, options))
        study = _search(case, options, tasks, executor, finds_ranges)
    if checkpoint := executor.checkpoint:
        study.summary["resumed"] = checkpoint.recalled
        study.summary["warnings"] += checkpoint.warnings()
    add_review_of_variants(study.summary, variants)
    return replace(study, checkpoint=executor.checkpoint)


def _with_objective(case: Case, options: Sweep) -> Sweep:
    """A store that has a worth is chosen by that, unless the study names something else."""
    layouts = kind_named(case.kind).layouts
    is_named = options.objective or options.minimise or options.maximise or options.uncertain
    if is_named or not isinstance(layouts, WorthLayouts):
        return options
    return options.model_copy(update={"maximise": layouts.objective(case)})


def _variants(whole: Case, case: Case, options: Sweep) -> list[Case]:
    """The case and a sample of its variants, to be checked for doubtful and idle keys.

    Every value that may name a file is tried once, which reads it, so that workers need no disk.
    """
    variants = [whole]
    for key, values in options.vary.items():
        for index, value in enumerate(values):
            with suppress(InputError):
                if not isinstance(value, int | float):
                    variant(case, {key: value})
                if index < _MOST_REVIEWED or index == len(values) - 1:
                    variants.append(variant(whole, {key: value}))
    if options.uncertain:
        parameters = parameters_of(case, options.uncertain)
        with suppress(InputError):
            variants.append(variant(whole, overrides_at(parameters, np.full(len(parameters), 0.5))))
    return variants


def _is_quick(case: Case, tasks: list[Task]) -> bool:
    first = tasks[0]
    return first.get("method") == "branch" and duty_layouts_of(case).is_quick(
        case, len(tasks), first["series"][-1]
    )


def _still_serves(found: Evaluation, options: Sweep) -> bool:
    """Whether a result of release 0.1 has every figure that the study names, and no failed duty.

    That release could miss a size that does the duty.
    """
    figures = found["rows"][0]
    try:
        for name in named_figures(options):
            figure_named(name, [*figures, *(figure.key for figure in Judgement.declared())])
    except InputError:
        return False
    return figures.get("duty_share") in (None, 1)


def _search(
    case: Case, options: Sweep, tasks: list[Task], executor: Executor, finds_ranges: bool
) -> Study[SweepSummary]:
    kind, is_for_worth = kind_named(case.kind), finds_ranges and not options.deliver
    if is_for_worth:
        tasks, outcomes = search_for_worth(case, options, tasks, executor)
    else:
        outcomes = executor.map(evaluate, case, tasks)
    warnings = failures(case, outcomes)
    candidates, failed = _candidates(options, tasks, outcomes)
    warnings += _refusals(outcomes)

    def select() -> Selection:
        with located(f"{case.source.path}: sweep"):
            return Selection(options, candidates, kind.figures, kind.layouts is not None)

    selection, has_ranges = select(), not finds_ranges
    if options.deliver and has_ranges and (longer := _longer_tasks(options, tasks[0], selection)):
        outcomes = executor.map(evaluate, case, list(longer.values()))
        for (short, task), outcome in zip(longer.items(), outcomes, strict=True):
            for found in _candidates(options, [task], [outcome])[0]:
                if found.design.duty_share == 1:
                    candidates[candidates.index(short)] = found
        selection = select()

    own_warnings, notes = _remarks(case, options, selection, candidates)
    answer, least_loss = None, _least_loss(case, options, selection) if is_for_worth else None
    if least_loss:
        selection.best = None
    if options.deliver:
        answer, doubts = answer_duty(case, options.deliver, selection)
        own_warnings += doubts
    warnings = own_warnings + warnings + selection.warnings(has_ranges)
    summary: SweepSummary = {
        **heading("sweep", case.title or case.name, warnings, notes),  # type: ignore[typeddict-item]
        "kind": case.kind,
        "objective": selection.objective,
        "energy": selection.energy,
        "varied": list(options.vary),
        "shown": selection.shown,
        "max_pressure_drop_pa": options.max_pressure_drop if kind.layouts else None,
        "as_published": options.as_published,
        "currency": case.cost.currency if case.cost else None,
        "best": selection.best.row() if selection.best else None,
        "shortlist": [candidate.row() for candidate in selection.shortlist],
        "candidates": [candidate.row() for candidate in selection.feasible],
        "rejected": selection.rejections,
        "failed": failed,
        "resumed": 0,
    }
    if answer:
        summary["duty"] = answer
    if is_for_worth:
        summary["pays"] = selection.best is not None
        summary["duration_s"] = case.cycle_duration
        if least_loss:
            summary["least_loss"] = least_loss.row()
    return Study(summary, {"candidates": as_columns(selection.table() + failed)})


def _least_loss(case: Case, options: Sweep, selection: Selection) -> Candidate | None:
    """If the best plant has no store, the store that it would lose least by."""
    layouts, best = kind_named(case.kind).layouts, selection.best
    assert isinstance(layouts, WorthLayouts)
    if not best or not options.maximise:
        return None

    def worth(candidate: Candidate, key: str = layouts.WORTH) -> float:
        return candidate.figures[key] or 0.0

    def without_store(candidate: Candidate) -> float:
        return worth(candidate, str(options.maximise)) - worth(candidate)

    bare = max([best, *selection.feasible], key=without_store)
    if without_store(bare) < worth(best, options.maximise):
        return None
    make = best.varied if options.maximise == layouts.WORTH else bare.varied
    return max((each for each in selection.feasible if each.varied == make), key=worth)


def _candidates(
    options: Sweep, tasks: list[Task], outcomes: list[Outcome]
) -> tuple[list[Candidate], list[Values]]:
    """The candidates that have figures, and a row for each that failed."""
    candidates, failed = [], list[Values]()
    for task, outcome in zip(tasks, outcomes, strict=True):
        keys, varied = task["set"], {key: _plain(task["set"][key]) for key in options.vary}
        layout = {key.rpartition(".")[2]: keys[key] for key in layout_keys(1, 1) if key in keys}
        if "parallel" in task:
            layout["parallel"] = task["parallel"]
        if "error" in outcome:
            failed.append({**varied, **layout, "error": outcome["error"]})
            continue
        found: Evaluation = outcome["result"]
        shares_run = task.get("method") == "branch"
        candidates += [
            Candidate(varied, keys, dict(row), shares_run=shares_run) for row in found["rows"]
        ]
        candidates[-1].warnings, candidates[-1].notes = found["warnings"], found.get("notes", [])
        failed += [
            {**varied, "series": s, **layout, "error": why} for s, why in found.get("refused", ())
        ]
    return candidates, failed


def _refusals(outcomes: list[Outcome]) -> list[str]:
    refused = [
        each for outcome in outcomes for each in outcome.get("result", {}).get("refused", ())
    ]
    return (
        [f"{len(refused):,} layouts are beyond the model; the first: {refused[0][1]}"]
        if refused
        else []
    )


def _longer_tasks(options: Sweep, like: Task, selection: Selection) -> dict[Candidate, Task]:
    """Where the shortest branch for a duty breaks a limit, a longer one may keep to it."""
    tasks = {}
    for candidate, objection in selection.objections.items():
        design = candidate.design
        longer = [series for series in like["series"] if series > design.series]
        if objection not in (None, THE_DUTY) and longer:
            own = {"set": candidate.keys, "parallel": design.parallel, "series": longer}
            tasks[candidate] = like | own | {"constraints": limits_of(options, design.parallel)}
    return tasks


def _remarks(
    case: Case, options: Sweep, selection: Selection, candidates: list[Candidate]
) -> tuple[list[str], list[str]]:
    """The warnings and notes of the best candidate, or the warnings of all if there is no best."""
    kind, best = kind_named(case.kind), selection.best
    if best is None and options.deliver:
        return [f"in the nearest miss, {w}" for w in selection.nearest_miss().warnings], []
    if best is None:
        return in_some(selection.feasible or candidates), []
    layout = layout_keys(best.design.series, best.design.parallel) if kind.layouts else {}
    chosen = variant(case, best.keys | layout)
    if best.shares_run:
        own = run_once(chosen, {"set": {}})
        best.warnings, best.notes = own["warnings"], own["notes"]
    warnings = [f"in the best design, {w}" for w in (*best.warnings, *kind.second_opinion(chosen))]
    notes = list(best.notes)
    ranks_by_cost = options.objective == "levelised-cost" or LEVELISED_COST.key in selection.shown
    if ranks_by_cost and HEAT_IS_UNPRICED in notes:
        notes.remove(HEAT_IS_UNPRICED)
        warnings.append(HEAT_IS_UNPRICED)
    drop = best.figures.get(WORST_DROP) or 0.0
    if options.deliver and drop > options.max_pressure_drop:
        notes.append(
            "the pressure limit holds in the last cycle; an earlier one, with the store still "
            f"cold, needs {quantity(units.PRESSURE, drop)}. To keep to the limit in every cycle, "
            f'add the constraint "{WORST_DROP} <= {options.max_pressure_drop / 1e5:g} bar"'
        )
    if others := sum(bool(c.warnings) for c in candidates if c is not best):
        notes.append(
            f"{others:,} of the other runs drew warnings; the table of candidates lists them"
        )
    return warnings, notes


def _plain(value: object) -> Value:
    return value if isinstance(value, str | int | float) else str(value)
