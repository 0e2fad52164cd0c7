"""From outcomes to numbers."""

import math
from collections.abc import Callable, Mapping
from operator import attrgetter

import numpy as np
from attrs import frozen

from benchmarks.quality.spaces import Array
from benchmarks.quality.tasks import Outcome, Task

Runs = Mapping[Task, Outcome]

TARGETS = np.logspace(2, -8, 51)
FIRST_MULTIMODAL = 15
RELATIVE_TIE = 1e-4
ABSOLUTE_TIE = 1e-8


def select(runs: Runs, keep: Callable[[Task], bool] | None = None, **wanted: object) -> Runs:
    """The runs whose task has the wanted attributes, such as `dimension=5`, and passes `keep`."""
    return {
        task: outcome
        for task, outcome in runs.items()
        if all(getattr(task, name) == value for name, value in wanted.items())
        and (keep is None or keep(task))
    }


def is_multimodal(task: Task) -> bool:
    return int(task.name.removeprefix("f")) >= FIRST_MULTIMODAL


def score_curve(runs: Runs) -> Array:
    """COCO's score after each evaluation: the share of targets that the regret has reached."""
    regrets = np.array([np.subtract(run.curve, task.optimum) for task, run in runs.items()])
    return np.mean(regrets[..., np.newaxis] <= TARGETS, axis=(0, 2))


def score(runs: Runs, after: int | None = None) -> float:
    """COCO's score after so many evaluations, by default all of them."""
    if not runs:
        return math.nan
    return float(score_curve(runs)[-1 if after is None else after - 1])


def average(runs: Runs, measure: str = "score") -> float:
    """The mean of one of the judge's measures, over the runs that have it."""
    found = [run.measures[measure] for run in runs.values() if measure in run.measures]
    return float(np.mean(found)) if found else math.nan


@frozen
class Record:
    """One contestant's results against another, run by run."""

    wins: int
    ties: int
    losses: int

    @property
    def total(self) -> int:
        return self.wins + self.ties + self.losses

    def __str__(self) -> str:
        return f"{self.wins}/{self.ties}/{self.losses}"


def record(
    ours: Runs, theirs: Runs, loss: Callable[[Outcome], float] = attrgetter("final")
) -> Record:
    """Compare a loss, by default the final value, on the tasks that both have run."""
    pairs = [(loss(ours[task]), loss(theirs[task])) for task in ours if task in theirs]
    decided = [
        mine < other
        for mine, other in pairs
        if not math.isclose(mine, other, rel_tol=RELATIVE_TIE, abs_tol=ABSOLUTE_TIE)
    ]
    return Record(decided.count(True), len(pairs) - len(decided), decided.count(False))


def median_regret(runs: Runs) -> float:
    return float(np.median([run.final - task.optimum for task, run in runs.items()]))


def regret_ratio(ours: Runs, theirs: Runs) -> float:
    """The geometric mean, over paired runs, of our regret divided by theirs."""
    ratios = [(ours[t].final - t.optimum) / (theirs[t].final - t.optimum) for t in ours]
    return float(np.prod(np.power(ratios, 1 / len(ratios))))
