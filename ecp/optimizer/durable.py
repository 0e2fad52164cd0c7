"""A life cycle that is kept in a study file, which other processes may share.

The file is the truth and memory is a cache of it. Every call first takes in what others have
written; every change is one transaction; and if that fails, memory is rebuilt from the file.

As a rule, what is new is more trials. A change to what is on record, such as a retraction, a
revision or another goal, begins a new edition, which every optimizer reads from the start.
"""

import contextlib
import json
import os
import threading
import weakref
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import attrs

from ecp.errors import StorageError
from ecp.optimizer.lifecycle import Lifecycle, Setup
from ecp.optimizer.scores import StoredScores
from ecp.optimizer.snapshots import Snapshots
from ecp.optimizer.verdicts import Judge
from ecp.result import Presence
from ecp.space import as_space
from ecp.space.slice import Slice
from ecp.storage import holders
from ecp.storage.codec import dump_space, dump_state
from ecp.storage.database import Database
from ecp.storage.definition import UNREVISED
from ecp.storage.enough import with_enough
from ecp.storage.goals import dump_goal
from ecp.storage.opening import read_definition, reconcile, upgrade
from ecp.storage.presence import read_presence
from ecp.storage.tables import Tables, read_entry, read_text, write_text
from ecp.trial import Trial, told_outputs, was_moved


class DurableLifecycle(Lifecycle[Any]):
    """Begins the study at `path`, or goes on with the one that is there.

    With `revise`, the study takes the setup's space. It has the values of the parameters that
    are added or dropped.
    """

    _tables: Tables[Any]
    _snapshots: Snapshots
    _scores: StoredScores
    _drawn: int  # the candidates that the trials on record have used

    def __init__(
        self, setup: Setup[Any], path: Path, revise: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(setup)
        self._given, self._space = setup, dump_space(setup.space)
        self._owner: str | None = None
        self._progress: dict[str, Any] = {}
        self._outdated = False  # the study has been revised to other parameters
        self._committed = 0  # the highest revision that is known to have reached the disk
        self._pid = os.getpid()
        self._holder: holders.Holder | None = None
        self._ceiling: int | None = None  # this optimizer's budget, if below the study's
        self._inside: int | None = None  # the thread that is in a transaction
        self._claiming = False  # this transaction makes this goal the study's
        self._judge = Judge(has_functions=bool(setup.feasible))
        self._stale = True  # memory may differ from the file
        self._resources = contextlib.ExitStack()
        self._release = weakref.finalize(self, self._resources.close)

        path.parent.mkdir(parents=True, exist_ok=True)
        self._database = Database(path, writable=True)
        self._resources.callback(self._database.close)
        try:
            with self._transaction(write=True, prepare=lambda: self._begin_or_join(revise)):
                holders.remove_dead(path)
                self._request_budget(setup.budget)
                self._claiming = True
                self.follow_majority()
                self._judge.warn_if_none_is_left(self.ledger.trials.keys() - self.ledger.pending)
        except BaseException:
            self.close()
            raise

    def reading(self) -> AbstractContextManager[Any]:
        return self._transaction(write=False) if self._release.alive else self._lock

    def writing(self) -> AbstractContextManager[Any]:
        if not self._release.alive:
            raise StorageError(f"{self._database.path} is closed. Make a new Optimizer to go on.")
        return (
            self._lock if self._inside == threading.get_ident() else self._transaction(write=True)
        )

    def close(self) -> None:
        with self._lock:
            self._release()

    def check_current(self) -> None:
        if self._outdated:
            raise ValueError(
                f"{self._database.path} has been revised, and has other parameters now. This "
                "optimizer can still record its pending trials. To go on, open the study anew."
            )

    def ask(self, detach: bool, fixed: Slice[Any] | None = None) -> Trial[Any]:
        self.check_current()
        trial = super().ask(detach, fixed)
        self._stale = True
        self._tables.hand_out(trial, None if detach else self._holder_name())
        return trial

    def open(self, trial: Trial[Any]) -> Trial[Any]:
        self._stale = True
        self._tables.insert(trial)
        self._drawn += trial.candidates
        self._judge.allow(trial)
        return super().open(trial)

    def settle(self, trial: Trial[Any]) -> Trial[Any]:
        if trial.id in self.ledger.pending:
            self._stale = True
            if was_moved(trial):
                trial = attrs.evolve(trial, outside=self._tables.write_point(trial))
                self._judge.allow(trial)
            self._tables.write_outcome(trial)
            # Nobody could score these outputs by a function that only another process has.
            self._claiming |= self._scores.by_function and told_outputs(trial) is not None
        return super().settle(trial)

    def add(self, finished: Trial[Any]) -> None:
        self._stale = True
        self._tables.insert(finished)
        self._judge.allow(finished)
        self._claiming |= self._scores.by_function and told_outputs(finished) is not None
        super().add(finished)

    def amend(self, changed: list[Trial[Any]]) -> None:
        self._stale = True
        for trial in changed:
            self._tables.write_outcome(trial)
        self._write_progress(edition=_new_edition())
        write_text(self._database, "snapshot", "null")
        self._ceiling = self._ceiling and self.budget
        self._claiming |= self._scores.is_own  # one of them may have fixed an output's length
        self._load(self._progress, afresh=True)

    def requeue(self, ids: list[int]) -> None:
        self._stale |= bool(ids)
        super().requeue(ids)

    def enqueue(self, x: Any) -> None:
        self._stale = True
        self._positions.append(self._tables.enqueue(x))
        super().enqueue(x)

    def dequeue(self, place: int) -> None:
        self._stale = True
        self._tables.dequeue(self._positions[place])
        del self._positions[place]
        super().dequeue(place)

    def extend(self, n: int) -> None:
        self._stale = True
        super().extend(n)

    def set_patience(self, patience: int) -> None:
        self._given = attrs.evolve(self._given, patience=patience)
        super().set_patience(patience)

    def presence(self) -> Presence:
        return read_presence(self._database, holders.alive(self._database.path))

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is one more optimizer on the same file."""
        setup = self._given if self._outdated else self.setup
        return DurableLifecycle, (attrs.evolve(self._given, space=setup.space), self._database.path)

    @contextlib.contextmanager
    def _transaction(
        self, *, write: bool, prepare: Callable[[], None] | None = None
    ) -> Iterator[None]:
        with self._lock:
            if self._inside:
                yield
                return
            try:
                self._inside, self._claiming = threading.get_ident(), False
                with self._database.transaction(write=write):
                    if prepare is not None:
                        prepare()
                    self._catch_up()
                    yield
                    if write:
                        self._save()
                self._stale, self._committed = False, self._progress["revision"]
                if write and self._ceiling:
                    self._ceiling = self.budget
            except KeyboardInterrupt:  # which can fall anywhere
                self._stale = True
                raise
            finally:
                self._inside = None

    def _begin_or_join(self, revise: Mapping[str, Any] | None) -> None:
        database, given = self._database, {"space": self._space} | dump_goal(self._given.goal)
        if database.is_blank():
            database.create_tables()
            began = {"seed": self.setup.seed, "budget": self.budget, "owner": self.ledger.owner}
            write_text(database, "definition", json.dumps(given | began | UNREVISED))
            self._progress = {"revision": 0, "budget": 0, "requested": 0}
            self._write_progress(edition=_new_edition())
            write_text(database, "snapshot", Snapshots(self.setup).dump(self.search))
            return
        upgrade(database)
        if reconcile(database, given, revise):
            progress = read_entry(database, "progress") | {"edition": _new_edition()}
            write_text(database, "progress", dump_state(progress))
            write_text(database, "snapshot", "null")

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
        changed = self._scores.write(self._database, self._tables, claim=self._claiming)
        edition = _new_edition() if changed else self._progress["edition"]
        # A tolerance is in the units of one goal, and readers apply the study's.
        enough = (self.setup.tolerance, self.setup.patience) if self._scores.is_own else (0.0, None)
        self._write_progress(edition, *enough)
        write_text(self._database, "snapshot", self._snapshots.dump(self.search))
        self._judge.write(self._database)

    def _write_progress(
        self, edition: str, tolerance: float = 0.0, patience: int | None = None
    ) -> None:
        self._progress |= {
            "revision": self._progress["revision"] + 1,
            "edition": edition,
            "budget": max(self._progress["budget"], self.budget),
            "requeued": list(self.requeued),
            "reason": self.shortage(),  # readers work out "converged" by their own patience
            "search": self._search_summary(),
        }
        self._progress = with_enough(self._progress, tolerance, patience)
        write_text(self._database, "progress", dump_state(self._progress))

    def _catch_up(self) -> None:
        progress, known = read_entry(self._database, "progress"), self._progress
        if progress["revision"] < self._committed:
            raise self._database.replaced()
        afresh = self._stale or self._pid != os.getpid() or progress["edition"] != known["edition"]
        if afresh or progress["revision"] != known["revision"]:
            self._stale, self._pid = True, os.getpid()
            self._load(progress, afresh)
            self._stale = False
        for holder in list(self._holdings):
            if not holders.is_alive(self._database.path, holder):
                abandoned = self.ledger.pending.keys() & self._holdings.pop(holder)
                super().requeue(sorted(abandoned))

    def _load(self, progress: dict[str, Any], afresh: bool) -> None:
        self._judge.read(self._database)
        self._replay(afresh)
        snapshot = self._snapshots.load(read_text(self._database, "snapshot"))
        if self._scores.by_another_function or self._judge.dissents:
            snapshot = None
        if snapshot is not None:
            try:
                self.search.restore(snapshot)
            except (TypeError, ValueError, LookupError, ArithmeticError):
                snapshot = None
                self._replay(afresh=True)  # since a part of it may have been taken
        if snapshot is None:
            used = max(self._drawn, progress["search"]["candidates"])
            self._skip_to(progress["search"] | {"candidates": used})

        self._progress = progress
        self.budget = self._ceiling or progress["budget"]
        self.requeued = dict.fromkeys(progress["requeued"])
        queue = self._judge.feasible(self._tables.enqueued())
        self._positions, self.enqueued = deque(queue), deque(queue.values())
        self._holdings = self._tables.holdings()
        if self._holder is not None and self._holder.pid == self._pid:
            self._holdings.pop(self._holder.name, None)

    def _replay(self, afresh: bool) -> None:
        """Take in the trials that memory lacks, in the order in which their results came."""
        if afresh:
            self._restart()
        for recorded in self._tables.changed_trials():
            if recorded.id not in self.ledger.pending:
                self._drawn += recorded.candidates
            self._scores.compare(recorded, self._recall(self._judge.judged(recorded)))
        if not afresh and self.ledger.pending:  # to hand a trial out again takes no step
            for number, began in self._tables.beginnings(min(self.ledger.pending)):
                self.ledger.begin(number, began)

    def _restart(self) -> None:
        """Become the file's study with no trials. The space is the file's, and the goal is not."""
        definition, entries, goal = read_definition(self._database)
        if self._owner not in (None, definition["owner"]):
            raise self._database.replaced()
        self._owner = definition["owner"]
        self._outdated = _parameters(definition["space"]) != _parameters(self._space)

        setup = attrs.evolve(self._given, seed=definition["seed"], budget=definition["budget"])
        if definition["revisions"] and not self._outdated:
            if isinstance(entries, dict):
                entries = {name: entries[name] for name in self._space}  # in the caller's order
            try:
                setup = attrs.evolve(setup, space=as_space(entries, setup.limits))
            except ValueError:  # the revised space has no place for the caller's limits
                self._outdated = True
        if self._outdated:
            setup = attrs.evolve(setup, space=as_space(entries), feasible=(), limits=())
        self._start(setup)
        self.ledger.owner, self._drawn = definition["owner"], 0
        self._scores = StoredScores(definition, goal, setup.goal)
        self._snapshots = Snapshots(setup)
        self._judge.begin(None if self._outdated else self.vacancies.feasibility)
        self._tables = Tables(self._database, setup.space, definition)

    def _holder_name(self) -> str:
        if self._holder is None or self._holder.pid != os.getpid():
            self._holder = holders.Holder(self._database.path)
            self._resources.callback(self._holder.release)
        return self._holder.name


def _new_edition() -> str:
    return os.urandom(8).hex()


def _parameters(space: list[Any] | dict[str, Any]) -> set[str] | int:
    """What an objective must know of a space: its names, or a box's length."""
    return set(space) if isinstance(space, dict) else len(space)
