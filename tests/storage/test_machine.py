import pytest

from tests.storage.machine import Machine


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(10))
def test_a_random_walk_keeps_every_promise(seed, tmp_path):
    Machine(seed, tmp_path).walk(steps=25)
