"""The leading trials of a noisy study: those that the evidence favours, not the luckiest."""

from itertools import compress
from typing import Generic

import numpy as np

from ecp.emulator import Table, verdict
from ecp.emulator.sampling import Samples
from ecp.goal import Goal
from ecp.result import Estimate
from ecp.space import Space
from ecp.trial import Trial, X


class Estimator(Generic[X]):
    """Works when it is asked, and keeps its answer until the next result."""

    def __init__(self, space: Space[X], goal: Goal) -> None:
        self._space: Space[X] = space
        self._goal = goal
        self._trials: list[Trial[X]] = []  # the complete ones
        self._judged = 0  # how many of them the answer rests on
        self._leaders: list[tuple[Trial[X], Estimate]] = []

    def enter(self, trial: Trial[X]) -> None:
        """Take note of a complete trial."""
        self._trials.append(trial)

    def favoured(self) -> tuple[Trial[X], Estimate] | None:
        """The best trial, and what is to be expected at its point, if the evidence favours any."""
        return next(iter(self._judge()), None)

    def front(self) -> tuple[tuple[Trial[X], ...], Estimate]:
        """The front of a trade-off, as copies of trials that hold the estimates, and its errors."""
        leaders = self._judge()
        trials = (t.closed("complete", e.value, t.info, "", e.outputs) for t, e in leaders)
        return tuple(trials), Estimate(None, tuple(e.error for _, e in leaders), None)

    def _judge(self) -> list[tuple[Trial[X], Estimate]]:
        if self._judged < len(self._trials):
            self._trials.sort(key=lambda trial: trial.id)  # as `predict` has them
            trials, table = self._without_penalties()
            found = verdict.favoured(table)
            self._judged, self._leaders = len(self._trials), []
            for row, values, errors, outputs in sorted(found, key=lambda one: one.values.tolist()):
                value, error = (
                    tuple(part.tolist()) if self._goal.is_trade_off else part.item()
                    for part in (values, errors)
                )
                self._leaders.append((trials[row], Estimate(value, error, outputs)))
        return self._leaders

    def _without_penalties(self) -> tuple[list[Trial[X]], Table]:
        """Beside a value such as 1e20, a model would see nothing of the others' differences."""
        table = Table.of(self._space, self._goal, self._trials)
        samples = Samples(table)
        if not samples.spread or not samples.penalties.any():
            return self._trials, table
        kept = np.isin(table.owners, np.flatnonzero(~samples.penalties))
        trials = list(compress(self._trials, kept))
        return trials, Table.of(self._space, self._goal, trials)
