"""Ask, evaluate and tell, until there is a reason to stop."""

import contextlib
import math
import time
from typing import TYPE_CHECKING, Generic

import attrs
import numpy as np

from ecp.costs import as_number
from ecp.errors import BudgetExhausted, StorageError
from ecp.goal import SIGNS
from ecp.optimizer import Optimizer
from ecp.outcome import Outcome
from ecp.programs.command import Command
from ecp.result import Reason, Result, costs_of
from ecp.run.accounts import Accounts
from ecp.run.interrupts import Shield
from ecp.run.plan import Plan
from ecp.run.progress import open_bar, standing
from ecp.trial import Trial, X, own_point

if TYPE_CHECKING:
    from ecp.run.pools import Pool
    from ecp.run.serial import Serial

LABEL_INTERVAL = 0.5  # seconds: summing up a run takes longer than a cheap evaluation
RESULT_NOTE = "The results so far are in this exception's `ecp_result`."


class Loop(Generic[X]):
    """One run of a plan on an optimizer.

    Whatever the reason to stop, the trials in flight are awaited and recorded. Only Ctrl-C
    cuts them short, and then they stay pending.
    """

    def __init__(self, plan: Plan, optimizer: Optimizer[X]) -> None:
        self._plan = plan
        self._optimizer: Optimizer[X] = optimizer
        self._shield = Shield()
        self._reason: Reason | None = None
        self._error: BaseException | None = None
        self._accounts: Accounts[X] = Accounts(optimizer, plan.on_error, self._stop_for)
        self._noisy = optimizer.result().goal.noisy
        self._next_label = -math.inf
        if isinstance(plan.fun, Command):
            optimizer.simulator_version = plan.fun.version
        self._deadline = time.monotonic() + (math.inf if plan.max_time is None else plan.max_time)

    def run(self) -> Result[X]:
        """Run to the end. After Ctrl-C or an error, the results so far are still to be had."""
        try:
            self._run()
        except Warning as error:  # one that closing the pool gives, where warnings are errors
            self._stop_for(error)
        return self._conclude()

    def _run(self) -> None:
        optimizer = self._optimizer
        with contextlib.ExitStack() as stack:
            stack.enter_context(self._shield.installed())
            budget = optimizer.budget
            pool = stack.enter_context(contextlib.closing(self._plan.pool(optimizer.space, budget)))
            if self._target_reached():  # in an earlier run of this study
                self._reason = "target"
            else:
                self._accounts.open()
            self._open_bar()
            if self._bar is not None:
                stack.callback(self._bar.close)
                stack.callback(self._label_bar)
            try:
                self._iterate(pool)
            except KeyboardInterrupt:
                self._reason = "interrupted"
                for trial, outcome in pool.finished():
                    self._record(trial, outcome)
            except BaseException as error:  # such as `sys.exit` in the objective
                self._stop_for(error)

    def _open_bar(self) -> None:
        """It counts full evaluations, as the budget does."""
        optimizer, progress = self._optimizer, self._plan.progress
        budget, costs = optimizer.budget, costs_of(optimizer.result())
        self._spent = costs.spent if costs.has_levels else budget - optimizer.remaining
        self._bar = open_bar(progress, budget, as_number(self._spent), fractions=costs.has_levels)

    def _iterate(self, pool: "Pool | Serial") -> None:
        while True:
            try:
                self._fill(pool)
            except Exception as error:
                self._stop_for(error)
            if not pool:
                return
            for trial, outcome in pool.wait():
                if finished := self._record(trial, outcome):
                    self._report(finished)

    def _fill(self, pool: "Pool | Serial") -> None:
        for _ in range(pool.vacant()):
            if self._reason or self._optimizer.done:
                return
            if self._accounts.streak.ends_the_run:
                # Crashes come back sooner than values, so those in flight get their say.
                self._reason = None if pool else "failing"
                return
            if time.monotonic() >= self._deadline:
                self._reason = "max_time"
                return
            try:
                pool.start(self._optimizer.ask())
            except BudgetExhausted:  # another process was quicker
                return

    def _record(self, trial: Trial[X], outcome: Outcome) -> Trial[X] | None:
        with self._shield:
            return self._accounts.enter(trial, outcome)

    def _report(self, trial: Trial[X]) -> None:
        if self._bar is not None:
            self._spent += self._optimizer.space.fidelities.cost(own_point(trial))
            self._bar.update(as_number(self._spent) - self._bar.n)
            if time.monotonic() >= self._next_label:
                self._label_bar()
        if self._callback_stops(trial):
            self._reason = self._reason or "callback"
        if self._target_reached():
            self._reason = self._reason or "target"
        elif self._reason == "target" and not self._noisy:
            self._reason = None  # the trials in flight have shown the best to be the odd one out

    def _label_bar(self) -> None:
        self._next_label = time.monotonic() + LABEL_INTERVAL
        with contextlib.suppress(StorageError):  # which the next call will report
            self._bar.set_postfix_str(standing(self._optimizer.result()))

    def _callback_stops(self, trial: Trial[X]) -> bool:
        if self._plan.callback is None or self._error is not None:
            return False
        try:
            answer = self._plan.callback(trial)
        except StopIteration:
            return True
        except Exception as error:
            self._stop_for(error)
            return False
        # Only a true boolean stops, and not the count that `file.write` happens to return.
        return isinstance(answer, bool | np.bool_) and bool(answer)

    def _target_reached(self) -> bool:
        if self._plan.target is None or (best := self._optimizer.best) is None:
            return False
        value = best.value
        if self._noisy:
            result = self._optimizer.result()
            if result.error == math.inf:  # as yet, the estimate is no better than a lucky draw
                return False
            value = result.fun
        sign = SIGNS[self._optimizer.direction]
        return bool(sign * value >= sign * self._plan.target)

    def _stop_for(self, error: BaseException) -> BaseException:
        """Ask no more. Return the error that will be raised, which is the first."""
        self._reason = "error"
        if self._error is None:
            self._error = error
        return self._error

    def _conclude(self) -> Result[X]:
        if self._error is None:
            result = self._optimizer.result()
            return attrs.evolve(result, reason=self._reason or result.reason)
        with contextlib.suppress(StorageError):
            vars(self._error)["ecp_result"] = attrs.evolve(self._optimizer.result(), reason="error")
            self._error.add_note(RESULT_NOTE)
        raise self._error
