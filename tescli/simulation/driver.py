"""Runs a model through its phases and cycles."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from tescli import limits
from tescli.case.base import Case
from tescli.case.signals import Signal
from tescli.errors import InputError, located
from tescli.simulation.courses import Courses, result_temperatures
from tescli.simulation.extrapolation import CYCLES_ARE_CONSECUTIVE, Extrapolation
from tescli.simulation.figures import (
    MELTED_FRACTION,
    STORED_ENERGY,
    CycleFigures,
    PhaseFigures,
    SystemFigures,
)
from tescli.simulation.ledger import Ledger
from tescli.simulation.material_limits import remark_on_materials
from tescli.simulation.model import Block, Model
from tescli.simulation.remarks import ModelLimit
from tescli.simulation.result import MemorySink, Result, Sink
from tescli.simulation.rules import RULE_ENDS_PHASE, StopRules
from tescli.simulation.state import SavedState
from tescli.simulation.steadiness import CYCLES_SETTLE, Steadiness
from tescli.simulation.timeline import PhaseRun
from tescli.simulation.trail import Trail

Progress = Callable[[float], None]

CYCLE_FILLS_PERIOD = ModelLimit("The phases last long enough to fill `schedule.period`", "Warns")

_ROWS_AT_ONCE = 20_000
_NEGLIGIBLE_CHANGE = 1e-7  # K
_CYCLES_TO_CONFIRM = 4  # after a jump


def check_limits(case: Case, model: Model) -> None:
    cycles, duration = case.schedule.most_cycles, case.longest_duration
    steps = duration / model.timeline.step
    longer = "or shorten the run"
    limits.PHASES.check(cycles * len(case.phase), "schedule", "use fewer cycles")
    limits.STEPS.check(steps, "solver.time_step", f"lengthen it and output.interval, {longer}")
    limits.ROWS.check(
        duration / model.timeline.interval, "output.interval", f"lengthen it {longer}"
    )
    limits.CELL_STEPS.check(steps * model.solid.cell_count, "solver", f"coarsen it {longer}")


class Run:
    """One run of a model. Rows go to `sink` as they come, or else into the result."""

    def __init__(
        self, case: Case, model: Model, sink: Sink | None = None, progress: Progress | None = None
    ) -> None:
        self._case, self._model, self._progress = case, model, progress
        self._memory = MemorySink()
        self._sink = sink or self._memory
        self._temperatures = result_temperatures(case.columns())
        self._rules = [StopRules(case, index) for index in range(len(case.phase))]
        self._phases: list[PhaseFigures] = []
        self._cycles: list[CycleFigures] = []
        self._now = self._stored = 0.0
        self._stored_datum: float | None = None
        self._cycle_end = math.inf
        self._least_melted, self._most_melting = 1.0, 0.0

    def resume(self, state: SavedState) -> None:
        solid, saved = self._model.solid, state.arrays
        lasting = ~solid.is_fluid  # the fluid may be another one
        with located("cannot resume from that state"):
            if state.kind != self._case.kind:
                raise InputError(f"it is of a {state.kind}, not a {self._case.kind}")
            if saved["temperature"].shape != solid.temperature.shape:
                raise InputError(
                    f"it has {saved['temperature'].size} cells and this case {solid.cell_count}; "
                    "keep the layout, the geometry and [solver] as they were"
                )
            if not np.allclose(saved["mass"][lasting], solid.mass[lasting], rtol=1e-6, atol=0):
                raise InputError(
                    "its cells have other masses; keep the geometry and materials as they were"
                )
            self._model.restore(saved)
        self._now, self._stored = state.time, state.stored_energy

    def complete(self) -> Result:
        case, model, start = self._case, self._model, self._now
        self._ledger = Ledger(model)
        self._round_off = _NEGLIGIBLE_CHANGE * model.ledger_floor()
        self._check_logs_ahead()
        is_steady = self._run_cycles()
        conclusion = model.conclude(is_steady)
        remark_on_materials(model, self._most_melting)
        for name, columns in conclusion.tables.items():
            self._sink.write(name, columns)
        arrays = {"mass": model.solid.mass, **model.saved()}
        return Result(
            case=case,
            system=SystemFigures(own=model.describe(), time_step_s=model.timeline.step),
            phases=self._phases,
            cycles=self._cycles,
            groups=conclusion.groups,
            listings=conclusion.listings,
            start_time=start,
            is_steady=is_steady,
            balance_error=self._ledger.close(),
            remarks=model.remarks,
            tables=self._memory.tables(),
            state=SavedState(case.kind, self._now, self._stored, arrays, model.grid()),
        )

    def _run_cycles(self) -> bool:
        """Returns whether the last cycle was steady."""
        model, schedule = self._model, self._case.schedule
        steadiness = Steadiness(model.solid, schedule.tolerance)
        extrapolation, jumps = Extrapolation(self._case, model.solid), list[int]()
        for cycle in range(1, schedule.most_cycles + 1):
            self._run_cycle(cycle)
            if schedule.cycles != "steady":  # only the last few tell whether it ended steady
                is_steady = (
                    cycle + _CYCLES_TO_CONFIRM >= schedule.cycles and steadiness.is_reached()
                )
                continue
            is_steady = steadiness.is_reached()
            if is_steady:
                break
            energy = model.energy()
            can_confirm = cycle + _CYCLES_TO_CONFIRM <= schedule.max_cycles
            if can_confirm and extrapolation.jump(steadiness.cycles_to_come):
                self._ledger.allow(model.energy() - energy)
                steadiness = Steadiness(model.solid, schedule.tolerance)
                jumps.append(cycle)
        if schedule.cycles == "steady":
            self._remark_on_settling(is_steady, steadiness, jumps)
        return is_steady

    def _run_cycle(self, cycle: int) -> None:
        case = self._case
        self._cycle_end = self._now + (case.schedule.period or math.inf)
        for index in range(len(case.phase)):
            self._phases.append(self._run_phase(index, cycle))
        self._cycles.append(CycleFigures(cycle=cycle, own=self._model.end_cycle()))
        if case.schedule.period and self._now < self._cycle_end * (1 - 1e-9):
            early = self._cycle_end - self._now
            text = (
                f"cycle {cycle} ended {early / 3600:.3g} h before schedule.period; give the last "
                "phase a longer duration"
            )
            self._model.remarks.add(CYCLE_FILLS_PERIOD, text, size=early)

    def _run_phase(self, index: int, cycle: int) -> PhaseFigures:
        model, rules, now = self._model, self._rules[index], self._now
        run = PhaseRun(
            index=index,
            cycle=cycle,
            name=self._case.phase_name(index),
            signals=model.signals(index),
            start=now,
            latest_end=max(now, min(now + self._case.phase[index].duration, self._cycle_end)),
            opens_run=not self._phases,
            end=now,
        )
        self._ledger.allow(model.begin(run))
        energy = model.energy()
        trail, courses, met = Trail(), None, None
        while not run.is_over:
            for block in model.follow(run, model.next_steps(run), rules):
                self._take_in(run, block, trail)
                courses = courses or Courses(self._temperatures, list(block.rows))
                courses.add(trail)
                met = rules.met_by(run.last_row) if rules else None
                run.is_over = met is not None or run.end >= run.latest_end
                self._write(run, block, trail)
                _check_logs(run.signals, run.end)
                self._report(run)
        self._remark_on_rules(run, rules, met)
        assert courses
        stored = run.change_in(STORED_ENERGY.key)
        other = model.energy() - energy - stored
        return PhaseFigures(
            name=run.name,
            cycle=cycle,
            duration_s=run.duration,
            stored_energy_j=stored,
            other_stored_energy_j=other if abs(other) > self._round_off else 0.0,
            own=model.finish(run),
            temperatures=courses.figures(run),
            melted_fraction=run.last_row.get(MELTED_FRACTION.key),
            ended_by=met or "duration",
        )

    def _take_in(self, run: PhaseRun, block: Block, trail: Trail) -> None:
        rows, stored = block.rows, STORED_ENERGY.key
        self._now = run.end = float(block.steps.ends[-1])
        for path, heat in zip(block.heat, self._ledger.book(block.heat), strict=True):
            run.heat[path] = run.heat.get(path, 0.0) + heat
        self._model.solid.widen(block.extremes)
        self._check_physical(run)
        if self._stored_datum is None:
            self._stored_datum = float(rows[stored][0]) - self._stored
        rows[stored] = rows[stored] - self._stored_datum
        if (melted := rows.get(MELTED_FRACTION.key)) is not None:
            least = np.minimum(np.minimum.accumulate(melted), self._least_melted)
            self._most_melting = max(self._most_melting, float((melted - least).max()))
            self._least_melted = float(least[-1])
        values = np.array(list(rows.values()))
        trail.extend(block.steps, values)
        run.first_row = run.first_row or dict(zip(rows, values[:, 0].tolist(), strict=True))
        run.last_row = dict(zip(rows, values[:, -1].tolist(), strict=True))
        self._stored = run.last_row[stored]

    def _write(self, run: PhaseRun, block: Block, trail: Trail) -> None:
        model = self._model
        tables = model.accept(run, block)
        if not model.keeps_rows:
            return
        all_times = model.timeline.row_times(run, block.steps, run.is_over)
        for first in range(0, len(all_times), _ROWS_AT_ONCE):
            times = all_times[first : first + _ROWS_AT_ONCE]
            columns = {
                "time_s": times,
                "phase": np.array([run.name], dtype=object).repeat(len(times)),
                **dict(zip(block.rows, trail.at(times, model.timeline.slack(run)), strict=True)),
                "cycle": np.full(len(times), run.cycle),
            }
            self._sink.write("timeseries", columns)
        for name, rows in tables.items():
            self._sink.write(name, rows)

    def _remark_on_rules(self, run: PhaseRun, rules: StopRules, met: str | None) -> None:
        remarks = self._model.remarks
        remarks.withdraw(RULE_ENDS_PHASE, run.index)
        if met and not run.duration:
            text = f'phase "{run.name}" took no time: until.{met} already held at its start'
            remarks.add(RULE_ENDS_PHASE, text, place=run.index)
        elif rules and not met:
            text = rules.never_met(run)
            remarks.add(RULE_ENDS_PHASE, text, place=run.index, is_warning=rules.should_hold)

    def _check_physical(self, run: PhaseRun) -> None:
        temperature = self._model.solid.temperature
        if not (temperature.min() > -273.15 and temperature.max() < 5000):
            raise InputError(
                f'in phase "{run.name}", by {self._now:g} s, a temperature left the range -273 to '
                "5000 °C; check any heat flux, heat sink or evaporation"
            )

    def _check_logs_ahead(self) -> None:
        """Where the run's length is known, a log that is too short need not wait to be found."""
        case = self._case
        if case.schedule.cycles != "steady" and not any(phase.until for phase in case.phase):
            end = self._now + case.longest_duration
            _check_logs(self._model.signals(len(case.phase) - 1), end)

    def _remark_on_settling(
        self, is_steady: bool, steadiness: Steadiness, jumps: list[int]
    ) -> None:
        case, model = self._case, self._model
        if not is_steady:
            model.remarks.add(
                CYCLES_SETTLE,
                f"the cycles did not settle: after {len(self._cycles)} of them the state still "
                f"moves by {steadiness.drift:.2g} K a cycle, with up to "
                f"{steadiness.still_to_come:.2g} K to come; raise schedule.max_cycles or "
                "schedule.tolerance",
            )
        duration = sum(phase.duration_s for phase in self._phases[-len(case.phase) :])
        signals = [s for index in range(len(case.phase)) for s in model.signals(index).values()]
        if not all(_repeats_every(signal, duration) for signal in signals):
            text = (
                'a signal on the run\'s clock (weather, daily hours or clock = "run") does not '
                f"repeat every {duration / 3600:.4g} h as the cycle does, so no cycle is truly "
                "steady"
            )
            model.remarks.add(CYCLES_SETTLE, text, place="clock")
        if jumps:
            text = (
                f"to reach the steady cycle sooner, the state was moved ahead after cycle "
                f"{', '.join(map(str, jumps))}; the rows jump there, and the real warm-up is longer"
            )
            model.remarks.add(CYCLES_ARE_CONSECUTIVE, text, is_warning=False)

    def _report(self, run: PhaseRun) -> None:
        if self._progress:
            earlier = sum(phase.duration for phase in self._case.phase[: run.index])
            within = (earlier + run.duration) / self._case.cycle_duration
            self._progress((run.cycle - 1 + within) / self._case.schedule.most_cycles)


def _check_logs(signals: Mapping[str, Signal], time: float) -> None:
    """Logs on the run's clock must last until this time."""
    for signal in signals.values():
        if (
            signal.follows_run_clock
            and signal.file_end is not None
            and signal.file_end < time * (1 - 1e-9)
        ):
            raise InputError(
                f"{signal.spec['file']} covers {signal.file_end:g} s, and the run reaches "
                f"{time:g} s; shorten the run or extend the file"
            )


def _repeats_every(signal: Signal, duration: float) -> bool:
    if not signal.follows_run_clock or signal.is_constant:
        return True
    turns = duration / signal.period if signal.period else 0.5
    return abs(turns - round(turns)) < 1e-6
