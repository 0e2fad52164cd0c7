"""What "auto" promises for flags, clipped values, NaN and added rows. Rates are in benchmarks/."""

import math

import numpy as np
import pytest

import ecp
from tests.support import bowl, finish, make

SQUARE = [(-1, 1)] * 2
IN_DISC = {"objective": "f", "constraints": {"g": ecp.AtMost(0)}}
LEAST = -math.sqrt(2) * 0.8


def run(fun, space=SQUARE, budget=50, target=None, **options):
    return finish(make(space, "auto", budget, **options), fun, target=target).result()


def disc(x):
    return {"f": x.sum(), "g": x @ x - 0.64}


def gaps(result):
    """From each trial to the nearest earlier one."""
    points = np.array([trial.x for trial in result.trials])
    return np.array(
        [np.linalg.norm(points[:k] - x, axis=1).min(initial=9) for k, x in enumerate(points)]
    )


@pytest.mark.parametrize(
    ("value", "limit"),
    [(0, ecp.AtMost(0)), (True, ecp.AtLeast(1)), (True, ecp.Equal(1)), ([0, 0], ecp.Between(0, 3))],
)
def test_a_limit_that_always_holds_with_no_slack_does_no_harm(value, limit):
    goal = {"objective": "f", "constraints": {"g": ecp.AtMost(0), "idle": limit}}
    result = run(lambda x: disc(x) | {"idle": value}, budget=40, target=LEAST + 1e-5, **goal)
    assert result.fun == pytest.approx(LEAST, abs=1e-5)


def test_nor_does_it_under_noise_or_in_a_trade_off():
    rng, idle = np.random.default_rng(0), {"constraints": {"errors": ecp.AtMost(0)}}
    noisy = run(
        lambda x: {"f": bowl(x) + rng.normal(0, 0.01), "errors": 0},
        objective="f",
        noisy=True,
        **idle,
    )
    assert bowl(noisy.x) < 0.03
    assert noisy.outputs["errors"] == 0
    front = run(
        lambda x: {"a": bowl(x), "b": bowl(-x), "errors": 0}, objective=["a", "b"], **idle
    ).front
    assert len(front) > 15


@pytest.mark.parametrize(
    ("report", "within"),
    [
        (lambda g: max(g, 0), 0.03),
        (lambda g: g > 0, 0.1),
        (lambda g: max(math.ceil(8 * g), 0), 0.1),
    ],
    ids=["clipped", "flag", "count"],
)
def test_a_censored_limit_is_learned(report, within):
    def simulate(x):
        return disc(x) | {"g": report(disc(x)["g"])}

    result = run(simulate, budget=60, target=LEAST + within, **IN_DISC)
    assert result.fun == pytest.approx(LEAST, abs=within)


@pytest.mark.parametrize(
    ("fun", "goal"),
    [(lambda x: 1.0, {}), (lambda x: None, {}), (lambda x: {"f": x.sum(), "g": True}, IN_DISC)],
    ids=["level", "failing", "never passing"],
)
def test_with_nothing_to_follow_it_spreads_out(fun, goal):
    result = run(fun, [(0, 1)] * 2, budget=40, **goal)
    cells = {tuple((3 * trial.x).astype(int)) for trial in result.trials}
    assert len(cells) == 9
    assert gaps(result)[4:].min() > 0.03


@pytest.mark.parametrize("other", [lambda inside: 0.0, lambda inside: 0.0 if inside else math.nan])
@pytest.mark.parametrize("absent", [math.nan, None])
def test_a_failed_trials_limits_lead_to_where_there_is_a_value(absent, other):
    def simulate(x):
        margin = 0.15 - math.dist(x, (0.8, 0.2, 0.7))
        inside = margin >= 0
        return {"f": x.sum() if inside else absent, "g": [-margin, other(inside) - 1]}

    least = 1.7 - 0.15 * math.sqrt(3)
    result = run(simulate, [(0, 1)] * 3, budget=60, target=least + 0.01, **IN_DISC)
    assert result.fun == pytest.approx(least, abs=0.01)
    assert all((t.status == "failed") == (t.outputs["g"][0] > 0) for t in result.trials)


def test_so_they_do_when_a_whole_curve_is_missing():
    def simulate(x):
        margin = 0.2 - math.dist(x, (0.7, -0.6))
        return {"g": -margin} | {"r": np.append(x - (0.75, -0.55), 0) if margin > 0 else math.nan}

    assert run(simulate, target=1e-8, **IN_DISC | {"objective": ecp.SumOfSquares("r")}).fun < 1e-8


def test_few_trials_go_to_the_last_digits():
    result = run(disc, budget=100, **IN_DISC)
    assert result.fun == pytest.approx(LEAST, abs=1e-6)
    assert np.mean(gaps(result) < 2e-5) <= 0.12


def test_with_a_tolerance_no_trial_goes_to_digits_that_nobody_asked_for():
    def cone(x):
        return math.dist(x, (0.3, -0.2, 0.1)) ** 1.5

    result = run(cone, [(-1, 1)] * 3, budget=80, tolerance=0.01)
    assert result.fun < 0.01
    near = [trial for trial in result.trials if trial.value < 0.01]
    assert len(near) < 30
    assert sum(trial.value > 0.2 for trial in result.trials[40:]) > 10


def test_a_descent_goes_on_when_the_tolerance_is_dropped(tmp_path):
    def quartic(x):
        return float(((x - 0.3) ** 2).sum() + np.sin(x[0] * x[1] - 0.09) ** 2)

    stored = {"storage": tmp_path / "study.db", "seed": 0}
    ecp.minimize(quartic, SQUARE, budget=30, tolerance=0.1, **stored)
    assert ecp.minimize(quartic, SQUARE, budget=80, target=1e-9, **stored).fun < 1e-9


def test_added_rows_are_no_reason_to_repeat_them():
    rng, opt = np.random.default_rng(0), make([(0, 1)] * 3, "auto", 20, noisy=True)
    rows = rng.random((600, 3))
    for x in rows:
        opt.add(x, bowl(x) + rng.normal(0, 0.05))
    finish(opt, lambda x: bowl(x) + rng.normal(0, 0.05))
    assert sum((rows == trial.x).all(axis=1).any() for trial in opt.trials[600:]) <= 4
    assert bowl(opt.result().x) < 0.03


def test_a_front_along_an_equality():
    result = run(
        lambda x: {"a": x[0], "b": x[1], "squares": x @ x},
        [(-2, 2)] * 3,
        budget=60,
        objective=["a", "b"],
        constraints={"squares": ecp.Equal(1, within=1e-6)},
    )
    assert sum(math.hypot(*trial.value) > 0.9 for trial in result.front) >= 6


def test_equalities_that_say_the_same_count_once():
    sphere = ecp.Equal(1, within=1e-6)
    result = run(
        lambda x: {"f": x @ (1, 2, 2), "squares": x @ x, "norm": math.hypot(*x)},
        [(-2, 2)] * 3,
        budget=60,
        objective="f",
        constraints={"squares": sphere, "norm": sphere},
        target=-3 + 1e-3,
    )
    assert result.fun == pytest.approx(-3, abs=1e-3)


def test_a_real_with_no_effect_does_not_hide_a_front():
    result = run(
        lambda x: {"n": x["n"], "loss": 1 / x["n"] + (x["m"] - 3) ** 2},
        {"n": ecp.Integer(1, 12), "m": ecp.Integer(0, 9), "idle": (0, 1)},
        objective=["n", "loss"],
    )
    assert len({trial.x["n"] for trial in result.front if trial.x["m"] == 3}) >= 11
