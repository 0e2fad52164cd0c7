"""The book of trials, and the sums that follow from it."""

import os
from collections import Counter
from typing import Any, Generic

import attrs
import numpy as np

from ecp.checks import describe
from ecp.explain import advise
from ecp.goal import Goal
from ecp.optimizer.convergence import Convergence
from ecp.optimizer.estimation import Estimator
from ecp.optimizer.scoring import Scorer
from ecp.optimizer.standings import Standings
from ecp.result import Diagnostics, Estimate, Origin, Reason, Result
from ecp.space import Space
from ecp.space.fidelity import Cost
from ecp.trial import Trial, X, own_point, was_moved, with_times


class Ledger(Generic[X]):
    """Every trial by id. With `keep_history` off, finished ones count and are then dropped.

    Attributes:
        goal: What is wanted.
        owner: The mark that this study's trials carry.
        trials: The trials that are kept. Finished ones stand in the order of their results.
        pending: Those that await a result.
        next_id: The id that the next new trial gets.
        spent: The budget that is used by the pending, complete and failed trials, unless added.
        failed: How many trials failed.
        sources: How many trials came from each source, of the pending, complete and failed.
    """

    def __init__(self, space: Space[X], goal: Goal, keep_history: bool) -> None:
        self.goal, self._fidelities = goal, space.fidelities
        # Each level has its own, since a coarse curve may be shorter than a full one.
        self._scorers = [Scorer(goal) for _ in space.fidelities.costs]
        self._coarse: list[Standings[X]] = [Standings(goal, False) for _ in self._scorers[:-1]]
        self.owner = os.urandom(8).hex()
        self.trials: dict[int, Trial[X]] = {}
        self.pending: dict[int, Trial[X]] = {}
        self.next_id = self.failed = self._counted = 0
        self.spent: Cost = 0
        self.sources: Counter[str] = Counter()
        self._estimator: Estimator[X] | None = Estimator(space, goal) if goal.noisy else None
        self._standings: Standings[X] = Standings(goal, keep_history)
        self._keep_history = keep_history
        self._space: Space[X] = space
        self._origin = Origin(space, advise=advise)
        self._convergence: Convergence[X] | None = None

    @property
    def best(self) -> Trial[X] | None:
        """The best trial that meets the constraints: with noise, by the evidence."""
        return self._leader()[0]

    def scorer(self, trial: Trial[X]) -> Scorer:
        """Turns what is told of this trial into a finished one."""
        return self._scorers[self._fidelities.level(own_point(trial))]

    def judge_by(self, tolerance: float, patience: int | None) -> None:
        """Set what is enough, for the trials so far and for those to come."""
        self._origin = attrs.evolve(self._origin, tolerance=tolerance, patience=patience)
        self._convergence = None
        if patience is not None:
            self._convergence = Convergence(self._space, self.goal, tolerance, patience)
            for trial in self.trials.values():
                self._convergence.enter(trial)

    def open(self, trial: Trial[X]) -> None:
        """Enter a new trial, as pending."""
        number, source = trial.id, trial.source
        self.trials[number] = self.pending[number] = trial
        if number >= self.next_id:
            self.next_id = number + 1
        self._charge(trial, 1)
        self.sources[source] += 1

    def begin(self, number: int, began: float | None) -> Trial[X]:
        """Note that a pending trial has been handed out anew."""
        self.trials[number] = self.pending[number] = trial = with_times(self.pending[number], began)
        return trial

    def close(self, trial: Trial[X]) -> float | None:
        """Enter the outcome of a pending trial. Return its score for the rule, if it has one."""
        score = None
        del self.trials[trial.id]
        opened = self.pending.pop(trial.id)
        if was_moved(trial):  # perhaps to another level
            self._charge(opened, -1)
            self._charge(trial, 1)
        if trial.value is not None:
            if not trial.outside:
                score = self._rank(trial)
        elif trial.status == "failed":
            self.failed += 1
            if not trial.outside:
                self.scorer(trial).learn(trial)
        else:
            self._charge(trial, -1)
            self.sources[trial.source] -= 1
        if self._convergence is not None:
            self._convergence.enter(trial)
        if self._keep_history:
            self.trials[trial.id] = trial
        return score

    def verdict(self, shortage: Reason, waiting: bool) -> Reason:
        """Why nothing is left to ask, given what has run out. Points that wait get their turn."""
        if self._convergence is None or waiting or shortage == "exhausted":
            return shortage
        return "converged" if self._convergence.holds(self._estimator) else shortage

    def outvoted(self) -> list[Trial[X]]:
        """The trials to put last, for the usual lengths of outputs to hold. As a rule, none."""
        if not self._keep_history:  # the others could not be scored again
            return []
        return [self.trials[n] for scorer in self._scorers for n in scorer.lengths.outvoted()]

    def order_with(self, last: list[Trial[X]]) -> list[Trial[X]]:
        """The trials in the order of results, had these come last, in place of their records."""
        moved = {trial.id for trial in last}
        return [trial for trial in self.trials.values() if trial.id not in moved] + last

    def kept(self) -> list[Trial[X]]:
        """The trials that are kept, and those that lead, by id."""
        kept = dict(self.trials)
        for trial in self._standings.front:
            kept[trial.id] = trial
        if (closest := self._standings.closest) is not None:
            kept[closest.id] = closest
        return [kept[number] for number in sorted(kept)]

    def confirm(self, trial: Trial[X]) -> Trial[X]:
        """The record of a finished trial, provided that it has this same outcome."""
        record = self.trials[trial.id]
        if record == attrs.evolve(trial, info=record.info, reason=record.reason):
            return record
        value = "" if record.value is None else f", with value {record.value!r}"
        raise ValueError(
            f"Trial {record.id} is already {record.status}{value}. To record another evaluation "
            "of its point, use add(trial.x, value). To take a wrong result back, use retract."
        )

    def result(
        self,
        reason: Reason,
        *,
        candidates: int,
        rejected: int,
        epsilon: float,
        steered: bool,
        noise_seen: bool = False,
    ) -> Result[X]:
        """Sum up the trials, given why nothing is left to ask and how the search went."""
        diagnostics = Diagnostics(
            failed=self.failed,
            candidates=candidates,
            rejected=rejected,
            epsilon=epsilon,
            sources=dict((+self.sources).most_common()),
            random_search=candidates > 0 and not steered,
            noise_seen=noise_seen,
        )
        nfev = self._counted - sum(trial.source != "added" for trial in self.pending.values())
        best, estimate = self._leader()
        front = tuple(self._standings.front) if best is None else (best,)
        if self._estimator is not None and self.goal.is_trade_off and front:
            front, estimate = self._estimator.front()
        return Result(
            best=best,
            nfev=nfev,
            trials=tuple(self.kept()),
            direction=self.goal.direction,
            reason="running" if self.pending else reason,
            diagnostics=diagnostics,
            goal=self.goal,
            front=front,
            closest=self._standings.closest if best is None else None,
            estimate=estimate,
            origin=attrs.evolve(self._origin, caveat=self._scorers[-1].lengths.caveat()),
        )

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

    def _charge(self, trial: Trial[X], count: int) -> None:
        if trial.source != "added":
            self._counted += count
            self.spent += count * self._fidelities.cost(own_point(trial))

    def _rank(self, trial: Trial[X]) -> float | None:
        """A coarse trial competes only with those at its level."""
        level = self._fidelities.level(own_point(trial))
        self._scorers[level].learn(trial)
        if level < len(self._coarse):
            return self._coarse[level].enter(trial)
        if self._estimator is not None:
            self._estimator.enter(trial)
        return self._standings.enter(trial)

    def _leader(self) -> tuple[Trial[X], Estimate] | tuple[Trial[X] | None, None]:
        if self._estimator is None or self.goal.is_trade_off:
            return self._standings.best, None
        return self._estimator.favoured() or (self._standings.best, None)
