"""The evaluations that a model learns from."""

import attrs
import numpy as np

from ecp.arrays import Array, Indices
from ecp.history import History

# Only the latest and the best count, so a step costs the same however long the run is.
_LATEST, _BEST, _PENDING = 400, 100, 64

CELL = 0.02
"""Points closer than this are one and the same, for the lie of the whole land."""


def height_of(history: History, row: int) -> float:
    """Half a value. Differences of halves cannot overflow."""
    return float(history.values[row]) / 2


@attrs.frozen(eq=False)
class Evidence:
    """A bounded digest of the history.

    Attributes:
        rows: Where each of `points` stands in the history.
        points: The points that have a sound value.
        heights: Half of each value.
        hazards: The points that failed, or that got a penalty in place of a value.
        hazard_rate: Their share of the evaluations.
        pending: The points that await a value.
    """

    rows: Indices
    points: Array
    heights: Array
    hazards: Array
    hazard_rate: float
    pending: Array

    @classmethod
    def of(cls, history: History) -> "Evidence":
        rows = np.arange(max(0, history.count - _LATEST), history.count)
        if older := history.count - len(rows):
            best = np.argpartition(-history.values[:older], min(_BEST, older) - 1)[:_BEST]
            rows = np.concatenate([np.sort(best), rows])
        points, heights = history.points[rows], history.values[rows] / 2
        sound = heights >= _cliff_edge(points, heights)
        failures = len(history.failures)
        rate = failures / (failures + history.count + 5) + (~sound).sum() / (len(sound) + 5)
        hazards = np.concatenate([history.failures[-_LATEST:], points[~sound]])
        pending = np.reshape(list(history.pending.values())[-_PENDING:], (-1, points.shape[1]))
        return cls(rows[sound], points[sound], heights[sound], hazards, float(rate), pending)

    def landmarks(self) -> Indices:
        """The best point of each grid cell, best first. A climb's many last steps become one."""
        order = np.argsort(-self.heights, kind="stable")
        cells = np.round((self.points[order] - self.points[order[0]]) / CELL)
        keys = cells @ np.sqrt(np.pi + np.arange(cells.shape[1]))  # irrational, so distinct
        return order[np.sort(np.unique(keys, return_index=True)[1])]


def _cliff_edge(points: Array, heights: Array) -> float:
    """The lowest height that is no penalty.

    Penalties lie a thousand times further down than a group of points that spans some space.
    The last steps of a climb are as far above the rest, but they span none.
    """
    order = np.argsort(-heights)
    gaps = heights[order[0]] - heights[order]
    for last in np.flatnonzero((gaps[1:] / 1e3 > gaps[:-1]) & (gaps[:-1] > 0))[::-1]:
        above = points[order[: last + 1]]
        if last >= max(2, len(heights) // 5) and np.ptp(above, axis=0).max() > 0.15:
            return float(heights[order[last]])
    return -np.inf
