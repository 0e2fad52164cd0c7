"""A study that is opened again with another `feasible`."""

import pytest

import ecp
from tests.support import finish, make

SPACE = {"a": (0, 1)}


@pytest.fixture(params=[lambda x: x["a"] >= 0.5, ecp.Linear({"a": 1}, ecp.AtLeast(0.5))])
def half(request):
    return request.param


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.db"


def run(opt, a, value):
    opt.enqueue({"a": a})
    return opt.tell(opt.ask(), value)


def test_no_waiting_point_that_breaks_it_is_run(path, half):
    with make(SPACE, budget=8, storage=path) as opt:
        retried, failed = run(opt, 0.1, None), run(opt, 0.2, None)
        for a in (0.3, 0.6, 0.4, 0.7):
            opt.enqueue({"a": a})
        opt.ask(2)
        opt.retry(retried)
    with make(SPACE, budget=8, storage=path, feasible=half) as opt:
        assert opt.enqueued == [{"a": 0.7}]
        with pytest.raises(ValueError, match="breaks `feasible`"):
            opt.retry(failed)
        asked = [trial.x["a"] for trial in opt.ask(9)]
        assert asked[:2] == [0.6, 0.7]
        assert len(asked) == 7
        assert min(asked) >= 0.5
        assert [t.x["a"] for t in opt.trials if t.status == "cancelled"] == [0.3, 0.1]
    with make(SPACE, budget=8, storage=path) as opt:
        assert opt.enqueued == [{"a": 0.4}]


@pytest.mark.parametrize("goal", [{}, {"noisy": True}, {"objective": ["u", "v"]}])
def test_an_old_trial_that_breaks_it_does_not_lead_until_it_is_lifted(path, half, goal):
    def score(x):
        return {"u": x["a"], "v": -x["a"]} if "objective" in goal else x["a"]

    def leaders(result):
        return [trial.x["a"] for trial in result.front]

    with make(SPACE, "auto", 8, storage=path, **goal) as opt:
        run(opt, 0.1, score({"a": 0.1}))
        assert min(leaders(finish(opt, score).result())) < 0.5
    with make(SPACE, "auto", 10, storage=path, feasible=half, **goal) as opt:
        assert ecp.read_study(path).result.trials[0].outside
        result = finish(opt, score).result()
    assert min(leaders(result)) >= 0.5
    assert [t.outside for t in result.trials] == [t.x["a"] < 0.5 for t in result.trials]
    assert ecp.read_study(path).result.trials == result.trials
    assert leaders(ecp.read_study(path).result) == leaders(result)
    with make(SPACE, "auto", 10, storage=path, **goal) as opt:
        assert min(leaders(opt.result())) < 0.5
    assert not any(trial.outside for trial in ecp.read_study(path).result.trials)


def test_a_trial_that_is_out_can_still_be_told(path, half):
    with make(SPACE, storage=path) as opt:
        opt.enqueue({"a": 0.1})
        opt.enqueue({"a": 0.2})
        first, second = opt.ask(2, detach=True)
    with make(SPACE, storage=path, feasible=half) as opt:
        assert opt.tell(first, 0).outside
        assert not opt.tell(second, 1, x={"a": 0.9}).outside
    assert ecp.read_study(path).result.x == {"a": 0.9}


def test_the_same_limits_leave_every_trial_inside(path):
    space, whole = [(0, 1)] * 3, ecp.Linear([1, 1, 1], ecp.Equal(1))
    with make(space, budget=9, storage=path, feasible=whole) as opt:
        opt.retry(opt.add([0.333333] * 3, None))
        finish(opt, sum)
    with make(space, budget=9, storage=path, feasible=whole) as opt:
        assert not any(trial.outside for trial in opt.trials)


@pytest.mark.parametrize("moved", [False, True])
def test_a_retry_is_forgiven_a_rounding_only_if_its_point_was_written_down(tmp_path, moved):
    def reopen(total):
        limit = ecp.Linear({"a": 1, "b": 1}, ecp.Equal(total))
        return make({"a": (0, 1), "b": (0, 1)}, feasible=limit, storage=tmp_path / "study.db")

    with reopen(1) as opt:
        x = {"a": 0.500001, "b": 0.5} if moved else None
        again = opt.retry(opt.tell(opt.ask(), None, x=x))
    with reopen(1 if moved else 1.000001) as opt:
        assert (opt.ask().id == again.id) == moved
