"""The SQLite file: its layout, its transactions, and what can go wrong with it."""

import contextlib
import os
import sqlite3
import time
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import Any

from ecp.errors import StorageError

FORMAT = 3
APPLICATION_ID = int.from_bytes(b"ECPs")
PATIENCE = 120  # seconds to wait for another process's transaction
_NAP = 0.1  # seconds of that at a time: SQLite does not hear Ctrl-C while it waits

LATER_COLUMNS = (
    "outputs TEXT",
    "asked TEXT",
    "retry_of INTEGER",
    "simulator_version TEXT NOT NULL DEFAULT ''",
)
"""Those of `trials` that format 1 lacks."""

# Not columns of `trials`, whose number a user's `SELECT *` may rely on, and not plain `times`,
# which a user may have taken.
TIMES_SCHEMA = """CREATE TABLE ecp_times (
    id INTEGER PRIMARY KEY,
    began REAL NOT NULL,
    ended REAL,
    run TEXT
)"""
_SCHEMA = (
    "CREATE TABLE study (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE enqueued (position INTEGER PRIMARY KEY, x TEXT NOT NULL)",
    # `value` has no type, since a REAL column, as format 1 has it, turns −0.0 into 0.0.
    f"""CREATE TABLE trials (
        id INTEGER PRIMARY KEY,
        x TEXT NOT NULL,
        value,
        status TEXT NOT NULL,
        info TEXT,
        reason TEXT NOT NULL,
        source TEXT NOT NULL,
        epsilon REAL NOT NULL,
        candidates INTEGER NOT NULL,
        step INTEGER NOT NULL UNIQUE,
        holder TEXT,
        {", ".join(LATER_COLUMNS)}
    )""",
    "CREATE INDEX held ON trials (holder) WHERE holder IS NOT NULL",
    TIMES_SCHEMA,
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT}",
)

_FOREIGN = "is not an ecp study. Give another path"
_DAMAGED = "is damaged or cut off. Restore it from a backup, or start again under another name"
_REPLACED = "was replaced by another file while in use. Put the first back, or open the study anew"
_PROBLEMS = {
    sqlite3.SQLITE_NOTADB: _FOREIGN,
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_FULL: "cannot grow, since the disk is full. Free some space and try again",
    sqlite3.SQLITE_IOERR: "cannot be read or written. Check the disk and your quota, and try again",
    sqlite3.SQLITE_READONLY: "is read-only, or its folder is. Allow writing, or work on a copy",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened. Check the path, and that its folder is writable",
    sqlite3.SQLITE_BUSY: "stays locked by another process. End or resume that one, and try again",
}


def address(path: PurePath, mode: str) -> str:
    """SQLite's URI for a file. It takes no host, so a Windows share's goes into the path."""
    place = path.as_uri().removeprefix("file://")
    return f"file://{place if place.startswith('/') else '//' + place}?mode={mode}"


class Database:
    """A connection to a study file, which is checked before anything is written to it.

    It uses a rollback journal, not a write-ahead log, so that every result is in the one file
    that users copy, and hosts that share the file need no shared memory.
    """

    _connection: sqlite3.Connection

    def __init__(self, path: Path, *, writable: bool) -> None:
        self.path, self.writable = path, writable
        self._file: os.stat_result | None = None
        self._connect()
        try:
            self._file = path.stat()
            with self.transaction(write=False):
                self._verify()
            if writable:
                self._tune()
        except BaseException:
            self._connection.close()
            raise

    def execute(self, statement: str, *parameters: Any) -> sqlite3.Cursor:
        deadline = time.monotonic() + PATIENCE
        while True:
            try:
                return self._connection.execute(statement, parameters)
            except sqlite3.OperationalError as error:
                if _kind(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                    raise

    @contextlib.contextmanager
    def transaction(self, *, write: bool) -> Iterator[None]:
        """All or nothing. What was written is on the disk when the block ends."""
        forked = self._pid != os.getpid()
        if (write or forked) and (problem := self._whereabouts()):
            raise StorageError(f"{self.path} {problem}.")
        if forked:  # a connection does not survive that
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

    def format(self) -> int:
        return int(self._pragma("user_version"))

    def is_outdated(self) -> bool:
        """Whether the study has an earlier format."""
        return self.format() < FORMAT

    def move_to_memory(self) -> None:
        """Let go of the file, and carry the present transaction on in a copy."""
        copy = sqlite3.connect(":memory:", isolation_level=None)
        self._pragma("page_count")  # takes the lock, for which a backup would wait for ever
        self._connection.backup(copy)
        self._connection.close()
        self._connection = copy
        self.execute("BEGIN")

    def create_tables(self) -> None:
        for statement in _SCHEMA:
            self.execute(statement)

    def damaged(self, detail: object) -> StorageError:
        """The error for contents that make no sense."""
        return StorageError(f"{self.path} {_DAMAGED} ({detail}).")

    def replaced(self) -> StorageError:
        """The error for contents that are not those that were here before."""
        return StorageError(f"{self.path} {_REPLACED}.")

    def close(self) -> None:
        if self.writable and self._pid == os.getpid() and not self._whereabouts():
            with contextlib.suppress(sqlite3.Error):
                self._connection.execute("PRAGMA busy_timeout = 0")
                self._connection.execute("PRAGMA journal_mode = DELETE")  # removes the idle journal
        self._connection.close()

    def _connect(self) -> None:
        # Even a reader asks for write access: it may have to undo a writer that was killed.
        uri = address(self.path, "rwc" if self.writable else "rw")
        self._pid = os.getpid()
        with self._explaining():
            self._connection = sqlite3.connect(
                uri, timeout=_NAP, isolation_level=None, check_same_thread=False, uri=True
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
        if (version := self.format()) > FORMAT:
            raise StorageError(
                f"{self.path} has format {version}, and this release reads up to format "
                f"{FORMAT}. Upgrade ecp-optimizer."
            )
        if size < self._pragma("page_count") * self._pragma("page_size"):
            raise self.damaged("its end is missing")
        if self._pragma("quick_check(1)") != "ok":
            raise self.damaged("SQLite's check failed")

    def _whereabouts(self) -> str:
        """What has become of the file that was opened, if it is no longer at its path."""
        try:
            same = self._file is None or os.path.samestat(self._file, self.path.stat())
        except FileNotFoundError:
            return "was moved or deleted while in use. Put it back"
        except OSError:  # SQLite will say what it makes of that
            return ""
        return "" if same else _REPLACED

    def _pragma(self, name: str) -> Any:
        return self.execute(f"PRAGMA {name}").fetchone()[0]

    @contextlib.contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            problem = self._whereabouts() or _PROBLEMS.get(_kind(error), "cannot be used")
            raise StorageError(f"{self.path} {problem} ({error}).") from error


def _kind(error: sqlite3.Error) -> int:
    """The low byte of an error's code, which is its general kind."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF
