"""The rule for the budget: only an evaluation that ran, and failed because of its point, uses it.

Every outcome comes through here, from the serial loop, from workers and from executors.

| what happened | the trial | the run |
| --- | --- | --- |
| a result, NaN included | is told | goes on |
| a crash, an exception or a timeout | fails | goes on, unless `on_error` says otherwise |
| it never ran, or the machine let it down | stays pending | stops with the cause |
| a streak of crashes that chance cannot explain | fails, and the next run retries it | stops |
| a result that the study cannot take | fails, and keeps it | stops with the cause |
"""

import contextlib
import time
import warnings
from collections.abc import Callable
from typing import Any, Generic

import numpy as np

from ecp.checks import count_numbers, describe, plain_json
from ecp.goal import MAX_OUTPUTS
from ecp.optimizer import Optimizer
from ecp.optimizer.scoring import has_crashed
from ecp.outcome import Outcome
from ecp.run.plan import OnError
from ecp.run.streak import Streak
from ecp.trial import EVALUATED, Trial, X, with_times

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
        self.streak = Streak()
        self._entered = self._nones = 0
        self._warned = False

    def open(self) -> None:
        """Give back the budget of a streak that ended the last run, by trying its points again.

        Each gets one such try, so that points which really fail cannot hold a study up.
        """
        with self._optimizer.transaction():
            trials = {trial.id: trial for trial in self._optimizer.trials}
            for trial in trials.values():
                if trial.status in EVALUATED and trial.source != "added" and not trial.outside:
                    self._count(trial)
            if self.streak.beyond_chance:
                self._optimizer.retry([n for n in self.streak.ids if trials[n].retry_of is None])
        self.streak.restart()

    def enter(self, trial: Trial[X], outcome: Outcome) -> Trial[X] | None:
        """Return the finished trial, or `None` if it stays pending."""
        if outcome.error is not None and (self._on_error == "raise" or not outcome.evaluated):
            self._stop(outcome.error)
        if not outcome.evaluated:
            return None
        if outcome.span is not None:
            trial = _timed(trial, *outcome.span)
        try:
            if outcome.reason and outcome.value is None:
                finished = self._optimizer.fail(trial, outcome.reason, info=outcome.info)
            else:
                finished = self._tell(trial, outcome)
        except Exception as error:
            first = self._stop(error)
            if not outcome.reason:
                first.add_note(
                    f"Trial {trial.id} gave {outcome.value!r}, which is not recorded. "
                    "Tell it to the study, to spare evaluating it again."
                )
            return None
        self._count(finished)
        self._watch(finished, outcome)
        return finished

    def _count(self, trial: Trial[X]) -> None:
        if has_crashed(trial):
            self.streak.extend(trial.id)
        else:
            self.streak.end()

    def _tell(self, trial: Trial[X], outcome: Outcome) -> Trial[X]:
        # Outputs are told even if some are missing, since another goal may not need those.
        info = outcome.info | {"unread": outcome.reason} if outcome.reason else outcome.info
        try:
            return self._optimizer.tell(trial, outcome.value, info=info)
        except (TypeError, ValueError) as refusal:
            if (kept := _as_json(outcome.value)) is None:
                raise
            info = (info or {}) | {"result": kept}
            failed = self._optimizer.fail(trial, str(refusal), info=info)
            self._stop(refusal).add_note(
                f"Trial {trial.id} is stored as failed. Its info keeps what it gave, as 'result'."
            )
            return failed

    def _watch(self, trial: Trial[X], outcome: Outcome) -> None:
        """Warn, once, of a mistake that would otherwise go on in silence."""
        self._entered += 1
        self._nones += outcome.value is None and not outcome.reason
        if self._entered == self._nones == NONES_TO_WARN:
            warnings.warn(
                f"The objective gave None for its first {NONES_TO_WARN} points, so they failed. "
                "Does it lack a `return`? For a point that has no value, return math.nan.",
                stacklevel=1,
            )
        if outcome.reason and trial.status == "complete" and not self._warned:
            self._warned = True
            cause = outcome.reason.partition("\n")[0]
            warnings.warn(
                f"Trial {trial.id} lacks an output that nothing uses: {cause}", stacklevel=1
            )


def _timed(trial: Trial[X], began: float, seconds: float) -> Trial[X]:
    """Another machine's clock may be off, but the evaluation lay between the asking and now."""
    began = min(max(began, trial.began or 0.0), max(time.time() - seconds, 0.0))
    return with_times(trial, began, began + seconds)


def _as_json(result: Any) -> Any:
    """A result as JSON's types, or `None` if it is no kind of data."""
    if hasattr(result, "items"):
        return {str(name): _entry_as_json(entry) for name, entry in result.items()}
    kept = _entry_as_json(result)
    return None if isinstance(kept, str) else kept


def _entry_as_json(entry: Any) -> Any:
    if isinstance(entry, range):  # NumPy would write it out, however long
        return list(entry) if count_numbers(entry, MAX_OUTPUTS) <= MAX_OUTPUTS else describe(entry)
    for convert in (lambda same: same, np.asarray, float):
        with contextlib.suppress(TypeError, ValueError, RuntimeError):
            return plain_json(convert(entry), "A result")
    return describe(entry)
