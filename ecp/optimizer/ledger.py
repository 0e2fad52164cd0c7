"""The book of trials, and the sums that follow from it."""

import operator
import os
from collections import Counter
from typing import Any, Generic

import numpy as np

from ecp.checks import describe
from ecp.result import Diagnostics, Reason, Result
from ecp.trial import Trial, X

SIGNS = {"minimize": -1.0, "maximize": 1.0}


class Ledger(Generic[X]):
    """Every trial by id. With `keep_history` off, finished ones count and are then dropped.

    Attributes:
        sign: What turns a value into a score, of which more is better.
        owner: The mark that this study's trials carry.
        trials: The trials that are kept.
        pending: Those that await a result.
        best: The first trial to have the best value.
        next_id: The id that the next new trial gets.
        spent: How many trials use budget: all but the added and the cancelled.
        failed: How many trials failed.
        sources: How many trials came from each source, cancelled ones apart.
    """

    def __init__(self, direction: str, keep_history: bool) -> None:
        self.sign = SIGNS[direction]
        self.owner = os.urandom(8).hex()
        self.trials: dict[int, Trial[X]] = {}
        self.pending: dict[int, Trial[X]] = {}
        self.best: Trial[X] | None = None
        self.next_id = self.spent = self.failed = 0
        self.sources: Counter[str] = Counter()
        self._direction, self._keep_history = direction, keep_history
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
            if self.sign * trial.value > self._best_score:
                self.best, self._best_score = trial, self.sign * trial.value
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
            kept.append(self.best)
        return sorted(kept, key=operator.attrgetter("id"))

    def confirm(self, trial: Trial[X]) -> Trial[X]:
        """The record of a finished trial, provided that it has this same outcome."""
        record = self.trials[trial.id]
        if (record.status, record.value) == (trial.status, trial.value):
            return record
        value = "" if record.value is None else f", with value {record.value!r}"
        raise ValueError(
            f"Trial {record.id} is already {record.status}{value}, and that cannot change. "
            "To record another evaluation of its point, use add(trial.x, value)."
        )

    def result(
        self, reason: Reason, *, candidates: int, rejected: int, epsilon: float, steered: bool
    ) -> Result[X]:
        """Sum up the trials, given why nothing is left to ask and how the search went."""
        diagnostics = Diagnostics(
            failed=self.failed,
            candidates=candidates,
            rejected=rejected,
            epsilon=epsilon,
            sources=dict((+self.sources).most_common()),
            random_search=candidates > 0 and not steered,
        )
        nfev, reason = self.spent - len(self.pending), "running" if self.pending else reason
        return Result(self.best, nfev, tuple(self.kept()), self._direction, reason, diagnostics)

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
