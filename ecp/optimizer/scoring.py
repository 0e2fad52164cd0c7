"""Turns what is told into a finished trial."""

import math
import re
from typing import Any

import attrs
import numpy as np

from ecp.checks import describe, is_missing, plain_json, real_number
from ecp.goal import BadOutput, Goal, Outputs, read_outputs
from ecp.optimizer.lengths import Lengths
from ecp.trial import EVALUATED, Trial, X, told_outputs

_NO_OUTPUTS = "It was told as a plain number, and the objective needs outputs."
_NO_OBJECTIVE = "It was told as outputs, and there is no objective."
# How the reason begins when a result says "no value", as NaN does. An output that is missing or of
# the wrong shape, or an objective that raises, may be a slip in the set-up, as a crash may.
_NO_VALUE = re.compile(r"""the value was|The value of|Output ('[^']*'|"[^"]*") is """)


def has_crashed(trial: Trial[Any]) -> bool:
    """Whether it failed other than by NaN, which is how a sound program says "no value"."""
    return trial.status == "failed" and not _NO_VALUE.match(trial.reason)


class Scorer:
    """Applies a goal.

    Attributes:
        lengths: Those that the outputs which it names must have.
    """

    def __init__(self, goal: Goal) -> None:
        self._goal = goal
        self.lengths = Lengths(goal)
        self._has_lengths = bool(goal.names) and not goal.lacks_function

    def evaluated(self, trial: Trial[X], told: Any, info: Any) -> Trial[X]:
        """The trial with its result: a number, or a mapping of outputs."""
        if info is not None:
            info = plain_json(info, "info")
        if self._goal.aims and hasattr(told, "items"):
            return self.scored(trial, read_outputs(told), info)
        number = told if type(told) is float and not self._goal.aims else self._read_number(told)
        if math.isfinite(number):
            return trial.closed("complete", number, info)
        return trial.closed(
            "failed", None, info, f"the value was {None if is_missing(told) else number}"
        )

    def scored(self, trial: Trial[X], outputs: Outputs, info: Any) -> Trial[X]:
        """The trial with outputs in standard form. If the goal cannot use them, it has failed."""
        try:
            value, violations = self._goal.value(outputs), self._goal.violations(outputs)
            self._goal.shifted(outputs)
            self.lengths.check(outputs)
        except BadOutput as error:
            return trial.closed("failed", None, info, str(error), outputs)
        return trial.closed("complete", value, info, "", outputs, violations)

    def can_use(self, outputs: Outputs) -> bool:
        """Whether these outputs would make a trial complete, were their lengths the usual ones."""
        try:
            self._goal.value(outputs)
            self._goal.violations(outputs)
            self._goal.shifted(outputs)
        except BadOutput:
            return False
        return True

    def rescored(self, trial: Trial[X]) -> Trial[X]:
        """What this goal makes of a recorded trial, whichever goal it was told under."""
        goal, outputs = self._goal, told_outputs(trial)
        if trial.status not in EVALUATED or (outputs is None and trial.value is None):
            return trial
        if bool(goal.aims) != (outputs is not None):
            # That is no fault of its point's, so the search is not to hear of it.
            reason = _NO_OUTPUTS if goal.aims else _NO_OBJECTIVE
            return attrs.evolve(trial.voided("failed", reason), outside=True)
        if outputs is None:
            return trial
        if not goal.lacks_function:
            return self.scored(trial, outputs, trial.info)
        if trial.value is None:
            return trial
        return attrs.evolve(trial, violations=goal.violations(outputs))

    def learn(self, trial: Trial[X]) -> None:
        """Take note of the lengths of an evaluated trial's outputs."""
        if not self._has_lengths or (outputs := told_outputs(trial)) is None:
            return
        if trial.value is not None or (self.lengths.differ(outputs) and self.can_use(outputs)):
            self.lengths.vote(trial.id, outputs)

    def _read_number(self, told: Any) -> float:
        if is_missing(told):
            return math.nan
        if not self._goal.aims:
            try:
                return real_number(told, "The objective's value")
            except TypeError as error:
                if not hasattr(told, "items"):
                    raise
                name = next(iter(told.keys()), "name")
                raise TypeError(f"{error} To use one of these, pass objective={name!r}.") from None
        if isinstance(told, float | np.floating) and not math.isfinite(told):
            return float(told)
        example = ", ".join(f"{name!r}: ..." for name in self._goal.names[:4] or ["name"])
        raise TypeError(
            f"With objective=, a result is a dict of outputs, such as {{{example}}}, "
            f"not {describe(told)}."
        )
