"""The paper's search: the first candidate of the stream that passes the acceptance test."""

import math
from collections.abc import Callable
from typing import NamedTuple

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.roles import Growth
from ecp.search.balls import FRONT, Balls
from ecp.search.geometry import Lifted
from ecp.search.stream import Stream

CAP = 50_000
"""Where ε does not grow, the accepted region can be too small to hit. Test so many, at most."""

GROWING_CAP = 10**8
"""The same for an ε that grows. Only one that grows very slowly gets there."""

REFUSALS = 100_000
"""The most candidates that one search may find to be infeasible or already taken."""

FEW_REFUSALS = 1000
"""The same, where there is another way to find a point."""

_FINE = 0.1  # over the number of points: a ball of this radius holds only its centre
_FINEST = 1e-9  # the same where the points cannot be counted


class Outcome(NamedTuple):
    """How a search ended."""

    point: Array | None
    """`None` if it found no point that is new and feasible."""
    epsilon: float
    rejected: int
    capped: bool = False


@attrs.define(eq=False)
class _Screen:
    """The clearances of the candidates from `start` on. It serves many searches in a row."""

    start: int
    points: Array
    lifted: Lifted
    clearance: Lifted
    doubt: float
    radius: float
    version: int
    balls: int


class Rule:
    """Gives the same point as testing one candidate at a time, but tests them in blocks.

    Args:
        repeats: Whether points may be asked again, as under noise. A finite space can then run
            out of new ones, and however large ε is, the rule rejects an evaluated point that is
            not the best. So ε stops growing once it rules out no other, and the search is capped.
    """

    def __init__(
        self,
        stream: Stream,
        balls: Balls,
        admits: Callable[[Array], bool],
        size: float,
        *,
        repeats: bool = False,
    ) -> None:
        self._finest = max(_FINE / min(size, 1 / _FINEST), _FINEST) if repeats else None
        self._stream, self._balls, self._admits = stream, balls, admits
        self._cap = int(min(CAP, 20 * size))  # by then a small grid has been seen whole
        self.refusals = REFUSALS
        self._screen: _Screen | None = None

    def draw(self) -> Array | None:
        """The next candidate that is new and feasible, untested."""
        for _ in range(self.refusals):
            if self._admits(point := self._stream.take()):
                return point
        return None

    def search(self, epsilon: float, growth: Growth) -> Outcome:
        """Find the first candidate that passes.

        One that passes but is infeasible or taken is left out, as if it had not been drawn.
        """
        stream, balls = self._stream, self._balls
        if balls.gap == 0:
            return Outcome(self.draw(), epsilon, 0)
        least, rejected, refusals = balls.least_epsilon(), 0, 0
        growth = growth.towards(epsilon, least)
        if least > epsilon:
            # While one ball covers the space, candidates are rejected without being drawn.
            first = growth.reaches(epsilon, least)
            rejected = self._cap if first is None else first - 1
            stream.position += rejected
        cap, highest = self._cap, math.inf
        if growth.factor > 1 and epsilon > 0:
            cap = rejected + (GROWING_CAP if growth.goes_past(least) else self._cap)
            if self._finest is not None:
                # With repeats, every point may be the centre of a ball, and then no ε frees one.
                highest = max(balls.epsilon(self._finest), epsilon)
                cap = min(cap, (growth.reaches(epsilon, highest) or 0) + self._cap)

        while rejected < cap and refusals < self.refusals:
            slope = growth.at(epsilon, rejected + 1)
            radius = balls.radius(slope)
            screen, row = self._screen_ahead(radius)
            margin = screen.clearance.item(row) - radius * radius
            if margin < 0:
                # Leap to the next candidate that would pass at the end of a stretch of growth.
                stretch = min(_stride(growth, rejected), cap - rejected)
                radius = balls.radius(growth.at(epsilon, rejected + stretch))
                hopeful = screen.clearance[row : row + stretch] >= radius * radius
                hopeful[0] = False
                leap = int(hopeful.argmax()) or len(hopeful)
                stream.position += leap
                rejected += leap
                continue
            point = screen.points[row]
            stream.position += 1
            if not (balls.is_clear(margin, screen.doubt, radius) or balls.outside(point, radius)):
                rejected += 1
            elif self._admits(point):
                return Outcome(point, slope, rejected)
            else:
                refusals += 1
        if rejected < self._cap:
            return Outcome(None, epsilon, rejected)
        epsilon = min(growth.at(epsilon, rejected), highest)
        return Outcome(self._highest_bound(epsilon), epsilon, rejected, capped=True)

    def _screen_ahead(self, radius: float) -> tuple[_Screen, int]:
        """A screen that is up to date and covers the next candidate, and that candidate's row."""
        screen, stream, balls = self._screen, self._stream, self._balls
        used = 0 if screen is None else stream.position - screen.start
        if (
            screen is not None
            and screen.version == balls.version
            and 0 <= used < len(screen.points)
            and balls.count - screen.balls <= FRONT
            and (radius >= screen.radius or screen.balls <= FRONT)
        ):
            while screen.balls < balls.count:
                doubt = balls.tighten(screen.clearance, screen.lifted, screen.balls)
                screen.doubt, screen.balls = max(screen.doubt, doubt), screen.balls + 1
            return screen, used
        points, row = stream.block()
        # Looking ahead in step with the last screen's use bounds the work that is thrown away.
        rows = slice(row, row + min(max(256, 3 * used), 4096))
        radius *= 0.8  # leaves ε room to grow
        lifted = stream.lifted()[:, rows]
        made = *balls.clearance(lifted, radius), radius, balls.version, balls.count
        self._screen = _Screen(stream.position, points[rows], lifted, *made)
        return self._screen, 0

    def _highest_bound(self, epsilon: float) -> Array | None:
        """Go back over the last candidates for the best that is new and feasible."""
        stream, radius = self._stream, self._balls.radius(epsilon)
        end, best, highest = stream.position, None, -math.inf
        stream.position -= self._cap
        while stream.position < end:
            points, row = stream.block()
            span = min(len(points) - row, end - stream.position)
            bounds = self._balls.bounds(stream.lifted()[:, row : row + span], radius, highest)
            higher = np.flatnonzero(bounds > highest)
            for offset in higher[np.argsort(-bounds[higher], kind="stable")]:
                if self._admits(points[row + offset]):
                    best, highest = points[row + offset], float(bounds[offset])
                    break
            stream.position += span
        return best


def _stride(growth: Growth, rejected: int) -> int:
    """How many of the next candidates meet an ε within about 5% of the first one's."""
    steps = int(1 + 0.05 / (growth.factor - 1 + 1e-9))
    return max(growth.wait - rejected, growth.period * steps)
