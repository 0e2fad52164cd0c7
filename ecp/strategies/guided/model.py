"""A Gaussian process that is a quadratic where the objective is one, and more where it is not.

Its kernel is a weighted sum of terms, and marginal likelihood sets the weights. So it finds out
by itself whether the objective is round, separable, a full quadratic, rippled or noisy, and
needs only as many points as that takes.
"""

import functools
import math

import numpy as np

from ecp.arrays import Array
from ecp.strategies.guided.turns import finite

LINEAR, ROUND, SEPARABLE, QUADRATIC, RIPPLE, NOISE = range(6)

_FIRST_WEIGHTS = np.array([1, 1, 0.3, 0.3, 1, 1e-4])
_LEAST_WEIGHTS = np.array([1e-14, 1e-4, 3e-5, 3e-5, 1e-4, 1e-13])
_DEGREES = np.array([2, 4, 4, 4, 4, 0])  # how each weight grows with the size of the sample
# Ripples alone fall back to the mean beyond the data, and steps would creep. So the trend keeps
# these weights, at least, beside theirs.
_LEAST_TREND = np.array([2, 1, 0.3, 0.3, 0, 0])
_INERTIA = 0.3  # degrees of freedom that speak for a weight as it is
_NOISE_HURDLE = 5.0  # and those that speak against noise, in an objective thought to have none


class Model:
    """Predicts gaps from coordinates z. Inside, both are scaled to a size of about 1.

    Args:
        z: The sample, a row for each point, around the place of interest.
        gaps: The gap at each point.
        axes: Turns z into the coordinates in which the objective may be separable.
        log_weights: Those of the last fit, to go on from.
        length: The ripples' length, as a share of the sample's radius.
        noise: The least deviation of the noise. `None` if there is thought to be no noise.
        trend: Scales how much weight the trend must keep.
        rounds: How often to improve the weights.

    Attributes:
        log_weights: The weights for the next fit, in units that do not depend on the sample.
        height: The size of a typical gap. Predictions are in this unit.
        fitted: The gap at each point of the sample, without its noise.
        noise: The deviation of the noise.
    """

    def __init__(
        self,
        z: Array,
        gaps: Array,
        axes: Array,
        log_weights: Array | None,
        *,
        length: float,
        noise: float | None,
        trend: float = 1.0,
        rounds: int = 2,
    ) -> None:
        sizes = np.sort(np.abs(gaps[gaps != 0]))
        self.height = float(sizes[len(sizes) // 2]) if len(sizes) else 1.0
        self._scale = math.sqrt(squared_norms(z).max()) or 1.0
        self._z, self._axes, self._rate = z / self._scale, axes, math.sqrt(5) / length
        y = np.clip(gaps / self.height, -1e12, 1e12)
        n = len(y)

        self._dots, self._reach, terms = self._pairs(self._z, self._z)
        terms = np.concatenate([terms.reshape(NOISE, -1), np.eye(n).reshape(1, -1)])
        units = _DEGREES * math.log(self._scale) - 2 * math.log(self.height)
        weights = _FIRST_WEIGHTS
        if log_weights is not None:
            weights = np.exp(np.clip(log_weights + units, -80, 30))
        hurdles = _INERTIA + _NOISE_HURDLE * (np.arange(6) == NOISE) * (noise is None)
        for _ in range(rounds):
            weights = np.maximum(weights, _LEAST_WEIGHTS * min(1, weights[:SEPARABLE].sum()))
            weights = np.maximum(weights, _LEAST_TREND * trend * weights[RIPPLE])
            weights[NOISE] = max(weights[NOISE], min((noise or 0) / self.height, 1e3) ** 2)
            kernel = (weights @ terms).reshape(n, n)
            self._weights, self._constant = weights, 2 * np.sort(kernel.diagonal())[:2].max()
            self._inverse = _invert(kernel + self._constant)
            self._alpha: Array = finite(self._inverse @ y)
            # At the likeliest weights, each term explains as much as it is given room to.
            explained = weights * (terms @ np.outer(self._alpha, self._alpha).ravel())
            room = weights * (terms @ self._inverse.ravel())
            ratios = (np.maximum(explained, 0) + _INERTIA) / (np.maximum(room, 0) + hurdles)
            weights = weights * np.clip(ratios, 0.03, 30)
        self.log_weights = finite(np.log(weights) - units)
        self._variance = max(float(self._alpha @ y) / n, 1e-30)
        self.fitted: Array = y - self._weights[NOISE] * self._alpha
        self.noise = math.sqrt(self._weights[NOISE] * self._variance)

    def mean(self, z: Array) -> Array:
        """The expected gap at each row."""
        return self._covariance(z / self._scale, self._z) @ self._alpha

    def predict(self, z: Array, pending: Array) -> tuple[Array, Array]:
        """The expected gap at each row, and its deviation once `pending` have their values."""
        count = len(pending)
        z = np.concatenate([pending, z]) / self._scale
        across = self._covariance(z, self._z)
        solved = across @ self._inverse
        squares, separable = squared_norms(z), squared_norms(np.square(z @ self._axes.T))
        own = _terms(squares, squares * squares, separable, np.zeros(len(z)))
        variance = self._weights[:NOISE] @ own + self._constant - (solved * across).sum(axis=1)
        if count:
            shared = self._covariance(z, z[:count]) - solved @ across[:count].T
            spreads, directions = np.linalg.eigh(shared[:count])
            spreads = np.maximum(spreads, 0) + self._weights[NOISE] + 1e-9 * abs(spreads[-1])
            variance -= (np.square(shared @ directions) / spreads).sum(axis=1)
        deviation = np.sqrt(np.maximum(variance[count:], 0) * self._variance)
        return across[count:] @ self._alpha, deviation

    def derivatives(self, z: Array) -> tuple[Array, Array]:
        """The gradient and the Hessian of the expected gap at one point."""
        sample, alpha, weights, z = self._z, self._alpha, self._weights, z / self._scale
        identity, bend = np.eye(len(z)), self._bend
        offsets = sample - z
        reach = self._rate * np.sqrt(squared_norms(offsets))
        decay = weights[RIPPLE] * alpha * np.exp(-reach) * self._rate**2 / 3
        pull = decay * (1 + reach)
        gradient = weights[LINEAR] * alpha @ sample + bend @ z + pull @ offsets
        hessian = bend + self._rate**2 * (offsets.T * decay) @ offsets - pull.sum() * identity
        return finite(gradient / self._scale), finite(hessian / self._scale**2)

    def wanted_stretch(self) -> Array:
        """How the log likelihood grows as z becomes (I + E) z: its gradient in E."""
        weights, (surprise, ripple) = self._weights, self._surprises()
        pairs = ripple + surprise * (weights[LINEAR] + 2 * weights[QUADRATIC] * self._dots)
        pairs += np.diag(2 * weights[ROUND] * surprise @ self._dots.diagonal() - ripple.sum(axis=1))
        return finite(self._z.T @ pairs @ self._z)

    def wanted_lengthening(self) -> float:
        """How the log likelihood grows with the logarithm of the ripples' length."""
        return float((self._surprises()[1] * self._reach**2).sum()) / (2 * self._rate**2)

    @functools.cached_property
    def _bend(self) -> Array:
        """The Hessian of the trend, which is the same everywhere."""
        sample, alpha, weights, axes = self._z, self._alpha, self._weights, self._axes
        half: Array = (
            weights[ROUND] * (alpha @ squared_norms(sample)) * np.eye(sample.shape[1])
            + weights[SEPARABLE] * (axes.T * (alpha @ (sample @ axes.T) ** 2)) @ axes
            + weights[QUADRATIC] * (sample.T * alpha) @ sample
        )
        return 2 * half

    def _surprises(self) -> tuple[Array, Array]:
        """Twice the likelihood's gradient in the kernel, and the same through the ripples."""
        surprise = np.outer(self._alpha, self._alpha) / self._variance - self._inverse
        slope = (1 + self._reach) * np.exp(-self._reach) * self._rate**2 / 3
        return surprise, surprise * slope * self._weights[RIPPLE]

    def _pairs(self, a: Array, b: Array) -> tuple[Array, Array, Array]:
        dots, left, right = a @ b.T, squared_norms(a)[:, None], squared_norms(b)
        reach = self._rate * np.sqrt(np.maximum(left + right - 2 * dots, 0))
        separable = np.square(a @ self._axes.T) @ np.square(b @ self._axes.T).T
        return dots, reach, _terms(dots, left * right, separable, reach)

    def _covariance(self, a: Array, b: Array) -> Array:
        terms = self._pairs(a, b)[2].reshape(NOISE, -1)
        covariance: Array = self._weights[:NOISE] @ terms + self._constant
        return covariance.reshape(len(a), len(b))


def squared_norms(rows: Array) -> Array:
    norms: Array = np.einsum("ij,ij->i", rows, rows)
    return norms


def squared_distances(a: Array, b: Array) -> Array:
    squares: Array = squared_norms(a)[:, None] + squared_norms(b) - 2 * a @ b.T
    return np.maximum(squares, 0)


def _terms(dots: Array, round_: Array, separable: Array, reach: Array) -> Array:
    ripple = (1 + reach + reach * reach / 3) * np.exp(-reach)  # Matérn 5/2
    return np.array([dots, round_, separable, dots * dots, ripple])


def _invert(kernel: Array) -> Array:
    # Near and far points differ by orders of magnitude, so balance first.
    scales = kernel.diagonal() ** -0.5
    balance = scales[:, None] * scales
    balanced = kernel * balance
    balanced.flat[:: len(kernel) + 1] += 1e-12
    inverse: Array = np.linalg.inv(balanced) * balance
    return inverse
