"""The block search beside a one-candidate loop, the bare arithmetic, and a C++ program.

That is the ECP of `gob`, if it is installed. The last table shows how time and memory grow.
"""

import statistics
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np
import pytest

import ecp
from benchmarks.speed.cases import PRINTED, SEVEN, Case
from ecp import problems
from ecp.search.balls import Balls
from ecp.search.geometry import Geometry
from ecp.search.stream import Stream

Report = Callable[[dict[str, str]], None]
RATIOS: list[float] = []


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def share_in_arrays(work: Callable[[], object]) -> float:
    """The share of the time that goes to drawing, projecting and screening blocks."""
    spent = []

    def timed(method: Callable[..., Any]) -> Callable[..., Any]:
        def wrapper(*arguments: Any) -> Any:
            start, answer = time.perf_counter(), method(*arguments)
            spent.append(time.perf_counter() - start)
            return answer

        return wrapper

    parts = (Stream, "block"), (Geometry, "lift"), (Balls, "clearance")
    with pytest.MonkeyPatch.context() as patch:
        for owner, name in (*parts, (ecp.RandomProjection, "embedding")):
            patch.setattr(owner, name, timed(getattr(owner, name)))
        total = seconds(work)
    return sum(spent) / total


@pytest.mark.parametrize("case", [*SEVEN, PRINTED], ids=str)
def test_beside_a_plain_loop(benchmark: Any, report: Report, case: Case) -> None:
    recorded, plain_points = case.record(), []
    benchmark.pedantic(case.replay, [recorded], rounds=7)
    rounds = 1 if case is PRINTED else 3
    plain = min(
        seconds(lambda: plain_points.append(case.replay_plainly(recorded))) for _ in range(rounds)
    )
    np.testing.assert_array_equal(plain_points[0], [[t.x for t in r.trials] for r in recorded])
    ours = benchmark.stats["min"]
    row = {
        "case": str(case),
        "candidates a run": f"{np.mean([r.diagnostics.candidates for r in recorded]):,.0f}",
        "µs an evaluation": f"{1e6 * ours / case.budget / len(recorded):.0f}",
        "times the loop's speed": f"{plain / ours:.1f}",
        "time in blocks": f"{share_in_arrays(lambda: case.replay(recorded)):.0%}",
    }
    report(row)
    RATIOS.append(plain / ours)
    if len(RATIOS) == len(SEVEN):
        mean = f"**{statistics.geometric_mean(RATIOS):.1f}**"
        report(dict(zip(row, ["geometric mean of these", "", "", mean, ""], strict=True)))


@pytest.mark.parametrize("case", SEVEN[2:5], ids=lambda case: case.problem.name)
def test_beside_gob(benchmark: Any, report: Report, case: Case) -> None:
    """Both sides run ECP. gob cannot replay, so its objective is timed and taken off."""
    gob = pytest.importorskip("gob.optimizers")
    case = Case(case.problem, case.budget, "ecp", seeds=range(5))
    recorded = case.record()
    benchmark.pedantic(case.replay, [recorded], rounds=3)
    values, inside = [], []

    def objective(x: Any) -> float:
        inside.append(seconds(lambda: values[-1].append(case.problem(np.asarray(x)))))
        return values[-1][-1]

    def run_gob() -> None:
        bounds = np.array(case.problem.bounds)
        tau = max(1 + 1 / (case.budget * len(bounds)), 1.001)
        for _ in case.seeds:
            values.append([])
            gob.ECP(bounds, case.budget, theta_init=tau, trust_region_dict=None).minimize(objective)

    theirs = seconds(run_gob) - sum(inside)
    report({
        "problem": f"{case.problem.name}, n = {case.budget}",
        "gob's time / ours": f"{theirs / benchmark.stats['min']:.1f}",
        "gob's evaluations": f"{np.mean(list(map(len, values))):.0f}",
        "gob's mean best": f"{np.mean(list(map(min, values))):.5g}",
        "our mean best": f"{np.mean([result.fun for result in recorded]):.5g}",
    })  # fmt: skip


def lean_run(preset: str, d: int, budget: int) -> float:
    """Run without history. Return the seconds spent in the optimizer."""
    problem = problems.rosenbrock(d)
    optimizer = ecp.Optimizer(
        problem.bounds, budget=budget, direction="minimize", strategies=preset, seed=0,
        keep_history=False,
    )  # fmt: skip
    start, objective = time.perf_counter(), 0.0
    while not optimizer.done:
        trial = optimizer.ask()
        before, value = time.perf_counter(), problem(trial.x)
        objective += time.perf_counter() - before
        optimizer.tell(trial, value)
    return time.perf_counter() - start - objective


@pytest.mark.parametrize(
    ("preset", "d", "budgets"),
    [("ecpv2", 500, (10**4, 10**5)), ("ecpv2", 1000, (10**3, 10**4)), ("ecp", 10, (10**3, 10**4))],
)
def test_ten_times_the_budget(
    benchmark: Any, report: Report, preset: str, d: int, budgets: tuple[int, int]
) -> None:
    short = min(lean_run(preset, d, budgets[0]) for _ in range(3))
    long = benchmark.pedantic(lean_run, [preset, d, budgets[1]])
    peaks = []
    for budget in budgets:
        tracemalloc.start()
        lean_run(preset, d, budget)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    report({
        "run": f"{preset}, d = {d}",
        "budget": "{:,} to {:,}".format(*budgets),
        "time grows by": f"{long / short:.1f}",
        "peak memory, MB": "{:.1f} to {:.1f}".format(*peaks),
    })  # fmt: skip
