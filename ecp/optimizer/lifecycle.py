"""How trials are opened and settled, and what the search is told about them."""

import contextlib
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, Generic

import attrs

from ecp.arrays import Array
from ecp.errors import BudgetExhausted
from ecp.goal import Goal
from ecp.optimizer.allowance import Allowance
from ecp.optimizer.convergence import CONVERGED
from ecp.optimizer.ledger import Ledger
from ecp.optimizer.picking import pick, pick_within
from ecp.optimizer.vacancies import Vacancies
from ecp.presets import PRESETS, cast_roles
from ecp.result import Presence, Reason, Result, Screens, with_origin
from ecp.roles import Strategy, any_needs_history
from ecp.search import Proposal, Search
from ecp.space import Linear, Space
from ecp.space.fidelity import Cost, Fidelities
from ecp.space.slice import Slice
from ecp.trial import EVALUATED, Trial, X, own_point, pending_trial, told_outputs, was_moved


@attrs.frozen
class Setup(Generic[X]):
    """The arguments of `Optimizer`, checked. The space keeps to `limits`, the linear ones."""

    space: Space[X]
    budget: int
    goal: Goal
    strategies: tuple[Strategy, ...]
    seed: int
    feasible: Sequence[Callable[[X], object]]
    keep_history: bool
    limits: Sequence[Linear] = ()
    by_default: bool = False  # whether ECPv2 runs only because no strategies were chosen
    tolerance: float = 0.0
    patience: int | None = None

    @property
    def algorithm(self) -> str:
        """The name of the preset that the strategies make up, or else their own."""
        presets = (name for name, preset in PRESETS.items() if preset == self.strategies)
        return next(presets, ", ".join(type(strategy).__name__ for strategy in self.strategies))


class Lifecycle(Generic[X]):
    """All that changes during a study, in memory. Use it inside `reading()` or `writing()`.

    Attributes:
        budget: How many evaluations are allowed now. `setup.budget` is what the study began with.
        enqueued: The points to ask before any that the search chooses.
        requeued: An ordered set of the ids of pending trials to hand out again.
    """

    setup: Setup[X]
    budget: int
    enqueued: deque[X]
    requeued: dict[int, None]

    def __init__(self, setup: Setup[X]) -> None:
        self._lock = threading.RLock()
        self._start(setup)

    def reading(self) -> AbstractContextManager[Any]:
        """Keep the study still, to look at it."""
        return self._lock

    def writing(self) -> AbstractContextManager[Any]:
        """Have the study to oneself, to change it."""
        return self._lock

    def close(self) -> None:
        """Let go of whatever lies outside memory."""

    def ask(self, detach: bool, fixed: Slice[X] | None = None) -> Trial[X]:
        """Hand out a trial. `detach` matters only to a study that outlives this process."""
        if self.requeued and self.reason() == "running":
            for number in self._stranded():
                self.settle(self.ledger.pending[number].closed("cancelled"))
            for oldest in self.requeued:
                if fixed is None or fixed.holds(own_point(self.ledger.pending[oldest])):
                    del self.requeued[oldest]
                    return self.ledger.begin(oldest, time.time())
        if (reason := self.reason()) != "running":
            raise self._nothing_left(reason)
        if self.requeued and self.ledger.spent + 1 > self.budget:
            raise BudgetExhausted(
                f"The rest of the budget is held by waiting trials that do not have {fixed}. "
                "Ask for those without fixed values, cancel them, or call extend(n) for more."
            )
        for place, x in enumerate(self.enqueued):
            if (fixed is None or fixed.holds(x)) and self._allowance().covers(x):
                self.dequeue(place)
                return self.open(self.new_trial(x, "enqueued", began=time.time()))
        if (levels := self.search.levels) is None:
            return self.open(self._searched(fixed))
        levels.offer(self._allowance().levels(fixed))
        try:
            return self.open(self._searched(fixed))
        finally:
            levels.offer([self._fidelities.top])

    def new_trial(
        self, x: X, source: str, candidates: int = 0, began: float | None = None
    ) -> Trial[X]:
        """The next trial, not yet entered anywhere. It has `began` if it is being handed out."""
        ledger, epsilon = self.ledger, self.search.history.epsilon
        return pending_trial(ledger.next_id, x, source, epsilon, candidates, ledger.owner, began)

    def open(self, trial: Trial[X]) -> Trial[X]:
        """Enter a new trial, as pending."""
        self.ledger.open(trial)
        if trial.outside:
            return trial
        self.vacancies.take(x := own_point(trial))
        # Encoded afresh, so that the search knows the point that is evaluated, to the last bit.
        history = self.search.histories[self._fidelities.level(x)]
        history.pending[trial.id] = point = self.setup.space.encode(x)
        point.setflags(write=False)
        return trial

    def settle(self, trial: Trial[X]) -> Trial[X]:
        """Give a pending trial its outcome. Giving the same outcome again is harmless."""
        number, histories, level_of = trial.id, self.search.histories, self._fidelities.level
        if (opened := self.ledger.pending.get(number)) is None:
            return self.ledger.confirm(trial)
        score = self.ledger.close(trial)
        if self.requeued:
            self.requeued.pop(number, None)
        point = histories[level_of(own_point(opened))].pending.pop(number, None)
        if trial.outside or trial.status not in EVALUATED:
            if point is not None:
                self.vacancies.release(opened.x)
            self._dry = False
            return trial
        if point is None or was_moved(trial):
            point = self._move(trial)
        elif self._forgets and trial.candidates and not self.vacancies.may_recur(point):
            self.vacancies.release(trial.x)
        if (history := histories[level := level_of(own_point(trial))]).keeps_points:
            history.observations.record(number, point, trial.value, told_outputs(trial) or {})
        self.search.observe(number, point, score, level)
        return trial

    def add(self, finished: Trial[X]) -> None:
        """Enter a new trial that has its outcome already."""
        Lifecycle.open(self, finished)
        Lifecycle.settle(self, finished)

    def amend(self, changed: list[Trial[X]]) -> None:
        """Put these in the place of finished trials, and last in the order of results.

        A search cannot unlearn, so a new one is told all that count.
        """
        trials = self.ledger.order_with(changed)
        owner, summary = self.ledger.owner, self._search_summary()
        kept = self.budget, self.enqueued, self.requeued
        self._start(self.setup)
        self.ledger.owner = owner
        self.budget, self.enqueued, self.requeued = kept
        for trial in trials:
            self._recall(trial)
        self._skip_to(summary)

    def follow_majority(self) -> bool:
        """Score all trials anew if the first one's lengths are outvoted, and say if they were."""
        if odd := self.ledger.outvoted():
            self.amend(odd)
        return bool(odd)

    def check_current(self) -> None:
        """Refuse a new point, if the study's parameters are no longer the caller's."""

    def requeue(self, ids: list[int]) -> None:
        self.requeued.update(dict.fromkeys(ids))

    def enqueue(self, x: X) -> None:
        self.enqueued.append(x)

    def dequeue(self, place: int) -> None:
        del self.enqueued[place]

    def extend(self, n: int) -> None:
        self.budget += n
        self.search.stopped = False

    def set_patience(self, patience: int) -> None:
        self.setup = attrs.evolve(self.setup, patience=patience)
        self.ledger.judge_by(self.setup.tolerance, patience)

    def reason(self) -> Reason:
        """Why nothing is left to ask, or `"running"`."""
        if self.setup.patience is None:
            return self.shortage()
        waiting = bool(self.enqueued) or len(self.requeued) > len(self._stranded())
        return self.ledger.verdict(self.shortage(), waiting)

    def shortage(self) -> Reason:
        """The reason as it would be without patience."""
        if self.requeued and len(self.requeued) > len(self._stranded()):
            return "running"
        if (self._left() if self.requeued else self.budget - self.ledger.spent) < 1:
            return "budget"
        if self.enqueued and any(map(self._allowance().covers, self.enqueued)):
            return "running"
        if self._dry or self.vacancies.exhausted():
            return "exhausted"
        return "strategy" if self.search.stopped else "running"

    def remaining(self) -> int:
        """How many more trials the budget lets `ask` hand out, if the new ones are all full."""
        return max(math.floor(self._left()), 0) + len(self.requeued) - len(self._stranded())

    def result(self) -> Result[X]:
        setup, result = self.setup, self.ledger.result(self.reason(), **self._search_summary())
        return with_origin(
            result,
            algorithm=setup.algorithm,
            by_default=setup.by_default,
            screens=Screens(setup.feasible) if setup.feasible else None,
        )

    def presence(self) -> Presence:
        """Who is at work. Only a study file can tell."""
        return Presence()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.RLock())

    def _start(self, setup: Setup[X]) -> None:
        """Become a study with no trials."""
        self.setup = setup
        self.budget = setup.budget
        self.ledger: Ledger[X] = Ledger(setup.space, setup.goal, setup.keep_history)
        self.ledger.judge_by(setup.tolerance, setup.patience)
        guided = any_needs_history(setup.strategies)
        self.vacancies: Vacancies[X] = Vacancies(
            setup.space, setup.feasible, repeats=setup.goal.noisy, guided=guided
        )
        self.search: Search = Search(
            setup.space.domain,
            cast_roles(setup.strategies),
            budget=setup.budget,
            seed=setup.seed,
            admits=self.vacancies.admits,
            keep_history=setup.keep_history,
            goal=setup.goal,
            tolerance=setup.tolerance,
            costs=setup.space.fidelities.costs,
        )
        self._fidelities: Fidelities = setup.space.fidelities
        self.vacancies.levels = self.search.levels
        self.enqueued = deque()
        self.requeued = {}
        self._forgets: bool = not self.search.history.keeps_points  # what chance will not hit again
        self._dry = False  # the search has failed to find a new point

    def _proposal(self) -> Proposal | None:
        spent = self.ledger.spent
        return self.search.propose(self.ledger.next_id, self.budget - spent, spent)

    def _left(self) -> Cost:
        """The budget that is not spent, once the stranded trials have been cancelled."""
        stranded = (own_point(self.ledger.pending[number]) for number in self._stranded())
        return self.budget - self.ledger.spent + sum(map(self._fidelities.cost, stranded))

    def _allowance(self) -> Allowance:
        full, left = self.search.history, self.budget - self.ledger.spent
        return Allowance(self._fidelities, left, has_full=bool(full.count or full.pending))

    def _searched(self, fixed: Slice[X] | None) -> Trial[X]:
        tools = self.search, self.vacancies, self._proposal
        picked = pick(*tools) if fixed is None else pick_within(fixed, *tools, self.ledger.next_id)
        if picked is None:
            self._dry = True
            raise self._nothing_left("exhausted")
        x, (_, source, candidates) = picked
        return self.new_trial(x, source, candidates, time.time())

    def _recall(self, recorded: Trial[X]) -> Trial[X]:
        """Take in a trial that is on record already, as this goal scores it."""
        trial = self.ledger.scorer(recorded).rescored(recorded)
        if trial.id not in self.ledger.pending:
            Lifecycle.open(self, trial)
        if trial.status != "pending":
            Lifecycle.settle(self, trial)
        return trial

    def _skip_to(self, summary: Mapping[str, Any]) -> None:
        """Have the search go on past the candidates that another has used."""
        counts = {name: summary[name] for name in ("rejected", "steered")}
        self.search.restore(self.search.snapshot() | counts | {"position": summary["candidates"]})

    def _move(self, trial: Trial[X]) -> Array:
        """The position that a trial was really run at. The asked point is not asked again."""
        space = self.setup.space
        self.vacancies.take(trial.x)
        with contextlib.suppress(TypeError, ValueError):  # it may lie outside a revised space
            self.vacancies.take(space.check(trial.asked))
        point = space.encode(trial.x)
        point.setflags(write=False)
        return point

    def _stranded(self) -> list[int]:
        """The requeued trials that are outside the study, which `ask` will cancel."""
        return [number for number in self.requeued if self.ledger.pending[number].outside]

    def _search_summary(self) -> dict[str, Any]:
        search = self.search
        return {
            "candidates": search.candidates,
            "rejected": search.rejected,
            "epsilon": search.history.epsilon,
            "steered": search.steered,
            "noise_seen": search.noise_seen,
        }

    def _nothing_left(self, reason: Reason) -> BudgetExhausted:
        if reason == "exhausted":
            level = " at the full level" * (self._fidelities.top > 0)
            return BudgetExhausted(f"Every possible point has been asked{level}. Widen the space.")
        if reason == "converged":
            return BudgetExhausted(CONVERGED)
        cause = "A stopping rule ended the run"
        if reason == "budget":
            cause = f"All {self.budget} evaluations have been asked for"
        return BudgetExhausted(f"{cause}. Check `done` before ask(), or call extend(n) for more.")
