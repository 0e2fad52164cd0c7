"""`ask(fixed=...)`: every search takes the values exactly, and a refusal changes nothing."""

import copy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecp

MIXED = {
    "humidity": (0.1, 0.9),
    "rate": ecp.Real(1e-3, 10, log=True),
    "count": ecp.Integer(1, 9),
    "kernel": ecp.Choice(["linear", "rbf", "poly"]),
    "gamma": ecp.Real(0.1, 3, when={"kernel": ["rbf", "poly"]}),
    "degree": ecp.Ordinal([2, 3, 5], when={"kernel": "poly"}),
}
BLEND = {"a": (0, 1), "b": (0, 1), "c": (0, 1), "n": ecp.Integer(0, 5)}
LIMITS = [
    ecp.Linear({"a": 1, "b": 1, "c": 1}, ecp.Equal(1)),
    ecp.Linear({"a": 1, "n": 0.1}, ecp.AtMost(0.8)),
]


def optimizer(space, budget=20, **options):
    options = {"strategies": "auto", "seed": 0} | options
    return ecp.Optimizer(space, budget=budget, direction="minimize", **options)


def total(x):
    return sum(value for value in x.values() if not isinstance(value, str))


@pytest.mark.parametrize("preset", ecp.PRESETS)
def test_every_preset_takes_the_values_to_the_last_bit(preset):
    opt, rng = optimizer(MIXED, strategies=preset), np.random.default_rng(0)
    choices = [{"kernel": "linear"}, {"degree": 3}, {"count": 9, "gamma": 0.7}, {}]
    while not opt.done:
        fixed = {"humidity": rng.uniform(0.1, 0.9), "rate": rng.uniform(0.1, 1)}
        fixed |= choices[opt.remaining % len(choices)]
        trial = opt.ask(fixed=fixed)
        assert trial.x | fixed == trial.x == opt.space.check(trial.x)
        opt.tell(trial, total(trial.x))


@pytest.mark.parametrize("preset", ["ecpv2", "auto"])
def test_a_box_has_names_and_a_batch_shares_the_value(preset):
    opt = optimizer([(0, 3), (2, 2), (-1, 1)], strategies=preset)
    while not opt.done:
        plate = opt.ask(5, fixed={"x2": 0.1, "x1": 2})
        assert [t.x[2] for t in plate] == [0.1] * 5
        for trial in plate:
            opt.tell(trial, (trial.x[0] - 1) ** 2)
    assert len({t.x[0] for t in opt.trials}) == 20


@settings(max_examples=8, deadline=None)
@given(
    preset=st.sampled_from(["ecpv2", "auto"]),
    fixed=st.fixed_dictionaries({}, optional={"a": st.floats(0, 0.25), "n": st.integers(0, 5)}),
)
def test_linear_limits_hold_together_with_the_values(preset, fixed):
    opt = optimizer(BLEND, budget=9, strategies=preset, feasible=LIMITS)
    while not opt.done:
        x = (trial := opt.ask(fixed=fixed)).x
        assert x | fixed == x
        assert x["a"] + x["b"] + x["c"] == pytest.approx(1, abs=1e-12)
        assert x["a"] + 0.1 * x["n"] <= 0.8
        opt.tell(trial, (x["b"] - 0.3) ** 2 + x["n"])


@pytest.mark.parametrize(
    ("space", "feasible", "fixed", "error", "message"),
    [
        (MIXED, None, {"humidty": 0.5}, ValueError, "Did you mean 'humidity'"),
        (MIXED, None, {"humidity": 0.95}, ValueError, "'humidity'.*0.95"),
        (MIXED, None, {"humidity": float("nan")}, ValueError, "'humidity'.*nan"),
        (MIXED, None, {"humidity": "damp"}, TypeError, "'humidity'"),
        (MIXED, None, {"count": 2.5}, ValueError, "not a whole number"),
        (MIXED, None, {"kernel": "rbf", "degree": 2}, ValueError, "'degree' does not exist"),
        (MIXED, None, [0.5], TypeError, "names and values"),
        ([(0, 1)], None, {0: 0.5}, ValueError, "x0"),
        (BLEND, LIMITS, {"a": 0.9}, ecp.NoFeasiblePoint, "With a = 0.9: No point meets"),
        (BLEND, LIMITS, {"a": 0.5, "b": 0.6}, ecp.NoFeasiblePoint, "Fix other values"),
        (BLEND, lambda x: x["a"] < 0.5, {"a": 0.7}, ecp.NoFeasiblePoint, "with a = 0.7"),
    ],
)
def test_a_refusal_changes_nothing(space, feasible, fixed, error, message):
    opt = optimizer(space, feasible=feasible, strategies="ecpv2")
    opt.tell(opt.ask(), 1.0)
    untouched = copy.deepcopy(opt)
    with pytest.raises(error, match=message):
        opt.ask(2, fixed=fixed)
    assert opt.ask(3) == untouched.ask(3)


@pytest.mark.parametrize("preset", ["ecpv2", "auto"])
def test_a_slice_runs_out_before_the_space(preset):
    opt = optimizer({"n": ecp.Integer(1, 4), "t": (0, 1)}, strategies=preset)
    assert sorted(t.x["n"] for t in opt.ask(9, fixed={"t": 0.3})) == [1, 2, 3, 4]
    with pytest.raises(ecp.BudgetExhausted, match=r"Every point with t = 0\.3"):
        opt.ask(fixed={"t": 0.3})
    assert opt.ask(fixed={"t": 0.4, "n": 2}).x == {"n": 2, "t": 0.4}
    assert not opt.done


def test_options_that_are_equal_to_python_are_told_apart():
    opt = optimizer({"flag": ecp.Choice([1, True]), "t": (0, 1)})
    opt.enqueue({"flag": 1, "t": 0.25})
    assert opt.ask(fixed={"flag": True}).x["flag"] is True
    assert len(opt.enqueued) == 1


@pytest.mark.parametrize("stored", [False, True])
def test_waiting_points_that_disagree_go_on_waiting(stored, tmp_path):
    def reopened(opt=None):
        if stored or opt is None:
            return optimizer([(0, 1)] * 2, budget=5, storage=tmp_path / "s.db" if stored else None)
        return opt

    opt = reopened()
    opt.requeue(lost := opt.ask(fixed={"x0": 0.1}, detach=True))
    for x in ([0.2, 0.5], [0.3, 0.5], [0.2, 0.6]):
        opt.enqueue(x)
    assert opt.ask(fixed={"x0": 0.3}, detach=True).source == "enqueued"
    assert opt.ask(fixed={"x0": 0.4}, detach=True).source != "enqueued"
    opt = reopened(opt)
    assert [x.tolist() for x in opt.enqueued] == [[0.2, 0.5], [0.2, 0.6]]
    assert [t.x[1] for t in opt.ask(9, fixed={"x0": 0.2})] == [0.5, 0.6]
    with pytest.raises(ecp.BudgetExhausted, match="held by waiting trials"):
        opt.ask(fixed={"x0": 0.2})
    assert opt.ask().id == lost.id


@pytest.mark.parametrize("preset", ["ecpv2", "auto"])
def test_a_reopened_study_goes_on_as_an_unbroken_one(preset, tmp_path):
    def step(opt, day):
        trial = opt.ask(fixed={"x0": day / 11})
        opt.tell(trial, (trial.x[1] - trial.x[0]) ** 2)
        return trial.x.tolist()

    unbroken = optimizer([(0, 1)] * 2, strategies=preset)
    for day in range(9):
        with optimizer([(0, 1)] * 2, strategies=preset, storage=tmp_path / "s.db") as opt:
            assert step(opt, day) == step(unbroken, day)


def test_a_strategy_of_ones_own_sees_the_values_and_is_held_to_them():
    class Corner:
        def propose(self, context):
            assert context.domain.fixed == {1: 0.25}
            return np.ones(2)

    assert optimizer([(0, 4)] * 2, strategies=[Corner()]).ask(fixed={"x1": 1}).x.tolist() == [4, 1]


def test_a_fixed_parameter_stays_present_though_a_limit_moves_its_parent(preset):
    space = {
        "a": (0, 1),
        "b": ecp.Real(0, 1, step=0.25),
        "d": ecp.Integer(-2, 10, step=3, when={"b": [0.0, 1.0]}),
    }
    limit = ecp.Linear({"a": 1, "b": 1, "d": 1}, ecp.AtMost(2.5))
    opt = ecp.Optimizer(
        space, budget=30, direction="minimize", strategies=preset, feasible=limit, seed=0
    )
    for trial in opt.ask(30, fixed={"d": 1}):
        assert trial.x["d"] == 1
        assert sum(trial.x.values()) <= 2.5
