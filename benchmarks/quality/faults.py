"""What can come between a simulation's true result and the optimizer."""

import math
import zlib
from typing import Any

import numpy as np
from attrs import frozen
from numpy.random import Generator

from benchmarks.quality.spaces import Array


@frozen
class Imprecise:
    """A solver's relative error, which is the same whenever a point is run, and a short format."""

    error: float = 1e-5
    digits: int = 6

    def __call__(self, outputs: dict[str, Any], x: Array, _: Generator) -> dict[str, Any]:
        rng = np.random.default_rng(zlib.crc32(x.tobytes()))
        printed = np.vectorize(lambda number: float(f"{number:.{self.digits}g}"))
        return {
            name: printed(true * rng.normal(1, self.error, np.shape(true)))[()]
            for name, true in outputs.items()
        }


@frozen
class Lost:
    """A share of the evaluations gives NaN, wherever they are."""

    share: float

    def __call__(self, value: float, _: Any, rng: Generator) -> float:
        return math.nan if rng.random() < self.share else value


@frozen
class UnevenNoise:
    """Gaussian noise that grows tenfold along the first axis of [-5, 5], with `sigma` midway."""

    sigma: float

    def __call__(self, value: float, x: Array, rng: Generator) -> float:
        return rng.normal(value, self.sigma * 10 ** (x[0] / 10))


@frozen
class Outliers:
    """Gaussian noise, of which a share of the draws is wider by a factor."""

    sigma: float
    share: float = 0.05
    factor: float = 10

    def __call__(self, value: float, _: Any, rng: Generator) -> float:
        return rng.normal(value, self.sigma * (self.factor if rng.random() < self.share else 1))


@frozen
class OutputNoise:
    """Gaussian noise on each output, with a deviation of its own."""

    sigmas: dict[str, float]

    def __call__(self, outputs: dict[str, Any], _: Any, rng: Generator) -> dict[str, Any]:
        return {name: rng.normal(true, self.sigmas[name]) for name, true in outputs.items()}
