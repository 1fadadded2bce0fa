"""A store that takes one step at a time, with inputs that nobody knows beforehand."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tescli.arrays import Floats
from tescli.errors import InputError
from tescli.kernels import records as r
from tescli.kernels.channel_march import march_channel
from tescli.kernels.records import Drive, Log
from tescli.kinds.store import limits
from tescli.kinds.store.branch import film_table
from tescli.kinds.store.phased_case import PhasedStore
from tescli.kinds.store.phased_model import StorageModel
from tescli.simulation.accuracy import accuracy_in
from tescli.simulation.channel import NO_RULES, ChannelSolver
from tescli.simulation.material_limits import remark_on_materials
from tescli.simulation.solid import no_extremes
from tescli.simulation.timeline import PhaseRun

_ROWS_AT_ONCE = 200
_REVIEWED_EVERY = 5.0  # K by which the temperatures have reached further
_LEAST_BETWEEN_REVIEWS = 50  # steps


@dataclass(frozen=True, eq=False)
class Snapshot:
    """All that later steps depend on."""

    owner: object
    arrays: list[NDArray[Any]]
    time: float
    is_reversed: bool
    rest: float


class SteppedStore(StorageModel):
    """The case's phases only choose the grid, as they do in a run."""

    def __init__(self, case: PhasedStore, most_flow: float) -> None:
        super().__init__(case)
        solver = ChannelSolver(self.branch.column, self.solid, 1)
        table = film_table(self.branch.fluid, self.branch.passage, (0.0, most_flow / self.parallel))
        self._system, self._pieces = solver.arguments(table)
        self._cursor = solver.work.cursor
        self._state = [*self.solid.cells, *solver.work]
        self._state += [] if self._pieces is None else [self._pieces]
        self._log_rows = np.zeros((_ROWS_AT_ONCE, r.ROW_WIDTH))
        self._no_profiles = np.zeros((_ROWS_AT_ONCE, r.PROFILE_WIDTH, 1))
        timeline = self.free_timeline(case, math.inf)
        run = PhaseRun(0, 1, "steps", {}, 0.0, math.inf, True, 0.0)
        self._longest, self._accuracy = timeline.step, accuracy_in(run, case.solver, timeline)
        self._watch.begin(run)
        self._book = self.books.open_phase(case.phase[0])
        self._ambient = case.ambient.temperature
        self.time, self._is_reversed, self._rest = 0.0, False, 0.0
        self._count, self._next_watched = 0, 1
        self._reviewed = (math.inf, -math.inf)
        self._melted = [math.inf, -math.inf]  # the least and the most latent heat held

    def advance(self, duration: float, inlet: float, flow: float, ambient: float | None) -> Floats:
        """The kernel's rows for one step, as [quantity, part]. A negative flow is reversed."""
        if flow and (flow < 0) != self._is_reversed:
            self.solid.flip()
            self._is_reversed = flow < 0
            self._cursor["wanted"] = 0.0  # as after any other sudden change
        # An instant comes first, in which the fluid meets the new inputs.
        parts = math.ceil(duration / self._longest)
        times = self.time + duration / parts * np.maximum(np.arange(-1, parts + 1), 0)
        values = np.zeros((parts + 1, 2, r.DRIVE_WIDTH))
        values[..., r.FRONT] = inlet
        values[..., r.BACK] = (
            self._ambient.over(times[:-1], times[1:]) if ambient is None else ambient
        )
        values[..., r.FLOW] = values[..., r.LEAST_FLOW] = abs(flow) / self.parallel
        never = np.zeros(parts + 1, dtype=bool)
        drive, cursor = Drive(times[:-1], times[1:], values, never, never), self._cursor[0]
        cursor["step"], cursor["elapsed"], cursor["is_new"] = 0, 0.0, True
        log = Log(self._log_rows, self._no_profiles, no_extremes(len(self.solid.mass)))
        blocks = []
        while cursor["step"] <= parts:
            count = march_channel(
                self._system, self._pieces, drive, NO_RULES, self._accuracy, log, self._book.sums
            )
            blocks.append(log.rows[:count].T.copy())
        rows = blocks[0] if len(blocks) == 1 else np.hstack(blocks)
        self.time += duration
        self._rest = 0.0 if flow else self._rest + duration
        self._count += 1
        self.solid.widen(log.extremes)
        return rows

    def is_review_due(self, rows: Floats) -> bool:
        """A review costs several steps, so it waits until something may have changed."""
        fluid = self.branch.fluid
        low, high = fluid.valid_range
        coldest, hottest = rows[r.COLDEST_FLUID].min(), rows[r.HOTTEST_FLUID].max()
        was_coldest, was_hottest = self._reviewed
        latent = rows[r.LATENT_ENERGY, -1]
        self._melted = [
            min(self._melted[0], rows[r.LATENT_ENERGY, 0]),
            max(self._melted[1], latent),
        ]
        is_due = (
            self._count >= self._next_watched
            or (coldest < low and fluid.change_below == "condense")
            or (hottest > high and fluid.change_above == "boil")
            or coldest < was_coldest - (0.1 if coldest < low else _REVIEWED_EVERY)
            or hottest > was_hottest + (0.1 if hottest > high else _REVIEWED_EVERY)
            or rows[r.UNSETTLED].any()
        )
        return bool(is_due)

    def review(self, rows: Floats) -> None:
        """Remark on the model's limits, from the last rows and the sums since the last review."""
        books, book = self.books, self._book
        try:
            self.watch_fluid(rows, book)
        except InputError:  # a refused step leaves no trace
            self._watch.coldest, self._watch.hottest = self._reviewed
            raise
        self._reviewed = self._watch.coldest, self._watch.hottest
        self._next_watched = self._count + max(self._count // 2, _LEAST_BETWEEN_REVIEWS)
        books.close_phase(book)
        books.close_cycle()
        self._book = books.open_phase(book.phase)
        self.remark_on_store()
        shares = self.solid.melted_fraction(np.array(self._melted), self.branch.column.first_medium)
        remark_on_materials(self, 0.0 if shares is None else float(np.ptp(shares)))
        along = self.solid.temperature[:, -1]
        span = float(along.min()), float(along.max())
        limits.remark_on_standby(self.remarks, books, span, self._rest, "in a standby")

    def snapshot(self) -> Snapshot:
        arrays = [array.copy() for array in self._state]
        return Snapshot(self.solid, arrays, self.time, self._is_reversed, self._rest)

    def go_back(self, snapshot: Snapshot) -> None:
        for array, saved in zip(self._state, snapshot.arrays, strict=True):
            array[...] = saved
        self.time, self._is_reversed, self._rest = (
            snapshot.time,
            snapshot.is_reversed,
            snapshot.rest,
        )
