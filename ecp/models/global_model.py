"""A Gaussian process for the whole space: Matérn 5/2, with a length scale for each axis.

The scales are the likeliest under a log-normal prior whose mean grows with √d, after Hvarfner and
others (2024). With few points in many dimensions, that keeps the model simple enough to learn.
"""

import math

import numpy as np

from ecp.arrays import Array
from ecp.models.algebra import finite, inverse_root, squared_distances, squared_norms

LENGTH = 0.25  # the prior's scale over √d: long trusts a trend, short expects other basins
LENGTH_DOUBT = 1.0  # the prior's deviation, in logs: more finds idle axes sooner, and overfits
NUGGET, NUGGET_DOUBT = 1e-4, 3.0  # the same for the variance of noise, and of finer ripples
FIRST_STEP = 0.3  # of a log scale: quick against steady
ITERATIONS = 2  # of one fit, which goes on from the last: a better fit against time


class GlobalModel:
    """Of standardized responses `y`, a column each, at the rows of `z`. They share one kernel.

    Args:
        logs: Those of the last fit, to go on from.

    Attributes:
        logs: The logarithm of each length scale, and last that of the nugget.
    """

    def __init__(self, z: Array, y: Array, logs: Array | None = None) -> None:
        d = z.shape[1]
        usual = np.log(np.append(np.full(d, LENGTH * math.sqrt(d)), NUGGET))
        doubts = np.append(np.full(d, LENGTH_DOUBT), NUGGET_DOUBT)
        self._z, self._y, self.logs = z, y, usual if logs is None else logs
        self._variances: Array = np.ones(y.shape[1])
        steps, last = FIRST_STEP * doubts, np.zeros(d + 1)
        for _ in range(ITERATIONS):  # by the slope's sign, in steps that halve as it turns (Rprop)
            self._factor()
            slopes = self._likelihood_gradient() - (self.logs - usual) / doubts**2
            steps, last = np.where(slopes * last < 0, steps / 2, steps), slopes
            self.logs = finite(self.logs + steps * np.sign(slopes))
        self._factor()

    @property
    def lengths(self) -> Array:
        return np.exp(self.logs[:-1])

    def predict(self, z: Array) -> tuple[Array, Array]:
        """The expected responses at each row, and their deviations."""
        across = _matern(self._reach(z))
        share = np.maximum(1 - squared_norms(across @ self._root.T), 1e-12)
        return across @ self._alpha, np.sqrt(np.outer(share, self._variances))

    def expect(self, pending: Array) -> None:
        """Take it that these points will turn out as predicted, so that no doubt is left there."""
        if len(pending):
            variances, means = self._variances, self.predict(pending)[0]
            self._z, self._y = np.vstack([self._z, pending]), np.vstack([self._y, means])
            self._factor()
            self._variances = variances

    def _reach(self, z: Array) -> Array:
        return np.sqrt(squared_distances(z * self._rates, self._z * self._rates))

    def _factor(self) -> None:
        self._rates = math.sqrt(5) / self.lengths
        self._within = self._reach(self._z)
        matrix = _matern(self._within)
        matrix.flat[:: len(matrix) + 1] += math.exp(self.logs[-1])
        self._root = inverse_root(matrix)
        whitened = self._root @ self._y
        self._alpha: Array = self._root.T @ whitened
        self._variances = (squared_norms(whitened.T) + 1) / (len(whitened) + 1)

    def _likelihood_gradient(self) -> Array:
        """In `logs`, as a mean over the responses."""
        outer = self._alpha / self._variances @ self._alpha.T / len(self._variances)
        sensitivity, z = outer - self._root.T @ self._root, self._z * self._rates
        pairs = sensitivity * (1 + self._within) * np.exp(-self._within) / 3
        of_lengths = pairs.sum(axis=1) @ z**2 - np.einsum("ij,ij->j", z, pairs @ z)
        return np.append(of_lengths, sensitivity.trace() * math.exp(self.logs[-1]) / 2)


def _matern(reach: Array) -> Array:
    return np.asarray((1 + reach + reach * reach / 3) * np.exp(-reach))
