"""From the same random numbers, the library asks the points of a plain transcription."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecp
from ecp import problems
from ecp.search import rule, stream
from tests import reference
from tests.support import finish, make, points

TOGGLES = list(itertools.product([False, True], repeat=3))
# In two dimensions the projection does nothing, so each run without it would be a repeat.
FLAT_TOGGLES = [toggles for toggles in TOGGLES if toggles[2]]
HOLDER = problems.holder()


def holder(x):
    return -HOLDER(x)


def ridge(x):
    return -float(np.abs(x - 0.3).sum() + 20 * x[0] ** 2)


def assert_same_as_ecp(f, bounds, n, seed, toggles, schedule, m=8, beta=5, **growth):
    strategies = [ecp.LowerBound(), ecp.WorstMMemory(m), ecp.RandomProjection(beta=beta)]
    strategies = [*itertools.compress(strategies, toggles)]
    strategies.append(ecp.GeometricGrowth(schedule=schedule, **growth))
    opt = finish(make(bounds, strategies, n, "maximize", seed), f)
    expected, epsilons, counts = reference.ecp(
        f, bounds, n, seed, lower_bound=toggles[0], m=m if toggles[1] else None,
        delta=2 / 3 * toggles[2], beta=beta, printed=schedule == "printed", **growth,
    )  # fmt: skip
    np.testing.assert_array_equal(points(opt), expected)
    np.testing.assert_allclose([t.epsilon for t in opt.trials], epsilons, rtol=1e-9)
    assert [t.candidates for t in opt.trials] == counts
    assert opt.result().diagnostics.rejected == sum(counts) - n
    return opt


@pytest.mark.parametrize("toggles", FLAT_TOGGLES)
def test_every_combination_at_the_defaults(toggles):
    assert_same_as_ecp(holder, HOLDER.bounds, 60, 1, toggles, "program")


@pytest.mark.parametrize("toggles", FLAT_TOGGLES)
def test_every_combination_on_the_printed_schedule(toggles):
    assert_same_as_ecp(holder, HOLDER.bounds, 60, 2, toggles, "printed", tau=1.02, patience=20)


def test_the_printed_schedule_at_its_defaults():
    assert_same_as_ecp(holder, HOLDER.bounds, 12, 3, (True, True, True), "printed")


@pytest.mark.parametrize("schedule", ["program", "printed"])
@pytest.mark.parametrize("toggles", TOGGLES)
def test_every_combination_where_projection_is_active(toggles, schedule):
    assert ecp.RandomProjection(beta=1.5).dimension(25) < 220
    bounds = [(-1, 1 + i % 3) for i in range(220)]
    options = {"beta": 1.5, "tau": 1.02, "patience": 10, "epsilon": 0.5}
    opt = assert_same_as_ecp(ridge, bounds, 25, 4, toggles, schedule, **options)
    assert opt.result().diagnostics.rejected > 25


@pytest.mark.parametrize("rows", [1, 7, 100, 50_000])
@pytest.mark.parametrize("toggles", [TOGGLES[0], TOGGLES[-1]])
def test_any_block_size(monkeypatch, rows, toggles):
    monkeypatch.setattr(stream, "block_rows", lambda features: rows)
    assert_same_as_ecp(holder, HOLDER.bounds, 40, 5, toggles, "program", patience=50, tau=1.01)


def test_a_long_memory():
    assert_same_as_ecp(holder, HOLDER.bounds, 400, 6, TOGGLES[0], "program", patience=100)


@settings(max_examples=40)
@given(
    seed=st.integers(0, 2**32),
    d=st.sampled_from([1, 2, 5, 40]),
    toggles=st.sampled_from(TOGGLES),
    schedule=st.sampled_from(["program", "printed"]),
    m=st.integers(1, 20),
    centre=st.sampled_from([0, -7, 1e6]),
    scale=st.sampled_from([1e-3, 1, 1e6]),
)
def test_any_settings_box_and_scale(seed, d, toggles, schedule, m, centre, scale):
    bounds = [(centre - 1, centre + 1 + i % 2) for i in range(d)]
    options = {"m": m, "tau": 1.1, "patience": 8}
    assert_same_as_ecp(
        lambda x: scale * ridge(x - centre), bounds, 25, seed, toggles, schedule, **options
    )


@pytest.mark.parametrize(
    ("strategies", "settings"),
    [
        ("adalipo", {"p": lambda t: 0.1}),
        ("adalipo+", {"p": lambda t: 1 if t < 2 else 1 / math.log(t)}),
        ("random", {"p": lambda t: 1}),
        ([ecp.KnownConstant(30)], {"k": 30}),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_the_lipo_family(strategies, settings, seed):
    opt = finish(make(HOLDER.bounds, strategies, 80, "maximize", seed), holder)
    expected = reference.lipo(holder, HOLDER.bounds, 80, seed, **settings)
    np.testing.assert_array_equal(points(opt), expected)


@pytest.mark.parametrize("k", [0.01, 1.0])
def test_a_capped_search_takes_the_highest_bound(monkeypatch, k):
    monkeypatch.setattr(rule, "CAP", 300)
    opt = finish(make(HOLDER.bounds, [ecp.KnownConstant(k)], 30, "maximize"), holder)
    expected = reference.lipo(holder, HOLDER.bounds, 30, 0, k=k, cap=300)
    np.testing.assert_array_equal(points(opt), expected)
    assert {t.candidates for t in opt.trials if t.source == "capped"} == {300}
