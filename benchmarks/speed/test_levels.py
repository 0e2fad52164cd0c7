"""The CPU time of a step of "auto" with a `Fidelity`, beside that of as many steps without one."""

import time

import numpy as np
import pytest

import ecp

D = 6
COARSE_FOR_EACH = 10  # trials, for each full one


def valley(x):
    """A ripply form of Rosenbrock's function, whose coarse level is a little off."""
    u = np.array([x[f"x{k}"] for k in range(D)]) + 0.05 * (x.get("level") == "coarse")
    return float(np.sum(10 * (u[1:] - u[:-1] ** 2) ** 2 + (1 - u[:-1]) ** 2 + np.sin(4 * u[1:])))


def step_time(trials, levels):
    """Every trial is the search's own choice, but that the levels are held to their ratio."""
    space = {f"x{k}": (-2, 2.5) for k in range(D)}
    space |= {"level": ecp.Fidelity(["coarse", "full"], cost=[1, 10])} if levels else {}
    budget = 2 * trials // (COARSE_FOR_EACH + 1) + 2 if levels else trials
    opt = ecp.Optimizer(space, budget=budget, direction="minimize", strategies="auto", seed=0)
    start = time.process_time()
    for number in range(trials):
        level = "coarse" if number % (COARSE_FOR_EACH + 1) else "full"
        trial = opt.ask(fixed={"level": level} if levels else None)
        opt.tell(trial, valley(trial.x))
    return (time.process_time() - start) / trials


@pytest.mark.parametrize("trials", [220, 1100])
def test_a_step_with_levels(benchmark, report, trials):
    plain = step_time(trials, levels=False)
    with_levels = benchmark.pedantic(step_time, (trials, True), rounds=1)
    row = {"trials": f"{trials:,}", "ms a step": f"{1e3 * with_levels:.1f}"}
    report(row | {"times that without levels": f"{with_levels / plain:.2f}"})
