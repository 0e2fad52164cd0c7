"""Run one program to its end, with bounded output, and leave no process behind."""

import contextlib
import errno
import math
import os
import signal
import subprocess
import threading
import time
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import IO, NamedTuple

from ecp.outcome import NotStarted, Stop
from ecp.programs.tree import ProcessTree
from ecp.tables.text import decode

KEPT = 8 * 10**6  # bytes, from each end of each stream
_POLL = 0.05
# A start needs extra descriptors for a moment. One at a time, many workers need no more than one.
_STARTING = threading.Lock()


class Ending(NamedTuple):
    """How a program ended, and what it printed.

    Attributes:
        problem: Empty if it exited with 0.
        code: Its exit code, or `None` if it did not end by itself.
    """

    problem: str
    code: int | None = None
    stdout: str = ""
    stderr: str = ""


def run_program(
    arguments: Sequence[str], folder: Path, timeout: float | None, stop: Stop
) -> Ending:
    """Run in `folder` until it exits, `timeout` passes or `stop` is set."""
    with contextlib.ExitStack() as stack:
        with _STARTING:
            tree = ProcessTree()
        stack.callback(tree.kill)
        files = [stack.enter_context(open(folder / f"std{s}.txt", "w+b")) for s in ("out", "err")]
        try:
            with _STARTING:
                process = _start(arguments, folder, tree)
        except (OSError, ValueError) as error:
            if isinstance(error, OSError) and error.errno != errno.E2BIG:
                raise NotStarted(f"{arguments[0]} cannot be started: {error.strerror}.") from error
            return Ending(f"could not be started ({error})")  # with this point's arguments
        try:
            tree.adopt(process.pid)
            assert process.stdout
            assert process.stderr
            logs = [_Log(process.stdout, files[0]), _Log(process.stderr, files[1])]
            problem = _wait(process, timeout, stop)
            code = process.returncode
        finally:
            tree.kill()
            process.kill()
            process.wait()
        return Ending(problem, code, *(log.finish() for log in logs))


def _start(
    arguments: Sequence[str], folder: Path, tree: ProcessTree, tries: int = 20
) -> "subprocess.Popen[bytes]":
    try:
        return subprocess.Popen(
            arguments,
            cwd=folder,
            env=os.environ | tree.environment | {"PWD": str(folder)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            # Away from the terminal, which would stop a background program that touched it.
            start_new_session=True,
        )
    except OSError as error:
        # A script that was just written is busy while another thread's child is still starting.
        if error.errno != errno.ETXTBSY or not tries:
            raise
    time.sleep(_POLL)
    return _start(arguments, folder, tree, tries - 1)


def _wait(process: "subprocess.Popen[bytes]", timeout: float | None, stop: Stop) -> str:
    deadline = time.monotonic() + (timeout or math.inf)
    while True:
        with contextlib.suppress(subprocess.TimeoutExpired):
            return _describe_exit(process.wait(_POLL))
        if time.monotonic() > deadline:
            return f"timed out after {timeout:g} s"
        if stop.is_set():
            return "was interrupted"


def _describe_exit(code: int) -> str:
    if code >= 0:
        return f"exited with code {code}" if code else ""
    return (
        f"was killed by {next((s.name for s in signal.Signals if s == -code), f'signal {-code}')}"
    )


class _Log:
    """Copies a pipe to a file: its start as it comes, and its end once that is known."""

    def __init__(self, pipe: IO[bytes], file: IO[bytes]) -> None:
        self._file = file
        self._tail: deque[bytearray] = deque([bytearray()])
        self._written = self._held = self._dropped = 0
        self._error: OSError | None = None
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=self._pump, args=(pipe,), daemon=True)
        self._thread.start()

    def finish(self) -> str:
        """Complete the file, and return the output, or its end if the middle was left out."""
        self._thread.join(5)  # a process that escaped the tree may hold the pipe for ever
        with self._lock, self._file as file:
            if self._error:
                raise self._error
            if self._dropped:
                file.write(f"\n[... {self._dropped:,} bytes left out ...]\n".encode())
            start = file.tell() if self._dropped else 0
            file.writelines(self._tail)
            self._tail.clear()
            file.seek(start)
            text = decode(file.read())
        return text.partition("\n")[2] or text if start else text  # without the line that was cut

    def _pump(self, pipe: IO[bytes]) -> None:
        with pipe:
            while chunk := os.read(pipe.fileno(), 1 << 16):
                with self._lock:
                    if self._file.closed:
                        return
                    try:
                        self._take(chunk)
                    except OSError as error:
                        self._error = error

    def _take(self, chunk: bytes) -> None:
        if self._written < KEPT:
            self._written += self._file.write(chunk)
            self._file.flush()
            return
        if len(self._tail[-1]) >= 1 << 16:
            self._tail.append(bytearray())
        self._tail[-1] += chunk
        self._held += len(chunk)
        while self._held - len(self._tail[0]) >= KEPT:
            size = len(self._tail.popleft())
            self._held, self._dropped = self._held - size, self._dropped + size


def _renew_lock() -> None:
    """A thread that held the lock at a fork does not exist in the child, to release it."""
    global _STARTING
    _STARTING = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)
