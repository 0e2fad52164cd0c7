"""A global search along each axis, for a cost that is a sum of one term for each parameter.

What is learned along one axis then holds wherever the others are, so d searches in one dimension
stand for one search in d.
"""

import math

import attrs
import numpy as np

from ecp.arrays import LARGEST, Array
from ecp.roles import Context
from ecp.strategies.guided import settings
from ecp.strategies.guided.detours.ground import Question
from ecp.strategies.guided.detours.profile import SAME, Profile
from ecp.strategies.guided.evidence import Evidence

_PLACE, _GAIN, _IS_DIP, _AXIS = range(4)
_LAST_RESORT = 1e-30
_OPENING = 4  # trials for each axis: two probes, and as many of the user's own at most


@attrs.define(eq=False)
class Lines:
    """Moves one coordinate of the best point at a time, to where there may be most to gain.

    Attributes:
        profiles: One for each axis.
        offers: For each axis, a row for each place worth a trial, or `None` once that is outdated.
        start: The point from which the first profile was measured.
        cost: That of the point which is best on every axis.
        read: How many observations have been looked at.
        doubt: Multiplies the Lipschitz constants. Like ε, it grows when no place is left.
        left: How many more steps it may take.
        tolerance: It ends if the cost turns out further than this from a sum.
        check: The latest test of that. One test can pass by symmetry.
        check_at: The id of the trial at which the next is due.
    """

    profiles: list[Profile]
    offers: list[Array | None]
    start: Array
    cost: float
    read: int
    doubt: float
    left: float = 0.0
    tolerance: float = math.inf
    check: Question = attrs.Factory(Question)
    check_at: int = 0

    @classmethod
    def of_the_opening(cls, evidence: Evidence) -> "Lines":
        """From the first trials, which moved one axis at a time."""
        points = evidence.observations.points
        rows = np.sort(evidence.rows)[: _OPENING * (points.shape[1] + 1)]
        apart = (abs(points[rows, None] - points[rows]) > SAME).sum(axis=2)
        return cls.through(evidence, rows[(apart == 1).any(axis=1).argmax()], rows.tolist())

    @classmethod
    def through(cls, evidence: Evidence, row: int, rows: list[int]) -> "Lines":
        """From one observation, and those of `rows` that it leads to axis by axis."""
        points, costs = evidence.observations.points, evidence.observations.costs[:, 0]
        profiles = [Profile(np.array([place]), np.zeros(1)) for place in points[row]]
        offers: list[Array | None] = [None] * len(profiles)
        lines = cls(
            profiles, offers, points[row], float(costs[row]), len(costs), settings.FIRST_DOUBT
        )
        before = len(rows) + 1
        while len(rows) < before:  # each that fits can explain others
            before = len(rows)
            rows = [row for row in rows if not lines._take_in(points[row], costs[row])]
        return lines

    @property
    def is_over(self) -> bool:
        refuted = abs(self.check.answer) > self.tolerance
        return refuted or self.left <= 0 or self.doubt > settings.MOST_DOUBT

    def ask_sum(self, question: Question, context: Context) -> Array | None:
        """A new mix of known places. If the cost is a sum over the axes, the answer is 0.

        The profiles were measured with the other axes at their best or at the start, so an
        interaction shows only away from both.
        """
        point = self.start.copy()
        for axis, profile in enumerate(self.profiles):
            ranked = profile.places[np.argsort(profile.rises)]
            others = ranked[1:][abs(ranked[1:] - self.start[axis]) > SAME]
            point[axis] = others[len(others) // 3] if len(others) else ranked[-1]
        known, rise = all(len(p.places) > 1 for p in self.profiles), self._explain(point)[1]
        return question.ask(context, point if known else None, self.cost + rise, rise)

    def step(self, context: Context, evidence: Evidence) -> Array | None:
        """The next point, or `None` if it must wait for those under way, or is over."""
        observations, trial = evidence.observations, context.history.next_id
        for row in np.sort(evidence.rows[evidence.rows >= self.read]):
            self._take_in(observations.points[row], observations.costs[row, 0])
        self.read, self.left = len(observations), self.left - 1
        if self._meets_a_wall(evidence):
            self.left = 0
            return None
        self.check_at = self.check_at or trial + len(self.profiles) + 2
        if trial >= self.check_at and self.tolerance < math.inf:
            self.check_at = int(settings.CHECK_SPACING * trial)
            if (point := self.ask_sum(self.check, context)) is not None:
                return point
        while self.doubt <= settings.MOST_DOUBT:
            if (point := self._best_offer(context, evidence)) is not None:
                return point
            if self._any_on_a_line(evidence.pending):
                break
            self.doubt, self.offers = 2 * self.doubt, [None] * len(self.profiles)
        return None

    def _meets_a_wall(self, evidence: Evidence) -> bool:
        """Only a climb knows how to keep off failing ground. A pending try may yet clear it."""
        if len(evidence.pending):
            return evidence.hazard_rate > settings.ALARM
        return self._any_on_a_line(evidence.hazards[-settings.PENDING :])

    def _any_on_a_line(self, points: Array) -> bool:
        return any(len(self._explain(point)[0]) == 1 for point in points)

    def _best_offer(self, context: Context, evidence: Evidence) -> Array | None:
        """A dip keeps its promise more often than a gap. At the end, only dips have time to."""
        offers = self._open_offers(context, evidence)
        closing = evidence.remaining <= settings.LINES_CLOSING * len(self.profiles)
        odds = np.where(offers[:, _IS_DIP], 1, _LAST_RESORT if closing else settings.GAP_ODDS)
        for offer in offers[np.argsort(-odds * offers[:, _GAIN])]:
            point = np.array([profile.best for profile in self.profiles])
            point[int(offer[_AXIS])] = offer[_PLACE]
            if context.admits(point):
                return point
        return None

    def _explain(self, point: Array) -> tuple[list[int], float]:
        """The axes on which a point is at a new place, and its rise on the others."""
        rises = [p.rise_at(place) for p, place in zip(self.profiles, point.tolist(), strict=True)]
        return [axis for axis, rise in enumerate(rises) if rise is None], sum(filter(None, rises))

    def _take_in(self, point: Array, cost: float) -> bool:
        """Learn from a point with one new coordinate. Return whether it now has none."""
        new, explained = self._explain(point)
        if len(new) == 1 and abs(rise := float(cost - self.cost - explained)) < LARGEST:
            self.profiles[new[0]].add(point[new[0]], rise)
            self.cost, self.offers[new[0]] = self.cost + min(rise, 0), None
        return len(new) <= 1

    def _open_offers(self, context: Context, evidence: Evidence) -> Array:
        """Those of all axes, but for those that lie nearest to a pending trial."""
        offers = [
            self._offers_on(context, axis) if known is None else known
            for axis, known in enumerate(self.offers)
        ]
        self.offers = list(offers)
        for point in evidence.pending:
            if len(new := self._explain(point)[0]) == 1:
                places = offers[axis := new[0]][:, _PLACE]
                clear = abs(places - point[axis]) > self.profiles[axis].distances(places)
                offers[axis] = offers[axis][clear]
        return np.concatenate(offers)

    def _offers_on(self, context: Context, axis: int) -> Array:
        profile, kind = self.profiles[axis], context.domain.discrete.get(axis)
        places, gains, dips = np.zeros(0), np.zeros(0), 0
        if len(profile.places) < 3:
            places = (context.rng.permutation(3) + context.rng.random()) / 3
            gains = np.full(3, LARGEST)
        elif axis not in context.domain.unordered:
            bottoms, gaps = profile.dips(), profile.gaps(self.doubt)
            places, gains = (np.concatenate(pair) for pair in zip(bottoms, gaps, strict=True))
            dips = len(bottoms[0])
        if kind is not None:
            places, gains = self._at_values(context, axis, places, gains)
        offers = np.array([places, gains, np.arange(len(places)) < dips, 0 * places + axis]).T
        visible = gains > settings.LINES_RESOLUTION * abs(self.cost)
        return np.asarray(offers[visible & profile.lacks(places)])

    def _at_values(
        self, context: Context, axis: int, places: Array, gains: Array
    ) -> tuple[Array, Array]:
        """Move offers to a discrete axis's values, and add all of those if they are few."""
        profile, kind = self.profiles[axis], context.domain.discrete[axis]
        rounded = kind.position(levels := kind.level(places))
        levels = levels + np.sign(places - rounded) * ~profile.lacks(rounded)  # past a known one
        unordered = axis in context.domain.unordered
        if unordered or (kind.count <= settings.FEW_VALUES and self.doubt > settings.FIRST_DOUBT):
            hope = (profile.rises.max() or LARGEST) * (1 if unordered else settings.GAP_ODDS)
            levels = np.append(levels, context.rng.permutation(kind.count))
            gains = np.append(gains, np.full(kind.count, hope))
        return kind.position(levels.clip(0, kind.count - 1)), gains
