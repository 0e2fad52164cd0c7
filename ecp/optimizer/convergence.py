"""The rule of `patience`: whether the latest trials have gained no more than the tolerance."""

import math
from collections import deque
from typing import Generic

from ecp.goal import Goal
from ecp.optimizer.estimation import Estimator
from ecp.optimizer.scoring import has_crashed
from ecp.space import Space
from ecp.trial import EVALUATED, Trial, X, own_point

CONVERGED = "The search has converged. To go on, raise patience or drop it."


class Convergence(Generic[X]):
    """Compares the best now with the best before the last `patience` trials that count.

    The verdict follows from the results and their order alone. So it is the same after a break,
    and a late result that gains enough overturns it.

    A trial counts if it was the search's own try at the full level, and came after the first
    feasible result. One that crashed does not: a broken simulator is no sign of an optimum. An
    added one does not either, though its gain does. With noise the gain is the estimate's, and the
    run goes on while its error is unknown, or if it has got worse by more than that and the
    tolerance.
    """

    def __init__(self, space: Space[X], goal: Goal, tolerance: float, patience: int) -> None:
        self._sign, self._tolerance, self._patience = goal.signs[0], tolerance, patience
        self._fidelities = space.fidelities
        self._complete: list[Trial[X]] = []
        self._best = -math.inf
        # As each of the latest trials came: the best score, and how many trials were complete.
        self._before: deque[tuple[float, int]] = deque()
        self._earlier: Estimator[X] = Estimator(space, goal)
        self._entered = 0  # the complete trials that `_earlier` has

    def enter(self, trial: Trial[X]) -> None:
        """Take note of a trial, in the order of results."""
        if trial.status not in EVALUATED or trial.outside or has_crashed(trial):
            return
        if not self._fidelities.is_full(own_point(trial)):
            return
        if trial.source != "added" and self._best > -math.inf:
            self._before.append((self._best, len(self._complete)))
            if len(self._before) > self._patience:
                self._before.popleft()
        if trial.value is not None:
            self._complete.append(trial)
            if not trial.violations:
                self._best = max(self._best, self._sign * trial.value)

    def holds(self, estimator: Estimator[X] | None) -> bool:
        """Whether the search has converged. A noisy study gives the `estimator` of its result."""
        if len(self._before) < self._patience:
            return False
        best, complete = self._before[0]
        if estimator is None:
            return self._best - best <= self._tolerance
        for trial in self._complete[self._entered : complete]:
            self._earlier.enter(trial)
        self._entered = complete
        if not (earlier := self._earlier.favoured()) or not (latest := estimator.favoured()):
            return False
        then, now = earlier[1], latest[1]
        if not math.isfinite(then.error + now.error):  # as yet no better than a lucky draw
            return False
        # An estimate that has since proved too good was luck, and hides what was gained after it.
        gain = self._sign * (now.value - then.value)
        return -max(self._tolerance, now.error) <= gain <= self._tolerance
