"""From a run to a score between 0 and 1.

A run's *marks* are its best feasible value after a quarter, a half and all of its budget. Its score
is the share of *targets* that they reach: gaps to the best value known, five to a decade, from that
of a typical design down to a thousandth of it. With random draws there is one mark, the true mean
at the run's answer, and the targets end at a hundredth. With two objectives the marks are the
shares of a reference front's hypervolume that are missing, and the targets end at a hundredth.

facts.json has each task's `best` and `typical` value. The latter is the median of 60 uniform
points, or where those are hardly ever feasible, the worst mark of the runs that found the best.
For two objectives it has the reference front's `ideal`, `nadir` and `volume`.

Outside the arena, a best value is the least that some thousands of evaluations of restarted CMA-ES,
SLSQP, Nelder-Mead or least squares found, or ecp if the task is not held out. So it need not be the
optimum. With random draws it is from a shorter search on the true mean, and a reference front is
from 4,000 evaluations of NSGA-II.
"""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.real.task import Task

FACTS: dict[str, dict[str, Any]] = json.loads(Path(__file__).with_name("facts.json").read_text())
Scores = dict[str, np.ndarray]
"""By task, the score of each seed."""

TARGETS_PER_DECADE = 5
JUDGING_DRAWS = 150
REFERENCE_POINT = 1.2  # where the reference front spans 0 to 1


def marks(task: Task, values: Sequence[Any]) -> list[float]:
    return [mark(task, values[: len(values) // k]) for k in (4, 2, 1)]


def mark(task: Task, values: Sequence[Any]) -> float:
    """Given the value of each trial, which is `None` if it failed or broke a limit."""
    found = [value for value in values if value is not None]
    if task.kind == "tradeoff":
        return 1 - volume(task, found) / FACTS[task.name]["volume"]
    return min(found, default=math.inf)


def true_mean(task: Task, x: Any) -> float:
    return float(np.mean([task.load().run(x, draw) for draw in range(JUDGING_DRAWS)]))


def volume(task: Task, values: Sequence[Any]) -> float:
    """The hypervolume of some pairs of objectives."""
    import moocore

    ideal, nadir = (np.array(FACTS[task.name][key]) for key in ("ideal", "nadir"))
    scaled = (np.reshape(values, (-1, 2)) - ideal) / (nadir - ideal)
    return float(moocore.hypervolume(scaled, ref=REFERENCE_POINT)) if len(scaled) else 0.0


def score(task: Task, marks: Sequence[float]) -> float:
    facts = {"best": 0, "typical": 1} | FACTS[task.name]
    decades = 2 if task.kind in ("draws", "tradeoff") else 3
    targets = np.logspace(0, -decades, TARGETS_PER_DECADE * decades + 1)
    gaps = (np.array(marks) - facts["best"]) / (facts["typical"] - facts["best"])
    return float(np.mean(gaps[:, None] <= targets))


def mean_and_error(scores: Scores, sign: str = "") -> str:
    """Over the tasks. The standard error is that from the seeds, with the tasks held fixed."""
    runs = np.array(list(scores.values()))
    if runs.shape[1] < 2:
        return f"{runs.mean():{sign}.3f}"
    error = np.sqrt(runs.var(axis=1, ddof=1).sum() / runs.shape[1]) / len(runs)
    return f"{runs.mean():{sign}.3f} ± {error:.3f}"
