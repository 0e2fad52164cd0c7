"""Optuna's side of the adapter: what a study asks of its sampler."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler
from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState

from ecp.checks import describe
from ecp.integrations.optuna._axes import to_dimension, to_value
from ecp.integrations.optuna._branches import Branches, find_branches
from ecp.integrations.optuna._goal import StudyGoal
from ecp.integrations.optuna._mirror import Mirror
from ecp.optimizer import Optimizer, Seed
from ecp.presets import Strategies
from ecp.result import Result


class ECPSampler(BaseSampler):
    """Chooses the parameters of a study, which may have several objectives and constraints.

    It searches all the parameters that the study has used so far together, works out which
    of them exist in some branches only, and learns from every trial, wherever that came from.

    A parameter joins the search after the first trial that asks for it. A new parameter, range,
    branch or constraint restarts the search from the trials so far. So does resuming a study, which
    repeats an unbroken run point for point only if the sampler is pickled too. Workers may share a
    seed. Once every point of a finite space has been tried, points repeat at random.

    Args:
        budget: How many trials you plan for the study, earlier ones included. The search paces
            itself by this, and goes on if the study does.
        noisy: Whether the same parameters can give other values. `result` is then an estimate.
        constraints_func: As in Optuna's own samplers: gives a finished trial's constraints, each
            of which holds at 0 or less. From Optuna 5 on, `trial.set_constraint` does the same.
        strategies: The name of a preset, or a list of strategies.
        seed: The same seed and the same values give the same trials, if they run one at a time.

    >>> import optuna
    >>> study = optuna.create_study(sampler=ECPSampler(budget=50, seed=0))
    >>> study.optimize(lambda trial: (trial.suggest_float("x", -5, 5) - 2) ** 2, n_trials=50)
    >>> round(study.best_params["x"])
    2
    """

    def __init__(
        self,
        *,
        budget: int,
        noisy: bool = False,
        constraints_func: Callable[[FrozenTrial], Sequence[float]] | None = None,
        strategies: Strategies = "auto",
        seed: Seed = None,
    ) -> None:
        # The space is not known yet, but bad settings should be refused here and not in a trial.
        probe = Optimizer(
            [(0, 1)],
            budget=budget,
            direction="minimize",
            noisy=noisy,
            strategies=strategies,
            seed=seed,
        )
        if constraints_func is not None and not callable(constraints_func):
            raise TypeError(
                f"constraints_func must be a function of a trial, not {describe(constraints_func)}."
            )
        self._noisy, self._constraints_func = noisy, constraints_func
        self._budget, self._strategies, self._seed = probe.budget, probe.strategies, probe.seed
        self._mirror: Mirror | None = None
        self._mirrored: object = None  # which study that is
        self._lock = threading.Lock()

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        """Every parameter that the study has used, in the range that it had last."""
        return _latest_distributions(_trials(study))

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        """Ask for a point, having caught up with the study."""
        if not search_space:
            return {}
        with self._lock:
            mirror = self._catch_up(study, _trials(study), search_space, trial.number)
            return mirror.propose(trial.number)

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        """Choose a parameter that the search does not know yet.

        The study's first trial starts where the strategies would. Later ones draw at random.
        """
        rng = self._rng(trial.number, param_name)
        if trial.number == 0:
            space = {param_name: param_distribution}
            alone = self._new_mirror(space, {}, StudyGoal.of(study, []), rng)
            return alone.propose(trial.number)[param_name]
        return to_value(param_distribution, to_dimension(param_distribution).decode(rng.random()))

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        """Store what `constraints_func` says of the trial, where Optuna looks for it."""
        if self._constraints_func is not None:
            # Imported here, since Optuna means to drop it in version 7, with its own such argument.
            from optuna.samplers._base import _process_constraints_after_trial

            _process_constraints_after_trial(self._constraints_func, study, trial, state)

    def result(self, study: Study) -> Result[dict[str, Any]]:
        """Sum up a study, with its trials' numbers as ids.

        With `noisy=True`, this holds the estimate and its error, where `study.best_trial` is only
        the luckiest draw. Outputs are named `"value"` (or `"value 0"`, `"value 1"` and so on) and
        `"constraint "` followed by the key.
        """
        with self._lock:
            trials = _trials(study)
            if not (space := _latest_distributions(trials)):
                raise ValueError("No trial of this study has a parameter yet. Run one first.")
            return self._catch_up(study, trials, space, len(trials)).result(trials)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def _catch_up(
        self,
        study: Study,
        trials: list[FrozenTrial],
        space: dict[str, BaseDistribution],
        number: int,
    ) -> Mirror:
        """A mirror of all trials but `number`. It is a new one if the space or the goal is."""
        identity = study.study_name, trials[0].datetime_start  # names alone can repeat
        mirror, goal = self._mirror, StudyGoal.of(study, trials)
        branches = find_branches(space, trials)
        held = mirror and (self._mirrored, mirror.distributions, mirror.branches, mirror.goal)
        if mirror is None or held != (identity, space, branches, goal):
            mirror = self._new_mirror(space, branches, goal, self._rng(number))
            self._mirror, self._mirrored = mirror, identity
        mirror.catch_up(trial for trial in trials if trial.number != number)
        return mirror

    def _new_mirror(
        self,
        space: dict[str, BaseDistribution],
        branches: Branches,
        goal: StudyGoal,
        rng: np.random.Generator,
    ) -> Mirror:
        return Mirror(
            space,
            branches,
            goal,
            budget=self._budget,
            noisy=self._noisy,
            strategies=self._strategies,
            rng=rng,
        )

    def _rng(self, number: int, name: str = "") -> np.random.Generator:
        """A generator that differs by trial, so that workers with one seed do not act alike."""
        return np.random.default_rng([self._seed, number, *map(ord, name)])


def _trials(study: Study) -> list[FrozenTrial]:
    # Under Hyperband, `study` is a subclass whose own method hides the other brackets' trials.
    return Study.get_trials(study, deepcopy=False)


def _latest_distributions(trials: list[FrozenTrial]) -> dict[str, BaseDistribution]:
    latest: dict[str, BaseDistribution] = {}
    for trial in trials:
        latest |= trial.distributions
    return dict(sorted(latest.items()))
