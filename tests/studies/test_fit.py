import json

import numpy as np
import pandas
import pytest

import tescli
from tescli.studies.fit import run_fit
from tescli.studies.heat_capacity import identify
from tests.helpers import EXAMPLES, example, run_example

K, C = "materials.my-mix.conductivity", "materials.my-mix.specific_heat"
COARSE = {"solver.axial_cells": 4, "solver.radial_cells": 6}


def test_parameters_are_recovered_and_their_errors_match_the_scatter(tmp_path):
    rows = run_example("rig", COARSE | {K: 1.7, C: 950}).timeseries
    values, errors = [], []
    for seed in range(40):
        noisy = rows["outlet_temperature_c"] + np.random.default_rng(seed).normal(0, 0.3, len(rows))
        pandas.DataFrame({"time_s": rows["time_s"], "outlet": noisy}).to_csv(
            tmp_path / f"{seed}.csv", index=False
        )
        summary = run_fit(
            [example("rig", COARSE | {"measurement.file": str(tmp_path / f"{seed}.csv")})]
        ).summary
        assert not summary["warnings"] and summary["rmse"] == pytest.approx(0.3, rel=0.15)
        values.append([summary["parameters"][key]["value"] for key in (K, C)])
        errors.append([summary["parameters"][key]["standard_error"] for key in (K, C)])
    worst, scatter = (
        np.abs(np.array(values) / [1.7, 950] - 1).max(axis=0),
        np.std(values, axis=0, ddof=1),
    )
    print("worst error", worst, "scatter over standard error", scatter / np.mean(errors, axis=0))
    assert worst.max() < 0.02
    assert scatter == pytest.approx(np.mean(errors, axis=0), rel=0.3)  # 40 draws give it to 11 %


def test_parameters_that_the_data_cannot_settle_are_named():
    ranges = {
        C: "600..1400",
        "materials.my-mix.density": "1500..3000",
        "module.tube.roughness": "0..1 mm",
    }
    summary = run_fit([example("rig", COARSE | {"fit.parameters": ranges})]).summary
    said = "\n".join(summary["warnings"])
    assert f"cannot tell {C} from materials.my-mix.density" in said
    assert "do not depend on module.tube.roughness" in said
    assert summary["parameters"]["module.tube.roughness"]["standard_error"] is None


def test_the_calibrated_case_keeps_comments_and_runs_from_its_new_place(tes, tmp_path):
    tes("new", "mine", "--from", "rig")
    fit = json.loads(
        tes("fit", "mine.toml", "--json", "--parameter", f"{K}=1..3", "--set", f"{C}=950").stdout
    )
    assert fit["parameters"][K]["value"] == pytest.approx(1.7, rel=0.02)
    folder = tmp_path / "results" / "mine-fit"
    assert "density = 2300                  # weighed" in (folder / "calibrated.toml").read_text(
        "utf-8"
    )
    assert (folder / "residuals.png").read_bytes().startswith(b"\x89PNG")
    check = json.loads(tes("validate", folder / "calibrated.toml", "--json").stdout)["checks"][0]
    assert check["value"] == pytest.approx(fit["rmse"], rel=0.01)
    assert not json.loads(tes("validate", "mine.toml", "--json", status=1).stdout)["passed"]


@pytest.mark.parametrize(
    ("method", "tolerance"), [("inverse", 0.01), ("numerical-simple", 0.01), ("simple", 0.02)]
)
def test_heat_capacity_of_the_synthetic_test(method, tolerance):
    case = example("heat-flux-test", {"fit.heat_capacity.method": method})
    curve = identify(case, case.fit.heat_capacity).tables["heat_capacity"]
    inside = (curve["temperature_c"] > 19) & (curve["temperature_c"] < 31)
    found = curve["specific_heat_j_kgk"][inside]
    true = 785 + np.interp(curve["temperature_c"][inside], [19, 23, 27], [0, 500, 0])
    print(method, "worst", np.abs(found / true - 1).max(), "enthalpy", found.sum() / true.sum() - 1)
    assert found == pytest.approx(true, rel=tolerance)
    assert 0.5 * found.sum() == pytest.approx(12 * 785 + 2000, rel=0.005)


def test_the_theoretical_method_is_the_mixing_rule():
    mix = {
        "layer.pcm": {"material": "micronal", "mass_fraction": 0.04},
        "fit.heat_capacity.method": "theoretical",
    }
    case = example("heat-flux-test", mix)
    found = identify(case, case.fit.heat_capacity).summary["heat_capacity"]
    span = found["highest_temperature_c"] - found["lowest_temperature_c"]
    assert found["enthalpy_j_kg"] == pytest.approx(span * (0.96 * 900 + 0.04 * 2000) + 0.04 * 80e3)


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_the_identified_curve_loads_in_a_case(tes, tmp_path, form):
    tes("fit", EXAMPLES / "heat-flux-test.toml", "--out", "out", "--format", form, "--no-plot")
    material = tescli.load_case(tmp_path / "out" / "calibrated.toml").material("identified")
    assert material.enthalpy(31.0) - material.enthalpy(19.0) == pytest.approx(
        12 * 785 + 2000, rel=0.005
    )
