"""A model of responses that are easier to predict on a logarithmic scale.

A stress goes with one over an area, and a population grows exponentially. Their logarithms are
nearly linear over a far longer step.
"""

from collections.abc import Sequence

import numpy as np

from ecp.arrays import Array, Indices
from ecp.models.algebra import squared_norms
from ecp.models.kernel import Kernel
from ecp.models.model import Model
from ecp.models.process import Prior, Process

SHIFTS = np.array([0.1, 0.5, 2])  # how far past the sample a logarithm starts, in median gaps
HURDLE = 2.0  # by how much its log likelihood must beat that of none
SPARE = 4  # points beyond those of a plane that say nothing of the scale: any fits them
JUDGED = 32  # of responses with one unit, those that vary most choose for all: sure against quick
_STEEPEST = 30.0  # in logs, so that a wild prediction cannot overflow


class WarpedModel(Model):
    """It fits ln(1 + rate · change) / rate, and answers in the responses' own units.

    Args:
        choices: For each response, which of the rates to take. 0 is the plain scale.
    """

    def __init__(
        self,
        kernel: Kernel,
        responses: Array,
        base: Array,
        groups: Sequence[tuple[slice, Prior]],
        choices: Indices,
    ) -> None:
        self._origin, self._changes, self._groups = base, responses - base, groups
        self._warped, self._rates, changes = np.flatnonzero(choices), np.zeros(0), self._changes
        self._latest = np.zeros(0), np.zeros(0), np.zeros(0)
        if len(warped := self._warped):
            rates = _rates(changes[:, warped])[choices[warped], np.arange(len(warped))]
            warped, rates, changes = warped[rates != 0], rates[rates != 0], changes.copy()
            changes[:, warped] = np.log1p(rates * changes[:, warped]) / rates
            self._warped, self._rates = warped, rates
        super().__init__(kernel, changes, 0 * base, groups)

    @property
    def fitted(self) -> Array:
        return self._back(super().fitted)

    def mean(self, z: Array) -> Array:
        return self._back(super().mean(z))

    def predict(self, z: Array, pending: Array | None = None) -> tuple[Array, Array]:
        means, deviations = super().predict(z, pending)
        deviations[:, self._warped] *= self._slopes(means)
        return self._back(means), deviations

    def jacobian(self, z: Array) -> Array:
        if not len(self._warped):
            return super().jacobian(z)
        gradients, slopes = self._derivatives(z)
        return gradients * slopes

    def hessian(self, z: Array, weights: Array) -> Array:
        if not len(self._warped):
            return super().hessian(z, weights)
        gradients, slopes = self._derivatives(z)
        gradients, weights = gradients[:, self._warped], weights * slopes
        bend = (gradients * weights[self._warped] * self._rates) @ gradients.T
        return np.asarray(super().hessian(z, weights) + bend)

    def likeliest(self) -> Indices:
        """The choices that would have suited this sample best."""
        sample = self._kernel.sample
        planes = np.linalg.qr(np.column_stack([np.ones(len(sample)), sample]))[0]
        found = [
            _likeliest(process, self._changes[:, columns], planes, pooled=prior.pooled)
            for (columns, process), (_, prior) in zip(self.parts, self._groups, strict=True)
        ]
        return np.concatenate(found)

    def _derivatives(self, z: Array) -> tuple[Array, Array]:
        """The fit's gradients, and the slopes of the way back. A solver asks twice at a point."""
        if not np.array_equal(z, self._latest[0]):
            slopes = np.ones(len(self._origin))
            slopes[self._warped] = self._slopes(super().mean(z[None])[0])
            self._latest = z.copy(), super().jacobian(z), slopes
        return self._latest[1:]

    def _slopes(self, fitted: Array) -> Array:
        return np.exp(np.minimum(self._rates * fitted[..., self._warped], _STEEPEST))

    def _back(self, fitted: Array) -> Array:
        if len(self._warped):
            logs = np.minimum(self._rates * fitted[..., self._warped], _STEEPEST)
            fitted[..., self._warped] = np.expm1(logs) / self._rates
        return self._origin + fitted


def _rates(changes: Array) -> Array:
    """A row for each choice: none, those that tame high values, and those that tame low ones."""
    least, median, most = np.sort(changes, axis=0)[[0, len(changes) // 2, -1]]
    below = np.minimum(least, 0) - np.outer(SHIFTS, median - least)
    above = np.maximum(most, 0) + np.outer(SHIFTS, most - median)
    with np.errstate(divide="ignore", over="ignore"):
        rates = np.vstack([0 * least, -1 / below, -1 / above])
    return np.where((least < median) & (median < most) & np.isfinite(rates).all(axis=0), rates, 0)


def _likeliest(process: Process, changes: Array, planes: Array, *, pooled: bool) -> Indices:
    """A logarithm must suit both the process and a plane better than the plain scale does.

    Until a process has learned that a response is nearly linear, it favours any scale that evens
    out the sample's values.

    Args:
        planes: An orthonormal basis of the values that planes take at the sample's points.
    """
    (count, width), spare = changes.shape, len(changes) - planes.shape[1] - SPARE
    if spare <= 0:
        return np.zeros(width, dtype=np.intp)
    if pooled and width > JUDGED:
        changes = changes[:, np.argsort(np.ptp(changes, axis=0))[-JUDGED:]]
    rates, changes = _rates(changes), np.nan_to_num(changes)[:, None]
    logs = np.log1p(rates * changes)
    warped = np.where(rates == 0, changes, logs / np.where(rates == 0, 1, rates)).reshape(count, -1)
    off_plane = squared_norms((warped - planes @ (planes.T @ warped)).T)
    surprises = np.reshape([process.surprise(warped), off_plane], (2, *rates.shape)) + 1e-300
    gains = -logs.mean(axis=0) - np.log(surprises / surprises[:, :1]) / 2
    if pooled:
        gains = gains @ (surprises[0, 0, :, None] / surprises[0, 0].sum())
    scores = spare * gains.min(axis=0)
    scores[0] = HURDLE
    return np.broadcast_to(np.where(scores < np.inf, scores, -np.inf).argmax(axis=0), width)
