"""The public functions, as a script uses them."""

import inspect
import json
import pickle
import re
from pathlib import Path

import matplotlib.figure
import pandas
import pytest
import tomli

import tescli
from tescli.resources import EXAMPLES
from tests.helpers import numbers, warnings_in

RAMP = [[0, 200], [3600, 300], [5 * 3600, 300]]
TIMES, VALUES = map(list, zip(*RAMP, strict=True))


def starter(**keys):
    return tomli.loads((EXAMPLES / "starter.toml").read_text("utf-8")) | keys


def test_a_dict_is_the_same_case_as_its_file():
    from_dict, from_file = (tescli.run(each) for each in (starter(), EXAMPLES / "starter.toml"))
    assert from_dict.summary == from_file.summary
    assert type(from_dict.summary) is dict


@pytest.mark.parametrize(
    "series",
    [
        pandas.Series(VALUES, TIMES),
        pandas.Series(VALUES, pandas.to_timedelta(TIMES, "s")),
        pandas.Series(
            VALUES,
            pandas.Timestamp("2025-03-30", tz="Europe/Berlin") + pandas.to_timedelta(TIMES, "s"),
        ),
        pandas.Series([value + 273.15 for value in VALUES], TIMES, name="inlet [K]"),
    ],
    ids=["seconds", "timedeltas", "a change of the clock", "kelvin"],
)
def test_a_series_is_a_signal(series):
    points, signal = (
        tescli.run(tescli.example("starter", {"phase.charge.inlet_temperature": each}))
        for each in (RAMP, series)
    )
    found, expected = (numbers(each.summary["phases"][0]) for each in (signal, points))
    assert found == pytest.approx(expected, rel=1e-9)


def test_a_saved_result_is_a_folder_that_the_commands_can_use(tes, tmp_path):
    keys = {"phase.charge.inlet_temperature": pandas.Series(VALUES, TIMES), "layout.parallel": 3}
    result = tescli.run(tescli.example("starter", keys))
    out = result.save(tmp_path / "out", format="parquet", plot_format="pdf", report=True)
    assert (
        json.loads((out / "summary.json").read_text("utf-8"))["phases"] == result.summary["phases"]
    )
    assert len(pandas.read_parquet(out / "timeseries.parquet")) == len(result.timeseries)
    assert (out / "overview.pdf").read_bytes().startswith(b"%PDF")
    assert "round trip" in (out / "report.html").read_text("utf-8")
    again = json.loads(tes("run", "out/resolved-case.toml", "--json").stdout)
    assert again["cycles"][0] == pytest.approx(result.summary["cycles"][0])
    assert tescli.run(result.case, resume=out).summary["start_time_s"] == 13 * 3600


def test_a_run_into_its_own_folder_keeps_the_files_that_it_reads(tmp_path):
    series = pandas.Series(VALUES, TIMES, name="kept")
    result = tescli.run(tescli.example("starter", {"phase.charge.inlet_temperature": series}))
    stored = pickle.dumps(result)
    Path(result.summary["inputs"][0]["file"]).unlink()  # as when its process has ended
    out = pickle.loads(stored).save(tmp_path / "out")
    for _ in range(2):
        again = tescli.run(out / "resolved-case.toml")
        again.save(out)
    assert again.summary["cycles"][0] == pytest.approx(result.summary["cycles"][0])


def test_a_result_shows_and_plots_itself():
    result = tescli.run(tescli.example("starter", {"title": "<b>Mine</b>"}))
    assert isinstance(result.plot(), matplotlib.figure.Figure)
    assert result.plot("drawing")._repr_png_().startswith(b"\x89PNG")
    assert "round trip" in repr(result) and len(repr(result)) < 1000
    assert "&lt;b&gt;Mine" in result._repr_html_()
    with pytest.raises(tescli.InputError, match="overview"):
        result.plot("field")


def test_the_case_of_a_sizing_does_its_duty_and_lends_its_store(tes, tmp_path):
    keys = {"schedule.cycles": 2, "solver.model": None, "module.mix": "B"}
    case = tescli.example("daily-cycle", keys)
    study = tescli.size(case, power="30 kW", duration="3 h", above=210)
    tes("new", "day", "--from", "daily-cycle", "--store", study.save(tmp_path / "a") / "sized.toml")
    settings = ["--set", "schedule.cycles=2", "--out", "b"]
    tes("size", "day.toml", "--deliver", "30 kW", "--for", "3 h", "--above", 210, *settings)
    for sized in (study.case, tmp_path / "a/sized.toml", tmp_path / "b/sized.toml"):
        summary = tescli.run(sized).summary
        system, delivered = summary["system"], summary["cycles"][-1]["delivered_energy_j"]
        assert (system["modules"], system["model"]) == (study.best["modules"], "radial")
        assert delivered == pytest.approx(30e3 * 3 * 3600, rel=1e-4)
        assert "until" not in warnings_in(summary)

    tes("new", "year", "--from", "factory-year", "--store", "b/sized.toml")
    year = tescli.load_case(tmp_path / "year.toml")
    assert (year.module, year.layout, year.casing) == (case.module, study.case.layout, None)
    assert (year.cost.heater, year.cost.tube) == (95, case.cost.tube)
    assert (
        "no store" in tes("new", "w", "--from", "wall-dsc", "--store", "day.toml", status=2).stderr
    )


def test_a_sizing_says_if_a_cold_start_passes_the_pressure_limit():
    duty = {"power": "500 kW", "duration": "8 h", "above": 200, "max_pressure_drop": "3.6 bar"}
    study = tescli.size(tescli.example("factory"), **duty)
    assert study.best["pressure_drop_pa"] < 3.6e5 < study.best["worst.peak_pressure_drop_pa"]
    (rule,) = re.findall(r'add the constraint "(.*?)"', "".join(study.summary["notes"]))
    mended = tescli.size(tescli.example("factory"), **duty, constraints=[rule])
    assert mended.best["worst.peak_pressure_drop_pa"] <= 3.6e5


def test_the_case_of_a_sweep_is_its_best_candidate():
    study = tescli.sweep(
        tescli.example("plant"), series="5..9", parallel=[2, 3], vary={"module.mix": ["B", "A"]}
    )
    charge = tescli.run(study.case).summary["phases"][0]
    assert charge["fluid_energy_j"] == pytest.approx(study.best["energy_j"], rel=1e-9)


def test_a_fit_passes_its_validation_and_carries_over(tes, tmp_path):
    rig = tescli.example("rig")
    fit = tescli.fit(rig)
    assert not tescli.validate(rig).summary["passed"]
    narrow = tescli.fit(rig, parameters={"materials.my-mix.conductivity": "3..4"})
    assert (
        "still misses" in repr(narrow) and "above its tolerance" in narrow.summary["warnings"][-1]
    )
    assert "misses" not in repr(fit)
    assert tescli.validate(fit.case).summary["passed"]
    assert re.search(r"conductivity = 1\.\d+ ± \S+ W/\(m K\)", repr(fit))
    fit.save(tmp_path / "fit")
    tes("new", "plant", "--from", "factory", "--calibrated", "fit/calibrated.toml")
    for case in (
        tescli.load_case(tmp_path / "plant.toml"),
        tescli.example("factory", calibrated=fit.case),
    ):
        mix = case.materials[case.module.mix]
        assert (mix.conductivity, mix.specific_heat) == pytest.approx((1.7, 950), rel=0.01)
        assert (case.module.length, case.layout.parallel) == (12, 28)


@pytest.mark.parametrize(
    "call",
    [
        lambda: tescli.load_case(3),
        lambda: tescli.load_case({"modul": {}}),
        lambda: tescli.example("factry"),
        lambda: tescli.example("starter", {1: 2}),
        lambda: tescli.load_case(starter(), ["a=2"]),
        lambda: tescli.run(starter(), resume=5),
        lambda: tescli.run(starter()).save(None),
        lambda: tescli.example(
            "starter", {"phase.charge.mass_flow": pandas.Series([], dtype=float)}
        ),
        lambda: tescli.example(
            "starter", {"phase.charge.mass_flow": pandas.Series([1, 2], ["a", "b"])}
        ),
        lambda: tescli.size(starter(), power="5 kW"),
        lambda: tescli.fit(starter(), parameters={"module.length": "1..5"}),
        lambda: tescli.validate(starter()),
        lambda: tescli.run(starter()).save("nowhere", format="xls"),
    ],
)
def test_bad_input_is_an_input_error(call):
    with pytest.raises(tescli.InputError):
        call()


def public_functions():
    for name in set(tescli.__all__) - {"__version__", "InputError", "Step", "Result", "Study"}:
        yield getattr(tescli, name)
    yield from (tescli.Result.plot, tescli.Result.save, tescli.Result.table, tescli.Store.step)


def test_every_argument_is_explained():
    for function in public_functions():
        for name in set(inspect.signature(function).parameters) - {"self"}:
            assert f"{name}:" in function.__doc__, (function, name)
