"""Processes that must all end together, even if this one is killed first.

A tree is known in two ways: by its process groups, and, on Linux, by a mark in the environment,
which also finds those that left the group. Windows has neither, and goes by parentage.

Run as a script, this file is the tree's guardian, so it imports only the standard library.
"""

import contextlib
import os
import signal
import subprocess
import sys


class ProcessTree:
    """Start processes with `environment` and `adopt` them, and `kill` ends them all.

    Each joins `group`, or leads a group of its own.

    Attributes:
        environment: The variable that marks the tree's members.
        group: The process group to join, or `None` on Windows.
    """

    def __init__(self) -> None:
        self._mark = f"ECP_TREE_{os.urandom(8).hex().upper()}"
        self._roots: list[int] = []
        self.environment = {self._mark: "1"}
        # However this process ends, the pipe closes, and the guardian takes that as its cue.
        self._guardian = subprocess.Popen(
            [sys.executable, "-I", "-S", __file__, self._mark],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            process_group=None if sys.platform == "win32" else 0,
        )
        self.group = None if sys.platform == "win32" else self._guardian.pid

    def adopt(self, pid: int) -> None:
        """Count a process, and all that it starts, among the tree."""
        if self._guardian.stdin:
            self._roots.append(pid)
            self._guardian.stdin.write(b"%d\n" % pid)

    def kill(self) -> None:
        """End every process in the tree."""
        # Once the guardian is reaped, its number may become another group's.
        if self._guardian.returncode is None:
            _kill(self._mark, self._guardian.pid, self._roots)
            self._guardian.kill()
            self._guardian.communicate()


def _kill(mark: str, group: int, roots: list[int]) -> None:
    if sys.platform == "win32":
        for pid in roots:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True)
        return
    # All are stopped first, or a script would see its child die and go on to its next line.
    stopped: set[int] = set()
    while found := _marked(mark) - stopped:  # again, in case one forked meanwhile
        stopped |= found
        _signal(found, signal.SIGSTOP)
    _signal(stopped, signal.SIGKILL)
    for leader in (*roots, group):  # the guardian's own comes last
        with contextlib.suppress(OSError):
            os.killpg(leader, signal.SIGKILL)


def _signal(pids: set[int], number: int) -> None:
    for pid in pids:
        with contextlib.suppress(OSError):
            os.kill(pid, number)


def _marked(mark: str) -> set[int]:
    found = set()
    for name in os.listdir("/proc") if sys.platform == "linux" and os.path.isdir("/proc") else ():
        if name.isdigit():
            with contextlib.suppress(OSError), open(f"/proc/{name}/environ", "rb") as environment:
                if f"{mark}=".encode() in environment.read():
                    found.add(int(name))
    return found


def _guard(mark: str) -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    roots = [int(line) for line in sys.stdin]
    _kill(mark, os.getpid(), roots)


if __name__ == "__main__":
    _guard(sys.argv[1])
