"""Tells failures that belong to their point from those that strike at random.

The test is to try again, at a *twin*: a point that differs by next to nothing. Ground that really
fails does so twice, and a lost licence or node does not.
"""

import attrs
import numpy as np

from ecp.arrays import Array, Indices, Mask
from ecp.observations import Observations
from ecp.roles import Context
from ecp.strategies.guided import settings

_TWIN_REACH = settings.MOST_TRIES * settings.TWIN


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

    That is all of them, until a twin succeeds. From then on, only those whose twins all failed too.
    """
    failures = observations.failures
    if not _by_chance(observations):
        return failures
    tries, recovered = _record(observations)
    return np.asarray(failures[(tries > 1) & ~recovered])


@attrs.define
class Retries:
    """Decides which failures to try again.

    Attributes:
        seen: How many failures have been looked at.
        wasted: How many were tried again while none had proved to be chance.
        doubled: The rows of the failures of those tries, which may have been chance after all.
    """

    seen: int = 0
    wasted: int = 0
    doubled: list[int] = attrs.Factory(list)

    def next(self, context: Context) -> tuple[int, Array] | None:
        """A failed trial's id and a twin of its point, if one is due.

        Once chance is proved, each failure is tried again, since its point was wanted. Until then
        the tests grow rarer, so that real walls cost only a few. None is made before a success.
        """
        observations = context.history.observations
        failures = observations.failures
        self.seen = max(self.seen, len(failures) - settings.PENDING)
        if not (len(observations) and (self.doubled or self.seen < len(failures))):
            return None
        chance = _by_chance(observations)
        while self.seen < len(failures) or (chance and self.doubled):
            if self.seen < len(failures):
                row, self.seen = self.seen, self.seen + 1
            else:
                row = self.doubled.pop()
            if chance:
                due = _deserves_another(observations, row)
            elif _twinned(failures[row, None], failures)[0] > 1:
                due, self.doubled = False, [*self.doubled[-settings.MOST_TRIES :], row]
            else:
                due = self.seen > settings.TEST_SPACING**self.wasted - 1
            if due and (twin := twin_of(context, failures[row], settings.TWIN)) is not None:
                self.wasted += not chance
                return observations.failed_ids[row], twin
        return None


def _deserves_another(observations: Observations, row: int) -> bool:
    """A second try always. A further one while those have mostly paid: chance strikes twice too."""
    tries, recovered = _record(observations)
    if (so_far := tries[row]) == 1:
        return True
    paid = (1 / tries[recovered & (tries >= so_far)]).sum()
    in_vain = (1 / tries[~recovered & (tries > so_far)]).sum()
    return bool(so_far < settings.MOST_TRIES and in_vain < paid + settings.BENEFIT_OF_DOUBT)


def _record(observations: Observations) -> tuple[Indices, Mask]:
    """For each failure, how often its point has failed, and whether it has succeeded too."""
    failures = observations.failures
    return _twinned(failures, failures), _twinned(failures, observations.points) > 0


def _by_chance(observations: Observations) -> bool:
    """Whether a failure's twin has succeeded. The crowd of points at a wall proves nothing."""
    if not len(failures := observations.failures):
        return False
    recovered = failures[_twinned(failures, observations.points) > 0]
    everything = np.vstack([failures, observations.points])
    return bool((_twinned(recovered, everything, settings.TWIN_SOLITUDE) == 2).any())


def _twinned(points: Array, others: Array, reach: float = _TWIN_REACH) -> Indices:
    """For each point, how many of the others are itself or a twin."""
    own, known = fingerprints(points), np.sort(fingerprints(others))
    return np.searchsorted(known, own + reach) - np.searchsorted(known, own - reach)
