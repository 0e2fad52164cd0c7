"""Faults that are not the point's use no budget, and hang nothing."""

import errno
import itertools
import os
import random
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import ecp
from ecp.run.streak import Streak
from tests.run.processes import BREED, PYTHON, recorded, wait_until
from tests.run.test_command import only_trial, posix, python

LINE = [(0, 1)]


def statuses(error):
    return [trial.status for trial in error.value.ecp_result.trials]


@posix
@pytest.mark.parametrize("words", [["./sim.sh"], ["sh", "sim.sh"], ["sh", "-c", "../../sim.sh"]])
def test_a_program_that_vanishes_uses_no_budget_and_the_run_resumes(words):
    Path("sim.sh").write_text("#!/bin/sh\necho 1\n")
    Path("sim.sh").chmod(0o755)

    def rebuild(trial):
        if trial.id == 1:
            Path("sim.sh").rename("away")

    options = {"budget": 5, "storage": "study.db", "on_error": "skip", "callback": rebuild}
    with pytest.raises(FileNotFoundError, match=r"sim\.sh") as caught:
        ecp.minimize(ecp.Command(words), LINE, **options)
    assert statuses(caught) == ["complete", "complete", "pending"]
    Path("away").rename("sim.sh")
    assert [t.value for t in ecp.minimize(ecp.Command(words), LINE, **options).trials] == [1] * 5


def test_a_shortage_inside_the_objective_uses_no_budget():
    def fun(x):
        raise OSError(errno.EMFILE, "Too many open files")

    with pytest.raises(OSError, match="Too many") as caught:
        ecp.minimize(fun, LINE, budget=9, on_error="skip")
    assert statuses(caught) == ["pending"]


def test_what_cannot_be_sent_uses_no_budget():
    class Pickling(ThreadPoolExecutor):
        def submit(self, task, *args):
            return super().submit(task.pack)

    with Pickling(1) as executor, pytest.raises(TypeError, match="cannot be sent") as caught:
        ecp.minimize(max, LINE, budget=9, args=(threading.Lock(),), executor=executor)
    assert statuses(caught) == ["pending"]


def test_a_licence_that_expires_stops_the_run_and_costs_no_budget():
    calls = itertools.count()

    def fun(x):
        return x[0] if next(calls) < 20 else {}["licence"]

    options = {"budget": 40, "on_error": "skip", "strategies": "random", "storage": "study.db"}
    result = ecp.minimize(fun, LINE, **options)
    assert (result.reason, next(calls), "licence" in result.message) == ("failing", 32, True)
    resumed = ecp.minimize(sum, LINE, **options)
    assert (resumed.nfev, resumed.diagnostics.failed) == (40, 0)
    assert [trial.retry_of for trial in resumed.trials[32:44]] == list(range(20, 32))


def test_python_revises_a_study_and_hears_of_an_edited_command():
    ecp.minimize(python("print({{x0}})"), LINE, budget=2, x0=[1], storage="study.db")
    with pytest.warns(UserWarning, match="Trials 0 1 predate"):
        result = ecp.minimize(
            python("print(2 * {{x0}})"), [(0, 0.9)], budget=3, storage="study.db", revise=True
        )
    assert (result.nfev, result.trials[0].outside) == (3, True)


@pytest.mark.parametrize("rate", [0.2, 0.5, 0.8])
def test_failures_by_chance_seldom_stop_a_run(rate):
    def stops(seed):
        rng, streak = random.Random(seed), Streak()
        streak.end()
        for _ in range(300):
            streak.extend(0) if rng.random() < rate else streak.end()
            if streak.ends_the_run:
                return True
        return False

    assert sum(map(stops, range(200))) <= 2


@posix
@pytest.mark.parametrize("trap", ["", "import signal; signal.signal(15, lambda *_: os._exit(1))"])
def test_a_shutdown_that_reaches_the_programs_first_leaves_their_trials_pending(trap, tmp_path):
    code = f"{BREED}\n{trap}\ntime.sleep(0.7); breed({str(tmp_path / 'pids')!r}); time.sleep(300)"
    Path("main.py").write_text(
        f"import ecp; ecp.minimize(ecp.Command({[*PYTHON, '-c', code]}), {LINE}, budget=4, "
        "storage='s.db')"
    )
    with subprocess.Popen([sys.executable, "main.py"]) as run:
        wait_until(lambda: recorded("pids"))
        os.kill(recorded("pids")[0], signal.SIGTERM)
        time.sleep(0.1)
        run.terminate()
    assert [trial.status for trial in ecp.read_study("s.db").result.trials] == ["pending"]


@posix
def test_an_objective_may_touch_the_terminal():
    import pty

    Path("main.py").write_text("""
import ecp, fcntl, os, termios
fcntl.ioctl(0, termios.TIOCSCTTY)
touch = "stty sane < /dev/tty; read line < /dev/tty; "
for fun in (lambda x: os.system(touch), ecp.Command(["sh", "-c", touch + "echo 1"])):
    assert ecp.minimize(fun, [(0, 1)], budget=1, workers=2, timeout=20).diagnostics.failed == 0
""")
    ours, theirs = pty.openpty()
    try:
        subprocess.run(
            [sys.executable, "main.py"], stdin=theirs, start_new_session=True, check=True
        )
    finally:
        os.close(ours)
        os.close(theirs)


@posix
def test_too_few_descriptors_are_raised_or_refused_at_once():
    code = """
import ecp, resource
resource.setrlimit(resource.RLIMIT_NOFILE, (32, 256))
slow = ecp.Command(["sh", "-c", "sleep 0.5; echo 1"])
print(ecp.minimize(slow, [(0, 1)], budget=12, workers=12).diagnostics.failed)
ecp.minimize(sum, [(0, 1)], budget=200, workers=128)
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (run.stdout, "Lower workers to 2" in run.stderr) == ("0\n", True)


def test_an_early_cause_is_kept_and_equal_causes_are_equal():
    code = """import os
print("error = 1e-3"); print("ERROR: no licence for", os.getcwd() + "/deck")
print("tidying up\\n" * 5000); raise SystemExit(2)"""
    (reason,) = {trial.reason for trial in ecp.minimize(python(code), LINE, budget=2).trials}
    assert ("ERROR: no licence for ./deck" in reason, "1e-3" in reason) == (True, False)


def test_an_objective_with_no_return_gets_one_warning():
    with pytest.warns(UserWarning, match="lack a `return`") as caught:
        ecp.minimize(lambda x: None, LINE, budget=9)
    assert len(caught) == 1


def test_pandas_rows_are_points_by_name():
    frame = pd.DataFrame({"x1": [3, 4], "x0": [0.5, 0.25]})
    named, box = {"x0": (0, 1), "x1": ecp.Integer(2, 5)}, [(0, 1), (2, 5)]
    for x0, count in ((frame, 2), (frame.iloc[0], 1)):
        expected = [[0.5, 3], [0.25, 4]][:count]
        trials = ecp.minimize(len, named, budget=count, x0=x0).trials
        assert [list(trial.x.values()) for trial in trials] == expected
        assert [
            t.x.tolist() for t in ecp.minimize(len, box, budget=count, x0=x0).trials
        ] == expected


def test_a_placeholder_takes_a_format():
    untouched = "{{b, 2}} {{b},{1}} {{note: text}} f{g{b}} ${b}}"
    Path("in.txt").write_text("{{b:10.4f}}{{n:03d}}{{ c:>4 }}{{b:.1E}}\n" + untouched)
    space = {"b": (2.5, 2.5), "n": ecp.Integer(7, 7), "c": ecp.Choice(["Al"])}
    ecp.minimize(python("print(1)", templates=["in.txt"]), space, budget=1)
    assert Path("trials/0000/in.txt").read_text() == "    2.5000007  Al2.5E+00\n" + untouched


@pytest.mark.parametrize(
    "text",
    [
        "{{x0:10.4q}}",
        "{{x0:d}}",
        "{{x0:100000f}}",
        "{{x0:.100000f}}",
        "{{y:8.2f}}",
        "{{x0!r}}",
        "{{x0 8f}}",
        "{{x0} 1",
        "a {x0}}",
        "{{x0",
    ],
)
def test_a_malformed_placeholder_is_an_error_before_anything_runs(text):
    with pytest.raises(ValueError, match="The command has"):
        only_trial(python("print(1)", text))
    assert os.listdir() == []
