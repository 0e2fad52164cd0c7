"""One run of one variant on one problem, and what is kept of it."""

import contextlib
import hashlib
import math
import time
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from ecp.ablation.design import Variant
from ecp.arrays import Array
from ecp.checks import real_number
from ecp.errors import BudgetExhausted, EvaluationFailed
from ecp.optimizer import Optimizer
from ecp.problems import Problem
from ecp.result import Diagnostics
from ecp.space import as_space

Label = tuple[str, str, int]
"""A problem's name, a variant's name and a run's number."""


def _pairs(improvements: Iterable[Any]) -> tuple[tuple[int, float], ...]:
    return tuple((int(count), float(value)) for count, value in improvements)


@attrs.frozen
class Run:
    """What one run found, and what that cost.

    Attributes:
        problem: The problem's name.
        variant: The variant's name.
        run: Its number, from 0. Runs with the same number have the same seed.
        seed: Give it to `Optimizer` to repeat the run.
        evaluations: How many were made, failed ones included.
        failed: How many gave no value.
        candidates: Uniform candidates drawn, or `None` for an optimizer other than ecp.
        optimizer_time: Seconds of this process's CPU time, outside the objective.
        objective_time: Seconds by the clock inside the objective, which may wait on others.
        random_search: Whether every point was simply the next uniform candidate.
        improvements: Each new best value, after how many evaluations: (count, value).
        path: A digest of the points, equal for two runs that evaluated the same ones.
    """

    problem: str
    variant: str
    run: int
    seed: int
    evaluations: int
    failed: int
    candidates: int | None
    optimizer_time: float = attrs.field(eq=False)
    objective_time: float = attrs.field(eq=False)
    random_search: bool
    improvements: tuple[tuple[int, float], ...] = attrs.field(converter=_pairs, repr=False)
    path: str = attrs.field(repr=False)

    @property
    def best(self) -> float:
        """The best value, or NaN if every evaluation failed."""
        return self.improvements[-1][1] if self.improvements else math.nan

    def curve(self, length: int) -> Array:
        """The best value after 1, 2, …, `length` evaluations. It is NaN before the first."""
        curve = np.full(length, math.nan)
        for count, value in self.improvements:
            curve[count - 1 :] = value
        return curve


@attrs.frozen
class Job:
    """A run that is yet to be made."""

    problem: Problem
    name: str
    variant: Variant
    budget: int
    run: int
    seed: int

    @property
    def label(self) -> Label:
        return self.problem.name, self.name, self.run

    def __str__(self) -> str:
        return f"run {self.run} (seed {self.seed}) of {self.name!r} on {self.problem.name!r}"

    def perform(self) -> Run:
        """Make the run."""
        meter = _Meter(self.problem, self.budget)
        start = time.process_time()
        try:
            diagnostics = self._optimize(meter)
        except Exception as error:
            error.add_note(f"This was in {self}. To count an evaluation as failed, return NaN.")
            raise
        return Run(
            problem=self.problem.name,
            variant=self.name,
            run=self.run,
            seed=self.seed,
            evaluations=meter.evaluations,
            failed=meter.failed,
            candidates=None if diagnostics is None else diagnostics.candidates,
            optimizer_time=max(time.process_time() - start - meter.cpu_time, 0.0),
            objective_time=meter.objective_time,
            random_search=diagnostics is not None and diagnostics.random_search,
            improvements=meter.improvements,
            path=meter.path.hexdigest(),
        )

    def _optimize(self, meter: "_Meter") -> Diagnostics | None:
        space = self.problem.bounds
        if not isinstance(self.variant, tuple):
            with contextlib.suppress(BudgetExhausted):
                self.variant(meter.loss, space, budget=self.budget, seed=self.seed)
            return None
        optimizer = Optimizer(
            space,
            budget=self.budget,
            direction=self.problem.direction,
            strategies=self.variant,
            seed=self.seed,
        )
        with contextlib.suppress(BudgetExhausted):
            while not optimizer.done:
                trial = optimizer.ask()
                optimizer.tell(trial, meter.value(trial.x))
        return optimizer.result().diagnostics


class _Meter:
    """Stands between an optimizer and the objective, and takes notes."""

    def __init__(self, problem: Problem, budget: int) -> None:
        self.evaluations = self.failed = 0
        self.cpu_time = self.objective_time = 0.0
        self.improvements: list[tuple[int, float]] = []
        self.path = hashlib.blake2b(digest_size=8)
        self._fun, self._space, self._budget = problem.fun, as_space(problem.bounds), budget
        self._sign = 1.0 if problem.direction == "minimize" else -1.0
        self._least = math.inf

    def loss(self, x: Any) -> float:
        """The value, in the sign that is minimized."""
        return self._sign * self.value(x)

    def value(self, x: Any) -> float:
        """The objective's value."""
        if self.evaluations == self._budget:
            raise BudgetExhausted(f"All {self._budget} evaluations have been made.")
        cpu_start = time.process_time()
        self.path.update(self._space.encode(x).tobytes())
        start = time.perf_counter()
        answer = None
        with contextlib.suppress(EvaluationFailed):
            answer = self._fun(x)
        self.objective_time += time.perf_counter() - start
        value = math.nan if answer is None else real_number(answer, "The objective's value")
        self.evaluations += 1
        if not math.isfinite(value):
            self.failed += 1
        elif self._sign * value < self._least:
            self._least = self._sign * value
            self.improvements.append((self.evaluations, value))
        self.cpu_time += time.process_time() - cpu_start
        return value
