"""`minimize` and `maximize`, with one worker."""

import inspect
import math
import pydoc
import signal
import subprocess
import sys

import numpy as np
import pytest

import ecp
from tests.support import SQUARE, bowl, finish, make


def run(fun=bowl, space=SQUARE, budget=30, **options):
    return ecp.minimize(fun, space, budget=budget, seed=0, **options)


def breaking_at(call, error):
    calls = []

    def fun(x):
        calls.append(x)
        if len(calls) == call:
            raise error
        return bowl(x)

    return fun


def test_it_is_the_plain_loop_on_the_auto_preset():
    assert run() == finish(make(strategies="auto"), bowl).result()


def test_maximize_mirrors_minimize():
    high, low = ecp.maximize(lambda x: -bowl(x), SQUARE, budget=30, seed=0), run()
    assert (high.fun, high.x.tolist()) == (-low.fun, low.x.tolist())


@pytest.mark.parametrize("function", [ecp.minimize, ecp.maximize])
def test_help_explains_every_argument(function):
    names = list(inspect.signature(function).parameters)
    assert " ".join(names) == (
        "fun space budget objective constraints noisy strategies seed x0 args feasible workers "
        "executor timeout on_error target tolerance patience max_time callback storage revise "
        "progress"
    )
    assert [name for name in names if f"  {name}: " not in pydoc.getdoc(function)] == []
    with pytest.raises(TypeError, match=rf"^{function.__name__}\(\) got an unexpected .*'n_jobs'"):
        function(bowl, SQUARE, budget=3, n_jobs=2)


@pytest.mark.parametrize(
    "option",
    [
        {"fun": 3},
        {"workers": 0},
        {"workers": -1},
        {"timeout": 0},
        {"timeout": "1m"},
        {"on_error": "ignore"},
        {"target": math.nan},
        {"max_time": -1},
        {"callback": 3},
        {"executor": 4},
    ],
    ids=str,
)
def test_a_bad_option_is_named(option):
    with pytest.raises((TypeError, ValueError), match=f"^{next(iter(option))} must be"):
        run(**option)


def test_x0_comes_first_and_uses_budget():
    one, two = run(x0=[0.3, 0.3]), run(x0=np.array([[0, 0], [1, 1]]))
    assert (one.best.id, one.fun, one.nfev) == (0, 0, 30)
    assert [trial.x.tolist() for trial in two.trials[:2]] == [[0, 0], [1, 1]]
    for x0 in ({"a": 0.5}, [{"a": 0.5}, {"a": 1}]):
        assert run(lambda x: x["a"], {"a": (0, 1)}, x0=x0).trials[0].x == {"a": 0.5}
    with pytest.raises(ValueError, match="Dimension 1"):
        run(x0=[0, 5])


def test_args_and_feasible_are_passed_on():
    result = run(lambda x, a, b: a * x[0] + b, args=(2, 3), feasible=lambda x: x[0] > 0)
    assert all(t.value == 2 * t.x[0] + 3 and t.x[0] > 0 for t in result.trials)


@pytest.mark.parametrize(("function", "sign"), [(ecp.minimize, 1), (ecp.maximize, -1)])
def test_the_target_stops_the_run_and_its_rerun(function, sign):
    options = {"budget": 200, "seed": 0, "target": sign * 0.02, "storage": "study.db"}
    result = function(lambda x: sign * bowl(x), SQUARE, **options)
    assert result.reason == "target"
    assert [t.id for t in result.trials if sign * t.value <= 0.02] == [result.nfev - 1]
    assert function(lambda x: sign * bowl(x), SQUARE, **options) == result


def test_no_trial_starts_after_max_time(monkeypatch):
    told = []
    monkeypatch.setattr("time.monotonic", lambda: 10.0 * len(told))
    result = run(max_time=35, callback=told.append)
    assert (result.reason, result.nfev) == ("max_time", 4)


def test_the_callback_sees_each_trial_and_can_stop():
    seen = []
    assert list(run(callback=seen.append).trials) == seen
    assert run(callback=lambda trial: 7).nfev == 30
    for stop in (lambda trial: trial.id == 4, lambda trial: trial.id == 4 and next(iter([]))):
        result = run(callback=stop)
        assert (result.reason, result.nfev) == ("callback", 5)


def test_a_small_space_ends_early_and_says_why():
    result = run(lambda x: x["n"], {"n": ecp.Integer(1, 4)})
    assert (result.reason, result.nfev) == ("exhausted", 4)


def test_the_bar_shows_where_it_is_wanted(capsys, monkeypatch):
    run()
    assert capsys.readouterr().err == ""
    best = run(progress=True).fun
    assert f"best={best:.6g}" in capsys.readouterr().err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    run(progress=False)
    assert capsys.readouterr().err == ""
    run()
    assert "30/30" in capsys.readouterr().err


def test_ctrl_c_returns_the_results_so_far():
    result = run(breaking_at(6, KeyboardInterrupt()), storage="study.db")
    assert (result.reason, result.nfev, result.trials[-1].status) == ("interrupted", 5, "pending")
    assert run(storage="study.db") == run()


def test_ctrl_c_waits_until_a_result_is_recorded():
    class Impatient:
        def __float__(self):  # called in the middle of `tell`
            signal.raise_signal(signal.SIGINT)
            return 2.5

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = run(lambda x: Impatient())
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert (result.reason, result.nfev, result.fun) == ("interrupted", 1, 2.5)


@pytest.mark.parametrize("error", [KeyError("lost"), SystemExit(1)])
def test_an_exception_carries_the_results_so_far(error):
    with pytest.raises(type(error)) as caught:
        run(breaking_at(6, error))
    assert caught.value is error
    assert error.ecp_result.trials[:5] == run().trials[:5]
    assert error.ecp_result.reason == "error"


def test_an_error_in_the_callback_or_in_the_value_carries_them_too():
    with pytest.raises(ZeroDivisionError) as caught:
        run(callback=lambda trial: 1 / (3 - trial.id))
    assert caught.value.ecp_result.nfev == 4
    with pytest.raises(TypeError, match="'oops'") as caught:
        run(lambda x: bowl(x) or "oops", x0=[[0, 0], [0.3, 0.3]], on_error="skip")
    assert caught.value.ecp_result.nfev == 1


@pytest.mark.parametrize(
    ("error", "on_error", "reason"),
    [(OSError("no"), "skip", "OSError: no"), (ecp.EvaluationFailed("no"), "raise", "no")],
)
def test_a_skipped_error_fails_one_trial(error, on_error, reason):
    result = run(breaking_at(6, error), on_error=on_error)
    assert (result.nfev, result.diagnostics.failed, result.trials[5].reason) == (30, 1, reason)


def test_a_run_that_starts_with_only_errors_stops_and_shows_the_cause():
    run(budget=5, storage="study.db")
    for storage in (None, "study.db"):  # as when a licence has run out since the last run
        result = run(lambda x: {}["licence"], budget=1000, on_error="skip", storage=storage)
        assert (result.reason, result.diagnostics.failed) == ("failing", 8)
        assert "KeyError: 'licence'" in result.message


def test_errors_after_a_value_do_not_stop_the_run():
    result = run(lambda x: {(0, 0): 1.0}[tuple(x)], x0=[0, 0], on_error="skip")
    assert (result.reason, result.diagnostics.failed) == ("budget", 29)


def test_when_every_value_is_nan_the_run_ends_and_says_so():
    result = run(lambda x: math.nan)
    assert (result.nfev, result.x, result.success) == (30, None, False)
    assert "Every trial failed" in result.message


def test_nan_on_most_of_the_box_does_not_stop_the_run():
    result = run(lambda x: bowl(x) if x[0] > 0.9 else math.nan, budget=200, x0=[[0, 0]] * 20)
    assert (result.nfev, result.success) == (200, True)


def test_a_serial_run_imports_nothing_heavy():
    code = """
import sys, numpy.random, attrs
before = set(sys.modules)
import ecp
ecp.minimize(sum, [(0, 1)], budget=3)
print(*sys.modules.keys() - before)
"""
    added = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    heavy = {"sqlite3", "multiprocessing", "subprocess", "concurrent", "loky", "tqdm", "argparse"}
    assert "ecp.run.loop" in added
    assert heavy.isdisjoint(added)
