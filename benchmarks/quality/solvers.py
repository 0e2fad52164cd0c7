"""Peers with every help: the unit cube, scaled outputs, the centre as a start, and restarts."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from scipy import optimize

from benchmarks.quality.faults import Imprecise
from benchmarks.quality.goals import Constrained
from benchmarks.quality.spaces import Array, Box
from benchmarks.quality.tasks import Objective, Task

INNER = 0.1, 0.9
"""The part of each axis in which restarts begin."""

# Tight enough that no solver stops short of the last target.
OPTIONS: dict[str, dict[str, float]] = {
    "COBYLA": {"rhobeg": 0.2, "tol": 1e-8, "catol": 1e-9},
    "COBYQA": {"initial_tr_radius": 0.2, "final_tr_radius": 1e-8, "feasibility_tol": 1e-9},
    "SLSQP": {"ftol": 1e-11},
}


def starts(task: Task, objective: Objective) -> Iterator[Array]:
    rng = np.random.default_rng(task.seed)
    yield np.full(task.dimension, 0.5)
    while objective.remaining:
        yield rng.uniform(*INNER, task.dimension)


def in_unit_cube(task: Task, objective: Objective) -> Callable[[Any], Array]:
    box = Box.of(task.space)
    return lambda fractions: task.goal.scaled(objective(box.at(fractions)))


def difference_step(task: Task) -> float | None:
    """A step for finite differences that suits imprecise outputs, where the default sees noise."""
    return math.sqrt(task.fault.error) if isinstance(task.fault, Imprecise) else None


def constrained(task: Task, objective: Objective, *, method: str) -> None:
    step = difference_step(task)
    options = OPTIONS[method] | ({"eps": step} if step and method == "SLSQP" else {})

    def descend(start: Array) -> None:
        # SciPy asks for the objective and the constraints apart, but one evaluation gives both.
        simulate = cache(in_unit_cube(task, objective))
        # As a dict, SLSQP differences the constraints at the same points as the objective.
        limits = {"type": "ineq", "fun": lambda u: -simulate(tuple(u))[1:]}
        optimize.minimize(
            lambda u: simulate(tuple(u))[0],
            start,
            method=method,
            bounds=[(0, 1)] * task.dimension,
            constraints=limits,
            options=options,
        )

    for start in starts(task, objective):
        descend(start)


def least_squares(task: Task, objective: Objective) -> None:
    residuals, step = in_unit_cube(task, objective), difference_step(task)
    for start in starts(task, objective):
        optimize.least_squares(
            residuals, start, bounds=(0, 1), diff_step=step, ftol=1e-12, xtol=1e-12, gtol=1e-14
        )


def dfo_ls(task: Task, objective: Objective) -> None:
    with objective.off_the_clock():
        import dfols

    residuals = in_unit_cube(task, objective)
    cube = np.zeros(task.dimension), np.ones(task.dimension)
    for start in starts(task, objective):
        dfols.solve(
            residuals, start, bounds=cube, rhobeg=0.1, rhoend=1e-9, maxfun=10**4, do_logging=False
        )


def nomad(task: Task, objective: Objective) -> None:
    with objective.off_the_clock():
        import PyNomad

    box = Box.of(task.space, integers=True)
    tops = np.where(box.integral, box.upper, 1)
    limits = len(task.goal.g_scale) if isinstance(task.goal, Constrained) else 0

    def evaluate(point: Any) -> bool:
        if not objective.remaining:  # NOMAD would swallow the exception
            return False
        z = np.array([point.get_coord(axis) for axis in range(task.dimension)])
        outputs = task.goal.scaled(objective(box.at(z / tops)))
        point.setBBO(" ".join(map(repr, outputs.tolist())).encode())
        return True

    for start in starts(task, objective):
        settings = [
            f"BB_INPUT_TYPE ({' '.join(np.where(box.integral, 'I', 'R'))})",
            f"BB_OUTPUT_TYPE OBJ{' PB' * limits}",
            f"MAX_BB_EVAL {objective.remaining}",
            f"SEED {task.seed}",
            "DISPLAY_DEGREE 0",
        ]
        first = np.where(box.integral, np.round(start * tops), start)
        PyNomad.optimize(evaluate, first.tolist(), [0.0] * len(tops), tops.tolist(), settings)


def bads(task: Task, objective: Objective) -> Array | None:
    """Under noise it runs once and reports its own choice. It expects a deviation of about 1."""
    with objective.off_the_clock():
        from pybads import BADS

    box, unit = Box.of(task.space), task.noise or 1
    options = {
        "max_fun_evals": task.budget,
        "uncertainty_handling": bool(task.noise),
        "random_seed": task.seed,
        "display": "off",
    }
    for start in starts(task, objective):
        found = BADS(
            lambda z: objective(box.decode(z.ravel())) / unit,
            box.at(start),
            box.lower,
            box.upper,
            *map(box.at, INNER),
            options=dict(options),
        ).optimize()
        if task.noise:
            return box.decode(found["x"])
    return None
