"""Predicts many responses at once, with their derivatives and their uncertainty."""

import functools
from collections.abc import Sequence

import numpy as np

from ecp.arrays import Array
from ecp.models.algebra import finite
from ecp.models.kernel import NOISE, Kernel
from ecp.models.process import Prior, Process


class Model:
    """A Gaussian process for each group of responses, all on one sample.

    Args:
        kernel: The terms for the sample.
        responses: A row for each of its points.
        base: What to expect where nothing is known. Changes from it keep their precision.
        groups: The columns that share a process, and its prior. They follow each other.
    """

    def __init__(
        self, kernel: Kernel, responses: Array, base: Array, groups: Sequence[tuple[slice, Prior]]
    ) -> None:
        self._kernel, self._base, changes = kernel, base, responses - base
        self.parts = [
            (columns, Process(kernel, changes[:, columns], prior)) for columns, prior in groups
        ]

    @property
    def log_weights(self) -> Array:
        """A row for each group, for the next fit to go on from."""
        return np.array([process.log_weights for _, process in self.parts])

    @property
    def noise(self) -> Array:
        """The deviation of each response's noise."""
        return self._join([p.noise * p.amplitudes for _, p in self.parts])

    @property
    def fitted(self) -> Array:
        """The sample's responses without their noise."""
        return self._base + self._join([p.fitted for _, p in self.parts])

    def mean(self, z: Array) -> Array:
        """The expected responses at each row."""
        terms = self._kernel.between(z)
        return self._base + self._join([p.covariance(terms) @ p.alpha for _, p in self.parts])

    def predict(self, z: Array, pending: Array | None = None) -> tuple[Array, Array]:
        """The expected responses at each row, and their deviations once `pending` are known."""
        count = 0 if pending is None else len(pending)
        means, posteriors = self.posterior(z if pending is None else np.vstack([pending, z]), count)
        deviations = [
            process.deviation(*posterior)[count:, None] * process.amplitudes
            for (_, process), posterior in zip(self.parts, posteriors, strict=True)
        ]
        return means[count:], self._join(deviations)

    def posterior(self, z: Array, count: int) -> tuple[Array, list[tuple[Array, Array]]]:
        """The expected responses at each row, and each process's `Process.posterior` there."""
        kernel = self._kernel
        terms, diagonal = kernel.between(z), kernel.diagonal(z)
        to_first = kernel.between(z, z[:count]) if count else np.empty((NOISE, len(z), 0))
        changes, posteriors = [], []
        for _, process in self.parts:
            across = process.covariance(terms)
            changes.append(across @ process.alpha)
            posteriors.append(process.posterior(across, diagonal, to_first))
        return self._base + self._join(changes), posteriors

    def left_out(self, units: Array | float = 1.0) -> tuple[Array, Array]:
        """What all other points say of each one's responses: means, and variances in `units`."""
        each = np.broadcast_to(units, self._base.shape)
        means, variances = zip(*(p.left_out(each[own]) for own, p in self.parts), strict=True)
        return self._base + self._join(means), self._join(variances)

    def jacobian(self, z: Array) -> Array:
        """The gradient of each response at one point, as a column."""
        terms = self._kernel.gradients(z)
        flat = terms.reshape(NOISE, -1)
        parts = [(p.weights[:NOISE] @ flat).reshape(-1, len(z)).T @ p.alpha for _, p in self.parts]
        return finite(self._join(parts))

    def hessian(self, z: Array, weights: Array) -> Array:
        """The Hessian of a weighted sum of the responses at one point."""
        parts = [np.outer(p.weights, p.alpha @ weights[columns]) for columns, p in self.parts]
        coefficients = functools.reduce(np.add, parts)
        return finite(self._kernel.hessian(z, coefficients))

    def wanted_stretch(self) -> Array:
        """How the log likelihood grows as z becomes (I + E) z: its gradient in E."""
        stretch: Array = np.mean([process.wanted_stretch() for _, process in self.parts], axis=0)
        return stretch

    def wanted_lengthening(self) -> float:
        """How it grows with the logarithm of the ripples' length."""
        return sum(process.wanted_lengthening() for _, process in self.parts)

    @staticmethod
    def _join(parts: Sequence[Array]) -> Array:
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)
