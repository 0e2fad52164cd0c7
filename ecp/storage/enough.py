"""The tolerance and the patience of the last optimizer to write a study, for those who read it."""

import math
from collections.abc import Mapping
from typing import Any

from ecp.storage.database import Database

_KEY = "enough"


def with_enough(
    progress: Mapping[str, Any], tolerance: float, patience: int | None
) -> dict[str, Any]:
    """A study's progress with this note in place of the last. With neither, it has none."""
    noted = {key: entry for key, entry in progress.items() if key != _KEY}
    if tolerance or patience:
        noted[_KEY] = {"tolerance": tolerance, "patience": patience}
    return noted


def read_enough(database: Database, progress: Mapping[str, Any]) -> tuple[float, int | None]:
    """The tolerance and the patience."""
    match progress.get(_KEY):
        case None:
            return 0.0, None
        case {"tolerance": float(tolerance), "patience": int() | None as patience} if (
            0 <= tolerance < math.inf and (patience is None or patience > 0)
        ):
            return tolerance, patience
    raise database.damaged("its tolerance or its patience is unreadable")
