"""The questions about the ground, and the walks that stand in for a climb."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import rosen

import ecp
from ecp.roles import Proposer
from ecp.strategies.guided.detours.profile import Profile
from ecp.strategies.guided.model import RoughModel
from tests.support import bowl, finish, make, points

seeds = st.integers(0, 2**32)


def turned(x):
    """Off centre, and along no axis."""
    return np.linalg.qr(np.random.default_rng(0).normal(size=(len(x), len(x))))[0] @ (x - 0.23)


def ripples(z):
    return float(np.sum(z**2 + 0.3 * (1 - np.cos(25 * z))))


def rippled_sum(x):
    return ripples(x - 0.23)


def rippled_cone(x):
    radius = np.linalg.norm(turned(x))
    return float(radius * (2 + np.sin(60 * radius**0.25 + 4 * turned(x)[0] / radius)))


def terraces(x):
    return float(np.sum(np.round(6 * turned(x)) ** 2))


def well(x):
    return -math.exp(-8 * np.sum(turned(x) ** 2 * np.arange(1, len(x) + 1)) ** 0.9) + 3


def notes(opt):
    """What the trust region has found out."""
    return opt._life.search._players[Proposer][0][1].state["climbs"]["detours"]


def run(fun, d, budget, seed=0, batch=1, reach=1):
    return finish(make([(-reach, reach)] * d, "auto", budget, seed=seed), fun, batch)


@pytest.mark.parametrize(
    ("d", "budget", "batch"), [(1, 60, 1), (2, 90, 1), (5, 200, 1), (4, 240, 6)]
)
def test_a_rippled_sum_is_solved_axis_by_axis(d, budget, batch):
    assert run(rippled_sum, d, budget, batch=batch).best.value < 1e-8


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
    opt = run(lambda x: None if rng.random() < 0.2 else rippled_sum(x), 3, 170)
    assert opt.best.value < 1e-8


def test_a_cost_that_only_seems_a_sum_is_found_out():
    """The two axes interact only near the optimum, which the first test does not see."""

    def fun(x):
        z = x - 0.23
        return ripples(z) + 40 * max(0.17 - np.abs(z).max(), 0) * z[0] * z[1]

    opt = run(fun, 2, 45)
    assert abs(notes(opt)["sum"]["answer"]) < 1e-9
    assert notes(opt)["had_lines"]
    assert notes(opt)["lines"] is None
    assert notes(run(rippled_sum, 2, 45))["lines"] is not None


@pytest.mark.parametrize("seed", range(6))
def test_symmetry_does_not_pass_rosenbrock_for_a_sum(seed):
    assert run(rosen, 3, 60, seed, reach=2).best.value < 1


@pytest.mark.parametrize("fun", [rippled_cone, terraces])
def test_rugged_ground_is_annealed(fun):
    runs = [run(fun, 4, 200, seed) for seed in range(3)]
    assert all(notes(opt)["funnel_at"] for opt in runs)
    assert np.median([opt.best.value for opt in runs]) < 0.05


@pytest.mark.parametrize("offset", [0, 1000])
def test_a_smooth_valley_gets_no_detour_and_no_pause(offset):
    opt = run(lambda x: offset + float(np.logspace(0, 5, 4) @ turned(x) ** 2) ** 1.2, 4, 80)
    assert not notes(opt)["had_lines"]
    assert not notes(opt)["funnel_at"]
    assert "Surrogate" not in {trial.source for trial in opt.trials[12:60]}


def test_rounding_in_the_sixth_digit_is_not_ruggedness():
    opt = run(lambda x: float(f"{1 + rosen(x):.5e}"), 3, 60, reach=2)
    assert not notes(opt)["funnel_at"]


def test_a_well_in_a_plain_is_a_sign_of_other_basins():
    assert notes(run(well, 3, 70))["hill"]["answer"] > 1.25
    assert notes(run(lambda x: 3 + bowl(turned(x)) ** 0.8, 3, 70))["hill"]["answer"] < 1


@pytest.mark.parametrize("fun", [rippled_sum, lambda x: ripples(turned(x))])
def test_a_detour_resumes_from_a_study_file(fun, tmp_path):
    def stored():
        return make([(-1, 1)] * 3, "auto", 140, storage=tmp_path / "study.db")

    with stored() as opt:
        while len(opt.trials) < 15 or not (notes(opt)["lines"] or notes(opt)["funnel"]):
            trial = opt.ask()
            opt.tell(trial, fun(trial.x))
    with stored() as opt:
        assert (points(finish(opt, fun)) == points(run(fun, 3, 140))).all()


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
    assert profile.lacks(places).all()
    assert (more >= some).all()


def test_the_rough_model_tells_noise_from_a_trend_and_heeds_pending_points():
    rng = np.random.default_rng(0)
    z, there, nowhere = rng.normal(size=(60, 2)), np.array([[2.5, 2.5]]), np.empty((0, 2))
    trend = (z[:, 0] - z[:, 0].mean()) / z[:, 0].std()
    assert RoughModel(z, trend, nowhere).misfit < 0.11
    assert RoughModel(z, rng.normal(size=60), nowhere).misfit > 0.7
    before, after = (RoughModel(z, trend, pending).predict(there) for pending in (nowhere, there))
    assert after[0] == pytest.approx(before[0])
    assert after[1] < before[1] / 2


def test_noise_in_one_dimension_is_not_taken_for_ripples():
    rng = np.random.default_rng(0)
    assert not notes(run(lambda x: bowl(x) + 0.05 * rng.normal(), 1, 40))["had_lines"]


def test_a_narrow_well_around_a_good_start_is_climbed_first():
    def fun(x):
        return -1 / (1 + rosen(x))

    result = ecp.minimize(fun, [(-1e3, 1.3e3)] * 2, x0=[0.5, 0.5], budget=150, seed=0)
    assert result.fun < -1 + 1e-6
