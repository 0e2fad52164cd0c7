"""Whether predictions and noisy answers can be believed.

    python -m benchmarks.predictions [fresh] [noisy] [fronts] [reported] [speed] [--seeds N]

`fresh` and `noisy` need the `simulators` extra and scikit-learn. The model was tuned on some of the
real tasks of the group "tuning" and on other formulas, and on none of these problems.
docs/explain.md has the figures.
"""

import argparse
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import ecp
from benchmarks import explain
from ecp.arrays import Array

FIRST_SEED = 200
FRESH_POINTS = 40  # uniform ones, and as many around the best
NEARBY = 0.05  # of each range: the deviation of those from the best
SLOW = "wind_farm", "burner"
JUDGING_DRAWS = 1000  # of a real simulator, for its true mean at an answer

Rows = Iterator[list[Any]]
Simulate = Callable[[Array], Any]

NOISY: dict[str, tuple[Callable[[Array], float], list[tuple[float, float]], float]] = {
    "a bowl": (lambda x: np.square(x - 0.4).sum(), [(-2, 2)] * 2, 0.3),
    "a cone": (lambda x: np.linalg.norm(x - [0.3, -0.5, 0.1]), [(-1, 1)] * 3, 0.1),
    "a flat well": (lambda x: np.tanh(np.sum((x - 0.2) ** 4)), [(-1, 1.5)] * 4, 0.05),
    "six humps": (ecp.problems.get("camel"), [(-2, 2), (-1, 1)], 0.2),
    "ripples": (lambda x: np.sum(x**2 - 0.3 * np.cos(9 * x)), [(-1.5, 2)] * 2, 0.15),
    "a slope": (lambda x: np.exp(x @ [0.5, -0.3, 0.2]), [(-1, 1)] * 3, 0.1),
}
"""Each has its function, its bounds and the deviation of its noise."""

FRONTS: dict[str, tuple[Callable[[Array], Any], list[tuple[float, float]], float]] = {
    "two bowls": (
        lambda x: [np.square(x - 0.5).sum(), np.square(x + 0.5).sum()],
        [(-1, 1)] * 2,
        0.2,
    ),
    "Fonseca": (
        lambda x: [1 - np.exp(-np.square(x - s).sum()) for s in (0.58, -0.58)],
        [(-1, 1)] * 3,
        0.05,
    ),
    "ZDT2": (lambda x: [x[0], (g := 1 + 3 * x[1:].mean()) - x[0] ** 2 / g], [(0, 1)] * 3, 0.1),
}


def fresh(seeds: range) -> Rows:
    """After 20 d trials of "auto". Each ratio is of root mean square errors, to scikit-learn's."""
    yield [
        "problems",
        "points",
        "error beside scikit-learn's",
        "within two errors",
        "worst problem",
    ]
    for title, studies in (("real simulators", _simulators()), ("formulas", _formulas())):
        found = defaultdict(list)
        for bounds, goal, simulate in studies:
            for place, scores in _fresh_scores(bounds, goal, simulate, seeds[0]):
                found[place].append(scores)
        for place, table in found.items():
            ratios, within = np.transpose(table)
            wins = f"lower in {(ratios < 1).sum()} of {len(ratios)}"
            mean = f"{np.exp(np.log(ratios).mean()):.2f}, {wins}"
            yield [title, place, mean, f"{within.mean():.0%}", f"{within.min():.0%}"]


def _simulators() -> Iterator[tuple[Any, dict[str, Any], Simulate]]:
    from benchmarks.real.running import TASKS, be_quiet

    be_quiet()
    for name, task in TASKS.items():
        if task.group != "tuning" and task.kind != "draws" and name not in SLOW:
            yield task.load().bounds, task.goal, lambda x, task=task: task.outputs(x, None)


def _formulas() -> Iterator[tuple[Any, dict[str, Any], Simulate]]:
    for problem in explain.problems():
        if not problem.noisy:
            goal = {key: getattr(problem, key) for key in ("direction", "objective", "constraints")}
            yield problem.bounds, goal, problem


def _fresh_scores(
    bounds: Any, goal: dict[str, Any], simulate: Simulate, seed: int
) -> Iterator[tuple[str, tuple[float, float]]]:
    """For each objective and each kind of point: the ratio, and the share within two errors."""
    low, high = np.array(bounds, dtype=float).T
    goal, rng = {"direction": "minimize"} | goal, np.random.default_rng(seed)
    opt = ecp.Optimizer(bounds, budget=20 * len(low), strategies="auto", seed=seed, **goal)
    while not opt.done:
        opt.tell(trial := opt.ask(), simulate(trial.x))
    result = opt.result()
    centre = (result.closest or result.front[len(result.front) // 2]).x
    tried, values = _complete(opt)
    peers = [_peer((tried - low) / (high - low), column) for column in values.T]
    steps = NEARBY * (high - low) * rng.standard_normal((FRESH_POINTS, len(low)))
    places = {"anywhere": rng.uniform(low, high, steps.shape), "near the best": centre + steps}
    for place, points in places.items():
        judge = ecp.Optimizer(bounds, budget=1, **goal)
        for x in points.clip(low, high):
            judge.add(x, simulate(x))
        points, true = _complete(judge)
        if not len(points):
            continue
        guesses = ecp.predict(result, points)
        misses = np.reshape([guess.value for guess in guesses], true.shape) - true
        errors = np.reshape([guess.error for guess in guesses], true.shape)
        for column, peer in enumerate(peers):
            theirs = peer.predict((points - low) / (high - low)) - true[:, column]
            ratio = np.linalg.norm(misses[:, column]) / np.linalg.norm(theirs)
            within = np.mean(abs(misses[:, column]) <= 2 * errors[:, column])
            yield place, (float(np.clip(ratio, 0.1, None)), float(within))  # no win outweighs all


def _complete(opt: ecp.Optimizer[Array]) -> tuple[Array, Array]:
    trials = [trial for trial in opt.trials if trial.status == "complete"]
    return np.array([t.x for t in trials]), np.array([np.atleast_1d(t.value) for t in trials])


def _peer(points: Array, values: Array) -> Any:
    """Matérn 5/2 with a length for each axis, and a nugget: the usual choice, and a strong one."""
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    smooth = kernels.ConstantKernel() * kernels.Matern(np.ones(points.shape[1]), nu=2.5)
    kernel = smooth + kernels.WhiteKernel(1e-4, (1e-10, 1))
    with warnings.catch_warnings(action="ignore"):
        return GaussianProcessRegressor(kernel, normalize_y=True).fit(points, values)


def noisy(seeds: range) -> Rows:
    """With a budget of 100. A bias below 0 flatters."""
    from benchmarks.real.running import TASKS

    yield ["noisy result", "runs", "bias, in standard errors", "within two"]
    scores = defaultdict(list)
    for seed in seeds:
        rng = np.random.default_rng(seed)
        for name, (fun, bounds, size) in NOISY.items():
            measure = _with_noise(fun, size, rng)
            result = ecp.minimize(measure, bounds, budget=100, noisy=True, seed=seed)
            scores[name].append((result.fun - fun(result.x)) / result.error)
        for name in ("stock", "ore", "throw") if seed % 2 else ():
            task = TASKS[name]
            result = ecp.minimize(
                task.outputs, task.load().bounds, args=(rng,), budget=100, noisy=True, seed=seed
            )
            true = np.mean([task.load().run(result.x, draw) for draw in range(JUDGING_DRAWS)])
            scores["real simulators"].append((result.fun - true) / result.error)
    yield from _honesty(scores)


def fronts(seeds: range) -> Rows:
    """With a budget of 100. Each run counts once, by the mean over its front."""
    yield ["noisy front", "runs", "bias, in standard errors", "within two"]
    scores = defaultdict(list)
    for seed in seeds:
        for name, (fun, bounds, size) in FRONTS.items():
            measure = _with_noise(fun, size, np.random.default_rng(seed))
            result = ecp.minimize(
                lambda x, measure=measure: dict(zip("ab", measure(x), strict=True)),
                bounds,
                budget=100,
                objective=["a", "b"],
                noisy=True,
                seed=seed,
            )
            misses = [np.subtract(trial.value, fun(trial.x)) for trial in result.front]
            scores[name].append(np.divide(misses, result.error))
    yield from _honesty(scores)


def _with_noise(fun: Simulate, size: float, rng: np.random.Generator) -> Simulate:
    return lambda x: rng.normal(fun(x), size)


def _honesty(scores: dict[str, list[Any]]) -> Rows:
    everything = [run for runs in scores.values() for run in runs]
    for name, runs in (scores | {"**all**": everything}).items():
        biases = np.array([np.mean(run) for run in runs])
        within = np.mean([np.mean(np.abs(run) < 2) for run in runs])
        doubt = biases.std() / np.sqrt(len(runs))
        yield [name, len(runs), f"{biases.mean():+.2f} ± {doubt:.2f}", f"{within:.0%}"]


def reported(seeds: range) -> Rows:
    """Each trial's error is drawn from a hundredfold range. The budget is 30 d."""
    yield ["reported errors", "median regret", "with noisy=True", "ratio", "bias", "within two"]
    for name, (fun, bounds, size) in NOISY.items():
        if name == "a flat well":  # whose centre is so good that a search could only lose by moving
            bounds = [(-1, 2.5)] * len(bounds)
        least = ecp.minimize(fun, bounds, budget=300, seed=0).fun
        runs = [
            [_with_errors(fun, bounds, size, seed, noisy) for seed in seeds]
            for noisy in ({"k": "k_error"}, True)
        ]
        ours, plain = (np.median([fun(result.x) - least for result in some]) for some in runs)
        scores = np.array([(result.fun - fun(result.x)) / result.error for result in runs[0]])
        honesty = f"{scores.mean():+.2f}", f"{np.mean(abs(scores) < 2):.0%}"
        yield [
            name,
            f"{ours:.2g}",
            f"{plain:.2g}",
            f"{ours / plain:.2f}" if plain else "",
            *honesty,
        ]


def _with_errors(fun: Simulate, bounds: Any, size: float, seed: int, noisy: Any) -> ecp.Result[Any]:
    rng = np.random.default_rng(seed)

    def simulate(x: Array) -> dict[str, float]:
        error = size * 10 ** rng.uniform(-1, 1)
        return {"k": rng.normal(fun(x), error), "k_error": error}

    budget = 30 * len(bounds)
    return ecp.minimize(simulate, bounds, budget=budget, objective="k", noisy=noisy, seed=seed)


def speed(seeds: range) -> Rows:
    """After 10,000 trials of a constrained fit to 100 entries, in seconds of one core."""
    yield ["parameters", "`predict`, 1,000 points", "`explain`", "printing"]
    for dimension in (5, 45):
        rng = np.random.default_rng(seeds[0])
        mix = rng.standard_normal((dimension, 100)) / np.sqrt(dimension)
        opt = ecp.Optimizer(
            [(-1, 1)] * dimension,
            budget=1,
            direction="minimize",
            objective=ecp.SumOfSquares("y", rng.normal(0, 0.1, 100)),
            constraints={"size": ecp.AtMost(1)},
            strategies="random",
        )
        for x in rng.uniform(-1, 1, (10_000, dimension)) * np.geomspace(1, 1e-3, 10_000)[:, None]:
            opt.add(x, {"y": np.sin(x @ mix), "size": x @ x})
        result, points = opt.result(), rng.uniform(-1, 1, (1000, dimension))
        calls = (ecp.predict, result, points), (ecp.explain, result), (repr, result)
        yield [dimension, *(f"{_seconds(*call):.2f}" for call in calls)]


def _seconds(call: Callable[..., Any], *arguments: Any) -> float:
    start = time.process_time()
    call(*arguments)
    return time.process_time() - start


TABLES = {table.__name__: table for table in (fresh, noisy, fronts, reported, speed)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", help=f"of {', '.join(TABLES)} (default: all)")
    parser.add_argument("--seeds", type=int, default=16, help="of each noisy problem")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(TABLES):
        parser.error(f"unknown table {unknown.pop()!r}: choose from {', '.join(TABLES)}")
    for name in arguments.tables or TABLES:
        print(f"\n{TABLES[name].__doc__}\n")
        for number, row in enumerate(TABLES[name](range(FIRST_SEED, FIRST_SEED + arguments.seeds))):
            print("|", " | ".join(map(str, row)), "|", flush=True)
            if not number:
                print("| --- " * len(row) + "|")


if __name__ == "__main__":
    main()
