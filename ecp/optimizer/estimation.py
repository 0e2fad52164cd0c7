"""The best trial of a noisy study: the one that the evidence favours, not the luckiest."""

from typing import Generic

import attrs

from ecp.goal import Goal
from ecp.noise import estimate
from ecp.observations import Observations
from ecp.result import Estimate
from ecp.space import Space
from ecp.trial import Trial, X, told_outputs

_VALUE = "\0value"  # the output that stands in for a function that a study file does not hold


class Estimator(Generic[X]):
    """Works when it is asked, and keeps its answer until the next result."""

    def __init__(self, space: Space[X], goal: Goal) -> None:
        self._space: Space[X] = space
        self._stands_in = goal.lacks_function
        if self._stands_in:
            goal = attrs.evolve(goal, aims=(type(goal.aims[0])(_VALUE),))
        self._observations = Observations(goal, space.domain.dimension)
        self._trials: list[Trial[X]] = []  # the complete ones, by their row
        self._judged = 0  # how many of them the answer rests on
        self._favoured: tuple[Trial[X], Estimate] | None = None

    def enter(self, trial: Trial[X]) -> None:
        """Take note of a complete trial."""
        self._trials.append(trial)

    def favoured(self) -> tuple[Trial[X], Estimate] | None:
        """The trial, and what is to be expected at its point, if the evidence favours any."""
        if self._judged == len(self._trials):
            return self._favoured
        for trial in self._trials[len(self._observations) :]:
            outputs = dict(told_outputs(trial) or {})
            if self._stands_in:
                outputs[_VALUE] = trial.value
            self._observations.record(trial.id, self._space.encode(trial.x), trial.value, outputs)
        found = estimate.favoured(self._space.domain, self._observations)
        self._judged, self._favoured = len(self._trials), None
        if found is not None:
            row, value, error, expected = found
            outputs = {name: entry for name, entry in expected.items() if name != _VALUE}
            self._favoured = self._trials[row], Estimate(float(value), float(error), outputs)
        return self._favoured
