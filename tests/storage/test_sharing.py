"""Several processes on one file, and who may take over whose trials."""

import os
import random
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ecp
from tests.support import SQUARE, bowl, finish, make, points

OPEN = """
import ecp, sys
opt = ecp.Optimizer([(-1, 1)] * 2, budget=30, direction="minimize", seed=0, storage=sys.argv[1])
"""


def python(code, *arguments):
    command = [sys.executable, "-u", "-c", code, *map(str, arguments)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def test_a_live_process_keeps_its_trial_and_a_killed_one_loses_it(path):
    with python(OPEN + "print(opt.ask().id); input()", path) as other:
        assert other.stdout.readline() == "0\n"
        opt = finish(make(storage=path), bowl)
        assert [trial.id for trial in opt.pending] == [0]
        other.kill()
    assert not opt.done
    assert finish(opt, bowl).result().nfev == 30
    make(storage=path).close()
    opt.close()
    assert os.listdir(path.parent) == [path.name]


def test_a_second_optimizer_in_one_process_waits_for_the_first_to_go(path):
    first = make(storage=path)
    held = first.ask()
    second = make(storage=path)
    assert second.ask().id == 1
    del first  # as when a notebook's cell is run again
    assert second.ask() == held
    assert make(storage=path).ask().id == 2


def test_a_detached_trial_waits_for_its_result(path):
    with make(storage=path) as opt:
        trial = opt.ask(detach=True)
    opt = finish(make(storage=path), bowl)
    assert opt.pending == [trial]
    assert opt.tell(trial, 1.0).status == "complete"


def test_an_abandoned_trial_can_still_be_told(path):
    make(storage=path).ask(2)
    opt = make(storage=path)
    opt.tell(0, 1.0)
    assert [trial.id for trial in opt.ask(2)] == [1, 2]


def test_looking_at_a_study_writes_nothing(path):
    make(storage=path).ask()
    before = path.read_bytes()
    assert ecp.read_study(path).result.trials[0].status == "pending"
    assert path.read_bytes() == before


def test_processes_that_start_together_share_the_budget(path):
    code = """
import ecp, sys, time
print(); input()
def fun(x):
    print(x.tolist()); time.sleep(0.005)
    return x @ x
ecp.minimize(fun, [(-1, 1)] * 2, budget=60, x0=[0, 0], storage=sys.argv[1])
"""
    processes = [python(code, path) for _ in range(3)]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        print(file=process.stdin, flush=True)
    evaluated = [line for process in processes for line in process.communicate()[0].splitlines()]
    assert [process.returncode for process in processes] == [0, 0, 0]
    assert len(evaluated) == len(set(evaluated)) == 60
    assert {str(t.x.tolist()) for t in ecp.read_study(path).result.trials} == set(evaluated)


def test_threads_share_a_stored_optimizer(path):
    opt = make(budget=40, storage=path)

    def work(_):
        trial = opt.ask()
        opt.tell(trial, bowl(trial.x))

    with ThreadPoolExecutor(8) as threads:
        list(threads.map(work, range(40)))
    assert ecp.read_study(path).result.nfev == len(np.unique(points(opt), axis=0)) == 40


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_holds_its_own_trials_and_not_its_parents(path):
    code = """
import os
opt.ask()
if not os.fork():
    opt.tell(opt.ask(), 1.0)
    opt.ask()
    sys.exit()
os.wait()
print(opt.ask().id, flush=True); input()
"""
    with python(OPEN + code, path) as parent:
        assert parent.stdout.readline() == "2\n"
        assert make(storage=path).ask().id == 3
        parent.kill()


def test_killing_a_run_at_random_moments_loses_and_repeats_nothing(path):
    code = """
import ecp, sys
from tests.support import SQUARE, bowl
def fun(x):
    print("start", x.tolist())
    return bowl(x)
ecp.minimize(fun, SQUARE, budget=50, seed=0, storage=sys.argv[1],
             callback=lambda trial: print("told", trial.id, repr(trial.value)))
"""
    rng, recorded = random.Random(0), set()
    for kill in [True] * 5 + [False]:
        with python(f"import sys; sys.path[:0] = {sys.path!r}" + code, path) as run:
            lines = [run.stdout.readline() for _ in range(rng.randint(1, 12))]
            if kill:
                time.sleep(rng.uniform(0, 0.005))  # most of which is spent inside a write
                run.kill()
            lines += run.stdout.readlines()
        trials = ecp.read_study(path).result.trials
        for word, _, rest in (line[:-1].partition(" ") for line in lines if line.endswith("\n")):
            if word == "start":
                assert rest not in recorded
            else:
                number, value = rest.split()
                assert trials[int(number)].value == float(value)
        recorded = {str(trial.x.tolist()) for trial in trials if trial.status == "complete"}
    assert trials == ecp.minimize(bowl, SQUARE, budget=50, seed=0).trials
