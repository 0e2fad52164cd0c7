"""init, run, ask, tell, status and best."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from ecp import minimize, read_study
from tests.cli.shell import LAB, shell  # noqa: F401
from tests.run.processes import BREED, PYTHON, assert_all_end, recorded, wait_until


def simulate(code, top=""):
    command = json.dumps([*PYTHON, "-c", code])
    Path("study.toml").write_text(f"{top}\n{LAB}[simulator]\ncommand = {command}\n", "utf-8")


def status(ecp):
    return json.loads(ecp("status study.toml --json").out)


def test_init_writes_a_study_that_runs_and_overwrites_nothing(ecp):
    assert ecp("init new/toy.toml").code == 0
    code, out, _ = ecp("run new/toy.toml")
    best = json.loads(ecp("best new/toy.toml --json").out)
    assert (code, "[30/30]" in out, f"best: {best['value']!r}" in out) == (0, True, True)
    assert sorted(os.listdir("new")) == ["toy-trials", "toy.db", "toy.toml"]
    assert "exists already" in ecp("init").err
    assert Path("study.toml").read_text("utf-8") == LAB


def test_running_again_resumes_and_a_larger_budget_goes_on(ecp):
    simulate("print({{r}})")
    ecp("run study.toml")
    assert "trial 0 " not in ecp("run study.toml").out
    path = Path("study.toml")
    path.write_text(path.read_text("utf-8").replace("budget = 6", "budget = 8"), "utf-8")
    assert status(ecp)["remaining"] == 2
    lines = ecp("run study.toml").out.splitlines()
    assert [line[:13] for line in lines[1:3]] == ["[7/8] trial 6", "[8/8] trial 7"]
    assert len(os.listdir("study-trials")) == 8


def test_a_broken_simulator_stops_the_run_and_shows_why(ecp):
    simulate("raise SystemExit('no licence')")
    path = Path("study.toml")
    path.write_text(path.read_text("utf-8").replace("budget = 6", "budget = 600"), "utf-8")
    code, _, err = ecp("run study.toml")
    assert (code, "no licence" in err, status(ecp)["remaining"]) == (1, True, 592)
    assert "no licence" in ecp("status study.toml").out


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize(("blow", "workers"), [("SIGINT", 1), ("SIGINT", 2), ("SIGKILL", 2)])
def test_a_run_can_be_watched_stopped_and_resumed(ecp, blow, workers):
    hang = """
if int(os.path.basename(os.getcwd())[:4]) >= 2 and not os.path.exists(r"{{here}}/go"):
    breed(r"{{here}}/pids"); time.sleep(300)
print({{r}})
"""
    simulate(BREED + hang, f'workers = {workers}\nstrategies = "random"')
    command = [sys.executable, "-m", "ecp", "run", "study.toml"]
    with subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        wait_until(lambda: len(recorded("pids")) == 3 * workers)
        assert (status(ecp)["evaluated"], status(ecp)["pending"]) == (2, workers)
        assert json.loads(ecp("best study.toml --json").out)["id"] < 2
        by_hand = json.loads(ecp("ask study.toml").out)["id"]
        assert by_hand == 2 + workers
        run.send_signal(getattr(signal, blow))
        assert run.stderr.read() == b""
    assert run.returncode == (130 if blow == "SIGINT" else -9)
    assert_all_end("pids")

    Path("go").touch()
    assert "`ecp ask`: 1" in ecp("run study.toml").out
    trials = read_study("study.db").result.trials
    assert [t.value for t in trials] == [None if t.id == by_hand else t.x["r"] for t in trials]
    assert (len(trials), Path(trials[2].info["folder"]).name) == (6, "0002-2")


def test_ask_and_tell_need_no_simulator(ecp):
    asked = [json.loads(ecp("ask study.toml").out) for _ in range(2)]
    asked += map(json.loads, ecp("ask study.toml -n 9").out.splitlines())
    assert [trial["id"] for trial in asked] == list(range(6))
    assert ecp("ask study.toml")[:2] == (3, "")

    assert ecp("tell study.toml 3 -1e-3") == ecp("tell study.toml 3 -0.001") == (0, "", "")
    ecp("tell study.toml 0 1.5D+03 --info", '{"job": 7}')
    ecp("tell study.toml 1 -inf")
    ecp("tell study.toml 2 --fail", "-5 V rail blew")
    ecp("tell study.toml 4 --cancel")
    ecp("tell study.toml 5 --requeue")
    assert json.loads(ecp("ask study.toml").out) == asked[5]
    best = asked[3] | {"value": -0.001, "status": "complete", "reason": "", "info": None}
    assert json.loads(ecp("best study.toml --json").out) == best
    counts = {"complete": 2, "failed": 2, "pending": 1, "cancelled": 1, "added": 0}
    sums = {"direction": "minimize", "budget": 6, "evaluated": 4, "remaining": 1}
    assert status(ecp).items() >= (sums | counts | {"best": best}).items()
    trials = read_study("study.db").result.trials
    assert (trials[0].value, trials[0].info, trials[2].reason) == (
        1500,
        {"job": 7},
        "-5 V rail blew",
    )


def test_looking_at_a_study_that_has_not_begun_makes_no_file(ecp):
    assert status(ecp)["remaining"] == 6
    assert ecp("export study.toml").out == "id,status,value,r,stages,kind\n"
    assert os.listdir() == ["study.toml"]


def test_a_study_made_in_python_can_be_looked_at(ecp):
    result = minimize(sum, [(0, 1)] * 2, budget=4, storage="box.sqlite")
    assert json.loads(ecp("best box.sqlite --json").out)["x"] == result.x.tolist()
    assert ecp("export box.sqlite").out.startswith("id,status,value,x0,x1\n0,complete,")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("run study.toml", "no [simulator]"),
        ("run missing.toml", "ecp init"),
        ("run study.db", ".toml"),
        ("status .", "."),
        ("status missing.db", "no study"),
        ("best study.toml", "No trial has a value"),
        ("ask study.toml -n 0", "at least 1"),
        ("tell study.toml 9 1", "no trial 9"),
        ("tell study.toml 0 2", "already failed"),
        ("tell study.toml 1 1,5", "'1,5' is not a number"),
        ("tell study.toml 1", "required"),
        ("tell study.toml 1 2 --cancel", "not allowed"),
        ("tell study.toml 1 2 --info {", "JSON"),
        ("import study.toml missing.csv", "missing.csv"),
    ],
)
def test_a_mistake_gets_a_short_message_and_changes_nothing(ecp, line, message):
    ecp("ask study.toml -n 2")
    ecp("tell study.toml 0 nan")
    before = read_study("study.db")
    code, out, err = ecp(line)
    assert (code in (1, 2), out, message in err, len(err) < 400) == (True, "", True, True)
    assert read_study("study.db") == before


@pytest.mark.parametrize("command", ["ask", "status"])
def test_a_changed_space_shows_a_way_over_that_works(ecp, command):
    ecp("ask study.toml")
    ecp("tell study.toml 0 2.5")
    for name in ("study.toml", "new.toml"):
        Path(name).write_text(LAB.replace("1e5", "1e6"), "utf-8")
    assert "ecp export study.db > old.csv" in ecp(f"{command} study.toml").err
    Path("old.csv").write_text(ecp("export study.db").out, "utf-8")
    ecp("import new.toml old.csv")
    assert read_study("new.db").result.fun == 2.5


@pytest.mark.parametrize("study", ["study.toml", "t=3.toml"])
def test_fixed_values_may_come_before_the_study(ecp, study):
    Path(study).write_text(LAB, "utf-8")
    for line in (f"--fixed r=2 stages=1 {study}", f"--fixed r=2 {study} --fixed stages=1 -n 1"):
        assert json.loads(ecp(f"ask {line}").out)["x"].items() >= {"r": 2, "stages": 1}.items()
    code, _, err = ecp("ask --fixed r=2")
    assert (code, "required: study" in err) == (2, True)
