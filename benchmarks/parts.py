"""What each part of "auto" is worth: `python -m benchmarks.parts`. Needs the `simulators` extra.

Each row leaves one part out with `ecp.variants`, on a kind of problem, and `ecp.ablate` makes the
runs. They are scored as in benchmarks/real/scoring.py. Under noise the mark is the mean of ablate's
ten rechecks, so those scores are rougher than the suite's.
"""

import argparse
import math
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import ecp
from benchmarks.real import scoring
from benchmarks.real.running import be_quiet
from benchmarks.real.task import KINDS, TASKS, Kind
from ecp import strategies as parts
from ecp.ablation import Run
from ecp.problems import Problem

LOST_SHARE = 0.2
SLOW = "wind_farm", "burner"


class Case(NamedTuple):
    problem: Problem
    budget: int
    score: Callable[[Run], float]


def simulate(name: str, lost: float, x: np.ndarray) -> Any:
    """Chance follows from the point's last digits, so that a run can be repeated."""
    be_quiet()
    task = TASKS[name]
    rng = np.random.default_rng(None if task.kind == "draws" else zlib.crc32(x.tobytes()))
    return None if rng.random() < lost else task.outputs(x, rng)


def real_score(name: str, run: Run) -> float:
    task = TASKS[name]
    if task.kind == "draws":
        return scoring.score(task, [run.best])
    bests = dict(run.advances or run.improvements)
    return scoring.score(task, scoring.marks(task, [bests.get(k + 1) for k in range(task.budget)]))


def real(kind: Kind, lost: float = 0.0) -> Iterator[Case]:
    """The tasks of a kind, but for those that are held out, slow, or need a start."""
    for name, task in TASKS.items():
        usable = task.kind == kind and task.group != "held-out" and name not in SLOW
        if usable and task.load().start is None:
            fun = partial(simulate, name, lost)
            problem = Problem(name, fun, task.load().bounds, "minimize", **task.goal)
            yield Case(problem, task.budget, partial(real_score, name))


def decades(typical: float, run: Run) -> float:
    """How many of three decades a run has gained toward an optimum of 0."""
    return float(np.clip(math.log10(typical / max(run.best, 1e-300)) / 3, 0, 1))


def off_centre(textbook: Problem, budget: int) -> Iterator[Case]:
    """In five boxes, each moved by up to a quarter of its width."""
    box = np.array(textbook.bounds)
    for seed in range(5):
        rng = np.random.default_rng(seed)
        moved = box + np.ptp(box, axis=1, keepdims=True) * rng.uniform(-0.25, 0.25, (len(box), 1))
        typical = np.median([textbook(rng.uniform(*moved.T)) for _ in range(60)])
        problem = Problem(f"{textbook.name}-{seed}", textbook.fun, moved, "minimize")
        yield Case(problem, budget, partial(decades, typical))


def family_loss(best: np.ndarray, x: dict[str, Any]) -> float:
    """One family is fair everywhere. Another is poor, except in a basin where it is the best."""
    family = x["family"]
    square = float(np.sum((np.array([x[f"{family}_a"], x[f"{family}_b"]]) - best) ** 2))
    return min(4 * square, 0.3) if family == "fussy" else 0.1 * len(family) - 0.3 + square / 100


def families() -> Iterator[Case]:
    names = "fair", "fussy", "awful"
    space: dict[str, Any] = {"family": ecp.Choice(names)}
    space |= {f"{n}_{k}": ecp.Real(0, 1, when={"family": [n]}) for n in names for k in "ab"}
    for seed in range(10):
        fun = partial(family_loss, np.random.default_rng(seed).uniform(0.15, 0.85, 2))
        yield Case(Problem(f"families-{seed}", fun, space, "minimize"), 60, partial(decades, 0.1))


GENERAL = parts.InitialDesign(), parts.LocalSearch(), parts.Surrogate()
SPECIAL = parts.SeparableSearch(), parts.Annealing()

STUDIES: dict[str, tuple[Callable[[], Iterator[Case]], tuple[ecp.Strategy, ...]]] = {
    KINDS["number"]: (partial(real, "number"), (*GENERAL, *SPECIAL)),
    KINDS["limits"]: (partial(real, "limits"), GENERAL),
    KINDS["residuals"]: (partial(real, "residuals"), GENERAL),
    KINDS["draws"]: (partial(real, "draws"), (parts.Smoothing(),)),
    KINDS["tradeoff"]: (partial(real, "tradeoff"), (parts.ParetoSearch(),)),
    "a fifth lost": (partial(real, "residuals", LOST_SHARE), (parts.Retry(),)),
    "a sum": (partial(off_centre, ecp.problems.rastrigin(5), 200), (parts.SeparableSearch(),)),
    "ripples": (partial(off_centre, ecp.problems.ackley(5), 200), (parts.Annealing(),)),
    "many parameters": (partial(off_centre, ecp.problems.rosenbrock(60), 200), (parts.Sweep(),)),
    "branches": (families, (parts.BranchDesign(),)),
}


def measure(title: str, runs: int, workers: int) -> Iterator[str]:
    cases, left_out = STUDIES[title]
    variants = ecp.variants(base="auto", without=left_out)
    scores: dict[str, list[list[float]]] = {name: [] for name in variants}
    for problem, budget, score in cases():
        ablation = ecp.ablate(problem, variants, budget=budget, runs=runs, workers=workers)
        for name in variants:
            scores[name].append([score(run) for run in ablation.select(problem.name, name)])
    whole = np.array(scores.pop("auto"))
    for name, found in scores.items():
        changes = found - whole
        error = np.sqrt(changes.var(axis=1, ddof=1).sum() / runs) / len(changes)
        part = name.removeprefix("without ")
        yield f"| {title} | {whole.mean():.3f} | `{part}` | {changes.mean():+.3f} ± {error:.3f} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.parts", description=__doc__)
    parser.add_argument("kinds", nargs="*", help=f"of {list(STUDIES)} (default: all)")
    parser.add_argument("--runs", type=int, default=4, help="of each problem (default: 4)")
    parser.add_argument("--workers", type=int, default=2, help="processes (default: 2)")
    arguments = parser.parse_args()
    if unknown := [kind for kind in arguments.kinds if kind not in STUDIES]:
        parser.error(f"unknown kind {unknown[0]!r}: choose from {list(STUDIES)}")
    print('| problems | "auto" | left out | change |\n| --- | --- | --- | --- |')
    for title in arguments.kinds or STUDIES:
        print(*measure(title, arguments.runs, arguments.workers), sep="\n", flush=True)


if __name__ == "__main__":
    main()
