"""How near "auto" comes to the best for each trial's conditions: `python -m benchmarks.conditions`.

Of four parameters, the last is drawn at random for each of 70 trials, and passed as `fixed`. The
*gap* of a run is how far its last ten trials lie above the best value for their conditions, on
average, as a share of the objective's range. Real
simulators, which need the `simulators` extra, have their further parameters at the centre.
"""

import argparse
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

import ecp
from benchmarks.real.running import be_quiet
from benchmarks.real.task import TASKS

D, BUDGET, LATE = 4, 70, 10
SAMPLE, STARTS = 100, 2  # for a reference value: uniform points, and descents from the best
SIMULATORS = "rooftop", "coils", "spectrum", "haze"

Objective = Callable[[np.ndarray], float]


def in_the_cube(fun: Callable[[np.ndarray], float], bounds: object) -> Objective:
    low, high = np.array(bounds, dtype=float).T
    return lambda u: float(fun(low + np.append(u, [0.5] * (len(low) - D)) * (high - low)))


def negated(fun: Objective) -> Objective:
    return lambda u: -fun(u)


def problems() -> dict[str, Objective]:
    found = {}
    for problem in ecp.problems.get("colville"), ecp.problems.powell(D):
        fun = in_the_cube(problem.fun, problem.bounds)
        found |= {f"{problem.name}, lowest": fun, f"{problem.name}, highest": negated(fun)}
    simulators = {name: TASKS[name].load() for name in SIMULATORS}
    return found | {name: in_the_cube(sim.run, sim.bounds) for name, sim in simulators.items()}


def best_at(fun: Objective, condition: float) -> float:
    def held(free: np.ndarray) -> float:
        return fun(np.append(free, condition))

    starts = sorted(np.random.default_rng(0).random((SAMPLE, D - 1)), key=held)[:STARTS]
    return min(minimize(held, start, bounds=[(0, 1)] * (D - 1)).fun for start in starts)


def late_values(fun: Objective, late: np.ndarray, seed: int, strategies: str) -> list[float]:
    opt = ecp.Optimizer(
        [(0, 1)] * D, budget=BUDGET, direction="minimize", strategies=strategies, seed=seed
    )
    for condition in np.append(np.random.default_rng(seed).random(BUDGET - LATE), late):
        trial = opt.ask(fixed={f"x{D - 1}": condition})
        opt.tell(trial, fun(trial.x))
    return [fun(trial.x) for trial in opt.trials[-LATE:]]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.conditions", description=__doc__)
    parser.add_argument("--seeds", type=int, default=6, help="runs of each problem (default: 6)")
    seeds, rng = range(parser.parse_args().seeds), np.random.default_rng(1234)
    be_quiet()
    print("| problem | median gap | runs within 1% | at random |\n| --- | --- | --- | --- |")
    for name, fun in problems().items():
        late, span = rng.random(LATE), np.ptp([fun(u) for u in rng.random((3 * SAMPLE, D))])
        runs = np.array([late_values(fun, late, seed, "auto") for seed in seeds])
        best = np.minimum([best_at(fun, condition) for condition in late], runs.min(axis=0))
        gaps = (runs - best).mean(axis=1) / span
        blind = (late_values(fun, late, 0, "random") - best).mean() / span
        within = f"{(gaps < 0.01).sum()} of {len(gaps)}"
        print(f"| {name} | {np.median(gaps):.3%} | {within} | {blind:.0%} |", flush=True)


if __name__ == "__main__":
    main()
