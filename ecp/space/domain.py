"""A space as the search sees it: a unit cube, and a way to measure distance in it."""

import copy
import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ecp.arrays import Array, Mask
from ecp.space.axes import Axes
from ecp.space.census import census
from ecp.space.conditions import Needs, count_points
from ecp.space.dimensions import Discrete
from ecp.space.entry import MAX_DIMENSION
from ecp.space.interior import Interior
from ecp.space.options import Choice, Ordinal
from ecp.space.polytope import Polytope


def check_dimension(dimension: int) -> None:
    """Refuse a space that is empty, or past the stated limit."""
    if dimension == 0:
        raise ValueError("The space is empty. Give at least one dimension, such as [(0, 1)].")
    if dimension > MAX_DIMENSION:
        raise ValueError(
            f"The space has {dimension:,} dimensions, counting each value of a Choice as one. "
            f"The limit is {MAX_DIMENSION:,}: search over fewer."
        )


class Domain(Axes):
    """The unit cube of a space's free dimensions. Fixed dimensions are left out.

    Attributes:
        dimension: The number of axes, d.
        discrete: The `Integer`, `Choice`, `Ordinal` or stepped `Real` of each axis that has one.
        unordered: The axes that are a `Choice`.
        ordered: All other axes.
        widths: The length of each feature, in the units of distance.
        diameter: The length of the cube's diagonal, in the units of distance.
        size: How many points there are: infinite if any axis is real. Under linear limits that
            leave too many to list, it counts those outside them too.
        needs: For each axis that can be absent, the levels that it needs of other axes.
        parents: The axes that others depend on.
        resting: Where each axis lies while it is absent.
        interior: What the linear limits allow, if there are any.
        fixed: Under `ask(fixed=...)`, the position of each axis that may not move. `sample` and
            `snap` keep to them.
    """

    def __init__(
        self,
        widths: Array,
        discrete: Mapping[int, Discrete] | None = None,
        needs: Needs | None = None,
    ) -> None:
        super().__init__(len(widths), discrete or {}, needs or {})
        self.unordered = [axis for axis, kind in self.discrete.items() if isinstance(kind, Choice)]
        self.ordered = np.delete(np.arange(self.dimension), self.unordered)
        options = sum(self.discrete[axis].count for axis in self.unordered)
        # Two options differ in two indicator features, and should be 1 apart.
        self.widths = np.concatenate([widths[self.ordered], np.full(options, math.sqrt(0.5))])
        self.diameter = math.hypot(*widths.tolist())
        self.parents: list[int] = sorted(set().union(*self.needs.values()))
        self.interior: Interior | None = None
        self._offered: Array | None = None
        self.size: float = math.inf
        if len(self.discrete) == self.dimension:
            counts = (kind.count for kind in self.discrete.values())
            self.size = count_points(self.discrete, self.needs) if needs else math.prod(counts)

    def limit(
        self,
        polytope: Polytope,
        axes: Mapping[str, int],
        needs: Sequence[Mapping[int, frozenset[int]]],
    ) -> None:
        """Keep to linear limits, given the axes by name and what each weighted parameter needs."""
        self.interior = Interior(self, polytope, axes, needs)
        self.interior.settle()
        self.parents = sorted(set(self.parents).union(*needs))
        if self.size < math.inf and not self.fixed and self._listed is not None:
            self.size = len(self._listed)

    def holding(self, fixed: Mapping[int, float]) -> "Domain":
        """A copy in which some axes are fixed. Its linear limits must be set anew."""
        held = copy.copy(self)
        held._fix(fixed)
        held.interior = None
        free = [axis for axis in range(self.dimension) if axis not in fixed]
        counts = (self.discrete[axis].count if axis in self.discrete else math.inf for axis in free)
        held.size = math.inf if math.inf in (sizes := list(counts)) else math.prod(sizes)
        return held

    def among(self, points: Sequence[Array]) -> "Domain":
        """A copy that samples only these points."""
        chosen = copy.copy(self)
        chosen._offered, chosen.size = np.array(points), len(points)
        return chosen

    @property
    def draws(self) -> int:
        """How many uniform numbers `sample` takes for a point."""
        if self._offered is not None:
            return 1
        return self.dimension + (0 if self.interior is None else self.interior.draws)

    def sample(self, uniform: Array) -> Array:
        """Valid points that are spread evenly, one for each row of `draws` uniform numbers."""
        if self._offered is not None:
            return self._offered.take((uniform[:, 0] * len(self._offered)).astype(int), axis=0)
        points = self.round(uniform[:, : self.dimension])
        for axis, kind in self.discrete.items():
            if isinstance(kind, Ordinal):  # its values are equally likely, however they lie
                points[:, axis] = kind.position(np.floor(uniform[:, axis] * kind.count))
        if self.fixed:
            points = self.round(points)
        if self.interior is not None:
            points = self.interior.fill(points.copy(), uniform[:, self.dimension :])
        return self.rest(points)

    def snap(self, points: Array) -> Array:
        """Make any points of the cube valid. Those that are valid stay as they are.

        Discrete axes are rounded, absent ones are put to rest, and a point outside the linear
        limits moves a short way to meet them.
        """
        points = self.round(points)
        if self.interior is not None and points.size:
            points = np.array(points, dtype=float, order="C")
            self.interior.enter(points.reshape(-1, self.dimension))
        return self.rest(points)

    def linear_limits(self, point: Array) -> tuple[Array, Array, Mask]:
        """The linear limits as seen from a point: `normals`, `excesses` and `is_equality`.

        A move in the cube keeps to them if `normals @ move + excesses` is at most 0, or is 0 for
        an equality. The normals have length 1. Along a log scale this holds for short moves only.
        """
        if self.interior is None:
            return np.empty((0, self.dimension)), np.empty(0), np.empty(0, dtype=bool)
        return self.interior.linearize(point)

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
        if (self.needs or self.interior) and self._listed is not None:
            return np.array(self._listed[index])
        point = np.empty(self.dimension)
        for axis, kind in self.discrete.items():
            index, level = divmod(index, kind.count)
            point[axis] = kind.position(level)
        return self.rest(point)

    @functools.cached_property
    def _listed(self) -> Array | None:
        """Every point of a finite domain, unless they are too many."""
        reach = self.interior.reach() if self.interior else None
        points, listed = census(self, self.discrete, reach)
        if not listed:
            return None
        return points if self.interior is None else points[self.interior.hold(points)]
