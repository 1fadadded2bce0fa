"""What an earlier release stored must open in this one. The files in data/format-* never change."""

import json
import shutil
from pathlib import Path

import pytest


@pytest.fixture(
    params=sorted((Path(__file__).parent / "data").glob("format-*")), ids=lambda path: path.name
)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)


def test_a_stored_run_resumes_reports_and_runs_again(tes, stored):
    def phases(*words):
        return json.loads(tes("run", *words, "--json").stdout)["phases"]

    first, second = phases("run/resolved-case.toml", "--set", "schedule.cycles=2")
    earlier = json.loads((stored / "run" / "summary.json").read_text())["phases"][0]
    assert earlier.keys() <= first.keys()
    assert first["stored_energy_j"] == pytest.approx(earlier["stored_energy_j"], rel=1e-3)
    resumed = phases("case.toml", "--resume", "run")[0]
    assert resumed["stored_energy_j"] == pytest.approx(second["stored_energy_j"], rel=1e-3)
    tes("report", "run")
    tes("run", "case.toml", "--out", "run")
    assert not (stored / "run" / "report.html").exists()


def test_a_stored_checkpoint_is_taken_up(tes, stored):
    summary = json.loads(tes("sweep", "case.toml", "--out", "study", "--json").stdout)
    assert (summary["resumed"], len(summary["candidates"])) == (2, 6)
