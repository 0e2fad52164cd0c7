"""Asking for a point that has some fixed values."""

from typing import Generic

from ecp.arrays import Array
from ecp.errors import BudgetExhausted, NoFeasiblePoint
from ecp.optimizer.reserve import Reserve
from ecp.optimizer.vacancies import Vacancies
from ecp.space import Domain
from ecp.space.slice import Slice
from ecp.trial import X


class Openings(Generic[X]):
    """The vacancies within a slice of the space."""

    def __init__(self, vacancies: Vacancies[X], part: Slice[X]) -> None:
        self._vacancies: Vacancies[X] = vacancies
        self._slice: Slice[X] = part
        self._met_a_taken_one = False

    def admits(self, point: Array) -> bool:
        """Whether a point is new and feasible, once it has been moved into the slice."""
        part = self._slice
        x = part.decode(point := part.domain.snap(point))
        return part.holds(x) and self._vacancies.admits(point, x, part.domain)

    def decode(self, point: Array) -> X:
        """The user's point, as `admits` saw it, at the chosen level."""
        point = self._slice.domain.snap(point)
        x = self._vacancies.at_the_chosen_level(self._slice.decode(point))
        return repeat if self._slice.holds(repeat := self._vacancies.as_before(point, x)) else x

    def look_ahead(self, seed: int) -> tuple[Domain, Array]:
        """Where to search, and a vacant point in case that finds none.

        The search has no part in it, so that a refusal leaves the search as it was.
        """
        part = self._slice
        reserve = Reserve(part.domain, patient=self._vacancies.constrained)
        if (point := reserve.by_chance(self._probe)) is not None:
            return part.domain, point
        if rare := reserve.by_survey(self._probe, seed):
            return part.domain.among(rare), rare[0]
        if self._met_a_taken_one or not self._vacancies.constrained:
            raise BudgetExhausted(f"Every point with {part} has been asked. Fix other values.")
        raise NoFeasiblePoint(
            f"feasible turned down every new point tried with {part}. Fix other values, or give "
            "a feasible point that has these with enqueue(x)."
        )

    def _probe(self, point: Array) -> bool:
        if self.admits(point):
            return True
        self._met_a_taken_one |= self._vacancies.is_taken(point, self.decode(point))
        return False
