"""A global search along each axis, with a Lipschitz constant for each."""

import attrs
import numpy as np

from ecp.arrays import LARGEST, Array
from ecp.roles import Context
from ecp.strategies.separable.profile import Profile
from ecp.strategies.shared.evidence import Evidence
from ecp.strategies.shared.failures import SAME

FIRST_PROBE = 0.25  # to either side of the best point: a sure parabola against a wide view
FIRST_DOUBT, MOST_DOUBT = 1.5, 10  # scale the Lipschitz constants: thorough against quick
GAP_ODDS = 0.15  # how often a gap keeps its promise, beside a dip
CLOSING = 6  # the last trials for each axis go to the dips: precision against basins
ROUNDING = 1e-14  # of the cost: a smaller gain would be lost in it
FEW_VALUES = 20  # an axis with no more has them all tried, once the first doubt finds no place

_PLACE, _GAIN, _IS_DIP, _AXIS = range(4)


@attrs.define(eq=False)
class Lines:
    """The cost along each axis.

    Attributes:
        cost: That of the point which is best on every axis.
        read: How many observations have been looked at.
        offers: For each axis, a row for each place worth a trial, or `None` once that is outdated.
        doubt: Multiplies the Lipschitz constants. Like ε, it grows when no place is left.
    """

    profiles: list[Profile]
    cost: float
    read: int
    offers: list[Array | None]
    doubt: float = FIRST_DOUBT

    @classmethod
    def through_the_best(cls, evidence: Evidence) -> "Lines":
        profiles = [Profile(np.array([place]), np.zeros(1)) for place in evidence.points[0]]
        return cls(profiles, float(evidence.costs[0]), 0, [None] * len(profiles))

    @property
    def is_over(self) -> bool:
        return self.doubt > MOST_DOUBT

    def step(self, context: Context, evidence: Evidence) -> Array | None:
        """The next point, or `None` if it must wait for those under way, or has none left."""
        for row in np.flatnonzero(evidence.rows >= self.read):
            self._take_in(evidence.points[row], evidence.costs[row])
        self.read = len(evidence.observations)
        if self._meets_failures(evidence):  # which only a local search knows how to avoid
            self.doubt = np.inf
        while not self.is_over:
            point = self._best_offer(context, evidence)
            if point is not None or self._any_on_a_line(evidence.pending):
                return point
            self.doubt, self.offers = 2 * self.doubt, [None] * len(self.profiles)
        return None

    def _meets_failures(self, evidence: Evidence) -> bool:
        return not len(evidence.pending) and self._any_on_a_line(evidence.hazards[-1:])

    def _any_on_a_line(self, points: Array) -> bool:
        return any(len(self._explain(point)[0]) == 1 for point in points)

    def _explain(self, point: Array) -> tuple[list[int], float]:
        """The axes on which a point is at a new place, and its rise on the others."""
        rises = [p.rise_at(place) for p, place in zip(self.profiles, point.tolist(), strict=True)]
        return [axis for axis, rise in enumerate(rises) if rise is None], sum(filter(None, rises))

    def _take_in(self, point: Array, cost: float) -> None:
        """Learn from a point that has one new coordinate."""
        new, explained = self._explain(point)
        if len(new) == 1 and abs(rise := float(cost - self.cost - explained)) < LARGEST:
            self.profiles[new[0]].add(point[new[0]], rise)
            self.cost, self.offers[new[0]] = self.cost + min(rise, 0), None

    def _best_offer(self, context: Context, evidence: Evidence) -> Array | None:
        """A dip keeps its promise more often than a gap. At the end, only dips have time to."""
        offers = self._open_offers(context, evidence)
        closing = evidence.remaining <= CLOSING * len(self.profiles)
        odds = np.where(offers[:, _IS_DIP], 1, 1e-30 if closing else GAP_ODDS)
        for offer in offers[np.argsort(-odds * offers[:, _GAIN])]:
            point = np.array([profile.best for profile in self.profiles])
            point[int(offer[_AXIS])] = offer[_PLACE]
            if context.admits(point):
                return point
        return None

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
            places = (profile.best + np.array([FIRST_PROBE, -FIRST_PROBE])) % 1
            gains = np.full(2, LARGEST)
        elif axis not in context.domain.unordered:
            bottoms, gaps = profile.dips(), profile.gaps(self.doubt)
            places, gains = (np.concatenate(pair) for pair in zip(bottoms, gaps, strict=True))
            dips = len(bottoms[0])
        if kind is not None:
            places, gains = self._at_values(context, axis, places, gains)
        offers = np.array([places, gains, np.arange(len(places)) < dips, 0 * places + axis]).T
        visible = gains > max(ROUNDING * abs(self.cost), context.history.tolerance)
        return np.asarray(offers[visible & (profile.distances(places) > 100 * SAME)])

    def _at_values(
        self, context: Context, axis: int, places: Array, gains: Array
    ) -> tuple[Array, Array]:
        """Move offers to a discrete axis's values, and add all of those if they are few."""
        profile, kind = self.profiles[axis], context.domain.discrete[axis]
        rounded = kind.position(levels := kind.level(places))
        levels = levels + np.sign(places - rounded) * (profile.distances(rounded) < SAME)
        unordered = axis in context.domain.unordered
        if unordered or (kind.count <= FEW_VALUES and self.doubt > FIRST_DOUBT):
            hope = (profile.rises.max() or LARGEST) * (1 if unordered else GAP_ODDS)
            levels = np.append(levels, context.rng.permutation(kind.count))
            gains = np.append(gains, np.full(kind.count, hope))
        return kind.position(levels.clip(0, kind.count - 1)), gains
