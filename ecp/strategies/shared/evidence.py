"""The evaluations that a model learns from."""

import functools

import attrs
import numpy as np

from ecp.arrays import LARGEST, Array, Indices, fingerprints
from ecp.goal.layout import Layout, Squares
from ecp.goal.merit import Merit, spread
from ecp.history import History
from ecp.models import Classifier, Frame
from ecp.observations import Observations
from ecp.strategies.shared.censoring import Uncensored, uncensored
from ecp.strategies.shared.failures import lasting_failures

LATEST, BEST, PENDING = 400, 100, 64  # the trials that are looked at: knowledge against time
CELL = 0.02  # closer points are one and the same to a global view: detail against clutter
DISTRICT = 0.3  # the width of one: a descent's many points must count for little
PENALTY_JUMP = 1e3  # a value this many times further up than the rest is a penalty, not a value
PENALTY_SPAN = 0.15  # provided that the rest span this much, unlike the last steps to a minimum
PLATEAU = 0.2  # of a fit's cost: a smaller lead over the usual one shows no basin yet
PRIOR_SUCCESSES = 5  # calm the rate of failures at the start

_SAFE = LARGEST / 4  # differences of numbers up to this size cannot overflow


@attrs.frozen(eq=False, slots=False)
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
        tolerance: The smallest gain that is worth a trial.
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
    tolerance: float

    @classmethod
    def of(cls, history: History, observations: Observations | None = None) -> "Evidence":
        """Of the history's readings, unless other `observations` are given."""
        observations = history.readings if observations is None else observations
        layout, count, costs = observations.layout, len(observations), observations.costs[:, 0]
        rows = np.arange(max(0, count - LATEST), count)
        violations = np.zeros(count)
        if len(layout.room):
            excesses = observations.responses[:, layout.limits]
            violations = np.maximum(excesses, 0) @ (1 / spread(excesses[rows]))
        if older := count - len(rows):
            best = np.lexsort((costs[:older], violations[:older]))[:BEST]
            rows = np.concatenate([best, rows])
        rows = rows[np.lexsort((costs[rows], violations[rows]))]
        points, costs = observations.points[rows], costs[rows].clip(-_SAFE, _SAFE)
        # A fit's plateau is no floor to measure from, since 0 lies below it.
        floor = min(costs.min(), 0) if isinstance(layout.costs[0], Squares) else costs.min()
        sound = costs - floor <= _highest_sound_gap(points, costs - floor)
        failures, calm = lasting_failures(observations), PRIOR_SUCCESSES
        rate = len(failures) / (len(failures) + count + calm) + (~sound).sum() / (len(sound) + calm)
        lost = len(observations.failures)
        pending = list(history.pending.values())[-PENDING:]
        return cls(
            observations,
            rows=rows[sound],
            points=points[sound],
            costs=costs[sound],
            feasible=not violations[rows[sound][0]],
            hazards=np.concatenate([failures[-LATEST:], points[~sound]]),
            hazard_rate=float(rate),
            pending=np.reshape(pending, (-1, points.shape[1])),
            remaining=history.remaining * (count + calm) / (count + calm + lost),
            tolerance=history.tolerance,
        )

    @property
    def layout(self) -> Layout:
        return self.observations.layout

    @functools.cached_property
    def distinct(self) -> Indices:
        """The points as a global view sees them. The last steps to a minimum become one."""
        return self.thinned(CELL)

    def thinned(self, cell: float) -> Indices:
        """The best of `points` in each cell of a grid, best first."""
        cells = np.round((self.points - self.points[0]) / cell)
        return np.sort(np.unique(fingerprints(cells), return_index=True)[1])

    @functools.cached_property
    def spread(self) -> float:
        """How far above the best cost the better third of the distinct points reaches."""
        gaps = np.sort(abs(self.costs[self.distinct] - self.costs[0]))
        return float(gaps[round((len(gaps) - 1) / 3)] or gaps[-1])

    @functools.cached_property
    def lead(self) -> float:
        """How far the best cost lies below that of a usual district of the space."""
        return abs(float(np.median(self.costs[self.thinned(DISTRICT)]) - self.costs[0]))

    @property
    def is_at_a_given_start(self) -> bool:
        """Whether the best point is beside a first trial of the user's own.

        The bounds may then be far too wide, and tests on their scale would mislead.
        """
        first = self.observations.points[0]
        return bool(abs(self.points[0] - first).max() < CELL < abs(first - 0.5).max())

    @property
    def is_on_a_plateau(self) -> bool:
        """Whether the best fit is hardly better than a usual one. Only a fit has a known floor."""
        if not isinstance(self.layout.costs[0], Squares):
            return False
        return bool(np.median(self.costs[self.distinct]) < (1 + PLATEAU) * self.costs[0])

    def gain(self, trials: int) -> float:
        """How far the best cost has fallen in the latest observations. Infinite if too early."""
        earlier = self.rows < len(self.observations) - trials
        return abs(float(self.costs[earlier.argmax()] - self.costs[0])) if earlier.any() else np.inf

    def safety(self, frame: Frame, sound: Array, *, local: bool = True) -> Classifier:
        """What the hazards say of where to go, beside some sound points in the frame."""
        return Classifier(sound, frame.place(self.hazards), self.hazard_rate, local=local)

    def tried(self) -> Array:
        """Every point that has been asked, whatever became of it."""
        return np.concatenate([self.points, self.pending, self.hazards])

    def responses(self, rows: Indices | int) -> Array:
        """Of some rows of the observations."""
        return np.asarray(self.observations.responses[rows].clip(-_SAFE, _SAFE))

    def sample(self, rows: Indices, z: Array) -> tuple[Array, Uncensored]:
        """The responses of some rows as a model should see them, and what that did to the limits.

        Args:
            z: Their coordinates. A cost that is unknown there is NaN.
        """
        responses, limits = self.responses(rows), self.layout.limits
        if (unknown := self.observations.unknown) is not None:
            responses[unknown[rows]] = np.nan
        found = uncensored(z, responses[:, limits])
        responses[:, limits] = found.excesses
        return responses, found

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

    The last steps to a minimum are as far below the rest, but they span none.
    """
    order = np.argsort(gaps)
    gaps = gaps[order]
    jumps = (gaps[1:] / PENALTY_JUMP > gaps[:-1]) & (gaps[:-1] > 0)
    for last in np.flatnonzero(jumps)[::-1]:
        span = np.ptp(points[order[: last + 1]], axis=0).max()
        if last >= max(2, len(gaps) // 5) and span > PENALTY_SPAN:
            return float(gaps[last])
    return np.inf
