"""Inputs on which versions just below the declared floors fail."""

import pytest

import tescli
from tescli import units
from tescli.datafiles.tables import read_trace
from tescli.output.derived import calibrated_case
from tests.helpers import PLANT, TRACES


def test_toml_1_1_is_read_and_written_back(tmp_path):
    path = tmp_path / "case.toml"
    mix = '\n[materials]\nmine = {\n  base = "A",  # as cast\n  conductivity = 2,\n}\n'
    path.write_text(PLANT.read_text("utf-8") + mix, "utf-8")
    fitted = {"materials.mine.conductivity": 1.25}
    path.write_text(calibrated_case(tescli.load_case(path), {}, fitted, tmp_path), "utf-8")
    assert tescli.load_case(path).materials["mine"].conductivity == 1.25
    assert "# as cast" in path.read_text("utf-8")


@pytest.mark.parametrize("name", ["float16", "decimal32", "string_view"])
def test_parquet_from_a_newer_writer(name):
    """The files are from pyarrow 26, since older versions cannot write these types."""
    path = TRACES.parent / "parquet" / f"{name}.parquet"
    assert read_trace(path, units.TEMPERATURE).values.tolist() == [20.5, 21]
