"""A space as the search sees it: a unit cube, and a way to measure distance in it."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ecp.arrays import Array
from ecp.space.dimensions import Choice, Integer

MAX_DIMENSION = 100_000


def check_dimension(dimension: int) -> None:
    """Refuse a space that is empty, or past the stated limit."""
    if dimension == 0:
        raise ValueError("The space is empty. Give at least one dimension, such as [(0, 1)].")
    if dimension > MAX_DIMENSION:
        raise ValueError(
            f"The space has {dimension:,} dimensions, counting each value of a Choice as one. "
            f"The limit is {MAX_DIMENSION:,}: search over fewer."
        )


class Domain:
    """The unit cube of a space's free dimensions. Fixed dimensions are left out.

    Attributes:
        dimension: The number of axes, d.
        discrete: The `Integer` or `Choice` of each axis that has one.
        unordered: The axes that are a `Choice`.
        ordered: All other axes.
        widths: The length of each feature, in the units of distance.
        diameter: The length of the cube's diagonal, in the units of distance.
        size: How many points there are: infinite if any axis is real.
    """

    def __init__(self, widths: Array, discrete: Mapping[int, Integer | Choice] | None = None):
        self.dimension = len(widths)
        self.discrete = dict(discrete or {})
        self.unordered = [axis for axis, kind in self.discrete.items() if isinstance(kind, Choice)]
        self.ordered = np.delete(np.arange(self.dimension), self.unordered)
        options = sum(self.discrete[axis].count for axis in self.unordered)
        # Two options differ in two indicator features, and should be 1 apart.
        self.widths = np.concatenate([widths[self.ordered], np.full(options, math.sqrt(0.5))])
        self.diameter = math.hypot(*widths.tolist())
        self.size: float = math.inf
        if len(self.discrete) == self.dimension:
            self.size = math.prod(kind.count for kind in self.discrete.values())

    def snap(self, points: Array) -> Array:
        """Move each discrete coordinate to the position of the value that it stands for."""
        if self.discrete:
            points = points.copy()
            for axis, kind in self.discrete.items():
                points[..., axis] = kind.position(kind.level(points[..., axis]))
        return points

    def features(self, points: Array, dtype: type[np.floating[Any]] = np.float64) -> Array:
        """Coordinates from −½ to ½: one for each ordered axis, then one for each option.

        Distance is Euclidean in `features(points) * widths`.
        """
        if self.unordered:
            columns = [points[..., self.ordered]]
            for axis in self.unordered:
                kind = self.discrete[axis]
                columns.append(kind.level(points[..., axis, None]) == np.arange(kind.count))
            points = np.concatenate(columns, axis=-1)
        features: Array = np.subtract(points, 0.5, out=np.empty(points.shape, dtype))
        return features

    def distances(self, points: Array, point: Array) -> Array:
        """The distance from each row of `points` to `point`."""
        steps = (self.features(points) - self.features(point)) * (self.widths / self.diameter)
        lengths: Array = np.sqrt(np.einsum("ij,ij->i", steps, steps))
        return lengths * self.diameter

    def grid_point(self, index: int) -> Array:
        """Point number `index` of a finite domain."""
        point = np.empty(self.dimension)
        for axis, kind in self.discrete.items():
            index, level = divmod(index, kind.count)
            point[axis] = kind.position(level)
        return point
