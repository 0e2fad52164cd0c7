"""Tell a live evaluator from a dead one, by a lock that the operating system lifts.

Unlike a process id, a lock is not reused after a reboot and means the same in every container.
Unlike a heartbeat, it needs no waiting and does not mistake a suspended process for a dead one.
SQLite takes the lock, since it knows how on every platform.
"""

import contextlib
import glob
import os
import re
import sqlite3
from pathlib import Path

_NAME = re.compile("[0-9a-f]{16}")


class Holder:
    """A lock file beside the study, which says that this optimizer still awaits its trials."""

    def __init__(self, study: Path) -> None:
        self.name, self.pid = os.urandom(8).hex(), os.getpid()
        self._path = _lock_file(study, self.name)
        self._lock = sqlite3.connect(self._path, isolation_level=None, check_same_thread=False)
        self._lock.execute("PRAGMA journal_mode = OFF")
        self._lock.execute("BEGIN EXCLUSIVE")

    def release(self) -> None:
        if self.pid == os.getpid():  # a forked child has the object, but not the lock
            self._lock.close()
            _remove(self._path)


def is_alive(study: Path, name: str) -> bool:
    """Whether a holder still has its lock. In doubt it has, so that no trial is stolen."""
    if not _NAME.fullmatch(name) or not (path := _lock_file(study, name)).exists():
        return False
    try:
        address = f"{path.as_uri()}?mode=ro"
        with contextlib.closing(sqlite3.connect(address, timeout=0, uri=True)) as probe:
            probe.execute("PRAGMA schema_version")
    except sqlite3.Error:
        return path.exists()
    return False


def remove_dead(study: Path) -> None:
    """Delete the lock files of dead holders. No holder may be starting meanwhile."""
    for path in study.parent.glob(f"{glob.escape(study.name)}-*.lock"):
        name = path.stem.removeprefix(f"{study.name}-")
        if _NAME.fullmatch(name) and not is_alive(study, name):
            _remove(path)


def _lock_file(study: Path, name: str) -> Path:
    return study.with_name(f"{study.name}-{name}.lock")


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()
