"""One run of one optimizer: what it is asked to do, and what is recorded."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from attrs import frozen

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
    """

    name: str
    fun: Callable[[Any], float]
    space: Space
    budget: int
    seed: int
    peers: tuple[str, ...]
    optimum: float = 0.0
    noise: float = 0.0
    batch: int = 1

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
    """

    curve: list[float]
    final: float
    overhead: float


class OutOfBudget(Exception):
    """Stops an optimizer that cannot be given an exact budget."""


class Objective:
    """A task's function as an optimizer meets it: counted, timed, and perhaps noisy."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.curve: list[float] = []
        self.seconds = 0.0
        self._noise = np.random.default_rng([task.seed, 1]).normal(0, task.noise, task.budget)
        self._best_observed = self._true_at_best = math.inf

    @property
    def remaining(self) -> int:
        return self.task.budget - len(self.curve)

    def __call__(self, x: Any) -> float:
        if not self.remaining:
            raise OutOfBudget
        start = time.process_time()
        true = float(self.task.fun(x))
        observed = true + float(self._noise[len(self.curve)])
        if observed < self._best_observed:
            self._best_observed, self._true_at_best = observed, true
        self.curve.append(self._true_at_best)
        self.seconds += time.process_time() - start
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
    return Outcome(
        curve=curve + curve[-1:] * objective.remaining,
        final=curve[-1] if reported is None else float(task.fun(reported)),
        overhead=seconds / len(curve),
    )
