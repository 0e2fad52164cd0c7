"""The part of the unit cube that linear limits allow."""

import functools
from collections.abc import Mapping, Sequence

import numpy as np

from ecp.arrays import Array, Mask
from ecp.errors import NoFeasiblePoint
from ecp.space.axes import Axes
from ecp.space.census import Reach, census
from ecp.space.options import Options
from ecp.space.polytope import Polytope
from ecp.space.walk import Walk

_REFUGES = 256  # valid points that are kept, for rows that no short move repairs


class Interior:
    """Keeps rounded points of a domain inside a polytope, and draws points from it.

    Attributes:
        polytope: The limits.
        columns: Those of its columns that are axes. The others are fixed parameters.
        axes: The axis of each of these.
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
        self.optional = np.array(list(map(bool, needs)))
        self._tied = sorted(set(self.axes.tolist()).union(*needs) - domain.fixed.keys())
        self._table: Array | None = None

    def reach(self) -> Reach:
        """The sums at the start of a census."""
        columns = dict(zip(self.axes.tolist(), self.columns.tolist(), strict=True))
        return Reach(self.polytope, columns, self.optional)

    def settle(self) -> None:
        """Find valid points, or refuse limits that have none."""
        domain, polytope = self._domain, self.polytope
        discrete = [axis for axis in self._tied if axis in domain.discrete]
        settings = census(domain, discrete, self.reach())
        listed = settings is not None and discrete == self._tied
        for last_try in (False, True):
            if settings is not None and (listed or not len(settings)):
                found = settings[self.hold(settings)]
            else:
                found = self._explore(discrete, settings)
            if len(found) or last_try:
                break
            polytope.loose[:] = True  # there may be points, but none with room to spare
        if not len(found):
            raise NoFeasiblePoint(self._complaint())
        if listed:
            self._table, self._shares = found, self._chances(found).cumsum()
        self._refuges = found[:: -(-len(found) // _REFUGES), self._tied]

    @property
    def draws(self) -> int:
        """How many uniform numbers `fill` takes for a point."""
        return 1 if self._table is not None else self._walk.draws

    def hold(self, points: Array) -> Mask:
        """Which rows are inside."""
        return self.polytope.hold(self._numbers(points))

    def enter(self, points: Array) -> None:
        """Move the rows that are outside, in place."""
        numbers = self._numbers(points)
        if len(rows := np.flatnonzero(~self.polytope.hold(numbers))):
            points[rows] = self._rescue(self._repair(points[rows], numbers[rows]))

    def fill(self, points: Array, uniform: Array) -> Array:
        """The points, with all that the limits weigh drawn anew from inside them."""
        if self._table is None:
            return self._rescue(self._repair(points, self._walk.points(uniform)))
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

    def _repair(self, points: Array, numbers: Array) -> Array:
        present = self._present(points)
        units = self.polytope.rulers.units(self.polytope.repair(numbers, present))
        points[:, self.axes] = np.where(
            present[:, self.columns], units[:, self.columns], points[:, self.axes]
        )
        return points

    def _rescue(self, points: Array) -> Array:
        """Put the rows that are still outside at the nearest point known to be inside."""
        if len(rows := np.flatnonzero(~self.hold(points))):
            lost, refuges = (rows[:, None], self._tied), self._refuges
            distances = np.square(refuges).sum(axis=1) - 2 * points[lost] @ refuges.T
            points[lost] = refuges[distances.argmin(axis=1)]
        return points

    def _explore(self, discrete: list[int], settings: Array | None) -> Array:
        """Valid points: from the walk, or else from the discrete settings that may have one."""
        domain, rng = self._domain, np.random.default_rng(0)
        points = domain.round(rng.random((_REFUGES, domain.dimension)))
        points = self._repair(points, self._walk.points(rng.random((_REFUGES, self._walk.draws))))
        if not self.hold(points).any():
            some = (
                census(domain, discrete, self.reach(), thin=True) if settings is None else settings
            )
            assert some is not None
            points = self._repair(some.copy(), self._numbers(some))
        return points[self.hold(points)]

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
        ends = np.array([rulers.low, rulers.high, np.where(self.optional, 0, rulers.low)])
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
