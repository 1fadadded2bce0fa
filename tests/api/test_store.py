"""A store that another program drives."""

import math

import numpy as np
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tescli

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PCM = {"module.pcm": {"material": "solar-salt", "mass_fraction": 0.2}}
STORES = {
    "lumped": ("starter", {}, 0.22),
    "radial": ("starter", {"solver.model": "radial", "ambient.temperature": 5}, 0.22),
    "casing": ("factory", {}, 2.0),
    "bed": ("rock-bed", {}, 2.0),
    "pcm": ("daily-cycle", PCM, 0.3),
}
SPECIFIC_HEAT = 2500
PLAIN = {
    "module": {"preset": "enea"},
    "fluid": {
        "density": 800,
        "specific_heat": SPECIFIC_HEAT,
        "conductivity": 0.1,
        "viscosity": 5e-4,
    },
    "layout": {"series": 4, "parallel": 3},
    "initial": {"temperature": 150},
    "solver": {"model": "radial"},
}


def day(name):
    """A case with a charge, a standby and a reverse discharge, and those as a store's inputs."""
    example, keys, flow = STORES[name]
    inputs = [(2 * 3600, 300, flow), (3600, None, 0), (2 * 3600, 185, -0.7 * flow)]
    phases = [
        {
            "duration": duration,
            "inlet_temperature": inlet,
            "mass_flow": abs(signed),
            "direction": "reverse" if signed < 0 else "forward",
        }
        for duration, inlet, signed in inputs
    ]
    return tescli.example(example, keys | {"schedule": None, "phase": phases}), inputs


@pytest.mark.parametrize(
    ("name", "dt"), [("lumped", 1), ("radial", 1), *((n, dt) for n in STORES for dt in (60, 3600))]
)
def test_steps_give_the_energies_of_a_run(name, dt):
    case, inputs = day(name)
    store, phases = tescli.Store(case, inputs[0][2]), tescli.run(case).summary["phases"]
    charge = phases[0]["fluid_energy_j"]
    for phase, (duration, inlet, flow) in zip(phases, inputs, strict=True):
        steps = [store.step(dt, inlet, flow) for _ in range(duration // dt)]
        heat, loss = (
            sum(getattr(s, key) for s in steps) for key in ("fluid_energy_j", "loss_energy_j")
        )
        assert heat == pytest.approx(phase["fluid_energy_j"], rel=5e-4, abs=1e-9 * charge)
        assert loss == pytest.approx(phase["loss_energy_j"], rel=3e-3)
        assert steps[-1].mean_temperature_c == pytest.approx(phase["mean_temperature_c"], abs=0.1)
        drop = max(step.pressure_drop_pa for step in steps)
        assert drop == pytest.approx(phase["pressure_drop_pa"], rel=0.03)
    assert store.time_s == 5 * 3600


@pytest.mark.parametrize("flow", [0.3, -0.3])
def test_the_outlet_is_the_mixed_one(flow):
    step = tescli.Store(PLAIN, max_flow=0.5).step(dt=3600, inlet=300, flow=flow, ambient=20)
    carried = abs(flow) * 3600 * SPECIFIC_HEAT * (300 - step.outlet_temperature_c)
    assert step.fluid_energy_j == pytest.approx(carried, rel=1e-9)


def test_the_loss_follows_the_ambient_of_the_step():
    bare = {
        "module.insulation": [],
        "solver.model": "lumped",
        "ambient.heat_transfer_coefficient": 2,
    }
    case = tescli.load_case(PLAIN, bare)
    warm, cold = (tescli.Store(case, 0.5).step(7200, None, 0, ambient) for ambient in (100, 0))
    assert cold.loss_energy_j == pytest.approx(3 * warm.loss_energy_j, rel=1e-3)
    assert math.isclose(cold.fluid_energy_j, 0, abs_tol=1e-6) and cold.pressure_drop_pa == 0


INPUTS = st.tuples(st.floats(1, 3600), st.floats(160, 300), st.sampled_from([-1, -0.3, 0, 0.5, 1]))


@pytest.mark.parametrize("name", ["lumped", "radial", "pcm"])
@settings(max_examples=10)
@given(before=st.lists(INPUTS, max_size=4), after=st.lists(INPUTS, min_size=1, max_size=4))
def test_a_restored_store_repeats_exactly(name, before, after):
    case, most = day(name)[0], STORES[name][2]
    store, untouched = tescli.Store(case, most), tescli.Store(case, most)

    def drive(driven, inputs):
        return [driven.step(dt, inlet, share * most) for dt, inlet, share in inputs]

    assert drive(store, before) == drive(untouched, before)
    state, expected = store.save(), drive(untouched, after)
    for detour in ([(5000, 310, -1)], [(3, 200, 1), (900, 170, 0)]):
        drive(store, detour)
        store.restore(state)
        assert drive(store, after) == expected
        assert store.time_s == untouched.time_s


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ((0, 300, 0.1), "dt"),
        ((math.nan, 300, 0.1), "dt"),
        ((60, None, 0.1), "inlet"),
        ((60, math.inf, 0.1), "inlet"),
        ((60, 300, -0.6), "max_flow"),
        ((60, 300, 0.1, -400), "ambient"),
    ],
)
def test_a_bad_step_is_refused_and_changes_nothing(inputs, cause):
    store = tescli.Store(PLAIN, 0.5)
    with pytest.raises(tescli.InputError, match=cause):
        store.step(*inputs)
    assert store.step(np.float32(60), 300, 0.1) == tescli.Store(PLAIN, 0.5).step(60, 300, 0.1)


def test_a_step_that_would_boil_is_taken_back():
    water = PLAIN | {
        "fluid": {"name": "water", "pressure": "2 bar"},
        "initial": {"temperature": 40},
    }
    store = tescli.Store(water, 0.5)
    with pytest.raises(tescli.InputError, match="boil"):
        store.step(600, 150, 0.3)
    assert store.step(600, 90, 0.3) == tescli.Store(water, 0.5).step(600, 90, 0.3)


def test_a_limit_that_is_left_late_is_warned_of():
    store = tescli.Store(day("radial")[0], 0.22)
    for _ in range(300):
        store.step(60, 300, 0.22)
    with pytest.warns(UserWarning, match="332"):
        store.step(60, 380, 0.22)
    assert any("332" in warning for warning in store.warnings)


def test_what_is_no_store_is_refused():
    with pytest.raises(tescli.InputError, match="not a wall"):
        tescli.Store(tescli.example("wall-plain"), 1)
    with pytest.raises(tescli.InputError, match="same Store"):
        tescli.Store(PLAIN, 0.5).restore(tescli.Store(PLAIN, 0.5).save())
    with pytest.raises(tescli.InputError, match="phase"):
        tescli.run(tescli.load_case(PLAIN))


def test_a_refusal_does_not_let_a_later_step_boil():
    oil = {"name": "therminol-vp1", "pressure": "1 bar"}
    store = tescli.Store(PLAIN | {"fluid": oil, "initial": {"temperature": 250}}, 1)
    store.step(900, 255, 0.2)
    for inlet in (300, 300, 280):
        with pytest.raises(tescli.InputError, match="boil"):
            store.step(900, inlet, 0.2)
        assert not any("reaches" in warning for warning in store.warnings)


def test_the_ambient_of_the_case_changes_within_a_long_step():
    wave = {"mean": 20, "amplitude": 15, "period": "24 h"}
    case = tescli.load_case(PLAIN, {"ambient.temperature": wave, "initial.temperature": 25})
    long, short = tescli.Store(case, 1), tescli.Store(case, 1)
    lost = sum(short.step(900, None, 0).loss_energy_j for _ in range(96))
    assert long.step(86400, None, 0).loss_energy_j == pytest.approx(lost, rel=5e-3)


@pytest.mark.parametrize(
    "phase", [None, {"duration": 3600, "inlet_temperature": 300, "mass_flow": 0.2}]
)
def test_the_default_model_is_doubted(phase):
    with pytest.warns(UserWarning, match="default, lumped model"):
        tescli.Store(tescli.load_case(PLAIN, {"solver": None, "phase": phase}), 1)


def test_a_step_takes_what_numpy_and_pandas_give():
    plain = tescli.Store(PLAIN, 1).step(900, 300, 0.2)
    for dt in (pandas.Timedelta("15min"), np.timedelta64(900 * 10**9, "ns")):
        assert tescli.Store(PLAIN, 1).step(dt, np.array(300.0), np.float64(0.2)) == plain
