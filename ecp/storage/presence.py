"""Who is at work on a study, by its file and its holders' locks."""

from collections.abc import Collection

from ecp.result import Presence, State
from ecp.storage.database import Database
from ecp.storage.tables import read_entry


def read_presence(database: Database, alive: Collection[str]) -> Presence:
    """`alive` has the names of the holders that still have their locks."""
    requeued = set(read_entry(database, "progress")["requeued"])
    states: dict[int, State] = {}
    for number, holder in database.execute(
        "SELECT id, holder FROM trials WHERE status = 'pending' ORDER BY id"
    ):
        if holder is not None and holder not in alive:
            states[number] = "interrupted"
        elif number in requeued:
            states[number] = "queued"
        else:
            states[number] = "out" if holder is None else "running"
    runs = [_asked_by(database, name) for name in sorted(alive)]
    return Presence(states, runs, detached=frozenset(_asked_by(database, None)))


def _asked_by(database: Database, holder: str | None) -> list[int]:
    rows = database.execute("SELECT id FROM ecp_times WHERE run IS ? ORDER BY id", holder)
    return [number for (number,) in rows]
