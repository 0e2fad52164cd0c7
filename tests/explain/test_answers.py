"""Each answer against the truth, on the trials of real runs."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy.optimize import curve_fit

import ecp
from tests.support import SQUARE, finish, make


def explained(fun, space=SQUARE, budget=40, **options):
    return ecp.explain(finish(make(space, "auto", budget, **options), fun))


@pytest.mark.parametrize("size", [-1, 1e-200, -1e200])
def test_a_bowl_on_a_slope_in_any_sign_and_unit(size):
    found = explained(
        lambda x: size * (4 + (x[0] - 0.2) ** 2 - x[2]),
        [(-1, 1), (7, 7), (0, 1)],
        direction="minimize" if size > 0 else "maximize",
    )
    assert found.improving is False
    assert found.on_bounds == {"x2": "high"}
    variances = np.array([4 / 45 + 0.16 / 3, 0, 1 / 12])
    shares = dict(zip(["x0", "x1", "x2"], variances / variances.sum(), strict=True))
    assert found.importance == approx(shares, abs=0.03)
    assert found.tolerances["x0"] == approx((0.2 - 0.03**0.5, 0.2 + 0.03**0.5), abs=0.005)
    assert found.tolerances["x2"] == approx((0.97, 1), abs=0.002)
    assert (found.binding, found.standard_errors) == ({}, None)


def test_every_kind_of_parameter_speaks_in_its_own_values():
    space = {
        "rate": ecp.Real(1e-4, 1, log=True),
        "n": ecp.Integer(1, 5),
        "k": ecp.Integer(0, 40),
        "kind": ecp.Choice(["p", "q"]),
        "extra": ecp.Real(0, 1, when={"kind": ["q"]}),
    }

    def cost(x):
        bowl = (np.log10(x["rate"]) + 2) ** 2 + 0.006 * (x["k"] - 20) ** 2
        return 5.5 + bowl - 0.3 * x["n"] + (x["extra"] + 1 if x["kind"] == "q" else 0)

    found = explained(cost, space, 100)
    assert found.on_bounds == {"n": "high"}
    assert found.tolerances == {
        "rate": approx((10**-2.2, 10**-1.8), rel=0.03),
        "n": (5, 5),
        "k": (18, 22),
    }
    assert next(iter(found.importance)) == "rate"
    assert sum(found.importance.values()) == approx(1)


def test_a_parameter_without_effect_is_not_held_by_the_bound_that_it_lies_on():
    opt = make([(-1, 1)] * 3, "auto", 50)
    opt.add([0.3, -1, 1], 0.7)
    found = ecp.explain(finish(opt, lambda x: np.exp((x[0] - 0.3) ** 2) + 0.3 * x[1]))
    assert opt.best.x[2] == 1
    assert found.on_bounds == {"x1": "low"}


@pytest.mark.parametrize(
    ("limit", "price"),
    [(ecp.AtMost(2), 0.5), (ecp.Between(1, 2), 0.5), (ecp.AtMost([2, 9]), 0.5)],
)
def test_a_limits_price_is_its_multiplier(limit, price):
    # The most of x + y within x² + y² ≤ r is √(2r).
    found = explained(
        lambda x: {"yield": x.sum(), "first": x[0], "load": [x @ x, 1.5]},
        [(-2, 2)] * 2,
        direction="maximize",
        objective="yield",
        constraints={"first": ecp.Between(-1.5, 1.5), "load": limit},
    )
    assert found.binding == approx({"load": price}, rel=0.02)
    assert "limit on load gives way, yield would rise by about 0.5" in found.text["binding"]


def test_a_worst_case_has_a_price_too():
    found = explained(
        lambda x: {"cases": 1 + (x[0] - np.array([1, -0.5])) ** 2 + x[1] ** 2, "y": x[1]},
        objective=ecp.Worst("cases"),
        constraints={"y": ecp.AtLeast(0.25)},
    )
    assert found.binding == approx({"y": 0.5}, rel=0.05)


def test_a_function_objective_is_explained_from_its_file(tmp_path):
    goal = {"objective": lambda out: out["a"] + 1, "constraints": {"y": ecp.AtLeast(0.5)}}
    live = explained(lambda x: {"a": x @ x, "y": x[1]}, storage=tmp_path / "s.db", **goal)
    for found in (live, ecp.explain(ecp.read_study(tmp_path / "s.db"))):
        assert found.binding == approx({"y": 1}, rel=0.05)


@pytest.mark.parametrize("limit", [ecp.Equal(1), ecp.AtMost(1)])
def test_in_a_corner_of_a_linear_limit_only_a_bound_that_would_help_counts(limit):
    # At (1, 0, 0), less of x2 would make room for x1. More of x0 has no room.
    blend = ecp.Linear([1, 1, 1], limit)
    found = explained(lambda x: 5 - x @ [2, 1, 0.5], [(0, 1)] * 3, feasible=blend)
    assert found.on_bounds == {"x2": "low"}
    assert (found.tolerances is None) == isinstance(limit, ecp.Equal)


@pytest.mark.parametrize("strategies", ["auto", "random"])
def test_bounds_behind_forbidden_ground_are_not_blamed(strategies):
    opt = make([(0, 1)] * 2, strategies, feasible=lambda x: x @ x < 1)
    assert ecp.explain(finish(opt, lambda x: 5 - x.sum())).on_bounds is None


TIMES = np.linspace(0, 4, 25)


def decay(times, height, rate):
    return height * np.exp(-rate * times)


@pytest.mark.parametrize("sigma", [1, 0.01, 0.03 + 0.01 * TIMES])
def test_standard_errors_are_those_of_curve_fit(sigma):
    data = decay(TIMES, 200, 0.9) / 100 + 0.05 * np.random.default_rng(0).standard_normal(25)
    found = explained(
        lambda x: {"y": decay(TIMES, **x)},
        {"height": (0, 5), "rate": ecp.Real(0.1, 10, log=True)},
        objective=ecp.SumOfSquares("y", data, sigma),
    )
    covariance = curve_fit(decay, TIMES, data, sigma=sigma + 0 * TIMES)[1]
    assert list(found.standard_errors.values()) == approx(np.diag(covariance) ** 0.5, rel=0.02)
    assert ("If sigma is right" in found.text["standard_errors"]) == (np.max(sigma) == 0.01)


def test_an_exact_fit_takes_its_errors_from_sigma():
    def errors(sigma):
        squares = ecp.SumOfSquares("y", 0.3 * TIMES + 0.1, sigma)
        return explained(lambda x: {"y": x[0] * TIMES + x[1]}, objective=squares).standard_errors

    design = np.c_[TIMES, np.ones(25)] / 0.1
    true = np.diag(np.linalg.inv(design.T @ design)) ** 0.5
    assert list(errors(0.1).values()) == approx(true, rel=0.01)
    assert errors(1) is None


def test_parameters_that_the_data_cannot_tell_apart_get_no_error():
    data = TIMES + 0.05 * np.random.default_rng(0).standard_normal(25)
    found = explained(
        lambda x: {"y": (x[0] + x[1]) * TIMES + x[2]},
        [(-1, 2)] * 3,
        objective=ecp.SumOfSquares("y", data),
    )
    assert list(found.standard_errors) == ["x2"]
    assert "none for x0 and x1" in found.text["standard_errors"]


def test_a_search_along_a_valley_is_still_improving():
    problem = ecp.problems.rosenbrock(4)
    opt = make(problem.bounds, "auto", 150)
    for _ in range(50):
        opt.tell(trial := opt.ask(), problem(trial.x))
    assert ecp.explain(opt).improving is True
    assert 2 * opt.result().fun > 3 * finish(opt, problem).result().fun


def test_noise_is_averaged_away():
    rng = np.random.default_rng(0)
    found = explained(lambda x: 10 + 3 * x[0] ** 2 + x[1] + rng.normal(0, 0.02), noisy=True)
    assert found.on_bounds == {"x1": "low"}
    assert found.tolerances["x0"] == approx((-0.173, 0.173), abs=0.05)
    assert found.importance["x0"] == approx(0.8 / (0.8 + 1 / 3), abs=0.04)


def test_a_trade_off_speaks_of_its_front():
    opt = make([(0, 1)] * 2, objective=["a", ecp.Maximize("b")])

    def add(*points):
        for x in points:
            opt.add(x, {"a": x[0] + x[1], "b": x[0] - x[1]})
        return ecp.explain(opt)

    add(*np.random.default_rng(0).uniform(0.1, 1, (20, 2)))
    found = add(*((x, 0) for x in np.linspace(0, 1, 9)))
    assert (found.improving, found.on_bounds, found.tolerances) == (True, {"x1": "low"}, None)
    assert found.importance == approx({"x0": 0.5, "x1": 0.5}, abs=0.05)
    assert add(*np.random.default_rng(1).uniform(0.1, 1, (20, 2))).improving is False
