import pytest
from scipy.optimize import Bounds

from ecp.problems import Problem


def test_a_named_space_passes_through():
    problem = Problem("mine", lambda x: x["a"] * x["b"], {"a": (0, 1), "b": (0, 9)}, "maximize")
    assert problem({"a": 0.5, "b": 4}) == 2
    assert (problem.dimension, problem.optimum, problem.solution) == (2, None, None)


def test_scipy_bounds_have_a_dimension():
    assert Problem("mine", sum, Bounds([0, 0, 0], [1, 1, 1]), "minimize").dimension == 3


def test_the_direction_is_checked():
    with pytest.raises(ValueError, match="'minimize' or 'maximize', got 'min'"):
        Problem("mine", sum, [(0, 1)], "min")


def test_swapped_arguments_are_caught():
    with pytest.raises(TypeError, match="callable"):
        Problem("mine", [(0, 1)], sum, "minimize")
