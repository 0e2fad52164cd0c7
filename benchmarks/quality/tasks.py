"""One run of one optimizer: what it is asked to do, and what is recorded."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from attrs import field, frozen

from benchmarks.quality.goals import Goal, Plain
from benchmarks.quality.spaces import Space


@frozen(eq=False)
class Task:
    """Minimize `fun` over `space` in `budget` evaluations.

    Attributes:
        name: The problem. Tasks that differ only in their seed share a name.
        seed: Seeds the optimizer and the noise.
        peers: Who is measured on this task, besides ecp.
        optimum: The least value of `fun`, where the score needs it.
        noise: Standard deviation of the noise added to what the optimizer sees.
        batch: How many points are asked before any is told.
        goal: What `fun` returns, and what is wanted of it.
        fault: Turns a true result, its point and a generator into what the optimizer sees.
        start: A point to evaluate first. Only ecp's contestants are given it.
        keywords: Further arguments of `ecp.Optimizer`.
        judge: Measures a finished run, where its curve does not tell enough.
        variant: The conditions, where a suite runs one problem under several.
        repeat: Which of the suite's seeds this is, where `seed` depends on the problem too.
    """

    name: str
    fun: Callable[[Any], Any]
    space: Space
    budget: int
    seed: int
    peers: tuple[str, ...]
    optimum: float = 0.0
    noise: float = 0.0
    batch: int = 1
    goal: Goal = field(factory=Plain)
    fault: Callable[[Any, Any, np.random.Generator], Any] | None = None
    start: Any = None
    keywords: Mapping[str, Any] = field(factory=dict)
    judge: Callable[["Objective"], dict[str, float]] | None = None
    variant: str = ""
    repeat: int = 0

    @property
    def dimension(self) -> int:
        return len(self.space)


@frozen
class Outcome:
    """How a run went.

    Attributes:
        curve: After each evaluation, the noise-free value at the best point observed so far.
        final: The noise-free value at the point that the optimizer reports as best.
        overhead: The optimizer's CPU seconds per evaluation, without the objective's.
        measures: What the task's judge found, by name.
    """

    curve: list[float]
    final: float
    overhead: float
    measures: dict[str, float] = field(factory=dict)


class OutOfBudget(BaseException):
    """Stops an optimizer that cannot be given an exact budget. Some would catch an `Exception`."""


class Objective:
    """A task's function as an optimizer meets it: counted, timed, and perhaps noisy or faulty.

    Attributes:
        points: Where it was evaluated.
        truths: What `task.fun` gave there, before any noise or fault.
        reported: The point that the optimizer reports, or else the best that it observed.
    """

    def __init__(self, task: Task) -> None:
        self.task = task
        self.points: list[Any] = []
        self.truths: list[Any] = []
        self.curve: list[float] = []
        self.reported: Any = None
        self.seconds = 0.0
        self._rng = np.random.default_rng([task.seed, 1])
        self._best_observed = self._true_at_best = math.inf

    @property
    def remaining(self) -> int:
        return self.task.budget - len(self.curve)

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """Keep what happens inside out of the optimizer's overhead."""
        start = time.process_time()
        yield
        self.seconds += time.process_time() - start

    def __call__(self, x: Any) -> Any:
        if not self.remaining:
            raise OutOfBudget
        task = self.task
        with self.off_the_clock(), np.errstate(all="ignore"):
            observed = true = task.fun(x)
            if task.noise:
                observed = true + self._rng.normal(0, task.noise)
            if task.fault:
                observed = task.fault(observed, x, self._rng)
            if (value := task.goal.value(observed)) < self._best_observed:
                self._best_observed, self._true_at_best = value, task.goal.value(true)
                self.reported = x
            self.points.append(x)
            self.truths.append(true)
            self.curve.append(self._true_at_best)
        return observed


Contestant = Callable[[Task, Objective], Any]
"""Spends the budget. Returns the point it reports as best, or None for the best observed."""


def perform(contestant: Contestant, task: Task) -> Outcome:
    """Run one optimizer on one task."""
    objective = Objective(task)
    reported = None
    start = time.process_time()
    with suppress(OutOfBudget):
        reported = contestant(task, objective)
    seconds = time.process_time() - start - objective.seconds
    curve = objective.curve
    if reported is not None:
        objective.reported = reported
    return Outcome(
        curve=curve + curve[-1:] * objective.remaining,
        final=curve[-1] if reported is None else task.goal.value(task.fun(reported)),
        overhead=seconds / len(curve),
        measures=task.judge(objective) if task.judge else {},
    )
