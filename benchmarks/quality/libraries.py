"""Problems from pymoo, COCO and CUTEst. A name gives the source and its arguments: `coco:5:2:1`."""

import zlib
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from benchmarks.quality.spaces import Array, Choice, Integer, Parameter, Real, Space

Problem = tuple[Callable[[Any], Any], Space]
"""A function, and where it is searched."""

MOST_CHOICES = 8
BBOB_BOUNDS = -5.0, 5.0


def parse(name: str) -> list[Any]:
    return [int(part) if part.isdigit() else part for part in name.split(":")]


def seed_of(name: str) -> int:
    return zlib.crc32(name.encode()) % 1_000_000


def evaluate(load: Callable[[str], Problem], name: str, x: Any) -> Any:
    """The libraries' objects cannot travel between processes, so each loads its own by name."""
    return load(name)[0](x)


def portable(load: Callable[[str], Problem], name: str) -> Problem:
    return partial(evaluate, load, name), load(name)[1]


@cache
def coco_suite(suite: str, instance: int) -> Any:
    import cocoex

    cocoex.log_level("error")
    return cocoex.Suite(suite, f"instances: {instance}", "")


def from_coco(suite: str, function: int, dimension: int, instance: int) -> Any:
    problems = coco_suite(suite, instance)
    return problems.get_problem_by_function_dimension_instance(function, dimension, instance)


def from_pymoo(name: str, *sizes: int) -> Problem:
    from pymoo.problems import get_problem

    problem = get_problem(name, **dict(zip(("n_var", "n_obj"), sizes, strict=False)))
    box = np.column_stack([problem.xl, problem.xu]).astype(float)
    return partial(problem.evaluate, return_values_of=["F", "G"]), box


@cache
def constrained(name: str) -> Problem:
    source, *arguments = parse(name)
    if source == "coco":
        problem = from_coco("bbob-constrained", *arguments)
        box = np.column_stack([problem.lower_bounds, problem.upper_bounds])
        return lambda x: {"f": float(problem(x)), "g": np.array(problem.constraint(x))}, box
    both, box = from_pymoo(*arguments)

    def simulate(x: Array) -> dict[str, Any]:
        f, g = both(x)
        return {"f": float(f[0]), "g": g}

    return simulate, box


@cache
def fit(name: str) -> Problem:
    """CUTEst states a fit as equations. Its bounds are mostly infinite."""
    from optiprofiler.problem_libs.s2mpj import s2mpj_load

    problem = s2mpj_load(parse(name)[1])
    box = np.column_stack([problem.xl, problem.xu])
    return lambda x: {"r": np.append(problem.aeq @ x - problem.beq, problem.ceq(x))}, box


@cache
def tradeoff(name: str) -> Problem:
    def named(objectives: Array, g: Any = ()) -> dict[str, Any]:
        outputs = {f"f{k}": float(value) for k, value in enumerate(objectives)}
        return outputs | ({"g": g} if len(g) else {})

    source, *arguments = parse(name)
    if source == "coco":
        problem = from_coco("bbob-biobj", *arguments)
        return lambda x: named(problem(x)), np.tile(BBOB_BOUNDS, (problem.dimension, 1))
    both, box = from_pymoo(*arguments)
    return lambda x: named(*both(x)), box


@cache
def mixed(name: str) -> Problem:
    """COCO's bbob-mixint. Under the source `choices`, the shorter ranges lose their order."""
    source, *arguments = parse(name)
    problem = from_coco("bbob-mixint", *arguments)
    rng = np.random.default_rng(seed_of(name))
    space: dict[str, Parameter] = {}
    shuffled = {}
    for axis, (low, high) in enumerate(
        zip(problem.lower_bounds, problem.upper_bounds, strict=True)
    ):
        key, levels = f"x{axis}", int(high) + 1
        if axis >= problem.number_of_integer_variables:
            space[key] = Real(float(low), float(high))
        elif source == "choices" and levels <= MOST_CHOICES:
            space[key], shuffled[key] = Choice(tuple(range(levels))), rng.permutation(levels)
        else:
            space[key] = Integer(int(low), int(high))

    def simulate(x: dict[str, Any]) -> float:
        return float(problem([shuffled[k][x[k]] if k in shuffled else x[k] for k in space]))

    return simulate, space
