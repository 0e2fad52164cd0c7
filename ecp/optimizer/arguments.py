"""The optimizer's `seed`, `storage`, `revise`, `tolerance` and `patience`, and their checks."""

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ecp.checks import describe, real_number, whole_number
from ecp.goal import Goal
from ecp.optimizer.lifecycle import Lifecycle, Setup
from ecp.trial import X

Seed = int | np.integer[Any] | np.random.Generator | np.random.SeedSequence | None
Storage = str | os.PathLike[str] | None
Revise = bool | Mapping[str, Any]


def open_study(setup: Setup[X], storage: object, revise: object) -> Lifecycle[X]:
    """A study in memory, or the one in a file."""
    if not isinstance(revise, bool | np.bool_ | Mapping):
        raise TypeError(
            "revise must be True, False, or a dict of the values that added parameters had, "
            f"not {describe(revise)}."
        )
    values = revise if isinstance(revise, Mapping) else {} if revise else None
    if storage is None:
        if values is not None:
            raise ValueError("revise changes a stored study. Pass storage= too, or drop revise.")
        return Lifecycle(setup)
    # Imported here, so that `import ecp` leaves sqlite3 out.
    from ecp.optimizer.durable import DurableLifecycle

    if not isinstance(storage, str | os.PathLike):
        raise TypeError(f"storage must be a path, such as 'study.db', not {describe(storage)}.")
    if storage in ("", ":memory:") or "://" in str(storage):
        raise ValueError(f"storage must be a file's path or None, not {storage!r}. Try 'study.db'.")
    return DurableLifecycle(setup, Path(storage).expanduser().resolve(), values)


def read_seed(seed: Seed) -> int:
    if seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(seed).integers(1 << 63))
    return whole_number(seed, "seed", least=0)


def read_tolerance(tolerance: object, goal: Goal) -> float:
    """The smallest gain that is worth a trial, which is 0 if none was given."""
    if tolerance is None:
        return 0.0
    problem = (
        f"tolerance must be a finite number of 0 or more, not {describe(tolerance)}. Give the "
        "smallest gain that matters, in the objective's units, or leave it out."
    )
    try:
        number = real_number(tolerance, "tolerance")
    except TypeError:
        raise TypeError(problem) from None
    if np.asarray(tolerance).dtype.kind in "bSU":  # which `float` would take
        raise TypeError(problem)
    if not 0 <= number < math.inf:
        raise ValueError(problem)
    if number and goal.is_trade_off:
        raise ValueError(
            "A trade-off has several objectives, each in its own units, so one tolerance has no "
            "meaning. Drop tolerance, or keep one objective and make the others constraints."
        )
    return abs(number)  # not −0.0


def read_patience(patience: object, goal: Goal) -> int | None:
    """How many trials in a row may gain no more than the tolerance, if there is a limit."""
    if patience is None:
        return None
    try:
        count = whole_number(patience, "patience")
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(
            f"patience must be a whole number of at least 1, not {describe(patience)}. Give the "
            "number of trials to wait for a gain, or leave it out."
        ) from None
    if goal.is_trade_off:
        raise ValueError(
            "A trade-off has no one best value whose gain patience could wait for. Drop patience: "
            "explain says whether the front still advances."
        )
    return count
