"""A region's shape learns coordinates in which the responses are round."""

import math

import numpy as np

from ecp.arrays import Array

CURVATURE_RATE = 0.1  # how fast it follows the model's Hessian: speed against jitter
LIKELIHOOD_RATE = 0.025  # how fast it follows the model's likelihood, likewise
LIKELIHOOD_AXES = 7  # with more axes that rate falls, since it would overfit d² entries
MOST_CHANGE = 0.3  # the most that either may ask of it for one new value, in logs
MOST_STRETCH = 1e6  # its largest condition number: narrow valleys against running away


def reshaped(
    shape: Array,
    wanted_stretch: Array,
    pace: float,
    hessian: Array | None = None,
    flat: float = 0.0,
) -> Array:
    """After `pace` new values. The change is made in the matrix logarithm, and keeps the volume.

    Args:
        flat: Curvatures below this are all alike, since they hardly bend the slope within the
            region. Otherwise a plane's stray curvatures would flatten the shape without end.
    """
    d = len(shape)
    pulls, axes = np.linalg.eigh(wanted_stretch)
    rate = LIKELIHOOD_RATE * min(1, LIKELIHOOD_AXES / d) ** 2
    change = (axes * _clipped(rate * (pulls - pulls.mean()), MOST_CHANGE)) @ axes.T
    if hessian is not None:
        curvatures, axes = np.linalg.eigh(hessian)
        logs = np.log(abs(curvatures) + flat + 1e-12 * abs(curvatures).max() + 1e-300)
        logs = _clipped(CURVATURE_RATE * (logs - np.sort(logs)[d // 2]), MOST_CHANGE)
        change += (axes * logs) @ axes.T
    logs, axes = np.linalg.eigh(pace * change)
    left, sizes, right = np.linalg.svd((axes * np.exp(logs - logs.mean())) @ axes.T @ shape)
    logs = _clipped(np.log(sizes), math.log(MOST_STRETCH) / 2)
    return np.asarray((left * np.exp(logs - logs.mean())) @ right)


def _clipped(values: Array, most: float) -> Array:
    return np.minimum(np.maximum(values, -most), most)
