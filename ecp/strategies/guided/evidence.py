"""The evaluations that a model learns from."""

import math

import attrs
import numpy as np

from ecp.arrays import LARGEST, Array, Indices
from ecp.goal.layout import Layout, Squares
from ecp.history import History
from ecp.observations import Observations
from ecp.strategies.guided import settings
from ecp.strategies.guided.failures import fingerprints, lasting_failures
from ecp.strategies.guided.merit import Merit, spread

_SAFE = LARGEST / 4  # differences of numbers up to this size cannot overflow


@attrs.frozen(eq=False)
class Evidence:
    """A bounded digest of the history, so that a step costs the same however long the run is.

    Attributes:
        observations: The whole, in which `rows` count.
        rows: The sound observations among the latest and the best, from the best down: those that
            meet the constraints by cost, and then the others by how far they break them.
        points: Where they lie.
        costs: Their costs, or the first objective's in a trade-off.
        feasible: Whether the best of them meets the constraints.
        hazards: The points that failed for good, or that got a penalty in place of a value.
        hazard_rate: Their share of the evaluations.
        pending: The points that await a value.
        remaining: About how many more values the budget will bring, if as many are lost as so far.
    """

    observations: Observations
    rows: Indices
    points: Array
    costs: Array
    feasible: bool
    hazards: Array
    hazard_rate: float
    pending: Array
    remaining: float

    @classmethod
    def of(cls, history: History) -> "Evidence":
        observations = history.observations
        layout, count, costs = observations.layout, len(observations), observations.costs[:, 0]
        rows = np.arange(max(0, count - settings.LATEST), count)
        violations = np.zeros(count)
        if len(layout.room):
            excesses = observations.responses[:, layout.limits]
            violations = np.maximum(excesses, 0) @ (1 / spread(excesses[rows]))
        if older := count - len(rows):
            best = np.lexsort((costs[:older], violations[:older]))[: settings.BEST]
            rows = np.concatenate([best, rows])
        rows = rows[np.lexsort((costs[rows], violations[rows]))]
        points, costs = observations.points[rows], costs[rows].clip(-_SAFE, _SAFE)
        # A fit's plateau is no floor to measure from, since 0 lies below it.
        floor = min(costs.min(), 0) if isinstance(layout.costs[0], Squares) else costs.min()
        sound = costs - floor <= _highest_sound_gap(points, costs - floor)
        failures, calm = lasting_failures(observations), settings.PRIOR_SUCCESSES
        rate = len(failures) / (len(failures) + count + calm) + (~sound).sum() / (len(sound) + calm)
        lost = len(observations.failures)
        pending = list(history.pending.values())[-settings.PENDING :]
        return cls(
            observations,
            rows=rows[sound],
            points=points[sound],
            costs=costs[sound],
            feasible=not violations[rows[sound][0]],
            hazards=np.concatenate([failures[-settings.LATEST :], points[~sound]]),
            hazard_rate=float(rate),
            pending=np.reshape(pending, (-1, points.shape[1])),
            remaining=history.remaining * (count + calm) / (count + calm + lost),
        )

    @property
    def layout(self) -> Layout:
        return self.observations.layout

    def landmarks(self, zoom: float = 1.0) -> Indices:
        """The best of `points` in each grid cell, best first. A climb's last steps become one.

        With a `zoom` below 1, the cells are that much finer, and only those near the best count.
        """
        firsts, d = self.thinned(settings.CELL * zoom), self.points.shape[1]
        if zoom < 1:
            distances = np.linalg.norm(self.points[firsts] - self.points[0], axis=1)
            reach = max(zoom * math.sqrt(d) / 2, np.sort(distances)[: 2 * d + 3][-1])
            firsts = firsts[distances <= reach]
        return firsts

    def thinned(self, cell: float) -> Indices:
        """The best of `points` in each cell of a grid, best first."""
        cells = np.round((self.points - self.points[0]) / cell)
        return np.sort(np.unique(fingerprints(cells), return_index=True)[1])

    def tried(self) -> Array:
        """Every point that has been asked, whatever became of it."""
        return np.concatenate([self.points, self.pending, self.hazards])

    def responses(self, rows: Indices | int) -> Array:
        """Of some rows of the observations."""
        return np.asarray(self.observations.responses[rows].clip(-_SAFE, _SAFE))

    def merits(self, merit: Merit, rows: Indices | int) -> Array:
        """Of some rows of the observations."""
        costs = self.observations.costs[rows, 0].clip(-_SAFE, _SAFE)
        penalty = merit.penalty(self.responses(rows)) if len(merit.penalties) else 0.0
        return np.asarray(costs + penalty)

    def breaks_a_limit(self, row: int) -> bool:
        return bool((self.observations.responses[row, self.layout.limits] > 0).any())

    def rough_merit(self) -> Merit:
        excesses = self.observations.responses[self.rows, self.layout.limits]
        return Merit.rough(self.layout, self.costs, excesses)


def _highest_sound_gap(points: Array, gaps: Array) -> float:
    """Penalties lie far above a group of points that spans some space.

    The last steps of a climb are as far below the rest, but they span none.
    """
    order = np.argsort(gaps)
    gaps = gaps[order]
    jumps = (gaps[1:] / settings.PENALTY_JUMP > gaps[:-1]) & (gaps[:-1] > 0)
    for last in np.flatnonzero(jumps)[::-1]:
        span = np.ptp(points[order[: last + 1]], axis=0).max()
        if last >= max(2, len(gaps) // 5) and span > settings.PENALTY_SPAN:
            return float(gaps[last])
    return np.inf
