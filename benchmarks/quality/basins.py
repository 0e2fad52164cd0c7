"""Constraints and fits that need a global search, beside local solvers that restart."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import iqr, qmc

from benchmarks.quality.goals import Constrained, Fit
from benchmarks.quality.hard import cube
from benchmarks.quality.judges import Solved
from benchmarks.quality.spaces import Array, Box
from benchmarks.quality.tasks import Task

TOLERANCE = 1e-3
"""A run has found the best basin within this share of the objective's scale."""

ISLAND_RADIUS = 0.08
TIMES = np.linspace(0, 1, 60)

Simulator = Callable[[Array], dict[str, Any]]


def islands(centres: Array, x: Array) -> dict[str, Any]:
    """A slope, which may be stood on only within some small balls."""
    nearest = np.sum((x - centres) ** 2, axis=1).min()
    return {"f": float(x.sum()), "g": np.array([nearest - ISLAND_RADIUS**2])}


def camel_in_patches(x: Array) -> dict[str, Any]:
    """The six-hump camel, under a periodic constraint."""
    a, b = x
    f = (4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + 4 * (b**2 - 1) * b**2
    return {"f": f, "g": np.array([2 * math.sin(2 * math.pi * b) ** 2 - math.sin(4 * math.pi * a)])}


def two_patches(x: Array) -> dict[str, Any]:
    """Under 2% of [0, 6]² is allowed."""
    return {"f": math.sin(x[0]) + x[1], "g": np.array([np.sin(x).prod() + 0.95])}


def limited(name: str, fun: Simulator, box: Array, optimum: float, seed: int) -> Task:
    sample = [fun(Box.of(box).at(u)) for u in np.random.default_rng(0).random((100, len(box)))]
    f_scale, g_scale = (iqr([outputs[key] for outputs in sample], axis=0) for key in "fg")
    return Task(
        name,
        fun,
        box,
        budget=40 * (len(box) + 1),
        seed=seed,
        peers=("COBYLA", "SLSQP"),
        optimum=optimum,
        goal=Constrained(float(f_scale), g_scale.tolist()),
        judge=Solved(TOLERANCE * float(f_scale)),
    )


def pieces(seeds: Iterable[int] = range(10)) -> list[Task]:
    """Feasible sets in separate pieces. The seed moves the pieces, or the box around them."""

    def tasks(seed: int) -> Iterator[Task]:
        rng = np.random.default_rng([seed, 2])
        for d in 2, 4:
            centres = 0.1 + 0.8 * qmc.Halton(d, seed=rng).random(6)
            optimum = float(centres.sum(axis=1).min()) - ISLAND_RADIUS * math.sqrt(d)
            yield limited(f"6 islands, d = {d}", partial(islands, centres), cube(d), optimum, seed)
        shift = rng.uniform(-0.25, 0.25, (2, 1))
        yield limited("camel in patches", camel_in_patches, cube(2, -1, 1) + shift, -0.971104, seed)
        yield limited("two patches", two_patches, cube(2, 0, 6) + shift, math.asin(0.95) - 1, seed)

    return [task for seed in seeds for task in tasks(seed)]


def ringing(x: Array) -> Array:
    amplitude, decay, cycles, phase = x
    return amplitude * np.exp(-decay * TIMES) * np.sin(2 * np.pi * cycles * TIMES + phase)


def two_tones(x: Array) -> Array:
    return x[:2] @ np.sin(2 * np.pi * np.outer(x[2:], TIMES))


def three_peaks(x: Array) -> Array:
    heights, widths = np.array([1, 0.7, 0.4]), np.array([0.03, 0.05, 0.08])
    return np.exp(-(((TIMES[:, np.newaxis] - x) / widths) ** 2)) @ heights


# name: (model, bounds)
CURVES = {
    "ringing": (ringing, [(0.5, 2), (0, 3), (1, 12), (-3, 3)]),
    "two tones": (two_tones, [(0.5, 2), (0.5, 2), (1, 8), (1, 8)]),
    "three peaks": (three_peaks, [(0, 1)] * 3),
}


def misfit(model: Callable[[Array], Array], measured: Array, x: Array) -> dict[str, Any]:
    return {"r": model(x) - measured}


def many_minima(seeds: Iterable[int] = range(10)) -> list[Task]:
    """Fits of frequencies and positions, to exact data whose parameters the seed draws."""

    def task(name: str, seed: int) -> Task:
        model, bounds = CURVES[name]
        box = Box.of(np.array(bounds, dtype=float))
        measured = model(box.at(np.random.default_rng([seed, 2]).uniform(0.1, 0.9, len(bounds))))
        return Task(
            name,
            partial(misfit, model, measured),
            box.space,
            budget=40 * (len(bounds) + 1),
            seed=seed,
            peers=("DFO-LS", "least_squares"),
            goal=Fit(float(np.sum((model(box.centre) - measured) ** 2))),
            judge=Solved(TOLERANCE * float(measured @ measured)),
        )

    return [task(name, seed) for seed in seeds for name in CURVES]
