"""Turns what is told into a finished trial."""

import math
from typing import Any

import numpy as np

from ecp.checks import describe, plain_json, real_number
from ecp.goal import BadOutput, Goal, Outputs, read_outputs
from ecp.trial import Trial, X


class Scorer:
    """Applies a goal. The first complete trial fixes the length of each output that it names."""

    def __init__(self, goal: Goal) -> None:
        self._goal = goal
        self._lengths: dict[str, int] = {}

    def evaluated(self, trial: Trial[X], told: Any, info: Any) -> Trial[X]:
        """The trial with its result: a number, or a mapping of outputs."""
        if info is not None:
            info = plain_json(info, "info")
        if self._goal.aims and hasattr(told, "items"):
            return self.scored(trial, read_outputs(told), info)
        number = self._read_number(told)
        if math.isfinite(number):
            return trial.closed("complete", number, info)
        return trial.closed(
            "failed", None, info, f"the value was {None if told is None else number}"
        )

    def scored(self, trial: Trial[X], outputs: Outputs, info: Any) -> Trial[X]:
        """The trial with outputs in standard form. If the goal cannot use them, it has failed."""
        try:
            value, violations = self._goal.value(outputs), self._goal.violations(outputs)
            for name, length in self._lengths.items():
                if (found := np.size(outputs[name])) != length:
                    raise BadOutput(
                        f"Output {name!r} has {found:,} entries, and had {length:,} in earlier "
                        "trials. Give it the same length each time."
                    )
        except BadOutput as error:
            return trial.closed("failed", None, info, str(error), outputs)
        return trial.closed("complete", value, info, "", outputs, violations)

    def learn(self, trial: Trial[X]) -> None:
        """Take note of a complete trial."""
        if self._goal.aims and not self._lengths:
            outputs = trial.outputs
            self._lengths = {name: np.size(outputs[name]) for name in self._goal.names}

    def _read_number(self, told: Any) -> float:
        if told is None:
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
