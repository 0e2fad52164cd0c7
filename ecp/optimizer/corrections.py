"""Another result in the place of a wrong one."""

import re
from collections.abc import Mapping
from typing import Any

from ecp.optimizer.calls import Optimizer
from ecp.trial import Trial, X

_REASON = "replaced by trial "


def reopen(optimizer: Optimizer[X], trials: list[Trial[X]]) -> list[Trial[X]]:
    """Retract evaluated trials, and hand each one's place in the budget to a pending trial."""
    life = optimizer._life
    with life.writing():
        first = len(optimizer.trials)
        life.amend([t.voided("retracted", f"{_REASON}{n}") for n, t in enumerate(trials, first)])
        life.follow_majority()
        return [life.open(life.new_trial(trial.x, trial.source)) for trial in trials]


def successor(trial: Trial[Any], trials: Mapping[int, Trial[Any]]) -> Trial[Any]:
    """The trial that stands in this one's place now. As a rule, it is the same."""
    while trial.status == "retracted" and (found := re.fullmatch(rf"{_REASON}(\d+)", trial.reason)):
        if (later := trials.get(int(found[1]))) is None or later.id <= trial.id:
            break
        trial = later
    return trial
