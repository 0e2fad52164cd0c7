"""What a noisy run's answer is really worth.

The best draw of a run is partly luck, and an optimizer's own estimate is its own word. Fresh
evaluations of the point that it recommends are neither.
"""

import contextlib
import math
import statistics
from typing import Any

import numpy as np

from ecp.ablation.meter import evaluate
from ecp.goal import BadOutput, Outputs
from ecp.optimizer.scoring import Scorer
from ecp.problems import Problem
from ecp.trial import Trial

RECHECKS = 10
"""Evaluations of an answer. More would sharpen each run's figure, and cost time."""

DOUBT = 2.0
"""An answer may break a limit by so many standard errors, or noise alone would fail one on it."""


def recheck(problem: Problem, x: Any) -> Any:
    """The value of the mean outputs at `x`, or `None` if they fail or break a constraint."""
    goal, scorer, draws = problem.goal, Scorer(problem.goal), []
    for number in range(RECHECKS):
        trial = scorer.evaluated(Trial(number, x), evaluate(problem, x.copy()), None)
        if trial.value is not None:
            scorer.learn(trial)
            draws.append(trial)
    if not draws:
        return None
    if not goal.aims:
        return statistics.mean(trial.value for trial in draws)
    outputs = [trial.outputs for trial in draws]
    mean, excesses = _mean(outputs), [goal.excesses(draw) for draw in outputs]
    with contextlib.suppress(BadOutput):  # the mean can lie outside a function's domain
        for name, excess in goal.violations(mean).items():
            spread = statistics.stdev(e[name] for e in excesses) if len(draws) > 1 else 0.0
            if excess > DOUBT * spread / math.sqrt(len(draws)):
                return None
        return goal.value(mean)
    return None


def _mean(draws: list[dict[str, Any]]) -> Outputs:
    """Outputs that have no mean, such as text, are as in the first draw."""
    mean = dict(draws[0])
    for name, first in draws[0].items():
        column: list[Any] = [draw.get(name) for draw in draws]
        if isinstance(first, float | np.ndarray) and all(
            type(entry) is type(first) and np.shape(entry) == np.shape(first) for entry in column
        ):
            # About the first, so that an output without noise stays exactly on its limit.
            with np.errstate(invalid="ignore", over="ignore"):
                mean[name] = first + np.mean(np.subtract(column, first), axis=0)
    return mean
