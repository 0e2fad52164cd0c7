"""The coordinates in which a trust region is a ball."""

import numpy as np

from ecp.arrays import Array
from ecp.space import Domain

OPTION_GAP = 0.2  # sets how far apart two options are: near shares more of what is learned
ON_BOUND = 1e-13  # a step that ends this near a bound has missed it only by rounding


class Frame:
    """Coordinates z around an origin: the ordered axes, and then an indicator for each option.

    Attributes:
        free: How many of them a step can change: those of the ordered axes.
        basis: Turns a step in those into a move along the ordered axes.
    """

    def __init__(self, domain: Domain, origin: Array, shape: Array | None = None) -> None:
        shape = np.eye(len(domain.ordered)) if shape is None else shape
        self.domain, self.free = domain, len(shape)
        self._origin, self.shape = domain.features(origin), shape
        self.basis: Array = np.asarray(np.linalg.inv(shape))

    def axes(self) -> Array:
        """The space's own axes, along which a response may be separable."""
        axes = np.zeros((self.free, len(self._origin)))
        axes[:, : self.free] = self.basis * np.linalg.norm(self.shape, axis=0)[:, None]
        return axes

    def place(self, points: Array) -> Array:
        """The coordinates of points in the unit cube."""
        z = self.domain.features(points) - self._origin
        if z.shape[-1] == self.free:
            return z @ self.shape.T
        z[..., : self.free] = z[..., : self.free] @ self.shape.T
        z[..., self.free :] *= OPTION_GAP
        return z

    def distance(self, a: Array, b: Array) -> float:
        """Between two points of the unit cube."""
        return float(np.linalg.norm(self.place(a) - self.place(b)))

    def move(self, base: Array, steps: Array) -> Array:
        """The valid points that steps lead to."""
        moves = np.zeros((*steps.shape[:-1], self.domain.dimension))
        moves[..., self.domain.ordered] = steps @ self.basis.T
        ends = base + moves
        ends[ends < ON_BOUND], ends[ends > 1 - ON_BOUND] = 0, 1
        return self.domain.snap(ends)
