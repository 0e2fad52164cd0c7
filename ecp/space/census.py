"""Lists the settings of discrete axes that conditions and linear limits leave."""

from collections.abc import Iterable, Mapping

import numpy as np

from ecp.arrays import Array, Mask
from ecp.space.axes import Axes
from ecp.space.polytope import Polytope
from ecp.space.simplex import lowest

_MOST_ROWS = 50_000
_MOST_WORK = 5_000_000  # rows times the square of the number of axes
_LEAST_ROWS = 64


def census(
    domain: Axes, axes: Iterable[int], reach: "Reach | None", *, thin: bool = False
) -> tuple[Array, bool]:
    """A point for each setting of `axes` that may meet the limits, and whether those are all.

    The axes are set one after the other, each to the values that leave every sum within reach.
    If the settings become too many, none is given, or with `thin` a selection of them.
    """
    order = sorted(axes, key=lambda axis: len(domain.needs.get(axis, ())))  # parents first
    most = max(min(_MOST_ROWS, _MOST_WORK // max(len(order), 1) ** 2), _LEAST_ROWS)
    points, rng = domain.resting[None].copy(), np.random.default_rng(0)
    listed = True
    for axis in order:
        exists = domain.has(points, axis)
        first, last = np.zeros(len(points)), np.full(len(points), domain.discrete[axis].count - 1.0)
        ladder = None if reach is None else reach.ladders.get(axis)
        if reach is not None and ladder is not None:
            first, last = reach.ranks(axis, most)
        counts = np.where(exists, np.maximum(last - first + 1, 0), 1)
        if counts.sum() <= most:
            rows = np.repeat(np.arange(len(points)), counts.astype(int))
            offsets = np.arange(len(rows)) - (counts.cumsum() - counts)[rows]
        elif thin:
            listed, rows = False, rng.choice(np.flatnonzero(counts), most)
            offsets = np.floor(rng.random(most) * counts[rows])
        else:
            return points[:0], False
        points, exists = points[rows], exists[rows]
        ranks = np.where(exists, first[rows] + offsets, 0)
        points[exists, axis] = (ladder or domain.discrete[axis]).position(ranks[exists])
        if reach is not None:
            reach.sums = reach.sums[rows]
            if ladder is not None:
                reach.sums += np.outer(ladder.number(ranks) * exists, reach.weights(axis))
    return points, listed


class Reach:
    """The sums so far, and what the parameters that are not yet set can add to them.

    Args:
        columns: The polytope's column for each axis that it has.
        optional: Which of its columns can be absent.
        sharp: Whether to take the limits together where one at a time they leave too much. That
            takes two linear programs for each setting.
    """

    def __init__(
        self, polytope: Polytope, columns: Mapping[int, int], optional: Mask, sharp: bool
    ) -> None:
        self._sharp = sharp and len(polytope.weights) > 1
        self._polytope, self._columns, rulers = polytope, columns, polytope.rulers
        self.ladders = {
            a: rulers.ladders[c] for a, c in self._columns.items() if not rulers.real[c]
        }
        self._low, self._high = rulers.hull(optional)
        self._slack = 4 * polytope.doubt(np.maximum(-self._low, self._high)[None])
        self.sums = np.zeros((1, len(polytope.weights)))

    def weights(self, axis: int) -> Array:
        return self._polytope.weights[:, self._columns[axis]]

    def ranks(self, axis: int, most: int) -> tuple[Array, Array]:
        """The first and the last rank that the next axis can take, in each row."""
        column, ladder = self._columns[axis], self.ladders[axis]
        floor = self._polytope.floor - self._slack - self.sums
        ceiling = self._polytope.ceiling + self._slack - self.sums
        first, last = ladder.between(*self._by_each_limit(column, floor, ceiling))
        if self._sharp and np.maximum(last - first + 1, 0).sum() > most:
            first, last = ladder.between(*self._by_all_limits(column, floor, ceiling))
        self._low[column] = self._high[column] = 0  # from now on it is in the sums
        return first, last

    def _by_each_limit(self, column: int, floor: Array, ceiling: Array) -> tuple[Array, Array]:
        weights = self._polytope.weights
        others = weights * np.array([self._low, self._high])[:, None, :]
        others[:, :, column] = 0
        floor, ceiling = floor - others.max(0).sum(axis=1), ceiling - others.min(0).sum(axis=1)
        tied = weights[:, column] != 0
        ends = floor[:, tied] / weights[tied, column], ceiling[:, tied] / weights[tied, column]
        return np.minimum(*ends).max(axis=1), np.maximum(*ends).min(axis=1)

    def _by_all_limits(self, column: int, floor: Array, ceiling: Array) -> tuple[Array, Array]:
        weights, own = self._polytope.weights, np.arange(len(self._low)) == column
        bounds = np.tile(self._low, (len(floor), 1)), np.tile(self._high, (len(floor), 1))
        (bottom, solved), (top, _) = (
            lowest(sign * own, weights, (floor, ceiling), bounds) for sign in (1.0, -1.0)
        )
        return np.where(solved, bottom[:, column], np.inf), top[:, column]
