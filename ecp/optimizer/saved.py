"""Look at a study file without taking part in the study."""

import contextlib
import os
from pathlib import Path
from typing import Any

import attrs

from ecp.errors import StorageError
from ecp.goal import Goal
from ecp.optimizer import Direction
from ecp.optimizer.ledger import Ledger
from ecp.result import Result
from ecp.space import as_space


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


def read_study(path: str | os.PathLike[str]) -> SavedStudy:
    """Read the file that `storage=` wrote. It may be read-only, or in use by a run."""
    # Imported here, so that `import ecp` does not pay for sqlite3.
    from ecp.storage.codec import load_space
    from ecp.storage.database import Database
    from ecp.storage.tables import Tables, read_entry

    file = Path(path).expanduser().resolve()
    if not file.is_file():
        raise StorageError(f"There is no study at {file}. Check the path.")
    database = Database(file, writable=False)
    with contextlib.closing(database), database.transaction(write=False):
        if database.is_blank():
            raise StorageError(f"{file} is empty: no study has begun in it.")
        definition, progress = read_entry(database, "definition"), read_entry(database, "progress")
        space, direction = load_space(definition["space"]), definition["direction"]
        trials = list(Tables(database, as_space(space), definition["owner"]).changed_trials())

    ledger: Ledger[Any] = Ledger(as_space(space), Goal(direction), keep_history=True)
    for trial in trials:
        ledger.open(trial)
        if trial.status != "pending":
            ledger.close(trial)
    result = ledger.result(progress["reason"], **progress["search"])
    return SavedStudy(space, direction, progress["budget"], definition["seed"], result)
