"""Studies with outputs: objectives, constraints, trade-offs and noise."""

import io
import json
import os
from pathlib import Path

import pytest

from ecp import AtLeast, AtMost, Between, Equal, Maximize, Minimize, SumOfSquares, Worst, read_study
from ecp.cli.studyfile import read_study_file
from tests.cli.shell import shell  # noqa: F401
from tests.run.processes import PYTHON

LIMITED = 'objective = "mass"\ndirection = "minimize"\n[constraints]\ngain = { at_least = 40 }'
TRADE_OFF = 'objective = [{ minimize = "mass" }, { maximize = "gain" }]'


def write(goal, more="", name="study.toml"):
    Path(name).write_text(f"budget = 4\nseed = 0\n{goal}\n[space]\na = [0, 1]\n{more}")


def tell_three(ecp):
    ecp("ask study.toml -n 4")
    assert ecp("tell study.toml 0 mass=1 gain=30 curve=[1,-2.5] mesh=fine") == (0, "", "")
    ecp("tell study.toml 1", '{"mass": 2, "gain": 45, "a": NaN}')
    ecp("tell study.toml 2 mass=3 gain=4.2e1")


@pytest.mark.parametrize(
    ("text", "aims"),
    [
        (TRADE_OFF, [Minimize("mass"), Maximize("gain")]),
        (
            'objective = ["a", { worst = "b" }]\ndirection = ["minimize", "maximize"]',
            [Minimize("a"), Maximize(Worst("b"))],
        ),
        (
            'objective = { sum_of_squares = "y", target = "one.csv", sigma = 2 }',
            [Minimize(SumOfSquares("y", [1.5, 3], 2))],
        ),
        (
            '[objective]\nsum_of_squares = "y"\ntarget = "all.csv"\n'
            'sigma = { file = "all.csv", column = 3 }',
            [Minimize(SumOfSquares("y", [1.5, 3], [0.1, 0.2]))],
        ),
    ],
)
def test_each_objective_has_a_form(ecp, text, aims):
    Path("one.csv").write_text("measured\r\n1.5\r\n3\r\n", "utf-16")
    Path("all.csv").write_text("t;y;sd\n0;1,5;0,1\n1;3;0,2\n")
    write(text)
    assert list(read_study_file("study.toml").goal.aims) == aims


def test_each_constraint_has_a_form(ecp):
    more = "b.at_most = [1, 2]\nc.between = [1, 2]\nd = { equal = 1, within = 0.5 }"
    write(f"{LIMITED}\n{more}\ne = {{ at_least = 1, at_most = 2 }}")
    limits = [AtLeast(40), AtMost([1, 2]), Between(1, 2), Equal(1, within=0.5), Between(1, 2)]
    assert list(read_study_file("study.toml").goal.constraints.values()) == limits


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LIMITED.replace("at_least", "atleast"), "Did you mean 'at_least'"),
        (LIMITED.replace("{ at_least = 40 }", "40"), "must look like"),
        (LIMITED.replace("at_least = 40", "between = [2, 1]"), "'gain': No number meets"),
        (LIMITED.replace("at_least = 40", "within = 1"), "equal with within"),
        (LIMITED.replace("objective", "# objective"), "need an objective"),
        (LIMITED + "\nworkers = 2", "Move it to the top"),
        ('objective = "mass"', "direction is missing"),
        ('objective = { best = "mass" }', "write an output's name"),
        ('objective = { sum_of_squares = "y", target = "no.csv" }', "no file no.csv"),
        ('objective = { sum_of_squares = "y", target = "../two.csv" }', "Say which"),
        (f"target = 1\n{TRADE_OFF}", "Drop target"),
        (f"x0 = {{ a = 2 }}\n{TRADE_OFF}", "x0: Dimension 'a'"),
    ],
)
def test_a_mistake_is_explained_before_any_file_is_made(ecp, monkeypatch, text, message):
    Path("two.csv").write_text("0,1\n1,2\n")
    os.mkdir("inner")
    monkeypatch.chdir("inner")
    write(text, f"[simulator]\ncommand = {json.dumps(PYTHON)}")
    assert (message in ecp("run study.toml").err, os.listdir()) == (True, ["study.toml"])


def test_editing_the_goal_scores_the_study_anew(ecp):
    write(LIMITED)
    tell_three(ecp)
    assert json.loads(ecp("best study.toml --json").out)["outputs"]["gain"] == 45
    write(LIMITED.replace("40", "50"))
    code, out, err = ecp("best study.toml")
    assert (code, "gain = 45.0  (breaks its limit by 5)" in out, "closest" in err) == (
        1,
        True,
        True,
    )
    assert json.loads(ecp("status study.toml --json").out)["closest"]["violations"] == {"gain": 5}
    write(TRADE_OFF)
    front = json.loads(ecp("best study.toml --json").out)
    assert [trial["value"] for trial in front] == [[1, 30], [2, 45]]
    assert "front: 2 trials" in ecp("status study.toml").out
    header, *rows = ecp("export study.toml --front").out.splitlines()
    assert (header, len(rows)) == (
        "id,status,value.mass,value.gain,a,mass,gain,curve,mesh,out.a",
        2,
    )
    assert "curve = [1, -2.5]" in ecp("show study.toml 0").out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("mass=1 gian=2", "lacks 'gain'"),
        ("mass=1,5 gain=2", "not a number"),
        ("3.5", "name=value"),
        ("mass=1 mass=2", "once for each"),
        ("mass=1 gain=[1,", "JSON"),
    ],
)
def test_a_slip_in_the_outputs_leaves_the_trial_pending(ecp, monkeypatch, words, message):
    write(LIMITED)
    ecp("ask study.toml")
    assert message in ecp(f"tell study.toml 0 {words}").err
    monkeypatch.setattr("sys.stdin", io.StringIO('{"mass": 1,\n "gain": 50}'))
    assert (ecp("tell study.toml 0 -").code, read_study("study.db").result.fun) == (0, 1)


@pytest.mark.parametrize("goal", [LIMITED, TRADE_OFF])
def test_outputs_come_back_from_an_export(ecp, goal):
    write(goal)
    write(goal, name="copy.toml")
    tell_three(ecp)
    assert "'gain' is nan" in ecp("tell study.toml 3 mass=1 gain=nan mesh=nan").err
    Path("all.csv").write_text(exported := ecp("export study.toml").out)
    assert ecp("import copy.toml all.csv").out == "Imported 4 results.\n"
    assert ecp("export copy.toml").out == exported
    assert ecp("import copy.toml all.csv").out.startswith("Imported 0")
    assert read_study("copy.db").result.trials[0].outputs["curve"].tolist() == [1, -2.5]


@pytest.mark.parametrize(
    ("goal", "ending"),
    [(LIMITED, "best: "), (LIMITED.replace("40", "400"), "closest: "), (TRADE_OFF, "front: 4")],
)
def test_a_run_takes_the_programs_json_and_begins_at_x0(ecp, goal, ending):
    command = [*PYTHON, "-c", """print('{"mass": %s, "gain": %s}' % ({{a}}, 100 * {{a}}))"""]
    write(f"x0 = [{{ a = 0.75 }}]\n{goal}", f"[simulator]\ncommand = {json.dumps(command)}")
    for _ in range(2):
        code, out, _ = ecp("run study.toml")
        assert (code, f"\n{ending}" in out, len(os.listdir("study-trials"))) == (0, True, 4)
    assert read_study("study.db").result.trials[0].outputs == {"mass": 0.75, "gain": 75}


def test_a_noisy_study_shows_its_estimate(ecp):
    write('direction = "minimize"\nnoisy = true')
    Path("runs.csv").write_text("a,value\n" + "0.5,1\n0.5,3\n0.9,9\n0.1,8\n" * 4)
    ecp("import study.toml runs.csv")
    best, result = json.loads(ecp("best study.toml --json").out), read_study("study.db").result
    assert (best["value"], best["error"], best["x"]) == (result.fun, result.error, {"a": 0.5})
