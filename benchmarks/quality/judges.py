"""Measures of one finished run. All of them go by the true results, whatever the optimizer saw."""

import math

import moocore
import numpy as np
from attrs import frozen
from scipy.spatial.distance import pdist, squareform

from benchmarks.quality.spaces import Box
from benchmarks.quality.tasks import Objective

TARGETS_PER_DECADE = 5
REFERENCE_POINT = 1.2
FRONT_SLACK = 1e-9
NEAR = 1e-4


@frozen
class Targets:
    """Gaps to the optimum from 10**first down to 10**last times `unit`."""

    first: int
    last: int
    unit: float = 1.0

    def reached(self, gap: float) -> float:
        count = TARGETS_PER_DECADE * (self.first - self.last) + 1
        return float(np.mean(gap / self.unit <= np.logspace(self.first, self.last, count)))


def least_gap(run: Objective, evaluations: int | None = None) -> float:
    """How far above the optimum the best of the first evaluations is."""
    values = [run.task.goal.value(outputs) for outputs in run.truths[:evaluations]]
    return float(np.fmin.reduce(values, initial=math.inf)) - run.task.optimum


@frozen
class HalfwayAndEnd:
    """The share of targets reached, as the mean of that after half and after all of the budget."""

    targets: Targets

    def __call__(self, run: Objective) -> dict[str, float]:
        gaps = least_gap(run, run.task.budget // 2), least_gap(run)
        return {"score": sum(map(self.targets.reached, gaps)) / 2}


@frozen
class AtReported:
    """The share of targets reached at the point that the optimizer reports."""

    targets: Targets

    def __call__(self, run: Objective) -> dict[str, float]:
        return {"score": self.targets.reached(run.task.fun(run.reported) - run.task.optimum)}


@frozen
class Solved:
    """Whether the run came within a tolerance of the optimum."""

    tolerance: float

    def __call__(self, run: Objective) -> dict[str, float]:
        return {"solved": float(least_gap(run) <= self.tolerance)}


@frozen
class Hypervolume:
    """The share of a reference front's `volume`. That front spans from `ideal` to `nadir`."""

    ideal: list[float]
    nadir: list[float]
    volume: float

    def __call__(self, run: Objective) -> dict[str, float]:
        names = run.task.goal.names
        allowed = [found for found in run.truths if np.all(found.get("g", 0) <= FRONT_SLACK)]
        values = np.reshape(
            [[found[name] for name in names] for found in allowed], (-1, len(names))
        )
        front = (values[np.isfinite(values).all(1)] - self.ideal) / np.subtract(
            self.nadir, self.ideal
        )
        volume = moocore.hypervolume(front, ref=REFERENCE_POINT) if len(front) else 0
        return {"score": float(volume / self.volume)}


def failures(run: Objective) -> dict[str, float]:
    """The share of the evaluations that gave no value."""
    return {"failed": float(np.mean(np.isnan(run.truths)))}


def crowding(run: Objective) -> dict[str, float]:
    """The share of the points that lie near an earlier one, in the unit cube."""
    near = squareform(pdist(np.array(run.points) / Box.of(run.task.space).width)) < NEAR
    return {"crowded": float(np.tril(near, -1).any(axis=1).mean())}
