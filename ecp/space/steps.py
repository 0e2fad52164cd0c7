"""Evenly spaced numbers, and where they lie in the unit interval."""

import math

import attrs
import numpy as np

from ecp.arrays import Array

ON_THE_GRID = 1e-9
"""How far a number may be from a step and count as it, in steps."""

_SIMPLE = 1000  # a step that is a fraction with no larger a denominator, such as 1/3, is exact


@attrs.frozen
class Steps:
    """The numbers (first + level · stride) / denominator, for `count` levels from 0.

    They are worked out in whole numbers, so that three steps of 0.1 are 0.3.
    """

    first: int
    stride: int
    denominator: int
    count: int
    log: bool

    @classmethod
    def of_reals(cls, low: float, high: float, step: float, log: bool) -> "Steps":
        from fractions import Fraction  # only here, to keep `import ecp` quick

        def as_typed(number: float) -> Fraction:
            simple = Fraction(number).limit_denominator(_SIMPLE)
            return simple if float(simple) == number else Fraction(repr(number))

        start, end, stride = map(as_typed, (low, high, step))
        count = math.floor((end - start) / stride + Fraction(ON_THE_GRID)) + 1
        scale = math.lcm(start.denominator, stride.denominator)
        return cls(int(start * scale), int(stride * scale), scale, count, log)

    def number(self, level: int) -> float:
        return (self.first + level * self.stride) / self.denominator

    def level(self, unit: Array | float) -> Array:
        """Which number lies at each position. Each owns half a step on either side."""
        offset = unit * float(self.count)
        if self.log:
            offset = self._origin * np.expm1(unit * self._log_span)
        level: Array = np.minimum(np.floor(offset), self.count - 1.0)
        return level

    def position(self, level: Array | float) -> Array:
        if self.log:
            return np.asarray(np.log1p((level + 0.5) / self._origin) / self._log_span)
        return np.asarray((level + 0.5) / float(self.count))

    def position_of(self, level: int) -> float:
        """The same for one level, which NumPy is slow at."""
        if self.log:
            return float(self.position(float(level)))
        return (float(level) + 0.5) / float(self.count)

    @property
    def _origin(self) -> float:
        """Where the first number's share begins, in steps. A log scale needs it above 0."""
        first = self.first / self.stride
        return max(first - 0.5, first / 2)

    @property
    def _log_span(self) -> float:
        return math.log1p(self.count / self._origin)
