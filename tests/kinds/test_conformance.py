"""What every model must do. Each system is a small case whose solid can be swapped."""

import itertools

import numpy as np
import pytest

import tescli
from tescli.case.load import variant
from tescli.errors import BalanceError
from tescli.kinds.running import model_of, simulate
from tescli.kinds.store.phase import STEAM_PRESSURE
from tests.helpers import case_of

PLAIN = {"density": 2000, "specific_heat": 900, "conductivity": 1.5}
SHARP = PLAIN | {"latent_heat": 100e3, "melting_range": [50, 50.5]}
HYSTERETIC = PLAIN | {"latent_heat": 100e3, "melting_range": [48, 54], "freezing_range": [43, 50]}
HOUR = 3600.0
CASING = {"insulation": [{"material": "rock-wool", "thickness": 0.01}], "aspect": 2}


def storage(model, **tables):
    def build(steel):
        tube = {"inner_diameter": 0.014, "outer_diameter": 0.014 + 2 * steel}
        module = {"mix": "solid", "length": 2, "side": 0.06, "tube": tube}
        solver = {"model": model, "axial_cells": 2, "radial_cells": 6} if model == "radial" else {}
        ambient = {"heat_transfer_coefficient": 0}
        document = {"module": module, "fluid": {"name": "water"}, "layout": {"series": 2}}
        return document | {"ambient": ambient, "solver": solver, **tables}

    return build, lambda t: {"inlet_temperature": t, "mass_flow": 0.05}, "outlet_temperature_c"


def steam():
    """Under a vacuum, so that water boils at 57 °C, among the suite's temperatures."""

    def drive(t):
        if isinstance(t, list):  # an inlet may not pass through saturation
            return {"inlet_temperature": t, "mass_flow": 0.05, "pressure": 1e5}
        return {"inlet_temperature": t, "mass_flow": 2e-4 if t > 57 else 0.05, "pressure": 17e3}

    fluid = {"name": "steam", "heat_transfer_coefficient": 2000}
    return storage("radial", fluid=fluid)[0], drive, "outlet_temperature_c"


def bed():
    def build(steel):
        tank = {"length": 0.2, "diameter": 0.2, "porosity": 0.4, "particle_diameter": 0.02}
        shell = {"shell": {"material": "aisi-316", "thickness": steel}} if steel else {}
        return {
            "kind": "packed-bed",
            "bed": tank | shell | {"material": "solid"},
            "fluid": {"name": "water"},
            "ambient": {"heat_transfer_coefficient": 0},
            "solver": {"axial_cells": 8, "radial_cells": 6},
        }

    return build, lambda t: {"inlet_temperature": t, "mass_flow": 0.05}, "outlet_temperature_c"


def body(kind):
    def build(steel):
        skin = [{"material": "aisi-316", "thickness": steel}] if steel else []
        layers = [*skin, {"material": "solid", "thickness": 0.03}]
        return {"kind": kind, "layer": layers, "solver": {"cells": 12}}

    def drive(t):
        return {"outer": {"temperature": t, "heat_transfer_coefficient": 300}}

    return build, drive, "outer_surface_temperature_c"


def section(geometry):
    def build(steel):
        skin = [{"material": "aisi-316", "y": [0, steel], "stores": False}] if steel else []
        box = {"geometry": geometry, "width": 0.02, "height": 0.03, "material": "solid"}
        return {"kind": "section", "section": box, "region": skin, "solver": {"cell_size": 0.005}}

    def drive(t):
        return {"bottom": {"temperature": t, "heat_transfer_coefficient": 300}}

    return build, drive, "bottom_surface_temperature_c"


def air_store():
    def build(steel):
        plates = {"plates": 4, "plate_length": 0.3, "plate_width": 0.3, "plate_thickness": 0.01}
        plates |= {"material": "solid", "shell_heat_capacity": 0.72 * steel * 4e6}
        return {"kind": "air-store", "store": plates, "solver": {"axial_cells": 4}}

    return build, lambda t: {"inlet_temperature": t, "mass_flow": 0.02}, "outlet_temperature_c"


SYSTEMS = {
    "lumped": storage("lumped"),
    "radial": storage("radial"),
    **{f"{model} in a casing": storage(model, casing=CASING) for model in ("lumped", "radial")},
    **{kind: body(kind) for kind in ("wall", "cylinder", "sphere")},
    **{geometry: section(geometry) for geometry in ("planar", "axisymmetric")},
    "air-store": air_store(),
    "packed-bed": bed(),
    "steam": steam(),
}
CONVECTING = {
    "wall": {"layer[1].convection": {"heated": "side", "height": 0.1}},
    "sphere": {"layer[1].convection": True},
    "radial": {"module.convection": True},
    "packed-bed": {"bed.convection": True},
}
LIQUID = {"materials.solid.liquid": {"viscosity": 0.002, "expansion": 1e-3}}


@pytest.fixture(params=[*SYSTEMS, *(f"{name}, convecting" for name in CONVECTING)])
def system(request, monkeypatch):
    name, _, convects = request.param.partition(", ")
    build, drive, column = SYSTEMS[name]
    monkeypatch.setitem(vars(STEAM_PRESSURE), "low", 1e4)

    def make(material, phases, step, steel=0.0):
        document = build(steel) | {"materials": {"solid": material}, "initial": {"temperature": 40}}
        document["phase"] = [{"duration": duration, **drive(t)} for t, duration in phases]
        keys = CONVECTING[name] | LIQUID if convects and "latent_heat" in material else {}
        return case_of(document, keys | {"solver.time_step": step, "output.interval": step})

    make.column = column
    return make


@pytest.mark.parametrize("step", [0.1, 60, HOUR])
@pytest.mark.parametrize("material", [PLAIN, SHARP, PLAIN | {"conductivity": [[40, 2], [80, 1]]}])
def test_the_ledger_closes(system, material, step):
    summary = tescli.run(system(material, [(80, 20 * step), (30, 10 * step)], step)).summary
    assert summary["phases"][0]["stored_energy_j"] > 0
    assert summary["energy_balance_error"] < 1e-9


@pytest.mark.parametrize("share", [5e-10, 2e-9, 5e-7, 2e-6])
def test_the_ledger_notices_heat_that_goes_missing(system, share):
    case = system(PLAIN, [(80, 600)], 60)
    model = model_of(case)
    finish = model.finish

    def leak(run):
        model.solid.enthalpy[:] -= (
            share * sum(run.heat.values()) / model.solid.mass.sum() / model.solid.column_count
        )
        return finish(run)

    model.finish = leak
    if share > 1e-6:
        with pytest.raises(BalanceError, match="no figure can be trusted"):
            simulate(case, model=model)
    else:
        warnings = simulate(case, model=model).summary["warnings"]
        assert any("more than round-off" in each for each in warnings) == (share > 1e-9)


def test_hour_steps_store_all_latent_heat_of_a_narrow_range(system):
    summary = tescli.run(system(SHARP, [(60, 72 * HOUR)], HOUR)).summary
    expected = summary["system"]["medium_mass_kg"] * (900 * 20 + 100e3)
    assert summary["phases"][0]["stored_energy_j"] == pytest.approx(expected, rel=1e-6)
    assert summary["phases"][0]["melted_fraction"] == pytest.approx(1)
    assert not summary["warnings"]


def test_a_thousand_partial_cycles_create_no_energy(system):
    random = np.random.default_rng(5)
    turns = np.column_stack([random.uniform(49, 62, 1000), random.uniform(36, 49, 1000)]).ravel()
    points = np.column_stack([HOUR * np.arange(2000), turns]).tolist()
    case = system(HYSTERETIC, [(points, 2000 * HOUR), (40, 200 * HOUR)], HOUR)
    if case.kind == "section":  # coarse steps and cells are quicker, and no easier on the balance
        case = variant(case, {"solver.step_tolerance": 1, "solver.cell_size": 0.015})
    result = tescli.run(case)
    rows, summary = result.timeseries, result.summary
    assert rows["melted_fraction"].between(0.02, 0.98).mean() > 0.5
    latent = summary["system"]["medium_mass_kg"] * 100e3
    assert abs(rows["stored_energy_j"].iloc[-1]) < 1e-7 * latent
    paths = ("fluid_energy_j", "outer_energy_j", "bottom_energy_j")
    taken = sum(phase.get(path, 0) for phase, path in itertools.product(summary["phases"], paths))
    assert abs(taken) < 1e-7 * latent


def test_melting_and_freezing_follow_their_own_curves(system):
    phases = [(49.5, 400 * HOUR), (47, 400 * HOUR), (44, 400 * HOUR), (48.5, 400 * HOUR)]
    ends = tescli.run(system(HYSTERETIC, phases, 4 * HOUR)).summary["phases"]
    assert [end["melted_fraction"] for end in ends] == pytest.approx(
        [0.25, 0.25, 1 / 7, 1 / 7], abs=1e-4
    )


@pytest.mark.parametrize("step", [1, 20, 300, 1500, HOUR])
@pytest.mark.parametrize("steel", [0, 2e-4])
def test_a_step_does_not_ring(system, step, steel):
    rows = tescli.run(system(PLAIN, [(40, step), (90, 30 * step)], step, steel)).timeseries
    for column in (system.column, "mean_temperature_c"):
        assert np.diff(rows[column]).min() > -1e-6
        assert rows[column].max() <= 90 + 1e-6


def test_a_thin_steel_wall_needs_no_small_step(system):
    coarse, fine = (
        tescli.run(system(PLAIN, [(90, HOUR)], step, 1e-4)).timeseries for step in (120, 5)
    )
    assert coarse[system.column].to_numpy()[5:] == pytest.approx(
        fine[system.column].to_numpy()[120::24], abs=0.15
    )


@pytest.mark.parametrize("material", [PLAIN, HYSTERETIC])
@pytest.mark.parametrize("second", [70, 35], ids=["within a phase", "between phases"])
def test_a_resumed_run_equals_an_unbroken_one(system, material, second, tmp_path):
    phases = [(70, 1800)] if second == 70 else [(70, 900), (second, 900)]
    unbroken = tescli.run(system(material, phases, 30)).timeseries
    with (tmp_path / "state.npz").open("wb") as file:
        tescli.run(system(material, [(70, 900)], 30)).state.write(file)
    resumed = tescli.run(system(material, [(second, 900)], 30), resume=tmp_path).timeseries
    for column in ("time_s", system.column, "mean_temperature_c", "stored_energy_j"):
        assert resumed[column].to_numpy()[1:] == pytest.approx(
            unbroken[column].to_numpy()[31:], rel=1e-6
        )


def test_a_stop_rule_is_located_within_the_step(system):
    case = variant(system(SHARP, [(90, 24 * HOUR)], 600), {"phase.until": {"mean_above": 61.5}})
    phase = tescli.run(case).summary["phases"][0]
    assert (phase["ended_by"], phase["mean_temperature_c"]) == (
        "mean_above",
        pytest.approx(61.5, abs=0.01),
    )
    assert phase["duration_s"] % 600
