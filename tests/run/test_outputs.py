"""Many outputs, from programs and through the closed loop."""

import math
import os
import threading
from concurrent.futures import ThreadPoolExecutor

import attrs
import pytest

import ecp
from ecp.result import Estimate
from tests.run.test_command import only_trial, printing, python

LINE = [(0, 1)]


def test_each_output_has_a_place_of_its_own():
    code = """
print('mass = 1.5D0'); print('{"loads": {"stress": [1, 2]}}')
open("ac.txt", "w").write("f db\\n1 -3\\n2 -6\\n"); open("n.txt", "w").write("7")
"""
    outputs = {
        "mass": r"mass = (\S+)",
        "stress": {"key": "loads.stress"},
        "curve": {"file": "ac.txt", "column": "db"},
        "n": {"file": "n.txt"},
    }
    command = python(code, outputs=outputs)
    assert command([0]) == {"mass": 1.5, "stress": [1, 2], "curve": [-3, -6], "n": 7}
    trial = only_trial(command, objective="mass", constraints={"stress": ecp.AtMost(1.5)})
    assert (trial.value, trial.violations) == (1.5, {"stress": 0.5})


def test_with_an_objective_the_outputs_are_the_last_json_object():
    command = printing(b'{"a": 9}\nlog\n{"a": 1,\n "b": [2, 3], "mesh": "fine"}\n4\n')
    trial = only_trial(command, objective=ecp.SumOfSquares("b"))
    assert (trial.value, trial.outputs["a"], trial.outputs["mesh"]) == (13, 1, "fine")
    assert only_trial(command).value == 4
    assert "no JSON object" in only_trial(printing(b"4"), objective="a").reason


def test_an_output_that_cannot_be_read_fails_the_trial_and_the_others_are_kept():
    command = printing(b"a=1 b=****", outputs={"a": r"a=(\S+)", "b": r"b=(\S+)"})
    trial = only_trial(command, objective="b", storage="study.db")
    assert (trial.status, trial.outputs, "'b'" in trial.reason) == ("failed", {"a": 1}, True)
    assert "'****' as its value, which is not a number (output 'b')" in trial.info["unread"]
    assert only_trial(command, objective="a", storage="study.db").value == 1
    with pytest.warns(UserWarning, match="output 'b'"):
        assert only_trial(command, objective="a").value == 1


@pytest.mark.parametrize(
    ("options", "goal", "message"),
    [
        ({"outputs": {"a": "."}}, {}, "no objective"),
        ({"outputs": {"gain": "."}}, {"objective": "gian"}, "Did you mean 'gain'"),
        ({"pattern": "."}, {"objective": "a"}, "Write outputs"),
        ({"pattern": ".", "outputs": {"a": "."}}, {}, "Move that into outputs"),
        ({"outputs": {"a": "("}}, {}, "Output 'a': pattern"),
        ({"outputs": {"a": {"colum": 1}}}, {}, "Did you mean 'column'"),
        ({"outputs": {"a": {"column": 0}}}, {}, "counts from 1"),
        ({"outputs": {"a": {"file": "/a"}}}, {}, "trial's folder"),
        ({"outputs": ["a"]}, {}, "each name a place"),
    ],
)
def test_a_mistake_is_found_before_anything_runs(options, goal, message):
    with pytest.raises((TypeError, ValueError), match=message):
        only_trial(python("", **options), storage="study.db", **goal)
    assert os.listdir() == []


def test_outputs_come_from_workers_even_beside_one_that_cannot_be_pickled():
    def fun(x):
        return {"cost": x[0], "curve": x * [1, 2], "solver": threading.Lock()}

    result = ecp.minimize(fun, LINE, budget=3, objective="cost", workers=2)
    assert [t.outputs["curve"][1] for t in result.trials] == [2 * t.value for t in result.trials]


def test_the_target_waits_for_a_trial_that_meets_the_constraints():
    options = {"objective": "a", "constraints": {"a": ecp.AtLeast(0.5)}, "target": 0.7}
    with ThreadPoolExecutor(1) as threads:
        options |= {"x0": [[0.1], [0.9], [0.6]], "executor": threads}
        result = ecp.minimize(lambda x: {"a": x[0]}, LINE, budget=9, **options)
    assert (result.reason, result.nfev, result.fun) == ("target", 3, 0.6)


def test_with_noise_the_target_is_judged_by_the_estimate(monkeypatch):
    """Every draw is lucky. The estimate has no error bar at first, and is then too high."""
    estimates = {1: (0.0, math.inf), 2: (2.0, 0.1)}

    def result(optimizer, plain=ecp.Optimizer.result):
        estimate = Estimate(*estimates.get(len(optimizer.trials), (0.5, 0.1)), {})
        return attrs.evolve(plain(optimizer), estimate=estimate)

    monkeypatch.setattr(ecp.Optimizer, "result", result)
    assert ecp.minimize(lambda x: 0.0, LINE, budget=9, noisy=True, target=1).nfev == 3


@pytest.mark.parametrize(
    ("goal", "label"),
    [
        ({"objective": ["a", "b"]}, "4 on the front"),
        ({"objective": "a", "constraints": {"b": ecp.AtLeast(5)}}, "nothing feasible yet"),
    ],
)
def test_the_bar_says_where_the_run_stands(capsys, goal, label):
    ecp.minimize(lambda x: {"a": x[0], "b": -x[0]}, LINE, budget=4, progress=True, **goal)
    assert label in capsys.readouterr().err


@pytest.mark.parametrize(
    ("told", "objective", "message"),
    [
        ({"mass": 2.5, "gap": math.inf}, None, "objective='mass'"),
        (2.5, "mass", "a dict of outputs"),
        ([1.0, 2.0], None, "one real number"),
        ({"mass": 1.0, "field": [0.0] * 100_001}, "mass", "the limit is"),
    ],
    ids=["dict", "number", "list", "large"],
)
def test_a_result_that_is_refused_stops_the_run_and_is_kept(told, objective, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ecp.minimize(lambda x: told, LINE, budget=9, objective=objective, storage="study.db")
    (trial,) = ecp.read_study("study.db").result.trials
    assert trial.info == {"result": told}


@pytest.mark.parametrize(
    ("objective", "spent"),
    [
        ("curve", 8),
        ("word", 8),
        (ecp.SumOfSquares("curve", target=[1, 2, 3]), 8),
        (lambda outputs: outputs["curve"].peak, 8),
        ("gaps", 12),
        ("it's", 12),
        (lambda outputs: outputs["gaps"].sum(), 12),
    ],
)
def test_a_goal_that_does_not_suit_the_outputs_stops_the_run_and_nan_does_not(objective, spent):
    told = {"curve": [1, 2], "word": "it is x", "gaps": [1, float("nan")], "it's": None}
    result = ecp.minimize(lambda x: told, [(0, 1)], budget=12, objective=objective, seed=0)
    assert (result.nfev, result.reason) == (spent, "failing" if spent < 12 else "budget")
