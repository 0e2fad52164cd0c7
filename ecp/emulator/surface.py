"""One quantity over the whole space, with a close-up where the trials crowd around the best.

One kernel cannot give both the lie of the land and the last digits of an optimum.
"""

from collections.abc import Callable, Sequence

import attrs
import numpy as np

from ecp.arrays import Array, Indices
from ecp.models.algebra import lengths
from ecp.models.regression import Noise, Regression

ACCURATE = 1e-6  # of the nearest sites' variance: a fit that misses less needs no close-up
BETTER = 2.0  # a close-up must miss so many times less than the wider fit, to be taken
COVERED, REACH = (
    0.8,
    0.08,
)  # it speaks as far as this share of its sites lie, but no further than so
FOLD_PERIOD = 5  # a rival lacks one site in so many

_ROUNDING = 1e-14


@attrs.frozen(eq=False)
class Data:
    """A quantity at some sites, of which the first is the centre."""

    offsets: Array
    values: Array
    noise: Noise | None

    def __getitem__(self, key: tuple[Indices | slice, slice]) -> "Data":
        return Data(self.offsets[key[0]], self.values[key], self.noise and self.noise[key])

    def reduced(self) -> "Data":
        """The same vectors in a basis of their own span, which keeps every sum of squares.

        It works on their changes from the first, each scaled to length 1, so that small ones keep
        their digits. To spare the memory, it overwrites its own values.
        """
        rows, noise = self.values, self.noise
        rows[1:] -= rows[0].copy()
        sizes = np.array([np.linalg.norm(row) or 1.0 for row in rows])[:, None]
        rows /= sizes
        spreads, directions = np.linalg.eigh(rows @ rows.T)
        kept = spreads >= _ROUNDING * spreads[-1]
        values = sizes * directions[:, kept] * np.sqrt(spreads[kept])
        values[1:] += values[0]

        def shared(deviations: Array) -> Array:
            """The span holds all of the noise, in fewer entries."""
            return np.outer(lengths(deviations), np.full(kept.sum(), kept.sum() ** -0.5))

        if noise is not None:
            scatter = None if noise.scatter is None else shared(noise.scatter)
            noise = Noise(shared(noise.deviations), scatter, noise.repeats)
        return Data(self.offsets, values, noise)


@attrs.frozen(eq=False)
class _Fit:
    """A regression whose coordinates are offsets from the centre, over `width`."""

    regression: Regression
    width: float

    @classmethod
    def of(cls, data: Data, width: float, pooled: bool) -> "_Fit":
        regression = Regression(data.offsets / width, data.values, data.noise, pooled=pooled)
        return cls(regression, width)

    def without(self, fold: int) -> "_Fit":
        kept = np.arange(len(self.regression.y)) % FOLD_PERIOD != fold
        return _Fit(self.regression.keeping(kept), self.width)


@attrs.frozen(eq=False)
class Surface:
    """Its points are given as offsets from the centre.

    Attributes:
        reach: The distance from the centre at which the close-up has given way to the whole.
        missed: The share of the nearest sites' variance that it misses, each left out in turn.
    """

    whole: _Fit
    close: _Fit | None
    reach: float
    missed: float

    @classmethod
    def fit(cls, data: Data, whole: Indices, close: Sequence[Indices], pooled: bool) -> "Surface":
        """To these rows of the data."""
        wide, count = _Fit.of(data[whole, :], 1.0, pooled), 2 * data.offsets.shape[1] + 2
        nearest = close[0][:count] if close else whole
        guesses = wide.regression.mean(data.offsets[nearest])
        shared = np.nonzero(nearest[:, None] == whole)
        guesses[shared[0]] = wide.regression.left_out()[shared[1]]
        best = cls(wide, None, 0.0, error_share(guesses, data.values[nearest]))
        for rows in close:
            if best.missed < ACCURATE:
                break
            distances = np.linalg.norm(data.offsets[rows], axis=1)
            fit = _Fit.of(data[rows, :], min(2 * distances.max(), 1.0), pooled)
            missed = error_share(fit.regression.left_out()[:count], fit.regression.y[:count])
            if BETTER * missed < best.missed:
                best = cls(wide, fit, min(float(np.quantile(distances, COVERED)), REACH), missed)
        return best

    @property
    def width(self) -> float:
        """That of its narrowest fit."""
        return (self.close or self.whole).width

    @property
    def learns_noise(self) -> bool:
        return self.whole.regression.learns_noise

    def left_out(self) -> Array:
        """What the other sites of the whole space say of each one's values, and those values."""
        return np.array([self.whole.regression.left_out(), self.whole.regression.y])

    def patterns(self, count: int) -> Array:
        return self.whole.regression.patterns(count)

    def replays(self, offsets: Array, count: int, seed: int) -> Array:
        return self.whole.regression.replays(offsets, count, seed)

    def without(self, fold: int) -> "Surface":
        """The same from fewer sites. It keeps the centre, if `fold` is above 0."""
        close = self.close and self.close.without(fold)
        return attrs.evolve(self, whole=self.whole.without(fold), close=close)

    def mean(self, offsets: Array) -> Array:
        return self._blend(offsets, lambda fit, z: fit.regression.mean(z))

    def predict(self, offsets: Array, origin: Array | None = None) -> tuple[Array, Array]:
        """The expected values and their standard errors, or those of the change from `origin`."""

        def both(fit: _Fit, z: Array) -> Array:
            base = None if origin is None else origin / fit.width
            return np.hstack(fit.regression.predict(z, base))

        means, errors = np.hsplit(self._blend(offsets, both), 2)
        return means, errors

    def _blend(self, offsets: Array, ask: Callable[[_Fit, Array], Array]) -> Array:
        if self.close is None:
            return ask(self.whole, offsets)
        outward = np.clip(2 * np.linalg.norm(offsets, axis=1) / self.reach - 1, 0, 1)[:, None]
        shares = outward**3 * (10 - 15 * outward + 6 * outward**2)  # with no jump in curvature
        if not shares.any():
            return ask(self.close, offsets / self.close.width)
        found, near = ask(self.whole, offsets), shares[:, 0] < 1
        if near.any():
            own = ask(self.close, offsets[near] / self.close.width)
            found[near] = own + shares[near] * (found[near] - own)
        return found


def error_share(guesses: Array, true: Array) -> float:
    """The guesses' squared error, as a share of the variance."""
    size = np.abs(true).max() or 1.0
    error, variance = np.square((guesses - true) / size).mean(), (true / size).var(axis=0).mean()
    return float(np.nan_to_num(error / variance, nan=np.inf)) if error else 0.0
