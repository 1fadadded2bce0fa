import os
import subprocess
from pathlib import Path

import pytest
from hypothesis import settings

from tests.forked import CAN_FORK, run_forked
from tests.helpers import TES

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

os.environ.pop("COLUMNS", None)  # the test runner's width is not that of the commands it starts


@pytest.fixture(scope="session")
def reference_data():
    """The folder of other people's files, which may not be copied into the project."""
    folder = os.environ.get("TES_REFERENCE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("TES_REFERENCE_DATA does not name the folder of reference data")
    return Path(folder).resolve()


@pytest.fixture
def tes(tmp_path):
    """Runs the real command in an empty folder, and checks its exit status."""

    def run(*words, status=0, **options):
        words = list(map(str, words))
        if CAN_FORK and not options:
            done = run_forked(words, tmp_path)
        else:
            done = subprocess.run(
                [*TES, *words], cwd=tmp_path, capture_output=True, text=True, **options
            )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run
