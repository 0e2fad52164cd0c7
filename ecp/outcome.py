"""What came of one evaluation, in a form that can cross between processes."""

import errno
import math
import os
import signal
import threading
import time
from pathlib import Path
from typing import Any

import attrs

from ecp.checks import describe, real_number
from ecp.errors import EvaluationFailed

Span = tuple[float, float]
"""When an evaluation began by its machine's clock, and how many seconds it took."""

GRACE = 1.0  # seconds by which a shutdown may reach a program before it reaches us

_SHORTAGES = (errno.EMFILE, errno.ENFILE, errno.ENOSPC, errno.EDQUOT)
_SHUTDOWN_SIGNALS = [s for s in signal.Signals if s.name[3:] in ("HUP", "INT", "TERM", "KILL")]
# As Python and as a shell report them.
_SHUTDOWN_CODES = {code for s in _SHUTDOWN_SIGNALS for code in (-s, 128 + s)}


class NotStarted(FileNotFoundError):
    """A program could not be run, whatever the point."""


@attrs.frozen
class Outcome:
    """A result, or the reason why there is none.

    Attributes:
        value: The result. Beside a `reason`, it is the outputs that could be read.
        error: What the objective raised, which `on_error` decides about.
        evaluated: False if `error` says nothing of the point, since the objective never ran or
            the machine let it down.
        span: As measured where it ran, if it was.
        tracks: In a worker, what became of the random generators that the objective has used.
    """

    value: Any = None
    reason: str = ""
    info: Any = None
    error: Exception | None = None
    evaluated: bool = True
    span: Span | None = attrs.field(default=None, eq=False)
    tracks: tuple[Any, ...] = attrs.field(default=(), eq=False, repr=False)

    @classmethod
    def raised(cls, error: Exception, span: Span | None = None) -> "Outcome":
        """The outcome of an objective that raised `error`."""
        if isinstance(error, EvaluationFailed):
            return cls(reason=str(error) or "the evaluation failed", span=span)
        shortage = isinstance(error, OSError) and error.errno in _SHORTAGES
        if shortage or isinstance(error, NotStarted):
            return cls(error=error, evaluated=False)
        return cls(reason=f"{type(error).__name__}: {error}", error=error, span=span)

    def __reduce__(self) -> tuple[Any, ...]:
        error = None if self.error is None else _portable(self.error)
        sendable = attrs.evolve(self, value=_sendable(self.value), error=error)
        return Outcome, attrs.astuple(sendable, recurse=False)


class Stopwatch:
    """Times an evaluation where it runs. A clock that is set meanwhile does not mislead it."""

    def __init__(self) -> None:
        self._began, self._start = time.time(), time.perf_counter()

    def span(self) -> Span:
        """When it was made, and the seconds since."""
        return self._began, time.perf_counter() - self._start


class Stop:
    """Says that the run is over, to the evaluations that are under way.

    Attributes:
        flag: A file whose existence says the same to other processes.
    """

    def __init__(self, flag: Path | None = None) -> None:
        self.flag = flag
        self._event = threading.Event()

    def set(self) -> None:
        self._event.set()

    def is_set(self) -> bool:
        return self._event.is_set() or (self.flag is not None and os.path.exists(self.flag))

    def await_shutdown(self, code: object = -signal.SIGTERM, ran_for: float = 0.0) -> None:
        """Hold a failure back, since a shutdown may have caused it and be about to end the run.

        A process may catch the signal and exit with any code. So any failure waits, though no
        longer than the process ran, which keeps quick ones quick.
        """
        signalled = isinstance(code, int) and code in _SHUTDOWN_CODES
        self._event.wait(GRACE if signalled else min(ran_for, GRACE))

    def __reduce__(self) -> tuple[Any, ...]:
        return Stop, (self.flag,)


def pickler() -> Any:
    """cloudpickle, which takes lambdas and notebook functions, or else plain pickle."""
    import importlib.util

    return importlib.import_module(
        "cloudpickle" if importlib.util.find_spec("cloudpickle") else "pickle"
    )


def read_timeout(limit: Any) -> float | None:
    """A time limit as a float, or `None` for no limit."""
    number = math.inf if limit is None else real_number(limit, "timeout")
    if not number > 0:
        raise ValueError(f"timeout must be above 0 seconds, or left out, not {describe(limit)}.")
    return number if number < 1e8 else None  # years, and more than a lock can wait


def _sendable(result: Any) -> Any:
    """A result, in which whatever cannot be pickled is described instead."""
    try:
        pickler().dumps(result)
    except Exception:
        if isinstance(result, dict):
            return {name: _sendable(output) for name, output in result.items()}
        try:
            return real_number(result, "The result")
        except TypeError:
            return describe(result)
    return result


def _portable(error: Exception) -> Exception:
    """A copy that survives pickling, with the traceback that would not as a note."""
    import traceback

    try:
        copy: Exception = pickler().loads(pickler().dumps(error))
    except Exception:
        copy = RuntimeError(f"{type(error).__name__}: {error}")
    copy.add_note(f"In the worker:\n{''.join(traceback.format_exception(error)).rstrip()}")
    return copy
