"""Studies that gave the wrong answer."""

import json

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import tescli
from tescli.output import report
from tescli.output.files import read_summary
from tescli.output.source import InFolder
from tescli.studies.fit import run_fit
from tescli.studies.uncertainty import design, effect_intervals, total_effects
from tests.helpers import PLANT, example, warnings_in


def test_sizing_finds_a_window_between_too_short_and_too_long(fault):
    duty = {"power": "20 kW", "duration": "4 h", "above": 255}
    best = tescli.sweep(fault("sizing-misses-window"), deliver=duty, parallel=1).best
    assert (best["series"], best["parallel"]) == (20, 1)
    too_long = tescli.sweep(
        fault("sizing-misses-window"), deliver=duty, parallel=1, series="31..400"
    )
    assert too_long.best is None


def test_sizing_goes_on_to_a_longer_branch_that_keeps_a_limit():
    case = example("daily-cycle", {"solver.model": "lumped"})
    options = {"deliver": {"power": "40 kW", "duration": "4 h", "above": 200}, "parallel": 3}
    shortest = tescli.sweep(case, **options).best
    limit = "discharge.lowest_outlet_temperature_c >= 250"
    longer = tescli.sweep(case, **options, constraints=[limit]).best
    assert (
        longer["series"] > shortest["series"]
        and longer["discharge.lowest_outlet_temperature_c"] >= 250
    )
    assert (
        tescli.sweep(case, **options, constraints=[limit], series=f"1..{longer['series'] - 1}").best
        is None
    )


def test_the_levelised_cost_prices_the_charging_heat_or_says_that_it_does_not(fault):
    free, priced = (
        tescli.sweep(fault("levelised-cost-ignores-loss", {"cost.heat": p})) for p in (None, 0.08)
    )
    key = "module.insulation[2].thickness"
    assert (free.best[key], priced.best[key]) == ("50 mm", "200 mm")
    assert "cost.heat" in warnings_in(free.summary) and "cost.heat" not in warnings_in(
        priced.summary
    )
    for without, with_heat in zip(
        free.summary["candidates"], priced.summary["candidates"], strict=True
    ):
        extra = with_heat["levelised_cost_per_kwh"] - without["levelised_cost_per_kwh"]
        assert extra == approx(0.08 / without["round_trip_efficiency"])


def test_a_year_holds_no_more_cycles_than_fit_in_it(fault):
    options = {"series": 10, "parallel": 1}
    best = tescli.sweep(fault("cost-more-days-than-a-year"), **options).best
    assert (best["levelised_cost_per_kwh"], best["cycles_per_year"]) == approx(
        (0.0378, 182.5), abs=1e-4
    )
    asked = tescli.sweep(
        fault("cost-more-days-than-a-year", {"cost.cycles_per_year": 300}), **options
    )
    assert "only 182.5 of these cycles fit" in warnings_in(asked.summary)


def test_a_constraint_holds_for_every_phase_of_its_name(fault):
    options = {"series": "2..120:2", "parallel": 1, "objective": "modules"}
    options["max_pressure_drop"] = "50 bar"
    study = tescli.sweep(
        fault("duplicate-phase-name"), constraints=["charge.outlet_temperature_c <= 200"], **options
    )
    phases = tescli.run(
        fault("duplicate-phase-name", {"layout.series": study.best["series"]})
    ).summary["phases"]
    assert (
        study.best["series"] > 8 and max(phases[i]["outlet_temperature_c"] for i in (0, 2)) <= 200
    )
    second = tescli.sweep(
        fault("duplicate-phase-name"),
        constraints=["charge[2].outlet_temperature_c <= 200"],
        **options,
    )
    assert second.best["series"] == 8


@pytest.mark.parametrize(
    ("constraint", "holds"),
    [
        ("radial_difference_k <= 30 K", False),
        ("radial_difference_k <= 130 K", True),
        ("radial_difference_k <= 130 °F", False),
        ("peak_outlet_temperature_c < 573.15 K", True),
        ("medium_mass_kg < 0.3 t", True),
        ("energy_j > 20 kWh", False),
    ],
)
def test_a_constraint_takes_the_units_of_its_figure(fault, constraint, holds):
    study = tescli.sweep(fault("constraint-units"), series=1, parallel=1, constraints=[constraint])
    assert bool(study.best) == holds


def test_a_varied_key_needs_no_placeholder(tes, fault):
    path = fault.folder / "vary-needs-placeholder" / "case.toml"
    words = [
        "sweep",
        path,
        "--set",
        "module.pcm.material=solar-salt",
        "--series",
        "4",
        "--parallel",
        "1",
        "--json",
    ]
    rows = json.loads(tes(*words, "--vary", "module.pcm.mass_fraction=0,0.2").stdout)["candidates"]
    assert rows[1]["energy_j"] > rows[0]["energy_j"]


def test_a_fit_leaves_out_readings_past_the_end_of_the_run(fault):
    by_rule = {"schedule.period": None, "phase.discharge.until": {"mean_below": 160}}
    for keys in ({}, by_rule | {"materials.mine.specific_heat": 1200}):
        found = run_fit([fault("fit-past-period", keys)]).summary["parameters"]
        assert [each["value"] for each in found.values()] == approx([950, 1.7], rel=2e-3)


def test_each_sensor_has_its_own_noise(fault):
    found = run_fit([fault("fit-standard-errors")]).summary["parameters"]
    assert [each["standard_error"] for each in found.values()] == approx([0.287, 6.0e-6], rel=0.05)


def test_a_run_resumes_with_another_fluid(fault):
    first = tescli.run(fault("resume-other-fluid"))
    air = {"fluid.name": "air", "phase.mass_flow": "10 kg/h"}
    second = tescli.run(fault("resume-other-fluid", air), resume=first)
    assert second.timeseries["mean_temperature_c"][0] == approx(
        first.summary["phases"][0]["mean_temperature_c"]
    )
    assert second.summary["energy_balance_error"] < 1e-9


def test_a_sweep_warns_of_its_winner_and_not_of_the_others():
    case, vary = (
        example("plant", {"solver.model": "lumped"}),
        {"phase.inlet_temperature": [300, 340, 350]},
    )
    options = {"series": "1..3", "parallel": 1, "vary": vary}
    assert "reaches 350.0" in warnings_in(
        tescli.sweep(case, **options, maximise="energy_j").summary
    )
    coldest = tescli.sweep(case, **options, minimise="energy_j")
    assert "reaches" not in warnings_in(coldest.summary)
    assert "2 of the other runs drew warnings" in coldest.summary["notes"][-1]
    assert sum("reaches" in (each or "") for each in coldest.tables["candidates"]["warnings"]) == 2


def ishigami(count, seed):
    x = np.pi * (2 * design(count, 3, seed) - 1)
    return np.sin(x[..., 0]) * (1 + 0.1 * x[..., 2] ** 4) + 7 * np.sin(x[..., 1]) ** 2


def test_sobol_effects_agree_with_scipy_and_have_intervals():
    values = ishigami(1024, 0)
    outputs = {"f_A": values[:1], "f_B": ishigami(1024, 1)[:1], "f_AB": values[1:, None]}
    assert total_effects(values) == approx(
        stats.sobol_indices(func=outputs, n=1024).total_order, abs=0.01
    )
    true = np.array([0.558, 0.442, 0.244])
    intervals = np.array([effect_intervals(ishigami(64, seed), seed) for seed in range(8)])
    assert ((intervals[..., 0] < true) & (true < intervals[..., 1])).mean() > 0.9
    assert np.ptp(effect_intervals(values, 0), axis=1).max() < np.ptp(intervals, axis=2).mean() / 2


def test_too_few_samples_are_warned_of():
    ranges = ["phase.mass_flow=400..600 kg/h", "phase.duration=4..6 h"]
    summary = tescli.sweep(PLANT, uncertain=ranges, samples=8).summary
    assert "draw more" in warnings_in(summary)
    assert all(e["total_effect_interval"][0] < e["total_effect"] for e in summary["ranking"])


def test_the_report_blames_the_files_only_when_they_are_damaged(tes, tmp_path, monkeypatch):
    tes("run", PLANT, "--out", "out")
    with monkeypatch.context() as patch:
        patch.setattr(report, "details", lambda summary: {}["a fault of our own"])
        with pytest.raises(KeyError):
            report.report_page(InFolder(tmp_path / "out"), read_summary(tmp_path / "out"))
    (tmp_path / "out" / "modules.csv").write_text("time_s,module\n0,x\n")
    assert "modules.csv: is damaged" in tes("report", "out", status=2).stderr
    path = tmp_path / "out" / "summary.json"
    path.write_text(path.read_text().replace('"phases"', '"fases"'))
    assert "summary.json: is damaged or incomplete (phases" in tes("report", "out", status=2).stderr
