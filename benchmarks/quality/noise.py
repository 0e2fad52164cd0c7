"""What `noisy=True` promises: an honest error bar, and little lost where there is no noise."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from attrs import evolve

from benchmarks.quality import suites
from benchmarks.quality.faults import Outliers, OutputNoise, UnevenNoise
from benchmarks.quality.goals import Constrained
from benchmarks.quality.judges import AtReported, ErrorBar, Targets
from benchmarks.quality.spaces import Array, Box, Integer
from benchmarks.quality.tasks import Task

UNSEEN_INSTANCE = 21
LIMIT_NOISE = 0.05
GRID = {"row": Integer(-2, 2), "column": Integer(-2, 2)}


def noise_level(task: Task) -> float:
    """A tenth of the regret that one uniform point in twenty beats."""
    box = Box.of(task.space)
    sample = np.random.default_rng(0).random((2000, task.dimension))
    return 0.1 * (float(np.quantile([task.fun(box.at(u)) for u in sample], 0.05)) - task.optimum)


def within_ball(fun: Callable[[Array], float], x: Array) -> dict[str, Any]:
    """BBOB's optima lie in [-4, 4], so a root mean square of at most 2 cuts off most of them."""
    return {"f": fun(x), "g": np.array([np.mean(x**2) / 4 - 1])}


def on_grid(fun: Callable[[Array], float], x: dict[str, int]) -> float:
    return fun(2.0 * np.array([x[name] for name in GRID]))


def kinds_of_noise(clean: Task) -> Iterator[Task]:
    task = evolve(clean, budget=100, peers=(), keywords={"noisy": True})
    sigma = noise_level(task)
    kind = partial(evolve, task, judge=ErrorBar(sigma))
    yield kind(variant="Gaussian", noise=sigma)
    yield kind(variant="varies tenfold", fault=UnevenNoise(sigma))
    yield kind(variant="outliers", fault=Outliers(sigma))
    yield kind(
        variant="noisy constraint",
        fun=partial(within_ball, task.fun),
        goal=Constrained(sigma, [1.0]),
        fault=OutputNoise({"f": sigma, "g": LIMIT_NOISE}),
    )
    # The noise is as large as the gap between the two best points, so that they can be confused.
    fun = partial(on_grid, task.fun)
    levels = range(GRID["row"].low, GRID["row"].high + 1)
    values = np.unique([fun({"row": row, "column": column}) for row in levels for column in levels])
    gap = float(values[1] - values[0])
    yield kind(variant="25 points", fun=fun, space=GRID, noise=gap, judge=ErrorBar(gap))


def error_bars(
    functions: Iterable[int] = range(1, 25), seeds: Iterable[int] = range(2)
) -> list[Task]:
    """BBOB, on an instance that nothing is tuned on, under five kinds of noise."""
    sample = suites.bbob_sample(functions, seeds, UNSEEN_INSTANCE)
    return [task for clean in sample for task in kinds_of_noise(clean)]


def no_noise(
    functions: Iterable[int] = range(1, 25),
    dimensions: Iterable[int] = (2, 5, 10),
    seeds: Iterable[int] = range(1),
) -> list[Task]:
    """BBOB as it is, without the flag and with it."""
    judge = AtReported(Targets(2, -2))
    return [
        evolve(task, peers=(), judge=judge, keywords={"noisy": noisy}, variant=f"noisy={noisy}")
        for task in suites.bbob(functions, dimensions, [11], seeds=seeds)
        for noisy in (False, True)
    ]
