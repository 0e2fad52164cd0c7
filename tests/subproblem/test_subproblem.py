"""The solvers of a step, against sampling and against SciPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import ecp
from ecp.goal import Goal, Layout
from ecp.models import Frame, Kernel, Model, Prior
from ecp.space import as_space
from ecp.subproblem import Subproblem
from ecp.subproblem.ball import lowest_in_ball, lowest_in_cube
from ecp.subproblem.interior import lowest_under_limits

seeds, dimensions = st.integers(0, 2**32), st.integers(1, 6)


def quadratic(rng, d):
    half = rng.normal(size=(d, d))
    gradient, hessian = rng.normal(size=d), half + half.T
    return gradient, hessian, lambda s: s @ gradient + ((s @ hessian) * s).sum(axis=-1) / 2


def in_ball(rng, d, radius=1):
    points = rng.normal(size=(500, d))
    return points * radius * rng.random((500, 1)) / np.linalg.norm(points, axis=1, keepdims=True)


@given(seeds, dimensions, st.floats(1e-3, 10))
def test_no_point_of_the_ball_is_lower(seed, d, radius):
    rng = np.random.default_rng(seed)
    gradient, hessian, height = quadratic(rng, d)
    step = lowest_in_ball(gradient, hessian, radius)
    assert np.linalg.norm(step) <= 1.01 * radius
    assert height(step) <= height(in_ball(rng, d, radius)).min() + 1e-9


@given(seeds, dimensions)
def test_a_step_keeps_to_the_cube_and_the_held_axes(seed, d):
    rng = np.random.default_rng(seed)
    centre, basis = rng.random(d).round(1), np.eye(d) + 0.2 * rng.normal(size=(d, d))
    held = rng.random(d) < 0.3
    step = lowest_in_cube(*quadratic(rng, d)[:2], 0.7, centre, basis, held)
    assert (abs(centre + basis @ step - 0.5) <= 0.5 + 1e-7).all()
    np.testing.assert_allclose((basis @ step)[held], 0, atol=1e-9)
    assert np.linalg.norm(step) <= 0.71


def test_a_slope_leads_into_the_corner():
    free = np.zeros(3, dtype=bool)
    step = lowest_in_cube(
        np.array([1, -2, 9.0]), np.zeros((3, 3)), 5, np.full(3, 0.5), np.eye(3), free
    )
    np.testing.assert_allclose(step, [-0.5, 0.5, -0.5])


@given(seeds, dimensions, st.integers(1, 12))
def test_no_point_is_lower_under_limits_even_if_they_conflict(seed, d, count):
    rng = np.random.default_rng(seed)
    gradient, half = rng.normal(size=d), rng.normal(size=(d, d))
    normals, excesses = rng.normal(size=(count, d)), rng.normal(-0.3, 0.5, count)

    def price(x):
        breaches = np.maximum(x @ normals.T + excesses, 0).sum(axis=-1)
        return x @ gradient + np.square(x @ half).sum(axis=-1) / 2 + 100 * breaches

    x, _ = lowest_under_limits(gradient, half @ half.T, normals, excesses, np.full(count, 100.0), d)
    assert np.linalg.norm(x) <= 1 + 1e-12
    assert price(x) <= price(in_ball(rng, d)).min() + 1e-6


def outputs(x):
    return {
        "f": (x[0] - 1) ** 2 + x[1],
        "disc": x @ x,
        "r": np.array([x[0] - x[1] ** 2, x[1] - 0.4, 0.2 - x[0]]),
    }


@pytest.mark.parametrize(
    "objective",
    ["f", ecp.SumOfSquares("r"), ecp.Worst("r"), lambda o: np.exp(o["f"]) + o["r"] @ o["r"]],
    ids=["name", "fit", "worst case", "function"],
)
@pytest.mark.parametrize("limit", [ecp.AtMost(0.1), ecp.Between(0.5, 0.6)], ids=repr)
def test_on_an_exact_model_it_finds_what_scipy_finds(objective, limit):
    goal, points = (
        Goal.of("minimize", objective, {"disc": limit}),
        np.random.default_rng(0).random((30, 2)),
    )
    layout, frame = (
        Layout(goal, outputs(points[0])),
        Frame(as_space([(0, 1)] * 2).domain, points[0]),
    )
    y = np.array([layout.responses(outputs(x), goal.value(outputs(x))) for x in points])
    groups = Prior(rounds=10).for_groups(layout.groups)
    model = Model(Kernel(frame.place(points), frame.axes(), 0.5), y, y[0], groups)
    found = (
        Subproblem(model, layout, frame, 12)
        .solve(points[0], 2, margins=np.zeros(len(layout.room)))
        .point
    )

    rule = {"type": "ineq", "fun": lambda x: -goal.excesses(outputs(x))["disc"]}
    best = minimize(lambda x: goal.value(outputs(x)), found, bounds=[(0, 1)] * 2, constraints=rule)
    assert goal.excesses(outputs(found))["disc"] < 1e-4
    assert goal.value(outputs(found)) == pytest.approx(best.fun, abs=1e-3)
