"""The optimizer's `seed`, `storage` and `revise`: their types, and what is made of them."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ecp.checks import describe, whole_number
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
