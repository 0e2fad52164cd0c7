"""A life cycle that is kept in a study file, which other processes may share.

The file is the truth and memory is a cache of it. Every call first takes in what others have
written; every change is one transaction; and if that fails, memory is rebuilt from the file.
"""

import contextlib
import hashlib
import json
import os
import re
import warnings
import weakref
from collections import deque
from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import attrs

from ecp.errors import StorageError
from ecp.optimizer.lifecycle import Lifecycle, Setup
from ecp.storage import holders
from ecp.storage.codec import dump_space, dump_state, load_state
from ecp.storage.database import Database
from ecp.storage.definition import check_same_study
from ecp.storage.tables import Tables, read_entry, read_text, write_text
from ecp.trial import Trial
from ecp.version import __version__


class DurableLifecycle(Lifecycle[Any]):
    """Begins the study at `path`, or goes on with the one that is there."""

    def __init__(self, setup: Setup[Any], path: Path) -> None:
        super().__init__(setup)
        given = {
            "space": dump_space(setup.space),
            "direction": setup.goal.direction,
            "seed": setup.seed,
            "budget": setup.budget,
            "owner": self.ledger.owner,
        }
        self._given = setup
        self._signature = _signature(setup)
        self._holder: holders.Holder | None = None
        self._ceiling: int | None = None  # this optimizer's budget, if below the study's
        self._inside = False  # of a transaction
        self._stale = True  # memory may differ from the file
        self._resources = contextlib.ExitStack()
        self._release = weakref.finalize(self, self._resources.close)

        path.parent.mkdir(parents=True, exist_ok=True)
        self._database = Database(path, writable=True)
        self._resources.callback(self._database.close)
        try:
            self._begin_or_check(given)
            with self.writing():
                holders.remove_dead(path)
                self._request_budget(setup.budget)
        except BaseException:
            self.close()
            raise

    def reading(self) -> AbstractContextManager[Any]:
        return self._transaction(write=False) if self._release.alive else self._lock

    def writing(self) -> AbstractContextManager[Any]:
        if not self._release.alive:
            raise StorageError(f"{self._database.path} is closed. Make a new Optimizer to go on.")
        return self._transaction(write=True)

    def close(self) -> None:
        with self._lock:
            self._release()

    def ask(self, detach: bool) -> Trial[Any]:
        queued = len(self.enqueued)
        trial = super().ask(detach)
        if len(self.enqueued) < queued:
            self._tables.dequeue()
        self._stale = True
        self._tables.hold(trial.id, None if detach else self._holder_name())
        return trial

    def open(self, trial: Trial[Any]) -> Trial[Any]:
        self._stale = True
        self._tables.write_trial(trial)
        self._drawn += trial.candidates
        return super().open(trial)

    def settle(self, trial: Trial[Any]) -> Trial[Any]:
        if trial.id in self.ledger.pending:
            self._stale = True
            self._tables.write_trial(trial)
        return super().settle(trial)

    def requeue(self, ids: list[int]) -> None:
        self._stale |= bool(ids)
        super().requeue(ids)

    def enqueue(self, x: Any) -> None:
        self._stale = True
        self._tables.enqueue(x)
        super().enqueue(x)

    def extend(self, n: int) -> None:
        self._stale = True
        super().extend(n)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is one more optimizer on the same file."""
        return DurableLifecycle, (self._given, self._database.path)

    @contextlib.contextmanager
    def _transaction(self, *, write: bool) -> Iterator[None]:
        with self._lock:
            if self._inside:
                yield
                return
            try:
                self._inside = True
                with self._database.transaction(write=write):
                    self._catch_up()
                    yield
                    if write:
                        self._save()
                self._stale = False
                if write and self._ceiling:
                    self._ceiling = self.budget
            except KeyboardInterrupt:  # which can fall anywhere
                self._stale = True
                raise
            finally:
                self._inside = False

    def _begin_or_check(self, given: dict[str, Any]) -> None:
        database = self._database
        with database.transaction(write=True):
            if database.is_blank():
                database.create_tables()
                write_text(database, "definition", json.dumps(given))
                self._progress: dict[str, Any] = {"revision": 0, "budget": 0, "requested": 0}
                self._save()
            self._definition = read_entry(database, "definition")
        check_same_study(database.path, self._definition, given)

    def _request_budget(self, budget: int) -> None:
        """A larger budget extends the study. A smaller one binds this optimizer alone."""
        if budget < self._progress["requested"]:
            self._ceiling = self.budget = budget
            return
        self._progress["requested"] = budget
        if budget > self.budget:
            self.extend(budget - self.budget)

    def _save(self) -> None:
        self._stale = True
        self._progress |= {
            "revision": self._progress["revision"] + 1,
            "budget": max(self._progress["budget"], self.budget),
            "requeued": list(self.requeued),
            "reason": self.reason(),
            "search": self._search_summary(),
        }
        write_text(self._database, "progress", dump_state(self._progress))
        try:
            snapshot = dump_state({"signature": self._signature, "search": self.search.snapshot()})
        except (TypeError, ValueError) as error:
            # A result must reach the disk, whatever a strategy has put in its notes.
            snapshot = "null"
            warnings.warn(
                f"A strategy's state cannot be saved, since {error}. A reopened study will go on "
                "with other points. Keep to numbers, strings, lists, dicts and NumPy arrays.",
                stacklevel=1,
            )
        write_text(self._database, "snapshot", snapshot)

    def _catch_up(self) -> None:
        progress = read_entry(self._database, "progress")
        if self._stale or progress["revision"] != self._progress["revision"]:
            afresh, self._stale = self._stale, True
            self._load(progress, afresh)
            self._stale = False
        for holder in list(self._holdings):
            if not holders.is_alive(self._database.path, holder):
                abandoned = self.ledger.pending.keys() & self._holdings.pop(holder)
                super().requeue(sorted(abandoned))

    def _load(self, progress: dict[str, Any], afresh: bool) -> None:
        self._replay(afresh)
        try:
            snapshot = load_state(read_text(self._database, "snapshot"))
            restored = snapshot["signature"] == self._signature
        except (TypeError, ValueError, LookupError):
            restored = False
        if restored:
            try:
                self.search.restore(snapshot["search"])
            except (TypeError, ValueError, LookupError, ArithmeticError):
                restored = False
                self._replay(afresh=True)  # since a part of it may have been taken
        if not restored:
            counts = {name: progress["search"][name] for name in ("rejected", "steered")}
            position = max(self._drawn, progress["search"]["candidates"])
            self.search.restore(self.search.snapshot() | counts | {"position": position})

        self._progress = progress
        self.budget = self._ceiling or progress["budget"]
        self.requeued = dict.fromkeys(progress["requeued"])
        self.enqueued = deque(self._tables.enqueued())
        self._holdings = self._tables.holdings()
        if self._holder is not None:
            self._holdings.pop(self._holder.name, None)

    def _replay(self, afresh: bool) -> None:
        """Take in the trials that memory lacks, in the order in which their results came."""
        if afresh:
            began = self._definition
            self._start(attrs.evolve(self._given, seed=began["seed"], budget=began["budget"]))
            self.ledger.owner, self._drawn = began["owner"], 0
            self._tables: Tables[Any] = Tables(self._database, self.setup.space, began["owner"])
        for trial in self._tables.changed_trials():
            if trial.id not in self.ledger.pending:
                self._drawn += trial.candidates
                super().open(trial)
            if trial.status != "pending":
                super().settle(trial)

    def _holder_name(self) -> str:
        if self._holder is None or self._holder.pid != os.getpid():
            self._holder = holders.Holder(self._database.path)
            self._resources.callback(self._holder.release)
        return self._holder.name


def _signature(setup: Setup[Any]) -> list[Any]:
    """All that must be equal for a snapshot to mean the same here as where it was taken."""
    strategies = re.sub(" at 0x[0-9a-fA-F]+", "", repr(setup.strategies))
    axes = hashlib.sha256(ascii(list(setup.space.dimensions)).encode()).hexdigest()[:16]
    return [__version__, strategies, axes]
