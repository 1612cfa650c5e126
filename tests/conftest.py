import os
from pathlib import Path

import matplotlib
import pytest

from factornb.simulation.replication import one_blas_thread

matplotlib.use("Agg")
one_blas_thread()  # the tests run side by side, and threads would only fight


@pytest.fixture(scope="session")
def shared():
    """The folder of reference files that may not be redistributed."""
    folder = os.environ.get("FACTORNB_SHARED")
    if not folder:
        pytest.skip("FACTORNB_SHARED is not set, so the fred/ and panels/ files are not at hand")
    return Path(folder)
