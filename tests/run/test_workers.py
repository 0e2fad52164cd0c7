"""Evaluations in parallel: on our own processes, and on the user's executor."""

import functools
import itertools
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import loky
import pytest

import ecp
from tests.run.copies import Copies
from tests.run.processes import BREED, assert_all_end, recorded, wait_until

LINE = [(0, 1)]


def test_a_dead_or_hung_worker_fails_one_trial():
    def fun(x, offset):
        if x[0] == 0:
            os._exit(7)
        if x[0] == 0.5:
            sys.exit(3)
        if x[0] == 1:
            exec(BREED + "breed('pids'); time.sleep(300)", {})
        return x[0] + offset

    options = {"x0": [[0], [1], [0.5]], "strategies": "random", "seed": 0}
    result = ecp.minimize(fun, LINE, budget=4, args=(5,), workers=2, timeout=2, **options)
    reasons = [trial.reason for trial in result.trials[:3]]
    assert reasons == [
        "the worker died: EXIT(7)",
        "timed out after 2 s",
        "the worker died: SystemExit: 3",
    ]
    assert (result.nfev, result.trials[3].value) == (4, result.trials[3].x[0] + 5)
    assert_all_end("pids")


@pytest.mark.skipif(not hasattr(os, "waitid"), reason="needs waitid")
def test_a_dead_worker_is_noticed_though_its_child_lives_on():
    def fun(x):
        if child := os.fork():
            Path("pids").write_text(str(child))
            os.kill(os.getpid(), signal.SIGKILL)
        time.sleep(300)

    result = ecp.minimize(fun, LINE, budget=1, timeout=60)
    assert result.trials[0].reason.startswith("the worker died")
    assert_all_end("pids")


def test_a_timeout_works_with_one_worker_and_keeps_the_points():
    """The worker stays, too, though it caches more than loky would allow."""
    options, here = {"budget": 10, "seed": 0}, os.getpid()

    @functools.cache
    def load():
        with open("loads", "a") as loads:
            print(os.getpid(), file=loads)
        # loky looks after every trial from now on, and the 400 MB need not be real.
        limits = sys.modules["loky.process_executor"]
        limits._MEMORY_LEAK_CHECK_DELAY = 0
        grown = limits._get_memory_usage(os.getpid()) + 400_000_000
        limits._get_memory_usage = lambda *_, **__: grown
        return "LOKY_MAX_MEMORY_LEAK_SIZE" in os.environ  # which its own pools would inherit

    apart = ecp.minimize(lambda x: x[0] + load(), LINE, timeout=60, **options)
    assert apart == ecp.minimize(lambda x: x[0], LINE, **options)
    (worker,) = recorded("loads")
    assert (worker != here, loky.process_executor._MAX_MEMORY_LEAK_SIZE) == (True, 3e8)


def test_a_cached_function_may_call_itself_in_a_worker():
    @functools.lru_cache(maxsize=7)
    def factorial(n):
        return n * factorial(n - 1) if n else 1

    def fun(x):
        return factorial(4) + factorial.cache_info().maxsize

    with Copies() as executor:
        assert ecp.minimize(fun, LINE, budget=1, executor=executor).fun == 31


def test_an_error_in_a_worker_is_raised_once_the_others_have_finished():
    def fun(x):
        if x[0] == 0:
            raise KeyError("mesh")
        while ecp.read_study("study.db").result.nfev == 0:
            time.sleep(0.01)
        return 1.5

    with Copies(2) as executor, pytest.raises(KeyError, match="mesh") as caught:
        ecp.minimize(fun, LINE, budget=9, x0=[[0], [1]], executor=executor, storage="study.db")
    assert ", in fun\n" in caught.value.__notes__[0]
    assert [trial.value for trial in caught.value.ecp_result.trials] == [None, 1.5]


def test_an_exception_that_cannot_be_unpickled_still_arrives():
    class Picky(Exception):
        def __init__(self, a, b):
            super().__init__(f"{a} and {b}")

    def fun(x):
        raise Picky(1, 2)

    with pytest.raises(RuntimeError, match="Picky: 1 and 2"):
        ecp.minimize(fun, LINE, budget=1, workers=2)


def test_an_objective_that_cannot_reach_a_worker_spends_no_budget():
    class Homesick:
        def __reduce__(self):
            return __import__, ("a_module_that_is_missing",)

    with pytest.raises(TypeError, match=r"cannot be sent.*ThreadPoolExecutor"):
        ecp.minimize(max, LINE, budget=5, args=(threading.Lock(),), workers=2)
    with pytest.raises(ModuleNotFoundError) as caught:
        ecp.minimize(max, LINE, budget=5, args=(Homesick(),), timeout=60)
    assert caught.value.ecp_result.nfev == 0


def test_without_loky_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "loky", None)
    with pytest.raises(ImportError, match=r"loky.*parallel"):
        ecp.minimize(sum, LINE, budget=5, workers=2)


def test_a_slow_trial_holds_up_no_other_worker():
    """It returns only when all the others have, and they only if three run at once."""
    others_done, three = threading.Event(), threading.Barrier(3)
    told = itertools.count(1)

    def fun(x):
        return 0.0 if (others_done.wait(60) if x[0] == 0 else three.wait(60) >= 0) else None

    def count(trial):
        if next(told) == 30:
            others_done.set()

    with ThreadPoolExecutor(4) as threads:
        result = ecp.minimize(
            fun, LINE, budget=31, x0=[0], executor=threads, callback=count, strategies="random"
        )
        assert threads.submit(int).result() == 0  # still open
    assert (result.nfev, result.diagnostics.failed) == (31, 0)


def test_workers_limits_the_trials_in_flight_and_a_stop_awaits_them():
    with ThreadPoolExecutor(8) as threads:
        result = ecp.minimize(sum, LINE, budget=50, executor=threads, workers=3, target=2)
    assert (result.reason, result.nfev, len(result.trials)) == ("target", 3, 3)


def test_quick_crashes_do_not_stop_a_run_whose_first_value_is_on_its_way():
    eight_failed = threading.Event()

    def fun(x):
        return 1.0 if x[0] == 0 and eight_failed.wait(60) else 1 / 0

    def watch(trial):
        if trial.id == 8:
            eight_failed.set()

    with ThreadPoolExecutor(2) as threads:
        options = {
            "executor": threads,
            "on_error": "skip",
            "callback": watch,
            "strategies": "random",
        }
        assert ecp.minimize(fun, LINE, budget=20, x0=[0], **options).nfev == 20


def test_on_an_executor_a_timeout_gives_up_waiting():
    release = threading.Event()
    with ThreadPoolExecutor(1) as threads:
        options = {"x0": [0], "executor": threads, "workers": 3, "timeout": 0.5}
        result = ecp.minimize(lambda x: x[0] or release.wait(60), LINE, budget=3, **options)
    release.set()
    # The two that queued behind it for that long are not to blame.
    assert [trial.reason for trial in result.trials] == ["timed out after 0.5 s", "", ""]


def test_the_standard_process_pool_takes_a_lambda_and_its_end_spends_no_budget():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes:
        options = {"x0": [[0.5], [0]], "executor": processes}
        with pytest.raises(BrokenExecutor) as caught:
            ecp.minimize(lambda x: x[0] or os._exit(1), LINE, budget=9, **options)
    assert [trial.status for trial in caught.value.ecp_result.trials] == ["complete", "pending"]
    assert "workers=n in place of executor=" in caught.value.__notes__[0]


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize(("blow", "workers"), [("SIGINT", 2), ("SIGKILL", 1)])
def test_no_worker_outlives_its_run_and_the_rerun_meets_the_budget(blow, workers):
    Path("main.py").write_text(f"""{BREED}
import ecp, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
def fun(x):
    if x[0] in (0, 1):
        breed("pids"); time.sleep(300)
    return x[0]
options = dict(x0=[[0.5], [0], [1]], workers={workers}, timeout=600, storage="s.db")
print(ecp.minimize(fun, [(0, 1)], budget=6, **options).reason)
""")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen([sys.executable, "main.py"], **pipes) as run:
        wait_until(lambda: len(recorded("pids")) == 3 * workers)
        run.send_signal(getattr(signal, blow))
        assert run.stdout.read() == ("interrupted\n" if blow == "SIGINT" else "")
    assert_all_end("pids")
    result = ecp.minimize(lambda x: -1, LINE, budget=6, storage="s.db")
    assert [trial.value for trial in result.trials] == [0.5, -1, -1, -1, -1, -1]
