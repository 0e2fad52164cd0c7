"""Evaluate several trials at once, on any `concurrent.futures.Executor`."""

import contextlib
import os
import threading
from collections.abc import Callable, Iterator
from concurrent import futures
from pathlib import Path
from typing import Any

from ecp.checks import describe
from ecp.outcome import Outcome
from ecp.programs.command import Command
from ecp.run import dask
from ecp.run.descriptors import reserve_descriptors
from ecp.run.replays import Replays
from ecp.run.task import Task
from ecp.run.workers import Workers
from ecp.trial import Trial

BROKEN = (
    "This executor cannot outlive a worker, nor tell which trial ended it. The trials in flight "
    "stay pending, and use no budget. Run again with workers=n in place of executor=: then a crash "
    "fails only its own trial."
)


class Pool:
    """The trials in flight, on the user's executor or on workers of our own.

    A crash on Dask takes along all the trials that its worker holds. Unless Dask's log shows which
    is to blame, they are *suspects*: when the others in flight have ended, each runs once more,
    alone, and that outcome stands.
    """

    def __init__(self, task: Task, workers: int, executor: futures.Executor | None) -> None:
        self._call: Callable[[int, Any], Outcome] = task
        self._workers, self._given = workers, executor
        self._running: dict[futures.Future[Outcome], Trial[Any]] = {}
        self._suspects: list[Trial[Any]] = []
        self._alone = False  # a suspect is running
        self._replays, self._most_at_once = Replays(), 0
        self._cleanup = contextlib.ExitStack()  # runs from the last entry to the first
        self._cleanup.callback(self._replays.conclude)
        self._stop = task.stop
        if executor is None:
            reserve_descriptors(workers)
            executor = futures.ThreadPoolExecutor(workers, "ecp")
            if isinstance(task.fun, Command):  # a process already, so a thread can wait on it
                self._cleanup.callback(executor.shutdown)
            else:
                self._call = processes = Workers(task, workers)
                for step in (processes.close, executor.shutdown, processes.interrupt):
                    self._cleanup.callback(step)
        elif not isinstance(executor, futures.Executor):
            raise TypeError(
                f"executor must be a concurrent.futures.Executor, not {describe(executor)}. "
                "For a Dask client, pass client.get_executor()."
            )
        elif dask.client_of(executor) is not None:
            task.pack()  # whose refusal names a remedy, unlike Dask's
        self._executor = executor
        self._cleanup.callback(task.stop.set)

    def __len__(self) -> int:
        return len(self._running) + len(self._suspects)

    def vacant(self) -> int:
        """How many more trials can start now."""
        if self._suspects or self._alone:
            return 0
        fill_executor = self._given is not None and self._workers == 1
        return (_size(self._executor) if fill_executor else self._workers) - len(self._running)

    def start(self, trial: Trial[Any]) -> None:
        self._running[self._executor.submit(self._call, trial.id, trial.x)] = trial
        self._most_at_once = max(self._most_at_once, len(self._running))

    def wait(self) -> Iterator[tuple[Trial[Any], Outcome]]:
        """Wait until a trial has ended, and yield all that have, but for suspects."""
        if self._suspects and not self._running:
            self._start_alone(self._suspects.pop(0))
        # In slices: Windows cannot interrupt a wait, and a cancelled future may not end one.
        while not (done := [future for future in self._running if future.done()]):
            futures.wait(self._running, 0.5, futures.FIRST_COMPLETED)
        for future in done:
            if self._is_suspect(future):
                self._suspects.append(self._running.pop(future))
                continue
            outcome, self._alone = _outcome(future), False
            yield self._running.pop(future), outcome
            self._replays.note(outcome.tracks, self._most_at_once)

    def finished(self) -> list[tuple[Trial[Any], Outcome]]:
        """The trials that have a value already. A failure may be the work of Ctrl-C itself."""
        done = [(trial, _outcome(f)) for f, trial in self._running.items() if f.done()]
        return [pair for pair in done if pair[1].evaluated and not pair[1].reason]

    def close(self) -> None:
        """End what is still running. The user's executor stays open."""
        with self._cleanup:
            busy = [future for future in self._running if not future.done()]
            for future in self._running:
                future.cancel()
            remote = not isinstance(self._executor, futures.ThreadPoolExecutor)
            if busy and remote and self._stop.flag is not None:
                _raise_flag(self._stop.flag, self._executor)

    def _start_alone(self, trial: Trial[Any]) -> None:
        self._alone, mark = True, f"ecp-suspect-{os.urandom(8).hex()}"
        self._running[self._executor.submit(dask.once, mark, self._call, trial.id, trial.x)] = trial

    def _is_suspect(self, future: futures.Future[Outcome]) -> bool:
        if self._alone or future.cancelled() or dask.client_of(self._executor) is None:
            return False
        error: Any = future.exception()
        return dask.killed_workers(error) and not dask.died_alone(error.task, self._executor)


def _raise_flag(flag: Path, executor: futures.Executor) -> None:
    """Stop the programs in other processes, which cancelling their futures does not."""
    _touch(flag)
    if (client := dask.client_of(executor)) is not None:  # whose nodes may have disks of their own

        def tell_nodes() -> None:
            with contextlib.suppress(Exception):
                client.run(_touch, flag)

        (messenger := threading.Thread(target=tell_nodes, daemon=True)).start()
        messenger.join(5)


def _touch(flag: Path) -> None:
    with contextlib.suppress(OSError):
        flag.parent.mkdir(parents=True, exist_ok=True)
        flag.touch()


def _outcome(future: futures.Future[Outcome]) -> Outcome:
    if future.cancelled():
        return Outcome(error=RuntimeError("The executor cancelled a trial."), evaluated=False)
    error = future.exception()
    if isinstance(error, futures.BrokenExecutor):
        if BROKEN not in getattr(error, "__notes__", ()):  # its futures share the one error
            error.add_note(BROKEN)
        return Outcome(error=error, evaluated=False)
    if error is None:
        return future.result()
    # A task returns what the objective raises. So unless the objective ended its process, this
    # is the executor's own trouble, such as arguments that cannot be pickled.
    if isinstance(error, Exception) and not dask.killed_workers(error):
        return Outcome(error=error, evaluated=False)
    return Outcome(reason=f"{type(error).__name__}: {error}")


def _size(executor: futures.Executor) -> int:
    """How many tasks an executor runs at once. No public attribute says, so this may be 1."""
    if (client := dask.client_of(executor)) is not None:  # whose cluster can grow
        return sum(client.nthreads().values()) or 1
    return getattr(executor, "_max_workers", None) or 1
