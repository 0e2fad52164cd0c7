"""The points that a study begins with."""

import contextlib
from collections import Counter
from typing import Any

import numpy as np

from ecp.optimizer import Optimizer
from ecp.space import Space
from ecp.space.named import NamedSpace
from ecp.trial import EVALUATED


def read_starts(x0: Any, space: Space[Any]) -> list[Any]:
    """One point or several, checked. pandas' rows are taken by name."""
    named = isinstance(space, NamedSpace)
    if hasattr(x0, "columns") and hasattr(x0, "to_dict"):  # a DataFrame
        points = x0.to_dict("records")
        points = points if named else [_in_order(row, space) for row in points]
    elif named:
        points = x0 if isinstance(x0, list | tuple | np.ndarray) else [x0]
    else:
        points = x0 if np.ndim(x0) == 2 else [x0]
    return [space.check(_without_pandas(x, space, named)) for x in points]


def enqueue_new(optimizer: Optimizer[Any], points: list[Any]) -> None:
    """Enqueue the points that an earlier run of the study has not."""
    if not points:
        return
    space = optimizer.space
    with optimizer.transaction():
        known = Counter(map(space.key, optimizer.enqueued))
        for trial in optimizer.trials:
            if trial.status in ("pending", *EVALUATED):
                with contextlib.suppress(TypeError, ValueError):  # outside a revised space
                    known[space.key(space.check(trial.asked))] += 1
        for x in points:
            known[space.key(x)] -= 1
            if known[space.key(x)] < 0:
                optimizer.enqueue(x)


def _without_pandas(x: Any, space: Space[Any], named: bool) -> Any:
    if not hasattr(x, "to_dict"):
        return x
    return x.to_dict() if named else _in_order(x.to_dict(), space)


def _in_order(row: dict[Any, Any], box: Space[Any]) -> list[Any]:
    """A box's coordinates: by name if they are called x0, x1 and so on, or else as they stand."""
    names = box.dimensions
    return [row[name] for name in (names if row.keys() == names.keys() else row)]
