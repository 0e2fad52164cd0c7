"""The axes of the unit cube: which are discrete, and which exist only under a condition."""

from collections.abc import Mapping

import numpy as np

from ecp.arrays import Array, Mask
from ecp.space.conditions import Needs
from ecp.space.dimensions import Discrete


class Axes:
    """The part of a `Domain` that knows nothing of distances or linear limits."""

    def __init__(self, dimension: int, discrete: Mapping[int, Discrete], needs: Needs) -> None:
        self.dimension, self.discrete, self.needs = dimension, dict(discrete), needs
        self.resting = self.round(np.full(dimension, 0.5))

    def round(self, points: Array) -> Array:
        """Move each discrete coordinate to the position of the value that it stands for."""
        if self.discrete:
            points = points.copy()
            for axis, kind in self.discrete.items():
                points[..., axis] = kind.position(kind.level(points[..., axis]))
        return points

    def present(self, points: Array) -> Mask:
        """Which axes exist at each point, in the shape of `points`."""
        present = np.ones(points.shape, dtype=bool)
        for axis in self.needs:
            present[..., axis] = self.has(points, axis)
        return present

    def has(self, points: Array, axis: int) -> Mask:
        """Whether one axis exists at each point."""
        return self.meets(points, self.needs.get(axis, {}))

    def meets(self, points: Array, need: Mapping[int, frozenset[int]]) -> Mask:
        """Whether each point has one of the levels that are needed, on each of those axes."""
        met = np.ones(points.shape[:-1], dtype=bool)
        for axis, levels in need.items():
            met &= (self.discrete[axis].level(points[..., axis, None]) == list(levels)).any(axis=-1)
        return met
