"""The lumped model, on both of its kernels, against the plain transcription."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests import oracle
from tests.helpers import DIABATIC, ONE_MODULE, plant_phase, run_example

MIDDLES = np.arange(5, 18000, 10.0)


@pytest.mark.parametrize("evaporation", [0, 1 / 3600], ids=["fast kernel", "column kernel"])
@pytest.mark.parametrize(("start", "inlet"), [(150, 300), (300, 150)])
@pytest.mark.parametrize("flows", [(20, 20), (150, 150), (500, 500), (50, 700)], ids=str)
def test_agrees_with_the_oracle_in_every_regime(start, inlet, flows, evaporation):
    if evaporation and flows[0] < 500:
        evaporation /= 50  # the source's form of the sink holds only while it is small
    flows = np.array(flows) / 3600
    keys = {"layout.series": 10, "layout.parallel": 1, "initial.temperature": start, **DIABATIC}
    keys |= {"phase.inlet_temperature": inlet, "phase.evaporation": evaporation or None}
    result = run_example("plant", keys | {"phase.mass_flow": [[0, flows[0]], [18000, flows[1]]]})
    drive = np.full(len(MIDDLES), float(inlet)), np.interp(MIDDLES, [0, 18000], flows)
    energy, solid, outlets, drops = oracle.simulate(
        10, float(start), *drive, 10.0, oracle.DIABATIC, 20.0, evaporation
    )
    phase, rows = result.summary["phases"][0], result.timeseries.iloc[1:-1]
    assert phase["fluid_energy_j"] == pytest.approx(energy, rel=1e-3)
    assert phase["mean_temperature_c"] == pytest.approx(solid.mean(), abs=0.15)
    assert rows["outlet_temperature_c"].to_numpy() == pytest.approx(
        np.interp(rows["time_s"], MIDDLES, outlets), abs=0.4
    )
    volumes = 10 * drive[1] / (895.6 - 0.651 * inlet)
    assert phase["pumping_energy_j"] == pytest.approx(drops @ volumes, rel=3e-3)
    assert phase["pressure_drop_pa"] == pytest.approx(drops.max(), rel=5e-3)


@pytest.mark.parametrize("layout", [{}, ONE_MODULE, {"layout.series": 11, "layout.parallel": 4}])
@pytest.mark.parametrize("model", ["lumped", "radial"])
def test_halving_the_default_step_hardly_moves_the_energy(layout, model):
    keys = {**layout, **DIABATIC, "solver.model": model}
    usual, finer = plant_phase(keys), plant_phase(keys | {"solver.time_step": 30})
    assert usual["fluid_energy_j"] == pytest.approx(finer["fluid_energy_j"], rel=5e-4)


@settings(max_examples=150)
@given(
    flow=st.one_of(st.just(0), st.floats(-4, 2).map(lambda power: 10**power * 500 / 3600)),
    step=st.floats(-1, np.log10(3600)).map(lambda power: 10**power),
    temperatures=st.tuples(*[st.floats(-10, 400)] * 4),
    series=st.integers(1, 12),
    film=st.sampled_from([0, 15]),
    model=st.sampled_from(["lumped", "lumped", "radial"]),
    ramps=st.booleans(),
    pcm=st.sampled_from([None, {"material": "solar-salt", "mass_fraction": 0.3}]),
)
def test_energy_is_conserved_and_temperatures_stay_in_range(
    flow, step, temperatures, series, film, model, ramps, pcm
):
    start, first, second, ambient = temperatures
    duration = 20 * step
    phases = [
        {
            "inlet_temperature": first,
            "mass_flow": [[0, 0], [duration / 2, flow]] if ramps else flow,
        },
        {
            "inlet_temperature": [[0, second], [duration, first]],
            "mass_flow": flow,
            "direction": "reverse",
        },
    ]
    keys = {"phase": [phase | {"duration": duration} for phase in phases], "module.pcm": pcm}
    keys |= {"ambient": {"temperature": ambient, "heat_transfer_coefficient": film}}
    keys |= {
        "solver": {"model": model, "time_step": step, "axial_cells": 3},
        "output.interval": step,
    }
    result = run_example("plant", keys | {"initial.temperature": start, "layout.series": series})
    assert result.summary["energy_balance_error"] < 1e-9
    inputs = [start, *[first, second] * bool(flow), *[ambient] * bool(film)]
    for table in ("timeseries", "modules"):
        found = result.table(table)[["outlet_temperature_c", "mean_temperature_c"]].to_numpy()
        assert min(inputs) - 1e-6 <= found.min() and found.max() <= max(inputs) + 1e-6
