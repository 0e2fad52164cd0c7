"""Rugged ground is annealed, and smooth ground is left to the descent."""

import numpy as np
import pytest
from scipy.optimize import rosen

from tests.support import finish, make, sources, turned


def rippled_bowl(x):
    return float(np.sum(turned(x) ** 2 + 0.3 * (1 - np.cos(60 * turned(x)))))


def terraces(x):
    return float(np.sum(np.round(6 * turned(x)) ** 2))


def run(fun, d, budget, seed=0, reach=1):
    return finish(make([(-reach, reach)] * d, "auto", budget, seed=seed), fun)


@pytest.mark.parametrize(("fun", "good"), [(rippled_bowl, 0.3), (terraces, 1)])
def test_rugged_ground_is_annealed(fun, good):
    opt = make([(-1, 1)] * 4, "auto", 250)
    while not opt.done and not (sources(opt)["Annealing"] >= 45 and opt.best.value <= good):
        opt.tell(trial := opt.ask(), fun(trial.x))
    assert sources(opt)["Annealing"] >= 45
    assert opt.best.value <= good


@pytest.mark.parametrize("offset", [0, 1000])
def test_a_smooth_valley_is_descended_without_a_break(offset):
    opt = run(lambda x: offset + float(np.logspace(0, 5, 4) @ turned(x) ** 2) ** 1.2, 4, 100)
    assert "Annealing" not in sources(opt)
    assert "Surrogate" not in {trial.source for trial in opt.trials[12:45]}


def test_rounding_in_the_sixth_digit_is_not_ruggedness():
    assert "Annealing" not in sources(run(lambda x: float(f"{1 + rosen(x):.5e}"), 3, 100, reach=2))
