"""What "auto" promises when a simulation returns many numbers."""

import math

import moocore
import numpy as np
import pytest

import ecp
from tests.support import bowl, finish, make

CUBE = [(-1, 1)] * 4
T = np.linspace(0, 1, 30)


def run(fun, space=CUBE, budget=60, batch=1, target=None, **options):
    return finish(make(space, "auto", budget, **options), fun, batch, target=target).result()


def ball(x):
    return {"f": x.sum(), "size": x @ x}


IN_BALL = {"objective": "f", "constraints": {"size": ecp.AtMost(1)}}


@pytest.mark.parametrize(("batch", "budget"), [(1, 50), (8, 100)])
def test_an_optimum_on_a_curved_limit(batch, budget):
    result = run(ball, budget=budget, batch=batch, target=-2 + 1e-6, **IN_BALL)
    assert result.outputs["size"] <= 1
    assert result.fun == pytest.approx(-2, abs=1e-6)


@pytest.mark.parametrize(("f", "g"), [(1e-12, 1e9), (1e100, 1e-100)])
def test_outputs_in_their_own_units(f, g):
    goal = {"objective": "f", "constraints": {"size": ecp.AtMost(g)}, "target": f * (-2 + 1e-6)}
    result = run(lambda x: {"f": f * x.sum(), "size": g * (x @ x)}, **goal)
    assert result.fun / f == pytest.approx(-2, abs=1e-6)


def test_a_narrow_band_far_from_the_start():
    limits = {"size": ecp.Equal(3, within=1e-5)}
    least = -2 * math.sqrt(3)
    result = run(ball, budget=80, objective="f", constraints=limits, target=least + 1e-4)
    assert result.fun == pytest.approx(least, abs=1e-4)


def test_meeting_the_constraints_alone():
    result = run(ball, objective=lambda outputs: 0, constraints={"f": ecp.AtLeast(3.9)}, budget=20)
    assert result.success


def test_the_closest_trial_gives_up_only_what_cannot_be_met():
    limits = {"size": ecp.AtLeast(5), "f": ecp.AtLeast(1)}
    result = run(ball, objective="f", constraints=limits)
    assert result.closest.violations == {"size": pytest.approx(1)}


def test_a_feasible_set_in_separate_pieces():
    def islands(x):
        return {"f": x[0], "g": min(np.sum((x - 0.2) ** 2), np.sum((x - [-0.7, 0.6]) ** 2))}

    limits = {"g": ecp.AtMost(0.01)}
    result = run(islands, CUBE[:2], 80, objective="f", constraints=limits, target=-0.8 + 1e-6)
    assert result.fun == pytest.approx(-0.8, abs=1e-6)


def decay(p):
    return {"curve": p[0] * np.exp(-p[1] * T) + p[2]}


@pytest.mark.parametrize("as_function", [False, True])
def test_a_fit_takes_few_evaluations(as_function):
    target = decay([2, 3, 0.5])["curve"]

    def misfit(outputs):
        return np.square(outputs["curve"] - target).sum()

    objective = misfit if as_function else ecp.SumOfSquares("curve", target)
    result = run(decay, [(0, 5), (0, 10), (0, 2)], 35, objective=objective)
    np.testing.assert_allclose(result.x, [2, 3, 0.5], atol=1e-5)


def test_a_fit_with_many_local_minima():
    def wave(p):
        return {"curve": p[0] * np.sin(p[1] * T)}

    objective = ecp.SumOfSquares("curve", wave([1.5, 11])["curve"])
    assert run(wave, [(0, 3), (1, 60)], 120, objective=objective, target=1e-10).fun < 1e-10


def test_the_worst_case_is_chebyshevs():
    def errors(x):
        error = np.linspace(-1, 1, 21) ** 3 - np.polyval(x, np.linspace(-1, 1, 21))
        return {"errors": np.concatenate([error, -error])}

    assert run(errors, CUBE[:3], 25, objective=ecp.Worst("errors")).fun == pytest.approx(0.25)


def test_integers_choices_and_failures_under_a_constraint():
    space = {"t": (0.1, 5), "ribs": ecp.Integer(1, 9), "alloy": ecp.Choice([1.0, 0.7, 1.6])}

    def beam(x):
        strength = x["t"] * (1 + x["ribs"]) * x["alloy"]
        return None if x["t"] > 4 else {"mass": x["t"] + 0.2 * x["ribs"], "strength": strength}

    limits = {"strength": ecp.AtLeast(8)}
    result = run(beam, space, 80, objective="mass", constraints=limits, target=1.8 + 1e-4)
    assert result.x == {"t": pytest.approx(1, abs=1e-4), "ribs": 4, "alloy": 1.6}


def test_many_dimensions_under_a_constraint():
    result = run(
        lambda x: {"f": -x.sum(), "g": x @ np.arange(45.0)},
        [(0, 1)] * 45,
        100,
        objective="f",
        constraints={"g": ecp.AtMost(45)},
        target=-10 + 1e-3,
    )
    assert result.fun == pytest.approx(-10, abs=1e-3)


def two_bowls(x):
    return {"a": np.sum((x - 0.5) ** 2), "b": np.sum((x + 0.5) ** 2)}


@pytest.mark.parametrize("batch", [1, 8])
def test_a_trade_offs_front_is_covered(batch):
    front = [trial.value for trial in run(two_bowls, batch=batch, objective=["a", "b"]).front]
    whole = 16 - 16 / 6  # above the curve √a + √b = 2
    assert moocore.hypervolume(front, ref=4) > 0.97 * whole


def test_a_limit_on_an_objective_narrows_the_search():
    result = run(two_bowls, objective=["a", "b"], constraints={"a": ecp.AtMost(0.5)})
    assert len(result.front) > 25
    assert np.median([np.sqrt(trial.value).sum() for trial in result.front]) < 2.01


def test_six_objectives_on_a_mixed_space():
    space = {"x": (0, 1), "y": (0, 1), "n": ecp.Integer(0, 9), "c": ecp.Choice(["good", "bad"])}

    def spokes(p):
        cost = abs(p["n"] - 3) + (p["c"] == "bad")
        return {str(k): (p["x"] - k / 5) ** 2 + (p["y"] - k % 2) ** 2 + cost for k in range(6)}

    front = run(spokes, space, objective=list("012345")).front
    assert sum((t.x["n"], t.x["c"]) == (3, "good") for t in front) > 20


@pytest.mark.parametrize(
    "goal",
    [IN_BALL, {"objective": ["f", "size"]}, {"objective": "size", "noisy": True}],
    ids=["constraints", "trade-off", "noise"],
)
def test_a_study_that_is_reopened_at_every_step_asks_the_same_points(tmp_path, goal):
    def simulate(trial):
        noise = np.random.default_rng(trial.id).normal() * goal.get("noisy", 0)
        return None if trial.id == 9 else ball(trial.x) | {"size": bowl(trial.x) + 0.1 * noise}

    memory = make(CUBE[:2], "auto", 25, **goal)
    while not memory.done:
        with make(CUBE[:2], "auto", 25, storage=tmp_path / "study.db", **goal) as stored:
            trial, twin = memory.ask(), stored.ask()
            np.testing.assert_array_equal(trial.x, twin.x)
            memory.tell(trial, simulate(trial))
            stored.tell(twin, simulate(trial))


def test_a_fit_on_a_plateau_looks_elsewhere_before_it_polishes():
    def residuals(x):
        dip = max(1 - np.sum((x - [-0.7, 0.7]) ** 2) / 0.2, 0)  # a seventh of the square
        return {"r": np.append(0.05 * (x - 0.1), 1 - dip)}

    assert run(residuals, CUBE[:2], 60, objective=ecp.SumOfSquares("r"), target=0.01).fun < 0.01


def test_a_fit_that_is_poor_everywhere_is_still_polished():
    result = run(lambda x: {"r": np.append(x - 0.3, 30)}, objective=ecp.SumOfSquares("r"))
    np.testing.assert_allclose(result.x, 0.3, atol=1e-4)
