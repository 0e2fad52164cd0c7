"""Tells failures that belong to their point from those that strike at random.

The test is to try again, at a *twin*: a point that differs by next to nothing. Ground that really
fails does so twice, and a lost licence or node does not.
"""

import attrs
import numpy as np

from ecp.arrays import Array, Indices
from ecp.observations import Observations
from ecp.roles import Context
from ecp.strategies.guided import settings


def fingerprints(points: Array) -> Array:
    """A number for each row. The weights are irrational, so rows that differ hardly ever agree."""
    weights = np.sqrt(np.pi + np.arange(points.shape[1]))
    prints: Array = np.einsum("ij,j->i", points, weights / np.linalg.norm(weights))
    return prints


def twin_of(context: Context, point: Array, distance: float) -> Array | None:
    """A new point at about this distance, with the same discrete values, if there is one."""
    nudge = distance * context.rng.uniform(0.5, 1, len(point)) * np.where(point < 0.5, 1, -1)
    nudge[list(context.domain.discrete)] = 0
    twin = context.domain.snap(point + nudge / np.sqrt(len(point)))
    return twin if context.admits(twin) else None


def lasting_failures(observations: Observations) -> Array:
    """The failures that say something of their place.

    That is all of them, until a twin succeeds. From then on, only those whose twin failed too.
    """
    failures = observations.failures
    return failures[_twinned(failures, failures) > 1] if _by_chance(observations) else failures


@attrs.define
class Retries:
    """Decides which failures to try again.

    Attributes:
        seen: How many failures have been looked at.
        wasted: How many were tried again while none had proved to be chance.
    """

    seen: int = 0
    wasted: int = 0

    def next(self, context: Context) -> tuple[int, Array] | None:
        """A failed trial's id and a twin of its point, if one is due.

        Once chance is proved, each failure is tried again, since its point was wanted. Until then
        the tests grow rarer, so that real walls cost only a few.
        """
        observations = context.history.observations
        failures = observations.failures
        self.seen = max(self.seen, len(failures) - settings.PENDING)
        while self.seen < len(failures):
            point, self.seen = failures[self.seen], self.seen + 1
            chance = _by_chance(observations)
            due = chance or (
                len(observations) and self.seen > settings.TEST_SPACING**self.wasted - 1
            )
            if not due or _twinned(point[None], failures)[0] > 1:
                continue
            if (twin := twin_of(context, point, settings.TWIN)) is not None:
                self.wasted += not chance
                return observations.failed_ids[self.seen - 1], twin
        return None


def _by_chance(observations: Observations) -> bool:
    """Whether a failure's twin has succeeded. The crowd of points at a wall proves nothing."""
    if not len(failures := observations.failures):
        return False
    recovered = failures[_twinned(failures, observations.points) > 0]
    everything = np.vstack([failures, observations.points])
    return bool((_twinned(recovered, everything, settings.TWIN_SOLITUDE) == 2).any())


def _twinned(points: Array, others: Array, reach: float = 2 * settings.TWIN) -> Indices:
    """For each point, how many of the others are itself or a twin."""
    own, known = fingerprints(points), np.sort(fingerprints(others))
    return np.searchsorted(known, own + reach) - np.searchsorted(known, own - reach)
