"""Tell a live evaluator from a dead one, by a lock that the operating system lifts.

Unlike a process id, a lock is not reused after a reboot and means the same in every container.
Unlike a heartbeat, it needs no waiting and does not mistake a suspended process for a dead one.

The lock is `flock` where there is one. It belongs to one descriptor, whereas a POSIX record lock
is lost when the process closes any on that file, as it does in copying the study's folder.
On Windows, SQLite takes the lock.
"""

import contextlib
import glob
import os
import re
import sqlite3
import sys
from pathlib import Path

from ecp.errors import StorageError
from ecp.storage.database import address

_NAME = re.compile("[0-9a-f]{16}")

if sys.platform == "win32":

    def _lock(path: Path) -> sqlite3.Connection:
        lock = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
        return lock

    def _is_flocked(path: Path) -> bool:
        return False

else:
    import fcntl
    import io
    import weakref

    _locks: weakref.WeakSet[io.FileIO] = weakref.WeakSet()

    def _lock(path: Path) -> io.FileIO:
        _locks.add(lock := io.FileIO(path, "w"))
        try:
            fcntl.flock(lock, fcntl.LOCK_EX)
        except OSError:
            lock.close()
            raise
        return lock

    def _is_flocked(path: Path) -> bool:
        try:
            with io.FileIO(path) as probe:
                fcntl.flock(probe, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError:
            return path.exists()
        return False

    def _leave_locks_to_parent() -> None:
        """A child's copy of a descriptor would keep the lock after the parent's death."""
        for lock in list(_locks):
            lock.close()

    os.register_at_fork(after_in_child=_leave_locks_to_parent)


class Holder:
    """A lock file beside the study, which says that this optimizer still awaits its trials."""

    def __init__(self, study: Path) -> None:
        self.name, self.pid = os.urandom(8).hex(), os.getpid()
        self._path = _lock_file(study, self.name)
        try:
            self._lock = _lock(self._path)
        except OSError as error:
            raise StorageError(
                f"{self._path} cannot be made and locked ({error.strerror}). Check the disk and "
                "the limit on open files, or keep the study on a file system that has locks."
            ) from error

    def release(self) -> None:
        if self.pid == os.getpid():  # a forked child has the object, but not the lock
            self._lock.close()
            _remove(self._path)


def is_alive(study: Path, name: str) -> bool:
    """Whether a holder still has its lock. In doubt it has, so that no trial is stolen."""
    if not _NAME.fullmatch(name) or not (path := _lock_file(study, name)).exists():
        return False
    if _is_flocked(path):
        return True
    try:  # SQLite's lock is also the one that release 0.1.0 takes everywhere
        uri = address(path, "ro")
        with contextlib.closing(sqlite3.connect(uri, timeout=0, uri=True)) as probe:
            probe.execute("PRAGMA schema_version")
    except sqlite3.Error:
        return path.exists()
    return False


def alive(study: Path) -> set[str]:
    """The names of the optimizers that have asked for a trial, and are still at work."""
    return {name for name in _names(study) if is_alive(study, name)}


def remove_dead(study: Path) -> None:
    """Delete the lock files of dead holders. No holder may be starting meanwhile."""
    for name in _names(study):
        if not is_alive(study, name):
            _remove(_lock_file(study, name))


def _names(study: Path) -> list[str]:
    paths = study.parent.glob(f"{glob.escape(study.name)}-*.lock")
    return [*filter(_NAME.fullmatch, (path.stem.removeprefix(f"{study.name}-") for path in paths))]


def _lock_file(study: Path, name: str) -> Path:
    return study.with_name(f"{study.name}-{name}.lock")


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()
