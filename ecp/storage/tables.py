"""The rows of a study file, as Python values."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, Generic, get_args

from ecp.space import Space
from ecp.storage.codec import dump_outputs, dump_point, load_outputs
from ecp.storage.database import Database
from ecp.storage.definition import UNREVISED
from ecp.storage.placement import Placement, by_name
from ecp.trial import EVALUATED, Status, Trial, X, own_point, told_outputs

_STATUSES = get_args(Status)
_NEVER = 3e10  # in the year 2920. Not every system can make a date of a later time
_SELECT = (
    "SELECT step, id, x, value, status, info, outputs, asked, reason, source, epsilon, "
    "candidates, retry_of, simulator_version, t.began, t.ended "  # a user may have added the like
    "FROM trials LEFT JOIN ecp_times AS t USING (id)"
)
_FIELDS = {
    "definition": {"space", "direction", "seed", "budget", "owner", "goal", *UNREVISED},
    "progress": {"revision", "edition", "budget", "requested", "requeued", "reason", "search"},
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


def count_trials(database: Database) -> int:
    """How many ids have been given out."""
    return int(database.execute("SELECT coalesce(max(id) + 1, 0) FROM trials").fetchone()[0])


def has_results(database: Database) -> bool:
    """Whether any trial has a value or outputs that count."""
    rows = database.execute(
        "SELECT 1 FROM trials WHERE status = 'complete' OR status = 'failed' AND outputs NOTNULL"
    )
    return rows.fetchone() is not None


def score_of(trial: Trial[Any]) -> tuple[Any, str, str]:
    """A trial's `value`, `status` and `reason`, as the file holds them."""
    value = trial.value if trial.status in EVALUATED else trial.former_value
    value = json.dumps(value) if isinstance(value, tuple) else value
    return value, trial.status, _storable(trial.reason)


def _outcome(trial: Trial[Any]) -> tuple[Any, ...]:
    info = None if trial.info is None else json.dumps(trial.info)
    outputs = None if (told := told_outputs(trial)) is None else dump_outputs(told)
    return *score_of(trial), info, outputs, _storable(trial.simulator_version)


def _storable(text: str) -> str:
    return text and text.encode(errors="backslashreplace").decode()


class Tables(Generic[X]):
    """A study's trials and enqueued points.

    Attributes:
        step: The last change that was read or written here. Each opening and each outcome of a
            trial takes the next step, which gives the order of results and finds what is new.
    """

    def __init__(self, database: Database, space: Space[X], definition: Mapping[str, Any]) -> None:
        self.step = 0
        self._database, self._owner = database, definition["owner"]
        self._placement: Placement[X] = Placement(space, definition)

    def changed_trials(self) -> Iterator[Trial[X]]:
        """The trials that others have written since the last call, in the order of writing."""
        rows = self._database.execute(f"{_SELECT} WHERE step > ? ORDER BY step", self.step)
        for self.step, *row in rows:
            yield self._read(row)

    def insert(self, trial: Trial[X]) -> None:
        """Record a new trial, pending or finished. Nobody holds it."""
        self.step += 1
        self._database.execute(
            "INSERT INTO trials (value, status, reason, info, outputs, simulator_version, step, "
            "id, x, source, epsilon, candidates, retry_of) "
            "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            *_outcome(trial),
            *(self.step, trial.id, dump_point(own_point(trial))),
            *(trial.source, trial.epsilon, trial.candidates, trial.retry_of),
        )

    def write_outcome(self, trial: Trial[X]) -> None:
        """Record what became of a trial. Nobody holds it any more."""
        self.step += 1
        self._database.execute(
            "UPDATE trials SET value = ?, status = ?, reason = ?, info = ?, outputs = ?, "
            "simulator_version = ?, step = ?, holder = NULL WHERE id = ?",
            *(*_outcome(trial), self.step, trial.id),
        )
        if trial.ended is not None:
            statement = "UPDATE ecp_times SET began = ?, ended = ? WHERE id = ?"
            self._database.execute(statement, trial.began, trial.ended, trial.id)

    def write_point(self, trial: Trial[X]) -> bool:
        """Record the point that was really run, and return whether it lies outside."""
        (text,) = self._database.execute("SELECT x FROM trials WHERE id = ?", trial.id).fetchone()
        asked, x = json.loads(text), json.loads(dump_point(trial.x))
        if by_name(asked).keys() - by_name(x).keys():  # which a revision has dropped meanwhile
            x = by_name(asked) | by_name(x)
        statement = "UPDATE trials SET asked = x, x = ? WHERE id = ?"
        self._database.execute(statement, json.dumps(x), trial.id)
        return self._placement.place(x, trial.id)[1]

    def write_score(self, trial: Trial[X]) -> None:
        """Record what another goal makes of a trial. It keeps its place among the results."""
        statement = "UPDATE trials SET value = ?, status = ?, reason = ? WHERE id = ?"
        self._database.execute(statement, *score_of(trial), trial.id)

    def hand_out(self, trial: Trial[X], holder: str | None) -> None:
        """Record who is evaluating a pending trial, and since when."""
        self._database.execute("UPDATE trials SET holder = ? WHERE id = ?", holder, trial.id)
        statement = "REPLACE INTO ecp_times (id, began, run) VALUES (?, ?, ?)"
        self._database.execute(statement, trial.id, trial.began, holder)

    def beginnings(self, first: int) -> list[tuple[int, float]]:
        """The id of each pending trial from `first` on, and when it was last handed out."""
        statement = (
            "SELECT id, t.began FROM ecp_times AS t JOIN trials USING (id) "
            "WHERE id >= ? AND status = 'pending'"
        )
        return self._database.execute(statement, first).fetchall()

    def holdings(self) -> dict[str, list[int]]:
        """The ids of the pending trials that each holder has."""
        holdings: dict[str, list[int]] = {}
        rows = self._database.execute("SELECT holder, id FROM trials WHERE holder IS NOT NULL")
        for holder, number in rows:
            holdings.setdefault(holder, []).append(number)
        return holdings

    def enqueued(self) -> dict[int, X]:
        """The points in the queue, by position. Those outside the space wait for it to widen."""
        rows = self._database.execute("SELECT position, x FROM enqueued ORDER BY position")
        try:
            placed = {row: self._placement.place(json.loads(x), None) for row, x in rows}
        except (TypeError, ValueError, LookupError) as error:
            raise self._database.damaged(f"an enqueued point: {error}") from None
        return {position: x for position, (x, outside) in placed.items() if not outside}

    def enqueue(self, x: X) -> int:
        """Put a point at the end of the queue, and return its position."""
        cursor = self._database.execute("INSERT INTO enqueued (x) VALUES (?)", dump_point(x))
        return cursor.lastrowid or 0

    def dequeue(self, position: int) -> None:
        self._database.execute("DELETE FROM enqueued WHERE position = ?", position)

    def _read(self, row: list[Any]) -> Trial[X]:
        number, x, value, status, info, outputs, asked, reason, *rest = row
        source, epsilon, candidates, retry_of, simulator_version, began, ended = rest
        try:
            point, outside = self._placement.place(json.loads(x), number)
            if asked is not None:
                asked = self._placement.place(json.loads(asked), number)[0]
            if isinstance(value, str):
                value = tuple(map(float, json.loads(value)))
            former = None
            if status in ("retracted", "retried"):
                former, value = value, None
            has_value = isinstance(value, float | tuple)
            if status not in _STATUSES or (status == "complete") != has_value:
                raise ValueError(f"it is {status!r} with value {value!r}")
            if began is not None and not 0 <= began <= (began if ended is None else ended) < _NEVER:
                raise ValueError(f"it began at {began!r} and ended at {ended!r}")
            info, outputs = info and json.loads(info), outputs and load_outputs(outputs)
        except (TypeError, ValueError, LookupError) as error:
            raise self._database.damaged(f"trial {number}: {error}") from None
        return Trial(
            number, point, value, status, info, reason, source, epsilon, candidates, self._owner,
            outputs, None, asked, outside, retry_of, former, simulator_version, began, ended,
        )  # fmt: skip
