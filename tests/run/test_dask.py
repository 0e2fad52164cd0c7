"""Evaluations on a Dask cluster, whose one worker has two threads."""

import multiprocessing.forkserver
import os
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import ecp
from tests.run.processes import BREED, assert_all_end, recorded, wait_until
from tests.run.test_command import posix, python

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")
pytestmark = posix

DEATHS = 2  # after which Dask gives a task up


@pytest.fixture(scope="module")
def run():
    # A worker that is forked with its imports in place restarts in a moment.
    multiprocessing.set_forkserver_preload(["distributed", "ecp.run.task"])
    multiprocessing.forkserver.ensure_running()
    settings = {
        "distributed.worker.multiprocessing-method": "forkserver",
        "distributed.scheduler.allowed-failures": DEATHS - 1,
    }
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        dask.config.set(settings),
        distributed.LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster,
        distributed.Client(cluster) as client,
    ):

        def run(fun, **more):
            client.wait_for_workers(1)
            more |= {"strategies": "random", "seed": 0, "executor": client.get_executor()}
            return ecp.minimize(fun, [(0, 1)], **more)

        yield run


def test_a_run_survives_a_worker_killed_midway(run, tmp_path):
    killed = tmp_path / "killed"

    def fun(x):
        if x[0] == 0 and not killed.exists():
            killed.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return os.getpid()

    result = run(fun, budget=6, x0=[[0.1], [0.2], [0]])
    assert (result.nfev, result.diagnostics.failed) == (6, 0)
    assert result.trials[2].value not in (int(killed.read_text()), os.getpid())


@pytest.mark.parametrize("workers", [2, 1])
def test_a_point_that_always_crashes_fails_and_its_neighbour_does_not(run, tmp_path, workers):
    deaths, neighbour = tmp_path / "deaths", tmp_path / "neighbour"
    deaths.touch()

    def fun(x):
        together = workers == 2 and len(deaths.read_text()) < DEATHS
        if x[0] == 0:
            while together and not neighbour.with_suffix(f".{os.getpid()}").exists():
                time.sleep(0.01)
            deaths.write_text(deaths.read_text() + "x")
            os._exit(1)
        if together:
            neighbour.with_suffix(f".{os.getpid()}").touch()
            time.sleep(60)
        return x[0]

    budget = 3 if workers == 2 else 1
    result = run(fun, budget=budget, x0=[[0], [0.5], [1]][:budget])
    assert [trial.value for trial in result.trials] == [None, 0.5, 1][:budget]
    assert result.trials[0].reason.startswith("KilledWorker")
    # One that was alone on its worker needs no second try.
    assert (len(deaths.read_text()) > DEATHS) == (workers == 2)


def test_equal_trials_of_two_runs_are_both_evaluated(run):
    def noise(x):
        time.sleep(0.3)
        return random.SystemRandom().random()

    with ThreadPoolExecutor(2) as threads:
        first, second = threads.map(lambda _: run(noise, budget=1).fun, range(2))
    assert first != second


def test_a_generator_that_is_sent_with_every_trial_is_warned_of(run):
    with pytest.warns(UserWarning, match="replaying the same random numbers"):
        run(lambda x, rng: rng.random(), budget=3, args=(random.Random(),))


def test_ctrl_c_ends_the_programs(run, tmp_path):
    def interrupt(trial):
        wait_until(lambda: recorded("pids"))
        raise KeyboardInterrupt

    hang = BREED + "if {{x0}}: breed(sys.argv[1]); time.sleep(300)\nprint(1)"
    command = python(hang, tmp_path / "pids")
    assert run(command, budget=2, x0=[[0], [1]], callback=interrupt).reason == "interrupted"
    assert_all_end("pids")
