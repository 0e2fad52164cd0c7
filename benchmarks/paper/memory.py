"""Appendix E: remembering only the m worst points."""

from collections.abc import Iterator

import numpy as np

import ecp
from benchmarks.paper.lab import Lab, panels
from benchmarks.paper.tables import best, cost, heading, row_of, table
from ecp.arrays import Array
from ecp.problems import Problem

POINTS = 100
SIZES = (2, 4, 8, 16, 32, 64, 128, 256, 512, 1000)

LOW = (
    *("authors-eggholder", "hartmann6", "authors-ackley-2", "bukin", "camel"),
    *("authors-colville", "damavandi", "drop-wave"),
)
HIGH = (
    *("authors-powell-100", "authors-powell-1000"),
    *("authors-rosenbrock-100", "authors-rosenbrock-500"),
)
# name: (problems, runs). The appendix speaks of twelve functions, and pictures these fourteen.
GROUPS = {"main": (("himmelblau", "holder"), 100), "low": (LOW, 20), "high": (HIGH, 10)}


def phi_ratio(lab: Lab) -> Iterator[str]:
    """Fit a ln(m/n) + b to the mean of φ_full / φ_m, for 100 points and 1000 trials.

    φ_m is the rule's upper bound on the function when it remembers m points. The appendix does not
    name its four functions, so this takes all of its sweep's 2-D ones. The ratio is a fragile
    measure: it changes if a constant is added to f, and has poles where φ_m crosses zero, as on
    Ackley. On steep functions the worst point alone decides at ε = 1, and the ratio is 1.
    """
    names = [name for name in (*GROUPS["main"][0], *LOW) if ecp.problems.get(name).dimension == 2]
    shares, (ax,), rows = np.arange(1, POINTS + 1) / POINTS, panels(1, 1, 6.6, 3.4), []
    for name in names:
        ratios = _phi_ratios(ecp.problems.get(name), lab.trials(1000))
        slope, intercept = np.polyfit(np.log(shares), ratios.mean(axis=0), 1)
        exact = (ratios[:, 7] == 1).mean()
        rows.append([name, f"{slope:z.2f}", f"{intercept:.2f}", f"{exact:.0%}"])
        ax.semilogx(shares, ratios.mean(axis=0), label=name)
    ax.semilogx(shares, 0.16 * np.log(shares) + 1.03, "k--", label="the paper's fit")
    ax.set(xlabel="m / n", ylabel="mean of φ_full / φ_m", ylim=(0, 2))
    ax.legend(fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    yield table(["function", "a", "b", "trials with φ_8 = φ_full"], rows)
    yield lab.save([ax], "paper-phi")


def _phi_ratios(problem: Problem, trials: int) -> Array:
    """A row for each trial, and a column for each m. As in the paper, ε = 1 and f is maximized."""
    rng, (low, high) = np.random.default_rng(0), np.transpose(problem.bounds)
    sign = 1 if problem.direction == "maximize" else -1
    ratios = np.empty((trials, POINTS))
    for row in ratios:
        test, *points = rng.uniform(low, high, (POINTS + 1, problem.dimension))
        values = sign * np.array([problem(x) for x in points])
        bounds = values + np.linalg.norm(points - test, axis=1)
        phi = np.minimum.accumulate(bounds[ecp.WorstMMemory(POINTS).remember(values)])
        row[:] = phi[-1] / phi
    return ratios


def sweep(lab: Lab) -> Iterator[str]:
    """ECPv2 at each m, against the full memory.

    "Sizes worse, better" counts the values of m that differ significantly from it. A large m can
    take longer than the full memory, which never has to drop a point.
    """
    variants = {
        f"m={m}": [ecp.LowerBound(), ecp.WorstMMemory(m), ecp.RandomProjection()] for m in SIZES
    }
    full, figure, rows = f"m={SIZES[-1]}", panels(1, 2, 4.6, 3.8), []
    for group, (problems, runs) in GROUPS.items():
        ablation = lab.compare(
            f"memory-{group}", problems, variants, budget=1000, runs=runs, baseline=full
        )
        for problem in problems:
            shown = [row_of(ablation, problem, name) for name in ("random", "m=8", "m=128", full)]
            swept = [row_of(ablation, problem, name) for name in variants]
            worse, better = (sum(r.verdict == v for r in swept) for v in ("worse", "better"))
            rows.append(
                [
                    *(heading(ablation, problem), f"{shown[0].runs}", *map(best, shown)),
                    *(f"{worse}, {better}", cost(ablation, "m=8", [problem])),
                    f"{shown[-1].candidates:,.0f}",
                ]
            )
        if group == "main":
            for ax, problem in zip(figure, problems, strict=True):
                ecp.plots.tradeoff(ablation, problem, ax=ax)
    headings = ["n = 1000", "runs", "random", "m=8", "m=128", full, "sizes worse, better"]
    yield table([*headings, "m=8: time, candidates", f"{full}: candidates"], rows)
    yield lab.save(figure, "paper-memory")
