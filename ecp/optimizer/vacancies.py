"""Which points may still be asked: those that are new, and feasible."""

import math
from collections.abc import Callable, Hashable
from typing import Generic

from ecp.arrays import Array
from ecp.checks import detached
from ecp.optimizer.floats import FloatGrid
from ecp.space import Space
from ecp.trial import X

_SWEEP = 100_000  # the most infeasible grid points that one sweep passes over


class Vacancies(Generic[X]):
    """The points of a space that no trial has taken. With `repeats`, taken ones stay vacant.

    Attributes:
        constrained: Whether there is a `feasible`.
        size: How many points the space has.
    """

    def __init__(
        self, space: Space[X], feasible: Callable[[X], object] | None, *, repeats: bool = False
    ) -> None:
        self._repeats = repeats
        self.constrained = feasible is not None
        self._space: Space[X] = space
        self._feasible: Callable[[X], object] | None = feasible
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
        return (self._repeats or self._space.key(x) not in self._taken) and self.allows(x)

    def decode(self, point: Array) -> X:
        """The user's point. It is nearly always the one that `admits` has just decoded."""
        last = self._last
        return last[1] if last and last[0] is point else self._space.decode(point)

    def allows(self, x: X) -> bool:
        """Whether a point is feasible."""
        return self._feasible is None or bool(self._feasible(detached(x)))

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
        if self._feasible is None or size > _SWEEP:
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

    def _grid_point(self, index: int) -> tuple[Array, X]:
        space = self._space
        if space.domain.size < math.inf:
            return (point := space.domain.grid_point(index)), space.decode(point)
        return space.encode(x := self._floats.point(index)), x
