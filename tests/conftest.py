import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of other people's files, which may not be copied into the project."""
    folder = os.environ.get("TES_REFERENCE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("TES_REFERENCE_DATA does not name the folder of reference data")
    return Path(folder).resolve()
