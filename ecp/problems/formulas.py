"""The test functions' mathematics. Each takes one point, as a float array."""

from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike, NDArray

from ecp.space.entry import MAX_DIMENSION

Array = NDArray[np.float64]


@frozen
class Formula:
    """A function of this module in a fixed dimension, divided by a constant."""

    function: Callable[[Array], Any]
    dimension: int
    divisor: float = 1.0

    def __call__(self, x: ArrayLike) -> float:
        point = np.asarray(x, dtype=float)
        if point.shape != (self.dimension,):
            raise ValueError(
                f"expected one point with {self.dimension} coordinates, got shape {point.shape}"
            )
        return float(self.function(point)) / self.divisor


def check_dimension(name: str, dimension: object, least: int = 1) -> None:
    if isinstance(dimension, bool) or not isinstance(dimension, Integral):
        raise TypeError(f"the dimension of {name} must be an integer, got {dimension!r}")
    if int(dimension) < least:
        raise ValueError(f"the dimension of {name} must be at least {least}, got {dimension}")
    if int(dimension) > MAX_DIMENSION:
        raise ValueError(f"the dimension of {name} must be at most {MAX_DIMENSION:,}: choose fewer")


def ackley(x: Array) -> Any:
    funnel = 20 * (1 - np.exp(-0.2 * np.sqrt(np.mean(x**2))))
    ripples = np.e - np.exp(np.mean(np.cos(2 * np.pi * x)))
    return funnel + ripples


def bukin(x: Array) -> Any:
    return 100 * np.sqrt(abs(x[1] - 0.01 * x[0] ** 2)) + 0.01 * abs(x[0] + 10)


def camel(x: Array) -> Any:
    a, b = x
    return (4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + (4 * b**2 - 4) * b**2


def three_hump_camel(x: Array) -> Any:
    a, b = x
    return 2 * a**2 - 1.05 * a**4 + a**6 / 6 + a * b + b**2


def colville(x: Array) -> Any:
    a, b, c, d = x
    valleys = 100 * (a**2 - b) ** 2 + (a - 1) ** 2 + 90 * (c**2 - d) ** 2 + (c - 1) ** 2
    return valleys + 10.1 * ((b - 1) ** 2 + (d - 1) ** 2) + 19.8 * (b - 1) * (d - 1)


def damavandi(x: Array) -> Any:
    well = abs(np.prod(np.sinc(x - 2))) ** 5
    return (1 - well) * (2 + (x[0] - 7) ** 2 + 2 * (x[1] - 7) ** 2)


def drop_wave(x: Array) -> Any:
    radius = np.hypot(*x)
    return -(1 + np.cos(12 * radius)) / (radius**2 / 2 + 2)


def eggholder(x: Array) -> Any:
    a, b = x[0], x[1] + 47
    return -b * np.sin(np.sqrt(abs(b + a / 2))) - a * np.sin(np.sqrt(abs(a - b)))


HARTMANN_DEPTHS = np.array([1.0, 1.2, 3.0, 3.2])
HARTMANN_STEEPNESS = np.array(
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
)
HARTMANN_CENTRES = 1e-4 * np.array(
    [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
)


def hartmann6(x: Array) -> Any:
    distances = np.sum(HARTMANN_STEEPNESS * (x - HARTMANN_CENTRES) ** 2, axis=1)
    return -HARTMANN_DEPTHS @ np.exp(-distances)


def himmelblau(x: Array) -> Any:
    a, b = x
    return (a**2 + b - 11) ** 2 + (a + b**2 - 7) ** 2


def holder(x: Array) -> Any:
    return -abs(np.sin(x[0]) * np.cos(x[1]) * np.exp(abs(1 - np.hypot(*x) / np.pi)))


def michalewicz(x: Array) -> Any:
    index = np.arange(1, len(x) + 1)
    return -np.sum(np.sin(x) * np.sin(index * x**2 / np.pi) ** 20)


def michalewicz_solution(dimension: int) -> Array:
    """Solve each coordinate alone: its best groove is one of the two beside π/2."""
    index = np.arange(1, dimension + 1)
    grooves = np.maximum(np.floor(index / 4 - 0.5) + np.array([[0], [1]]), 0)
    x = np.pi * np.sqrt((grooves + 0.5) / index)
    for _ in range(10):  # Newton's method on the logarithm of the depth, less a small term
        phase, rate = index * x**2 / np.pi, 2 * index * x / np.pi
        slope = 1 / np.tan(x) + 20 * rate / np.tan(phase)
        x += slope / (1 / np.sin(x) ** 2 + 20 * (rate / np.sin(phase)) ** 2)
    depth = np.sin(x) * np.sin(index * x**2 / np.pi) ** 20
    solution: Array = np.where(depth[0] >= depth[1], x[0], x[1])
    return solution


def perm(x: Array) -> Any:
    index = np.arange(1.0, len(x) + 1)
    power = index[:, np.newaxis]
    return np.sum(np.sum((index**power + 1) * ((x / index) ** power - 1), axis=1) ** 2)


def powell(x: Array) -> Any:
    a, b, c, d = x.reshape(-1, 4).T
    return np.sum((a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4)


def rastrigin(x: Array) -> Any:
    return np.sum(x**2 + 10 * (1 - np.cos(2 * np.pi * x)))


def rosenbrock(x: Array) -> Any:
    return np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)


def schaffer(x: Array) -> Any:
    a, b = x**2
    return 0.5 + (np.sin(a - b) ** 2 - 0.5) / (1 + 0.001 * (a + b)) ** 2


def shubert(x: Array) -> Any:
    index = np.arange(1, 6)[:, np.newaxis]
    return np.prod(np.sum(index * np.cos((index + 1) * x + index), axis=0))


def authors_ackley(x: Array) -> Any:
    return ackley(x + 1)


def authors_eggholder(x: Array) -> Any:
    a, b = x[0], x[1] + 47
    return -b * np.sin(np.sqrt(abs(b + a / 2))) - a * np.sin(np.sin(abs(a - b)))


def authors_rosenbrock(x: Array) -> Any:
    return np.sum((x[1:] - x[:-1] ** 2) ** 2 + (2 - x[:-1]) ** 2)
