"""The rule for the budget: only an evaluation that ran, and failed because of its point, uses it.

Every outcome comes through here, from the serial loop, from workers and from executors.

| what happened | the trial | the run |
| --- | --- | --- |
| a result, NaN included | is told | goes on |
| a crash, an exception or a timeout | fails | goes on, unless `on_error` says otherwise |
| it never ran, or the machine let it down | stays pending | stops with the cause |
| a streak of crashes that chance cannot explain | is tried again by the next run | stops |
| a result that the study cannot take | fails, and keeps it | stops with the cause |
"""

import contextlib
import warnings
from collections.abc import Callable
from typing import Any, Generic

import numpy as np

from ecp.checks import describe, plain_json
from ecp.goal import read_outputs
from ecp.goal.outputs import MissingOutput
from ecp.optimizer import Optimizer
from ecp.outcome import Outcome
from ecp.run.plan import OnError
from ecp.run.streak import Streak
from ecp.trial import Trial, X

NONES_TO_WARN = 3


class Accounts(Generic[X]):
    """Enters one run's outcomes in the study.

    Args:
        stop: Called with each error that must end the run. It returns the first of them.
    """

    def __init__(
        self,
        optimizer: Optimizer[X],
        on_error: OnError,
        stop: Callable[[BaseException], BaseException],
    ) -> None:
        self._optimizer: Optimizer[X] = optimizer
        self._on_error, self._stop = on_error, stop
        statuses = [trial.status for trial in optimizer.trials]
        self.streak = Streak(statuses.count("complete"), statuses.count("failed"))
        self._entered = self._nones = 0

    def enter(self, trial: Trial[X], outcome: Outcome) -> Trial[X] | None:
        """Return the finished trial, or `None` if it stays pending."""
        if outcome.error is not None and (self._on_error == "raise" or not outcome.evaluated):
            self._stop(outcome.error)
        if not outcome.evaluated:
            return None
        try:
            finished = self._fail(trial, outcome) if outcome.reason else self._tell(trial, outcome)
        except Exception as error:
            first = self._stop(error)
            if not outcome.reason:
                first.add_note(
                    f"Trial {trial.id} gave {outcome.value!r}, which is not recorded. "
                    "Tell it to the study, to spare evaluating it again."
                )
            return None
        if outcome.reason or finished.reason.startswith(MissingOutput.OPENING):
            self.streak.extend(finished)
        else:
            self.streak.end()
        self._watch_for_none(outcome)
        return finished

    def _tell(self, trial: Trial[X], outcome: Outcome) -> Trial[X]:
        try:
            return self._optimizer.tell(trial, outcome.value, info=outcome.info)
        except (TypeError, ValueError) as refusal:
            if (kept := _as_json(outcome.value)) is None:
                raise
            info = (outcome.info or {}) | {"result": kept}
            failed = self._optimizer.fail(trial, str(refusal), info=info)
            self._stop(refusal).add_note(
                f"Trial {trial.id} is stored as failed. Its info keeps what it gave, as 'result'."
            )
            return failed

    def _fail(self, trial: Trial[X], outcome: Outcome) -> Trial[X]:
        if outcome.value is not None:
            with contextlib.suppress(ValueError):  # too many numbers, which the folder still has
                return _fail_with_outputs(self._optimizer, trial, outcome)
        return self._optimizer.fail(trial, outcome.reason, info=outcome.info)

    def _watch_for_none(self, outcome: Outcome) -> None:
        self._entered += 1
        self._nones += outcome.value is None and not outcome.reason
        if self._entered == self._nones == NONES_TO_WARN:
            warnings.warn(
                f"The objective gave None for its first {NONES_TO_WARN} points, so they failed. "
                "Does it lack a `return`? For a point that has no value, return math.nan.",
                stacklevel=1,
            )


def _fail_with_outputs(optimizer: Optimizer[X], trial: Trial[X], outcome: Outcome) -> Trial[X]:
    failed = trial.closed("failed", None, outcome.info, outcome.reason, read_outputs(outcome.value))
    with optimizer.transaction():
        return optimizer._life.settle(failed)


def _as_json(result: Any) -> Any:
    """A result as JSON's types, or `None` if it is no kind of data."""
    if hasattr(result, "items"):
        return {str(name): _entry_as_json(entry) for name, entry in result.items()}
    kept = _entry_as_json(result)
    return None if isinstance(kept, str) else kept


def _entry_as_json(entry: Any) -> Any:
    for convert in (lambda same: same, np.asarray, float):
        with contextlib.suppress(TypeError, ValueError, RuntimeError):
            return plain_json(convert(entry), "A result")
    return describe(entry)
