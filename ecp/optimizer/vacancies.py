"""Which points may still be asked: those that are new, and feasible."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import Generic, cast

from ecp.arrays import Array
from ecp.checks import detached
from ecp.levels import Levels
from ecp.optimizer.feasibility import Feasibility
from ecp.optimizer.floats import FloatGrid
from ecp.optimizer.reserve import Reserve
from ecp.space import Domain, Space
from ecp.space.interior import Interior
from ecp.space.twins import Twins
from ecp.trial import X

_SWEEP = 100_000  # the most infeasible grid points that one sweep passes over


class Vacancies(Generic[X]):
    """The points of a space that no trial has taken. With `repeats`, taken ones stay vacant.

    A point that differs from a taken one only by rounding is that point. That can happen under
    linear limits, and in a search that is `guided` by the earlier points.

    Attributes:
        constrained: Whether `feasible` has a function.
        domain: The space's.
        feasibility: The judge of points from outside.
        size: How many points the space has at one level.
        levels: The search's choice of the level at which a position is judged and decoded.
    """

    def __init__(
        self,
        space: Space[X],
        feasible: Sequence[Callable[[X], object]],
        *,
        repeats: bool = False,
        guided: bool = False,
    ) -> None:
        self._repeats = repeats
        self.levels: Levels | None = None
        self.constrained = bool(feasible)
        self._space: Space[X] = space
        self.feasibility: Feasibility[X] = Feasibility(space, feasible)
        self._floats: FloatGrid[X] = FloatGrid(space)
        self.size = self._floats.size
        self._taken: dict[Hashable, int] = {}
        self._spellings: set[Hashable] = set()  # found to be twins of those, which takes long
        self._counts: Counter[int] = Counter()  # of the taken points, by level
        self._last: tuple[Array, X] | None = None
        self._swept = 0  # no grid point before this one is vacant

        domain, interior = space.domain, space.domain.interior
        self.domain: Domain = domain
        self._interior: Interior | None = interior
        self._twins: list[Twins[X]] = []  # one for each level
        if interior is not None and interior.reals:
            self._twins = [Twins(interior, domain.dimension) for _ in space.fidelities.costs]
        elif guided and not repeats and self.size == math.inf:
            self._twins = [Twins(None, domain.dimension) for _ in space.fidelities.costs]
        # Linear limits can leave few points of a space that has too many to sweep.
        self._reserve = Reserve(domain) if interior and self.size > _SWEEP and not repeats else None
        self._rare: list[Array] | None = None
        self._has_looked = False  # for those, since the last change

    def admits(self, point: Array, x: X | None = None, within: Domain | None = None) -> bool:
        """Whether a position in the unit cube is new and feasible. `x` is it, decoded.

        A part of the space, `within`, has its own idea of which limits leave no room.
        """
        if x is None:
            x = self._space.decode(point)
        self._last = point, x
        x = self.at_the_chosen_level(x)
        if not self._repeats and self.is_taken(point, x):
            return False
        interior = self._interior if within is None else within.interior
        if interior is not None and not interior.allows(point, x):
            return False
        return not self.constrained or self.feasibility.passes_functions(x)

    def decode(self, point: Array) -> X:
        """The user's point. It is nearly always the one that `admits` has just decoded."""
        last = self._last
        x = last[1] if last and last[0] is point else self._space.decode(point)
        return self.as_before(point, self.at_the_chosen_level(x))

    def as_before(self, point: Array, x: X) -> X:
        """A repeat to the last bit as it was first run, so that it counts as one."""
        if self._repeats and self._interior is not None:
            for twin in self._twins_of(point, x):
                if self._interior.allows(point, twin):
                    return cast(X, detached(twin))
        return x

    def at_the_chosen_level(self, x: X) -> X:
        placed: X = x if self.levels is None else self._space.fidelities.at(x, self.levels.chosen)
        return placed

    def is_taken(self, point: Array, x: X) -> bool:
        if (key := self._space.key(x)) in self._taken or key in self._spellings:
            return True
        if taken := bool(self._twins and self._twins_of(point, x)):
            self._spellings.add(key)
        return taken

    def may_recur(self, point: Array) -> bool:
        """Whether chance could hit this point again, which it cannot if a real is free there."""
        domain, interior = self.domain, self._interior
        if self.size < math.inf or not (interior or domain.needs):
            return self.size < math.inf
        free = domain.present(point)
        free[list(domain.discrete)] = False
        if interior is not None and not interior.has_room(point):
            free[interior.reals] = False
        return not free.any()

    def take(self, x: X) -> None:
        space = self._space
        holders = self._taken.get(key := space.key(x), 0)
        self._taken[key], self._has_looked = holders + 1, False
        if not holders:
            self._counts[level := space.fidelities.level(x)] += 1
            if self._twins:
                self._twins[level].add(key, self._meant(x), x)

    def release(self, x: X) -> None:
        key = self._space.key(x)
        if holders := self._taken.pop(key) - 1:
            self._taken[key] = holders
            return
        self._counts[level := self._space.fidelities.level(x)] -= 1
        self._swept, self._has_looked = 0, False
        if self._twins:
            self._twins[level].remove(key)
            self._spellings.clear()
        if self._reserve is not None:
            self._reserve.rewind()

    def exhausted(self) -> bool:
        """Whether the trials are known to have taken the last point at the full level."""
        if self._repeats or not self._taken:
            return False
        return (self.size < math.inf or self._reserve is not None) and self._has_none_left()

    def is_void(self) -> bool:
        """Whether `feasible` is known to allow no point at all."""
        return self.constrained and not self._taken and self._has_none_left()

    def rare(self) -> list[Array] | None:
        """Some vacant points, if chance would take too long to hit one, and otherwise `None`."""
        if (reserve := self._reserve) is not None and not self._has_looked:
            self._rare = None
            if reserve.by_chance(self.admits) is None:
                found = self._survey()
                # Where reals vary, only many draws can find what a function allows.
                self._rare = found if reserve.complete or not self.constrained else None
            self._has_looked = True
        return self._rare

    def spare(self) -> Array | None:
        """A vacant point, found without the search."""
        if self._reserve is None:
            return self._sweep()
        point = self._reserve.by_chance(self.admits)
        return next(iter(self._survey()), None) if point is None else point

    def _has_none_left(self) -> bool:
        if self._reserve is not None:
            return self.rare() == []
        if not (self.constrained or self._interior) or self.size > _SWEEP:
            return self._counts[self._space.fidelities.top] >= self.size
        return self._sweep() is None

    def _survey(self) -> list[Array]:
        assert self._reserve is not None
        return self._reserve.by_survey(self.admits, seed=len(self._taken))

    def _sweep(self) -> Array | None:
        """The first vacant point of a finite space, which chance may take too long to hit."""
        if self.size == math.inf:
            return None
        end = min(self.size, self._swept + len(self._taken) + _SWEEP)
        while self._swept < end:
            point, x = self._grid_point(self._swept)
            if self.admits(point, x):
                return point
            self._swept += 1
        return None

    def _meant(self, x: X) -> Array:
        """The position of a point that may have been written down to a few digits."""
        point, interior = self._space.encode(x), self._interior
        if interior is None or interior.allows(point, x) or interior.polytope.missed_by(x):
            return point
        return self.domain.snap(point)

    def _twins_of(self, point: Array, x: X) -> list[X]:
        return self._twins[self._space.fidelities.level(x)].find(point) if self._twins else []

    def _grid_point(self, index: int) -> tuple[Array, X]:
        space = self._space
        if space.domain.size < math.inf:
            return (point := space.domain.grid_point(index)), space.decode(point)
        return space.encode(x := self._floats.point(index)), x
