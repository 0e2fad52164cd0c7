"""Look at a study file without taking part in the study."""

import contextlib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import attrs

from ecp.errors import StorageError
from ecp.goal import Goal
from ecp.optimizer import Direction
from ecp.optimizer.feasibility import Feasibility
from ecp.optimizer.ledger import Ledger
from ecp.result import Presence, Result, with_origin
from ecp.space import BoxLike, Linear, NamedLike, Space, as_space
from ecp.trial import Trial

# The storage is imported on use, so that `import ecp` does not pay for sqlite3.
if TYPE_CHECKING:
    from ecp.storage.database import Database


@attrs.frozen
class SavedStudy:
    """A study as it stood when it was read.

    Attributes:
        space: A list of (low, high) pairs or a dict of dimensions, as `Optimizer` takes it.
        direction: `"minimize"` or `"maximize"`.
        budget: How many evaluations are allowed in all.
        seed: The seed that the study began with.
        result: Its trials, the best of them, and how the search went.
    """

    space: Any
    direction: Direction
    budget: int
    seed: int
    result: Result[Any]


@attrs.frozen
class Revision:
    """What revising a study would do.

    Attributes:
        changes: A line for each difference. Empty if the study is as it was given.
        leaving: The ids of the trials that would be outside, and are not now.
        returning: Those that are outside now, and would not be.
        study: The study as it would be.
    """

    changes: list[str]
    leaving: list[int]
    returning: list[int]
    study: SavedStudy


def read_study(path: str | os.PathLike[str]) -> SavedStudy:
    """Read the file that `storage=` wrote. It may be read-only, or in use by a run.

    A trial is `outside` if the `feasible` of the last optimizer to write turned it down.
    """
    with _looking_at(path) as (database, presence):
        return _read(database, presence)


def read_study_as(
    path: str | os.PathLike[str],
    space: BoxLike | NamedLike,
    goal: Goal,
    tolerance: float = 0.0,
    patience: int | None = None,
    limits: Sequence[Linear] | None = None,
) -> SavedStudy:
    """Read a study as an optimizer with these settings would see it, or refuse as it would.

    Without `limits`, what is feasible is as `read_study` has it.
    """
    from ecp.storage.opening import reconcile

    with _looking_at(path) as (database, presence):
        reconcile(database, _definition(space, goal), None)
        return _read(database, presence, goal, (tolerance, patience), limits)


def preview_revision(
    path: str | os.PathLike[str],
    space: BoxLike | NamedLike,
    goal: Goal,
    values: Mapping[str, Any] | None = None,
    limits: Sequence[Linear] | None = None,
) -> Revision:
    """Try `revise=True`, or `revise=values`, on a copy of a study."""
    from ecp.storage.definition import differences
    from ecp.storage.opening import comparable, read_definition, reconcile

    given = _definition(space, goal)
    with _looking_at(path) as (database, presence):
        before, saved = _read(database, presence), read_definition(database)[0]
        changes = differences(comparable(database, saved, given), given)
        if reconcile(database, given, values or {}):
            changes += [f"{name}: {value!r} where absent" for name, value in (values or {}).items()]
        after = _read(database, presence, goal, limits=limits)
    was, now = ({t.id for t in study.result.trials if t.outside} for study in (before, after))
    return Revision(changes, sorted(now - was), sorted(was - now), after)


@contextlib.contextmanager
def _looking_at(path: str | os.PathLike[str]) -> Iterator[tuple["Database", Presence]]:
    """A copy of a study in the present format, and who was at work on it.

    A run cannot write while its file is read, and to copy takes far less time than to score.
    """
    from ecp.storage import holders
    from ecp.storage.database import Database
    from ecp.storage.migration import migrate
    from ecp.storage.presence import read_presence

    file = Path(path).expanduser().resolve()
    if not file.is_file():
        raise StorageError(f"There is no study at {file}. Check the path.")
    database = Database(file, writable=False)
    with contextlib.closing(database), database.transaction(write=False):
        if database.is_blank():
            raise StorageError(f"{file} is empty: no study has begun in it.")
        alive = holders.alive(file)  # while no run can tell its last trial and leave
        database.move_to_memory()
        if database.is_outdated():
            migrate(database)
        yield database, read_presence(database, alive)


def _definition(space: BoxLike | NamedLike, goal: Goal) -> dict[str, Any]:
    from ecp.storage.codec import dump_space
    from ecp.storage.goals import dump_goal

    return {"space": dump_space(as_space(space))} | dump_goal(goal)


def _read(
    database: "Database",
    presence: Presence,
    goal: Goal | None = None,
    enough: tuple[float, int | None] = (0.0, None),
    limits: Sequence[Linear] | None = None,
) -> SavedStudy:
    """By this goal, tolerance, patience and limits, or else by what is stored."""
    from ecp.optimizer.verdicts import Verdicts
    from ecp.storage.enough import read_enough
    from ecp.storage.opening import read_definition
    from ecp.storage.tables import Tables, read_entry

    definition, entries, stored_goal = read_definition(database)
    progress, space = read_entry(database, "progress"), as_space(entries)
    if goal is None:
        goal, enough = stored_goal, read_enough(database, progress)
    tables = Tables(database, space, definition)
    trials, queue = list(tables.changed_trials()), tables.enqueued()
    verdicts = Verdicts.read(database)
    if limits is not None:
        verdicts = Verdicts.of(Feasibility(as_space(entries, limits)), trials, queue)
    ledger = _ledger_of(map(verdicts.applied, trials), space, goal)
    if odd := ledger.outvoted():  # as the next optimizer to open it will find
        ledger = _ledger_of(ledger.order_with(odd), space, goal)
    reason, budget = progress["reason"], progress["budget"]
    if reason == "budget" and ledger.spent + 1 <= budget:  # the last writer had a smaller one
        reason = "running"
    ledger.judge_by(*enough)
    reason = ledger.verdict(
        reason, waiting=bool(ledger.pending or queue.keys() - verdicts.enqueued)
    )
    result = with_origin(ledger.result(reason, **progress["search"]), presence=presence)
    return SavedStudy(entries, cast(Direction, goal.direction), budget, definition["seed"], result)


def _ledger_of(trials: Iterable[Trial[Any]], space: Space[Any], goal: Goal) -> Ledger[Any]:
    ledger: Ledger[Any] = Ledger(space, goal, keep_history=True)
    for recorded in trials:
        ledger.open(trial := ledger.scorer(recorded).rescored(recorded))
        if trial.status != "pending":
            ledger.close(trial)
    return ledger
