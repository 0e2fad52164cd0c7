"""The tasks of each measurement. Every function's defaults give the full suite."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from itertools import cycle, product

import ioh
import numpy as np
from attrs import evolve

from benchmarks.quality.spaces import Array
from benchmarks.quality.tasks import Task
from ecp import problems

BBOB_PEERS = (
    "uniform", "TPE", "dlib", "DIRECT", "dual-annealing", "CMA-ES", "lq-CMA-ES", "COBYQA", "SLSQP"
)  # fmt: skip
SLOW_PEERS = ("PyBADS", "NOMAD")

PLANAR = (
    "ackley", "bukin", "camel", "damavandi", "drop-wave", "eggholder", "himmelblau", "holder",
    "michalewicz", "rastrigin", "schaffer", "shubert", "three-hump-camel",
)  # fmt: skip


@cache
def bbob_problem(function: int, instance: int, dimension: int) -> ioh.problem.BBOB:
    return ioh.get_problem(function, instance, dimension)


def bbob_value(function: int, instance: int, x: Array) -> float:
    return bbob_problem(function, instance, len(x))(x)


def bbob(
    functions: Iterable[int] = range(1, 25),
    dimensions: Iterable[int] = (2, 5, 10, 20),
    instances: Iterable[int] = (11, 12, 13),
    batch: int = 1,
    seeds: Iterable[int] = range(1),
) -> list[Task]:
    """COCO's noiseless functions. Instances 11 to 13 are held out: tune on others.

    The peers run the first seed only.
    """
    peers = BBOB_PEERS + SLOW_PEERS if batch == 1 else ("dlib",)
    return [
        Task(
            f"f{function}",
            partial(bbob_value, function, instance),
            np.tile([-5.0, 5.0], (dimension, 1)),
            budget=200,
            seed=100_000 * repeat + 1000 * instance + function,
            peers=() if repeat else peers,
            optimum=bbob_problem(function, instance, dimension).optimum.y,
            batch=batch,
            repeat=repeat,
        )
        for repeat, instance, function, dimension in product(
            seeds, instances, functions, dimensions
        )
    ]


def bbob_sample(
    functions: Iterable[int] = range(1, 25), seeds: Iterable[int] = range(1)
) -> list[Task]:
    """Each BBOB function once, with d = 2, 5 and 10 in turn: few enough for the slowest peers."""
    return [
        evolve(task, peers=SLOW_PEERS if task.peers else ())
        for function, dimension in zip(functions, cycle((2, 5, 10)))
        for task in bbob([function], [dimension], [11], seeds=seeds)
    ]


def shifted_box(problem: problems.Problem, seed: int) -> Array:
    """Move the box by up to a quarter of its width along each axis, keeping the solution in it.

    Many textbook optima sit at the centre, which is the first point that several optimizers try.
    """
    box = np.array(problem.bounds)
    low, high = box.T
    least = np.maximum((low - high) / 4, problem.solution - high)
    most = np.minimum((high - low) / 4, problem.solution - low)
    return box + np.random.default_rng([seed, 2]).uniform(least, most)[:, np.newaxis]


def paper2d(
    names: Iterable[str] = PLANAR,
    budgets: Iterable[int] = (50, 100),
    seeds: Iterable[int] = range(20),
) -> list[Task]:
    """The paper's two-dimensional problems, on boxes shifted at random.

    A shifted box can hold a lower value than the textbook's, so runs compare by value, not regret.
    """
    return [
        Task(problem.name, problem, shifted_box(problem, seed), budget, seed, ("dlib", "TPE"))
        for problem, budget, seed in product(map(problems.get, names), budgets, seeds)
    ]


def displaced(fun: Callable[[Array], float], shift: Array, x: Array) -> float:
    return fun(x - shift)


def off_centre(problem: problems.Problem, budget: int, seed: int, peers: tuple[str, ...]) -> Task:
    """Move a function so that its minimum is at a random point in the middle 60% of each axis."""
    box = np.array(problem.bounds)
    low, high = box.T
    target = low + (high - low) * np.random.default_rng([seed, 2]).uniform(0.2, 0.8, len(box))
    fun = partial(displaced, problem, target - problem.solution)
    return Task(problem.name, fun, box, budget, seed, peers)


def highdim(
    dimensions: Iterable[int] = (100, 300, 1000),
    seeds: Iterable[int] = range(3),
    budget: int = 1000,
) -> list[Task]:
    """Rosenbrock and Powell with few evaluations for each dimension."""
    families = problems.rosenbrock, problems.powell
    return [
        off_centre(family(dimension), budget, seed, ("sep-CMA-ES", "centre"))
        for family, dimension, seed in product(families, dimensions, seeds)
    ]


def overhead(
    dimensions: Iterable[int] = (2, 5, 10, 20, 100, 300, 1000),
    budget: int = 200,
    long_budgets: Iterable[int] = (1000, 10_000),
    seeds: Iterable[int] = range(1),
) -> list[Task]:
    """Two functions beside the peers, then one alone in long runs.

    Rastrigin is a sum over its axes, for which steps are cheap. Rosenbrock needs the full model.
    """
    families = problems.rastrigin, problems.rosenbrock
    beside_peers = [
        off_centre(family(d), budget, seed, ("TPE", "dlib") if d <= 20 else ("TPE",))
        for family, d, seed in product(families, dimensions, seeds)
    ]
    return beside_peers + [off_centre(problems.rastrigin(10), n, 0, ()) for n in long_budgets]
