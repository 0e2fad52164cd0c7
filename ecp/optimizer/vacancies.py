"""Which points may still be asked: those that are new, and feasible."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Generic

from ecp.arrays import Array
from ecp.checks import describe, detached
from ecp.levels import Levels
from ecp.optimizer.floats import FloatGrid
from ecp.space import Space
from ecp.trial import X

_SWEEP = 100_000  # the most infeasible grid points that one sweep passes over


class Vacancies(Generic[X]):
    """The points of a space that no trial has taken. With `repeats`, taken ones stay vacant.

    Attributes:
        constrained: Whether `feasible` has a function.
        size: How many points the space has at one level.
        levels: The search's choice of the level at which a position is judged and decoded.
    """

    def __init__(
        self, space: Space[X], feasible: Sequence[Callable[[X], object]], *, repeats: bool = False
    ) -> None:
        self._repeats = repeats
        self.levels: Levels | None = None
        self.constrained = bool(feasible)
        self._space: Space[X] = space
        self._feasible: Sequence[Callable[[X], object]] = feasible
        self._polytope = None if space.domain.interior is None else space.domain.interior.polytope
        self._floats: FloatGrid[X] = FloatGrid(space)
        self.size = self._floats.size
        self._taken: dict[Hashable, int] = {}
        self._last: tuple[Array, X] | None = None
        self._swept = 0  # no grid point before this one is vacant

    def admits(self, point: Array, x: X | None = None) -> bool:
        """Whether a position in the unit cube is new and feasible. `x` is it, decoded."""
        if x is None:
            x = self._space.decode(point)
        self._last = point, x
        x = self.at_the_chosen_level(x)
        if not self._repeats and self._space.key(x) in self._taken:
            return False
        if (polytope := self._polytope) and not polytope.hold(polytope.read(x), margin=0.5)[0]:
            return False
        return not self._feasible or self._allows(x)

    def decode(self, point: Array) -> X:
        """The user's point. It is nearly always the one that `admits` has just decoded."""
        last = self._last
        x = last[1] if last and last[0] is point else self._space.decode(point)
        return self.at_the_chosen_level(x)

    def at_the_chosen_level(self, x: X) -> X:
        placed: X = x if self.levels is None else self._space.fidelities.at(x, self.levels.chosen)
        return placed

    def check(self, x: X, recorded: bool) -> None:
        """Refuse a point from outside that is not feasible. A `recorded` one has been run."""
        if self._polytope is not None and (miss := self._polytope.missed_by(x, recorded)):
            as_run = ", or loosen the limit to take what was really run" * recorded
            raise ValueError(
                f"feasible turns down {describe(x)}: its sum is {miss[1]:.12g}, against "
                f"{miss[0]!r}. Give a point that it allows{as_run}."
            )
        if self._feasible and not self._allows(x):
            raise ValueError(f"feasible turns down {describe(x)}. Give a point that it allows.")

    def is_taken(self, x: X) -> bool:
        return self._space.key(x) in self._taken

    def take(self, x: X) -> None:
        key = self._space.key(x)
        self._taken[key] = self._taken.get(key, 0) + 1

    def release(self, x: X) -> None:
        key = self._space.key(x)
        if holders := self._taken.pop(key) - 1:
            self._taken[key] = holders
        self._swept = 0

    def exhausted(self) -> bool:
        """Whether the space is finite, and known to have no point left."""
        size = self.size
        if self._repeats or not self._taken:
            return False
        if not (self._feasible or self._polytope or self.levels) or size > _SWEEP:
            return len(self._taken) >= size
        return self.sweep() is None

    def sweep(self) -> Array | None:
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

    def _allows(self, x: X) -> bool:
        return all(function(detached(x)) for function in self._feasible)

    def _grid_point(self, index: int) -> tuple[Array, X]:
        space = self._space
        if space.domain.size < math.inf:
            return (point := space.domain.grid_point(index)), space.decode(point)
        return space.encode(x := self._floats.point(index)), x
