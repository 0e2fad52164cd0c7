"""What `ecp run`, `status` and `show` say of times, pending trials, counts and failures."""

import json
import re
import sys
import time
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecp import AtMost, Fidelity, Optimizer
from ecp.cli import live
from ecp.cli.studyfile import read_study_file
from ecp.programs.causes import explain, gist
from tests.cli.shell import LAB, shell  # noqa: F401
from tests.cli.test_commands import simulate, status
from tests.test_timing import clock, work  # noqa: F401


def numbers(text):
    return [int(number) for number in re.findall(r"\d+", text)]


def test_status_tells_pending_trials_apart_and_when_the_run_will_end(ecp, clock):  # noqa: F811
    Path("study.toml").write_text('strategies = "random"\n' + LAB.replace("6", "20", 1), "utf-8")
    study = read_study_file("study.toml")
    ecp("ask study.toml")
    with study.optimizer() as run:
        work(run, clock, 3, seconds=600)
        run.ask()
        with study.optimizer() as killed:
            killed.ask()
        clock.wait(200)
        end = time.strftime("%H:%M", time.localtime(clock.now + 400 + 15 * 600))
        assert ecp("status study.toml").out.splitlines()[1:7] == [
            "6 trials: 3 complete, 1 running, 1 interrupted, 1 out",
            "running: trial 4 (3 min 20 s)",
            "interrupted, and the next to run: trial 5",
            "out for a result: trial 0 (33 min)",
            "time: a trial takes 10 min",
            f"end: about 3 h left, until about {end}",
        ]
        found = status(ecp)
        assert [found[key] for key in ("pending", "running", "interrupted", "out")] == [
            3,
            [4],
            [5],
            [0],
        ]
        assert (found["seconds"]["median"], found["end"]) == (600, "2027-01-15T11:10:00.000+00:00")
        assert re.match(
            r"(?s)trial 4: pending \(running\).* 3 min 20 s ago", ecp("show study.toml 4").out
        )
        assert "and took 10 min" in ecp("show study.toml 1").out
        assert json.loads(ecp("show study.toml 1 --json").out)["ended"].startswith(
            "2027-01-15T08:10"
        )

        Path("study.toml").write_text(
            "target = 0\n" + Path("study.toml").read_text("utf-8"), "utf-8"
        )
        assert "end: up to about 3 h left" in ecp("status study.toml").out
    assert (status(ecp)["interrupted"], "end" in status(ecp)) == ([4, 5], False)


def test_the_counts_add_up_with_every_kind_of_trial(ecp):
    def begin(high, **options):
        space = {"a": (0, high), "mesh": Fidelity([1, 2], cost=[1, 2])}
        goal = {"direction": "minimize", "objective": "f", "constraints": {"g": AtMost(0)}}
        return Optimizer(space, budget=30, strategies="random", storage="s.db", **goal, **options)

    with begin(2) as opt:
        for a, mesh, g in [(0.1, 2, 0), (0.2, 2, 1), (0.3, 1, 1), (1.5, 2, 1), (0.4, 2, 0)]:
            opt.tell(opt.ask(fixed={"a": a, "mesh": mesh}), {"f": a, "g": g})
        opt.retract(4)
        opt.add({"a": 0.5, "mesh": 2}, None)
        opt.add({"a": 1.6, "mesh": 2}, None)
        opt.cancel(opt.ask())
        opt.retry(opt.fail(opt.ask(fixed={"a": 0.6})))
    with begin(1, revise=True) as opt:
        printed = str(opt.result())
    first, kinds, levels = ecp("status s.db").out.splitlines()[:3]
    assert first.endswith("on 4 trials, and 2 added")
    assert kinds == (
        "10 trials: 1 feasible, 1 infeasible, 1 coarse, 1 failed, 2 outside, 1 queued, "
        "1 cancelled, 1 retracted, 1 retried"
    )
    assert levels == "levels: 1 at mesh = 1, 3 at mesh = 2 (full), and 2 outside the study"
    assert "evaluations  4, and 2 added (2 of all these failed)\n      pending  1\n" in printed
    assert sum(numbers(re.search("chosen by.*", printed)[0])) == 4 + 2 + 1


@settings(max_examples=25)
@given(st.lists(st.sampled_from(["tell", "fail", "cancel", "ask", "add", "lose"])), st.booleans())
def test_a_printed_results_counts_add_up(moves, keep_history):
    opt = Optimizer(
        [(0, 1)], budget=99, direction="minimize", strategies="random", keep_history=keep_history
    )
    for move in moves:
        if move in ("add", "lose"):
            opt.add([0.5], 1.0 if move == "add" else None)
        elif (trial := opt.ask()) and move != "ask":
            getattr(opt, move)(trial, *[1.0] * (move == "tell"))
    rows = dict(re.findall(r"^ *(\w[\w ]*?)  (.*)", str(opt.result()), re.M))
    counted, _, failed = rows["evaluations"].partition("(")
    assert sum(numbers(counted + " " + rows.get("pending", ""))) == len(moves) - moves.count(
        "cancel"
    )
    assert sum(numbers(rows.get("chosen by", ""))) == len(moves) - moves.count("cancel")
    assert sum(numbers(failed)) == moves.count("fail") + moves.count("lose")


@pytest.mark.parametrize(
    ("stdout", "stderr", "said"),
    [
        ("step 1\n", "warning\nFATAL: mesh failed\n", ": FATAL: mesh failed"),
        ("step 1\n", "mesh too coarse\n\n", ": mesh too coarse"),
        ("step 1\nno licence\n", "", ": no licence"),
        ("ERROR: singular matrix\nbye\n", "STOP 3\n", ": ERROR: singular matrix ... STOP 3"),
        ("", "Segmentation fault\n" + "#1 main\n" * 50, ": Segmentation fault ... #1 main"),
        ("", "Traceback\n  File 'a.py'\nKeyError: 'b'\n", ": KeyError: 'b'"),
        ("", "\x1b[31mred\x1b[0m\x07\n", ": red\ufffd"),
        ("", "", ""),
    ],
)
def test_a_failures_line_has_the_programs_last_words(stdout, stderr, said):
    reason = explain("sim exited with code 3", stdout, stderr, Path("folder"))
    assert gist(reason) == f"sim exited with code 3{said}"


def test_a_run_says_why_trials_fail_and_counts_them_by_cause(ecp):
    code = """import os, sys
if (n := int(os.path.basename(os.getcwd()))) < 3:
    print(f"FATAL: mesh failed at cell {n}", file=sys.stderr); sys.exit(3 + (n == 2))
print(n)"""
    simulate(code, 'strategies = "random"')
    out = ecp("run study.toml").out
    assert re.search(r"trial 0 +failed: .* code 3: FATAL: mesh failed at cell 0  \[[\d.]+ s", out)
    for text in (out, ecp("status study.toml").out):
        assert "6 trials: 3 complete, 3 failed\ntime: a trial takes " in text
        assert re.search(
            r"failures:\n  2 like trial 1: .*3: FATAL.*\n  1 like trial 2: .*4: FATAL", text
        )
    assert [failure["ids"] for failure in status(ecp)["failures"]] == [[0, 1], [2]]


@pytest.mark.parametrize("terminal", [False, True])
def test_a_slow_trial_is_heard_of_while_it_runs(ecp, monkeypatch, terminal):
    show = live.Live._show_running

    def show_and_release(self, line):
        show(self, line)
        Path("go").touch()

    monkeypatch.setattr(live.Live, "_show_running", show_and_release)
    monkeypatch.setattr(live, "TICK", 0.01)
    monkeypatch.setattr(live, "FIRST_SILENCE", 0.01)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: terminal)
    monkeypatch.setenv("TERM", "xterm")
    wait = 'import os, time\nwhile not os.path.exists(r"{{here}}/go"): time.sleep(0.01)\nprint(1)'
    simulate(wait, 'strategies = "random"\ntarget = 1')
    with Path("study.toml").open("a") as file:
        file.write("timeout = 60\n")
    out = ecp("run study.toml").out
    ending = r"\r +\r" if terminal else r"\n"
    assert re.search(rf"running: trial 0 \(\d+ s\){ending}\[1/6\] trial 0 ", out)
