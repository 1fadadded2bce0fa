"""A measured figure with its target, and the timers that the benchmarks share."""

import subprocess
import sys
import time
from dataclasses import dataclass

TES = [sys.executable, "-m", "tescli"]


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    @property
    def is_met(self):
        too_low = self.at_least is not None and self.value < self.at_least
        return not too_low and (self.at_most is None or self.value <= self.at_most)


def timed(function):
    start = time.perf_counter()
    result = function()
    return time.perf_counter() - start, result


def best_time(function, repeats=5):
    """The least of several times: other work on the machine only ever adds."""
    return min(timed(function)[0] for _ in range(repeats))


def best_times(*functions, repeats=7):
    """Takes turns, so that a busy spell falls on all of them alike."""
    rounds = [[timed(function)[0] for function in functions] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def command(*words, **options):
    return lambda: subprocess.run(list(map(str, words)), check=True, capture_output=True, **options)
