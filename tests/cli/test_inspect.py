import json
import shutil

import pytest
import tomli

from tescli.case.inspection import inspect_file
from tescli.resources import EXAMPLES
from tests.datafiles.test_dsc import LATENT, export
from tests.helpers import TRACES, case_of
from tests.small_cases import STORE, WALL


@pytest.mark.parametrize("name", ["clean.csv", "scanner-utf16.csv", "spreadsheet-italian.csv"])
def test_the_lines_for_a_log_can_be_pasted(tes, tmp_path, name):
    shutil.copy(TRACES / name, tmp_path)
    found = json.loads(tes("inspect", name, "--json").stdout)
    line, column = next(
        pair
        for pair in zip(found["lines"], found["columns"], strict=True)
        if "inlet_temp" in pair[0]
    )
    keys = {"phase.duration": 60, "phase.inlet_temperature": tomli.loads(line)["inlet_temperature"]}
    inlet = case_of(STORE, keys, tmp_path).phase[0].inlet_temperature
    assert inlet.span == (column["lowest"], column["highest"])


def test_a_dsc_export_with_a_key_and_a_plot(tes, tmp_path):
    (tmp_path / "dsc.csv").write_text(export(0), "utf-8")
    printed = tes("inspect", "dsc.csv", "--set", "ramp=1", "--plot").stdout
    assert "Found: 126" in printed and "Guessed: the sample weighs 8 mg" in printed
    assert (tmp_path / "results/dsc-inspect/inspect.png").stat().st_size > 10_000
    pasted = tomli.loads(printed.partition("in this folder")[2].partition("The plot")[0])
    own = pasted["materials"]["my-pcm"] | {"density": 800, "conductivity": 0.2}
    material = case_of(WALL, {"materials.slab": own}, tmp_path).material("slab")
    assert material.latent_heat == pytest.approx(0.7 * LATENT, rel=0.005)


def test_one_bad_column_does_not_hide_the_others(tes, tmp_path):
    (tmp_path / "log.csv").write_text(
        "time,a [°C],b [kg/s]\n0,20,1\n1,ERR,1\n2,22,1\n3,23,1\n", "utf-8"
    )
    done = tes("inspect", "log.csv")
    assert 'column = "b"' in done.stdout and 'missing = ["ERR"]' in done.stderr
    assert (
        'missing = "ERR", column = "a"' in tes("inspect", "log.csv", "--set", "missing=ERR").stdout
    )
    assert "no such file" in tes("inspect", "none.csv", status=2).stderr


def test_an_outlet_becomes_a_measurement_and_a_second_temperature_a_choice(tes, tmp_path):
    rows = "time,T_in [°C],T_out [°C],room [°C]\n0,90,20,15\n60,90,30,16\n"
    (tmp_path / "log.csv").write_text(rows, "utf-8")
    pasted = tomli.loads("\n".join(json.loads(tes("inspect", "log.csv", "--json").stdout)["lines"]))
    assert pasted == {
        "inlet_temperature": {"file": "log.csv", "column": "T_in"},
        "measurement": [{"quantity": "outlet_temperature", "file": "log.csv", "column": "T_out"}],
    }


def test_an_export_shows_its_baseline():
    found = inspect_file(EXAMPLES / "synthetic-dsc.txt", {})
    (baseline,) = (each for each in found.series if each.name == "baseline")
    assert baseline.y == pytest.approx(2000, rel=0.02)


def test_a_log_with_no_named_outlet_is_offered_a_measurement(tmp_path):
    (log := tmp_path / "log.csv").write_text("time [s],TT1 [K],TT2 [K]\n0,400,390\n60,410,395\n")
    assert {"# [[measurement]]", '# column = "TT2"'} <= set(inspect_file(log, {}).lines)
