"""What many outputs cost the optimizer: one number, and then more and more beside it."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from attrs import evolve

from benchmarks.quality import suites
from benchmarks.quality.goals import Constrained, Fit
from benchmarks.quality.spaces import Array
from benchmarks.quality.tasks import Task
from ecp import problems

DIMENSION, CONSTRAINTS, RESIDUALS = 10, 30, 1000


def fenced(fun: Callable[[Array], float], normals: Array, x: Array) -> dict[str, Any]:
    """Curved walls on all sides of the centre."""
    return {"f": fun(x), "g": normals @ x + 0.01 * x @ x - 2}


def waves(directions: Array, measured: Array, x: Array) -> dict[str, Any]:
    """Residuals that no few of them explain, and whose sum has many minima."""
    return {"r": np.sin(directions @ x) - measured}


def overhead(budget: int = 200, seeds: Iterable[int] = range(3)) -> list[Task]:
    def tasks(seed: int) -> Iterator[Task]:
        rng = np.random.default_rng([seed, 3])
        plain = suites.off_centre(problems.rastrigin(DIMENSION), budget, seed, ())
        directions = rng.normal(0, DIMENSION**-0.5, (RESIDUALS, DIMENSION))
        measured = rng.normal(np.sin(directions @ rng.uniform(-3, 3, DIMENSION)), 0.1)
        valley = suites.off_centre(problems.rosenbrock(DIMENSION), budget, seed, ())
        yield evolve(valley, name="a plain number")  # which needs the full model, as the others do
        yield evolve(plain, name="a sum over the axes")
        yield evolve(
            plain,
            name=f"{CONSTRAINTS} constraints",
            fun=partial(fenced, plain.fun, directions[:CONSTRAINTS]),
            goal=Constrained(1, [1] * CONSTRAINTS),
        )
        yield evolve(
            plain,
            name=f"{RESIDUALS:,} residuals",
            fun=partial(waves, directions, measured),
            goal=Fit(float(measured @ measured)),
        )

    return [task for seed in seeds for task in tasks(seed)]
