"""A Gaussian process that is fitted to be believed, where the search's are fitted to be quick.

Its kernel adds up a plane, a quadratic, a parabola along each axis, and a smooth and a rough Matérn
term. Marginal likelihood sets their weights, a length for each axis, and the values' scale. Its
errors are then made to fit those that it makes on points that are left out.
"""

import copy
import math
from typing import NamedTuple

import attrs
import numpy as np

from ecp.arrays import Array, Indices, Mask, fingerprints
from ecp.models.algebra import (
    finite,
    inverse_root,
    root_mean_square,
    squared_distances,
    squared_norms,
)
from ecp.models.scales import Scale

LENGTH = 0.7  # the prior's length over √d: long trusts a trend, short expects surprises
LENGTH_DOUBT = 1.0  # its deviation in logs: more finds idle axes sooner, and overfits
LENGTH_STEP = 0.35  # the first change of a log length: quick against steady
ROUNDS = 18  # of learning: a better fit against time
RESCALING = (2, 6, 11)  # the rounds in which the values' scale is chosen anew
LEARNED_FROM = 130  # the most points that set the weights and the lengths: detail against time
LEARNED_COLUMNS = 500  # and about the most columns, if they have one unit
ROUGH = 3.0  # how many times shorter the rough term's lengths are
INERTIA = 0.2  # degrees of freedom that speak for a weight as it is: steady against quick
WEIGHT_CHANGE = 30.0  # the most that one round multiplies or divides a weight by
JITTER = 1e-13  # of the kernel's diagonal: safety against precision
SIMILAR = 1.0  # left-out points speak for an error that is within about so many logs of theirs
FAITH = 2.0  # how many points' worth speak for the errors as the kernel has them
CAUTION = 1.5  # widens the errors, since a search's trials vouch best for each other
NOISY_CAUTION = 1.25  # the same under noise, whose share of an error is known better
FIRST_NUGGET = 1e-3  # the variance of what is rough beyond any length, beside noise that is learned
NUGGET_HURDLE = 1.0  # degrees of freedom that speak against it under noise, lest luck pass for it
WILD = 5.0  # deviations by which a noisy value must miss, to be set aside
NEIGHBOURS = 16  # whose misses show how loud the noise is at a point
EVEN = 14.0  # and how many points' worth speak for its being the same everywhere

_FIRST_WEIGHTS = np.array([1.0, 1.0, 1.0, 0.3, 1e-3, 1e-5])  # of `_terms`, and the nugget
_LEVEL = 4.0  # the variance of the constant term, beside values of variance 1
_CHUNK = 200_000  # entries of a kernel matrix that are worked on at once


@attrs.frozen(eq=False)
class Noise:
    """What is known of the noise in each row of some values. No square is kept: it could overflow.

    Attributes:
        deviations: A column for each of the values'. With `scatter`, only up to a factor.
        scatter: If the factor is to be learned: the root sum of squares among each row's repeats.
        repeats: Each row's degrees of freedom in `scatter`.
    """

    deviations: Array
    scatter: Array | None = None
    repeats: Array | None = None

    @property
    def is_learned(self) -> bool:
        return self.scatter is not None

    def __getitem__(self, key: tuple[Mask | Indices | slice, slice]) -> "Noise":
        if self.scatter is None or self.repeats is None:
            return Noise(self.deviations[key])
        return Noise(self.deviations[key], self.scatter[key], self.repeats[key[0]])


class _Inputs(NamedTuple):
    """Points as the terms see them: over their lengths, and by the axes' shares, also squared."""

    near: Array
    trend: Array
    squares: Array
    shares: Array


class Regression:
    """Of the columns of `y`, which share one kernel, at the rows of `z`.

    Args:
        z: Coordinates in which the place of most interest is 0, and a width of 1 is all there is.
            The first rows should stand for the rest, since they alone may be learned from.
        noise: `None` if the values are exact.
        pooled: Whether the columns have one unit, so that those which vary little count little.

    Attributes:
        y, noise: As they were given.
    """

    def __init__(self, z: Array, y: Array, noise: Noise | None, *, pooled: bool) -> None:
        some = slice(None, None, 1 + pooled * y.shape[1] // LEARNED_COLUMNS)
        self._scale = Scale.plain(y[:, some], pooled=pooled)
        self._usual = -math.log(LENGTH * math.sqrt(z.shape[1]))
        self._log_rates: Array = np.full(z.shape[1], self._usual)
        self._weights, self._loudness = _FIRST_WEIGHTS.copy(), 0.0
        self._take(z, y[:, some], noise and noise[:, some], np.arange(len(z)) < LEARNED_FROM)
        self._learn(pooled)
        if self.y.shape != y.shape:
            self._scale = Scale.plain(y, pooled=True) if some.step > 1 else self._scale
            self._take(z, y, noise, np.ones(len(z), dtype=bool))
            self._factor()
            if self._reweigh():
                self._factor()
        self._check()

    def mean(self, z: Array) -> Array:
        """The expected values at each row."""
        means = [self._across(self._inputs(part)) @ self._alpha for part in self._chunks(z)]
        return self._scale.back(np.concatenate(means))

    def predict(self, z: Array, origin: Array | None = None) -> tuple[Array, Array]:
        """The expected values and their standard errors, or those of the change from `origin`."""
        found = [self._posterior(part, origin) for part in self._chunks(z)]
        means, variances = (np.concatenate(parts) for parts in zip(*found, strict=True))
        return self._scale.back(means), self._scale.errors(means, self._errors(variances))

    def replays(self, z: Array, count: int, seed: int) -> Array:
        """What it would expect at each row, were its fit the truth and the noise drawn anew."""
        draws = np.random.default_rng(seed).standard_normal((count // 2, *self._alpha.shape))
        noise = np.sqrt(self._blur)[:, None] * self._sizes * np.concatenate([draws, -draws])
        targets = self._targets - self._blur[:, None] * self._alpha + noise
        across = self._across(self._inputs(z)) + self._nuggets(z)
        return self._scale.back(across @ self._root.T @ (self._root @ targets))

    def left_out(self) -> Array:
        """What all other points say of each one's values."""
        return self._scale.back(self._targets - self._alpha / self._precisions[:, None])

    def patterns(self, count: int) -> Array:
        """Draws of how the columns err together, in standard errors."""
        mixes = np.random.default_rng(0).standard_normal((count, len(self._z)))
        draws = mixes @ (self._root @ self._targets)
        return np.asarray(draws / (np.sqrt(np.square(draws).mean(axis=0)) + 1e-300))

    def keeping(self, rows: Mask) -> "Regression":
        """With all that it has learned of the kernel, from only some of the points."""
        other = copy.copy(self)
        other._take(self._z, self.y, self.noise, rows)
        other._unevenness = self._unevenness[rows]
        other._factor()
        other._check()
        return other

    def _take(self, z: Array, y: Array, noise: Noise | None, rows: Mask) -> None:
        self._z, self.y, self.noise = z[rows], y[rows], noise and noise[rows, :]
        self._unevenness: Array = np.ones(len(self._z))
        self._rescale(self._scale)

    def _rescale(self, scale: Scale) -> None:
        self._scale, self._targets = scale, scale.forward(self.y)
        self._variances = self._variances_on(scale)

    def _variances_on(self, scale: Scale) -> Array:
        """Of each row's noise, but for its loudness and its unevenness."""
        if self.noise is None:
            return np.zeros(len(self.y))
        return np.asarray(np.square(self.noise.deviations * scale.slopes(self.y)).mean(axis=1))

    @property
    def learns_noise(self) -> bool:
        return self.noise is not None and self.noise.is_learned

    def _learn(self, pooled: bool) -> None:
        """The weights go by MacKay's rule, and the lengths by the sign of their slope (Rprop)."""
        steps, last = np.full(self._z.shape[1], LENGTH_STEP), 0 * self._log_rates
        self._loudness = 0.02 if self.learns_noise else 1.0
        if self.learns_noise:  # only repeats can tell noise from a rough truth
            self._weights[-1] = FIRST_NUGGET * self._repeats()[1].any()
        for turn in range(ROUNDS):
            self._factor()
            if turn in RESCALING and not pooled:
                self._choose_scale()
            if turn in RESCALING[1:] and self._reweigh():
                self._factor()
            slopes = self._improve() - (self._log_rates - self._usual) / LENGTH_DOUBT**2
            steps, last = np.where(slopes * last < 0, steps / 2, steps), slopes
            self._log_rates = finite(self._log_rates + steps * np.sign(slopes))
        self._factor()

    def _factor(self) -> None:
        self._sample = self._inputs(self._z)
        self._parts, self._slopes = _terms(self._sample, self._sample, slopes=True)
        matrix = np.tensordot(self._weights[:-1], self._parts, 1) + _LEVEL
        self._blur = self._loudness * self._unevenness * self._variances
        diagonal = matrix.diagonal() * (1 + JITTER * len(matrix)) + self._weights[-1]
        np.fill_diagonal(matrix, diagonal + self._blur)
        self._root = inverse_root(matrix)
        self._alpha: Array = finite(self._root.T @ (self._root @ self._targets))
        self._precisions = squared_norms(self._root.T)

    def _improve(self) -> Array:
        """Improve the weights, and return the log likelihood's gradient in the log rates."""
        outer = self._alpha @ self._alpha.T / self._alpha.shape[1]
        inverse, flat = self._root.T @ self._root, self._parts.reshape(len(self._parts), -1)
        explained, room = (
            self._weights * np.append(flat @ matrix.ravel(), matrix.trace())
            for matrix in (outer, inverse)
        )
        gradient = _rate_gradient(self._sample, self._weights, self._slopes, outer - inverse)
        room[-1] += NUGGET_HURDLE * (self.noise is not None)
        self._weights = self._weights * _mackay(explained, room)
        if self.learns_noise:
            scatter, repeats = self._repeats()
            shown = self._blur @ outer.diagonal() + scatter.sum()
            self._loudness *= float(_mackay(shown, self._blur @ inverse.diagonal() + repeats.sum()))
        return gradient

    def _repeats(self) -> tuple[Array, Array]:
        """Each row's scatter, in variances of its noise, and its degrees of freedom."""
        noise = self.noise
        if noise is None or noise.scatter is None or noise.repeats is None:
            return np.zeros(len(self.y)), np.zeros(len(self.y))
        scatter = np.square(noise.scatter / noise.deviations).mean(axis=1) / (noise.repeats + 1)
        return scatter / (self._loudness * self._unevenness), noise.repeats

    def _choose_scale(self) -> None:
        """The one on which the values are likeliest, with the kernel's size fitted to each."""
        deviation = None
        if self.noise is not None:
            deviation = math.sqrt(self._loudness) * _middle(self.noise.deviations)
        signal = np.tensordot(self._weights[:-1], self._parts, 1)
        best, count = (-math.inf, self._scale, 1.0), len(self.y)
        for scale in Scale.candidates(self.y, deviation):
            targets, root, size = scale.forward(self.y), self._root, 1.0
            if self.noise is not None:  # the noise changes with the scale
                blur = self._loudness * self._unevenness * self._variances_on(scale)
                floor = JITTER * count * (signal.diagonal() + _LEVEL) + self._weights[-1]
                root = inverse_root(signal + _LEVEL + np.diag(blur + floor))
            surprise = float(np.square(root @ targets).mean()) + 1e-300
            fit = np.log(root.diagonal()).sum() - count * math.log(surprise) / 2
            score = fit + np.log(scale.slopes(self.y)).mean(axis=1).sum() - scale.hurdle
            if score > best[0]:
                best = score, scale, surprise if self.noise is None else size
        self._rescale(best[1])
        self._weights = self._weights * np.clip(best[2], 1 / WEIGHT_CHANGE, WEIGHT_CHANGE)
        self._factor()

    def _reweigh(self) -> bool:
        """Let noise that is learned differ from place to place, and set wild values aside."""
        if not self.learns_noise or len(self._z) < 5:
            return False
        scatter, repeats = self._repeats()
        squares = np.square(self._alpha).mean(axis=1) / self._precisions
        usual = max(float(np.quantile(squares, 0.8, method="lower")) / 1.64, 1e-300)
        _, kinds, ties = np.unique(self.y[:, 0], return_inverse=True, return_counts=True)
        alone = (repeats == 0) & (ties[kinds] < 2)  # a rare "yes" among many "no" is no blunder
        aside = self._unevenness > 1e3
        misses = squares * np.where(aside, self._unevenness, 1)
        wild = alone & (misses > WILD**2 * usual)
        shares = self._blur * self._precisions * ~wild  # of a miss, that is the noise's doing
        known = np.where(aside, 1, self._unevenness)
        shown, room = (shares * np.minimum(misses, WILD**2) + scatter) * known, shares + repeats
        nearest = np.argsort(squared_distances(self._z, self._z), axis=1)[:, :NEIGHBOURS]
        level = max(shown.sum() / max(room.sum(), 1e-300), 1e-300)
        local = (shown[nearest].sum(axis=1) / level + EVEN) / (room[nearest].sum(axis=1) + EVEN)
        self._unevenness = np.where(wild, 1e4 * np.maximum(misses, 1), np.minimum(local, 1e2))
        return True

    def _check(self) -> None:
        """Compare the errors that it claims for left-out points with those that it makes."""
        misses = np.square(self._alpha) / self._precisions[:, None]
        sizes = misses.mean(axis=0)
        self._sizes = np.sqrt(sizes / (sizes.mean() or 1.0))
        self._misses = misses.mean(axis=1)
        doubts = np.maximum(1 / self._precisions - self._blur, JITTER)
        self._says = np.minimum(doubts * self._precisions, 1)  # a miss by noise says nothing
        self._claims = np.log(doubts) / 2
        del self._parts, self._slopes

    def _errors(self, variances: Array) -> Array:
        claims = np.log(np.maximum(variances, 1e-300)) / 2
        known = np.linspace(self._claims.min(), self._claims.max(), 24)
        likeness = self._says * np.exp(-np.square((known[:, None] - self._claims) / SIMILAR) / 2)
        factors = np.sqrt((likeness @ self._misses + FAITH) / (likeness.sum(axis=1) + FAITH))
        caution = CAUTION if self.noise is None else NOISY_CAUTION
        factor = caution * np.interp(claims, known, np.maximum(factors, 1))
        return np.outer(np.exp(claims) * factor, self._sizes)

    def _posterior(self, z: Array, origin: Array | None) -> tuple[Array, Array]:
        inputs = self._inputs(z)
        across, prior = self._across(inputs), self._weights[:-1] @ _diagonal(inputs) + _LEVEL
        nugget, floor = self._weights[-1], JITTER * _LEVEL * (origin is None)
        if origin is None:
            across += self._nuggets(z)
        means = across @ self._alpha
        if origin is not None:
            base = self._inputs(origin[None])
            shared = self._weights[:-1] @ _terms(inputs, base)[0][:, :, 0] + _LEVEL
            prior = prior + self._weights[:-1] @ _diagonal(base) + _LEVEL - 2 * shared
            across = across - self._across(base)
        return means, np.maximum(prior + nugget - squared_norms(across @ self._root.T), floor)

    def _across(self, inputs: _Inputs) -> Array:
        return np.tensordot(self._weights[:-1], _terms(inputs, self._sample)[0], 1) + _LEVEL

    def _nuggets(self, z: Array) -> Array:
        """What no other point shares with a point of the sample. `mean` is smooth without it."""
        return np.asarray(self._weights[-1] * (fingerprints(z)[:, None] == fingerprints(self._z)))

    def _chunks(self, z: Array) -> list[Array]:
        return np.array_split(z, 1 + len(z) * len(self._z) // _CHUNK)

    def _inputs(self, z: Array) -> _Inputs:
        rates = np.exp(self._log_rates)
        shares = rates / np.linalg.norm(rates)
        return _Inputs(z * rates, 2 * z * shares, 4 * z * z * shares, shares)


def _terms(a: _Inputs, b: _Inputs, *, slopes: bool = False) -> tuple[Array, Array]:
    """Each term between two sets of points, and for `_rate_gradient`, its slope."""
    terms = np.empty((5, len(a.near), len(b.near)))
    dots = np.matmul(a.trend, b.trend.T, out=terms[0])
    np.square(dots, out=terms[1])
    np.matmul(a.squares, b.squares.T, out=terms[2])
    reach = np.sqrt(5 * squared_distances(a.near, b.near))
    smooth, rough = np.exp(-reach), np.exp(-ROUGH * reach)
    np.multiply(1 + reach * (1 + reach / 3), smooth, out=terms[3])  # Matérn 5/2
    np.multiply(1 + ROUGH * reach, rough, out=terms[4])  # Matérn 3/2
    if not slopes:
        return terms, terms[:0]
    return terms, np.array([dots, 5 / 3 * (1 + reach) * smooth, 5 * ROUGH**2 * rough])


def _diagonal(inputs: _Inputs) -> Array:
    dots = squared_norms(inputs.trend)
    return np.array([dots, dots**2, squared_norms(inputs.squares), 1 + 0 * dots, 1 + 0 * dots])


def _rate_gradient(sample: _Inputs, weights: Array, slopes: Array, sensitivity: Array) -> Array:
    """Of ½ Σ sensitivity · kernel, in the logarithm of one over each axis's length."""
    near, trend, squares, shares = sample
    pairs = sensitivity * (weights[3] * slopes[1] + weights[4] * slopes[2])
    own = (near * (pairs @ near)).sum(axis=0) - pairs.sum(axis=1) @ near**2
    powers = sensitivity * (weights[0] + 2 * weights[1] * slopes[0])
    curves = (squares * (sensitivity @ squares)).sum(axis=0)
    shared = (trend * (powers @ trend)).sum(axis=0) + weights[2] * curves
    return np.asarray(own + shared - shares**2 * shared.sum())


def _middle(deviations: Array) -> Array:
    """The root of each column's median variance."""
    count = len(deviations)
    return root_mean_square(np.sort(deviations, axis=0)[[(count - 1) // 2, count // 2]].T)


def _mackay(explained: Array, room: Array) -> Array:
    """At the likeliest weights, each term explains as much as it is given room to."""
    ratios = (np.maximum(explained, 0) + INERTIA) / (np.maximum(room, 0) + INERTIA)
    return np.asarray(np.clip(ratios, 1 / WEIGHT_CHANGE, WEIGHT_CHANGE))
