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
    points: Any
    if hasattr(x0, "columns") and hasattr(x0, "iloc"):  # a DataFrame
        points = [x0.iloc[[row]] for row in range(len(x0))]  # as tables, which keep their types
    elif isinstance(space, NamedSpace):
        points = x0 if isinstance(x0, list | tuple | np.ndarray) else [x0]
    else:
        points = x0 if not isinstance(x0, range) and np.ndim(x0) == 2 else [x0]
    return [space.check(space.fidelities.full_unless_said(x)) for x in points]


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
