"""One thread for each test process, and one folder of compiled kernels for all of them and the commands they start."""

import os
from pathlib import Path

import pytest

# These are read when the libraries load, which is before any fixture runs.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"):
    os.environ[variable] = "1"
CACHE = Path(__file__).parents[1] / ".pytest_cache" / "user"
os.environ["XDG_CACHE_HOME"] = str(CACHE)


@pytest.fixture(scope="session", autouse=True)
def device():
    from sparefront.pipeline.devices import kernel_cache
    from sparefront.simulation.device import use_device

    use_device("cpu", threads=1, cache=kernel_cache())
