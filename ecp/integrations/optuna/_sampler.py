"""Optuna's side of the adapter: what a study asks of its sampler."""

import threading
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler
from optuna.study import Study, StudyDirection
from optuna.trial import FrozenTrial

from ecp.integrations.optuna._axes import to_dimension, to_value
from ecp.integrations.optuna._mirror import Mirror
from ecp.optimizer import Direction, Optimizer, Seed
from ecp.presets import Strategies


class ECPSampler(BaseSampler):
    """Chooses the parameters of a study that has one objective.

    It searches all the parameters that the study has used so far together, conditional ones
    included, and learns from every trial in the study, wherever that came from.

    Args:
        budget: How many trials you plan for the study, earlier ones included. The search paces
            itself by this, and goes on if the study does.
        strategies: The name of a preset, or a list of strategies.
        seed: The same seed and the same values give the same trials, if they run one at a time.

    >>> import optuna
    >>> study = optuna.create_study(sampler=ECPSampler(budget=50, seed=0))
    >>> study.optimize(lambda trial: (trial.suggest_float("x", -5, 5) - 2) ** 2, n_trials=50)
    >>> round(study.best_params["x"])
    2
    """

    def __init__(self, *, budget: int, strategies: Strategies = "auto", seed: Seed = None) -> None:
        # The space is not known yet, but bad settings should be refused here and not in a trial.
        probe = Optimizer(
            [(0, 1)], budget=budget, direction="minimize", strategies=strategies, seed=seed
        )
        self._budget, self._strategies, self._seed = probe.budget, probe.strategies, probe.seed
        self._mirror: Mirror | None = None
        self._mirrored: object = None  # which study that is
        self._lock = threading.Lock()

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        """Every parameter that the study has used, in the range that it had last."""
        latest: dict[str, BaseDistribution] = {}
        for earlier in _trials(study):
            latest |= earlier.distributions
        return dict(sorted(latest.items()))

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        """Ask for a point, having caught up with the study."""
        direction = _direction(study)
        if not search_space:
            return {}
        with self._lock:
            trials, mirror = _trials(study), self._mirror
            identity = study.study_name, trials[0].datetime_start  # names alone can repeat
            if not mirror or (self._mirrored, mirror.distributions) != (identity, search_space):
                mirror = self._new_mirror(search_space, direction, self._rng(trial))
                self._mirror, self._mirrored = mirror, identity
            mirror.catch_up(other for other in trials if other.number != trial.number)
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
        direction, rng = _direction(study), self._rng(trial, param_name)
        if trial.number == 0:
            alone = self._new_mirror({param_name: param_distribution}, direction, rng)
            return alone.propose(trial.number)[param_name]
        return to_value(param_distribution, to_dimension(param_distribution).decode(rng.random()))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def _new_mirror(
        self, space: dict[str, BaseDistribution], direction: Direction, rng: np.random.Generator
    ) -> Mirror:
        return Mirror(
            space, budget=self._budget, direction=direction, strategies=self._strategies, rng=rng
        )

    def _rng(self, trial: FrozenTrial, name: str = "") -> np.random.Generator:
        """A generator that differs by trial, so that workers with one seed do not act alike."""
        return np.random.default_rng([self._seed, trial.number, *map(ord, name)])


def _trials(study: Study) -> list[FrozenTrial]:
    # Under Hyperband, `study` is a subclass whose own method hides the other brackets' trials.
    return Study.get_trials(study, deepcopy=False)


def _direction(study: Study) -> Direction:
    if len(study.directions) > 1:
        raise ValueError(
            f"ECPSampler optimizes one objective, and this study has {len(study.directions)}. "
            "Combine them into one number, or use a sampler such as NSGAIISampler."
        )
    return "maximize" if study.direction == StudyDirection.MAXIMIZE else "minimize"
