"""From an earlier format to the present one, within the caller's transaction.

Format 3 adds the trials' times, and allows more in a definition. Its number keeps out the earlier
releases, which would pass over a fit's axis or reported errors, and score the trials wrongly.
"""

import contextlib
import json
from typing import Any

from ecp.errors import StorageError
from ecp.storage.additions import keeping_additions, mend_lost_references
from ecp.storage.database import FORMAT, LATER_COLUMNS, TIMES_SCHEMA, Database
from ecp.storage.definition import UNREVISED
from ecp.storage.goals import PLAIN
from ecp.storage.tables import read_text, write_text


def migrate(database: Database) -> None:
    if database.format() == 1:
        with keeping_additions(database):
            _from_format_1(database)
    else:
        mend_lost_references(database)
    database.execute(TIMES_SCHEMA)
    database.execute(f"PRAGMA user_version = {FORMAT}")


def _from_format_1(database: Database) -> None:
    """No trial changes, except that edited choices are mended."""
    present = {name.lower() for _, name, *_ in database.execute("PRAGMA table_info(trials)")}
    for column in LATER_COLUMNS:
        if (name := column.split()[0]) in present and not database.writable:
            # In a copy, which only we will read. The user's views must not stand in the way.
            database.execute("PRAGMA writable_schema = ON")
            database.execute(f"ALTER TABLE trials RENAME COLUMN {name} TO users_{name}")
        elif name in present:
            raise StorageError(
                f"{database.path} has a column of your own in `trials`, {name!r}, and this "
                "release needs that name. Rename the column, and try again."
            )
        database.execute(f"ALTER TABLE trials ADD COLUMN {column}")
    try:
        definition = _add(database, "definition", {"goal": PLAIN} | UNREVISED)
        _add(database, "progress", {"edition": definition["owner"]})
        if isinstance(space := definition["space"], dict):
            _mend_choices(database, space)
    except (TypeError, ValueError, LookupError) as error:
        raise database.damaged(error) from None
    with contextlib.suppress(TypeError, ValueError):  # a snapshot can always be dropped
        _add(database, "snapshot", {"goal": definition["direction"]})


def _add(database: Database, key: str, fields: dict[str, Any]) -> Any:
    entry = json.loads(read_text(database, key)) | fields
    write_text(database, key, json.dumps(entry))
    return entry


def _mend_choices(database: Database, space: dict[str, Any]) -> None:
    """Format 1 recorded a list or a dict as the objective had left it, and not as it was asked."""
    editable = {
        name: entry["choices"]
        for name, entry in space.items()
        if "choices" in entry and any(isinstance(one, list | dict) for one in entry["choices"])
    }
    for table in ("trials", "enqueued") if editable else ():
        for row, text in database.execute(f"SELECT rowid, x FROM {table}").fetchall():
            x = json.loads(text)
            x |= {name: _origin(x[name], options) for name, options in editable.items()}
            database.execute(f"UPDATE {table} SET x = ? WHERE rowid = ?", json.dumps(x), row)


def _origin(value: Any, options: list[Any]) -> Any:
    """The option that is most like an edited one. If no one is, the value stays as it is."""
    if value in options or not isinstance(value, list | dict):
        return value
    kin = [option for option in options if type(option) is type(value)]
    likeness = [_likeness(option, value) for option in kin]
    if not kin or likeness.count(max(likeness)) > 1:
        return value
    return kin[likeness.index(max(likeness))]


def _likeness(option: Any, value: Any) -> tuple[bool, int]:
    """Whether all of an option's entries are still in their places, and how many are."""
    if isinstance(option, dict):
        kept = sum(key in value and value[key] == entry for key, entry in option.items())
    else:
        ends = zip(option, value, strict=False), zip(option[::-1], value[::-1], strict=False)
        kept = max(sum(a == b for a, b in pairs) for pairs in ends)
    return kept == len(option), kept
