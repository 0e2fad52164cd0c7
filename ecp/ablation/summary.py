"""The statistics of each variant on a problem."""

import math
import statistics
from collections.abc import Mapping, Sequence
from typing import Literal

import attrs
import numpy as np

from ecp.ablation.runs import Run
from ecp.errors import require
from ecp.problems import Problem

LEVEL = 0.05
"""The significance level of a verdict, and one minus the confidence of an interval."""

Verdict = Literal["baseline", "better", "worse", "unclear", "identical"]


@attrs.frozen
class Summary:
    """One variant on one problem. A figure that the runs cannot give is NaN.

    Attributes:
        problem: The problem's name.
        variant: The variant's name.
        runs: How many runs found a value. The statistics of the best value cover these.
        mean: The mean of the runs' best values.
        std: Their sample standard deviation.
        median: Their median.
        ci_low: The lower end of the mean's 95% confidence interval, by Student's t.
        ci_high: Its upper end.
        optimizer_time: A run's mean CPU seconds outside the objective.
        objective_time: A run's mean seconds inside the objective.
        candidates: A run's mean number of candidates drawn.
        p_value: The two-sided Wilcoxon signed-rank test against the baseline, paired by seed.
        p_holm: The same, after Holm's correction for the distinct variants on this problem.
        verdict: `"better"` or `"worse"` than the baseline if `p_holm` is below 0.05, and else
            `"unclear"`. Or it is the `"baseline"`, or `"identical"` to it, point for point.
        same_as: The first other variant that evaluated the same points in every run, if any.
    """

    problem: str
    variant: str
    runs: int
    mean: float
    std: float
    median: float
    ci_low: float
    ci_high: float
    optimizer_time: float
    objective_time: float
    candidates: float
    p_value: float = math.nan
    p_holm: float = math.nan
    verdict: Verdict = "baseline"
    same_as: str | None = None


def summarize(problem: Problem, runs: Mapping[str, Sequence[Run]], baseline: str) -> list[Summary]:
    """Sum up each variant's runs, which are in the order of their seeds."""
    first_with: dict[tuple[str, ...], str] = {}
    original = {name: first_with.setdefault(paths(runs[name]), name) for name in (baseline, *runs)}
    sign = 1 if problem.direction == "maximize" else -1
    tests = {name: _wilcoxon(runs[name], runs[baseline]) for name in runs if name != baseline}
    # A copy of another variant is the same test again, and does not count twice.
    corrected = holm({name: p for name, (p, _) in tests.items() if original[name] == name})

    def compare(name: str) -> Summary:
        row = _describe(runs[name])
        if name == baseline:
            return row
        (p_value, lean), p_holm = tests[name], corrected.get(original[name], 1.0)
        verdict: Verdict = "identical" if original[name] == baseline else "unclear"
        if p_holm < LEVEL:
            verdict = "better" if sign * lean > 0 else "worse"
        same_as = None if original[name] == name else original[name]
        return attrs.evolve(row, p_value=p_value, p_holm=p_holm, verdict=verdict, same_as=same_as)

    return [compare(name) for name in runs]


def paths(runs: Sequence[Run]) -> tuple[str, ...]:
    """Equal for two variants exactly when they evaluated the same points in every run."""
    return tuple(run.path for run in runs)


def holm(p_values: Mapping[str, float]) -> dict[str, float]:
    """Correct p-values, so that the chance of any false finding among them is the level."""
    corrected, highest = {}, 0.0
    for rank, name in enumerate(sorted(p_values, key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - rank) * p_values[name])
        corrected[name] = min(highest, 1.0)
    return corrected


def _describe(runs: Sequence[Run]) -> Summary:
    # The statistics module sums exactly, so that values near 1e300 do not overflow.
    values = [run.best for run in runs if run.improvements]
    mean = statistics.mean(values) if values else math.nan
    std = margin = math.nan
    if len(values) > 1:
        std = statistics.stdev(values)
        quantile = require("scipy.stats", extra="ablation").t.ppf(1 - LEVEL / 2, len(values) - 1)
        margin = std / math.sqrt(len(values)) * float(quantile)
    return Summary(
        problem=runs[0].problem,
        variant=runs[0].variant,
        runs=len(values),
        mean=mean,
        std=std,
        median=statistics.median(values) if values else math.nan,
        ci_low=mean - margin,
        ci_high=mean + margin,
        optimizer_time=statistics.fmean(run.optimizer_time for run in runs),
        objective_time=statistics.fmean(run.objective_time for run in runs),
        candidates=float(np.array([run.candidates for run in runs], dtype=float).mean()),
    )


def _wilcoxon(runs: Sequence[Run], baseline: Sequence[Run]) -> tuple[float, float]:
    """The p-value, and the sum of the signed ranks: positive if `runs` lie higher."""
    gaps = np.array([ours.best - theirs.best for ours, theirs in zip(runs, baseline, strict=True)])
    gaps = gaps[~np.isnan(gaps)]
    if not gaps.any():
        return 1.0, 0.0
    stats = require("scipy.stats", extra="ablation")
    untied = gaps[gaps != 0]
    lean = np.sign(untied) @ stats.rankdata(np.abs(untied))
    return float(stats.wilcoxon(gaps).pvalue), float(lean)
