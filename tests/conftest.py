import compileall
import gc
import os

# Small matrices gain nothing from threads, and lose much when the cores are busy.
os.environ.setdefault("OMP_NUM_THREADS", "1")

import hypothesis
import pytest

import ecp.search.engine
from tests.shifted import sitecustomize

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--shift", type=int, default=0, help="give every guided search other seeds")


def pytest_configure(config):
    """A worker of xdist, like any other child, has been shifted as it started."""
    if (shift := config.getoption("shift")) and "ECP_TEST_SHIFT" not in os.environ:
        paths = os.path.dirname(sitecustomize.__file__), os.environ.get("PYTHONPATH")
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
        os.environ["ECP_TEST_SHIFT"] = str(shift)
        sitecustomize.shift_searches(ecp.search.engine, shift)


def pytest_sessionstart():
    """Under PYTHONDONTWRITEBYTECODE, each program that a test starts would compile ecp anew."""
    compileall.compile_dir(os.path.dirname(ecp.__file__), quiet=2)


def pytest_collection_finish():
    """Spare the garbage collector from going through all the imported libraries again and again."""
    gc.freeze()
    gc.set_threshold(10_000)


@pytest.fixture(params=list(ecp.PRESETS))
def preset(request):
    return request.param
