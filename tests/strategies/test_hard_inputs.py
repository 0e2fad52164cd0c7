"""Inputs that defeat other optimizers, each as a kind."""

import math

import numpy as np
import pytest
from scipy.optimize import rosen
from scipy.spatial.distance import pdist, squareform

import ecp
from tests.support import bowl, finish, make, points


def test_failures_at_random_do_not_stop_convergence():
    def best(seed):
        rng = np.random.default_rng(seed)
        opt = make([(-2, 2)] * 3, "auto", 150, seed=seed)
        finish(opt, lambda x: math.nan if rng.random() < 0.2 else rosen(x), target=1e-6)
        return opt.best.value

    assert np.median([best(seed) for seed in range(3)]) < 1e-6


def test_ground_that_fails_is_avoided_among_failures_at_random():
    rng = np.random.default_rng(0)
    opt = make([(-1, 1)] * 3, "auto", 150)
    finish(opt, lambda x: None if x[0] < -0.2 or rng.random() < 0.2 else bowl(x))
    assert opt.best.value < 1e-9
    # Each visit is tried again up to three times, as chance must be. Random search has 0.4.
    assert np.mean([t.x[0] < -0.2 for t in opt.trials if t.source != "Retry"]) < 0.25


@pytest.mark.parametrize("conditional", [False, True])
def test_the_family_that_is_poor_on_average_is_found(conditional):
    when = {"when": {"family": ["fussy"]}} if conditional else {}
    space = {"family": ecp.Choice(["steady", "fussy", "poor"])}
    space |= {name: ecp.Real(1e-4, 1e3, log=True, **when) for name in "ab"}
    space["c"] = (0, 1)

    def finds(seed, strategies):
        centre = np.random.default_rng(seed).uniform(-3, 2, 2)

        def loss(p):
            if p["family"] != "fussy":
                return (0.2 if p["family"] == "steady" else 0.3) + p["c"] / 1000
            return min(0.4, 0.1 + 0.075 * np.sum((np.log10([p["a"], p["b"]]) - centre) ** 2))

        return finish(make(space, strategies, 60, seed=seed), loss, target=0.2).best.value < 0.2

    ours, chance = (sum(finds(s, name) for s in range(20)) for name in ("auto", "random"))
    assert ours >= chance > 10


@pytest.mark.parametrize("reach", [1e3, 1e5])
def test_generous_bounds_do_not_waste_a_good_start(reach):
    box, start = [(-reach, 1.3 * reach)] * 2, [-1.2, 1]

    def reaches(target, seed):
        return (
            ecp.minimize(rosen, box, x0=start, budget=150, target=target, seed=seed).fun <= target
        )

    assert all(reaches(0.999 * rosen(start), seed) for seed in range(3))
    assert any(reaches(1e-10, seed) for seed in range(3))  # in the wider box, some end too early


@pytest.mark.parametrize(("fun", "batch"), [(np.sum, 1), (np.sum, 16), (bowl, 16)])
def test_the_budget_goes_elsewhere_once_nothing_is_left_to_gain(fun, batch):
    opt = finish(make([(0, 1)] * 3, "auto", 160), fun, batch)
    repeats = np.tril(squareform(pdist(points(opt)) < 1e-4)).any(axis=1)
    assert opt.best.value < 1e-12
    assert repeats.mean() < 0.15


@pytest.mark.parametrize(
    ("count", "entry", "limit", "best"),
    [
        (4, (0, 1), ecp.Equal(1), [0.1, 0.2, 0.3, 0.4]),
        (10, (0, 1), ecp.AtMost(1), np.arange(10) / 50),
        (4, ecp.Integer(0, 20), ecp.Equal(20), [2, 9, 0, 9]),
    ],
)
def test_blends(count, entry, limit, best):
    space = {f"x{i}": entry for i in range(count)}
    result = ecp.minimize(
        lambda p: np.sum((np.array([*p.values()]) - best) ** 2),
        space,
        budget=70,
        target=1e-6,
        feasible=ecp.Linear(dict.fromkeys(space, 1), limit),
        seed=0,
    )
    assert result.fun < 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_a_best_point_right_on_a_wall_does_not_draw_every_trial_over_it(seed):
    opt = make([(-1, 1)] * 2, "auto", 60, seed=seed)
    finish(opt, lambda x: None if x[0] < 0 else x[0] ** 2 + (x[1] - 0.3) ** 2)
    assert opt.result().diagnostics.failed < 60 / 3


def test_a_slanted_wall_of_failures_in_many_dimensions():
    opt = finish(make([(-1, 1)] * 50, "auto", 400), lambda x: bowl(x) if x.sum() < 0.2 else None)
    assert opt.result().diagnostics.failed < 400 / 4
    assert opt.best.value < bowl(np.zeros(50))


def test_a_point_that_is_lost_twice_by_chance_gets_a_third_try():
    opt = make([(-2, 2)] * 3, "auto", 30)
    while not opt.done:
        trial = opt.ask()
        opt.tell(trial, None if trial.id in (0, 3, 4) else rosen(trial.x))
    x = points(opt)
    assert x[2] == pytest.approx(x[0], abs=1e-8)
    assert x[5] == pytest.approx(x[3], abs=1e-8)
