"""The acceptance test, seen as geometry.

The rule f(xᵢ) + ε·s·‖Px − Pxᵢ‖ ≥ f_max says that x lies outside a ball around each remembered
point, of radius (f_max − f(xᵢ)) / (ε·s). The radii keep their proportions as ε changes, so one
number describes them all: the `radius` of the largest. And one number describes a candidate: its
`clearance`, the square of the largest `radius` at which it passes.

Clearances come from matrix products, and err upwards. They only screen: whatever is close is
decided by `outside`, from plain differences at full precision.
"""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from ecp.arrays import Array, Indices, Mask, Rows
from ecp.roles import Memory
from ecp.search.geometry import Geometry, Lifted

_FRONT = 12  # so many of the largest balls screen every candidate; the rest see the survivors
_SLAB = 1 << 16  # the most distances held at once
_SLIGHT = 1e-12  # a ball this small beside the largest is left out of the screen
_VAST = 1e9  # a radius past any distance in the space


class Balls:
    """The remembered points, and the region that they rule out.

    Attributes:
        gap: Half the largest gap below the best value. A half cannot overflow.
        version: Changes when old clearances are no longer worth using. One more small ball
            leaves it alone, since the clearances still err upwards.
    """

    def __init__(self, geometry: Geometry, memory: Memory | None) -> None:
        self.gap, self.version = 0.0, 0
        self._geometry, self._memory = geometry, memory
        self._values, self._anchors = Rows(), Rows(geometry.dimension + 2)
        self._unplaced: deque[Array] = deque()  # embedding is costly, so it waits for a test
        self._best = -math.inf
        self._least_epsilon: float | None = None

    def __len__(self) -> int:
        return len(self._values)

    def add(self, point: Array, value: float) -> None:
        """Take in an evaluation, and forget what the memory says to."""
        count = len(self._values)
        self._values.append(value)
        changed = value > self._best
        if changed:
            self._best = value
        kept = None if self._memory is None else self._memory.remember(self._values.array)
        if kept is None or len(kept) > count:
            self._unplaced.append(point)
            changed = changed or count < _FRONT or 0.5 * self._best - 0.5 * value > self.gap
        elif len(kept) == count and count not in np.asarray(kept).tolist():
            self._values.pop()
        else:
            self._unplaced.append(point)
            self._place()
            kept = np.sort(np.asarray(kept, dtype=np.intp))
            self._values.keep(kept)
            self._anchors.keep(kept)
            changed = True
        if changed:
            self.gap = 0.5 * self._best - 0.5 * float(self._values.array.min(initial=self._best))
            self.version, self._least_epsilon = self.version + 1, None

    def radius(self, epsilon: float) -> float:
        """The largest ball's radius."""
        radius = self.gap / epsilon / self._geometry.unit * 2 if epsilon else _VAST
        return radius if radius < _VAST else _VAST

    def least_epsilon(self) -> float:
        """Below this ε, the largest ball covers the whole space."""
        if self._least_epsilon is None:
            farthest = self._geometry.farthest(self._place()[self._values.array.argmin()])
            self._least_epsilon = self.gap / self._geometry.unit / farthest * 2
        return self._least_epsilon

    def clearance(self, lifted: Lifted, radius: float) -> tuple[Lifted, float]:
        """Screen the columns, dropping each from further tests once it fails at `radius`.

        Returns:
            The clearances, and a bound on how much too high they are.
        """
        anchors, shares = self._place(), self._shares()
        clearance, doubt = np.full(lifted.shape[1], np.inf, lifted.dtype), math.inf
        alive: Indices | slice = slice(None)
        for slab in _slabs(shares, lifted.shape[1]):
            rows = anchors[slab] / np.square(shares[slab])[:, None]
            least = (rows.astype(lifted.dtype, copy=False) @ lifted).min(axis=0)
            clearance[alive] = least = np.minimum(least, clearance[alive])
            if len(slab) == np.count_nonzero(shares):
                largest = float(rows[:, -1].max() + rows[:, -2].max() * lifted[-2].max())
                doubt = 2 * self._geometry.tolerance * largest
                break
            survivors = (least >= radius * radius).nonzero()[0]
            if not len(survivors):
                break
            alive = survivors if isinstance(alive, slice) else alive[survivors]
            lifted = lifted.take(survivors, axis=1)
        return clearance, doubt

    def outside(self, point: Array, radius: float) -> bool:
        """The exact test of one point."""
        anchors, radii = self._place(), self._shares(radius)
        z = self._geometry.embed(point)
        length = float(z.dot(z))
        slack = anchors @ np.concatenate([z, (length, 1.0)]) - radii * radii
        # Where the product is near enough to a tie to be wrong, take plain differences.
        error = 4 * self._geometry.tolerance * (radius * radius + 2 * length)
        if slack.min() > error:
            return True
        close = (slack <= error).nonzero()[0]
        steps = 0.5 * anchors[close, :-2] + z  # an anchor begins with −2z
        return bool((np.linalg.norm(steps, axis=1) >= radii[close]).all())

    def accepts(self, points: Array, epsilon: float) -> Mask:
        """The exact test of each row."""
        if self.gap == 0 or not len(points):
            return np.ones(len(points), dtype=bool)
        radius = self.radius(epsilon)
        clearance, doubt = self.clearance(self._geometry.lift(points), radius)
        passed: Mask = clearance >= radius * radius
        for row in np.flatnonzero(passed & (clearance < min(radius * radius + doubt, 1e38))):
            passed[row] = self.outside(points[row], radius)
        return passed

    def bounds(self, lifted: Lifted, radius: float, above: float) -> Array:
        """The rule's upper bound at each column, up to scale and shift. It is 0 at f_max.

        A column is dropped once it is known not to be `above` that figure.
        """
        anchors, radii = self._place(), self._shares(radius)
        order, start = np.argsort(-radii), 0
        bounds = np.full(lifted.shape[1], np.inf)
        alive = np.arange(len(bounds))
        while len(alive) and start < len(order):
            slab = order[start : start + max(1, _SLAB // len(alive))]
            distances = np.sqrt(np.maximum(anchors[slab] @ lifted.take(alive, axis=1), 0))
            bounds[alive] = np.minimum(bounds[alive], (distances - radii[slab, None]).min(axis=0))
            alive, start = alive[bounds[alive] > above], start + len(slab)
        return bounds

    def _shares(self, radius: float = 1.0) -> Array:
        """Each ball's radius, when the largest has `radius`."""
        return (0.5 * self._best - 0.5 * self._values.array) / self.gap * radius

    def _place(self) -> Array:
        while self._unplaced:
            self._anchors.append(self._geometry.anchor(self._unplaced[0]))
            self._unplaced.popleft()
        return self._anchors.array


def _slabs(shares: Array, columns: int) -> Iterator[Indices]:
    """The balls from the largest down, a few at first and then more, as the survivors thin."""
    order = np.argsort(-shares)[: np.count_nonzero(shares > _SLIGHT)]
    start, size = 0, _FRONT
    while start < len(order):
        yield order[start : start + size]
        start, size = start + size, min(2 * size, max(_FRONT, 16 * _SLAB // columns), 512)
