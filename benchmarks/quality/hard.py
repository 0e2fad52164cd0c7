"""Inputs that are known to defeat optimizers: a suite for each kind, over several problems."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from attrs import evolve
from scipy.optimize import rosen

import ecp
from benchmarks.quality import judges, suites
from benchmarks.quality.faults import Lost
from benchmarks.quality.judges import AtReported, Solved, Targets
from benchmarks.quality.spaces import Array, Choice, Integer, Parameter, Real
from benchmarks.quality.tasks import Task

SOLVED = Solved(1e-6)


def cube(dimension: int, low: float = 0.0, high: float = 1.0) -> Array:
    return np.tile([low, high], (dimension, 1))


def bowl(centre: Array, x: Any) -> float:
    """A quadratic whose axes' weights span a factor of ten."""
    values = np.array([*x.values()]) if isinstance(x, dict) else x
    return float(np.geomspace(1, 10, len(centre)) @ (values - centre) ** 2)


def losses(
    functions: Iterable[int] = range(1, 25),
    dimensions: Iterable[int] = (2, 5, 10),
    seeds: Iterable[int] = range(1),
) -> list[Task]:
    """150 evaluations of which a fifth is lost at random, against 120 clean ones."""
    seeds = list(seeds)
    valleys = [
        Task("rosenbrock-3", rosen, cube(3, -2, 2), 150, 10 * repeat + k, (), repeat=repeat)
        for repeat, k in product(seeds, range(5))
    ]
    bbob = [evolve(t, name="BBOB") for t in suites.bbob(functions, dimensions, [11], seeds=seeds)]
    judged = partial(evolve, peers=(), judge=AtReported(Targets(2, -8)))
    return [
        variant
        for task in bbob + valleys
        for variant in (
            judged(task, variant="120 clean", budget=120),
            judged(task, variant="150, a fifth lost", budget=150, fault=Lost(0.2)),
        )
    ]


STEADY_LOSS = 0.2
BASIN_RADIUS = 2.0
"""In decades. Beyond it the fussy family is flat, and gives no hint of its basin."""


def family_loss(fussy_best: Array, others_best: Array, x: dict[str, Any]) -> float:
    """One family is fair everywhere. Another is poor, except in a basin where it is the best."""
    family = x["family"]
    logs = np.log10([value for name, value in x.items() if name.startswith((family, "shared"))])
    if family == "fussy":
        return 0.4 - 0.3 * max(1 - float(np.sum((logs - fussy_best) ** 2)) / BASIN_RADIUS**2, 0)
    return (STEADY_LOSS if family == "steady" else 0.3) + 0.001 * bowl(others_best, logs) ** 0.5


def family_space(count: int, layout: str) -> dict[str, Parameter]:
    names = ("steady", "fussy", *(f"poor{k}" for k in range(count - 2)))
    space: dict[str, Parameter] = {"family": Choice(names)}
    for owner, setting in product(["shared"] if layout == "shared" else names, "ab"):
        when = {"family": [owner]} if layout == "conditional" else {}
        space[f"{owner}_{setting}"] = Real(1e-4, 1e3, log=True, when=when)
    return space


def families(seeds: Iterable[int] = range(20)) -> list[Task]:
    """Model families with two log parameters: shared, or their own, without `when` and with it."""
    return [
        Task(
            f"{count} families, {layout} parameters",
            partial(family_loss, *np.random.default_rng([seed, 2]).uniform(-3, 2, (2, 2))),
            family_space(count, layout),
            budget=60,
            seed=seed,
            peers=(),
            optimum=0.1,
            judge=Solved(STEADY_LOSS - 0.1 - 1e-9),
        )
        for layout, count, seed in product(("shared", "separate", "conditional"), (3, 5), seeds)
    ]


def beale(x: Array) -> float:
    return float(np.sum(([1.5, 2.25, 2.625] - x[0] * (1 - x[1] ** np.arange(1, 4))) ** 2))


# name: (function with a minimum of 0, a good start)
STARTED: dict[str, tuple[Callable[[Array], float], list[float]]] = {
    "rosenbrock-2": (rosen, [-1.2, 1]),
    "rosenbrock-3": (rosen, [0.5, 0.5, 0.5]),
    "beale": (beale, [1, 1]),
    "bowl-5": (partial(bowl, np.arange(5.0)), [1] * 5),
}


def wide_bounds(seeds: Iterable[int] = range(5)) -> list[Task]:
    """A good start, in a box that is far too generous."""
    return [
        Task(
            f"{name} on [-{reach:,.0f}, {1.3 * reach:,.0f}]",
            fun,
            cube(len(start), -reach, 1.3 * reach),
            budget=150,
            seed=seed,
            peers=(),
            start=start,
            judge=SOLVED,
        )
        for (name, (fun, start)), reach, seed in product(STARTED.items(), (1e3, 1e5), seeds)
    ]


# name: what is made of a quadratic
OUTER: dict[str, Callable[[float], float]] = {
    "a root": math.sqrt,
    "a square": np.square,
    "a well": lambda q: -math.expm1(-q),
}


def of_a_quadratic(name: str, axes: Array, centre: Array, x: Array) -> float:
    return float(OUTER[name](np.sum(((x - centre) @ axes) ** 2)))


def powers(seeds: Iterable[int] = range(5)) -> list[Task]:
    """Minima that are sharper or flatter than a quadratic's, as a root mean square's is."""

    def task(name: str, d: int, seed: int) -> Task:
        rng = np.random.default_rng([seed, 2])
        axes = np.linalg.qr(rng.normal(size=(d, d)))[0] * np.geomspace(0.3, 4, d)
        fun = partial(of_a_quadratic, name, axes, rng.uniform(-0.5, 0.5, d))
        return Task(name, fun, cube(d, -1), 15 * d, seed, (), judge=AtReported(Targets(2, -8)))

    return [task(*case) for case in product(OUTER, (3, 6), seeds)]


def crowding(seeds: Iterable[int] = range(3)) -> list[Task]:
    """Problems that are solved early, after which more points in the same place are a waste."""

    def tasks(d: int, seed: int) -> Iterator[Task]:
        task = partial(Task, space=cube(d), budget=160, seed=seed, peers=(), judge=judges.crowding)
        inside = partial(bowl, np.random.default_rng([seed, 2]).uniform(0.2, 0.8, d))
        outside = partial(bowl, np.full(d, -0.3))
        yield task(f"slope to a corner, d = {d}", np.sum)
        yield task(f"bowl beyond a corner, d = {d}", outside, optimum=outside(np.zeros(d)))
        yield task(f"bowl centred on a corner, d = {d}", partial(bowl, np.zeros(d)))
        yield task(f"slope in batches of 16, d = {d}", np.sum, batch=16)
        yield task(f"bowl in batches of 16, d = {d}", inside, batch=16)

    return [task for d, seed in product((2, 5, 10), seeds) for task in tasks(d, seed)]


def log_bowl(centre: Array, x: Array) -> float:
    """Not a quadratic, so that no model is exact."""
    return bowl(np.log1p(3 * centre), np.log1p(3 * x))


def blends(seeds: Iterable[int] = range(5)) -> list[Task]:
    """Parameters that are tied by their sum. The best blend is drawn among those allowed."""

    def tasks(seed: int) -> Iterator[Task]:
        rng = np.random.default_rng([seed, 2])
        task = partial(Task, seed=seed, peers=(), judge=Solved(1e-4))
        for name, count, total, limit, budget in (
            ("4 fractions that add up to 1", 4, 1.0, ecp.Equal(1), 60),
            ("8 fractions that add up to 1", 8, 1.0, ecp.Equal(1), 120),
            ("10 that add up to at most 1", 10, 0.9, ecp.AtMost(1), 150),
        ):
            fun = partial(log_bowl, total * rng.dirichlet(np.ones(count)))
            keywords = {"feasible": ecp.Linear([1] * count, limit)}
            yield task(name, fun, cube(count), budget, keywords=keywords)
        for count, total in (4, 20), (6, 100):
            space = {f"n{k}": Integer(0, total) for k in range(count)}
            fun = partial(bowl, rng.multinomial(total, rng.dirichlet(np.ones(count))))
            keywords = {"feasible": ecp.Linear(dict.fromkeys(space, 1), ecp.Equal(total))}
            name = f"{count} whole numbers that add up to {total}"
            yield task(name, fun, space, 60, keywords=keywords)

    return [task for seed in seeds for task in tasks(seed)]


WALL_DEPTH = 0.3
"""How far behind the wall the function's own minimum lies."""


def walled(foot: Array, normal: Array, bend: float, x: Array) -> float:
    """A sphere that fails beyond a wall through `foot`, where its least value is 0."""
    offset = x - foot
    if normal @ offset + bend * offset @ offset > 0:
        return math.nan
    return float(np.sum((offset - WALL_DEPTH * normal) ** 2)) - WALL_DEPTH**2


def walls(dimensions: Iterable[int] = (2, 10, 50), seeds: Iterable[int] = range(3)) -> list[Task]:
    """The optimum lies against a slanted wall of failures, which is flat or curves around it."""

    def task(d: int, shape: str, seed: int) -> Task:
        rng = np.random.default_rng([seed, 2])
        normal = rng.choice([-1, 1], d) * rng.uniform(0.5, 1, d)
        normal /= np.linalg.norm(normal)
        foot = 0.5 + 0.1 * normal + rng.uniform(-0.1, 0.1, d)
        fun = partial(walled, foot, normal, {"flat": 0, "curved": 1 / d}[shape])
        budget = 100 + 4 * d
        return Task(f"{shape} wall, d = {d}", fun, cube(d), budget, seed, (), judge=judges.failures)

    return [task(*case) for case in product(dimensions, ("flat", "curved"), seeds)]
