import math

import numpy as np
import pytest
from scipy.optimize import rosen

from ecp import problems

PUBLISHED_MINIMA = [
    ("ackley", [0, 0], 0),
    ("ackley-10", [0] * 10, 0),
    ("bukin", [-10, 1], 0),
    ("camel", [-0.0898, 0.7126], -1.0316),
    ("colville", [1, 1, 1, 1], 0),
    ("damavandi", [2, 2], 0),
    ("drop-wave", [0, 0], -1),
    ("eggholder", [512, 404.2319], -959.6407),
    ("hartmann6", [0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.6573], -3.32237),
    ("himmelblau", [-2.805118, 3.131312], 0),
    ("holder", [-8.05502, 9.66459], -19.2085),
    ("michalewicz", [2.2029, 1.5708], -1.8013),
    ("perm-4", [1, 2, 3, 4], 0),
    ("powell-8", [0] * 8, 0),
    ("rastrigin-5", [0] * 5, 0),
    ("rosenbrock-100", [1] * 100, 0),
    ("schaffer", [0, 0], 0),
    ("shubert", [-0.8003, 4.8581], -186.7309),
    ("three-hump-camel", [0, 0], 0),
]

# A minimum of 0 says little about a formula's coefficients.
OTHER_VALUES = [
    ("ackley", [1, 1], 20 - 20 * math.exp(-0.2)),
    ("bukin", [0, 1], 100.1),
    ("colville", [-3, -1, -3, -1], 19192),
    ("damavandi", [7, 7], 2),
    ("damavandi", [2, 5], 35),
    ("drop-wave", [0, math.pi / 6], -2 / (math.pi**2 / 72 + 2)),
    ("himmelblau", [-0.270845, -0.923039], 181.617),
    ("perm-2", [0, 0], 5**2 + 7**2),
    ("powell-8", [3, -1, 0, 1] * 2, 2 * 215),
    ("rastrigin", [0.5, 1], 21.25),
    ("rosenbrock-2", [-1.2, 1], 24.2),
    ("schaffer", [1, 1], 0.5 - 0.5 / 1.002**2),
    ("three-hump-camel", [1.74755, -0.87378], 0.298638),
]


@pytest.mark.parametrize(("name", "x", "value"), PUBLISHED_MINIMA)
def test_published_minimum(name, x, value):
    problem = problems.get(name)
    assert problem.direction == "minimize"
    assert problem(x) == pytest.approx(value, abs=1e-4)
    assert problem.optimum == pytest.approx(value, abs=1e-4)


@pytest.mark.parametrize(("name", "x", "value"), OTHER_VALUES)
def test_value_away_from_the_minimum(name, x, value):
    assert problems.get(name)(x) == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize(("dimension", "value"), [(5, -4.687658), (10, -9.66015)])
def test_michalewicz_in_higher_dimensions(dimension, value):
    assert problems.michalewicz(dimension).optimum == pytest.approx(value, abs=1e-5)


def test_rosenbrock_is_scipys():
    x = np.random.default_rng(0).uniform(-3, 3, 50)
    assert problems.rosenbrock(50)(x) == pytest.approx(rosen(x))


def test_the_largest_perm_is_finite():
    assert math.isfinite(problems.perm(75)([-75] * 75))


@pytest.mark.parametrize(
    ("factory", "dimension", "error", "message"),
    [
        (problems.ackley, 0, ValueError, "at least 1"),
        (problems.rosenbrock, 1, ValueError, "at least 2"),
        (problems.powell, 10, ValueError, "multiple of 4"),
        (problems.perm, 100, ValueError, "at most 75"),
        (problems.rastrigin, 2.5, TypeError, "integer"),
    ],
)
def test_impossible_dimension(factory, dimension, error, message):
    with pytest.raises(error, match=message):
        factory(dimension)


def test_a_point_of_the_wrong_size_is_refused():
    with pytest.raises(ValueError, match=r"100 coordinates, got shape \(3,\)"):
        problems.rosenbrock(100)([1, 1, 1])
