"""Stop rules: ending a phase at the moment a temperature is reached."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tescli.arrays import Floats
from tescli.case.base import Case
from tescli.errors import InputError
from tescli.kernels import stepping
from tescli.simulation.model import Block, Model
from tescli.simulation.remarks import ModelLimit
from tescli.simulation.timeline import PhaseRun, Steps

_FIRST_TRIAL_STEPS = 32  # a phase may end early, so its steps are tried in growing batches

RULE_ENDS_PHASE = ModelLimit(
    "An `until` rule comes to hold during its phase",
    "Warns if, in the last cycle, it held from the start or never did. In a discharge at a "
    "negative `power`, as a sizing writes it, a rule that never holds gets only a note",
)


class StopRules:
    """The rules of one phase. It is false if there are none."""

    def __init__(self, case: Case, index: int) -> None:
        until, self._index = case.phase[index].until, index
        self.should_hold = not case.phase[index].is_duty
        self._rules = (
            {rule: case.column_of(rule.quantity).key for rule in until.rules} if until else {}
        )

    def __bool__(self) -> bool:
        return bool(self._rules)

    def for_kernel(self, columns: Mapping[str, int]) -> Floats:
        """As `stepping.rule_excess` takes them, given where each key stands in a kernel's row."""
        table = [[columns[key], rule.sign, rule.threshold] for rule, key in self._rules.items()]
        return np.array(table, dtype=float).reshape(-1, 3)

    def excesses(self, rows: Mapping[str, Floats]) -> Floats:
        """For each step, how far past its threshold the rule nearest to holding is."""
        for rule, key in self._rules.items():
            if key not in rows:
                missing = f"this case gives no {rule.quantity}; name another temperature"
                raise InputError(f"phase[{self._index + 1}].until.{rule.key}: {missing}")
        each = [rule.sign * (rows[key] - rule.threshold) for rule, key in self._rules.items()]
        return np.asarray(np.max(each, axis=0))

    def met_by(self, row: Mapping[str, float]) -> str | None:
        """The key of the rule that holds by the most, if any does."""
        excesses = {r.key: r.sign * (row[key] - r.threshold) for r, key in self._rules.items()}
        return max(
            (key for key in excesses if excesses[key] >= 0), key=excesses.__getitem__, default=None
        )

    def never_met(self, run: PhaseRun) -> str:
        gaps = "; ".join(
            f"until.{rule.key} = {rule.threshold:g}{' °C' * key.endswith('_c')} was never met, and "
            "it "
            + (
                f"ended at {run.last_row[key]:.1f} °C"
                if key.endswith("_c")
                else f"ended at {run.last_row[key]:.3g}"
            )
            for rule, key in self._rules.items()
        )
        return f'phase "{run.name}" ran for its whole duration: {gaps}'


class TrialModel(Model):
    """A model whose rules may name any of its rows, and so are followed by trial from Python."""

    @abstractmethod
    def advance(self, run: PhaseRun, steps: Steps) -> Block:
        """Take the steps. It may be a trial, after which `arrays` are put back."""

    def arrays(self) -> list[NDArray[Any]]:
        """Every array that `advance` changes."""
        return list(self.solid.cells)

    def follow(self, run: PhaseRun, steps: Steps, rules: StopRules) -> Iterator[Block]:
        if not rules:
            yield self.advance(run, steps)
            return
        count = _FIRST_TRIAL_STEPS
        while len(steps):
            before = self._snapshot()
            block = self.advance(run, steps.part(0, count))
            if (excesses := rules.excesses(block.rows)).max() >= 0:
                crossing = int(np.argmax(excesses >= 0))
                self._put_back(before)
                if crossing:
                    yield self.advance(run, block.steps.part(0, crossing))
                if not run.is_over:
                    yield self._locate(run, block.steps.part(crossing, crossing + 1), rules)
                return
            yield block
            steps, count = steps.part(count, len(steps)), 2 * count

    def _locate(self, run: PhaseRun, step: Steps, rules: StopRules) -> Block:
        """Shorten one step so that it ends just past the threshold."""
        before, start, duration = self._snapshot(), float(step.starts[0]), float(step.durations[0])
        last_row = {key: np.array([value]) for key, value in run.last_row.items()}
        bracket = stepping.open_bracket(float(rules.excesses(last_row)[0]) if duration else 0.0)
        while True:
            block = self.advance(run, step)
            bracket, duration = stepping.after_trial(
                bracket, duration, rules.excesses(block.rows)[-1]
            )
            if not duration:
                return block
            self._put_back(before)
            step = step.cut_at(start + duration)

    def _snapshot(self) -> list[NDArray[Any]]:
        return [array.copy() for array in self.arrays()]

    def _put_back(self, snapshot: list[NDArray[Any]]) -> None:
        for array, kept in zip(self.arrays(), snapshot, strict=True):
            array[...] = kept
