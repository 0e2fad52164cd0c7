"""Trials' times, and what they say of a run. The clock is the test's own."""

import copy
import pickle
import shutil
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

import ecp
from ecp.optimizer.calls import set_patience, watched_result
from ecp.outcome import Outcome
from ecp.result import with_origin
from ecp.run.accounts import Accounts
from ecp.timing import Durations, timing_of

START = 1_800_000_000.0


class Clock:
    now = START

    def wait(self, seconds):
        self.now += seconds


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(time, "time", lambda: clock.now)
    return clock


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.db"


def study(path, space=((0, 1),), budget=20):
    return ecp.Optimizer(
        space, budget=budget, direction="minimize", strategies="random", seed=0, storage=path
    )


def times(trials):
    return [tuple(t and t - START for t in (trial.began, trial.ended)) for trial in trials]


def look(path, **origin):
    saved = ecp.read_study(path)
    return timing_of(with_origin(saved.result, **origin), saved.budget)


def work(opt, clock, rounds, workers=1, seconds=10, idle=0, **how):
    for _ in range(rounds):
        trials = opt.ask(workers, **how)
        clock.wait(seconds)
        for trial in trials:
            opt.tell(trial, 1.0)
        clock.wait(idle)


@pytest.mark.parametrize("stored", [False, True])
def test_trials_keep_the_times_of_their_evaluations(clock, path, stored):
    opt = study(path if stored else None)
    first, second, _ = opt.ask(3)
    clock.wait(5)
    opt.tell(first, 1.0)
    clock.wait(2)
    opt.fail(second.id, "no mesh")
    opt.add([0.5], 2.0)
    clock.wait(100)
    opt.tell(first, 1.0)
    opt.retract(first)
    opt.retry(second)
    expected = [(0, 5), (0, 7), (0, None), (None, None), (None, None)]
    assert times(opt.trials) == times(copy.deepcopy(opt).trials) == expected
    assert not stored or times(ecp.read_study(path).result.trials) == expected
    assert times([opt.ask()]) == [(107, None)]


def test_a_trial_begins_anew_for_everyone_when_it_is_handed_out_again(clock, path):
    with study(path) as opt:
        before = opt.ask()
    onlooker = study(path)
    clock.wait(60)
    again = (opt := study(path)).ask()
    clock.wait(5)
    assert again == before
    assert times([again, onlooker.tell(again.id, 1.0), *opt.trials]) == [
        (60, None),
        *[(60, 65)] * 2,
    ]


def test_a_clock_that_is_set_back_gives_no_negative_duration(clock, path):
    trial = (opt := study(path)).ask()
    clock.wait(-3600)
    assert times([opt.tell(trial, 1.0)]) == [(0, 0)]


@pytest.mark.parametrize(("offset", "began"), [(0, 20), (-5000, 0), (5000, 27)])
def test_a_workers_own_measure_counts_whatever_its_clock_says(clock, path, offset, began):
    trial = (opt := study(path)).ask()
    clock.wait(30)
    outcome = pickle.loads(pickle.dumps(Outcome(1.0, span=(START + 20 + offset, 3.0))))
    Accounts(opt, "raise", lambda error: error).enter(trial, outcome)
    assert times(ecp.read_study(path).result.trials) == [(began, began + 3)]


def test_the_wait_in_an_executors_queue_is_no_part_of_a_trial():
    def fun(x):
        calls.append(time.time())
        time.sleep(0.01)
        return 1 / (len(calls) % 2)

    calls = []
    with ThreadPoolExecutor(1) as one:
        how = {"strategies": "random", "workers": 4, "executor": one, "on_error": "skip"}
        trials = ecp.minimize(fun, [(0, 1)], budget=4, **how).trials
    assert all(earlier < trial.began for earlier, trial in zip(calls, trials[1:], strict=False))
    assert all(trial.began <= call < trial.ended for call, trial in zip(calls, trials, strict=True))


@pytest.mark.parametrize("name", ["0.1.0/auto-box.db", "0.2.0/number.db"])
def test_trials_of_earlier_releases_have_no_times(path, name):
    shutil.copy(Path(__file__).parent / "storage/data" / name, path)
    assert set(times(ecp.read_study(path).result.trials)) == {(None, None)}
    assert (look(path).durations, look(path).end) == (None, None)


@pytest.mark.parametrize("change", ["began = 'noon'", "ended = began - 1", "ended = 1e300"])
def test_times_that_make_no_sense_are_damage(clock, path, change):
    work(study(path), clock, 1)
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(f"UPDATE ecp_times SET {change}")
    with pytest.raises(ecp.StorageError, match=r"damaged.*trial 0"):
        ecp.read_study(path)


def test_pending_trials_are_told_apart(path):
    opt = study(path)
    opt.ask()
    opt.ask(detach=True)
    failed = opt.fail(opt.ask())
    with study(path) as gone:
        gone.ask()
    opt.retry(failed)
    for timing in (look(path), timing_of(watched_result(opt), opt.budget)):
        ids = {state: [trial.id for trial in trials] for state, trials in timing.pending.items()}
        assert ids == {"running": [0], "out": [1], "interrupted": [3], "queued": [4]}


def test_the_end_allows_for_workers_and_idling_but_not_for_a_pause(clock, path):
    with study(path) as opt:
        work(opt, clock, 3, seconds=100)
    assert look(path).end is None
    clock.wait(86_400)
    work(opt := study(path), clock, 2, workers=3, idle=2)
    opt.ask(3)
    clock.wait(4)
    timing = look(path)
    assert timing.end - clock.now == 6 + 3 * 12  # 8 trials are left, for 3 workers
    assert timing.durations == Durations(9, 10, 10, 100)
    assert not timing.may_end_sooner
    assert look(path, max_time=30).end - clock.now == 2 + 10


def test_failures_set_the_pace_too_and_a_labs_trials_do_not(clock, path):
    work(opt := study(path), clock, 2, seconds=5000, detach=True)
    assert (look(path).durations.median, look(path).end) == (5000, None)
    opt.ask(2, detach=True)
    for _ in range(3):
        opt.fail(opt.ask())
    assert look(path).end is None
    work(opt, clock, 3)
    assert (look(path).durations.median, look(path).end - clock.now) == (10, 10 * 5)


def test_coarse_trials_count_by_their_cost_once_a_full_one_is_timed(clock, path):
    opt = study(path, {"a": (0, 1), "mesh": ecp.Fidelity([1, 2], cost=[1, 4])})
    work(opt, clock, 4, seconds=10, fixed={"mesh": 1})
    assert (look(path).durations, look(path).end) == (None, None)
    work(opt, clock, 1, seconds=40, fixed={"mesh": 2})
    assert (look(path).durations.median, look(path).end - clock.now) == (40, 18 * 40)


def test_no_end_is_given_while_a_trial_seems_to_hang(clock, path):
    work(opt := study(path), clock, 3)
    trial = opt.ask()
    clock.wait(25)
    assert look(path).end - clock.now == 16 * 10
    clock.wait(25)
    assert (look(path).overdue, look(path).end) == ([trial], None)


def test_it_says_when_something_else_may_end_the_run_first(path, tmp_path):
    opt = study(path)
    assert look(path, target=0.0).may_end_sooner
    set_patience(opt, 5)
    assert look(path).may_end_sooner
    study(small := tmp_path / "small.db", {"n": ecp.Integer(1, 9)})
    assert look(small).may_end_sooner
