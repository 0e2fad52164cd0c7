"""A study's directions and constraints as a goal, and its trials' values as outputs."""

import math
from collections.abc import Iterable

import attrs
from optuna.study import Study, StudyDirection
from optuna.trial import FrozenTrial, TrialState

from ecp.goal import AtMost, Limit, Maximize, Minimize


@attrs.frozen
class StudyGoal:
    """What a study wants, as far as its trials have shown: Optuna declares no constraint ahead.

    Attributes:
        aims: The objectives, in the study's order.
        constraints: The outputs that must be 0 or less.
        sizes: For each of those, the size of its first value. A model needs a number in its units
            where a trial has no finite one, and is taken to meet the limit, or break it, by that.
    """

    aims: tuple[Minimize | Maximize, ...]
    constraints: tuple[str, ...]
    sizes: dict[str, float] = attrs.field(eq=False)

    @classmethod
    def of(cls, study: Study, trials: Iterable[FrozenTrial]) -> "StudyGoal":
        several = len(study.directions) > 1
        aims = tuple(
            (Maximize if direction == StudyDirection.MAXIMIZE else Minimize)(
                f"value {index}" if several else "value"
            )
            for index, direction in enumerate(study.directions)
        )
        sizes: dict[str, float] = {}
        for trial in trials:
            if trial.system_attrs and trial.state in (TrialState.COMPLETE, TrialState.FAIL):
                for name, excess in _constraints(trial).items():
                    sizes.setdefault(name, abs(excess) if 0 < abs(excess) < math.inf else 1.0)
        return cls(aims, tuple(sorted(sizes)), sizes)

    @property
    def limits(self) -> dict[str, Limit]:
        return dict.fromkeys(self.constraints, AtMost(0))

    def outputs(self, trial: FrozenTrial) -> dict[str, float] | None:
        """A finished trial's outputs. A pruned trial's last report cannot stand beside them."""
        if trial.state not in (TrialState.COMPLETE, TrialState.FAIL):
            return None
        given = {name: v for name, v in _constraints(trial).items() if v != -math.inf}
        if trial.state == TrialState.FAIL:  # its constraints may show the way to a value
            return {aim.label: math.nan for aim in self.aims} | given if given else None
        values = {aim.label: value for aim, value in zip(self.aims, trial.values, strict=True)}
        side = 1 if _is_presumed_infeasible(trial) else -1
        return values | {name: side * size for name, size in self.sizes.items()} | given


def _is_presumed_infeasible(trial: FrozenTrial) -> bool:
    """Optuna 4 holds that of a trial with no list of constraints. To Optuna 5, unset means met."""
    return not hasattr(trial, "constraints") and trial.system_attrs.get("constraints") is None


def _constraints(trial: FrozenTrial) -> dict[str, float]:
    if (keyed := getattr(trial, "constraints", None)) is None:  # before Optuna 5, there is a list
        keyed = dict(enumerate(trial.system_attrs.get("constraints") or ()))
    return {f"constraint {key}": excess for key, excess in keyed.items()}
