"""The book of trials, and the sums that follow from it."""

import bisect
import os
from collections import Counter
from typing import Any, Generic

import numpy as np

from ecp.checks import describe
from ecp.trial import Trial, X


class Ledger(Generic[X]):
    """Every trial by id. With `keep_history` off, finished ones count and are then dropped.

    Attributes:
        owner: The mark that this study's trials carry.
        trials: The trials that are kept.
        pending: Those that await a result.
        best: The first trial to have the best value.
        next_id: The id that the next new trial gets.
        spent: How many trials use budget: all but the added and the cancelled.
        failed: How many trials failed.
        sources: How many trials came from each source, cancelled ones apart.
    """

    def __init__(self, sign: float, keep_history: bool) -> None:
        self.owner = os.urandom(8).hex()
        self.trials: dict[int, Trial[X]] = {}
        self.pending: dict[int, Trial[X]] = {}
        self.best: Trial[X] | None = None
        self.next_id = self.spent = self.failed = 0
        self.sources: Counter[str] = Counter()
        self._sign, self._keep_history = sign, keep_history
        self._best_score = -np.inf

    def open(self, trial: Trial[X]) -> None:
        """Enter a new trial, as pending."""
        self.trials[trial.id] = self.pending[trial.id] = trial
        self.next_id = max(self.next_id, trial.id + 1)
        self.spent += trial.source != "added"
        self.sources[trial.source] += 1

    def close(self, trial: Trial[X]) -> None:
        """Enter the outcome of a pending trial."""
        self.trials[trial.id] = trial
        del self.pending[trial.id]
        if trial.value is not None:
            if self._sign * trial.value > self._best_score:
                self.best, self._best_score = trial, self._sign * trial.value
        elif trial.status == "failed":
            self.failed += 1
        else:
            self.spent -= 1
            self.sources[trial.source] -= 1
        if not self._keep_history:
            del self.trials[trial.id]

    def kept(self) -> list[Trial[X]]:
        """The trials that are kept, and the best, by id."""
        kept = list(self.trials.values())
        if self.best is not None and self.best.id not in self.trials:
            bisect.insort(kept, self.best, key=lambda trial: trial.id)
        return kept

    def find(self, trial: Any) -> Trial[X]:
        """The record of a trial, or of an id."""
        if isinstance(trial, Trial):
            if trial.owner != self.owner:
                raise ValueError(
                    f"Trial {trial.id} comes from another optimizer. Tell it to that one, "
                    "or bring its result here with add(trial.x, value)."
                )
            number = trial.id
        elif isinstance(trial, int | np.integer) and not isinstance(trial, bool):
            number = int(trial)
        else:
            raise TypeError(
                f"Expected a Trial from ask() or its id, not {describe(trial)}. "
                "For a point that you chose yourself, use add(x, value)."
            )
        if number in self.trials:
            return self.trials[number]
        if 0 <= number < self.next_id:
            raise ValueError(f"Trial {number} is already finished, and keep_history is off.")
        raise ValueError(
            f"There is no trial {number}: ids count from 0, and {self.next_id} have been given "
            "out. Use the id of a trial from ask()."
        )
