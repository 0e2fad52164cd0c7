"""The terms of the model's kernel, and their derivatives.

The kernel is a weighted sum of a linear term, three quadratic ones (round, separable and full), a
cubic and a quartic one for curved valleys, a Matérn term for ripples, and noise.
"""

import math

import numpy as np

from ecp.arrays import Array
from ecp.models.algebra import squared_norms

LINEAR, ROUND, SEPARABLE, QUADRATIC, CUBIC, QUARTIC, RIPPLE, NOISE = range(8)

DEGREES = np.array([2, 4, 4, 4, 6, 8, 4, 0])
"""How each weight grows with the size of the sample."""


class Kernel:
    """The terms between a sample and other points, in coordinates where the sample's radius is 1.

    Args:
        sample: A row for each point, around the place of interest.
        axes: Turns a point into the coordinates in which a response may be separable.
        length: The ripples' length, as a share of the sample's radius.
        noise: The variance of the noise at each point, up to a factor.

    Attributes:
        scale: The sample's radius.
        squares: Each point's squared distance, in that unit.
        terms: Each term between the sample's points, noise included, as one flat row.
    """

    def __init__(
        self, sample: Array, axes: Array, length: float, noise: Array | float = 1.0
    ) -> None:
        self.scale = math.sqrt(squared_norms(sample).max()) or 1.0
        self.sample, self._axes, self._rate = sample / self.scale, axes, math.sqrt(5) / length
        self.squares = squared_norms(self.sample)
        self._separable = np.square(self.sample @ axes.T)
        self._dots, self._reach, terms = self._pairs(self.sample, self.sample)
        self.noise = noise * np.ones(len(sample))
        terms[NOISE] = np.diag(self.noise)
        self.terms = terms.reshape(NOISE + 1, -1)

    def between(self, a: Array, b: Array | None = None) -> Array:
        """Each term but noise, between the rows of `a` and those of `b` or of the sample."""
        return self._pairs(a / self.scale, self.sample if b is None else b / self.scale)[2][:NOISE]

    def diagonal(self, z: Array) -> Array:
        """Each term but noise, between each row and itself."""
        z = z / self.scale
        squares, separable = squared_norms(z), squared_norms(np.square(z @ self._axes.T))
        fourth = squares * squares
        powers = fourth, fourth * squares, fourth * fourth
        return np.array([squares, fourth, separable, *powers, 1 + 0 * squares])

    def gradients(self, z: Array) -> Array:
        """The gradient of each term at one point, against each point of the sample."""
        z, sample = z / self.scale, self.sample
        offsets, decay, reach = self._ripples(z)
        dots = (sample @ z)[:, None]
        gradients = [
            sample,
            2 * self.squares[:, None] * z,
            2 * (self._separable * (self._axes @ z)) @ self._axes,
            2 * dots * sample,
            3 * dots * dots * sample,
            4 * dots * dots * dots * sample,
            (decay * (1 + reach))[:, None] * offsets,
        ]
        return np.array(gradients) / self.scale

    def hessian(self, z: Array, coefficients: Array) -> Array:
        """The Hessian at one point of a sum of terms: a coefficient for each, and each point."""
        sample, axes = self.sample, self._axes
        offsets, decay, reach = self._ripples(z / self.scale)
        decay, dots = decay * coefficients[RIPPLE], sample @ z / self.scale
        higher = 6 * coefficients[CUBIC] + 12 * coefficients[QUARTIC] * dots
        bends = 2 * coefficients[QUADRATIC] + higher * dots
        hessian: Array = (
            2 * (axes.T * (coefficients[SEPARABLE] @ self._separable)) @ axes
            + (sample.T * bends) @ sample
            + self._rate**2 * (offsets.T * decay) @ offsets
        )
        hessian.flat[:: len(z) + 1] += 2 * coefficients[ROUND] @ self.squares - decay @ (1 + reach)
        return hessian / self.scale**2

    def stretch_gradient(self, weights: Array, sensitivity: Array) -> Array:
        """The gradient in E of ½ Σ sensitivity · kernel, as each point z becomes (I + E) z."""
        ripple = self._through_ripples(weights, sensitivity)
        dots, higher = self._dots, 3 * weights[CUBIC] + 4 * weights[QUARTIC] * self._dots
        powers = weights[LINEAR] + dots * (2 * weights[QUADRATIC] + dots * higher)
        pairs = ripple + sensitivity * powers
        pairs += np.diag(2 * weights[ROUND] * sensitivity @ self.squares - ripple.sum(axis=1))
        gradient: Array = self.sample.T @ pairs @ self.sample
        return gradient

    def length_gradient(self, weights: Array, sensitivity: Array) -> float:
        """The same, in the logarithm of the ripples' length."""
        ripple = self._through_ripples(weights, sensitivity)
        return float((ripple * self._reach**2).sum()) / (2 * self._rate**2)

    def _through_ripples(self, weights: Array, sensitivity: Array) -> Array:
        slope: Array = (1 + self._reach) * np.exp(-self._reach) * self._rate**2 / 3
        return sensitivity * slope * float(weights[RIPPLE])

    def _ripples(self, z: Array) -> tuple[Array, Array, Array]:
        offsets = self.sample - z
        reach = self._rate * np.sqrt(squared_norms(offsets))
        return offsets, np.exp(-reach) * self._rate**2 / 3, reach

    def _pairs(self, a: Array, b: Array) -> tuple[Array, Array, Array]:
        known = b is self.sample
        left, right = squared_norms(a)[:, None], self.squares if known else squared_norms(b)
        separable = self._separable if known else np.square(b @ self._axes.T)
        terms = np.empty((NOISE + 1, len(a), len(b)))  # the last is for the caller to fill
        dots = np.matmul(a, b.T, out=terms[LINEAR])
        np.multiply(left, right, out=terms[ROUND])
        np.matmul(np.square(a @ self._axes.T), separable.T, out=terms[SEPARABLE])
        np.multiply(dots, dots, out=terms[QUADRATIC])
        np.multiply(dots, terms[QUADRATIC], out=terms[CUBIC])
        np.multiply(dots, terms[CUBIC], out=terms[QUARTIC])
        reach = self._rate * np.sqrt(np.maximum(left + right - 2 * dots, 0))
        np.multiply(1 + reach + reach * reach / 3, np.exp(-reach), out=terms[RIPPLE])  # Matérn 5/2
        return dots, reach, terms
