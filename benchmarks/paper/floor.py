"""Appendix F: the lower bound on ε."""

import math
from collections.abc import Iterator

import numpy as np

import ecp
from benchmarks.paper.lab import Lab, panels
from benchmarks.paper.tables import overview
from ecp.arrays import Array

PROBLEMS = ("authors-ackley-2", "authors-eggholder", "drop-wave", "three-hump-camel")


def acceptance(lab: Lab) -> Iterator[str]:
    """The share of 1000 candidates that pass, against ε, after five points of Ackley in 10-D."""
    slopes = np.geomspace(0.01, 1.5, 6 if lab.quick else 120)
    floors, shares = zip(
        *(_acceptance(seed, slopes) for seed in range(lab.trials(20))), strict=True
    )
    (ax,) = panels(1, 1, 5.6, 3.2)
    multiples = slopes / np.array(floors)[:, None]
    ax.semilogx(multiples.T, np.transpose(shares), color="C0", alpha=0.5, linewidth=1)
    ax.axvline(1, color="C3", linestyle="--")
    ax.set(xlabel="ε over the lower bound", ylabel="share accepted", xlim=(0.5, 10))
    ax.set_xticks([0.5, 1, 2, 5, 10], ["0.5", "1", "2", "5", "10"])
    ax.minorticks_off()

    def crossing(share: float) -> float:
        reached = np.where(np.array(shares) >= share, multiples, math.inf)
        return float(np.median(reached.min(axis=1)))

    below = np.array(shares)[multiples < 1].max(initial=0)
    yield (
        f"Over {len(floors)} draws of the five points, the highest share accepted below the bound "
        f"is {below:.1%}. In the median draw, the first candidate passes at {crossing(1e-9):.1f} "
        f"times the bound, and half of them at {crossing(0.5):.1f} times."
    )
    yield lab.save([ax], "paper-acceptance")


def _acceptance(seed: int, slopes: Array) -> tuple[float, list[float]]:
    """The lower bound, and the share accepted at each slope."""
    problem, rng = ecp.problems.authors_ackley(10), np.random.default_rng(seed)
    low, high = np.transpose(problem.bounds)
    points = rng.uniform(low, high, (1005, problem.dimension))
    # With no slope of its own, the optimizer's ε is the lower bound.
    strategies: list[ecp.Strategy] = [ecp.KnownConstant(0), ecp.LowerBound()]
    optimizer = ecp.Optimizer(problem.bounds, budget=1, direction="maximize", strategies=strategies)
    for x in points[:5]:
        optimizer.add(x, problem(x))
    shares = [float(ecp.plots.accepted(optimizer, points[5:], epsilon=e).mean()) for e in slopes]
    return optimizer.result().diagnostics.epsilon, shares


def alone(lab: Lab) -> Iterator[str]:
    """ECP with and without the bound, on the program's schedule of growth and the printed one."""
    variants = {"ecp": "ecp", "LowerBound": [ecp.LowerBound()]}
    yield overview(lab.compare("floor", PROBLEMS, variants, budget=100))
    printed = ecp.GeometricGrowth(schedule="printed")
    slower = {"ecp": [printed], "LowerBound": [printed, ecp.LowerBound()]}
    yield "With Algorithm 1 as printed:"
    yield overview(lab.compare("floor-printed", PROBLEMS, slower, budget=100, runs=20))
