"""An optimizer's result in the terms of the library that it serves."""

from collections.abc import Callable
from typing import Any

import attrs

from ecp.result import Result
from ecp.trial import Trial

Named = dict[str, Any]


def translate(result: Result[Named], turn: Callable[[Trial[Named]], Trial[Named]]) -> Result[Named]:
    """The result with `turn` applied to each trial, and without the cancelled ones."""
    turned = {trial.id: turn(trial) for trial in result.trials if trial.status != "cancelled"}
    return attrs.evolve(
        result,
        trials=tuple(sorted(turned.values(), key=lambda trial: trial.id)),
        best=result.best and turned[result.best.id],
        closest=result.closest and turned[result.closest.id],
        front=tuple(map(turn, result.front)),  # with noise they hold estimates
    )
