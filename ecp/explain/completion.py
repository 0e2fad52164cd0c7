"""The best values, by the model, for the parameters that a point leaves out."""

from typing import Any

import numpy as np

from ecp.arrays import Array, Indices
from ecp.emulator.derivatives import Differences
from ecp.errors import NoFeasiblePoint
from ecp.explain import settings
from ecp.explain.record import Record
from ecp.result import screens_of
from ecp.space.slice import Slice
from ecp.subproblem.sqp import MARGIN_ROOM

DRAWN = 300  # points from all over the space, that are tried as starts beside the trials
STARTS = 2  # the best of those, from which it descends
RADII = 0.3, 0.1, 0.02, 0.002  # of each descent's steps
RETREATS = 0, 0.5, 0.75  # the shares of a step that it may take back
WARINESS = 1.0  # standard errors added to a cost, so that advice stays where the trials vouch
MARGIN = 1.0  # and those by which a step aims inside each limit. Half as many must be kept
LEAST_MARGIN = 1e-6  # of an excess's spread, which a step may miss its aim by
MOST_LEVELS = 33  # of a discrete parameter, that are tried at once


def completed(record: Record, part: Slice[Any]) -> Any:
    """The point of this slice of the space that is best within the limits."""
    search = _Completion(record, part)
    starts = search.starts()
    points = np.vstack([search.descend(start) for start in starts[search.ranked(starts)[:STARTS]]])
    return part.decode(points[search.ranked(points)[0]])


class _Completion:
    def __init__(self, record: Record, part: Slice[Any]) -> None:
        self._record, self._emulator = record, record.emulator
        self._slice, self._domain = part, part.domain

    def starts(self) -> Array:
        """The trials and some other points, each with the given values."""
        domain, emulator = self._domain, self._emulator
        drawn = domain.sample(np.random.default_rng(0).random((DRAWN, domain.draws)))
        points = self._valid(np.vstack([emulator.table.sites[emulator.samples.whole], drawn]))
        if not len(points):
            raise NoFeasiblePoint(
                f"feasible turned down every point tried with {self._slice}. Give other values."
            )
        return np.unique(points, axis=0)

    def ranked(self, points: Array) -> Indices:
        """Their rows from the best: first by the limits, then clear of failures, then by cost."""
        emulator = self._emulator
        costs, errors = (part[:, 0] for part in emulator.costs(points))
        excesses, doubts = emulator.excesses(points)
        breaches = np.maximum(excesses + self._margins(doubts) / 2, 0) @ (1 / emulator.limit_sizes)
        failing = self._record.near_failures(points)
        return np.lexsort((costs + WARINESS * errors, failing, breaches))

    def descend(self, start: Array) -> Array:
        """The points on the way: steps along the continuous axes, and changes of a discrete one."""
        domain, visited, point = self._domain, [start[None]], start
        held = np.isin(domain.ordered, [*domain.discrete, *domain.fixed])
        for radius in RADII:
            if len(changed := self._changed(point)) > 1:
                point = changed[self.ranked(changed)[0]]
                visited.append(point[None])
            if held.all() or len(held) > settings.MOST_FEATURES:
                continue
            margins = self._margins(self._emulator.excesses(point[None])[1][0])
            end = Differences(self._emulator, point).lowest(radius, held, margins).point
            way = np.vstack([self._valid(end + np.outer(RETREATS, point - end)), point])
            visited.append(way)
            # A step that breaks a curved limit a little is mended by the next.
            point = way[0 if len(margins) else self.ranked(way)[0]]
        return np.vstack(visited)

    def _margins(self, doubts: Array) -> Array:
        emulator = self._emulator
        margins = MARGIN * doubts + LEAST_MARGIN * (doubts > 0) * emulator.limit_sizes
        return np.minimum(margins, MARGIN_ROOM * emulator.layout.room)

    def _changed(self, point: Array) -> Array:
        """The point, and those that differ from it in one discrete parameter."""
        lines = [point[None]]
        for axis, kind in self._domain.discrete.items():
            if axis not in self._domain.fixed:
                beside = (kind.level(point[axis]) + np.arange(-4, 5)).clip(0, kind.count - 1)
                spread = np.linspace(0, kind.count - 1, int(min(kind.count, MOST_LEVELS))).round()
                levels = np.union1d(beside, spread)
                lines.append(line := np.tile(point, (len(levels), 1)))
                line[:, axis] = kind.position(levels)
        return self._valid(np.vstack(lines))

    def _valid(self, points: Array) -> Array:
        """Moved into the slice, and without those that the user's own tests turn down."""
        points = self._domain.snap(points)
        for screen in screens_of(self._record.result):
            points = points[[bool(screen(self._slice.decode(point))) for point in points]]
        return points
