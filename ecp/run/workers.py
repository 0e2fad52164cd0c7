"""Worker processes that can be killed one at a time.

Each is a loky pool of one, because a pool of many fails every task when any worker dies.
"""

import contextlib
import functools
import importlib
import math
import os
import queue
import re
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent import futures
from typing import Any

import attrs

from ecp.errors import require
from ecp.outcome import Outcome, Stopwatch, pickler
from ecp.programs.tree import ProcessTree
from ecp.run.generators import module_watch
from ecp.run.task import Task, timed_out, unpack

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_SHUTDOWN = re.compile("SIG(HUP|INT|TERM|KILL)|KeyboardInterrupt|SystemExit")


class Workers:
    """Called like a `Task`, from up to `count` threads, each of which waits on one process."""

    def __init__(self, task: Task, count: int) -> None:
        self._loky = require("loky", extra="parallel")
        self._timeout, self._stop, self._count = task.timeout, task.stop, count
        self._packed = attrs.evolve(task, timeout=None).pack()
        # Left alone, each worker's NumPy would start a thread for every core.
        self._environment = {}
        if not any(name in os.environ for name in _THREAD_LIMITS):
            share = max(self._loky.cpu_count() // count, 1)
            self._environment = dict.fromkeys(_THREAD_LIMITS, str(share))
        self._idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()
        self._busy: set[_Worker] = set()
        self._lock = threading.Lock()

    def __call__(self, number: int, x: Any) -> Outcome:
        try:
            point = pickler().dumps(x)
        except Exception as error:
            error.add_note("The point cannot be sent to a worker. Give each Choice plain values.")
            return Outcome(error=error, evaluated=False)
        try:
            worker = self._hire()
        except Exception as error:
            error.add_note("A worker process could not start, or could not load the objective.")
            return Outcome(error=error, evaluated=False)
        stopwatch = Stopwatch()  # for a worker that dies before it can tell its own time
        try:
            outcome: Outcome = worker.call(_evaluate, number, point, timeout=self._timeout)
        except BaseException as error:
            span = stopwatch.span()
            self._dismiss(worker)
            if isinstance(error, TimeoutError) and self._timeout:
                return timed_out(self._timeout)
            if isinstance(error, Exception) and not isinstance(error, futures.BrokenExecutor):
                return Outcome(error=error, evaluated=False)  # a task returns the objective's own
            reason = _describe_death(error)
            if _SHUTDOWN.search(reason):
                self._stop.await_shutdown()
            return Outcome(reason=reason, span=span)
        with self._lock:
            self._busy.discard(worker)
            self._idle.put(worker)
        return outcome

    def interrupt(self) -> None:
        """Kill the workers that are evaluating. The task's `stop` must be set."""
        with self._lock:
            for worker in self._busy:
                worker.kill()

    def close(self) -> None:
        """Let the idle workers exit in their own way, so that they flush their files."""
        with contextlib.ExitStack() as stack:
            while not self._idle.empty():
                worker = self._idle.get()
                stack.callback(worker.kill)
                (farewell := threading.Thread(target=worker.pool.shutdown, daemon=True)).start()
                stack.callback(farewell.join, 5)

    def _hire(self) -> "_Worker":
        """A worker that is ready, so that its start does not count against the time limit."""
        while True:
            with self._lock:
                if self._stop.is_set():
                    raise InterruptedError("The run is over.")
                new = self._idle.empty()
                worker = (
                    _Worker(self._loky, self._packed, self._environment, self._count)
                    if new
                    else self._idle.get()
                )
                self._busy.add(worker)
            try:
                worker.pid = worker.call(_ready)
            except BaseException:
                self._dismiss(worker)
                if new:
                    raise
                continue  # it died while idle, which is no trial's fault
            if new and worker.tree.group is None:
                worker.tree.adopt(worker.pid)
            return worker

    def _dismiss(self, worker: "_Worker") -> None:
        with self._lock:
            self._busy.discard(worker)
        worker.kill()


class _Worker:
    def __init__(self, loky: Any, packed: bytes, environment: dict[str, str], count: int) -> None:
        self.tree = ProcessTree()
        self.pool = loky.ProcessPoolExecutor(
            max_workers=1,
            initializer=_settle_in,
            initargs=(packed, self.tree.group, count),
            env=environment | self.tree.environment,
        )
        self.pid = 0  # until it is ready
        self._lock = threading.Lock()

    def call(self, function: Callable[..., Any], *args: Any, timeout: float | None = None) -> Any:
        future, deadline = (
            self.pool.submit(function, *args),
            time.monotonic() + (timeout or math.inf),
        )
        while not futures.wait([future], min(deadline - time.monotonic(), 0.5)).done:
            if time.monotonic() >= deadline:
                raise TimeoutError
            if self._has_crashed():
                # loky waits for a pipe to close, which the worker's children may be holding.
                with self._lock:
                    self.tree.kill()
        return future.result()

    def kill(self) -> None:
        with self._lock:
            self.tree.kill()
            self.pool.shutdown(kill_workers=True)

    def _has_crashed(self) -> bool:
        if sys.platform == "win32" or not self.pid or not hasattr(os, "waitid"):
            return False
        try:
            ending = os.waitid(os.P_PID, self.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:  # loky has seen it already
            return False
        return ending is not None and ending.si_status != 0  # loky itself retires workers with 0


def _describe_death(error: BaseException) -> str:
    if code := re.search(r"exit codes of the workers are \{(.+?)\}", str(error)):
        return f"the worker died: {code[1]}"
    return f"the worker died: {type(error).__name__}: {error}"


# What follows runs in a worker.

_packed = b""


def _settle_in(packed: bytes, group: int | None, count: int) -> None:
    global _packed
    _packed = packed
    _allow_caches(count)
    if sys.platform != "win32" and group is not None:
        os.setpgid(0, group)
        # The terminal stops a background group that touches it, as stty and ssh do. Children
        # inherit both guards: a shell drops the block, and ssh installs handlers of its own.
        stoppers = (signal.SIGTTOU, signal.SIGTTIN)
        signal.pthread_sigmask(signal.SIG_BLOCK, stoppers)
        for stopper in stoppers:
            signal.signal(stopper, signal.SIG_IGN)


def _allow_caches(count: int) -> None:
    """Let this worker, one of `count`, grow by its share of the machine's memory.

    With psutil, loky takes a growth of 300 MB for a leak, and restarts the worker. The limit is
    set in this process and not in its environment, which the objective's own pools would inherit.
    """
    if "LOKY_MAX_MEMORY_LEAK_SIZE" not in os.environ:
        with contextlib.suppress(ImportError):
            share = importlib.import_module("psutil").virtual_memory().total // count
            limits = vars(importlib.import_module("loky.process_executor"))
            limits["_MAX_MEMORY_LEAK_SIZE"] = max(share, limits.get("_MAX_MEMORY_LEAK_SIZE", 0))


@functools.cache
def _task() -> Task:
    return unpack(_packed)


def _ready() -> int:
    module_watch(_task().token).before_call()  # here, where it takes none of a trial's time
    return os.getpid()


def _evaluate(number: int, point: bytes) -> Outcome:
    try:
        return _task()(number, pickler().loads(point))
    finally:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
