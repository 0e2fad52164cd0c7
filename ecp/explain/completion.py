"""The best values, by the model, for the parameters that a point leaves out."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ecp.arrays import Array, Indices, Mask
from ecp.emulator.derivatives import Differences
from ecp.explain import settings
from ecp.explain.record import Record
from ecp.result import screens_of
from ecp.subproblem.sqp import MARGIN_ROOM

DRAWN = 300  # points from all over the space, that are tried as starts beside the trials
STARTS = 2  # the best of those, from which it descends
RADII = 0.3, 0.1, 0.02, 0.002  # of each descent's steps
WARINESS = 1.0  # standard errors added to a cost, so that advice stays where the trials vouch
MARGIN = 1.0  # and those by which a step aims inside each limit. Half as many must be kept
LEAST_MARGIN = 1e-6  # of an excess's spread, which a step may miss its aim by
MOST_LEVELS = 33  # of a discrete parameter, that are tried at once
MOST_PROJECTED = 60  # starts that are moved onto linear limits, one by one
PROJECTIONS = 30  # the most steps of that


def completed(record: Record, given: Mapping[str, Any]) -> Array:
    """The point of the unit cube that has these values, and is the best within the limits."""
    search = _Completion(record, given)
    starts = search.starts()
    visited = [search.descend(start) for start in starts[search.ranked(starts)[:STARTS]]]
    points = np.vstack(visited)
    return np.asarray(points[search.ranked(points)[0]])


class _Completion:
    def __init__(self, record: Record, given: Mapping[str, Any]) -> None:
        self._record, self._domain, self._emulator = record, record.domain, record.emulator
        named = enumerate(record.axes)
        axes = {axis: kind.encode(given[name]) for axis, (name, kind) in named if name in given}
        self._given, self._axes, self._units = given, list(axes), list(axes.values())
        self._held = np.isin(np.arange(self._domain.dimension), self._axes)

    def starts(self) -> Array:
        """The trials and some other points, each with the given values."""
        domain, emulator = self._domain, self._emulator
        drawn = domain.sample(np.random.default_rng(0).random((DRAWN, domain.draws)))
        points = self._with_given(np.vstack([emulator.table.sites[emulator.samples.whole], drawn]))
        if domain.interior is not None and len(outside := points[~domain.interior.hold(points)]):
            some = outside[np.linspace(0, len(outside) - 1, MOST_PROJECTED).astype(int)]
            repaired = self._with_given(domain.snap(outside))
            points = np.vstack([points, repaired, *map(self._projected, np.unique(some, axis=0))])
        if not len(points := np.unique(points[self._valid(points)], axis=0)):
            given = ", ".join(f"{name} = {value!r}" for name, value in self._given.items())
            raise ValueError(
                f"No point was found that has {given}: that goes against a linear limit or "
                "feasible=, or a parameter does not exist beside the others. Change a value, or "
                "leave it out."
            )
        return points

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
        held = (self._held | np.isin(np.arange(len(start)), list(domain.discrete)))[domain.ordered]
        can_step = not held.all() and len(held) <= settings.MOST_FEATURES
        for radius in RADII:
            if len(changed := self._changed(point)) > 1:
                point = changed[self.ranked(changed)[0]]
                visited.append(point[None])
            if can_step:
                doubts = self._emulator.excesses(point[None])[1][0]
                end = Differences(self._emulator, point).lowest(radius, held, self._margins(doubts))
                way = self._with_given(end.point + np.outer([0, 0.5, 0.75], point - end.point))
                way = np.vstack([point, way[self._valid(way)]])
                visited.append(way)
                # A step that breaks a curved limit a little is mended by the next.
                point = way[min(1, len(way) - 1) if len(doubts) else self.ranked(way)[0]]
        return np.vstack(visited)

    def _margins(self, doubts: Array) -> Array:
        emulator = self._emulator
        margins = MARGIN * doubts + LEAST_MARGIN * (doubts > 0) * emulator.limit_sizes
        return np.minimum(margins, MARGIN_ROOM * emulator.layout.room)

    def _changed(self, point: Array) -> Array:
        """The point, and those that differ from it in one discrete parameter."""
        lines = [point[None]]
        for axis, kind in self._domain.discrete.items():
            if not self._held[axis]:
                beside = (kind.level(point[axis]) + np.arange(-4, 5)).clip(0, kind.count - 1)
                spread = np.linspace(0, kind.count - 1, int(min(kind.count, MOST_LEVELS))).round()
                levels = np.union1d(beside, spread)
                lines.append(line := np.tile(point, (len(levels), 1)))
                line[:, axis] = kind.position(levels)
        points = self._with_given(np.vstack(lines))
        return np.asarray(points[self._valid(points)])

    def _with_given(self, points: Array) -> Array:
        points = np.array(self._domain.round(points))
        points[:, self._axes] = self._units
        return np.where(self._domain.present(points), points, self._domain.resting)

    def _valid(self, points: Array) -> Mask:
        domain = self._domain
        valid: Mask = np.asarray(domain.present(points)[:, self._axes].all(axis=1))
        if domain.interior is not None:
            valid &= domain.interior.hold(points)
        for screen in screens_of(self._record.result):
            valid[valid] = [bool(screen(self._record.space.decode(p))) for p in points[valid]]
        return valid

    def _projected(self, point: Array) -> Array:
        """Moved onto the linear limits that it breaks, along the continuous axes that are free."""
        domain = self._domain
        free = ~self._held & domain.present(point)
        free[list(domain.discrete)] = False
        for _ in range(PROJECTIONS):
            normals, excesses, equal = domain.linear_limits(point)
            if not free.any() or self._valid(point[None])[0]:
                break
            active = equal | (excesses > -1e-9)
            aims = -excesses[active] - 1e-10 * ~equal[active]
            point = point.copy()
            point[free] += np.linalg.lstsq(normals[active][:, free], aims, rcond=None)[0]
            free &= (point >= 0) & (point <= 1)
            point = point.clip(0, 1)
        return point
