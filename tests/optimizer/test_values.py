"""Whatever the objective returns."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import ecp
from tests.support import bowl, finish, make, points


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf, None, 10**400, np.ma.masked])
@pytest.mark.parametrize("direction", ["minimize", "maximize"])
def test_no_value_is_a_failed_trial(preset, direction, value):
    opt = finish(make(strategies=preset, budget=5, direction=direction), bowl)
    opt.extend(1)
    trial, best = opt.ask(), opt.best
    epsilon = opt.result().diagnostics.epsilon
    failed = opt.tell(trial, value)
    assert (failed.status, failed.value) == ("failed", None)
    assert (opt.done, opt.best, opt.result().nfev) == (True, best, 6)
    assert opt.result().diagnostics.epsilon == epsilon


def test_every_trial_fails(preset):
    result = finish(make(strategies=preset), lambda x: None).result()
    assert (result.x, result.fun, result.success, result.nfev) == (None, None, False, 30)
    assert "Every trial failed" in str(result)


def test_a_constant_objective(preset):
    opt = finish(make(strategies=preset, budget=60), lambda x: 1.0)
    assert len(np.unique(points(opt), axis=0)) == 60


def test_the_same_point_with_two_values(preset):
    opt = make(strategies=preset)
    opt.add([0, 0], 1.0)
    opt.add([0, 0], 2.0)
    assert finish(opt, bowl).best.value < 1


@pytest.mark.parametrize("direction", ["minimize", "maximize"])
@pytest.mark.parametrize(
    "fun",
    [
        lambda x: 1e20 if x[0] > 0.5 else bowl(x),
        lambda x: 1e300 * x[0],
        lambda x: 1.7e308 * x[0],
        lambda x: 1e-300 * x[0],
        lambda x: 5e-324 * (x[0] > 0),
        lambda x: 10.0 ** (300 * x[0]),
    ],
)
def test_extreme_values(preset, direction, fun):
    opt = finish(make(strategies=preset, direction=direction, budget=20), fun)
    choose = min if direction == "minimize" else max
    assert opt.best.value == choose(trial.value for trial in opt.trials)
    assert all(math.isfinite(trial.epsilon) for trial in opt.trials)


def test_extreme_values_on_the_printed_schedule():
    strategies = [ecp.GeometricGrowth(schedule="printed")]
    opt = finish(make(strategies=strategies, budget=4), lambda x: 1e300 * x[0])
    assert opt.trials[2].source == "rule"
    assert opt.trials[2].candidates > 10**6


def test_epsilon_does_not_overflow():
    # τ = 10 overflows in 310 evaluations what the default overflows in a million.
    opt = finish(make(strategies=[ecp.GeometricGrowth(tau=10)], budget=400), bowl)
    assert 1e308 < opt.trials[-1].epsilon < math.inf


@pytest.mark.parametrize(
    "value",
    [np.float32(2), np.int8(2), np.array(2), np.array([[2.0]]), Decimal(2), Fraction(4, 2), [2]],
)
def test_any_single_number_is_a_float(value):
    opt = make()
    told = opt.tell(opt.ask(), value).value
    assert (type(told), told) == (float, 2.0)


@pytest.mark.parametrize(
    ("value", "name"),
    [
        ("1.5", "str"),
        (b"1", "bytes"),
        (1j, "complex"),
        (np.complex64(1), "complex"),
        (np.array(["1"]), "ndarray"),
        (np.ones(2), "ndarray"),
        ((1, 2), "tuple"),
    ],
)
def test_anything_else_is_named_and_changes_nothing(value, name):
    opt = make()
    trial = opt.ask()
    with pytest.raises(TypeError, match=name):
        opt.tell(trial, value)
    with pytest.raises(TypeError, match=name):
        opt.add([0, 0], value)
    assert opt.trials == opt.pending == [trial]


def test_info_is_a_json_copy():
    opt, info = make(), {"loss": np.arange(2), "log": ["a"]}
    trial = opt.ask()
    with pytest.raises(TypeError, match="JSON"):
        opt.tell(trial, 1, info={"model": object()})
    opt.tell(trial, 1, info=info)
    info["log"].append("b")
    assert opt.best.info == {"loss": [0, 1], "log": ["a"]}
