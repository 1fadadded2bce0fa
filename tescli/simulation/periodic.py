"""The last period of a periodic run, for figures such as time lag and daily heat."""

from collections import deque

import numpy as np

from tescli import units
from tescli.arrays import Floats
from tescli.case.base import Case
from tescli.figures import Figure
from tescli.simulation.figures import STORED_ENERGY
from tescli.simulation.model import Block, Model
from tescli.simulation.remarks import ModelLimit

_REPEATS_WITHIN = 0.002  # net heat stored over a period, as a share of its swing

WHOLE_PERIODS = ModelLimit(
    "A signal that starts again in each cycle fits its phase a whole number of times", "Warns"
)
PERIODS_REPEAT = ModelLimit(
    "The periodic figures are read once the periods repeat",
    "Warns if the store still gains or loses 0.2 % of its swing in a period",
)
PERIOD = Figure(
    units.TIME,
    "period",
    "The period of the longest repeating signal, or else the length of the cycle",
    "period_s",
)
HEAT_STORED = Figure(
    units.ENERGY,
    "heat stored",
    "highest H − lowest H within the period",
    "heat_stored_j",
    is_main=True,
)


class LastPeriod:
    """Keeps the rows of the last period. `period` is 0 if nothing repeats."""

    def __init__(self, case: Case, model: Model) -> None:
        self._model = model
        periods = []
        for index, phase in enumerate(case.phase):
            for signal in model.signals(index).values():
                if signal.period and not signal.is_constant and signal.period <= 7 * 86400:
                    periods.append(signal.period)
                    turns = phase.duration / signal.period
                    restarts = case.schedule.most_cycles > 1 and not signal.follows_run_clock
                    if restarts and abs(turns - round(turns)) > 1e-6:
                        model.remarks.add(
                            WHOLE_PERIODS,
                            f'phase "{case.phase_name(index)}" lasts {turns:.3g} periods of a '
                            "signal that starts anew in each cycle; make it a whole number",
                            place=index,
                        )
        cycle = case.cycle_duration
        repeats = case.schedule.most_cycles > 1 and not any(phase.until for phase in case.phase)
        self.period = max(periods, default=case.schedule.period or (cycle if repeats else 0.0))
        self._blocks: deque[dict[str, Floats]] = deque()

    def add(self, block: Block) -> None:
        steps = block.steps
        if self.period:
            rows = {"time_s": steps.ends, **block.rows}
            for path, heat in block.heat.items():
                key = net_heat(path)
                rows[key] = np.cumsum(heat) + (self._blocks[-1][key][-1] if self._blocks else 0)
            self._blocks.append(rows)
            while (
                len(self._blocks) > 1
                and self._blocks[1]["time_s"][0] < steps.ends[-1] - 1.001 * self.period
            ):
                self._blocks.popleft()

    def window(self, is_steady: bool) -> dict[str, Floats] | None:
        """Every step's row over exactly one period. Warns if the periods do not yet repeat."""
        if not self._blocks:
            return None
        rows = {name: np.concatenate([b[name] for b in self._blocks]) for name in self._blocks[0]}
        times = rows["time_s"]
        start = times[-1] - self.period
        if start < times[0] - 1e-9 * self.period:
            return None
        first = int(np.searchsorted(times, start - 1e-9 * self.period))
        window = {name: values[first:] for name, values in rows.items()}
        if times[first] > start + 1e-9 * self.period:
            for name, values in rows.items():
                window[name] = np.append(np.interp(start, times, values), window[name])
        stored = window[STORED_ENERGY.key]
        drift, swing = abs(stored[-1] - stored[0]), float(np.ptp(stored))
        if not is_steady and drift > _REPEATS_WITHIN * swing + 1e-6 * self._model.ledger_floor():
            self._model.remarks.add(
                PERIODS_REPEAT,
                "the periodic figures are read before the cycles repeat: "
                f"{100 * drift / swing:.1f} % of the swing in stored heat is still start-up; "
                'run more cycles, as schedule.cycles = "steady" does',
            )
        return window


def net_heat(path: str) -> str:
    """The key in a window of the running sum of the heat that came in by a path."""
    return f"net heat by {path}"


def heat_either_way(times: Floats, rates: Floats, heats: Floats) -> float:
    """All the heat that crossed, from its `rates` at these times and the net `heats` between them.

    Where the rate changes sign, a step's net heat hides the smaller of its two parts twice.
    """
    turns = np.flatnonzero(rates[1:] * rates[:-1] < 0)
    before, after = np.abs(rates[turns]), np.abs(rates[turns + 1])
    hidden = np.diff(times)[turns] * np.minimum(before, after) ** 2 / (before + after)
    return float(np.abs(heats).sum() + hidden.sum())


def integral(times: Floats, values: Floats) -> float:
    return float(np.diff(times) @ (values[1:] + values[:-1]) / 2)


def peak_time(times: Floats, values: Floats) -> float:
    """When a periodic curve peaks, refined by a parabola through the three highest rows."""
    period, count = times[-1] - times[0], len(times) - 1
    turns, places = np.divmod(int(np.argmax(values[1:])) + np.arange(-1, 2), count)
    near, heights = times[1:][places] + turns * period, values[1:][places]
    if np.diff(near).min() <= 0:
        return float(near[1])
    before, after = np.diff(heights) / np.diff(near)
    share = before / (before - after) if before > after else 0.5
    return float((near[0] + near[1]) / 2 + share * (near[2] - near[0]) / 2)
