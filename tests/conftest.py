import os
from pathlib import Path

import matplotlib
import pytest

matplotlib.use("Agg")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference files that may not be redistributed."""
    folder = os.environ.get("FACTORNB_SHARED")
    if not folder:
        pytest.skip("FACTORNB_SHARED is not set, so the fred/ and panels/ files are not at hand")
    return Path(folder)
