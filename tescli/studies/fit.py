"""Bounded least squares of case keys against measurements."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from tescli.arrays import Floats
from tescli.case.base import Case
from tescli.case.load import variant
from tescli.case.review import add_review
from tescli.errors import InputError
from tescli.kinds.registry import kind_named
from tescli.simulation.driver import Progress
from tescli.studies.measured import Comparison, compare, for_comparison, residual_table
from tescli.studies.outcome import Study
from tescli.studies.parameters import Parameter, overrides_at, parameters_of
from tescli.summaries import FitSummary, FittedMeasurement, FittedParameter, heading

Labelled = list[tuple[str, Comparison]]

_PROBE = 1e-3  # share of a range for finite differences: well above the solvers' own noise
_MOST_ITERATIONS = 60
_MOST_ROUNDS = 4  # in which a stop rule changes which readings lie within the run
_CONFOUNDED = 0.99
_UNSEEN = 1e-4  # a direction this much weaker than the strongest is not in the data
_SYSTEMATIC = 0.5


@dataclass(frozen=True, eq=False)
class Solution:
    shares: Floats  # of each range
    jacobian: Floats
    residuals: Floats
    comparisons: Labelled
    before: Labelled
    warnings: list[str]


def solve(
    cases: Sequence[Case],
    overrides: Callable[[Floats], Mapping[str, object]],
    start: Floats,
    progress: Progress | None = None,
) -> Solution:
    """Minimise over shares between 0 and 1. Each residual counts in units of its tolerance."""
    cases, runs = [for_comparison(case) for case in cases], itertools.count(1)
    warnings: list[str] = []
    ends: list[float | None] = [None] * len(cases)  # of the readings that count
    reached: list[float | None] = []  # by the last trial

    def compared(shares: Floats) -> Labelled:
        if progress:  # the end is not known, so approach it
            progress(1 - 0.5 ** (next(runs) / (4 * len(start) + 4)))
        trials = [
            compare(variant(case, overrides(shares)), end)
            for case, end in zip(cases, ends, strict=True)
        ]
        warnings[:] = [warning for result, _ in trials for warning in result.remarks.warnings]
        reached[:] = [result.state.time for result, _ in trials]
        return [(result.case.name, each) for result, found in trials for each in found]

    def residuals(shares: Floats) -> Floats:
        return np.concatenate([each.residuals / each.tolerance for _, each in compared(shares)])

    def jacobian(shares: Floats) -> Floats:
        probes = np.diag(np.where(shares + _PROBE <= 1, _PROBE, -_PROBE))
        here = residuals(shares)
        return np.column_stack([(residuals(shares + p) - here) / p.sum() for p in probes])

    shares, readings = start, _count(compared(start))
    for _ in range(_MOST_ROUNDS):
        ends[:] = reached
        before = compared(start)
        # The solver sizes its first step by the start's distance from 0, hence the shift.
        found = least_squares(
            lambda shifted: residuals(shifted - 1),
            np.clip(shares, 1e-3, 1 - 1e-3) + 1,
            lambda shifted: jacobian(shifted - 1),
            bounds=(1, 2),
            xtol=1e-7,
            ftol=1e-7,
            gtol=1e-12,
            max_nfev=_MOST_ITERATIONS,
        )
        shares = found.x - 1
        after = compared(shares)
        if reached == ends:
            break
        ends[:] = reached
        readings_before, readings = readings, _count(compared(shares))
        if readings == readings_before:
            break
    if not found.success:
        warnings.append(f"the fit had not settled after {_MOST_ITERATIONS} iterations")
    return Solution(shares, found.jac, found.fun, after, before, list(dict.fromkeys(warnings)))


def _count(comparisons: Labelled) -> int:
    return sum(len(comparison.times) for _, comparison in comparisons)


def fit_summary(
    cases: Sequence[Case],
    before: Labelled,
    after: Labelled,
    warnings: list[str],
    parameters: dict[str, FittedParameter],
) -> Study[FitSummary]:
    def pooled(comparisons: Labelled) -> float:
        """The RMSE over every reading of the first measurement's dimension."""
        dimension = comparisons[0][1].measurement.dimension
        alike = [c.residuals for _, c in comparisons if c.measurement.dimension == dimension]
        return float(np.sqrt(np.mean(np.concatenate(alike) ** 2)))

    measurements: list[FittedMeasurement] = [
        {
            "case": name,
            "quantity": c.column,
            "readings": len(c.times),
            "rmse": c.rmse,
            "rmse_before": b.rmse,
            "tolerance": c.tolerance,
        }
        for (name, c), (_, b) in zip(after, before, strict=True)
    ]
    warnings = warnings + [
        f"{name}: the fit leaves {c.measurement.quantity} with an RMS error of {c.rmse:.3g}, above "
        f"its tolerance of {c.tolerance:.3g}; check the units, the inputs and the model before you "
        "use these values"
        for name, c in after
        if c.rmse > c.tolerance
    ]
    notes = [
        f"{name}: {len(c.times):,} of the {len(c.measurement.trace.times):,} readings of "
        f"{c.measurement.quantity} lie within the run and count"
        for name, c in after
        if len(c.times) < len(c.measurement.trace.times) and not c.measurement.window
    ]
    title = ", ".join(case.title or case.name for case in cases)
    summary: FitSummary = {
        **heading("fit", title, warnings, notes),  # type: ignore[typeddict-item]
        "kind": cases[0].kind,
        "parameters": parameters,
        "rmse": pooled(after),
        "rmse_before": pooled(before),
        "measurements": measurements,
    }
    add_review(summary, *cases)
    return Study(summary, {"residuals": residual_table(after)})


def run_fit(cases: Sequence[Case], progress: Progress | None = None) -> Study[FitSummary]:
    """Fit the first case's [fit] parameters, shared by all of the cases."""
    first = cases[0]
    if not (first.fit and first.fit.parameters):
        raise InputError(f"{first.source.path}: nothing to fit; add --parameter key.path=low..high")
    parameters = parameters_of(first, first.fit.parameters)
    start = np.array([_start_share(parameter) for parameter in parameters])
    solution = solve(cases, lambda shares: overrides_at(parameters, shares), start, progress)
    errors = _standard_errors(parameters, solution)
    values: dict[str, FittedParameter] = {
        p.key: {
            "value": p.at(share),
            "standard_error": error,
            "low": p.low,
            "high": p.high,
            "start": p.at(first_share),
            "unit": p.unit,
        }
        for p, share, error, first_share in zip(
            parameters, solution.shares, errors, start, strict=True
        )
    }
    for parameter, share in zip(parameters, solution.shares, strict=True):
        if not 1e-3 < share < 1 - 1e-3:
            solution.warnings.append(
                f"{parameter.key} ended at the edge of its range; widen the range"
            )
    for case in cases:
        fitted = variant(case, overrides_at(parameters, solution.shares))
        solution.warnings.extend(kind_named(case.kind).second_opinion(fitted))
    return fit_summary(cases, solution.before, solution.comparisons, solution.warnings, values)


def _start_share(parameter: Parameter) -> float:
    given, low, high = parameter.given, parameter.low, parameter.high
    return (given - low) / (high - low) if given is not None and low <= given <= high else 0.5


def _standard_errors(parameters: list[Parameter], solution: Solution) -> list[float | None]:
    """From the linearised covariance. None where the data do not determine a parameter."""
    jacobian, residuals, warnings = solution.jacobian, solution.residuals, solution.warnings
    freedom = len(residuals) - len(parameters)
    if freedom < 1:
        warnings.append(
            "there are no more readings than parameters, so there are no standard errors"
        )
        return [None] * len(parameters)
    strengths = np.linalg.norm(jacobian, axis=0)
    is_seen = strengths > 1e-6 * np.sqrt(len(residuals))
    scaled = jacobian * is_seen / np.where(is_seen, strengths, 1.0)
    _, singular, directions = np.linalg.svd(scaled, full_matrices=False)
    covariance = directions.T / np.maximum(singular, _UNSEEN**2) ** 2 @ directions
    spreads = np.sqrt(np.diag(covariance))
    for index in np.flatnonzero(~is_seen):
        warnings.append(f"the measurements do not depend on {parameters[index].key}; leave it out")
    for a, b in itertools.combinations(np.flatnonzero(is_seen), 2):
        correlation = covariance[a, b] / (spreads[a] * spreads[b])
        if abs(correlation) > _CONFOUNDED:
            warnings.append(
                f"the data cannot tell {parameters[a].key} from {parameters[b].key} (correlation "
                f"{correlation:+.3f}); fix one of them, or add another kind of measurement"
            )
    sensors = np.split(
        np.arange(len(residuals)), np.cumsum([len(c.times) for _, c in solution.comparisons])[:-1]
    )
    if any(_follow_a_pattern(residuals[own]) for own in sensors):
        warnings.append(
            "the residuals follow a pattern rather than scatter, so the model misses something "
            "and the standard errors are too small"
        )
    # Each sensor has its own noise, which reaches the parameters through the weights of the fit.
    influence = covariance @ scaled.T
    leverage = np.clip((scaled * influence.T).sum(axis=1), 0, 1)
    variances = np.full(len(residuals), residuals @ residuals / freedom)
    for own in sensors:
        if (own_freedom := len(own) - leverage[own].sum()) >= 1:
            variances[own] = residuals[own] @ residuals[own] / own_freedom
    errors = np.sqrt(influence**2 @ variances)
    return [
        float(error / strength * (p.high - p.low)) if seen and spread < 1 / _UNSEEN else None
        for p, error, spread, strength, seen in zip(
            parameters, errors, spreads, strengths, is_seen, strict=True
        )
    ]


def _follow_a_pattern(residuals: Floats) -> bool:
    """Whether neighbours are more alike than noise would make them in so many readings."""
    least = max(_SYSTEMATIC, 3 / np.sqrt(len(residuals)))
    return bool(residuals[1:] @ residuals[:-1] > least * (residuals @ residuals) > 0)
