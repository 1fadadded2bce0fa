"""Small ways to build and run cases in tests."""

import sys
from pathlib import Path

import pytest

import tescli
from tescli.kinds.registry import build_case
from tescli.resources import EXAMPLES

TES = [sys.executable, "-m", "tescli"]
TRACES = Path(__file__).parent / "data" / "traces"
PLANT = EXAMPLES / "plant.toml"
DIABATIC = {"ambient.heat_transfer_coefficient": 15}
ONE_MODULE = {"layout.series": 1, "layout.parallel": 1}

example = tescli.example


def run_example(name, overrides=None):
    return tescli.run(example(name, overrides))


def plant_phase(overrides):
    return run_example("plant", overrides).summary["phases"][-1]


def case_of(document, overrides=None, folder=Path()):
    return build_case(document, folder / "case.toml", overrides)


def problems_of(name, overrides):
    with pytest.raises(tescli.InputError) as caught:
        run_example(name, overrides)
    return str(caught.value)


def warnings_in(summary):
    return "\n".join(summary["warnings"])


def numbers(figures):
    """The figures that have a number."""
    return {key: value for key, value in figures.items() if isinstance(value, int | float)}
