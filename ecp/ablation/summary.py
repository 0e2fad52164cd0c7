"""The statistics of each variant on a problem."""

import math
import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Literal

import attrs
import numpy as np

from ecp.ablation.runs import Run
from ecp.arrays import LARGEST
from ecp.errors import require
from ecp.problems import Problem

LEVEL = 0.05
"""The significance level of a verdict, and one minus the confidence of an interval."""

SAME_DIGITS = 1e-5
"""Two values tie if they differ by this share of their size, and of what the runs gain."""

ROUNDING = 1e-10
"""Near 0, where no digits agree, they tie if they differ by this share of what the runs gain."""

FEW_RUNS = 13
"""Up to so many, the test tries every choice of signs. SciPy would too, but takes seconds."""

Verdict = Literal["baseline", "better", "worse", "unclear", "identical"]


@attrs.frozen
class Summary:
    """One variant on one problem. A figure that the runs cannot give is NaN.

    Attributes:
        problem: The problem's name.
        variant: The variant's name.
        runs: How many runs found a value. The mean, `std` and the interval cover these.
        mean: The mean of the runs' best values.
        std: Their sample standard deviation.
        median: The median of all runs, of which those without a value count as the worst.
        ci_low: The lower end of the mean's 95% confidence interval, by Student's t.
        ci_high: Its upper end.
        optimizer_time: A run's mean CPU seconds outside the objective.
        objective_time: A run's mean seconds inside the objective.
        candidates: A run's mean number of candidates drawn.
        p_value: The two-sided Wilcoxon signed-rank test against the baseline, paired by seed.
            A run without a value loses to any run with one, by more than any other gap.
            Values that differ too little to matter tie. Pairs with the same points count once.
        p_holm: The same, after Holm's correction for the distinct variants on this problem.
        verdict: `"better"` or `"worse"` than the baseline if `p_holm` is below 0.05, and else
            `"unclear"`. Or it is the `"baseline"`, or `"identical"` to it, point for point.
        same_as: The first other variant that evaluated the same points in every run, if any.
        feasible: How many runs ended with a point that meets the constraints.
        preset: The preset that the variant equals, if any.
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
    feasible: int = 0
    preset: str | None = None


def summarize(problem: Problem, runs: Mapping[str, Sequence[Run]], baseline: str) -> list[Summary]:
    """Sum up each variant's runs, which are in the order of their seeds."""
    first_with: dict[tuple[str, ...], str] = {}
    original = {name: first_with.setdefault(paths(runs[name]), name) for name in (baseline, *runs)}
    tests = {
        name: _wilcoxon(leads(runs[name], runs[baseline], problem))
        for name in runs
        if name != baseline
    }
    # A copy of another variant is the same test again, and does not count twice.
    corrected = holm({name: p for name, (p, _) in tests.items() if original[name] == name})

    def compare(name: str) -> Summary:
        row = _describe(runs[name], problem)
        if name == baseline:
            return row
        p_value, p_holm = tests[name][0], corrected.get(original[name], 1.0)
        verdict: Verdict = "identical" if original[name] == baseline else "unclear"
        if p_holm < LEVEL:
            verdict = "better" if tests[original[name]][1] > 0 else "worse"
        same_as = None if original[name] == name else original[name]
        return attrs.evolve(row, p_value=p_value, p_holm=p_holm, verdict=verdict, same_as=same_as)

    return [compare(name) for name in runs]


def paths(runs: Sequence[Run]) -> tuple[str, ...]:
    """Equal for two variants exactly when they evaluated the same points in every run."""
    return tuple(run.path for run in runs)


def leads(runs: Sequence[Run], baseline: Sequence[Run], problem: Problem) -> list[float]:
    """By how much the runs beat the baseline's, for each pair that is not a copy of another.

    A lead too small to matter is 0: a search that has converged repeats its last digits faithfully,
    and a test of ranks would call that significant.
    """
    gain, found = _usual_gain([*runs, *baseline]), {}
    pairs = zip(runs, baseline, _scores(runs, problem), _scores(baseline, problem), strict=True)
    for one, other, ours, theirs in pairs:
        tolerance = max(SAME_DIGITS * min(abs(ours), gain), ROUNDING * gain)
        tied = ours == theirs or abs(ours - theirs) <= tolerance
        found[one.path, other.path, ours, theirs] = 0.0 if tied else ours - theirs
    return list(found.values())


def _usual_gain(runs: Sequence[Run]) -> float:
    """From an early best value to the last. The very first may be a penalty, and is no measure."""
    values = ([value for _, value in run.improvements] for run in runs)
    gains = [abs(own[len(own) // 4] - own[-1]) for own in values if own]
    return min(statistics.median_low(gains or [0.0]), LARGEST)


def runs_for_a_verdict(rows: Sequence[Summary]) -> int:
    """The fewest runs with which every problem could give a verdict, or 0 if nothing is tested."""
    tests = Counter(r.problem for r in rows if r.verdict != "baseline" and r.same_as is None)
    # Winning all of n runs has a two-sided p of 2 / 2ⁿ, which Holm multiplies by the tests.
    return max((math.floor(math.log2(2 * n / LEVEL)) + 1 for n in tests.values()), default=0)


def sign_of(problem: Problem) -> float:
    """What turns a run's best value into one of which more is better."""
    goal = problem.goal
    return 1.0 if goal.is_trade_off else goal.signs[0]


def has_answer(run: Run, problem: Problem) -> bool:
    """Whether a run ended with a point that meets the constraints."""
    return bool(run.front) if problem.goal.is_trade_off else not math.isnan(run.best)


def holm(p_values: Mapping[str, float]) -> dict[str, float]:
    """Correct p-values, so that the chance of any false finding among them is the level."""
    corrected, highest = {}, 0.0
    for rank, name in enumerate(sorted(p_values, key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - rank) * p_values[name])
        corrected[name] = min(highest, 1.0)
    return corrected


def _scores(runs: Sequence[Run], problem: Problem) -> list[float]:
    sign = sign_of(problem)
    return [-math.inf if math.isnan(run.best) else sign * run.best for run in runs]


def _describe(runs: Sequence[Run], problem: Problem) -> Summary:
    # The statistics module sums exactly, so that values near 1e300 do not overflow.
    values = [run.best for run in runs if not math.isnan(run.best)]
    median = sign_of(problem) * statistics.median(_scores(runs, problem))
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
        median=median if math.isfinite(median) else math.nan,
        ci_low=mean - margin,
        ci_high=mean + margin,
        optimizer_time=statistics.fmean(run.optimizer_time for run in runs),
        objective_time=statistics.fmean(run.objective_time for run in runs),
        candidates=float(np.array([run.candidates for run in runs], dtype=float).mean()),
        feasible=sum(has_answer(run, problem) for run in runs),
    )


def _wilcoxon(leads: Sequence[float]) -> tuple[float, float]:
    """The p-value, and the sum of the signed ranks."""
    gaps = np.array(leads)
    if not gaps.any():
        return 1.0, 0.0
    stats = require("scipy.stats", extra="ablation")
    # The test sees only ranks, and these are finite even where one run has no value.
    untied = gaps != 0
    gaps[untied] = np.sign(gaps[untied]) * stats.rankdata(np.abs(gaps[untied]))
    if len(gaps) > FEW_RUNS:
        return float(stats.wilcoxon(gaps).pvalue), float(gaps.sum())
    sums = np.zeros(1)
    for rank in gaps:
        sums = np.append(sums - rank, sums + rank)
    return float(np.mean(abs(sums) >= abs(gaps.sum()))), float(gaps.sum())
