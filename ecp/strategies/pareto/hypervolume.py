"""What a point would add to a front's hypervolume, at a cost that suits any number of objectives.

Along a ray from the reference point, the front dominates up to some length. The hypervolume in k
dimensions is the mean k-th power of that length, up to a constant.
"""

import numpy as np

from ecp.arrays import Array, Mask
from ecp.goal.merit import spread
from ecp.strategies.shared.candidates import directions

RAYS = 256  # finer gaps against time
REFERENCE = 0.3  # how far past the front's worst values the volume counts: ends against middle
WIDE_SHARE, WIDTH = 0.2, 4.0  # this share of the steps count so many spreads further, for new ends


def non_dominated(costs: Array) -> Mask:
    """Which rows no other is as low as in every column and lower in one."""
    as_low = np.ones((len(costs), len(costs)), dtype=bool)
    for column in costs.T:
        as_low &= column[:, None] <= column
    return np.asarray(~(as_low & ~as_low.T).any(axis=0))


class Rays:
    """Random rays through a front.

    Args:
        front: Its costs, a row for each point.
        others: More costs, which give the scale while the front is too small to.
    """

    def __init__(self, front: Array, others: Array, rng: np.random.Generator) -> None:
        self._k, usual = front.shape[1], spread(others)
        self._scale = np.maximum(np.ptp(front, axis=0), usual / (2 * len(front)))
        margin = REFERENCE * self._scale
        if rng.random() < WIDE_SHARE:
            margin = self._scale = np.maximum(self._scale, WIDTH * usual)
        self._reference = front.max(axis=0) + margin
        self._slowness = 1 / np.abs(directions(rng, RAYS, self._k).T)
        self._reached = np.zeros(RAYS)
        self.add(front)

    def add(self, costs: Array) -> None:
        """Take more points into the front."""
        self._reached = np.maximum(self._reached, self._lengths(costs).max(axis=0, initial=0))

    def gains(self, costs: Array) -> Array:
        """Each row's gain. For one that is dominated, it is minus how far behind the front."""
        lengths, reached = self._lengths(costs), self._reached
        ahead = (lengths - reached).max(axis=1)
        gains = (np.maximum(lengths, reached) ** self._k - reached**self._k).mean(axis=1)
        return np.asarray(np.where(ahead > 0, gains, ahead))

    def _lengths(self, costs: Array) -> Array:
        room = (self._reference - costs) / self._scale
        lengths = np.outer(room[:, 0], self._slowness[0])
        for column, slowness in zip(room.T[1:], self._slowness[1:], strict=True):
            np.minimum(lengths, np.outer(column, slowness), out=lengths)
        return np.asarray(lengths)
