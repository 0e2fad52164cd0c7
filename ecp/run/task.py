"""One call of the objective, wherever it runs."""

import os
import threading
import time
from collections.abc import Callable
from typing import Any

import attrs

from ecp.outcome import Outcome, Stop, Stopwatch
from ecp.programs.command import Command
from ecp.run import packing
from ecp.run.generators import Watch, module_watch


@attrs.frozen
class Task:
    """The objective with its extra arguments and time limit. It returns what the objective raises.

    Attributes:
        token: Tells this run's tasks from equal ones of another, which Dask would merge.
        stop: Set to end the commands that are running.
        watch: In a copy that was sent to a worker, follows the generators that came with it.
    """

    fun: Callable[..., Any]
    args: tuple[Any, ...] = ()
    timeout: float | None = None
    token: str = attrs.Factory(lambda: os.urandom(8).hex())
    stop: Stop = attrs.field()
    watch: Watch | None = attrs.field(default=None, eq=False, repr=False)

    @stop.default
    def _stop_beside_the_trials(self) -> Stop:
        fun = self.fun
        return Stop(fun.folder / f".stopped-{self.token}" if isinstance(fun, Command) else None)

    def __call__(self, number: int, x: Any) -> Outcome:
        if isinstance(self.fun, Command):
            try:
                return self.fun.evaluate(x, f"{number:04}", self.timeout, self.stop)
            except Exception as error:  # such as a full disk, which is not the point's fault
                return Outcome(error=error, evaluated=False)
        if self.watch is None:
            return self._call_in_time(x)
        modules = module_watch(self.token)
        modules.before_call()
        outcome = self._call_in_time(x)
        return attrs.evolve(outcome, tracks=(*self.watch.after_call(), *modules.after_call()))

    def __reduce__(self) -> tuple[Any, ...]:
        # Packed by cloudpickle, so that a lambda reaches even an executor that uses plain pickle.
        return unpack, (self.pack(),)

    def pack(self) -> bytes:
        """The task as bytes, for another process."""
        try:
            return packing.dumps((self.fun, self.args, self.timeout, self.token))
        except Exception as error:
            raise TypeError(
                f"The objective or its args cannot be sent to another process ({error}). Open "
                "files, locks and connections inside the objective, or use threads: "
                "executor=concurrent.futures.ThreadPoolExecutor()."
            ) from error

    def _call_in_time(self, x: Any) -> Outcome:
        return self._call(x) if self.timeout is None else self._call_in_thread(x, self.timeout)

    def _call(self, x: Any) -> Outcome:
        stopwatch = Stopwatch()
        try:
            return Outcome(self.fun(x, *self.args), span=stopwatch.span())
        except Exception as error:
            span = stopwatch.span()
            if (code := getattr(error, "returncode", None)) is not None:  # from `subprocess`
                self.stop.await_shutdown(code)
            return Outcome.raised(error, span)

    def _call_in_thread(self, x: Any, timeout: float) -> Outcome:
        """Give up waiting. A process that belongs to the user's executor is not ours to kill."""
        outcomes = [Outcome(reason="the objective exited")]
        thread = threading.Thread(target=lambda: outcomes.append(self._call(x)), daemon=True)
        thread.start()
        thread.join(timeout)
        return timed_out(timeout) if thread.is_alive() else outcomes[-1]


def unpack(packed: bytes) -> Task:
    """Undo `Task.pack`."""
    (fun, args, timeout, token), objects = packing.loads(packed)
    return Task(fun, args, timeout, token, watch=Watch(objects))


def timed_out(timeout: float) -> Outcome:
    return Outcome(reason=f"timed out after {timeout:g} s", span=(time.time() - timeout, timeout))
