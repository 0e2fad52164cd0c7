"""Copies of a random generator in several workers: a warning if, and only if, they replay."""

import copy
import functools
import os
import random
import sys
import types
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecp
from ecp.run import generators
from ecp.run.generators import Watch, leads_to, state_of
from tests.run.copies import Copies

LINE = [(0, 1)]
WARNING = r"replaying the same random numbers.*each worker.*inside the objective"


@pytest.fixture(autouse=True)
def _look_less_far(monkeypatch):
    """This process has far more modules than a worker."""
    monkeypatch.setattr(generators, "MOST_OBJECTS", 0)
    monkeypatch.setattr(generators, "REACH", 4 * generators.BLOCK)


def warnings_of(fun, executor, budget=24, **options):
    with executor, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        options |= {"strategies": "random", "seed": 0, "executor": executor}
        assert ecp.minimize(fun, LINE, budget=budget, **options).diagnostics.failed == 0
    return len(caught)


def some(x):
    return 1 + int(50 * x[0])


class Model:
    def __init__(self, rng):
        self.parts = {"noise": [rng]}

    def __call__(self, x):
        return self.parts["noise"][0].random()


def closure(rng, use):
    return lambda x: use(x, rng)


REPLAYING = {
    "a closure": closure(np.random.default_rng(), lambda x, rng: rng.normal()),
    "an attribute": Model(np.random.Generator(np.random.Philox(1))),
    "a partial": functools.partial(lambda x, rng: rng.normal(), rng=np.random.RandomState(0)),
    "Python's own": closure(random.Random(0), lambda x, rng: rng.gauss(0, 1)),
    "a bound method": closure(np.random.normal, lambda x, normal: normal()),
    "a varying count": closure(np.random.RandomState(), lambda x, rng: rng.rand(some(x)).sum()),
    "spawning": closure(np.random.SeedSequence(0), lambda x, seeds: seeds.spawn(1)[0].pool[0]),
    "in part of the space": closure(random.Random(), lambda x, rng: x[0] > 0.6 and rng.random()),
}

SOUND = {
    "never drawn from": closure(np.random.default_rng(0), lambda x, rng: x[0]),
    "made in the call": lambda x: np.random.default_rng().normal(),
    "made in the call, with a seed": lambda x: np.random.default_rng(0).normal(),
    "copied in the call": closure(random.Random(0), lambda x, rng: copy.copy(rng).random()),
    "seeded afresh": closure(random.Random(0), lambda x, rng: rng.seed() or rng.random()),
    "seeded alike": closure(np.random.RandomState(0), lambda x, rng: rng.seed(1) or rng.rand()),
    "seeded by the point": closure(random.Random(0), lambda x, rng: rng.seed(x[0]) or rng.random()),
}


@pytest.mark.parametrize("kept", [0, 3])
@pytest.mark.parametrize("name", REPLAYING | SOUND)
def test_only_a_replay_is_warned_of_and_only_once(name, kept):
    assert warnings_of((REPLAYING | SOUND)[name], Copies(kept=kept)) == (name in REPLAYING)


@pytest.mark.parametrize("count", [lambda x: 3, some])
def test_a_generator_that_each_call_winds_back_gives_common_random_numbers(count):
    fun = closure(np.random.RandomState(0), lambda x, rng: rng.seed(0) or rng.rand(count(x)).sum())
    assert warnings_of(fun, Copies(kept=3)) == 0


def test_data_that_are_drawn_once_and_cached_are_no_noise():
    rng = np.random.default_rng(0)
    data = functools.cache(lambda: rng.random(5))
    assert warnings_of(lambda x: data()[0], Copies(kept=3)) == 0


def test_one_copy_replays_nothing():
    twins = np.random.default_rng(0), np.random.default_rng(0)
    for executor in (ThreadPoolExecutor(3), Copies(kept=1)):
        assert warnings_of(lambda x, a, b: a.random() + b.random(), executor, args=twins) == 0


def test_draws_beyond_the_reach_of_a_comparison_are_noticed():
    fun = closure(np.random.default_rng(), lambda x, rng: rng.random(2 * generators.REACH).mean())
    assert warnings_of(fun, Copies(kept=2), budget=4) == 1


def test_the_warning_does_not_wait_for_the_end_of_a_long_run():
    options = {"budget": 1000, "strategies": "random", "args": (random.Random(),)}
    with Copies() as executor, warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(UserWarning, match=WARNING) as caught:
            ecp.minimize(lambda x, rng: rng.random(), LINE, executor=executor, **options)
    assert caught.value.ecp_result.nfev == 10


@pytest.mark.filterwarnings("error")
def test_a_warning_that_ends_a_short_run_as_an_error_carries_the_result():
    options = {"budget": 4, "strategies": "random", "args": (random.Random(),)}
    with Copies() as executor, pytest.raises(UserWarning, match=WARNING) as caught:
        ecp.minimize(lambda x, rng: rng.random(), LINE, executor=executor, **options)
    assert caught.value.ecp_result.nfev == 4


@settings(max_examples=25)
@given(
    st.sampled_from([np.random.PCG64, np.random.MT19937, np.random.Philox, np.random.SFC64]),
    st.integers(0, 2 * generators.BLOCK),
    st.integers(1, 2 * generators.BLOCK),
)
def test_drawing_leads_forward_only(kind, first, then):
    stream = kind(0)
    stream.random_raw(first)
    earlier = state_of(stream)
    stream.random_raw(then)
    assert (leads_to(earlier, state_of(stream)), leads_to(state_of(stream), earlier)) == (
        True,
        False,
    )


def test_a_module_that_the_first_call_imports_is_followed(monkeypatch):
    monkeypatch.setattr(generators, "MOST_OBJECTS", 100)
    monkeypatch.setattr(generators, "sys", types.SimpleNamespace(modules={}))
    watch, module = Watch(), types.ModuleType("late")
    module.rngs = [random.SystemRandom(), np.random.default_rng(0)]
    reports = []
    for _ in range(2):
        watch.before_call()
        generators.sys.modules["late"] = module
        module.rngs[1].random()
        reports.append(len(watch.after_call()))
    assert reports == [0, 1]


def test_a_restarted_worker_replays_the_seed_that_a_module_sets(monkeypatch):
    Path("seeded.py").write_text("import numpy as np\nnp.random.seed(0)\nnoise = np.random.rand")
    monkeypatch.setattr(sys, "path", [os.getcwd(), *sys.path])

    def fun(x):
        import seeded

        return seeded.noise() if x[0] else os._exit(1)

    x0 = [[0.1], [0.2], [0.3], [0], [0.4], [0.5], [0.6]]
    with pytest.warns(UserWarning, match=WARNING):
        values = [t.value for t in ecp.minimize(fun, LINE, budget=7, x0=x0, timeout=60).trials]
    assert values[:3] == values[4:]
