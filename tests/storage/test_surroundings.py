"""What other programs do to a study's folder, its locks and its file during a run."""

import os
import shutil
import signal
import sqlite3
import subprocess
import threading
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest

import ecp
from ecp.storage import database
from tests.storage.recording import FOLDER, begin
from tests.storage.test_sharing import OPEN, python
from tests.support import bowl, finish, make

posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


def test_copying_the_folder_leaves_the_trials_with_their_holder(tmp_path):
    opt = make(storage=(path := tmp_path / "run" / "study.db"))
    opt.ask()
    shutil.copytree(path.parent, tmp_path / "copy")
    with python(OPEN + "print(opt.ask().id)", path) as other:
        assert other.stdout.readline() == "1\n"
    assert make(storage=tmp_path / "copy" / "study.db").ask().id == 0


@posix
def test_a_forked_optimizer_gets_its_dead_parents_trials(path):
    code = """
import os
opt.ask()
if not os.fork():
    print(opt.remaining); input(); print(opt.ask().id)
    os._exit(0)
os.wait()
"""
    with python(OPEN + code, path) as parent:
        assert parent.stdout.readline() == "29\n"
        parent.kill()
        parent.wait()
        print(file=parent.stdin, flush=True)
        assert parent.stdout.readline() == "0\n"


@posix
def test_ctrl_c_is_heard_while_the_study_is_locked(path):
    opt = make(storage=path)
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.execute("BEGIN EXCLUSIVE")
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt) as interrupt:
            opt.ask()
        assert not isinstance(interrupt.value.__context__, ecp.StorageError)
    assert opt.ask().id == 0


def test_a_lock_that_is_never_lifted_is_reported(path, monkeypatch):
    opt = make(storage=path)
    monkeypatch.setattr(database, "PATIENCE", 0.15)
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.execute("BEGIN EXCLUSIVE")
        with pytest.raises(ecp.StorageError, match="stays locked"):
            opt.ask()


@pytest.mark.skipif(not shutil.which("sqlite3"), reason="needs SQLite's shell")
def test_the_documented_backup_waits_for_a_write(path):
    page = (Path(__file__).parents[2] / "docs" / "storage.md").read_text(encoding="utf-8")
    (command,) = (line for line in page.splitlines() if line.startswith("sqlite3 study.db"))
    finish(make(budget=5, storage=path), bowl).close()
    with closing(sqlite3.connect(path, isolation_level=None)) as writer:
        writer.execute("BEGIN EXCLUSIVE")
        backup = subprocess.Popen(command, shell=True, cwd=path.parent)
        with pytest.raises(subprocess.TimeoutExpired):
            backup.wait(0.3)
    assert backup.wait() == 0
    assert ecp.read_study(path.with_name("copy.db")) == ecp.read_study(path)


@pytest.mark.parametrize(
    ("place", "uri"),
    [
        (r"\\server\share\my study.db", "file:////server/share/my%20study.db?mode=rw"),
        (r"C:\runs\study.db", "file:///C:/runs/study.db?mode=rw"),
    ],
)
def test_a_windows_path_has_no_host_in_its_uri(place, uri):
    assert database.address(PureWindowsPath(place), "rw") == uri


def test_a_smaller_budget_that_is_spent_does_not_end_the_study(path):
    make(budget=10, storage=path).close()
    finish(make(budget=2, storage=path), bowl).close()
    saved = ecp.read_study(path)
    assert (saved.result.nfev, saved.budget, saved.result.reason) == (2, 10, "running")


@posix
@pytest.mark.parametrize("put", [os.replace, shutil.copyfile])
@pytest.mark.parametrize("by_backup", [True, False])
def test_a_replaced_file_is_reported_and_left_alone(path, put, by_backup):
    opt, other = make(storage=path), path.with_name("other.db")
    if by_backup:
        shutil.copy(path, other)
    else:
        finish(make(budget=9, storage=other), bowl).close()
    trial, before = opt.ask(), other.read_bytes()
    put(other, path)
    for _ in range(2):
        with pytest.raises(ecp.StorageError, match="replaced by another file"):
            opt.tell(trial, 1.0)
    opt.close()
    assert path.read_bytes() == before


def test_a_study_is_not_migrated_under_a_run_of_the_first_release(path):
    shutil.copy(FOLDER / "ecp-box.db", path)
    before = path.read_bytes()
    with closing(sqlite3.connect(f"{path}-{16 * 'a'}.lock", isolation_level=None)) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        with pytest.raises(ecp.StorageError, match="in use by an earlier release"):
            begin("ecp", "box", storage=path)
        assert ecp.read_study(path).result.nfev == 11
    assert path.read_bytes() == before


def test_a_study_of_format_1_is_not_migrated_by_a_refused_call(path):
    shutil.copy(FOLDER / "ecp-box.db", path)
    with pytest.raises(ValueError, match="another study"):
        make(storage=path)
    assert path.read_bytes() == (FOLDER / "ecp-box.db").read_bytes()
