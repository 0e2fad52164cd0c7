"""Steps, ordered values, conditions and linear limits in a study file."""

import pytest

import ecp
from ecp import Choice, Integer, Ordinal, Real

KERNEL = {"kernel": Choice(["linear", "rbf", "poly"])}


@pytest.fixture
def study(tmp_path):
    def reopen(space, **options):
        settings = {"budget": 20, "direction": "minimize", "seed": 0, "storage": tmp_path / "s.db"}
        return ecp.Optimizer(space, **settings | options)

    return reopen


def gamma(*kernels):
    return KERNEL | {"gamma": Real(0, 1, when={"kernel": kernels})}


def test_a_reopened_study_asks_the_same_points(study, tmp_path):
    space = gamma("rbf") | {
        "r": Real(0, 1, step=0.1),
        "n": Integer(0, 9, step=3),
        "o": Ordinal([1, 5]),
    }
    feasible = ecp.Linear({"gamma": 1, "r": 1}, ecp.Equal(1))
    unbroken = study(space, feasible=feasible, storage=None)
    for _ in range(8):
        with study(space, feasible=feasible) as opt:
            told = [each.tell(t := each.ask(), t.x["r"]) for each in (opt, unbroken)]
        assert told[0] == told[1]
    assert ecp.read_study(tmp_path / "s.db").space == space


def test_a_condition_is_the_same_in_any_order(study):
    study(gamma("rbf", "poly")).close()
    study(gamma("poly", "rbf")).close()
    with pytest.raises(ValueError, match="another study"):
        study(gamma("rbf"))


def test_an_added_parameter_is_filled_in_only_where_it_exists(study):
    with study(KERNEL | {"c": (0, 1)}) as opt:
        for kernel, c in [("linear", 0.1), ("linear", 0.9), ("rbf", 0.1)]:
            opt.add({"kernel": kernel, "c": c}, 1)
    study(gamma("poly") | {"c": (0, 1)}, revise=True).close()  # no trial needs a value yet
    wider = gamma("poly", "rbf") | {"c": (0, 0.5)}
    with pytest.raises(ValueError, match="'gamma' exists in more cases"):
        study(wider, revise=True)
    with study(wider, revise={"gamma": 0.5}) as opt:
        found = [(t.x.get("gamma"), t.outside) for t in opt.trials]
    assert found == [(None, False), (None, True), (0.5, False)]


def test_a_step_leaves_out_the_trials_between_steps_and_limits_outlast_it(study):
    with study({"a": (0, 1), "b": (0, 1)}) as opt:
        opt.add({"a": 0.5, "b": 0.5}, 1), opt.add({"a": 0.3, "b": 0.7}, 0)
    blend = ecp.Linear({"a": 1, "b": 1}, ecp.Equal(1))
    with study({"a": Real(0, 1, step=0.25), "b": (0, 1)}, revise=True, feasible=blend) as opt:
        assert opt.best.id == 0
        assert [sum(t.x.values()) for t in opt.ask(3)] == pytest.approx([1] * 3)


def test_an_added_failure_keeps_its_reason(study):
    with study(KERNEL) as opt:
        opt.add({"kernel": "rbf"}, None, reason="no licence")
    with study(KERNEL) as opt:
        assert [(t.status, t.reason, opt.remaining) for t in opt.trials] == [
            ("failed", "no licence", 20)
        ]
