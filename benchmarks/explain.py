"""How often each answer of `ecp.explain` is right, wrong or withheld, on the trials of real runs.

    python -m benchmarks.explain [--seeds N]

The settings of `ecp.explain` were tuned on other problems. Three rules for withholding an answer
came from these, with other seeds and without the last four. docs/explain.md has the figures.
"""

import argparse
import functools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import optimize, stats

import ecp
from ecp.arrays import Array
from ecp.explain.record import Record
from ecp.problems import Problem

RUNS = [("auto", 8), ("auto", 16), ("auto", 32), ("ecpv2", 24)]  # trials for each parameter
FIRST_SEED = 300
NOISE = 0.05  # the deviation that is added to a noisy problem's value
SHARE_ERROR = 0.1  # the most that a right share is off
RELATIVE_ERROR = 0.25  # and a right price, standard error or end of a range, as a share of it
FAINT_SHARE = 1e-3  # of the variation: the bound of a parameter with less may go unnamed
BREACH = 1e-3  # of a limit, the most by which it is broken at an end of a right range


def plain(name: str, fun: Callable[[Array], Any], bounds: Any, **options: Any) -> Problem:
    return Problem(name, fun, bounds, options.pop("direction", "minimize"), **options)


def fit(name: str, curve: Any, truth: Any, bounds: Any, sigma: Any, weighted: bool) -> Problem:
    """A model's curve against data that scatter by `sigma`, which only a weighted fit is told."""
    clean = curve(np.array(truth))
    data = clean + sigma * np.random.default_rng(len(clean)).standard_normal(len(clean))
    squares = ecp.SumOfSquares("y", target=data, sigma=sigma if weighted else 1)
    return plain(name, lambda x: {"y": curve(x)}, bounds, objective=squares)


def problems() -> Iterator[Problem]:
    def piston(x: Array) -> float:
        mass, area, volume, spring, pressure = x
        force = pressure * area + 19.62 * mass - spring * volume / area
        swept = area / (2 * spring) * (np.sqrt(force**2 + 3.4 * spring * pressure * volume) - force)
        return np.sqrt(mass / (spring + area**2 * pressure * volume * 0.84 / swept**2))

    def shaft(x: Array) -> dict[str, float]:
        outer, bore = x
        polar = outer**4 * (1 - bore**4)
        return {"mass": outer**2 * (1 - bore**2), "twist": 90 / polar, "wall": outer * (1 - bore)}

    def crate(x: Array) -> dict[str, float]:
        long, wide, high = x
        cost = 40 / x.prod() + 2 * long * wide + 4 * wide * high + long * high
        return {"cost": cost, "girth": long + 2 * wide + 2 * high, "floor": long * wide}

    def farm(x: Array) -> dict[str, Any]:
        crop = np.array([5, 3, 2, 0.2]) @ np.log1p(x)
        return {"crop": crop, "water": [x @ [2, 1, 1, 1], x @ [1, 1, 0, 0]], "work": x @ x}

    def hump(x: Array) -> float:
        return 3 + np.log1p((x - [0.4, -0.3, 1.4]) ** 2 @ [4, 1, 2]) + 0.3 * x[0] * x[1]

    def tang(x: Array) -> float:
        return (x**4 - 16 * x**2 + 5 * x) @ [0.5, 0.3, 0.1]

    yield plain("piston", piston, [(30, 60), (0.005, 0.02), (0.002, 0.01), (1e3, 5e3), (9e4, 11e4)])
    yield plain("hump", hump, [(-1, 1)] * 3)
    yield plain("noisy hump", hump, [(-1, 1)] * 3, noisy=True)
    yield plain("Styblinski-Tang", tang, [(-5, 5)] * 3)
    yield plain("Zakharov", lambda x: 2 + x @ x + (x @ [0.5, 1, 1.5, 2]) ** 2, [(-1, 3)] * 4)
    yield plain("softplus", lambda x: np.logaddexp(0, 3 * x) @ np.arange(1, 7) - 4 * x.sum(), _SIX)
    yield ecp.problems.get("camel")
    yield ecp.problems.get("michalewicz-3")
    limits = {"twist": ecp.AtMost(1), "wall": ecp.AtLeast(0.6)}
    yield plain("shaft", shaft, [(2, 6), (0.1, 0.95)], objective="mass", constraints=limits)
    limits = {"girth": ecp.AtMost(7), "floor": ecp.AtMost(6)}
    yield plain("crate", crate, [(0.4, 4)] * 3, objective="cost", constraints=limits)
    goal = {"objective": "crop", "constraints": {"water": ecp.AtMost(8), "work": ecp.AtMost(30)}}
    yield plain("farm", farm, [(0, 5)] * 4, direction="maximize", **goal)
    t = np.linspace(0.2, 10, 30)
    bounds = [(1, 10), (0.2, 3), (2, 8)]
    yield fit("growth", lambda p: p[0] / (1 + np.exp(p[1] * (p[2] - t))), [6, 1, 4], bounds, 0.2, 0)
    yield fit("enzyme", lambda p: p[0] * t / (p[1] + t), [3, 1.5], [(0.5, 8)] * 2, 0.02 * t, True)
    bounds = [(0.5, 5), (3, 7), (0.5, 3), (-1, 1)]
    peak = lambda p: p[0] / (1 + ((t - p[1]) / p[2]) ** 2) + p[3]  # noqa: E731
    yield fit("peak", peak, [2, 5.5, 1.2, 0.2], bounds, 0.05, weighted=True)
    yield plain("cantilever", lambda x: 4 / x[0] / x[1] ** 3 + x[2] * x[0] * x[1], [(0.5, 2)] * 3)
    yield plain("log-sum", lambda x: np.log(np.exp([*(2 * x), -3 * x.sum()]).sum()), [(-1, 1)] * 4)
    tank = lambda x: {"steel": x[0] * (x[0] + x[1]), "room": x[0] ** 2 * (x[1] + x[0])}  # noqa: E731
    limits = {"room": ecp.AtLeast(9)}
    yield plain("tank", tank, [(0.5, 1.8), (0.5, 5)], objective="steel", constraints=limits)
    bounds = [(1, 6), (0.1, 1), (1, 4)]
    dose = lambda p: p[0] * (np.exp(-p[1] * t) - np.exp(-p[2] * t))  # noqa: E731
    yield fit("dose", dose, [3, 0.4, 2], bounds, 0.04, weighted=False)


_SIX = [(-1, 0.5)] * 6


def run(problem: Problem, strategies: str, budget: int, seed: int) -> list[ecp.Result[Any]]:
    """The result after `budget` trials, and after as many again."""
    rng, results = np.random.default_rng(seed), []
    goal = {
        key: getattr(problem, key) for key in ("direction", "objective", "constraints", "noisy")
    }
    for turn in (seed, seed + 1000):
        opt = ecp.Optimizer(problem.bounds, budget=budget, strategies=strategies, seed=turn, **goal)
        for trial in results[0].trials if results else ():
            opt.add(trial.x, trial.outputs or trial.value)
        while not opt.done:
            told = problem((trial := opt.ask()).x)
            opt.tell(trial, told + NOISE * rng.standard_normal() if problem.noisy else told)
        results.append(opt.result())
    return results


class Truth:
    """What the function itself says, around the best point of a run."""

    def __init__(self, problem: Problem, result: ecp.Result[Any], longer: ecp.Result[Any]) -> None:
        self.problem, self.result, self.longer = problem, result, longer
        self.low, self.high = np.array(problem.bounds, dtype=float).T
        self.best = (result.x - self.low) / (self.high - self.low)
        self.names = [f"x{axis}" for axis in range(problem.dimension)]

    def cost(self, unit: Array) -> float:
        return _cost(self.problem, unit)

    @functools.cached_property
    def optimum(self) -> Any:
        return self._descend("", 0.0)

    def _descend(self, loosened: str, by: float) -> Any:
        def slack(unit: Array) -> list[float]:
            excesses = self.problem.goal.excesses(_outputs(self.problem, unit))
            return [by * (name == loosened) - excess for name, excess in excesses.items()]

        return optimize.minimize(
            self.cost,
            self.optimum.x if loosened else self.best,
            method="SLSQP" if self.problem.constraints else "L-BFGS-B",
            bounds=[(0, 1)] * len(self.best),
            constraints=[{"type": "ineq", "fun": slack}] if self.problem.constraints else [],
            tol=1e-9 if self.problem.constraints else 1e-13,
        )

    def improving(self, answer: bool) -> bool:
        later = (self.longer.x - self.low) / (self.high - self.low)
        gain = self.cost(self.best) - self.cost(later)
        return answer == (gain > Record(self.result).worthwhile)

    def on_bounds(self, answer: dict[str, str]) -> bool:
        held, faint = {}, set()
        for axis, (name, unit) in enumerate(zip(self.names, self.optimum.x, strict=True)):
            if (share := sobol(self.problem)[axis]) and min(unit, 1 - unit) < 1e-6:
                held[name] = "low" if unit < 0.5 else "high"
                faint |= {name} if share < FAINT_SHARE else set()
        return answer.items() <= held.items() and held.keys() - faint <= answer.keys()

    def importance(self, answer: dict[str, float]) -> bool:
        return np.abs([answer[n] for n in self.names] - sobol(self.problem)).max() <= SHARE_ERROR

    def tolerances(self, answer: dict[str, tuple[float, float]]) -> bool:
        for name, ends in answer.items():
            axis = self.names.index(name)
            units = (np.array(ends) - self.low[axis]) / (self.high - self.low)[axis]
            true, free = (
                np.array([self._leaves(axis, end, limited) for end in (0, 1)])
                for limited in (True, False)
            )
            width = max(np.ptp(true), np.ptp(free) / 4)  # two limits can leave no room at all
            if np.abs(units - true).max() > RELATIVE_ERROR * width:
                return False
            if any(self._breach(self._moved(axis, unit)) > BREACH for unit in units):
                return False
        return True

    def _moved(self, axis: int, unit: float) -> Array:
        return np.where(np.arange(len(self.best)) == axis, unit, self.best)

    def _breach(self, unit: Array) -> float:
        """The worst excess over a limit, as a share of that limit."""
        if not (limits := self.problem.constraints):
            return 0.0
        excesses = self.problem.goal.excesses(_outputs(self.problem, unit))
        return max(excesses[name] / _size(limit) for name, limit in limits.items())

    def _leaves(self, axis: int, end: int, limited: bool) -> float:
        """Where the cost first differs from the best by 1%, or a limit breaks, toward a bound."""
        base = self.cost(self.best)
        for share in np.geomspace(1e-8, 1, 600):
            point = self._moved(axis, self.best[axis] + share * (end - self.best[axis]))
            if abs(self.cost(point) - base) > 0.01 * abs(base):
                break
            if limited and self._breach(point) > 1e-12:
                break
        return point[axis]

    def binding(self, answer: dict[str, float]) -> bool:
        prices = {}
        for name, limit in self.problem.constraints.items():
            by = 1e-3 * _size(limit)
            gain = self.optimum.fun - self._descend(name, by).fun
            if gain > 1e-6 * abs(self.optimum.fun):
                prices[name] = gain / by
        return answer.keys() == prices.keys() and _close(answer, prices)

    def standard_errors(self, answer: dict[str, float]) -> bool:
        squares = self.problem.objective
        _, covariance = optimize.curve_fit(
            lambda _, *x: self.problem(np.array(x))[squares.name],
            None,
            squares.target,
            p0=self.result.x,
            sigma=np.broadcast_to(squares.sigma, len(squares.target)),
            bounds=(self.low, self.high),
        )
        return _close(answer, dict(zip(self.names, np.diag(covariance) ** 0.5, strict=True)))


def _size(limit: Any) -> float:
    return max(abs(float(bound)) for bound in (*limit.bounds, 1) if np.isfinite(bound))


def _outputs(problem: Problem, unit: Array) -> Any:
    low, high = np.array(problem.bounds, dtype=float).T
    told = problem(low + unit * (high - low))
    return ecp.goal.read_outputs(told) if problem.objective else told


def _cost(problem: Problem, unit: Array) -> float:
    told, goal = _outputs(problem, unit), _goal(problem)
    return -goal.signs[0] * (goal.value(told) if goal.aims else told)


_goal = functools.cache(lambda problem: problem.goal)


def _close(answer: dict[str, float], true: dict[str, float]) -> bool:
    return all(abs(answer[name] / true[name] - 1) <= RELATIVE_ERROR for name in answer)


@functools.cache
def sobol(problem: Problem) -> Array:
    """The total Sobol indices, scaled to add up to 1."""
    totals = stats.sobol_indices(
        func=lambda units: np.array([_cost(problem, unit) for unit in units.T]),
        n=2048,
        dists=[stats.uniform()] * problem.dimension,
        rng=np.random.default_rng(0),
    ).total_order
    return totals / totals.sum()


def judge(truth: Truth) -> Iterator[tuple[str, str]]:
    """Each question that applies to a run, and the verdict on its answer."""
    explanation, goal = ecp.explain(truth.result), truth.result.goal
    questions = ["improving", "on_bounds", "importance", "tolerances"]
    questions += ["binding"] * bool(goal.constraints)
    questions += ["standard_errors"] * isinstance(truth.problem.objective, ecp.SumOfSquares)
    for question in questions:
        if (answer := getattr(explanation, question)) is None:
            yield question, "withheld"
        else:
            yield question, "right" if getattr(truth, question)(answer) else "wrong"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=3)
    seeds = range(FIRST_SEED, FIRST_SEED + parser.parse_args().seeds)
    tally: dict[str, Counter[tuple[tuple[str, int], str]]] = defaultdict(Counter)
    for problem in problems():
        for kind in RUNS:
            for seed in seeds:
                result, longer = run(problem, kind[0], kind[1] * problem.dimension, seed)
                if result.best is not None:
                    for question, verdict in judge(Truth(problem, result, longer)):
                        tally[question][kind, verdict] += 1
    print("Runs whose answer was right / wrong / withheld, by trials for each parameter:\n")
    print("| answer |", *(f'`"{name}"`, {trials} |' for name, trials in RUNS))
    print("| --- " * (len(RUNS) + 1) + "|")
    for question, counts in tally.items():
        cells = ([counts[kind, v] for v in ("right", "wrong", "withheld")] for kind in RUNS)
        print(f"| `{question}` |", *(" / ".join(map(str, cell)) + " |" for cell in cells))


if __name__ == "__main__":
    main()
