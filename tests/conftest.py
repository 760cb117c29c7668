"""One thread for each test process, one folder of compiled kernels for them all, and one finished run."""

import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock

# These are read when the libraries load, which is before any fixture runs.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"):
    os.environ[variable] = "1"
CACHE = Path(__file__).parents[1] / ".pytest_cache" / "user"
os.environ["XDG_CACHE_HOME"] = str(CACHE)

# A test that uses one of these needs a run of the workflow or a browser.
SLOW_FIXTURES = {"finished", "browser"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if SLOW_FIXTURES & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def device():
    from sparefront.native.cache import kernel_cache
    from sparefront.simulation.device import use_device

    use_device("cpu", threads=1, cache=kernel_cache())


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A folder with a small study, its results from two cores, and what the run printed. Tests must not change it."""
    from helpers.running import first_run

    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    folder = shared / 'l\'été {2} [a] "b" $HOME'
    with FileLock(shared / "finished.lock"):
        if not (folder / "stdout").exists():
            first_run(folder)
    return folder


@pytest.fixture
def copied(finished, tmp_path):
    """The study and the results of `finished`, for a test to change."""
    shutil.copytree(finished, tmp_path / "copy")
    return tmp_path / "copy" / "study", tmp_path / "copy" / "out"
