"""`patience` ends a run that has stopped gaining, at the same trial however often it is broken."""

import math
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecp
from ecp.storage.database import Database

BOX = [(0.0, 1.0)]
GOAL = {"objective": "f", "constraints": {"g": ecp.AtMost(0)}}


@pytest.fixture(autouse=True, scope="module")
def _without_waiting_for_the_disk():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Database, "_tune", lambda self: self.execute("PRAGMA synchronous = OFF"))
        yield


def play(script, run=ecp.minimize, **options):
    """Run an objective that gives these results in turn, wherever it is asked."""
    results = iter(script)

    def fun(x):
        if (result := next(results)) == "crash":
            raise ecp.EvaluationFailed("no licence")
        return result

    options = {"budget": len(script), "strategies": "random", "seed": 0} | options
    return run(fun, BOX, **options)


def last_trial(events, tolerance, patience):
    """The plain rule: how many trials run, and whether they have converged."""
    bests = []
    for count, event in enumerate(events, start=1):
        if isinstance(event, int):
            bests.append(min([event, *bests]))
        elif bests and event != "crash":
            bests.append(bests[-1])
        if len(bests) > patience and bests[-patience - 1] - bests[-1] <= tolerance:
            return count, True
    return len(events), False


@settings(max_examples=40)
@given(
    events=st.lists(
        st.integers(0, 9) | st.sampled_from(["nan", "unmet", "crash"]), min_size=1, max_size=12
    ),
    tolerance=st.integers(0, 3),
    patience=st.integers(1, 4),
    breaks=st.sets(st.integers(0, 8), max_size=3),
    sign=st.sampled_from([1, -1]),
)
def test_broken_or_not_it_stops_where_the_rule_says(events, tolerance, patience, breaks, sign):
    events = [e for n, e in enumerate(events) if e != "crash" or n < 7]  # short of a streak
    odd = {"nan": math.nan, "unmet": {"f": -99 * sign, "g": 1}, "crash": "crash"}
    script = [odd[e] if e in odd else {"f": sign * e, "g": 0} for e in events]
    options = GOAL | {"tolerance": tolerance, "patience": patience, "budget": len(script)}
    options["run"] = ecp.minimize if sign > 0 else ecp.maximize
    count, converged = last_trial(events, tolerance, patience)
    whole = play(script, **options)
    assert (whole.nfev, whole.reason) == (count, "converged" if converged else "budget")
    with tempfile.TemporaryDirectory() as folder:
        options["storage"], done = Path(folder, "s.db"), 0
        for _ in range(len(breaks) + 2):  # the last finds nothing to do
            resumed = play(script[done:], callback=lambda t: t.id in breaks, **options)
            done = resumed.nfev
        assert (resumed.trials, resumed.reason) == (whole.trials, whole.reason)
        assert ecp.read_study(options["storage"]).result.message == whole.message


def test_small_gains_add_up():
    creeping = [-0.25 * n for n in range(20)]
    assert play(creeping, tolerance=1, patience=5).reason == "budget"
    result = play(creeping, tolerance=1, patience=4)
    assert result.nfev == 5
    assert "converged: the last 4 trials gained no more than 1." in repr(result)
    assert play([1.0] * 20, tolerance=1).reason == "budget"


def test_both_can_be_changed_on_resuming(tmp_path):
    def count(**options):
        return play([1.0] * 20, storage=tmp_path / "s.db", **options).nfev

    assert [count(patience=n) for n in (3, 3, 2, 6, None)] == [4, 4, 4, 7, 20]
    creeping = {"budget": 9, "patience": 2, "storage": tmp_path / "t.db"}
    assert play([9, 8, 7], tolerance=2, **creeping).nfev == 3
    assert play([6, 5, 5], tolerance=1, **creeping).nfev == 6


def test_an_added_trial_can_gain_and_uses_no_patience(tmp_path):
    def add(*values):
        with ecp.Optimizer(BOX, budget=20, direction="minimize", storage=path) as optimizer:
            for value in values:
                optimizer.add([value / 10], value)
        return play([5.0] * 20, patience=3, storage=path).nfev

    path = tmp_path / "s.db"
    assert [add(4, 5, 6, 7, 8), add(9), add(1)] == [3, 3, 6]


def test_a_retraction_takes_its_trial_out_of_the_count(tmp_path):
    options = {"budget": 20, "patience": 3, "storage": tmp_path / "s.db"}
    assert play([-99, 3, 2, 1], **options).reason == "converged"
    with ecp.Optimizer(BOX, budget=20, direction="minimize", storage=tmp_path / "s.db") as opt:
        opt.retract(0)
    assert play([1] * 9, **options).nfev == 6


def test_every_starting_point_is_run():
    result = play([1.0] * 9, patience=1, x0=[[0.1], [0.2], [0.3], [0.4]])
    assert (result.nfev, result.reason) == (4, "converged")


def test_a_target_goes_first_and_a_broken_simulator_has_not_converged():
    assert play([2, 1], target=1, tolerance=5, patience=1).reason == "target"
    assert play([2, 2, 1], target=1, patience=1).reason == "converged"
    assert play([1.0] + ["crash"] * 50, patience=3).reason == "failing"


@pytest.mark.parametrize(("late", "count"), [(1.0, 5), (0.0, 8)])
def test_a_trial_in_flight_is_recorded_and_may_overturn_the_verdict(late, count):
    release, finished = threading.Event(), []

    def fun(x):
        return late if x[0] == 0.5 and release.wait(30) else 1.0

    def callback(trial):
        finished.append(trial)
        if len(finished) == 4:
            release.set()

    with ThreadPoolExecutor(2) as pool:
        options = {"executor": pool, "workers": 2, "callback": callback, "strategies": "random"}
        result = ecp.minimize(fun, BOX, budget=50, x0=[0.5], patience=3, seed=0, **options)
    assert (result.reason, result.fun) == ("converged", late)
    assert count <= result.nfev == len(result.trials) <= count + (late < 1)


def test_a_lucky_draw_does_not_end_a_noisy_run_that_still_gains():
    def run(noisy):
        rng, places = np.random.default_rng(0), np.linspace(1, 0, 30)
        draws = iter(rng.normal(0, 0.05, 60) - 3 * (np.arange(60) == 24))
        starts = [[x] for x in places.repeat(2)]
        with tempfile.TemporaryDirectory() as folder:
            options = {"budget": 99, "noisy": noisy, "storage": Path(folder, "s.db")}
            with ecp.Optimizer(BOX, direction="minimize", **options) as opt, opt.transaction():
                for x in starts[:38]:
                    opt.enqueue(x)
                    opt.tell(opt.ask(), 10 * x[0] + next(draws))
            options |= {"patience": 12, "tolerance": 0.1, "max_time": 0}
            return ecp.minimize(abs, BOX, **options).reason

    assert (run(noisy=False), run(noisy=True)) == ("converged", "max_time")


def test_a_noisy_run_converges_at_the_same_trial_after_a_break(tmp_path):
    draws = np.random.default_rng(0).normal(0, 0.01, 60).tolist()
    options = {"noisy": True, "tolerance": 0.1, "patience": 4, "budget": 60}
    whole = play(draws, **options)
    assert whole.reason == "converged"
    assert math.isfinite(whole.error)
    play(draws, storage=tmp_path / "s.db", callback=lambda t: t.id == whole.nfev - 3, **options)
    assert play(draws[whole.nfev - 2 :], storage=tmp_path / "s.db", **options).nfev == whole.nfev
    assert ecp.read_study(tmp_path / "s.db").result.reason == "converged"


@pytest.mark.parametrize(
    "bad",
    [
        *({"patience": value} for value in (0, -1, 2.5, math.nan, math.inf, True, "3")),
        {"tolerance": -1},
        {"patience": 3, "objective": ["a", "b"]},
    ],
)
def test_a_bad_value_is_refused_before_a_file_is_made(bad, tmp_path):
    with pytest.raises((TypeError, ValueError), match=r"leave it out|Drop patience"):
        ecp.minimize(pytest.fail, BOX, budget=5, storage=tmp_path / "s.db", **bad)
    assert not list(tmp_path.iterdir())
