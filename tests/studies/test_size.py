"""`tes size` against trying every layout, and what it says of the plant."""

import json

import numpy as np
import pytest

import tescli
from tescli.case.load import variant
from tescli.kinds.running import simulate
from tescli.output.views import view
from tests.helpers import case_of, example, warnings_in

FACTORY = {"power": "500 kW", "duration": "8 h", "above": 200}
HOUR = 3600


def random_job(seed, scale=1.0):
    """A store that loses heat, and a duty near what its charge can give."""
    random = np.random.default_rng(seed)
    power, hours = scale * random.uniform(8e3, 30e3), random.uniform(2, 5)
    wool = [{"material": "rock-wool", "thickness": random.uniform(0.03, 0.2)}]
    module = {"mix": "A", "length": random.uniform(2, 5), "side": 0.2, "passes": 4}
    module["tube"] = {"inner_diameter": random.uniform(0.01, 0.02)}
    charge_flow = power * hours / 6 / 3e5 * random.uniform(1.1, 3.5)
    phases = [
        {"duration": 6 * HOUR, "inlet_temperature": 300, "mass_flow": charge_flow},
        {"duration": random.uniform(0.5, 8) * HOUR, "mass_flow": 0},
        {"duration": HOUR, "inlet_temperature": 150, "mass_flow": power / random.uniform(3e4, 2e5)},
    ]
    phases[2]["direction"] = ("forward", "reverse")[seed % 2]
    document = {
        "module": module if seed % 3 else module | {"insulation": wool},
        **({"casing": {"insulation": wool}} if seed % 3 else {}),
        "initial": {"temperature": 150},
        "phase": phases,
        "schedule": {
            "cycles": (1, 2, "steady")[random.integers(3)],
            "tolerance": 0.1,
            "max_cycles": 12,
        },
        "solver": {"model": "lumped"} if seed % 4 > 1 else {"model": "radial", "radial_cells": 5},
    }
    duty = {"power": power, "duration": hours * HOUR, "above": random.uniform(165, 230)}
    return case_of(document), duty, 10 ** random.uniform(3.5, 6)


def by_trying_all(case, duty, most_drop, most_modules):
    keys = {"power": -duty["power"], "duration": duty["duration"]}
    keys["until"] = {"outlet_below": duty["above"]}
    case = variant(case, {f"phase[3].{key}": value for key, value in keys.items()})
    for modules in range(1, most_modules + 1):
        fitting = []
        for series in (s for s in range(1, modules + 1) if modules % s == 0):
            layout = {"series": series, "parallel": modules // series}
            summary = simulate(variant(case, {"layout": layout}), keeps_rows=False).summary
            cycles, cycle = summary["cycles"], summary["cycles"][-1]
            is_unsettled = case.schedule.cycles == "steady" and not summary["steady"]
            counted = cycles[len(cycles) // 2 :] if is_unsettled else [cycle]
            held = HOUR * min(each["hours_at_power_h"] or 0 for each in counted)
            if held >= duty["duration"] * (1 - 1e-9) and cycle["pressure_drop_pa"] <= most_drop:
                fitting.append((cycle["pressure_drop_pa"], series, modules // series))
        if fitting:
            return min(fitting)[1:]
    return None


@pytest.mark.parametrize("seed", [*range(16), 29, 43])
def test_it_finds_the_same_plant_as_trying_every_layout(seed):
    case, duty, most_drop = random_job(seed)
    best = tescli.size(case, **duty, max_pressure_drop=most_drop).best
    expected = by_trying_all(case, duty, most_drop, best["modules"] if best else 40)
    assert (best and (best["series"], best["parallel"])) == expected


@pytest.fixture(scope="module")
def factory():
    return tescli.size(example("factory"), **FACTORY).summary


def hours_until_it_fails(best, keys=None):
    keys = (keys or {}) | {"layout": {key: best[key] for key in ("series", "parallel")}}
    keys |= {"phase.discharge.duration": "13 h", "phase.discharge.until": {"outlet_below": 200}}
    return tescli.run(example("factory", keys)).summary["cycles"][-1]["hours_at_power_h"]


def words_of(summary):
    return " ".join(note for panel in view(summary) for note in panel.notes)


def test_the_margin_is_what_a_run_without_a_time_limit_gives(factory):
    best, duty = factory["best"], factory["duty"]
    assert best["margin"] == pytest.approx(hours_until_it_fails(best) / 8 - 1, abs=1e-4)
    contact = hours_until_it_fails(best, {"module.tube.contact_resistance": 0.0027})
    assert duty["doubt"]["margin"] == pytest.approx(contact / 8 - 1, abs=1e-4)
    assert duty["doubt"]["margin"] < 0 <= best["margin"]
    for point in duty["curve"][::3]:
        assert point["hours_at_power_h"] == pytest.approx(hours_until_it_fails(point), 1e-3)


def test_the_answer_is_a_sentence(factory):
    best = factory["best"]
    volume = best["modules"] * 12 * (0.09**2 - np.pi / 4 * 0.0213**2)
    for words in (
        "To deliver 500 kW for 8 h above 200 °C",
        f"{best['modules']} modules as {best['series']}*{best['parallel']}",
        f"{2.483 * volume:.4g} t and {volume:.4g} m³",
        f"round trip of {100 * best['round_trip_efficiency']:.1f} %",
        f"margin of {100 * best['margin']:.1f} %",
        f"{best['capital_cost']:,.0f} EUR",
        f"the margin would be {100 * factory['duty']['doubt']['margin']:.1f} %",
    ):
        assert words in words_of(factory)


def test_the_example_holds_the_plant_that_sizing_finds(factory):
    layout = example("factory").layout
    assert (factory["best"]["series"], factory["best"]["parallel"]) == (
        layout.series,
        layout.parallel,
    )


def test_a_sweep_for_the_duty_gives_the_same_json(factory):
    swept = tescli.sweep(example("factory"), deliver=FACTORY, parallel=factory["best"]["parallel"])
    assert swept.summary.keys() == factory.keys()
    assert swept.best == factory["best"]


def test_the_work_does_not_grow_with_the_plant(factory):
    flows = {"phase.charge.mass_flow": 2000, "phase.discharge.mass_flow": 12000}
    study = tescli.size(example("factory", flows), **FACTORY | {"power": "500 MW"})
    assert study.best["modules"] == pytest.approx(1000 * factory["best"]["modules"], rel=0.03)
    assert study.best["margin"] < 0.03
    assert len(study.tables["candidates"]["status"]) < 400


def test_it_takes_the_radial_model_unless_the_case_names_one():
    duty = {"power": "40 kW", "duration": "4 h", "above": 200}
    named, silent, lumped = (
        tescli.size(
            example("daily-cycle", {"solver.model": model, "schedule.cycles": 2}), **duty
        ).best
        for model in ("radial", None, "lumped")
    )
    assert silent == named and "charge.radial_difference_k" in silent
    assert "charge.radial_difference_k" not in lumped


@pytest.mark.parametrize(
    ("keys", "options", "limit"),
    [
        ({"phase.charge.mass_flow": 1}, {}, "the charge: it brings"),
        ({"phase.discharge.mass_flow": 1}, {}, "the pump: at phase[3].mass_flow"),
        ({}, {"above": 330}, "nothing heats the store above 320 °C"),
        ({}, {"constraints": ["round_trip_efficiency > 99.5 %"]}, "round_trip_efficiency > 99.5 %"),
    ],
)
def test_when_nothing_fits_it_names_the_limit_that_binds(keys, options, limit):
    quick = {
        "solver.model": "lumped",
        "schedule.cycles": 2,
        "module.passes": 4,
        "module.side": 0.18,
    }
    summary = tescli.size(example("factory", quick | keys), **FACTORY | options).summary
    assert summary["best"] is None and limit in summary["duty"]["binding_limit"]
    miss = summary["duty"]["nearest_miss"]
    assert f"as {miss['series']}*{miss['parallel']}" in words_of(summary)
    assert (miss["duty_share"] == 1) == ("constraints" in options)


def test_among_makes_of_module_the_cheapest_wins():
    case = example("factory", {"schedule.cycles": 2})
    pitches = ["70 mm", "120 mm"]
    each = [tescli.size(variant(case, {"module.side": p}), **FACTORY).best for p in pitches]
    best = tescli.size(case, **FACTORY, vary={"module.side": pitches}).best
    assert best["capital_cost"] == min(plant["capital_cost"] for plant in each)


def test_a_gas_may_lose_a_tenth_of_its_pressure():
    summary = tescli.size(example("hot-air"), power="100 kW", duration="6 h", above=300).summary
    assert summary["max_pressure_drop_pa"] == pytest.approx(10132.5)
    assert "doubt" not in summary["duty"] and "incompressible" not in warnings_in(summary)


def test_the_command(tes, tmp_path):
    tes("new", "day", "--from", "daily-cycle")
    assert (
        "lacks --for and --above" in tes("size", "day.toml", "--deliver", "40 kW", status=2).stderr
    )
    duty = ["--for", "4 h", "--above", 200, "--plot", "--set", "schedule.cycles=2"]
    summary = json.loads(tes("size", "day.toml", "--deliver", "40 kW", *duty, "--json").stdout)
    assert summary["best"]["margin"] >= 0
    assert {"sweep.png", "pareto.png"} <= {
        p.name for p in (tmp_path / "results/day-size").iterdir()
    }
    missed = tes("size", "day.toml", "--deliver", "400 kW", *duty, status=1).stdout
    assert "No layout delivers 400 kW for 4 h above 200 °C" in missed
    tes("report", "results/day-size")
    assert "The nearest miss" in (tmp_path / "results/day-size/report.html").read_text("utf-8")
