"""An optimizer that is kept in step with an Optuna study."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from optuna.distributions import BaseDistribution
from optuna.trial import FrozenTrial

from ecp.errors import BudgetExhausted
from ecp.integrations._overtime import keep_asking
from ecp.integrations._results import translate
from ecp.integrations.optuna._axes import to_coordinate, to_dimension, to_value
from ecp.integrations.optuna._branches import Branches
from ecp.integrations.optuna._goal import StudyGoal
from ecp.optimizer import Optimizer
from ecp.presets import Strategies
from ecp.result import Result
from ecp.trial import Trial


class Mirror:
    """Gives each of a study's trials a twin in one optimizer, over one space and one goal.

    It reads the trials and does not wait to be told of them, because Optuna calls no hook for
    those that are added, that ran before a restart, or that run in another process.
    """

    def __init__(
        self,
        distributions: Mapping[str, BaseDistribution],
        branches: Branches,
        goal: StudyGoal,
        *,
        budget: int,
        noisy: bool,
        strategies: Strategies,
        rng: np.random.Generator,
    ) -> None:
        self.distributions, self.branches, self.goal = dict(distributions), branches, goal
        self._dimensions = {
            name: attrs.evolve(to_dimension(d), when=branches.get(name))
            for name, d in distributions.items()
        }
        self._optimizer = Optimizer(
            self._dimensions,
            budget=budget,
            direction="minimize",
            objective=goal.aims,
            constraints=goal.limits,
            noisy=noisy,
            strategies=strategies,
            seed=rng,
        )
        self._rng = rng
        self._twins: dict[int, Trial[dict[str, Any]]] = {}  # of running trials, by number
        self._settled: set[int] = set()
        self._numbers: dict[int, int] = {}  # of trials, by their twins' ids

    def propose(self, number: int) -> dict[str, Any]:
        """The parameters for trial `number`. Once every point has been tried, they repeat."""
        try:
            self._twins[number] = twin = self._ask(number)
            point = twin.x
        except BudgetExhausted:
            point = self._anywhere()
        return {name: to_value(self.distributions[name], at) for name, at in point.items()}

    def catch_up(self, trials: Iterable[FrozenTrial]) -> None:
        """Take in whatever has happened to these trials since the last call."""
        for trial in trials:
            if trial.number in self._settled:
                continue
            twin = self._align(trial)
            if trial.state.is_finished():
                self._settled.add(trial.number)
                if twin is not None:
                    self._optimizer.tell(twin, self.goal.outputs(trial))
            elif twin is not None:
                self._twins[trial.number] = twin

    def result(self, trials: Sequence[FrozenTrial]) -> Result[dict[str, Any]]:
        """The optimizer's result, with each twin under its trial's number and parameters."""
        params = {trial.number: trial.params for trial in trials}

        def turn(twin: Trial[dict[str, Any]]) -> Trial[dict[str, Any]]:
            number = self._numbers[twin.id]
            return attrs.evolve(twin, id=number, x=dict(params[number]))

        return translate(self._optimizer.result(), turn)

    def _align(self, trial: FrozenTrial) -> Trial[dict[str, Any]] | None:
        """A pending twin at the point that the trial really uses, if that is in the space."""
        used = {
            name: to_coordinate(distribution, trial.params[name])
            for name, distribution in self.distributions.items()
            if name in trial.params
        }
        if (twin := self._twins.pop(trial.number, None)) is not None:
            if used.items() <= twin.x.items():
                return twin
            self._optimizer.cancel(twin)
        if not used:
            return None
        try:
            # A parameter that the trial never asked for has no effect on it, so any value will do.
            self._optimizer.enqueue(self._anywhere() | used)
        except ValueError:
            return None
        return self._ask(trial.number)

    def _ask(self, number: int) -> Trial[dict[str, Any]]:
        twin = keep_asking(self._optimizer)
        self._numbers[twin.id] = number
        return twin

    def _anywhere(self) -> dict[str, Any]:
        return {name: kind.decode(self._rng.random()) for name, kind in self._dimensions.items()}
