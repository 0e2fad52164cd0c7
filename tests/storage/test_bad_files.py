"""A file that cannot be used gives a clear error, and is not harmed."""

import contextlib
import os
import pickle
import shutil
import sqlite3
import tempfile
from pathlib import Path

import pytest

import ecp
from tests.storage.recording import FOLDER
from tests.support import SQUARE, bowl, finish, make

BAD_GOAL = "UPDATE study SET value = json_set(value, '$.goal', 7) WHERE key = 'definition'"


@contextlib.contextmanager
def full_disk(size=0):
    """The operating system refuses to write past `size` bytes of any file."""
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def sql(path, *statements):
    with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as connection:
        for statement in statements:
            connection.execute(statement)


def foreign_database(path):
    path.unlink()
    sql(path, "PRAGMA journal_mode = WAL", "CREATE TABLE trials (number)")


def scribble(path):
    data = path.read_bytes()
    path.write_bytes(data[:8192] + b"\xff" * 4096 + data[12288:])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_text("id,value\n" * 100), "not an ecp study"),
        (lambda path: path.write_text("x"), "not an ecp study"),
        (lambda path: path.write_bytes(pickle.dumps(make())), "not an ecp study"),
        (foreign_database, "not an ecp study"),
        (lambda path: os.truncate(path, path.stat().st_size // 2), "cut off"),
        (lambda path: os.truncate(path, path.stat().st_size - 10), "cut off"),
        (scribble, "damaged"),
        (lambda path: sql(path, "UPDATE trials SET x = '[9, 9]' WHERE id = 3"), "trial 3"),
        (lambda path: sql(path, "UPDATE trials SET status = 'done' WHERE id = 3"), "trial 3"),
        (lambda path: sql(path, "UPDATE trials SET outputs = '{\"a\": {}}'"), "trial 0"),
        (lambda path: sql(path, BAD_GOAL), "damaged"),
        (lambda path: sql(path, "DELETE FROM study WHERE key = 'progress'"), "damaged"),
        (lambda path: sql(path, "UPDATE study SET value = '{}'"), "damaged"),
        (lambda path: sql(path, "PRAGMA user_version = 4"), "format 4.*Upgrade"),
    ],
)
def test_a_spoilt_file_is_refused_and_left_alone(path, spoil, message):
    finish(make(budget=5, storage=path), bowl).close()
    spoil(path)
    before = path.read_bytes()
    for attempt in (lambda: make(storage=path), lambda: ecp.read_study(path)):
        with pytest.raises(ecp.StorageError, match=f"study.db .*{message}"):
            attempt()
    assert path.read_bytes() == before


@pytest.mark.skipif(os.name != "posix", reason="needs permission bits")
@pytest.mark.parametrize("old", [False, True])
def test_a_read_only_study_can_be_read_but_not_joined(old):
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        path = Path(folder, "study.db")
        finish(make(budget=11, storage=path), bowl).close()
        if old:
            shutil.copy(FOLDER / "ecp-box.db", path)
        saved, before = ecp.read_study(path), path.read_bytes()
        path.chmod(0o444)
        path.parent.chmod(0o555)
        if os.geteuid() == 0:  # who may write anything
            os.seteuid(65534)
            stack.callback(os.seteuid, 0)
        with pytest.raises(ecp.StorageError, match="read-only"):
            make(saved.space, storage=path)
        assert ecp.read_study(path).result.nfev == 11
        assert path.read_bytes() == before


@pytest.mark.parametrize("room", [0, 6000, 20_000])
def test_every_call_can_be_repeated_after_a_full_disk(path, room):
    stored, memory = make(strategies="auto", storage=path), make(strategies="auto")
    calls = [
        lambda opt: opt.ask(3),
        lambda opt: opt.tell(1, 0.5),
        lambda opt: opt.add([0, 0], 2.0),
        lambda opt: opt.enqueue([0.5, 0.5]),
        lambda opt: opt.requeue(0),
        lambda opt: opt.cancel(2),
        lambda opt: opt.extend(2),
        lambda opt: opt.ask(3),
        lambda opt: opt.fail(0),
    ]
    refused = 0
    for call in calls:
        try:
            with full_disk(room):
                answer = call(stored)
        except ecp.StorageError:
            refused += 1
            assert stored.result() == memory.result() == ecp.read_study(path).result
            assert stored.remaining == memory.remaining
            assert len(stored.enqueued) == len(memory.enqueued)
            answer = call(stored)
        assert answer == call(memory)
    assert refused >= 5
    assert finish(stored, bowl).result() == finish(memory, bowl).result()


def test_a_run_shows_the_value_that_a_full_disk_kept_out(path):
    with contextlib.ExitStack() as stack:

        def fun(x):
            stack.enter_context(full_disk())
            return 12.5

        with pytest.raises(ecp.StorageError, match="disk") as error:
            ecp.minimize(fun, SQUARE, budget=5, storage=path)
    assert "Trial 0 gave 12.5" in error.value.__notes__[0]
    assert ecp.minimize(bowl, SQUARE, budget=5, storage=path).nfev == 5


def test_a_transaction_that_raises_leaves_nothing(path):
    opt = make(storage=path)

    def add_both():
        with opt.transaction():
            opt.add([0, 0], 1.0)
            opt.add([0, 7], 2.0)

    with pytest.raises(ValueError, match="outside"):
        add_both()
    assert opt.trials == []
    assert finish(opt, bowl).trials == finish(make(), bowl).trials


def test_a_study_whose_file_was_deleted_acknowledges_nothing_more(path):
    opt = make(storage=path)
    trial = opt.ask()
    path.unlink()
    with pytest.raises(ecp.StorageError, match="moved or deleted"):
        opt.tell(trial, 1.0)


def test_a_closed_study_can_be_read_but_not_changed(path):
    with make(budget=3, storage=path) as opt:
        finish(opt, bowl)
    assert opt.result().nfev == 3
    with pytest.raises(ecp.StorageError, match="closed"):
        opt.extend(1)


@pytest.mark.parametrize("storage", ["", ":memory:", "sqlite:///study.db", 7])
def test_storage_must_be_a_path(storage):
    with pytest.raises((TypeError, ValueError), match=r"study\.db"):
        make(storage=storage)


def test_odd_names_and_odd_text_are_kept(tmp_path):
    path = tmp_path / "new folder" / "50% [a] #1 é.db"
    opt = make(storage=path, seed=2**100)
    opt.fail(opt.ask(), "byte \udcff'; DROP TABLE trials", info=0)
    held = opt.ask()
    again = make(storage=path)
    assert (again.seed, again.trials[0].info) == (2**100, 0)
    assert again.trials[0].reason.endswith("'; DROP TABLE trials")
    assert again.ask() != held
