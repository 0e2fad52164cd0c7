"""Puts responses that span decades on a log scale, where a smooth model suits them."""

import math

import numpy as np

from ecp.arrays import Array
from ecp.strategies.guided import settings

_LARGEST_LOG = 50.0


class Warp:
    """Takes the logarithm of each column that has a long upper tail in a sample."""

    def __init__(self, sample: Array) -> None:
        bottom, median, top = np.sort(sample, axis=0)[[0, len(sample) // 2, -1]]
        self._logged = (top - median > settings.SKEWED * (median - bottom)) & (median > bottom)
        self._bottom = bottom[self._logged]
        self._unit = settings.LOG_OFFSET * (median - bottom)[self._logged]

    def forward(self, responses: Array) -> Array:
        warped = responses.copy()
        warped[:, self._logged] = np.log1p((responses[:, self._logged] - self._bottom) / self._unit)
        return warped

    def back(self, warped: Array) -> Array:
        responses, logs = warped.copy(), np.minimum(warped[:, self._logged], _LARGEST_LOG)
        responses[:, self._logged] = self._bottom + self._unit * np.expm1(logs)
        return responses


def standard_logs(costs: Array, offset: float) -> Array:
    """On a log scale above the best, since the larger costs tend to vary more. Mean 0, variance 1.

    `offset` is the share of the median gap that is added first: a low one favours the very best.
    """
    gaps = costs - costs.min()
    usual = np.sort(gaps)[len(gaps) // 2] or gaps.max() or 1.0
    logs = np.log(gaps / usual + offset)
    logs -= logs.sum() / len(logs)
    return np.asarray(logs / (math.sqrt(logs @ logs / len(logs)) or 1.0))
