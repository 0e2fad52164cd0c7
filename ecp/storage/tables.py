"""The rows of a study file, as Python values."""

import json
from collections.abc import Iterator
from typing import Any, Generic, get_args

from ecp.space import Space
from ecp.storage.codec import dump_point
from ecp.storage.database import Database
from ecp.trial import Status, Trial, X

_STATUSES = get_args(Status)
_FIELDS = {
    "definition": {"space", "direction", "seed", "budget", "owner"},
    "progress": {"revision", "budget", "requested", "requeued", "reason", "search"},
}


def read_text(database: Database, key: str) -> str:
    """An entry of the `study` table as JSON text, which is empty if there is none."""
    row = database.execute("SELECT value FROM study WHERE key = ?", key).fetchone()
    return row[0] if row else ""


def read_entry(database: Database, key: str) -> Any:
    """An entry that every study has."""
    try:
        entry = json.loads(read_text(database, key))
    except ValueError:
        entry = None
    if not isinstance(entry, dict) or not _FIELDS[key] <= entry.keys():
        raise database.damaged(f"its {key} is unreadable")
    return entry


def write_text(database: Database, key: str, text: str) -> None:
    statement = "INSERT INTO study VALUES (?, ?) ON CONFLICT (key) DO UPDATE SET value = ?"
    database.execute(statement, key, text, text)


class Tables(Generic[X]):
    """A study's trials and enqueued points.

    Attributes:
        step: The last change that was read or written here. Each opening and each outcome of a
            trial takes the next step, which gives the order of results and finds what is new.
    """

    def __init__(self, database: Database, space: Space[X], owner: str) -> None:
        self.step = 0
        self._database, self._owner = database, owner
        self._space: Space[X] = space

    def changed_trials(self) -> Iterator[Trial[X]]:
        """The trials that others have written since the last call, in the order of writing."""
        rows = self._database.execute(
            "SELECT step, id, x, value, status, info, reason, source, epsilon, candidates "
            "FROM trials WHERE step > ? ORDER BY step",
            self.step,
        )
        for self.step, number, x, value, status, info, reason, source, epsilon, drawn in rows:
            try:
                point, info = self._space.check(json.loads(x)), info and json.loads(info)
                if status not in _STATUSES or (status == "complete") != isinstance(value, float):
                    raise ValueError(f"it is {status!r} with value {value!r}")
            except (TypeError, ValueError) as error:
                raise self._database.damaged(f"trial {number}: {error}") from None
            origin = source, epsilon, drawn, self._owner
            yield Trial(number, point, value, status, info, reason, *origin)

    def write_trial(self, trial: Trial[X]) -> None:
        """Record a new trial or an outcome. Nobody holds it."""
        self.step += 1
        info = None if trial.info is None else json.dumps(trial.info)
        reason = trial.reason.encode(errors="backslashreplace").decode()
        self._database.execute(
            "REPLACE INTO trials VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, NULL)",
            *(trial.id, dump_point(trial.x), trial.value, trial.status, info, reason),
            *(trial.source, trial.epsilon, trial.candidates, self.step),
        )

    def hold(self, number: int, holder: str | None) -> None:
        """Record who is evaluating a pending trial."""
        self._database.execute("UPDATE trials SET holder = ? WHERE id = ?", holder, number)

    def holdings(self) -> dict[str, list[int]]:
        """The ids of the pending trials that each holder has."""
        holdings: dict[str, list[int]] = {}
        rows = self._database.execute("SELECT holder, id FROM trials WHERE holder IS NOT NULL")
        for holder, number in rows:
            holdings.setdefault(holder, []).append(number)
        return holdings

    def enqueued(self) -> list[X]:
        rows = self._database.execute("SELECT x FROM enqueued ORDER BY position")
        return [self._space.check(json.loads(x)) for (x,) in rows]

    def enqueue(self, x: X) -> None:
        self._database.execute("INSERT INTO enqueued (x) VALUES (?)", dump_point(x))

    def dequeue(self) -> None:
        self._database.execute(
            "DELETE FROM enqueued WHERE position = (SELECT min(position) FROM enqueued)"
        )
