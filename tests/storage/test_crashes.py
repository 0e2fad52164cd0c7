"""A process that dies in a migration or a revision leaves the old study or the new one."""

import itertools
import os
import shutil
import signal
import sqlite3
from contextlib import closing

import pytest

import ecp
from ecp.storage.database import Database
from tests.storage import recording_bundles
from tests.storage.recording import FOLDER, SPACES

resource = pytest.importorskip("resource")

REVISED = SPACES["named"] | {"count": ecp.Integer(3, 20), "new": (0, 1)}


def join(path, space=SPACES["named"], **options):
    ecp.Optimizer(space, budget=24, direction="minimize", storage=path, **options).close()


def revise(path):
    join(path, REVISED, revise={"new": 0.5})


def go_on(path):
    recording_bundles.begin("fit", path).close()


def before_statement(count):
    left, execute = itertools.count(count, -1), Database.execute
    Database.execute = lambda *call: execute(*call) if next(left) else os.kill(os.getpid(), 9)


def on_writing_past(count):
    """The operating system kills the process within SQLite's commit, half way through a page."""
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_FSIZE, (3000 * count, 3000 * count))


def survives(change, path, die, count):
    if not (child := os.fork()):
        try:
            die(count)
            change(path)
            os._exit(0)
        finally:
            os._exit(2)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert code != 2
    return code == 0


def contents(path):
    study = ecp.read_study(path)
    with closing(sqlite3.connect(path)) as connection:
        queries = "PRAGMA user_version", "PRAGMA integrity_check", "SELECT * FROM enqueued"
        queries += ("SELECT * FROM mine",)
        return study, [connection.execute(query).fetchall() for query in queries]


@pytest.mark.parametrize("die", [before_statement, on_writing_past])
@pytest.mark.parametrize(("format", "change"), [(1, revise), (2, go_on), (3, revise)])
def test_a_death_at_any_moment_leaves_one_study_whole(tmp_path, format, change, die):
    old = recording_bundles.FOLDER / "fit.db" if format == 2 else FOLDER / "ecpv2-named.db"
    start = shutil.copy(old, tmp_path / "start.db")
    with closing(sqlite3.connect(start)) as connection:
        connection.execute("CREATE VIEW mine AS SELECT * FROM trials")
    if format == 3:
        join(start)
    change(end := shutil.copy(start, tmp_path / "end.db"))
    old, new = contents(start), contents(end)
    assert old != new
    for count in itertools.count():
        finished = survives(
            change, path := shutil.copy(start, tmp_path / f"{count}.db"), die, count
        )
        assert contents(path) in ([new] if finished else [old, new])
        if finished:
            break
    assert count > 2
