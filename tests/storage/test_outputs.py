"""Outputs are stored exactly, and any goal can score them."""

import math
import pickle
import struct
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecp
from ecp.goal import Goal
from ecp.optimizer.saved import read_study_as
from tests.support import SQUARE, bowl, finish, make

LIMIT = {"stress": ecp.AtMost(1.0)}


def simulate(x):
    return {"mass": bowl(x), "stress": x + 0.5, "gain": x[0], "log": "ok"}


def twice(outputs):
    return 2 * outputs["mass"]


def scores(result):
    return [(t.status, t.value, t.violations, t.reason) for t in result.trials]


def told_again(trials, **goal):
    """What a study in memory makes of the same outputs."""
    opt = make(**goal)
    for trial in trials:
        opt.add(trial.x, trial.outputs)
    return opt.result()


def exactly(value):
    if isinstance(value, float):
        return "nan" if math.isnan(value) else struct.pack("d", value)
    return value.tobytes() if isinstance(value, np.ndarray) else repr(value)


@settings(max_examples=25)
@given(
    st.dictionaries(
        st.text(max_size=3),
        st.floats()
        | st.lists(st.floats())
        | st.text(st.characters(exclude_categories=[]), max_size=3)
        | st.sampled_from([{"float64": "AA"}, {"json": 1}, [[1, 2], [3]], ["a", None], None]),
    )
)
def test_outputs_come_back_exactly(outputs):
    with tempfile.TemporaryDirectory() as folder:
        with make(objective="mass", storage=(path := Path(folder, "study.db"))) as opt:
            told = opt.tell(opt.ask(), outputs | {"mass": -0.0}).outputs
        read = ecp.read_study(path).result.best
    assert exactly(read.value) == exactly(-0.0)
    assert [(k, exactly(v)) for k, v in read.outputs.items()] == [
        (k, exactly(v)) for k, v in told.items()
    ]


@pytest.mark.parametrize("value", [-0.0, 0.0, 3.0, 5e-324, 2.0**63])
def test_a_plain_value_comes_back_exactly(path, value):
    make(storage=path).add([0, 0], value)
    assert exactly(ecp.read_study(path).result.fun) == exactly(value)


def test_a_long_curve_takes_little_more_room_than_its_bytes(path):
    curve = np.random.default_rng(0).random(100_000)
    with make(objective=ecp.Worst("curve"), storage=path) as opt:
        opt.add([0, 0], {"curve": curve})
    assert path.stat().st_size < 1.5 * curve.nbytes


@pytest.mark.parametrize(
    "goal",
    [
        {"objective": "mass", "constraints": LIMIT},
        {"objective": "mass", "constraints": {"stress": ecp.Between([8, 9], 10)}},
        {"objective": ecp.SumOfSquares("stress", [0, 1], 2), "direction": "maximize"},
        {"objective": ecp.Worst("stress"), "constraints": {"gain": ecp.Equal(0, within=0.5)}},
        {"objective": ["mass", ecp.Maximize("gain")], "constraints": {"gain": ecp.AtLeast(-0.5)}},
        {"objective": [twice, ecp.Maximize("gain")], "constraints": LIMIT},
        {"objective": lambda outputs: math.log(outputs["gain"])},
        {"objective": "mass", "noisy": True},
    ],
)
def test_a_study_is_read_and_resumed_as_it_was(path, goal):
    with make(budget=12, storage=path, **goal) as opt, opt.transaction():
        for _ in range(6):
            opt.tell(trial := opt.ask(), simulate(trial.x))
    with make(budget=12, storage=path, **goal) as opt, opt.transaction():
        finish(opt, simulate)
    unbroken, read = finish(make(budget=12, **goal), simulate).result(), ecp.read_study(path).result
    assert read == unbroken == pickle.loads(pickle.dumps(read))
    assert scores(read) == scores(unbroken)
    assert (read.goal.labels, read.goal.signs) == (unbroken.goal.labels, unbroken.goal.signs)
    assert read.goal == unbroken.goal or unbroken.goal.has_function


@pytest.mark.filterwarnings("ignore:Trial 0 has failed")
@pytest.mark.parametrize(
    "goal",
    [
        {"objective": "mass", "constraints": {"stress": ecp.AtMost(0.2)}},
        {"objective": "mass", "direction": "maximize"},
        {"objective": ["gain", "mass"]},
        {"objective": twice, "constraints": LIMIT},
        {"objective": "mas"},
    ],
)
def test_another_goal_scores_the_trials_anew_and_so_does_the_first(path, goal):
    first = {"objective": "mass", "constraints": LIMIT}
    before = finish(make(budget=8, storage=path, **first), simulate).result()
    expected = told_again(before.trials, **goal)
    with make(budget=10, storage=path, **goal) as opt:
        for result in (opt.result(), ecp.read_study(path).result):
            assert scores(result) == scores(expected)
            assert [t.id for t in result.front] == [t.id for t in expected.front]
        assert opt.remaining == 2
    assert make(budget=10, storage=path, **first).trials == list(before.trials)


def test_mending_a_misspelt_name_costs_no_simulation(path):
    with pytest.warns(UserWarning, match="Did you mean 'mass'"):
        assert finish(make(budget=4, objective="mas", storage=path), simulate).best is None
    result = make(budget=4, objective="mass", storage=path).result()
    assert (result.diagnostics.failed, result.nfev, result.success) == (0, 4, True)


def test_a_trial_that_was_declared_failed_stays_failed(path):
    opt = make(objective="mass", storage=path)
    opt.fail(opt.ask(), "crashed")
    opt.tell(opt.ask(), None)
    assert make(objective="gain", storage=path).trials == opt.trials


@pytest.mark.parametrize(
    ("large", "small"),
    [
        (ecp.SumOfSquares("mass", sigma=1e-3), "mass"),
        (lambda outputs: 1e6 * outputs["mass"], lambda outputs: outputs["mass"]),
    ],
)
def test_the_slope_of_another_goal_is_not_restored(path, large, small):
    trials = finish(make(budget=8, objective=large, storage=path), simulate).trials
    reopened = make(budget=8, objective=small, storage=path).result()
    expected = told_again(trials, objective=small, budget=8)
    assert reopened.diagnostics.epsilon == expected.diagnostics.epsilon


@pytest.mark.parametrize("second", ["gain", lambda outputs: outputs["gain"]])
@pytest.mark.parametrize("first", ["mass", lambda outputs: outputs["mass"]])
def test_two_live_optimizers_each_keep_their_goal(path, first, second):
    a, b = make(objective=first, storage=path), make(objective=second, storage=path)
    for opt in (a, b, a, a, b, a):
        opt.tell(trial := opt.ask(), simulate(trial.x))
        # Only the optimizer that has a function can apply it, so its goal gives way.
        latest = (opt if callable(first) else a) if callable(second) else b
        assert scores(ecp.read_study(path).result) == scores(latest.result())
    assert [t.value for t in a.trials] == [t.outputs["mass"] for t in b.trials]
    assert [t.value for t in b.trials] == [t.outputs["gain"] for t in a.trials]


def test_looking_with_another_goal_writes_nothing(path):
    trials = finish(make(budget=5, objective="mass", storage=path), simulate).trials
    before = path.read_bytes()
    seen = read_study_as(path, SQUARE, Goal.of("maximize", "gain"))
    assert seen.result.fun == max(trial.x[0] for trial in trials)
    with pytest.raises(ValueError, match="another study"):
        read_study_as(path, [(0, 1)], Goal.of("maximize", "gain"))
    assert path.read_bytes() == before


@pytest.mark.parametrize("order", [1, -1])
def test_plain_numbers_and_outputs_are_never_ranked_together(path, order):
    (first, old), (second, new) = [({}, bowl), ({"objective": "mass"}, simulate)][::order]
    before = finish(make(budget=4, storage=path, **first), old).trials
    with pytest.raises(ValueError, match=r"(?s)objective: .*'mass'.*would not count.*revise=True"):
        make(storage=path, **second)

    opt = finish(make(budget=6, storage=path, revise=True, **second), new)
    assert opt.best.id >= 4
    assert [(t.outside, t.former_value) for t in opt.trials[:4]] == [
        (True, t.value) for t in before
    ]
    assert ecp.read_study(path).result == opt.result()
    assert make(budget=6, storage=path, revise=True, **first).trials[:4] == before


def test_an_objective_can_be_added_until_there_is_a_result(path):
    make(storage=path).ask()
    opt = make(objective="mass", storage=path)
    assert opt.tell(opt.ask(), {"mass": 1}) == ecp.read_study(path).result.best


def test_a_stored_study_without_history_is_scored_anew_too(path):
    finish(make(budget=6, objective="mass", storage=path), simulate).close()
    opt = make(budget=6, objective=twice, storage=path, keep_history=False)
    assert opt.trials == [opt.best] == [ecp.read_study(path).result.best]


class Listener:
    def propose(self, context):
        context.state["noise_seen"] = True


def test_noise_that_a_strategy_has_seen_is_reported(path):
    opt = make(strategies=[Listener()], budget=3, storage=path)
    assert not opt.result().diagnostics.noise_seen
    for result in (finish(opt, bowl).result(), ecp.read_study(path).result):
        assert "noisy=True" in result.message
