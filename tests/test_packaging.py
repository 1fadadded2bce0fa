import os
import subprocess
import sys
from pathlib import Path


def test_the_wheel_works_away_from_the_source(tes, tmp_path):
    def python(*words):
        return subprocess.run(
            [sys.executable, *words], check=True, capture_output=True, **elsewhere
        ).stdout

    elsewhere = {"cwd": tmp_path}
    python("-m", "build", "--no-isolation", "--outdir", "dist", Path(__file__).parents[1])
    python(
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--target",
        "site",
        *tmp_path.glob("dist/*.whl"),
    )
    elsewhere["env"] = environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    assert bytes(tmp_path) in python("-c", "from tescli.resources import EXAMPLES; print(EXAMPLES)")
    tes("new", "mine", env=environment)
    assert "Compiling" in tes("run", "mine.toml", env=environment).stderr
    assert "Passed" in tes("validate", "--suite", "layouts", env=environment).stdout
