"""Lists the settings of discrete axes that conditions and linear limits leave."""

from collections.abc import Iterable, Mapping

import numpy as np

from ecp.arrays import Array, Mask
from ecp.space.axes import Axes
from ecp.space.polytope import Polytope

_MOST_ROWS = 50_000
_MOST_WORK = 5_000_000  # rows times the square of the number of axes
_LEAST_ROWS = 64


def census(
    domain: Axes, axes: Iterable[int], reach: "Reach | None", *, thin: bool = False
) -> Array | None:
    """A point for each setting of `axes` with which the limits can still be met.

    The axes are set one after the other, each to the values that leave every sum within reach.
    If the settings become too many, the result is `None`, or with `thin` a selection of them.
    """
    order = sorted(axes, key=lambda axis: len(domain.needs.get(axis, ())))  # parents first
    most = max(min(_MOST_ROWS, _MOST_WORK // max(len(order), 1) ** 2), _LEAST_ROWS)
    points, rng = domain.resting[None].copy(), np.random.default_rng(0)
    for axis in order:
        exists = domain.has(points, axis)
        first, last = np.zeros(len(points)), np.full(len(points), domain.discrete[axis].count - 1.0)
        ladder = None if reach is None else reach.ladders.get(axis)
        if reach is not None and ladder is not None:
            first, last = reach.ranks(axis)
        counts = np.where(exists, np.maximum(last - first + 1, 0), 1)
        if counts.sum() <= most:
            rows = np.repeat(np.arange(len(points)), counts.astype(int))
            offsets = np.arange(len(rows)) - (counts.cumsum() - counts)[rows]
        elif thin:
            rows = rng.choice(np.flatnonzero(counts), most)
            offsets = np.floor(rng.random(most) * counts[rows])
        else:
            return None
        points, exists = points[rows], exists[rows]
        ranks = np.where(exists, first[rows] + offsets, 0)
        points[exists, axis] = (ladder or domain.discrete[axis]).position(ranks[exists])
        if reach is not None:
            reach.sums = reach.sums[rows]
            if ladder is not None:
                reach.sums += np.outer(ladder.number(ranks) * exists, reach.weights(axis))
    return points


class Reach:
    """The sums so far, and what the parameters that are not yet set can add to them.

    Args:
        columns: The polytope's column for each axis that it has.
        optional: Which of its columns can be absent.
    """

    def __init__(self, polytope: Polytope, columns: Mapping[int, int], optional: Mask) -> None:
        self._polytope, self._columns, rulers = polytope, columns, polytope.rulers
        self.ladders = {
            a: rulers.ladders[c] for a, c in self._columns.items() if not rulers.real[c]
        }
        ends = [rulers.low, rulers.high, np.where(optional, 0, rulers.low)]
        terms = polytope.weights * np.array(ends)[:, None, :]
        self._least, self._most = terms.min(axis=0), terms.max(axis=0)
        self._slack = 4 * polytope.doubt(np.abs(ends).max(axis=0)[None])
        self.sums = np.zeros((1, len(polytope.weights)))

    def weights(self, axis: int) -> Array:
        return self._polytope.weights[:, self._columns[axis]]

    def ranks(self, axis: int) -> tuple[Array, Array]:
        """The first and the last rank that the next axis can take, in each row."""
        column, ladder, weights = self._columns[axis], self.ladders[axis], self.weights(axis)
        self._least[:, column] = self._most[:, column] = 0
        tied = weights != 0
        floor = self._polytope.floor - self._slack - self._most.sum(axis=1) - self.sums
        ceiling = self._polytope.ceiling + self._slack - self._least.sum(axis=1) - self.sums
        ends = floor[:, tied] / weights[tied], ceiling[:, tied] / weights[tied]
        low, high = np.minimum(*ends).max(axis=1), np.maximum(*ends).min(axis=1)
        first, last = (ladder.nearest(end.clip(ladder.low, ladder.high)) for end in (low, high))
        return first + (ladder.number(first) < low), last - (ladder.number(last) > high)
