"""A `Fidelity`: what its trials cost, and that only a full one is ever a result."""

import copy
import pickle
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecp

CELLS = ecp.Fidelity([20, 80, 320], cost=[0.1, 0.25, 1])
SPACE = {"a": (0, 1), "b": (0, 1), "cells": CELLS}
SHARES = {20: Fraction(1, 10), 80: Fraction(1, 4), 320: 1}


def flattering(x):
    """The coarser, the better it looks."""
    return (x["a"] - 0.3) ** 2 + (x["b"] - 0.6) ** 2 - 20 / x["cells"]


def optimizer(space=SPACE, budget=6, **options):
    options = {"strategies": "auto", "seed": 0} | options
    return ecp.Optimizer(space, budget=budget, direction="minimize", **options)


def cost(trials):
    counted = [t for t in trials if t.source != "added" and t.status != "cancelled"]
    return sum(SHARES[trial.x["cells"]] for trial in counted)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs a list with each level's cost"),
        ({"cost": 3}, "needs a list with each level's cost"),
        ({"cost": [1]}, "2 levels and 1 costs"),
        ({"cost": [0, 1]}, "above 0"),
        ({"cost": [-2, -1]}, "above 0"),
        ({"cost": [1, float("nan")]}, "above 0"),
        ({"cost": [1, float("inf")]}, "finite"),
        ({"cost": [2, 1]}, "must rise"),
        ({"cost": [1, 1]}, "must rise"),
        ({"cost": [1e-12, 1]}, "at most 1,000,000,000 times"),
        ({"cost": [1, 2], "when": {"a": 1}}, "takes no `when`"),
    ],
)
def test_bad_costs_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        ecp.Fidelity(["rough", "fine"], **options)


@pytest.mark.parametrize(
    ("space", "feasible", "message"),
    [
        (SPACE | {"steps": CELLS}, None, "at most one Fidelity"),
        (SPACE | {"c": ecp.Real(0, 1, when={"cells": 20})}, None, "the same at every level"),
        (SPACE, ecp.Linear({"cells": 1}, ecp.AtMost(99)), "not a quantity"),
    ],
)
def test_a_level_is_no_part_of_the_design(space, feasible, message):
    with pytest.raises(ValueError, match=message):
        optimizer(space, feasible=feasible)


@pytest.mark.parametrize("preset", [name for name in ecp.PRESETS if name != "auto"])
def test_the_papers_presets_take_the_last_level_and_keep_their_points(preset):
    def points(space):
        result = ecp.minimize(lambda x: x["a"], space, budget=8, strategies=preset, seed=0)
        return [trial.x for trial in result.trials]

    plain = points({"a": (0, 1), "b": (0, 1)})
    assert points(SPACE) == [x | {"cells": 320} for x in plain]


def test_costs_add_up_exactly():
    opt = optimizer(budget=3, strategies="ecpv2")
    for trial in opt.ask(10, fixed={"cells": 20}):
        opt.tell(trial, flattering(trial.x))
    assert (opt.remaining, opt.result().nfev, opt.best) == (2, 10, None)
    assert [trial.x["cells"] for trial in opt.ask(5)] == [320, 320]
    assert opt.done


def test_coarse_trials_leave_room_for_a_full_one():
    opt = optimizer(budget=2)
    assert len(opt.ask(99, fixed={"cells": 80})) == 4
    with pytest.raises(ecp.BudgetExhausted, match="kept for a full trial"):
        opt.ask(fixed={"cells": 20})
    opt.enqueue({"a": 0.5, "b": 0.25, "cells": 20})
    assert opt.ask().x["cells"] == 320


def test_a_start_is_full_unless_said_but_an_old_result_must_say():
    result = ecp.minimize(flattering, SPACE, budget=2, x0={"a": 0.1, "b": 0.2})
    assert result.trials[0].x == {"a": 0.1, "b": 0.2, "cells": 320}
    with pytest.raises(ValueError, match="'cells': the point has no value"):
        optimizer().add({"a": 0.1, "b": 0.2}, 1.0)


def test_a_trial_that_was_run_at_another_level_costs_and_counts_as_that():
    opt = optimizer(budget=2, strategies="ecpv2")
    opt.tell(opt.ask(), -5.0, x={"cells": 80})
    assert (opt.remaining, opt.best) == (1, None)
    opt.tell(opt.ask(fixed={"cells": 80}), 1.0, x={"cells": 320})
    assert (opt.done, opt.best.value) == (True, 1.0)


def test_only_a_full_trial_meets_the_target_or_uses_patience():
    result = ecp.minimize(flattering, SPACE, budget=9, target=-0.5, seed=0)
    assert (result.reason, result.x["cells"]) == ("budget", 320)
    result = ecp.minimize(lambda x: 1.0, SPACE, budget=30, patience=3, seed=0)
    assert result.reason == "converged"
    assert sum(trial.x["cells"] == 320 for trial in result.trials) == 4


def test_only_full_trials_are_on_the_front_or_the_closest():
    def outputs(x):
        return {"f": flattering(x), "g": x["a"] - 20 / x["cells"], "broken": x["cells"]}

    front = ecp.minimize(outputs, SPACE, budget=8, objective=["f", "g"], seed=0).front
    assert {trial.x["cells"] for trial in front} == {320}
    limit = {"broken": ecp.AtMost(100)}
    result = ecp.minimize(outputs, SPACE, budget=4, objective="f", constraints=limit, seed=0)
    assert (result.best, result.closest.x["cells"]) == (None, 320)


def test_a_finite_space_ends_when_its_full_level_is_known():
    space = {"a": ecp.Ordinal([0, 0.3, 1]), "b": ecp.Choice([0.6, 1]), "cells": CELLS}
    result = ecp.minimize(flattering, space, budget=30, seed=0)
    assert result.reason == "exhausted"
    assert result.x == {"a": 0.3, "b": 0.6, "cells": 320}
    assert len({tuple(trial.x.values()) for trial in result.trials}) == result.nfev


@settings(max_examples=20, deadline=None)
@given(
    budget=st.integers(1, 4),
    moves=st.lists(st.sampled_from(["ask", "ask", "tell", "fail", "cancel", 20, 80]), max_size=25),
)
def test_the_budget_is_never_overspent_and_buys_a_full_trial(budget, moves):
    opt = optimizer(budget=budget)
    for move in moves:
        if move in ("tell", "fail", "cancel"):
            for trial in opt.pending[:1]:
                getattr(opt, move)(trial, *[flattering(trial.x)] * (move == "tell"))
        elif not opt.done:
            try:
                opt.ask(fixed=None if move == "ask" else {"cells": move})
            except ecp.BudgetExhausted:
                assert move != "ask"
    while not opt.done:
        opt.tell(trial := opt.ask(), flattering(trial.x))
    assert budget - 1 < cost(opt.trials) <= budget
    assert any(t.x["cells"] == 320 and t.status != "cancelled" for t in opt.trials)
    assert opt.best is None or opt.best.x["cells"] == 320


def test_workers_do_not_overspend():
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(4) as pool:
        result = ecp.minimize(flattering, SPACE, budget=7, executor=pool, seed=0)
    assert 6 < cost(result.trials) <= 7


def test_a_reopened_or_copied_study_goes_on_as_an_unbroken_one(tmp_path):
    def step(opt):
        return [opt.tell(trial, flattering(trial.x)).x for trial in opt.ask(3)]

    unbroken, path = optimizer(), tmp_path / "study.db"
    while not unbroken.done:
        copied = pickle.loads(pickle.dumps(copy.deepcopy(unbroken)))
        with optimizer(storage=path) as reopened:
            assert step(unbroken) == step(reopened) == step(copied)
    saved, result = ecp.read_study(path), unbroken.result()
    assert saved.space["cells"] == CELLS
    assert (saved.result.best, saved.result.nfev) == (result.best, result.nfev)
    assert saved.result.reason == "budget"


@pytest.mark.parametrize("kind", [ecp.Choice, ecp.Ordinal])
def test_an_ordinary_parameter_can_be_revised_into_a_fidelity(kind, tmp_path):
    path = tmp_path / "study.db"
    with optimizer(SPACE | {"cells": kind(CELLS.values)}, budget=4, storage=path) as opt:
        for cells in (20, 20, 80, 320):
            opt.tell(trial := opt.ask(fixed={"cells": cells}), flattering(trial.x))
        assert (opt.done, opt.best.x["cells"]) == (True, 20)
    with pytest.raises(ValueError, match="holds another study"):
        optimizer(budget=4, storage=path)
    with optimizer(budget=4, storage=path, revise=True) as opt:
        assert (opt.remaining, opt.best.x["cells"]) == (2, 320)
        assert not any(trial.outside for trial in opt.trials)


def test_dropping_the_fidelity_leaves_the_coarse_trials_outside(tmp_path):
    path = tmp_path / "study.db"
    best = ecp.minimize(flattering, SPACE, budget=4, storage=path, seed=0).best
    with optimizer({"a": (0, 1), "b": (0, 1)}, storage=path, revise=True) as opt:
        assert opt.best.id == best.id
        assert any(trial.outside for trial in opt.trials)


def test_a_strategy_of_ones_own_can_choose_the_level():
    class Alternate:
        def propose(self, context):
            levels = context.levels
            if len(levels.histories[1].observations) <= len(context.history.observations):
                levels.choose(1)

    opt = optimizer(strategies=[Alternate(), ecp.strategies.InitialDesign()])
    for _ in range(4):
        opt.tell(opt.ask(), 1.0)
    assert [trial.x["cells"] for trial in opt.trials] == [80, 320, 80, 320]
    assert opt.trials[0].x | {"cells": 320} == opt.trials[1].x  # each level has its own opening
