"""What `feasible` says of a point that the search did not just choose."""

from collections.abc import Callable, Sequence
from typing import Generic

from ecp.checks import describe, detached
from ecp.space import Space
from ecp.trial import Trial, X, own_point, was_moved


class Feasibility(Generic[X]):
    """The space's linear limits, which such a point may miss by rounding, and the functions.

    A `recorded` point has been run, and may have been written down to a few digits.
    """

    def __init__(self, space: Space[X], functions: Sequence[Callable[[X], object]] = ()) -> None:
        self._polytope = None if space.domain.interior is None else space.domain.interior.polytope
        self._functions: Sequence[Callable[[X], object]] = functions
        self._moved: set[int] = set()  # the trials whose points came through `tell(x=)`

    def check(self, x: X, recorded: bool) -> None:
        """Refuse a point that is not feasible."""
        if self._polytope is not None and (miss := self._polytope.missed_by(x, recorded)):
            as_run = ", or loosen the limit to take what was really run" * recorded
            raise ValueError(
                f"feasible turns down {describe(x)}: its sum is {miss[1]:.12g}, against "
                f"{miss[0]!r}. Give a point that it allows{as_run}."
            )
        if not self.passes_functions(x):
            raise ValueError(f"feasible turns down {describe(x)}. Give a point that it allows.")

    def turns_down(self, x: X, recorded: bool) -> bool:
        """Whether `check` would refuse a point."""
        if self._polytope is not None and self._polytope.missed_by(x, recorded):
            return True
        return not self.passes_functions(x)

    def excludes(self, trial: Trial[X]) -> bool:
        """Whether a trial lies in the space, and is not feasible. A retry follows its original."""
        if not (self._polytope or self._functions):
            return False
        if was_moved(trial) or trial.retry_of in self._moved:
            self._moved.add(trial.id)
        given = trial.source == "added" or trial.id in self._moved
        return not trial.outside and self.turns_down(own_point(trial), recorded=given)

    def passes_functions(self, x: X) -> bool:
        return all(function(detached(x)) for function in self._functions)
