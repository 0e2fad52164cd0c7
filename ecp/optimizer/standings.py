"""Which of the complete trials lead: the best, the front, or the closest to the constraints."""

import math
from typing import Any, Generic

from ecp.arrays import LARGEST
from ecp.goal import Goal
from ecp.goal.front import Front
from ecp.trial import Trial, X, told_outputs


class Standings(Generic[X]):
    """Ranks trials as they come. It holds only those that may lead.

    Attributes:
        best: The first trial to have the best value, of those that meet the constraints.
    """

    def __init__(self, goal: Goal, keep_history: bool) -> None:
        self.best: Trial[X] | None = None
        self._goal, self._signs, self._keep_history = goal, goal.signs, keep_history
        self._best_score = -math.inf
        self._front: Front[Trial[X]] | None = Front(len(goal.aims)) if goal.is_trade_off else None
        self._infeasible: list[Trial[X]] = []
        self._sizes = dict.fromkeys(goal.constraints, 0.0)  # the furthest from each limit

    def enter(self, trial: Trial[X]) -> float | None:
        """Rank a complete trial, and return the one number that the acceptance rule gets for it.

        That is its value, turned so that more is better. In a trade-off it is 0 on the front, and
        less by its depth behind it. A trial that breaks a constraint has none.
        """
        value: Any = trial.value
        if self._sizes and trial.violations:
            self._enter_infeasible(trial)
            return None
        if self._front is not None:
            return -self._front.add(trial, [s * v for s, v in zip(self._signs, value, strict=True)])
        score: float = self._signs[0] * value
        if score > self._best_score:
            self.best, self._best_score = trial, score
        return score

    @property
    def front(self) -> list[Trial[X]]:
        """The trials that meet the constraints and that no other dominates, by their values."""
        if self._front is None:
            return [] if self.best is None else [self.best]
        return sorted(self._front.items, key=lambda trial: (trial.value, trial.id))

    @property
    def closest(self) -> Trial[X] | None:
        """If no trial meets the constraints, the one that comes nearest."""
        return None if self._any_feasible() else min(self._infeasible, key=self._gap, default=None)

    def _enter_infeasible(self, trial: Trial[X]) -> None:
        if self._any_feasible():
            self._infeasible.clear()
            return
        for name, excess in self._goal.excesses(told_outputs(trial) or {}).items():
            self._sizes[name] = max(self._sizes[name], min(abs(excess), LARGEST))
        self._infeasible.append(trial)
        if not self._keep_history:
            self._infeasible = [min(self._infeasible, key=self._gap)]

    def _any_feasible(self) -> bool:
        return self.best is not None or bool(self._front and self._front.items)

    def _gap(self, trial: Trial[X]) -> float:
        """The violations in all. Their units differ, so each is a share of its output's range."""
        return sum(excess / self._sizes[name] for name, excess in trial.violations.items())
