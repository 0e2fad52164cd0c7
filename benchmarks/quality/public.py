"""Suites of public problems, for which the peers' scores are stored. A run scores from 0 to 1."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from attrs import evolve

from benchmarks.quality import libraries, suites
from benchmarks.quality.faults import Imprecise
from benchmarks.quality.goals import Constrained, Fit, TradeOff
from benchmarks.quality.judges import AtReported, HalfwayAndEnd, Hypervolume, Targets
from benchmarks.quality.libraries import portable, seed_of
from benchmarks.quality.spaces import Box
from benchmarks.quality.stored import CASES
from benchmarks.quality.tasks import Task

COARSE = -3
"""The power of ten to which imprecise outputs are judged."""


def constrained(name: str, optimum: float, f_scale: float, g_scale: list[float]) -> Task:
    fun, box = portable(libraries.constrained, name)
    return Task(
        name,
        fun,
        box,
        budget=min(20 * (len(box) + 1), 200),
        seed=seed_of(name),
        peers=("COBYLA", "COBYQA", "SLSQP", "NOMAD"),
        optimum=optimum,
        goal=Constrained(f_scale, g_scale),
        judge=HalfwayAndEnd(Targets(0, -6, f_scale)),
    )


def fit(name: str, optimum: float, centre: float, box: list[list[float]]) -> Task:
    return Task(
        name,
        portable(libraries.fit, name)[0],
        np.transpose(box),
        budget=10 * (len(box[0]) + 1),
        seed=seed_of(name),
        peers=("DFO-LS", "least_squares"),
        optimum=optimum,
        goal=Fit(centre),
        judge=HalfwayAndEnd(Targets(-1, -10, centre - optimum)),
    )


def tradeoff(name: str, ideal: list[float], nadir: list[float], volume: float) -> Task:
    fun, box = portable(libraries.tradeoff, name)
    outputs = fun(Box.of(box).centre)
    return Task(
        name,
        fun,
        box,
        budget=100,
        seed=seed_of(name),
        peers=("Optuna-GP", "TPE", "NSGA-II", "uniform"),
        goal=TradeOff([key for key in outputs if key != "g"], limited="g" in outputs),
        judge=Hypervolume(ideal, nadir, volume),
    )


def noisy(name: str, sigma: float) -> Task:
    _, function, dimension, instance = libraries.parse(name)
    return evolve(
        suites.bbob([function], [dimension], [instance])[0],
        name=name,
        seed=seed_of(name),
        peers=("PyBADS",),
        noise=sigma,
        keywords={"noisy": True},
        judge=AtReported(Targets(1, -2, sigma)),
    )


def mixed(name: str, optimum: float) -> Task:
    return Task(
        name,
        *portable(libraries.mixed, name),
        budget=200,
        seed=seed_of(name),
        peers=("NOMAD", "TPE", "dlib", "CMA-ES"),
        optimum=optimum,
        judge=AtReported(Targets(2, -8)),
    )


BUILDERS: dict[str, Callable[..., Task]] = {
    build.__name__: build for build in (constrained, fit, tradeoff, noisy, mixed)
}


def tasks(suite: str, cases: slice = slice(None), seeds: Iterable[int] = range(1)) -> list[Task]:
    chosen = list(CASES[suite].items())[cases]
    firsts = [BUILDERS[suite](name, **case["facts"]) for name, case in chosen]
    return [evolve(task, seed=task.seed + k, repeat=k) for k in seeds for task in firsts]


def six_digits(suite: str, **selection: Any) -> list[Task]:
    """Each case with imprecise outputs, and with no target or slack finer than they allow."""

    def coarsen(task: Task) -> Task:
        goal = task.goal
        return evolve(
            task,
            fault=Imprecise(),
            goal=evolve(goal, slack=10.0**COARSE) if isinstance(goal, Constrained) else goal,
            judge=HalfwayAndEnd(evolve(task.judge.targets, last=COARSE)),
        )

    return [coarsen(task) for task in tasks(suite, **selection)]
