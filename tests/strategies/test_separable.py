"""The test for a sum over the parameters, and the search along each axis."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import rosen

import ecp
from ecp.strategies.separable.profile import Profile
from tests.support import bowl, finish, make, points, sources, turned

seeds = st.integers(0, 2**32)


def ripples(z):
    return float(np.sum(z**2 + 0.3 * (1 - np.cos(25 * z))))


def rippled_sum(x):
    return ripples(x - 0.23)


def run(fun, d, budget, seed=0, batch=1, reach=1, target=None):
    return finish(make([(-reach, reach)] * d, "auto", budget, seed=seed), fun, batch, target=target)


@pytest.mark.parametrize(("d", "budget", "batch"), [(2, 90, 1), (5, 200, 1), (4, 240, 6)])
def test_a_rippled_sum_is_solved_axis_by_axis(d, budget, batch):
    assert run(rippled_sum, d, budget, batch=batch, target=1e-8).best.value < 1e-8


def test_so_is_a_sum_over_integers_and_choices():
    rng = np.random.default_rng(0)
    tables = {name: rng.random(7) for name in "abcd"}
    space = {"a": ecp.Choice(range(7)), "b": ecp.Choice(range(7)), "x": (-1, 1)}
    space |= {"c": ecp.Integer(0, 6), "d": ecp.Integer(0, 6)}

    def fun(p):
        return sum(table[p[name]] for name, table in tables.items()) + ripples(p["x"] - 0.23)

    least = sum(table.min() for table in tables.values())
    assert finish(make(space, "auto", 110), fun).best.value == pytest.approx(least, abs=1e-8)


def test_lines_go_on_through_lost_evaluations():
    rng = np.random.default_rng(0)
    opt = run(lambda x: None if rng.random() < 0.2 else rippled_sum(x), 3, 170, target=1e-8)
    assert opt.best.value < 1e-8


@pytest.mark.parametrize("fun", [rosen, lambda x: bowl(turned(x) ** 3)])
def test_two_trials_refute_a_sum(fun):
    assert sources(run(fun, 3, 60, reach=2))["SeparableSearch"] <= 2


def test_a_cost_that_only_seems_a_sum_is_found_out():
    """Only two of the axes interact, so a test passes unless it happens to split them."""
    opt = run(lambda x: bowl(x) + 2 * (x[0] + x[1]) ** 2, 4, 150, target=0.144 + 1e-6)
    assert opt.best.value == pytest.approx(0.144, abs=1e-6)


@pytest.mark.parametrize("fun", [rippled_sum, lambda x: ripples(3 * turned(x))])
def test_lines_and_clouds_resume_from_a_study_file(fun, tmp_path):
    for stop in (45, 110):
        with make([(-1, 1)] * 3, "auto", 110, storage=tmp_path / "study.db") as opt:
            finish(opt, fun, trials=stop)
    assert (points(opt) == points(run(fun, 3, 110))).all()


@given(seeds, st.floats(0.05, 0.95))
def test_a_profile_finds_the_bottom_of_a_parabola(seed, bottom):
    places = (np.arange(5) + np.random.default_rng(seed).uniform(0.1, 0.9, 5)) / 5
    rises = 3 * (places - bottom) ** 2
    found, gains = Profile(places, rises - rises.min()).dips()
    assert found[gains.argmax()] == pytest.approx(bottom)
    assert gains.max() == pytest.approx(rises.min(), abs=1e-12)


@given(seeds)
def test_more_doubt_never_closes_a_gap(seed):
    rng = np.random.default_rng(seed)
    rises = rng.random(9)
    profile = Profile(np.sort(rng.random(9)), rises - rises.min())
    (places, some), (_, more) = profile.gaps(1.5), profile.gaps(6)
    assert (profile.distances(places) > 0).all()
    assert (more >= some).all()


def test_a_narrow_well_around_a_good_start_is_descended_first():
    def fun(x):
        return -1 / (1 + rosen(x))

    box, good = [(-1e3, 1.3e3)] * 2, -1 + 1e-6
    assert ecp.minimize(fun, box, x0=[0.5, 0.5], budget=150, target=good, seed=0).fun < good
