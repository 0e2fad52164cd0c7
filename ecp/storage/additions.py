"""Keeps what a user has added to a study file at work, while a migration widens `trials`.

Tables, columns and indexes need no care, since nothing is rebuilt. But `SELECT *` comes to mean
more columns, which breaks a UNION, a view that names its columns, or a trigger that copies rows.
And a new column can make a name in a join ambiguous. So a view or a trigger that would change is
made to read a view of the columns that `trials` had.
"""

import contextlib
import itertools
import re
import sqlite3
from collections.abc import Iterator
from typing import NamedTuple

from ecp.errors import StorageError
from ecp.storage.database import LATER_COLUMNS, Database

_FORMER = "ecp_former_trials"
_LOST = "old_trials"  # release 0.2.0 left views pointing at this table, which it then dropped
# Where a trigger must go on naming the table itself: in its head, and to write.
_ITSELF = re.compile(rf'\b(ON|UPDATE(?:\s+OR\s+\w+)?|INTO|DELETE\s+FROM)\s+"{_FORMER}"(?!\.)', re.I)
_ROWID = re.compile(r"\b(rowid|_rowid_|oid)\b", re.I)  # which a view lacks
# A new column can take over a name, or a natural join, and nothing fails to show it.
_CAPTURED = re.compile(rf"\b(NATURAL|{'|'.join(c.split()[0] for c in LATER_COLUMNS)})\b", re.I)
_SERIALS = itertools.count()


class _Addition(NamedTuple):
    """A view, or a trigger on `table`."""

    kind: str
    name: str
    table: str
    sql: str

    def drop(self, database: Database) -> None:
        database.execute(f"DROP {self.kind} IF EXISTS {_quoted(self.name)}")

    def probe(self, database: Database) -> list[str]:
        """A view's columns, or the statements that can fire a trigger. Empty if it is broken."""
        if self.kind == "view":
            return _columns(database, self.name)
        table, columns = _quoted(self.table), _columns(database, self.table)
        changes = ", ".join(f"{column} = NULL" for column in columns)
        statements = {
            "insert": f"INSERT INTO {table} DEFAULT VALUES",
            "update": f"UPDATE {table} SET {changes}",
            "delete": f"DELETE FROM {table}",
        }
        with _rehearsal(database):
            database.execute(self.sql)
            return [verb for verb, sql in statements.items() if _compiles(database, sql)]
        return []


@contextlib.contextmanager
def keeping_additions(database: Database) -> Iterator[None]:
    """No trigger fires within the block. If a view or a trigger cannot be kept, it raises."""
    views, triggers = _additions(database, "view"), _additions(database, "trigger")
    for trigger in triggers:
        trigger.drop(database)
    if not database.writable:  # a copy in memory, which only we will read
        yield
        return
    before = {addition: addition.probe(database) for addition in (*views, *triggers)}
    columns, redirected = _columns(database, "trials"), _redirected(database, before)
    yield
    kept = []
    for addition, behaviour in before.items():
        if behaviour and (addition.probe(database) != behaviour or _CAPTURED.search(addition.sql)):
            former = f"{_FORMER} AS SELECT {', '.join(columns)} FROM trials"
            database.execute(f"CREATE VIEW IF NOT EXISTS {former}")
            addition = addition._replace(sql=redirected.get(addition, addition.sql))
            if addition.kind == "view":  # at once, for the sake of those that are built on it
                addition.drop(database)
                database.execute(addition.sql)
        kept.append(addition)
    for addition, behaviour in zip(kept, before.values(), strict=True):
        if len(addition.probe(database)) < len(behaviour):
            raise StorageError(
                f"{database.path} has a {addition.kind} of your own, {addition.name!r}, which "
                "would fail once `trials` has more columns. Have it name its columns, with "
                "their table, or drop it. The file is as it was."
            )
    for trigger in kept[len(views) :]:
        database.execute(trigger.sql)


def mend_lost_references(database: Database) -> None:
    """Point at `trials` again the views that an earlier migration broke."""
    if _columns(database, _LOST):  # the user's own
        return
    views, triggers = _additions(database, "view"), _additions(database, "trigger")
    if any(f'"{_LOST}"' in addition.sql for addition in (*views, *triggers)):
        for addition in (*views, *triggers):
            addition.drop(database)
            database.execute(addition.sql.replace(f'"{_LOST}"', "trials"))


def _additions(database: Database, kind: str) -> list[_Addition]:
    query = "SELECT type, name, tbl_name, sql FROM sqlite_master WHERE type = ? ORDER BY rowid"
    return [_Addition(*row) for row in database.execute(query, kind).fetchall()]


def _redirected(database: Database, probes: dict[_Addition, list[str]]) -> dict[_Addition, str]:
    """Each one's SQL with the former columns in the place of `trials`.

    To rename the table has SQLite find the references, but it stops at anything that is broken.
    """
    redirected = {}
    for addition in (one for one, works in probes.items() if works and not _ROWID.search(one.sql)):
        with _rehearsal(database):
            for broken in (one for one, works in probes.items() if not works):
                broken.drop(database)
            if addition.kind == "trigger":
                database.execute(addition.sql)
            database.execute(f"ALTER TABLE trials RENAME TO {_FORMER}")
            (sql,) = (a.sql for a in _additions(database, addition.kind) if a.name == addition.name)
            redirected[addition] = _ITSELF.sub(r"\1 trials", sql)
    return redirected


@contextlib.contextmanager
def _rehearsal(database: Database) -> Iterator[None]:
    """What the block does is undone. SQL that does not compile ends it."""
    database.execute("SAVEPOINT rehearsal")
    with _unless_invalid():
        yield
    database.execute("ROLLBACK TO rehearsal")
    database.execute("RELEASE rehearsal")


@contextlib.contextmanager
def _unless_invalid() -> Iterator[None]:
    """Trouble with the disk still raises."""
    try:
        yield
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_ERROR:
            raise


def _columns(database: Database, table: str) -> list[str]:
    """Quoted. There are none if it is missing, or a broken view."""
    with _unless_invalid():
        cursor = database.execute(f"SELECT * FROM {_quoted(table)} LIMIT 0")
        return [_quoted(name) for name, *_ in cursor.description]
    return []


def _compiles(database: Database, statement: str) -> bool:
    with _unless_invalid():
        # Python keeps compiled statements by their text, and an EXPLAIN never finds itself stale.
        database.execute(f"EXPLAIN {statement} -- {next(_SERIALS)}").fetchall()
        return True
    return False


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
