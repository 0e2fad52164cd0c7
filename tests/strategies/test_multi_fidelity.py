"""With a `Fidelity`, "auto" uses a coarse level that helps, and leaves one that does not."""

import itertools
import zlib

import numpy as np
import pytest

import ecp
from tests.support import finish

BEST = np.array([0.3, 0.7, 0.4])
LEVELS = ecp.Fidelity(["coarse", "full"], cost=[1, 10])


def miss(x):
    """The coarse level's optimum is a little off."""
    return np.array([x["a"], x["b"], x["c"]]) - BEST + 0.05 * (x["level"] != "full")


def bowl(x):
    return float(miss(x) @ miss(x))


def run(fun, budget=20, levels=LEVELS, batch=1, space=None, target=None, **goal):
    space = dict.fromkeys("abc", (0, 1)) | (space or {}) | {"level": levels}
    opt = ecp.Optimizer(
        space, budget=budget, direction="minimize", strategies="auto", seed=0, **goal
    )
    return finish(opt, fun, batch, target=target).result()


def count(result, level="full"):
    return sum(trial.x["level"] == level for trial in result.trials)


UNCORRECTED = 3 * 0.05**2  # the full value at the coarse optimum


@pytest.mark.parametrize("batch", [1, 4])
def test_it_closes_in_on_the_true_optimum(batch):
    result = run(bowl, batch=batch)
    assert result.fun < UNCORRECTED / 3
    assert count(result, "coarse") > 2 * count(result)


def test_the_search_leaves_the_cheapest_level_however_cheap_it_is():
    result = run(bowl, budget=4, levels=ecp.Fidelity(["coarse", "full"], cost=[1, 1e6]))
    assert count(result) == 3
    assert result.nfev < 300


def test_a_flattering_coarse_value_is_not_the_one_to_beat():
    result = run(lambda x: bowl(x) - 100 * (x["level"] != "full"))
    assert 0 <= result.fun < UNCORRECTED / 3
    assert count(result) >= 5


@pytest.mark.parametrize(
    "coarse",
    [
        lambda x: 1.0,
        lambda x: -bowl(x),
        lambda x: np.nan,
        lambda x: zlib.crc32(repr(x).encode()) / 2**32,
    ],
    ids=["level", "upside down", "failing", "random"],
)
def test_a_level_that_tells_nothing_does_not_go_on_taking_the_budget(coarse):
    result = run(lambda x: bowl(x) if x["level"] == "full" else coarse(x), budget=50)
    assert count(result) >= 38
    assert result.fun < 1e-3


def test_a_useless_level_gives_way_to_the_next():
    levels = ecp.Fidelity(["useless", "coarse", "full"], cost=[1, 2, 20])
    result = run(lambda x: -bowl(x) if x["level"] == "useless" else bowl(x), levels=levels)
    assert count(result, "useless") < count(result, "coarse") / 2
    assert result.fun < UNCORRECTED


def test_a_level_that_saves_little_is_not_used():
    assert count(run(bowl, budget=8, levels=ecp.Fidelity(["coarse", "full"], cost=[9, 10]))) == 8


def test_a_limit_that_the_coarse_level_understates():
    def outputs(x):
        cost = x["a"] + x["b"] + x["c"]
        return {"cost": cost, "distance": bowl(x) * (0.8 if x["level"] == "coarse" else 1)}

    least, limits = BEST.sum() - 0.2 * 3**0.5, {"distance": ecp.AtMost(0.04)}
    result = run(outputs, objective="cost", constraints=limits, target=least + 0.05)
    assert result.fun == pytest.approx(least, abs=0.05)


def test_a_fit_is_corrected_entry_by_entry():
    result = run(
        lambda x: {"r": np.sinh(2 * miss(x))}, objective=ecp.SumOfSquares("r"), target=1e-3
    )
    assert result.fun < 1e-3


def test_a_coarse_curve_may_be_shorter():
    def outputs(x):
        return {"r": np.tile(miss(x), 1 if x["level"] == "coarse" else 4)}

    result = run(outputs, objective=ecp.SumOfSquares("r"))
    assert not result.diagnostics.failed
    assert count(result, "coarse") > 10
    assert result.fun < 1e-3


def test_a_trade_off():
    def outputs(x):
        return {"f": bowl(x), "g": bowl(x | {"a": x["a"] - 0.4})}

    front = run(outputs, budget=25, objective=["f", "g"]).front
    assert len(front) >= 5
    assert np.median([np.sqrt(trial.value).sum() for trial in front]) < 0.48  # 0.4 at best


def test_noise():
    rng = np.random.default_rng(0)
    result = run(lambda x: bowl(x) + 0.005 * rng.normal(), budget=40, noisy=True)
    assert bowl(result.x) < 0.02
    assert count(result) >= 25


def test_whole_numbers():
    space, good = {"a": ecp.Integer(0, 20)}, UNCORRECTED / 1.5
    assert run(lambda x: bowl(x | {"a": x["a"] / 20}), space=space, target=good).fun < good


def test_ground_that_fails_only_at_the_full_level_is_left():
    def fun(x):
        return np.nan if x["level"] == "full" and x["a"] < 0.35 else bowl(x)

    assert run(fun, budget=40, target=0.05).fun < 0.05


def test_a_level_that_stops_working_does_not_go_on_taking_the_budget():
    calls = itertools.count()
    result = run(lambda x: np.nan if x["level"] != "full" and next(calls) > 5 else bowl(x), 20)
    assert count(result) >= 5


def test_trials_that_never_come_back_do_not_hold_the_search_at_the_coarse_level():
    space = dict.fromkeys("abc", (0, 1)) | {"level": LEVELS}
    opt = ecp.Optimizer(space, budget=16, direction="minimize", strategies="auto", seed=0)
    opt.ask(2)
    while not opt.done:
        opt.tell(trial := opt.ask(), bowl(trial.x))
    assert count(opt.result()) >= 6


def test_a_coarse_level_that_feasible_rules_out_is_not_waited_for():
    result = run(bowl, budget=12, feasible=lambda x: x["level"] == "full")
    assert count(result) == result.nfev == 12


def test_the_first_full_trial_takes_the_best_of_a_screening_by_hand():
    space = dict.fromkeys("abc", (0, 1)) | {"level": LEVELS}
    opt = ecp.Optimizer(space, budget=16, direction="minimize", strategies="auto", seed=0)
    for _ in range(15):
        opt.tell(trial := opt.ask(fixed={"level": "coarse"}), bowl(trial.x))
    best = min(opt.trials, key=lambda trial: trial.value).x | {"level": "full"}
    assert opt.ask(fixed={"level": "full"}).x == pytest.approx(best)
