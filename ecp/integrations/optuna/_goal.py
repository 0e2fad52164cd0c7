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
        slack: For each of those, what stands in where a trial has no finite value and meets it.
            Optuna holds a constraint that a trial never set to be met, and a model needs a number.
            It is of the size of the constraint's first value, to suit its units.
    """

    aims: tuple[Minimize | Maximize, ...]
    constraints: tuple[str, ...]
    slack: dict[str, float] = attrs.field(eq=False)

    @classmethod
    def of(cls, study: Study, trials: Iterable[FrozenTrial]) -> "StudyGoal":
        several = len(study.directions) > 1
        aims = tuple(
            (Maximize if direction == StudyDirection.MAXIMIZE else Minimize)(
                f"value {index}" if several else "value"
            )
            for index, direction in enumerate(study.directions)
        )
        slack: dict[str, float] = {}
        for trial in trials:
            if trial.system_attrs and trial.state in (TrialState.COMPLETE, TrialState.FAIL):
                for name, excess in _constraints(trial).items():
                    if name not in slack:
                        slack[name] = -abs(excess) if 0 < abs(excess) < math.inf else -1.0
        return cls(aims, tuple(sorted(slack)), slack)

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
        return values | self.slack | given


def _constraints(trial: FrozenTrial) -> dict[str, float]:
    if (keyed := getattr(trial, "constraints", None)) is None:  # before Optuna 5, there is a list
        keyed = dict(enumerate(trial.system_attrs.get("constraints") or ()))
    return {f"constraint {key}": excess for key, excess in keyed.items()}
