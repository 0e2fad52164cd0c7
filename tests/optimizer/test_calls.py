"""The trials' life cycle."""

import copy
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import settings, stateful
from hypothesis import strategies as st

import ecp
from tests.support import bowl, finish, make, points


def test_results_come_in_any_order(preset):
    opt = make(strategies=preset, budget=120)
    trials = opt.ask(100)
    for index in np.random.default_rng(0).permutation(100)[:30]:
        opt.tell(index, bowl(trials[index].x))
    assert (len(opt.ask(50)), len(opt.pending), opt.done) == (20, 90, True)
    assert len(np.unique(points(opt), axis=0)) == 120
    with pytest.raises(ecp.BudgetExhausted, match="extend"):
        opt.ask()


def test_a_trial_told_twice():
    opt = make()
    trial = opt.ask()
    assert opt.tell(trial, 1) == opt.tell(trial.id, 1.0)
    for call in (lambda: opt.tell(trial, 2), lambda: opt.fail(trial), lambda: opt.cancel(trial)):
        with pytest.raises(ValueError, match=r"already complete, with value 1\.0"):
            call()
    assert (opt.best.value, opt.result().nfev) == (1, 1)


@pytest.mark.parametrize(
    ("trial", "message"),
    [(make().ask(), "another optimizer"), (7, "no trial 7"), (np.zeros(2), "add"), ({}, "add")],
)
def test_telling_the_wrong_thing(trial, message):
    opt = make()
    asked = opt.ask()
    with pytest.raises((ValueError, TypeError), match=message):
        opt.tell(trial, 1)
    assert opt.pending == [asked]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        *[({"budget": b}, "whole number from 1") for b in (0, -1, 2.5, "9", True, 10**9 + 1)],
        ({"strategies": "ecpv3"}, "Did you mean 'ecpv2'"),
        ({"strategies": [ecp.LowerBound]}, r"write LowerBound\(\)"),
        ({"strategies": ["ecp"]}, "PRESETS"),
        ({"strategies": [object()]}, "exactly one role"),
        ({"direction": "minimise"}, "Did you mean 'minimize'"),
        ({"seed": -1}, "seed"),
        ({"feasible": True}, "function"),
    ],
)
def test_bad_arguments_get_a_remedy(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make(**arguments)


def test_the_record_keeps_the_asked_point():
    box, named = make(), make({"a": (0, 1)})
    box.ask().x[:] = 9
    named.ask().x["a"] = 9
    assert box.trials[0].x[0] < 9
    assert named.trials[0].x["a"] < 9


def test_fail_cancel_requeue_enqueue_extend():
    opt = make(budget=3)
    first, second, third = opt.ask(3)
    assert opt.fail(first, "crashed").reason == "crashed"
    assert (opt.cancel(second).status, opt.remaining) == ("cancelled", 1)
    opt.requeue(third)
    opt.enqueue([0.5, 0.5])
    assert opt.ask() == third
    assert (opt.ask().x.tolist(), opt.done) == ([0.5, 0.5], True)
    opt.extend(2)
    assert len(opt.ask(5)) == 2


def test_a_late_result_withdraws_a_requeued_trial():
    opt = make(budget=1)
    trial = opt.ask()
    opt.requeue(trial)
    assert not opt.done
    opt.tell(trial, 1)
    assert opt.done


def test_an_error_within_a_batch_loses_no_trial():
    answers = iter([True, True, None])
    opt = make(feasible=lambda x: next(answers, True) or 1 / 0)
    with pytest.raises(ZeroDivisionError):
        opt.ask(5)
    assert [trial.id for trial in opt.ask(5)] == [0, 1, 2, 3, 4]


def test_eight_threads(preset):
    opt = make(strategies=preset, budget=200)

    def work(_):
        ids = []
        try:
            while True:
                trial = opt.ask()
                ids.append(opt.tell(trial, np.sin(9 * trial.x).sum()).id)
        except ecp.BudgetExhausted:
            return ids

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(8) as pool:
            told = [number for ids in pool.map(work, range(8)) for number in ids]
    finally:
        sys.setswitchinterval(interval)
    assert (sorted(told), opt.pending) == (list(range(200)), [])


def test_add_keeps_the_users_sign_and_uses_no_budget(preset):
    opt = make(strategies=preset)
    opt.add([0, 0], 5)
    opt.add([1, 1], -5)
    assert (opt.best.value, opt.remaining, opt.result().nfev) == (-5, 30, 0)


def test_an_earlier_run_with_the_same_seed_is_not_repeated(preset):
    again = make(strategies=preset)
    for trial in finish(make(strategies=preset), bowl).trials:
        again.add(trial.x, trial.value)
    assert len(np.unique(points(finish(again, bowl)), axis=0)) == 60


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda opt: pickle.loads(pickle.dumps(opt))])
def test_a_copy_goes_on_with_the_same_points(preset, clone):
    opt = make(strategies=preset, budget=40)
    for _ in range(20):
        trial = opt.ask()
        opt.tell(trial, bowl(trial.x))
    trial = opt.ask()
    twin = clone(opt)
    twin.tell(trial, bowl(trial.x))
    assert finish(twin, bowl).trials == finish(make(strategies=preset, budget=40), bowl).trials
    assert opt.pending == [trial]


def test_the_same_seed_in_another_process():
    program = (
        "import ecp; print([ecp.minimize(lambda p: p['x'] * len(p['c']), "
        "{'x': (0, 1), 'c': ecp.Choice(['a', 'bb'])}, budget=20, seed=3, strategies=name)"
        ".trials[-1].x for name in ecp.PRESETS])"
    )
    first, second = (subprocess.check_output([sys.executable, "-c", program]) for _ in range(2))
    assert first == second


def test_numpys_global_generator_is_untouched(preset):
    before = pickle.dumps(np.random.get_state())  # noqa: NPY002
    opt = finish(make(strategies=preset, seed=None), bowl)
    assert pickle.dumps(np.random.get_state()) == before  # noqa: NPY002
    assert finish(make(strategies=preset, seed=opt.seed), bowl).trials == opt.trials


def test_without_history_the_points_are_the_same(preset):
    asked = []
    lean = finish(make(strategies=preset, keep_history=False), lambda x: asked.append(x) or bowl(x))
    full = finish(make(strategies=preset), bowl)
    assert (points(full) == asked).all()
    assert (lean.trials, lean.result().nfev) == ([full.best], 30)


def test_the_result_says_when_the_run_was_random_search():
    flat = finish(make(), lambda x: 1e-9 * x[0]).result()
    steep = finish(make(), bowl).result()
    assert "random search" in str(flat)
    assert "random search" not in str(steep)
    assert f"{steep.fun:.10g}" in str(steep)
    assert steep.diagnostics.sources == {"rule": 29, "initial": 1}


@settings(max_examples=30, stateful_step_count=30)
class LifeCycle(stateful.RuleBasedStateMachine):
    """Whatever the order of calls, the books balance."""

    @stateful.initialize(preset=st.sampled_from(list(ecp.PRESETS)))
    def start(self, preset):
        self.opt = make({"i": ecp.Integer(0, 5), "c": ecp.Choice([0, 1])}, preset, budget=10)

    @stateful.rule(n=st.integers(1, 4))
    def ask(self, n):
        assert self.opt.done or 1 <= len(self.opt.ask(n)) <= n

    @stateful.precondition(lambda self: self.opt.pending)
    @stateful.rule(data=st.data(), call=st.sampled_from(["tell", "fail", "cancel", "requeue"]))
    def settle(self, data, call):
        trial = data.draw(st.sampled_from(self.opt.pending))
        getattr(self.opt, call)(trial, *[data.draw(st.floats())] * (call == "tell"))

    @stateful.rule()
    def extend(self):
        self.opt.extend(1)

    @stateful.invariant()
    def books_balance(self):
        live = [t for t in self.opt.trials if t.status != "cancelled"]
        assert len({tuple(t.x.values()) for t in live}) == len(live) <= self.opt.budget
        assert self.opt.result().nfev == len(live) - len(self.opt.pending)
        assert self.opt.result().fun == min(
            (t.value for t in live if t.value is not None), default=None
        )


TestLifeCycle = LifeCycle.TestCase
