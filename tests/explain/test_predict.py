"""Predictions: their values, their errors, and the values that they fill in."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

import ecp
from ecp.cli.main import main
from tests.support import SQUARE, finish, make

BEAM = {"width": (20, 80), "height": (20, 120), "wall": (2, 6)}
LIMITED = {"objective": "mass", "constraints": {"stress": ecp.AtMost(120)}}


def beam(x):
    stress = 2e6 / (x["width"] * x["height"] * x["wall"])
    return {"mass": x["wall"] * (x["width"] + x["height"]), "stress": stress, "sag": [1, stress]}


def sampled(fun, space, count=40, **options):
    return finish(make(space, "random", count, **options), fun)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("predict") / "beam.db"
    with make(BEAM, "auto", 40, storage=path, **LIMITED) as opt:
        yield finish(opt, lambda x: beam(x) | {"note": "text"}), path


def test_fresh_points_lie_within_their_errors(study):
    corners = np.array(list(BEAM.values())).T
    rows = np.random.default_rng(0).uniform(*corners, (100, 3))
    points = [dict(zip(BEAM, row, strict=True)) for row in rows]
    guesses = ecp.predict(study[0], points)
    assert [guess.x for guess in guesses] == points
    for name in ("mass", "stress"):
        true = np.array([beam(x)[name] for x in points])
        misses = abs(true - [guess.outputs[name] for guess in guesses])
        assert np.median(misses / true) < 0.05
        assert np.mean(misses <= [2 * guess.errors[name] for guess in guesses]) > 0.7
    first = guesses[0]
    assert (first.value, first.error) == (first.outputs["mass"], first.errors["mass"])
    assert (list(first.outputs), first.errors["sag"].shape) == (["mass", "stress", "sag"], (2,))
    assert all(bool(g.violations) == (g.outputs["stress"] > 120) for g in guesses)


def test_a_tried_point_gives_what_it_gave(study):
    trial = study[0].trials[7]
    guess = ecp.predict(study[0], trial.x)
    assert (guess.value, guess.error, guess.errors["stress"]) == (trial.value, 0, 0)


def test_what_is_left_out_is_the_best_within_the_constraints():
    guess = ecp.predict(sampled(beam, BEAM, **LIMITED), {"width": 50.1, "wall": 5})
    assert guess.x == {"width": 50.1, "height": approx(2e6 / 120 / 250.5, rel=0.01), "wall": 5}
    assert guess.outputs["stress"] <= 120


def test_where_nothing_meets_the_constraints_it_says_so(study):
    guess = ecp.predict(study[0], {"width": 20, "wall": 2})
    assert list(guess.violations) == ["stress"]
    assert repr(guess).count("Nothing was found that meets the constraints") == 1


@pytest.mark.parametrize("noise", [0, 0.002])
def test_trials_along_a_ridge_advise_the_ridge(noise):
    def ridge(humidity):
        return np.array([0.3 + 0.4 * humidity**2, 0.7 - 0.3 * humidity])

    rng = np.random.default_rng(0)
    opt = make([(0, 1)] * 3, direction="maximize", noisy=bool(noise))
    for number, humidity in enumerate(rng.random(60)):
        miss = rng.normal(0, 0.2 if number < 12 else 0.01, 2)
        x = np.clip([humidity, *(ridge(humidity) + miss)], 0, 1)
        opt.add(x, x[0] - np.square(x[1:] - ridge(x[0])).sum() + noise * rng.normal())
    for guess in ecp.predict(opt, [{"x0": humidity} for humidity in (0.1, 0.5, 0.9)]):
        assert np.square(guess.x[1:] - ridge(guess.x[0])).sum() < 0.004


def test_branches_and_whole_numbers_are_filled_in():
    space = {
        "load": (0, 1),
        "n": ecp.Integer(1, 9),
        "kind": ecp.Choice(["p", "q"]),
        "extra": ecp.Real(0, 1, when={"kind": ["q"]}),
    }

    def cost(x):
        own = x["load"] if x["kind"] == "p" else 1 - x["load"] + (x["extra"] - 0.3) ** 2
        return own + 0.1 * (x["n"] - 4) ** 2

    opt = sampled(cost, space, 80)
    low, high, forced = ecp.predict(opt, [{"load": 0.1}, {"load": 0.9}, {"extra": 0.9}])
    assert low.x == {"load": 0.1, "n": 4, "kind": "p"}
    assert high.x == {"load": 0.9, "n": 4, "kind": "q", "extra": approx(0.3, abs=0.1)}
    assert (forced.x["kind"], forced.x["extra"]) == ("q", 0.9)
    with pytest.raises(ValueError, match="does not exist together"):
        ecp.predict(opt, {"kind": "p", "extra": 0.5})


@pytest.mark.parametrize("limit", [ecp.Equal(1), ecp.AtMost(1)])
def test_linear_limits_hold_for_what_is_filled_in(limit):
    blend = ecp.Linear([1, 1, 2], limit)
    opt = sampled(lambda x: np.square(x - 0.6).sum(), [(0, 1)] * 3, feasible=blend)
    assert ecp.predict(opt, {"x0": 0.2}).x == approx([0.2, 0.4, 0.2], abs=0.01)
    assert ecp.predict(opt, [0.333333, 0.333334, 0.166667]).value == approx(0.33, abs=0.001)
    with pytest.raises(ecp.NoFeasiblePoint, match=r"With x2 = 0\.7"):
        ecp.predict(opt, {"x2": 0.7})
    with pytest.raises(ValueError, match="linear limit"):
        ecp.predict(opt, [0.9, 0.9, 0.9])


def test_what_is_filled_in_passes_the_users_own_test():
    opt = sampled(lambda x: x[1], SQUARE, feasible=lambda x: x @ x < 1)
    assert -0.8 < ecp.predict(opt, {"x0": 0.6}).x[1] < -0.7
    assert "lacks the function" in ecp.predict(pickle.loads(pickle.dumps(opt.result())), {}).text


def test_advice_keeps_from_where_trials_fail():
    opt = sampled(lambda x: None if x[1] < -0.5 else x[1], SQUARE, 60)
    assert -0.75 < ecp.predict(opt, {"x0": 0}).x[1] < -0.2
    assert "nearest trial failed" in ecp.predict(opt, [0, -1]).text


def test_the_close_up_is_not_trusted_beyond_its_trials():
    def ripples(x):
        return np.sum(x**2 + 0.1 * np.sin(9 * x) ** 2)

    within = []
    for rng in map(np.random.default_rng, range(5)):
        opt = make([(-1, 1)] * 3)
        valley = np.outer(rng.normal(size=30) * np.geomspace(0.3, 1e-4, 30), [1, 0.01, 0])
        for x in [*rng.uniform(-1, 1, (30, 3)), *valley]:
            opt.add(x, ripples(x))
        guesses = ecp.predict(opt, rng.normal(0, 0.15, (50, 3)))
        within.append(np.mean([abs(g.value - ripples(g.x)) < 2 * g.error for g in guesses]))
    # No trial shows the ripples across the valley, so no model reaches 95% here.
    assert min(within) > 0.5


def test_a_fit_predicts_its_curve_and_its_misfit():
    times = np.linspace(0, 2, 300)
    fit = ecp.SumOfSquares("y", np.exp(-times))
    opt = sampled(lambda x: {"y": x[0] * np.exp(-x[1] * times)}, [(0, 2)] * 2, objective=fit)
    guess = ecp.predict(opt, [1.5, 1])
    assert guess.outputs["y"] == approx(1.5 * np.exp(-times), abs=0.01)
    assert guess.value == approx(np.square(0.5 * np.exp(-times)).sum(), rel=0.02)
    assert ecp.predict(opt, {}).x == approx([1, 1], abs=0.02)


def test_a_trade_off_takes_whole_points():
    aims = ["a", ecp.Maximize("b")]
    opt = sampled(lambda x: {"a": x[0] + x[1], "b": x[0] * x[1]}, SQUARE, 20, objective=aims)
    assert ecp.predict(opt, [0.5, 0.2]).value == approx((0.7, 0.1), abs=0.01)
    with pytest.raises(ValueError, match=r"no value for x1\. A trade-off has no one best"):
        ecp.predict(opt, {"x0": 0.5})


def test_the_error_is_large_where_the_trials_say_little():
    opt = make([(0, 1)])
    for x in np.linspace(0, 0.3, 15):
        opt.add([x], np.sin(20 * x))
    near, far = ecp.predict(opt, np.array([[0.11], [0.9]]))
    assert 100 * near.error < 0.5 < far.error
    assert ecp.predict(sampled(lambda x: 3, SQUARE, 10), [0, 0]).error == np.inf


def test_every_form_of_a_run_and_of_a_point_gets_the_same(study, capsys):
    opt, path = study
    guess = ecp.predict(opt, {"width": 40})
    assert repr(ecp.predict(ecp.read_study(path), pd.DataFrame({"width": [40]}))) == repr([guess])
    assert "left out in turn" in guess.text
    assert ecp.predict(opt.result(), []) == []
    assert main(["predict", str(path), "width=40"]) == 0
    assert capsys.readouterr().out == f"{guess}\n"
    assert main(["predict", str(path), "--json", "width=40"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["x"], found["errors"]["sag"]) == (guess.x, guess.errors["sag"].tolist())


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ({"widht": 40}, "no dimension 'widht'. Did you mean 'width'"),
        ({"width": 400}, "Dimension 'width'"),
        ([{"width": 40}, {"width": "wide"}], "Dimension 'width'"),
        ([40, 60, 3], "is a dict"),
        (None, "Expected a dict"),
    ],
)
def test_a_point_outside_the_space_is_refused(study, point, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ecp.predict(study[0], point)


@pytest.mark.parametrize(
    ("options", "reason"), [({"count": 4}, "too few trials"), ({"keep_history": False}, "dropped")]
)
def test_without_the_trials_nothing_is_predicted(options, reason):
    with pytest.raises(ValueError, match=f"Nothing can be predicted: .*{reason}"):
        ecp.predict(sampled(sum, SQUARE, **options), [0, 0])


@settings(max_examples=8)
@given(st.lists(st.floats(-1e100, 1e100), min_size=6, max_size=12), st.booleans())
def test_any_values_get_a_sound_prediction(values, noisy):
    opt = make(SQUARE, "random", len(values), noisy=noisy)
    for value in values:
        opt.tell(opt.ask(), value)
    guess = ecp.predict(opt, {"x0": 0.25})
    assert guess.x[0] == 0.25
    assert np.isfinite(guess.value)
    assert guess.error >= 0
