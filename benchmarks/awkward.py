"""How often "auto" copes with outputs as simulators give them: flags, clipped values, NaN, noise.

    python -m benchmarks.awkward [CASE...] [--seeds N]

The *base problem* minimizes Σx on [0.1, 10]⁴, with 1/x₀ + 2/x₁ ≤ 1 and 1/x₂ + x₀/x₃ ≤ 1.
"""

import argparse
import math
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from attrs import frozen
from scipy.spatial.distance import pdist, squareform
from threadpoolctl import threadpool_limits

import ecp

BASE_BOX, BASE_LEAST = [(0.1, 10)] * 4, 11.773
AT_MOST_0, ON_THE_SPHERE = ecp.AtMost(0), ecp.Equal(1, within=1e-6)


@frozen
class Case:
    """`measure` turns a seed into a figure, which should be at most `bar`."""

    what: str
    bar: float
    measure: Callable[[int], float]


CASES: dict[str, Case] = {}


def case(what: str, bar: float) -> Callable[[Callable[[int], float]], Callable[[int], float]]:
    def register(measure: Callable[[int], float]) -> Callable[[int], float]:
        CASES[measure.__name__] = Case(what, bar, measure)
        return measure

    return register


def least(result: ecp.Result) -> float:
    return result.fun if result.success else math.inf


def base(seed: int, report: Callable[[Any, Any], Any], budget: int = 60, **more: Any) -> ecp.Result:
    """`report` turns the point and the two excesses into the outputs that are limited."""

    def simulate(x: Any) -> dict[str, Any]:
        excesses = np.array([1 / x[0] + 2 / x[1], 1 / x[2] + x[0] / x[3]]) - 1
        return {"f": x.sum()} | report(x, excesses)

    limits = {"g": AT_MOST_0} | more
    return ecp.minimize(
        simulate, BASE_BOX, budget=budget, seed=seed, objective="f", constraints=limits
    )


def base_gap(seed: int, report: Callable[[Any, Any], Any], **more: Any) -> float:
    return least(base(seed, report, **more)) / BASE_LEAST - 1


@case("The base problem with `errors <= 0`, which always holds: the relative gap", 1e-4)
def idle_count(seed: int) -> float:
    return base_gap(seed, lambda x, g: {"g": g, "errors": 0}, errors=AT_MOST_0)


@case("The same with a flag that is false wherever x₁ + x₃ < 7.5, beside the optimum", 1e-3)
def flag(seed: int) -> float:
    return base_gap(seed, lambda x, g: {"g": g, "ok": x[1] + x[3] > 7.5}, ok=ecp.Equal(True))


@case("The same with its excesses clipped at 0", 1e-2)
def clipped(seed: int) -> float:
    return base_gap(seed, lambda x, g: {"g": np.maximum(g, 0)})


def crowded(result: ecp.Result) -> float:
    near = squareform(pdist([trial.x / np.ptp(BASE_BOX) for trial in result.trials])) < 1e-5
    return float(np.tril(near, -1).any(axis=1).mean())


@case("The base problem in 100 trials: the share within 10⁻⁵ of an earlier one", 0.1)
def repeats(seed: int) -> float:
    return crowded(base(seed, lambda x, g: {"g": g}, budget=100))


@case("The same with a solver's error of 10⁻⁷", 0.1)
def rough_repeats(seed: int) -> float:
    rng = np.random.default_rng(seed)

    def report(x: Any, g: Any) -> dict[str, Any]:
        return {"f": x.sum() * rng.normal(1, 1e-7), "g": (g + 1) * rng.normal(1, 1e-7, 2) - 1}

    return crowded(base(seed, report, budget=100))


def pass_or_fail(seed: int) -> ecp.Result:
    def simulate(x: Any) -> dict[str, Any]:
        return {"f": x.sum(), "ok": math.dist(x, (0.15, 0.8, 0.25)) < 0.27}

    limits = {"ok": ecp.AtLeast(1)}
    return ecp.minimize(
        simulate, [(0, 1)] * 3, budget=80, seed=seed, objective="f", constraints=limits
    )


@case("A test that passes in 7% of the cube: the trials until it does", 15)
def first_pass(seed: int) -> float:
    return next((t.id + 1 for t in pass_or_fail(seed).trials if not t.violations), math.inf)


@case("The same: the gap after 80 trials", 0.03)
def after_a_pass(seed: int) -> float:
    return least(pass_or_fail(seed)) - 0.7325


@case("The objective is NaN wherever a margin is negative: the gap", 0.01)
def nan_outside(seed: int) -> float:
    def simulate(x: Any) -> dict[str, Any]:
        margin = 0.25 - math.dist(x, (0.85, 0.2, 0.8, 0.15, 0.7))
        return {"f": x.sum() if margin >= 0 else math.nan, "margin": margin}

    limits = {"margin": ecp.AtLeast(0)}
    box = [(0, 1)] * 5
    result = ecp.minimize(simulate, box, budget=60, seed=seed, objective="f", constraints=limits)
    return least(result) - 2.141


@case("A yes or no, whose odds peak at 0.85: how far below that they are at the answer", 0.07)
def yes_or_no(seed: int) -> float:
    rng = np.random.default_rng(seed)

    def odds(x: Any) -> float:
        return 0.1 + 0.75 * math.exp(-(math.dist(x, (0.75, 0.3)) ** 2) / 0.08)

    def draw(x: Any) -> float:
        return float(rng.random() < odds(x))

    return 0.85 - odds(ecp.maximize(draw, [(0, 1)] * 2, budget=150, seed=seed, noisy=True).x)


@case("A fit whose truth lies beside a blow-up: the sum of squares", 1e-6)
def blow_up(seed: int) -> float:
    times = np.linspace(0, 2, 25)

    def curve(x: Any) -> Any:
        a, b, c = x
        divisor = a - b * c * np.expm1(a * times)
        return np.where(divisor > 0, a * c * np.exp(a * times) / divisor, np.nan)

    fit = ecp.SumOfSquares("y", target=curve((0.8, 0.5, 0.38)))
    box = [(0.1, 2), (0, 2), (0.05, 1)]
    return least(ecp.minimize(lambda x: {"y": curve(x)}, box, budget=60, seed=seed, objective=fit))


def after_rows(seed: int, rows: int) -> float:
    rng = np.random.default_rng(seed)

    def measure(x: Any) -> float:
        return float(np.square(x - 0.3).sum() + rng.normal(0, 0.05))

    box = [(0, 1)] * 6
    optimizer = ecp.Optimizer(
        box, budget=40, direction="minimize", strategies="auto", seed=seed, noisy=True
    )
    for x in rng.random((rows, 6)):
        optimizer.add(x, measure(x))
    while not optimizer.done:
        trial = optimizer.ask()
        optimizer.tell(trial, measure(trial.x))
    return float(np.square(optimizer.result().x - 0.3).sum())


@case("A noisy bowl, after 100 added rows: the gap", 0.01)
def some_rows(seed: int) -> float:
    return after_rows(seed, 100)


@case("The same after 1,000", 0.01)
def many_rows(seed: int) -> float:
    return after_rows(seed, 1000)


@case("A front on a sphere that is an equality: the share of its hypervolume missed", 0.1)
def front_on_a_sphere(seed: int) -> float:
    import moocore

    result = ecp.minimize(
        lambda x: {"a": x[0], "b": x[1], "squares": x @ x},
        [(-2, 2)] * 3,
        budget=60,
        seed=seed,
        objective=["a", "b"],
        constraints={"squares": ON_THE_SPHERE},
    )
    front = [trial.value for trial in result.front]
    return 1 - moocore.hypervolume(front, ref=0) / (math.pi / 4) if front else 1.0


@case("Two equalities that say the same: the gap", 1e-3)
def twin_equalities(seed: int) -> float:
    result = ecp.minimize(
        lambda x: {"f": x @ (1, 2, 2), "squares": x @ x, "norm": math.hypot(*x)},
        [(-2, 2)] * 3,
        budget=60,
        seed=seed,
        objective="f",
        constraints={"squares": ON_THE_SPHERE, "norm": ON_THE_SPHERE},
    )
    return least(result) + 3


@case("A front of 12 whole values, beside a real that has no effect: those missed", 0)
def idle_real(seed: int) -> float:
    result = ecp.minimize(
        lambda x: {"n": x["n"], "loss": 1 / x["n"] + (x["m"] - 3) ** 2},
        {"n": ecp.Integer(1, 12), "m": ecp.Integer(0, 9), "idle": (0, 1)},
        budget=50,
        seed=seed,
        objective=["n", "loss"],
    )
    return 12 - len({trial.x["n"] for trial in result.front if trial.x["m"] == 3})


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("cases", nargs="*", help=f"of {', '.join(CASES)} (default: all)")
    parser.add_argument("--seeds", type=int, default=24)
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - CASES.keys():
        parser.error(f"there is no case {unknown.pop()!r}")
    print("| case | median | mean | worst | bar | runs within it |\n" + "| --- " * 6 + "|")
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        for name in arguments.cases or CASES:
            chosen = CASES[name]
            found = np.array(list(pool.map(chosen.measure, range(arguments.seeds))))
            figures = np.median(found), found.mean(), found.max(), chosen.bar
            cells = " | ".join(f"{figure:.2g}" for figure in figures)
            print(f"| {chosen.what} | {cells} | {np.mean(found <= chosen.bar):.0%} |")


if __name__ == "__main__":
    main()
