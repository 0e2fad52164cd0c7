"""Under fixed values, "auto" finds the best point for them, whatever the goal."""

import numpy as np
import pytest

import ecp


def miss(x):
    """The way from the best setting for the condition x[2]."""
    return x[:2] - [0.2 + 0.6 * x[2], 0.8 - 0.5 * x[2] ** 2]


def run(fun, conditions, batch=1, **goal):
    budget = batch * len(conditions)
    opt = ecp.Optimizer(
        [(0, 1)] * 3, budget=budget, direction="minimize", strategies="auto", seed=0, **goal
    )
    for condition in conditions:
        for trial in opt.ask(batch, fixed={"x2": condition}):
            opt.tell(trial, fun(trial.x))
    return opt


def drawn(count):
    return np.random.default_rng(0).random(count)


def late_miss(opt):
    return np.median([np.linalg.norm(miss(t.x)) for t in opt.trials[-8:]])


def test_late_trials_are_the_best_for_their_conditions():
    opt = run(lambda x: miss(x) @ miss(x) + 3 * x[2], drawn(40))
    assert late_miss(opt) < 0.03
    assert {t.source for t in opt.trials} == {"ContextualSearch"}


def test_a_fit_and_plates():
    opt = run(lambda x: {"r": miss(x)}, drawn(8), batch=4, objective=ecp.SumOfSquares("r"))
    assert late_miss(opt) < 0.03


def test_noise():
    rng = np.random.default_rng(0)
    opt = run(lambda x: miss(x) @ miss(x) + 0.003 * rng.normal(), drawn(50), noisy=True)
    assert late_miss(opt) < 0.12


def test_a_limit_that_moves_with_the_condition():
    def outputs(x):
        return {"cost": x[0] + x[1], "area": x[0] * x[1] / (0.1 + 0.3 * x[2])}

    opt = run(outputs, drawn(45), objective="cost", constraints={"area": ecp.AtLeast(1)})
    excess = [t.value / (2 * np.sqrt(0.1 + 0.3 * t.x[2])) - 1 for t in opt.trials[-10:]]
    assert np.median(np.abs(excess)) < 0.03
    assert sum(not t.violations for t in opt.trials[-20:]) >= 6


def test_a_frozen_value_gets_its_digits_although_another_is_better():
    opt = run(lambda x: miss(x) @ miss(x) + x[2], [*drawn(10), *[0.9] * 30])
    assert min(t.value for t in opt.trials[10:]) == pytest.approx(0.9, abs=1e-5)


def test_no_trial_goes_to_digits_below_the_tolerance():
    opt = run(lambda x: miss(x) @ miss(x), [0.9] * 40, tolerance=1e-3)
    assert opt.best.value < 2e-3
    assert late_miss(opt) > 0.05


def test_a_trade_off():
    def outputs(x):
        return {"a": miss(x) @ miss(x), "b": (miss(x) - 0.1) @ (miss(x) - 0.1)}

    assert late_miss(run(outputs, [0.4] * 35, objective=["a", "b"])) < 0.2


def test_steps_stay_in_a_narrow_valley():
    powell = ecp.problems.powell(4)
    opt = ecp.Optimizer(powell.bounds, budget=70, direction="minimize", strategies="auto", seed=0)
    for condition in 9 * drawn(70) - 4:
        opt.tell(trial := opt.ask(fixed={"x3": condition}), powell(trial.x))
    assert np.median([trial.value for trial in opt.trials[-15:]]) < 500  # of a range of 100,000
