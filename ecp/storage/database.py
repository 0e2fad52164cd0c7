"""The SQLite file: its layout, its transactions, and what can go wrong with it."""

import contextlib
import os
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ecp.errors import StorageError

FORMAT = 1
APPLICATION_ID = int.from_bytes(b"ECPs")
PATIENCE = 120  # seconds to wait for another process's transaction

_SCHEMA = (
    "CREATE TABLE study (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE enqueued (position INTEGER PRIMARY KEY, x TEXT NOT NULL)",
    """CREATE TABLE trials (
        id INTEGER PRIMARY KEY,
        x TEXT NOT NULL,
        value REAL,
        status TEXT NOT NULL,
        info TEXT,
        reason TEXT NOT NULL,
        source TEXT NOT NULL,
        epsilon REAL NOT NULL,
        candidates INTEGER NOT NULL,
        step INTEGER NOT NULL UNIQUE,
        holder TEXT
    )""",
    "CREATE INDEX held ON trials (holder) WHERE holder IS NOT NULL",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT}",
)

_FOREIGN = "is not an ecp study. Give another path"
_DAMAGED = "is damaged or cut off. Restore it from a backup, or start again under another name"
_PROBLEMS = {
    sqlite3.SQLITE_NOTADB: _FOREIGN,
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_FULL: "cannot grow, since the disk is full. Free some space and try again",
    sqlite3.SQLITE_IOERR: "cannot be read or written. Check the disk and your quota, and try again",
    sqlite3.SQLITE_READONLY: "is read-only, or its folder is. Allow writing, or work on a copy",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened. Check the path, and that its folder is writable",
    sqlite3.SQLITE_BUSY: "stays locked by another process. End or resume that one, and try again",
}


class Database:
    """A connection to a study file, which is checked before anything is written to it.

    It uses a rollback journal, not a write-ahead log, so that every result is in the one file
    that users copy, and hosts that share the file need no shared memory.
    """

    def __init__(self, path: Path, *, writable: bool) -> None:
        self.path, self._writable = path, writable
        self._opened = False
        self._connect()
        self._opened = True
        try:
            with self.transaction(write=False):
                self._verify()
            if writable:
                self._tune()
        except BaseException:
            self._connection.close()
            raise

    def execute(self, statement: str, *parameters: Any) -> sqlite3.Cursor:
        return self._connection.execute(statement, parameters)

    @contextlib.contextmanager
    def transaction(self, *, write: bool) -> Iterator[None]:
        """All or nothing. What was written is on the disk when the block ends."""
        if self._pid != os.getpid():  # a connection does not survive a fork
            self._connect()
            self._tune()
        with self._explaining():
            try:
                self.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                yield
                self.execute("COMMIT")
            except BaseException:
                self._connection.rollback()
                raise

    def is_blank(self) -> bool:
        """Whether no study has been written yet."""
        return not self._pragma("application_id")

    def create_tables(self) -> None:
        for statement in _SCHEMA:
            self.execute(statement)

    def damaged(self, detail: object) -> StorageError:
        """The error for contents that make no sense."""
        return StorageError(f"{self.path} {_DAMAGED} ({detail}).")

    def close(self) -> None:
        if self._writable and self._pid == os.getpid():
            with contextlib.suppress(sqlite3.Error):
                self.execute("PRAGMA busy_timeout = 0")
                self.execute("PRAGMA journal_mode = DELETE")  # removes the idle journal
        self._connection.close()

    def _connect(self) -> None:
        # Even a reader asks for write access: it may have to undo a writer that was killed.
        address = f"{self.path.as_uri()}?mode={'rwc' if self._writable else 'rw'}"
        self._pid = os.getpid()
        with self._explaining():
            self._connection = sqlite3.connect(
                address, timeout=PATIENCE, isolation_level=None, check_same_thread=False, uri=True
            )

    def _tune(self) -> None:
        with self._explaining():
            self.execute("PRAGMA journal_mode = PERSIST")  # quicker than making it each time
            self.execute("PRAGMA synchronous = FULL")
            self.execute("PRAGMA fullfsync = ON")  # on macOS, plain fsync stops at the cache

    def _verify(self) -> None:
        mark, size = self._pragma("application_id"), self.path.stat().st_size
        if size == 0:
            return
        if mark != APPLICATION_ID:
            raise StorageError(f"{self.path} {_FOREIGN}.")
        if (version := self._pragma("user_version")) > FORMAT:
            raise StorageError(
                f"{self.path} has format {version}, and this release reads up to format "
                f"{FORMAT}. Upgrade ecp-optimizer."
            )
        if size < self._pragma("page_count") * self._pragma("page_size"):
            raise self.damaged("its end is missing")
        if self._pragma("quick_check(1)") != "ok":
            raise self.damaged("SQLite's check failed")

    def _pragma(self, name: str) -> Any:
        return self.execute(f"PRAGMA {name}").fetchone()[0]

    @contextlib.contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", 0)  # whose low byte is its general kind
            problem = _PROBLEMS.get(code & 0xFF, "cannot be used")
            if self._opened and not self.path.exists():
                problem = "was moved or deleted while in use. Put it back"
            raise StorageError(f"{self.path} {problem} ({error}).") from error
