"""A Gaussian process that is a quadratic where its responses are, and more where they are not.

Marginal likelihood sets the weights of the kernel's terms. So the process finds out by itself
whether the responses are linear, round, separable, full quadratics, rippled or noisy, and needs
only as many points as that takes. Any number of responses share one factorization.
"""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.models.algebra import JITTER, finite, inverse_root
from ecp.models.kernel import CUBIC, DEGREES, LINEAR, NOISE, RIPPLE, ROUND, SEPARABLE, Kernel

BEND = 0.3  # the first weight of a polynomial term that bends, beside the linear term's
LEAST_WEIGHT = 1e-3  # of such a term, as a rule: ready for a bend against exact without one
CLEAR = 5.0  # a trend shows once its weight is this many times that of the noise
INERTIA = 0.3  # degrees of freedom that speak for a weight as it is: steady against quick
NOISE_HURDLE = 5.0  # and those that speak against noise, in responses thought to have none
WEIGHT_CHANGE = 30.0  # the most that one round multiplies or divides a weight by

_TERMS = np.arange(NOISE + 1)
_FIRST_WEIGHTS = np.where(np.isin(_TERMS, (LINEAR, ROUND, RIPPLE)), 1.0, BEND)
_FIRST_WEIGHTS[NOISE] = LEAST_WEIGHT / 10
_LARGEST_CHANGE = 1e12  # in typical changes. Its square must leave room for the small ones
_NO_VARIANCE, _BOUNDLESS = 1e-30, 1e30
_LOG_WEIGHTS = -80, 30


@attrs.frozen(eq=False)
class Prior:
    """What a fit starts from.

    Attributes:
        noise: The least deviation of each response's noise. `None` if none is thought to be there.
        scatter: Each response's squared deviations within repeated points, summed.
        units: Those of the deviations in `scatter`.
        repeats: The degrees of freedom of `scatter`.
        first_bend: Scales the first weights of all but the linear term.
        least_weight: That of a term that bends, so that it can come back.
        least_slope: The linear term's least weight, beside those of the quadratic ones. Around a
            model's own lowest point the slope is 0, and the fit would grow sure of that.
        expects_signal: Whether ripples as large as the noise are assumed until a trend shows.
            Otherwise loud noise would pass for all that there is.
        trend: The least weight of the quadratic trend, beside that of the ripples.
        higher_terms: Whether it has the cubic and quartic terms, which would bend to fit noise.
        rounds: How often to improve the weights.
        pooled: Whether the responses have one unit, so that those which vary little count little.
        log_weights: Those of the last fit, to go on from.
    """

    noise: Array | None = None
    scatter: Array | None = None
    units: Array | None = None
    repeats: int = 0
    first_bend: float = 1.0
    least_weight: float = LEAST_WEIGHT
    least_slope: float = 0.0
    expects_signal: bool = False
    trend: float = 0.0
    higher_terms: bool = True
    rounds: int = 2
    pooled: bool = False
    log_weights: Array | None = None

    def for_groups(
        self, groups: Sequence[tuple[slice, bool]], log_weights: Array | None = None
    ) -> list[tuple[slice, "Prior"]]:
        """A prior for each group of columns, given whether it is `pooled`, and its last weights."""
        earlier = [None] * len(groups) if log_weights is None else list(log_weights)
        pairs = zip(groups, earlier, strict=True)
        return [(columns, self._of(columns, pooled, last)) for (columns, pooled), last in pairs]

    def _of(self, columns: slice, pooled: bool, log_weights: Array | None) -> "Prior":
        own = self.noise, self.scatter, self.units
        noise, scatter, units = (None if a is None else a[columns] for a in own)
        return attrs.evolve(
            self, noise=noise, scatter=scatter, units=units, pooled=pooled, log_weights=log_weights
        )


class Process:
    """One kernel, fitted to a column of `changes` for each response. A row with NaN is left out.

    Attributes:
        weights: The weight of each of the kernel's terms.
        log_weights: The weights for the next fit, in units that do not depend on the sample.
        alpha: Turns the covariances with the sample into predictions.
        amplitudes: Turns a deviation of the process into each response's own.
        noise: The deviation of the process's noise.
        fitted: The changes without their noise.
    """

    def __init__(self, kernel: Kernel, changes: Array, prior: Prior) -> None:
        if (missing := np.isnan(changes[:, 0])).any():
            changes = np.where(missing[:, None], 0, changes)
        self._kernel, self._prior, self._changes, self._missing = kernel, prior, changes, missing
        sizes = _typical(np.abs(changes).max(axis=1, keepdims=True) if prior.pooled else changes)
        y = np.clip(changes / sizes, -_LARGEST_CHANGE, _LARGEST_CHANGE)
        units = DEGREES * math.log(kernel.scale) - 2 * np.log(sizes).mean()
        if prior.log_weights is None or len(prior.log_weights) != len(units):
            weights = _FIRST_WEIGHTS * np.where(_TERMS == LINEAR, 1, prior.first_bend)
        else:
            weights = np.exp(np.clip(prior.log_weights + units, *_LOG_WEIGHTS))
        for _ in range(prior.rounds):
            self.weights = self._floored(weights, sizes)
            alpha, variances = self._solve(y)
            weights = self._improved(alpha, variances, sizes)
        self.log_weights = finite(np.log(weights) - units)
        self.alpha: Array = alpha * sizes
        self.amplitudes: Array = np.sqrt(variances) * sizes * (variances > _NO_VARIANCE)
        self.noise = math.sqrt(self.weights[NOISE])
        self.fitted: Array = changes - self._errors[:, None] * self.alpha

    def covariance(self, terms: Array) -> Array:
        """The prior covariance, from `Kernel.between`."""
        flat: Array = self.weights[:NOISE] @ terms.reshape(NOISE, -1) + self._constant
        return flat.reshape(terms.shape[1:])

    def posterior(self, across: Array, diagonal: Array, to_first: Array) -> tuple[Array, Array]:
        """The variance at some points, and their covariances with the first few of them.

        Args:
            across: Their prior covariances with the sample.
            diagonal: The terms between each and itself.
            to_first: The terms between each and the first few.
        """
        whitened = across @ self._root.T
        variance = self.covariance(diagonal) - np.einsum("ij,ij->i", whitened, whitened)
        return variance, self.covariance(to_first) - whitened @ whitened[: to_first.shape[2]].T

    def deviation(self, variance: Array, shared: Array) -> Array:
        """The deviation that is left of a `posterior`, once its first few points are known."""
        if count := shared.shape[1]:
            spreads, directions = np.linalg.eigh(shared[:count])
            spreads = np.maximum(spreads, 0) + self.weights[NOISE] + 1e-9 * abs(spreads[-1])
            variance = variance - (np.square(shared @ directions) / spreads).sum(axis=1)
        return np.sqrt(np.maximum(variance, 0))

    def left_out(self, units: Array) -> tuple[Array, Array]:
        """The mean of each point's true changes by the others alone, and the variance in units."""
        precisions = self._inverse.diagonal()[:, None]
        variances = np.maximum(1 / precisions - self._errors[:, None], 0)
        return self._changes - self.alpha / precisions, variances * (self.amplitudes / units) ** 2

    def surprise(self, changes: Array) -> Array:
        """The squared Mahalanobis length of each column of other changes at the same points."""
        whitened = self._root @ changes
        return np.asarray(np.einsum("ij,ij->j", whitened, whitened))

    def drop_ripples(self) -> None:
        """From now on, predict the trend alone."""
        self.weights = self.weights * (_TERMS != RIPPLE)

    def wanted_stretch(self) -> Array:
        """How the log likelihood grows as z becomes (I + E) z: its gradient in E."""
        return finite(self._kernel.stretch_gradient(self.weights, self._sensitivity()))

    def wanted_lengthening(self) -> float:
        """How the log likelihood grows with the logarithm of the ripples' length."""
        return self._kernel.length_gradient(self.weights, self._sensitivity())

    def _floored(self, weights: Array, sizes: Array) -> Array:
        prior = self._prior
        least = prior.least_weight * _FIRST_WEIGHTS
        least[LINEAR], least[NOISE] = JITTER, 10 * JITTER
        least *= min(1, weights[:SEPARABLE].sum())
        if prior.noise is not None:
            least[NOISE] = max(least[NOISE], min(np.square(prior.noise / sizes).mean(), 1e6))
        least[LINEAR] += prior.least_slope * weights[LINEAR + 1 : RIPPLE].sum()
        floored: Array = np.maximum(weights, least)
        if prior.expects_signal:
            floored[RIPPLE] = max(floored[RIPPLE], floored[NOISE] - floored[:RIPPLE].sum() / CLEAR)
        trend = _FIRST_WEIGHTS[:CUBIC] * prior.trend * floored[RIPPLE]
        floored[:CUBIC] = np.maximum(floored[:CUBIC], trend)
        floored[CUBIC:RIPPLE] = floored[CUBIC:RIPPLE] if prior.higher_terms else _NO_VARIANCE
        return floored

    def _solve(self, y: Array) -> tuple[Array, Array]:
        """Factor the kernel matrix. Return `alpha`, and the variance that each response shows."""
        kernel, weights, n = self._kernel, self.weights, len(y)
        self._errors = weights[NOISE] * kernel.noise
        matrix = (weights @ kernel.terms).reshape(n, n)
        self._constant = 2 * np.sort(matrix.diagonal())[:2].max()
        matrix.flat[:: n + 1] *= 1 + _BOUNDLESS * self._missing
        self._root = inverse_root(matrix + self._constant)
        self._inverse = self._root.T @ self._root
        whitened = finite(self._root @ y)
        variances = np.einsum("ij,ij->j", whitened, whitened) / (n - self._missing.sum() or 1)
        return self._root.T @ whitened, np.maximum(variances, _NO_VARIANCE)

    def _improved(self, alpha: Array, variances: Array, sizes: Array) -> Array:
        """At the likeliest weights, each term explains as much as it is given room to (MacKay)."""
        prior, weights, terms = self._prior, self.weights, self._kernel.terms
        if prior.pooled:
            self._variance, says = float(variances.sum()), np.ones(len(variances))
        else:  # each response has the same say, however much or little it varies
            varying = np.sort(variances[variances > _NO_VARIANCE])
            self._variance = float(varying[len(varying) // 2]) if len(varying) else _NO_VARIANCE
            says = self._variance / variances / max(len(varying), 1)
        self._outer = (alpha * says) @ alpha.T
        explained = np.maximum(weights * (terms @ self._outer.ravel()), 0) + INERTIA
        room = np.maximum(weights * (terms @ self._inverse.ravel()), 0) + INERTIA
        if prior.noise is None:
            room[NOISE] += NOISE_HURDLE
        if prior.scatter is not None and prior.units is not None:
            sizes = sizes / prior.units
            explained[NOISE] += says @ (prior.scatter / sizes / sizes) / weights[NOISE]
            room[NOISE] += prior.repeats
        improved: Array = weights * np.clip(explained / room, 1 / WEIGHT_CHANGE, WEIGHT_CHANGE)
        return improved

    def _sensitivity(self) -> Array:
        """Twice the log likelihood's gradient in the kernel matrix."""
        sensitivity: Array = self._outer / self._variance - self._inverse
        return sensitivity


def _typical(changes: Array) -> Array:
    """The median size in each column, zeros apart. It is 1 if there are only zeros."""
    sizes = np.sort(np.abs(changes), axis=0)
    middle = (len(sizes) + (sizes == 0).sum(axis=0)) // 2
    typical = sizes[np.minimum(middle, len(sizes) - 1), np.arange(sizes.shape[1])]
    return np.where(typical > 0, typical, 1.0)
