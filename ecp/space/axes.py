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
        self.fixed: dict[int, float] = {}
        self._required: dict[int, list[int]] = {}  # the levels with which the fixed axes exist
        self.resting = self.round(np.full(dimension, 0.5))

    def round(self, points: Array) -> Array:
        """Move each discrete coordinate to the position of the value that it stands for.

        A fixed one goes to its own, and the axes that it depends on to values that let it exist.
        """
        if self.discrete or self.fixed:
            points = points.copy()
            for axis, kind in self.discrete.items():
                points[..., axis] = kind.position(kind.level(points[..., axis]))
            for axis, position in self.fixed.items():
                points[..., axis] = position
            for axis, levels in self._required.items():
                kind = self.discrete[axis]
                level = kind.level(points[..., axis]).astype(np.intp)
                instead = np.take(levels, level, mode="wrap")
                points[..., axis] = kind.position(np.where(np.isin(level, levels), level, instead))
        return points

    def _fix(self, fixed: Mapping[int, float]) -> None:
        required: dict[int, frozenset[int]] = {}
        for axis in fixed:
            for parent, levels in self.needs.get(axis, {}).items():
                required[parent] = required.get(parent, levels) & levels
        self.fixed = dict(fixed)
        self._required = {axis: sorted(levels) for axis, levels in required.items()}
        self.resting = self.round(self.resting)

    def present(self, points: Array) -> Mask:
        """Which axes exist at each point, in the shape of `points`."""
        present = np.ones(points.shape, dtype=bool)
        for axis in self.needs:
            present[..., axis] = self.has(points, axis)
        return present

    def rest(self, points: Array) -> Array:
        """The points, with their absent axes at rest."""
        return np.where(self.present(points), points, self.resting) if self.needs else points

    def has(self, points: Array, axis: int) -> Mask:
        """Whether one axis exists at each point."""
        return self.meets(points, self.needs.get(axis, {}))

    def meets(self, points: Array, need: Mapping[int, frozenset[int]]) -> Mask:
        """Whether each point has one of the levels that are needed, on each of those axes."""
        met = np.ones(points.shape[:-1], dtype=bool)
        for axis, levels in need.items():
            met &= (self.discrete[axis].level(points[..., axis, None]) == list(levels)).any(axis=-1)
        return met
