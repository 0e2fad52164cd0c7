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
from typing import NamedTuple

import numpy as np

from ecp.arrays import Array, Indices, Mask, Rows
from ecp.roles import Memory
from ecp.search.geometry import Geometry, Lifted
from ecp.strategies.ecpv2 import WorstMMemory

FRONT = 12  # so many of the largest balls screen every candidate; the rest see the survivors
_SLAB = 1 << 16  # the most distances held at once
_SLIGHT = 1e-12  # a ball this small beside the largest is left out of the screen
_VAST = 1e9  # a radius past any distance in the space


class _Sorted(NamedTuple):
    """The balls from the largest down."""

    front: Lifted
    rest: Indices
    shares: Array
    balls: int
    doubt: float


class Balls:
    """The remembered points, and the region that they rule out.

    Attributes:
        count: How many there are.
        gap: Half the largest gap below the best value. A half cannot overflow.
        version: Changes when old clearances are no longer worth using. One more ball that is
            not the largest leaves it alone, since `tighten` takes that in.
    """

    def __init__(self, geometry: Geometry, memory: Memory | None) -> None:
        self.count, self.gap, self.version = 0, 0.0, 0
        self._geometry, self._memory = geometry, memory
        self._values, self._anchors = Rows(), Rows(geometry.dimension + 2)
        self._unplaced: deque[Array] = deque()  # embedding is costly, so it waits for a test
        self._best = -math.inf
        # ECPv2's memory forgets nearly every new value at once, and need not be asked about those.
        self._full = memory.m if type(memory) is WorstMMemory else None
        self._forgotten_from = math.inf
        self._least_epsilon: float | None = None
        self._sorted: _Sorted | None = None

    def add(self, point: Array, value: float) -> None:
        """Take in an evaluation, and forget what the memory says to."""
        if changed := value > self._best:
            self._best = value
        if value < self._forgotten_from:
            changed |= self._remember(point, value)
        if changed:
            self.gap = 0.5 * self._best - 0.5 * float(self._values.array.min(initial=self._best))
            self.version += 1
            self._least_epsilon = self._sorted = None

    def radius(self, epsilon: float) -> float:
        """The largest ball's radius."""
        radius = self.gap / epsilon / self._geometry.unit * 2 if epsilon else _VAST
        return radius if radius < _VAST else _VAST

    def epsilon(self, radius: float) -> float:
        """The ε at which the largest ball has this radius."""
        return self.gap / self._geometry.unit / radius * 2

    def least_epsilon(self) -> float:
        """Below this ε, the largest ball covers the whole space."""
        if self._least_epsilon is None:
            farthest = self._geometry.farthest(self._place()[self._values.array.argmin()])
            self._least_epsilon = self.epsilon(farthest)
        return self._least_epsilon

    def clearance(self, lifted: Lifted, radius: float) -> tuple[Lifted, float]:
        """Screen the columns, dropping each from further tests once it fails at `radius`.

        Returns:
            The clearances, and their `doubt`: the largest ‖zᵢ‖² / share², which errors grow with.
        """
        if self._sorted is None or self._sorted.balls != self.count:
            self._sorted = self._sort()
        rows, rest, shares, _, doubt = self._sorted
        clearance = (rows @ lifted).min(axis=0)
        alive, start = (clearance >= radius * radius).nonzero()[0] if len(rest) else rest, 0
        while len(alive) and start < len(rest):
            # Slabs thicken as the balls get smaller and the survivors fewer.
            slab = rest[start : start + max(1, min(2 * start + 24, _SLAB // len(alive)))]
            rows = self._weighted(slab, shares[slab])
            least = np.minimum((rows @ lifted.take(alive, axis=1)).min(axis=0), clearance[alive])
            clearance[alive] = least
            alive, start = alive[least >= radius * radius], start + len(slab)
        return clearance, doubt

    def tighten(self, clearance: Lifted, lifted: Lifted, ball: int) -> float:
        """Bring clearances up to date with one more ball. Return the doubt that it adds."""
        share = (0.5 * self._best - 0.5 * self._values.array.item(ball)) / self.gap
        if share <= _SLIGHT:
            return math.inf if share else 0.0
        row = self._place()[ball] / share**2
        np.minimum(clearance, row.astype(lifted.dtype, copy=False) @ lifted, out=clearance)
        return float(row[-1])

    def is_clear(self, margin: float, doubt: float, radius: float) -> bool:
        """Whether a clearance is so far above radius² that rounding cannot be why."""
        # A point d from zᵢ has ‖z‖² ≤ 2‖zᵢ‖² + 2d², which bounds the error by these two terms.
        return margin > 8 * self._geometry.tolerance * (doubt + radius * radius)

    def outside(self, point: Array, radius: float) -> bool:
        """The exact test of one point."""
        anchors, radii, z = self._place(), self._shares(radius), self._geometry.embed(point)
        length = float(z.dot(z))
        slack = anchors @ np.concatenate([z, (length, 1.0)]) - radii * radii
        # Only where that product is near enough to a tie to be wrong, take plain differences.
        close = slack <= 4 * self._geometry.tolerance * (radius * radius + 2 * length)
        steps = 0.5 * anchors[close, :-2] + z  # an anchor begins with −2z
        return bool((np.linalg.norm(steps, axis=1) >= radii[close]).all())

    def accepts(self, points: Array, epsilon: float) -> Mask:
        """The exact test of each row."""
        if self.gap == 0 or not len(points):
            return np.ones(len(points), dtype=bool)
        radius = self.radius(epsilon)
        clearance, doubt = self.clearance(self._geometry.lift(points), radius)
        passed: Mask = clearance >= radius * radius
        for row in np.flatnonzero(passed).tolist():
            if not self.is_clear(clearance.item(row) - radius * radius, doubt, radius):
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

    def _remember(self, point: Array, value: float) -> bool:
        """Put a new value to the memory. Return whether old clearances are of no more use."""
        count = self.count
        self._values.append(value)
        kept = None if self._memory is None else self._memory.remember(self._values.array)
        if kept is None or len(kept) > count:
            self._unplaced.append(point)
            self.count += 1
            changed = 0.5 * self._best - 0.5 * value > self.gap
        elif len(kept) == count and count not in np.asarray(kept).tolist():
            self._values.pop()
            changed = False
        else:
            self._unplaced.append(point)
            self._place()
            kept = np.sort(np.asarray(kept, dtype=np.intp))
            self._values.keep(kept)
            self._anchors.keep(kept)
            self.count, changed = len(kept), True
        if self.count == self._full:
            self._forgotten_from = float(self._values.array.max())
        return changed

    def _shares(self, radius: float = 1.0) -> Array:
        """Each ball's radius, when the largest has `radius`."""
        return (0.5 * self._best - 0.5 * self._values.array) / self.gap * radius

    def _sort(self) -> _Sorted:
        shares = self._shares()
        order = np.argsort(-shares)[: np.count_nonzero(shares > _SLIGHT)]
        front, rest = order[:FRONT], order[FRONT:]
        whole = len(order) == np.count_nonzero(shares)
        doubt = (self._place()[order, -1] / shares[order] ** 2).max() if whole else math.inf
        return _Sorted(self._weighted(front, shares[front]), rest, shares, self.count, float(doubt))

    def _weighted(self, balls: Indices, shares: Array) -> Lifted:
        """Anchors whose products are squared distances over squared shares."""
        rows = self._place()[balls] / np.square(shares)[:, None]
        return rows.astype(self._geometry.precision, copy=False)

    def _place(self) -> Array:
        while self._unplaced:
            self._anchors.append(self._geometry.anchor(self._unplaced[0]))
            self._unplaced.popleft()
        return self._anchors.array
