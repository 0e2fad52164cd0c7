"""Stands between an optimizer and the objective, and takes notes."""

import contextlib
import hashlib
import math
import time
from typing import Any

import numpy as np

from ecp.errors import BudgetExhausted, EvaluationFailed
from ecp.goal.front import Front
from ecp.goal.outputs import MissingOutput
from ecp.optimizer.scoring import Scorer
from ecp.problems import Problem
from ecp.space import as_space, split_feasible
from ecp.space.fidelity import Cost
from ecp.trial import Trial


def evaluate(problem: Problem, x: Any) -> Any:
    """What the objective returns, or `None` if it declares a failure."""
    with contextlib.suppress(EvaluationFailed):
        return problem.fun(x)
    return None


class Meter:
    """Judges every optimizer alike, by the evaluations that it makes.

    With a `Fidelity` it counts full evaluations' worth, and only full ones fail or lead.

    Attributes:
        advances: Each feasible trial that no earlier one matched or beat, as (count, value).
    """

    def __init__(self, problem: Problem, budget: int) -> None:
        self.failed = self._made = 0
        self._spent: Cost = 0
        self.cpu_time = self.objective_time = 0.0
        self.advances: list[tuple[int, Any]] = []
        self.path = hashlib.blake2b(digest_size=8)
        limits, self._tests = split_feasible(problem.feasible)
        self._problem, self._space, self._budget = problem, as_space(problem.bounds, limits), budget
        self._goal = problem.goal
        self._scorer, self._signs = Scorer(self._goal), self._goal.signs
        self._front: Front[Trial[Any]] = Front(len(self._signs))
        self._best: Trial[Any] | None = None

    @property
    def evaluations(self) -> int:
        """The budget that is used, rounded up."""
        return math.ceil(self._spent)

    @property
    def leaders(self) -> list[Trial[Any]]:
        """The feasible trial with the best value, or those on the front."""
        return self._front.items if self._best is None else [self._best]

    def answer(self, x: Any) -> Any:
        """What the objective returns. A failure that leaves nothing is NaN."""
        answer, _ = self._measure(x)
        return math.nan if answer is None else answer

    def loss(self, x: Any) -> Any:
        """The value in the sign that is minimized, or an array of them in a trade-off.

        It is NaN if the evaluation failed, and infinite if it breaks a constraint.
        """
        answer, trial = self._measure(x)
        if trial.value is not None:
            value = -np.multiply(self._signs, math.inf) if trial.violations else trial.value
        else:  # a plain infinity is passed on, since many optimizers take it better than NaN
            value = answer if isinstance(answer, float) else math.nan
        losses = -np.multiply(self._signs, value)
        return losses if self._goal.is_trade_off else float(losses[0])

    def _measure(self, x: Any) -> tuple[Any, Trial[Any]]:
        fidelities = self._space.fidelities
        if self._spent + (cost := fidelities.cost(x)) > self._budget:
            raise BudgetExhausted(f"All {self._budget} evaluations have been made.")
        cpu_start = time.process_time()
        # A byte for each step up in level, since a design at another level is another point.
        self.path.update(self._space.encode(x).tobytes() + bytes(fidelities.level(x)))
        # A copy, since the objective or the optimizer may go on to change the point.
        asked: Trial[Any] = Trial(self._made, dict(x) if hasattr(x, "keys") else np.array(x))
        allowed, start = self._allows(asked), time.perf_counter()
        answer = evaluate(self._problem, x) if allowed else None
        self.objective_time += time.perf_counter() - start
        self._made += 1
        self._spent += cost
        # A coarse curve need not be as long as a full one.
        scorer = self._scorer if fidelities.is_full(x) else Scorer(self._goal)
        trial = scorer.evaluated(asked, answer, None)
        if fidelities.is_full(x):
            self._enter(trial)
        self.cpu_time += time.process_time() - cpu_start
        return answer, trial

    def _enter(self, trial: Trial[Any]) -> None:
        if trial.value is None:
            self.failed += 1
            # If no evaluation has the output, its name is misspelt, and every run would be lost.
            if self.failed == self._budget and trial.reason.startswith(MissingOutput.OPENING):
                raise ValueError(f"Every evaluation failed. {trial.reason}")
        else:
            self._scorer.learn(trial)
            if not trial.violations and self._leads(trial):
                self.advances.append((self.evaluations, trial.value))

    def _allows(self, trial: Trial[Any]) -> bool:
        """Another optimizer may ask where `feasible` forbids. That is a failed evaluation."""
        inside = self._space.domain.interior
        if inside is not None and inside.polytope.missed_by(trial.x, recorded=False):
            return False
        return all(test(trial.x) for test in self._tests)

    def _leads(self, trial: Trial[Any]) -> bool:
        if self._goal.is_trade_off:
            self._front.add(trial, np.multiply(self._signs, trial.value).tolist())
            return self._front.items[-1] is trial
        sign = self._signs[0]
        if self._best is None or sign * trial.value > sign * self._best.value:
            self._best = trial
        return self._best is trial
