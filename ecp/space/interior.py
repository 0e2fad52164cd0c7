"""The part of the unit cube that linear limits allow."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ecp.arrays import Array, Mask
from ecp.errors import NoFeasiblePoint
from ecp.space.axes import Axes
from ecp.space.census import Reach, census
from ecp.space.options import Options
from ecp.space.polytope import Polytope
from ecp.space.room import chord, cornered, pinched, slivers
from ecp.space.walk import Walk

_REFUGES = 256  # valid points that are kept, for rows that no short move repairs
LAST_BITS = 1e-15  # what a position loses on its way to the user's number and back
NEAR = 1e-6
"""Positions that are further apart on any axis differ, however coarse the sums' rounding is."""


class Interior:
    """Keeps rounded points of a domain inside a polytope, and draws points from it.

    Attributes:
        polytope: The limits.
        columns: Those of its columns that are axes. The others are fixed parameters.
        axes: The axis of each of these.
        reals: Those axes that are not discrete.
        needs: What each of all its columns needs of the axes, to exist.
        optional: Which of them can be absent.
    """

    def __init__(
        self,
        domain: Axes,
        polytope: Polytope,
        axes: Mapping[str, int],
        needs: Sequence[Mapping[int, frozenset[int]]],
    ) -> None:
        self._domain, self.polytope, self.needs = domain, polytope, needs
        self.columns = np.flatnonzero([name in axes for name in polytope.names])
        self.axes = np.array([axes[name] for name in polytope.names if name in axes], dtype=int)
        self.reals = [axis for axis in self.axes.tolist() if axis not in domain.discrete]
        self.optional = np.array(list(map(bool, needs)))
        self._tied = sorted(set(self.axes.tolist()).union(*needs) - domain.fixed.keys())
        self._table: Array | None = None
        # An isolated point has no volume, so it is worth a draw only if there are no others.
        self._draws_isolated = False
        # Whether a setting of the discrete axes can leave the reals less room than the others do.
        self._may_pinch = 0 < len(self.reals) < len(self._tied) and len(polytope.limits) > 1

    def reach(self, sharp: bool = False) -> Reach:
        """The sums at the start of a census."""
        columns = dict(zip(self.axes.tolist(), self.columns.tolist(), strict=True))
        return Reach(self.polytope, columns, self.optional, sharp)

    def settle(self) -> None:
        """Find the implicit equalities and some valid points, or refuse limits that have none."""
        domain, polytope = self._domain, self.polytope
        low, high = polytope.rulers.hull(self.optional)
        if not domain.fixed and (lost := slivers(polytope, (low, high))).any():
            raise ValueError(
                f"{polytope.limits[lost.argmax()]!r} leaves so small a part of the bounds that the "
                "search cannot tell its points apart. Narrow the bounds, or make it an equality."
            )
        polytope.equate(pinched(polytope, (low[None], high[None]))[0])
        discrete = [axis for axis in self._tied if axis in domain.discrete]
        settings, listed = census(domain, discrete, self.reach())
        tabled = listed and (discrete == self._tied or not len(settings))
        for last_try in (False, True):
            found = settings[self.hold(settings)] if tabled else self._explore(discrete)
            if len(found) or last_try:
                break
            polytope.loose[:] = True  # there may be points that only rounding keeps out
        if not len(found):
            raise NoFeasiblePoint(self._complaint())
        if tabled:
            self._table, self._shares = found, self._chances(found).cumsum()
        self._refuges = found[:: -(-len(found) // _REFUGES), self._tied]

    @property
    def draws(self) -> int:
        """How many uniform numbers `fill` takes for a point."""
        return 1 if self._table is not None else self._walk.draws

    def hold(self, points: Array, isolated: bool = True) -> Mask:
        """Which rows are inside. Without `isolated`, most that have no room around them are not."""
        return self._hold(points, self._numbers(points), isolated=isolated)

    def allows(self, point: Array, x: Any) -> bool:
        """Whether the user's point `x`, which lies at that position, is inside."""
        return bool(self._hold(point[None], self.polytope.read(x), margin=0.5)[0])

    def coincide(self, point: Array, others: Array) -> Mask:
        """Which of the others differ from a point by no more than rounding."""
        near = np.full(len(point), LAST_BITS)
        near[self.reals] = NEAR
        same = np.asarray((np.abs(others - point) <= near).all(axis=1))
        if same.any():
            numbers = self._numbers(np.vstack([point, others[same]]))
            same[same] = self.polytope.coincide(numbers[:1], numbers[1:])
        return same

    def has_room(self, point: Array) -> bool:
        """Whether more reals are clear of their bounds at a point than sums could pin."""
        polytope, numbers = self.polytope, self._numbers(point[None])
        between = (point[self.reals] > NEAR) & (point[self.reals] < 1 - NEAR)
        movable = between & self._domain.present(point)[self.reals]
        return bool(movable.sum() > polytope.active(numbers).sum())

    def enter(self, points: Array) -> None:
        """Move the rows that are outside, in place."""
        numbers = self._numbers(points)
        if len(rows := np.flatnonzero(~self._hold(points, numbers))):
            points[rows] = self._rescue(self._repair(points[rows], numbers[rows]))

    def complete(self, settings: Array, rng: np.random.Generator) -> tuple[Array, Mask]:
        """A point for each discrete setting that has one, and whether it has others."""
        polytope = self.polytope
        ends, solved = chord(polytope, self._section(settings), rng)
        points, (start, end) = settings[solved], ends[:, solved]
        self._put(points, start + rng.random((len(points), 1)) * (end - start))
        rows = np.flatnonzero(~self.hold(points))
        points[rows] = self._polish(points[rows], self._tight(points[rows]))
        inside = self.hold(points)
        return points[inside], ~polytope.coincide(start, end)[inside]

    def fill(self, points: Array, uniform: Array) -> Array:
        """The points, with all that the limits weigh drawn anew from inside them."""
        if self._table is None:
            drawn = self._repair(points, self._walk.points(uniform), self._draws_isolated)
            return self._rescue(drawn, self._draws_isolated)
        rows = np.searchsorted(self._shares, uniform[:, 0] * self._shares[-1])
        points[:, self._tied] = self._table[rows][:, self._tied]
        return points

    def linearize(self, point: Array) -> tuple[Array, Array, Mask]:
        polytope, numbers = self.polytope, self._numbers(point[None])
        slopes = polytope.rulers.slopes(numbers) * self._present(point[None])
        normals = np.zeros((len(polytope.weights), len(point)))
        normals[:, self.axes] = (polytope.weights * slopes)[:, self.columns]
        sums, equal = polytope.weights @ numbers[0], polytope.floor == polytope.ceiling
        upper, lower = np.isfinite(polytope.ceiling), np.isfinite(polytope.floor) & ~equal
        normals = np.concatenate([normals[upper], -normals[lower]])
        excesses = np.concatenate(
            [(sums - polytope.ceiling)[upper], (polytope.floor - sums)[lower]]
        )
        lengths = np.linalg.norm(normals, axis=1)
        kept = lengths > 0
        is_equality = np.concatenate([equal[upper], equal[lower]])[kept]
        return normals[kept] / lengths[kept, None], excesses[kept] / lengths[kept], is_equality

    @functools.cached_property
    def _walk(self) -> Walk:
        return self.polytope.walk(self.optional)

    def _present(self, points: Array) -> Mask:
        present = np.ones((len(points), len(self.needs)), bool)
        for column in np.flatnonzero(self.optional).tolist():
            present[:, column] = self._domain.meets(points, self.needs[column])
        return present

    def _numbers(self, points: Array) -> Array:
        units = np.zeros((len(points), len(self.needs)))
        units[:, self.columns] = points[:, self.axes]
        numbers = self.polytope.rulers.numbers(units)
        return numbers * self._present(points) if self.optional.any() else numbers

    def _section(self, points: Array) -> tuple[Array, Array]:
        return self.polytope.section(self._numbers(points), self._present(points))

    def _tight(self, points: Array, isolated: bool = True) -> Mask:
        """The inequalities that other limits make tight at each point's discrete setting."""
        if not self._may_pinch or not len(points):
            return np.zeros((len(points), len(self.polytope.limits)), bool)
        cases, which = np.unique(np.hstack(self._section(points)), axis=0, return_inverse=True)
        low, high = np.hsplit(cases, 2)
        tight = ~np.isnan(pinched(self.polytope, (low, high)))
        if not isolated and len(rows := np.flatnonzero(tight.any(axis=1))):
            ends, _ = chord(self.polytope, (low[rows], high[rows]), np.random.default_rng(0))
            tight[rows[self.polytope.coincide(*ends)]] = False
        return tight[which.ravel()]

    def _hold(
        self, points: Array, numbers: Array, margin: float = 1.0, isolated: bool = True
    ) -> Mask:
        hold = self.polytope.hold
        inside = hold(numbers, margin, corners=isolated)
        if self._may_pinch and not inside.all():
            rows = np.flatnonzero(~inside & hold(numbers, margin, loose=True))
            inside[rows] = hold(
                numbers[rows], margin, self._tight(points[rows], isolated), isolated
            )
        return inside

    def _put(self, points: Array, numbers: Array) -> Array:
        units, present = self.polytope.rulers.units(numbers), self._present(points)
        points[:, self.axes] = np.where(
            present[:, self.columns], units[:, self.columns], points[:, self.axes]
        )
        return points

    def _repair(self, points: Array, numbers: Array, isolated: bool = True) -> Array:
        points = self._put(points, self.polytope.repair(numbers, self._present(points)))
        if self._may_pinch:  # the repair aims clear of each inequality, and there it cannot be
            rows = np.flatnonzero(~self.polytope.hold(self._numbers(points)))
            tight = self._tight(points[rows], isolated)
            rows, tight = rows[tight.any(axis=1)], tight[tight.any(axis=1)]
            points[rows] = self._polish(points[rows], tight)
        return points

    def _polish(self, points: Array, tight: Mask) -> Array:
        if not len(points):
            return points
        bounds = self._section(points)
        tight = tight | cornered(self.polytope, bounds)
        return self._put(points, self.polytope.polish(self._numbers(points), bounds, tight))

    def _rescue(self, points: Array, isolated: bool = True) -> Array:
        """Put the rows that are still outside at the nearest point known to be inside."""
        if len(rows := np.flatnonzero(~self.hold(points, isolated))):
            lost, refuges = (rows[:, None], self._tied), self._refuges
            distances = np.square(refuges).sum(axis=1) - 2 * points[lost] @ refuges.T
            points[lost] = refuges[distances.argmin(axis=1)]
        return points

    def _explore(self, discrete: list[int]) -> Array:
        """Valid points: from the walk, or else from the discrete settings that may have one."""
        domain, rng = self._domain, np.random.default_rng(0)
        points = domain.round(rng.random((_REFUGES, domain.dimension)))
        walked = self._walk.points(rng.random((_REFUGES, self._walk.draws)))
        points = self._repair(points, walked, isolated=False)
        if (inside := self.hold(points, isolated=False)).any():
            return points[inside]
        self._draws_isolated = True
        settings, _ = census(domain, discrete, self.reach(sharp=True), thin=True)
        return self.complete(domain.round(settings), rng)[0]

    def _chances(self, points: Array) -> Array:
        """How likely each setting would be without the limits."""
        logs = np.zeros(len(points))
        for axis in self._tied:
            kind = self._domain.discrete[axis]
            share = np.full(len(points), 1 / kind.count)
            if not isinstance(kind, Options) and kind.log:
                level = kind.level(points[:, axis])
                share = kind.position(level + 0.5) - kind.position(level - 0.5)
            logs += np.log(np.maximum(share, 1e-300)) * self._domain.has(points, axis)
        return np.asarray(np.exp(logs - logs.max()))

    def _complaint(self) -> str:
        polytope, rulers = self.polytope, self.polytope.rulers
        ends = np.array(rulers.hull(self.optional))
        for row, limit in enumerate(polytope.limits):
            terms = ends * polytope.weights[row]
            least, most = terms.min(axis=0).sum(), terms.max(axis=0).sum()
            if least > polytope.ceiling[row] or most < polytope.floor[row]:
                return (
                    f"No point meets {limit!r}: in this space the sum runs from {least:g} to "
                    f"{most:g}. Widen the space or the limit."
                )
        steps = " on the parameters' steps" * bool(rulers.ladders)
        together = "all the linear limits at once" if len(polytope.limits) > 1 else repr(limit)
        return f"No point{steps} meets {together}. Widen the space or a limit."
