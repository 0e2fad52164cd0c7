import os

# Small matrices gain nothing from threads, and lose much when the cores are busy.
os.environ.setdefault("OMP_NUM_THREADS", "1")

import hypothesis
import pytest

import ecp

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(params=list(ecp.PRESETS))
def preset(request):
    return request.param
