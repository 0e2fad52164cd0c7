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
