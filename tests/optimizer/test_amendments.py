"""Changes of mind about trials, in memory and in a file alike."""

import pickle

import numpy as np
import pytest

import ecp
from tests.support import bowl, finish, make, points


@pytest.fixture(params=["memory", "file"])
def storage(request, tmp_path):
    return tmp_path / "study.db" if request.param == "file" else None


def test_a_retracted_result_counts_for_nothing(storage, preset):
    opt, twin = (make(strategies=preset, budget=8, storage=s) for s in (storage, None))
    for one in (opt, twin):
        wrong = one.tell(one.ask(), -1e9, info="typed in")
        finish(one, bowl)
        retracted = one.retract(wrong, "a slip")
        assert one.retract(wrong.id) == retracted
    assert (retracted.status, retracted.value, retracted.former_value) == ("retracted", None, -1e9)
    assert (retracted.reason, retracted.info) == ("a slip", "typed in")
    assert (opt.remaining, opt.result().nfev) == (1, 7)
    assert opt.best.value >= 0
    assert opt.result().diagnostics.epsilon < 1e6
    assert finish(opt, bowl).result() == finish(pickle.loads(pickle.dumps(twin)), bowl).result()
    assert len(np.unique(points(opt)[1:], axis=0)) == 8


def test_retracting_keeps_the_queue_the_pending_and_an_extension(storage):
    opt = make(budget=3, storage=storage)
    added = opt.add([0, 0], 1.0)
    held, lost = opt.ask(2)
    opt.requeue(lost)
    opt.enqueue([1, 1])
    opt.extend(4)
    opt.retract([added])
    assert (opt.remaining, opt.ask(), opt.ask().x.tolist()) == (6, lost, [1, 1])
    assert opt.tell(held, 2.0) == opt.best


def test_a_retracted_point_can_be_asked_again(storage):
    opt = finish(make({"n": ecp.Integer(1, 3)}, storage=storage), lambda x: x["n"])
    wrong = opt.retract(opt.best)
    assert opt.ask().x == wrong.x


def test_retracting_a_cut_off_curve_lets_the_whole_ones_count(storage):
    opt = make(objective=ecp.Worst("curve"), storage=storage)
    cut, whole = opt.add([0, 0], {"curve": [1]}), opt.add([1, 1], {"curve": [1, 2]})
    assert whole.status == "failed"
    assert opt.retract(cut).outputs["curve"].tolist() == [1]
    assert opt.best.value == 2


def test_a_retry_is_free_and_the_failure_stays_on_record(storage):
    opt = make(budget=2, storage=storage)
    failed = [opt.fail(opt.ask(), "no licence"), opt.fail(opt.ask()), opt.add([0, 0], None)]
    again = opt.retry(failed)
    assert opt.ask(9) == again
    for old, new in zip(failed, again, strict=True):
        assert (new.retry_of, new.x.tolist()) == (old.id, old.x.tolist())
        opt.tell(new, bowl(new.x))
    result = opt.result()
    assert (result.nfev, result.reason, result.diagnostics.failed) == (2, "budget", 0)
    assert (result.trials[0].status, result.trials[0].reason) == ("retried", "no licence")
    assert storage is None or ecp.read_study(storage).result == result


def test_a_refused_amendment_changes_nothing(storage):
    opt = make(storage=storage)
    complete, failed, pending = opt.tell(opt.ask(), 1.0), opt.fail(opt.ask()), opt.ask()
    before = opt.result()
    for call, message in [
        (lambda: opt.retract([complete, pending]), "pending.*use cancel"),
        (lambda: opt.retry([failed, complete]), "only a failed trial"),
        (lambda: opt.retract(9), "no trial 9"),
        (lambda: opt.tell(pending, 1.0, x=[0, 2]), "outside"),
        (lambda: opt.tell(complete, 1.0, x=[0, 0]), "already complete"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    assert opt.result() == before


def test_without_history_nothing_can_be_retracted():
    opt = make(keep_history=False)
    with pytest.raises(ValueError, match="keep_history"):
        opt.retract(opt.tell(opt.ask(), 1.0))


class Witness:
    def __init__(self):
        self.points = None

    def propose(self, context):
        self.points = context.history.points


def test_the_search_learns_the_point_that_was_really_run(storage):
    opt = make([(0, 10)], [witness := Witness()], storage=storage)
    asked = opt.ask()
    told = opt.tell(asked, 1.0, x=[2.5])
    assert (told.x.tolist(), told.asked.tolist()) == ([2.5], asked.x.tolist())
    assert opt.tell(asked, 1.0, x=[2.5]) == opt.tell(asked, 1.0) == told
    if storage:
        opt = make([(0, 10)], [witness := Witness()], storage=storage)
        assert opt.best.asked == asked.x
    opt.ask()
    assert witness.points.tolist() == [[0.25]]


def test_a_lab_that_always_rounds_is_not_asked_the_same_again(storage):
    opt = make({"n": ecp.Integer(1, 4), "m": ecp.Integer(1, 2)}, storage=storage)
    while not opt.done:
        opt.tell(opt.ask(), 1.0, x={"n": 1})
    assert {trial.x["n"] for trial in opt.trials} == {1}
    assert len({str(trial.asked) for trial in opt.trials}) == len(opt.trials) <= 8


def test_a_result_has_the_simulator_version_under_which_it_was_told(storage):
    opt = make(storage=storage)
    first, second, third = opt.ask(3)
    opt.tell(first, 1.0)
    opt.simulator_version = "edited"
    opt.tell(second, 2.0)
    opt.fail(third)
    opt.tell(first, 1.0)
    trials = ecp.read_study(storage).result.trials if storage else opt.trials
    assert [trial.simulator_version for trial in trials] == ["", "edited", "edited"]


@pytest.mark.parametrize("several", [tuple, set, iter, np.array])
def test_any_collection_of_trials_can_be_amended(several):
    opt = make()
    for trial, value in zip(opt.ask(4), [1, 2, None, None], strict=True):
        opt.tell(trial, value)
    assert [trial.status for trial in opt.retract(several([0, 1]))] == ["retracted"] * 2
    assert [trial.retry_of for trial in opt.retry(several([2, 3]))] == [2, 3]
