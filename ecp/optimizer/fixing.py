"""Asking for a point that has some fixed values."""

from typing import Any, Generic

import numpy as np

from ecp.arrays import Array
from ecp.errors import BudgetExhausted, NoFeasiblePoint
from ecp.optimizer.vacancies import Vacancies
from ecp.space.slice import Slice
from ecp.trial import X


class Openings(Generic[X]):
    """The vacancies within a slice of the space."""

    def __init__(self, vacancies: Vacancies[X], part: Slice[X]) -> None:
        self._vacancies: Vacancies[X] = vacancies
        self._slice: Slice[X] = part

    def admits(self, point: Array) -> bool:
        """Whether a point is new and feasible, once it has been moved into the slice."""
        point = self._slice.domain.snap(point)
        x: Any = self._slice.decode(point)
        return self._slice.holds(x) and self._vacancies.admits(point, x)

    def any_point(self, seed: int) -> Array:
        """Find one without the search, so that a refusal leaves the search as it was."""
        part, taken = self._slice, False
        for point in part.points(np.random.default_rng(seed)):
            if self.admits(point):
                return point
            taken = taken or self._vacancies.is_taken(part.decode(point))
        if taken:
            raise BudgetExhausted(f"Every point with {part} has been asked. Fix other values.")
        raise NoFeasiblePoint(
            f"feasible turned down every new point tried with {part}. Fix other values, or give "
            "a feasible point that has these with enqueue(x)."
        )
