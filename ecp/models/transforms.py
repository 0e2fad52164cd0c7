"""Monotone transforms that make responses easier to model."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from ecp.arrays import LARGEST, Array

# A shift is how far below the sample's best a power starts, in median gaps. The one for a well is
# how far above it a logarithm ends, in largest gaps.
SHIFTS, WELL_SHIFT = np.geomspace(1e-3, 0.5, 10), -1.1
POWER_SAMPLE = 4  # points beyond the dimension that say nothing of the transform: any fits them
POWER_HURDLE = 3.0  # by how much its log likelihood must beat that of none
LOG_OFFSET = 0.5  # of the median gap, added before a logarithm: low favours the very best

_LOG = 1e-9  # an exponent so near 0 gives the logarithm
POWERS = [(1, 1), *((e, shift) for e in (0.5, 2) for shift in SHIFTS), (_LOG, LOG_OFFSET)]
POWERS += [(_LOG, WELL_SHIFT), (2, 1)]
_PLAIN_SQUARE = -1
_EXPONENTS, _SHIFTS = np.array(POWERS).T
_INSIDE = -1 + 1e-12  # of a logarithm's domain


@attrs.frozen(eq=False)
class Power:
    """A Box-Cox transform, scaled to a sample of costs. Its slope at their lowest is 1.

    A norm or a root mean square has a kink at its minimum, and its square has none. A square of
    squares is too flat, and a well levels off too soon. Likelihood tells these apart.

    Attributes:
        choice: Its row in `POWERS`. 0 changes nothing.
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
        if lowest > 0:  # the square of a norm is exactly a quadratic
            shifts[_PLAIN_SQUARE] = lowest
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

    def likeliest(self, costs: Array, d: int, surprise: Callable[[Array], Array]) -> int:
        """The choice that suits a sample in d dimensions best, by a model's `surprise` at each."""
        logs = np.log1p((costs - self.lowest)[:, None] * self.rates)
        values = np.expm1(_EXPONENTS * logs) / _EXPONENTS * (self.rates[0] / self.rates)
        scores = (_EXPONENTS - 1) * logs.mean(axis=0) - np.log(surprise(values)) / 2
        scores *= max(len(costs) - d - POWER_SAMPLE, 0)
        scores[0] += POWER_HURDLE
        return int(np.where(scores < np.inf, scores, -np.inf).argmax())


def standard_logs(costs: Array, offset: float = LOG_OFFSET) -> Array:
    """On a log scale above the best, since the larger costs tend to vary more. Mean 0, variance 1.

    `offset` is the share of the median gap that is added first: a low one favours the very best.
    """
    gaps = costs - costs.min()
    usual = np.sort(gaps)[len(gaps) // 2] or gaps.max() or 1.0
    logs = np.log(gaps / usual + offset)
    logs -= logs.sum() / len(logs)
    return np.asarray(logs / (math.sqrt(logs @ logs / len(logs)) or 1.0))


def standard_ranks(costs: Array) -> Array:
    """They show the lie of the land, and no outlier. Mean 0, variance 1, and equal costs tie."""
    ranks = np.searchsorted(np.sort(costs), costs).astype(float)
    return np.asarray((ranks - ranks.mean()) / (ranks.std() or 1.0))
