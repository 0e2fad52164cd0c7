"""Tells failures that belong to their point from those that strike at random.

A trial is *repeated* at a point that differs by next to nothing, since each point must be new.
Ground that really fails does so twice, and a lost licence or node does not.
"""

import attrs
import numpy as np

from ecp.arrays import Array, Indices, Mask, fingerprints
from ecp.history import History
from ecp.observations import Observations
from ecp.roles import Context

NUDGE = 1e-11  # how far a repeat lies from its point
SAME = 4 * NUDGE  # points that are closer than this are repeats of each other
_SOLITUDE = 1e-7  # how far other points must be, for a pair to prove anything


@attrs.define(eq=False)
class Sent:
    """A trial whose result a part awaits. If it fails, a repeat by another part stands for it."""

    trial: int
    point: Array

    def is_pending(self, history: History) -> bool:
        if self.trial in history.pending or history.readings.row(self.trial) is not None:
            return self.trial in history.pending
        return any(np.abs(other - self.point).max() < SAME for other in history.pending.values())

    def row(self, history: History) -> int | None:
        """Where its result stands among the observations, if it has one."""
        observations = history.readings
        if (row := observations.row(self.trial)) is not None or not len(observations):
            return row
        since = max(len(observations) - (history.next_id - self.trial), 0)
        repeats = np.flatnonzero(np.abs(observations.points[since:] - self.point).max(1) < SAME)
        return since + int(repeats[0]) if len(repeats) else None


def beside(context: Context, point: Array, distance: float) -> Array | None:
    """A new point at about this distance, with the same discrete values, if there is one."""
    nudge = distance * context.rng.uniform(0.5, 1, len(point)) * np.where(point < 0.5, 1, -1)
    nudge[list(context.domain.discrete)] = 0
    moved = context.domain.snap(point + nudge / np.sqrt(len(point)))
    return moved if context.admits(moved) else None


def lasting_failures(observations: Observations) -> Array:
    """The failures that say something of their place.

    That is all of them, until a repeat succeeds. From then on, only those whose repeats failed too.
    """
    if not strike_at_random(observations):
        return observations.failures
    tries, recovered = tally(observations)
    return np.asarray(observations.failures[(tries > 1) & ~recovered])


def tally(observations: Observations) -> tuple[Indices, Mask]:
    """For each failure, how often its point has failed, and whether it has succeeded too."""
    failures = observations.failures
    return _count_near(failures, failures), _count_near(failures, observations.points) > 0


def strike_at_random(observations: Observations) -> bool:
    """Whether a failure's repeat has succeeded. The crowd of points at a wall proves nothing."""
    if not len(failures := observations.failures):
        return False
    recovered = failures[_count_near(failures, observations.points) > 0]
    everything = np.vstack([failures, observations.points])
    return bool((_count_near(recovered, everything, _SOLITUDE) == 2).any())


def _count_near(points: Array, others: Array, reach: float = SAME) -> Indices:
    own, known = fingerprints(points), np.sort(fingerprints(others))
    return np.searchsorted(known, own + reach) - np.searchsorted(known, own - reach)
