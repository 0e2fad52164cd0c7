"""Box and Cox's power transforms, which make a cost more like a quadratic around its minimum.

A norm or a root mean square has a kink there, and its square has none. A square of squares is too
flat, and a well levels off too soon. Likelihood tells these apart with the factorization at hand.
"""

from collections.abc import Callable

import attrs
import numpy as np

from ecp.arrays import LARGEST, Array
from ecp.strategies.guided import settings

_EXPONENTS, _SHIFTS = np.array(settings.POWERS).T
_INSIDE = -1 + 1e-12  # of a logarithm's domain


@attrs.frozen(eq=False)
class Power:
    """One of `settings.POWERS`, scaled to a sample of costs. Its slope at their lowest is 1.

    Attributes:
        choice: Its row in the settings. 0 changes nothing.
        rates: For each row, the inverse of its shift, in the costs' own unit.
    """

    choice: int
    lowest: float
    rates: Array

    @classmethod
    def of(cls, costs: Array, choice: int) -> "Power | None":
        """`None` if most of the costs are the same, so that they have no scale."""
        lowest, median, highest = np.sort(costs)[[0, len(costs) // 2, -1]]
        shifts = np.where(_SHIFTS > 0, median - lowest, highest - lowest) * _SHIFTS
        return cls(choice, float(lowest), rates) if np.isfinite(rates := 1 / shifts).all() else None

    def forward(self, costs: Array) -> Array:
        if not self.choice:
            return costs
        exponent, rate = _EXPONENTS[self.choice], self.rates[self.choice]
        logs = np.log1p(np.maximum(rate * (costs - self.lowest), _INSIDE))
        return np.asarray(np.minimum(np.expm1(exponent * logs) / exponent / rate, LARGEST / 4))

    def back(self, values: Array) -> Array:
        if not self.choice:
            return values
        exponent, rate = _EXPONENTS[self.choice], self.rates[self.choice]
        logs = np.log1p(np.maximum(exponent * rate * values, _INSIDE)) / exponent
        return np.asarray(self.lowest + np.expm1(np.minimum(logs, -np.log1p(_INSIDE))) / rate)

    def likeliest(self, costs: Array, surprise: Callable[[Array], Array]) -> int:
        """The choice that suits the sample best, given a model's `surprise` at each column."""
        logs = np.log1p((costs - self.lowest)[:, None] * self.rates)
        values = np.expm1(_EXPONENTS * logs) / _EXPONENTS * (self.rates[0] / self.rates)
        scores = (_EXPONENTS - 1) * logs.mean(axis=0) - np.log(surprise(values)) / 2
        scores *= max(len(costs) - settings.POWER_SAMPLE, 0)
        scores[0] += settings.POWER_HURDLE
        return int(np.where(scores < np.inf, scores, -np.inf).argmax())
