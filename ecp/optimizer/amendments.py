"""Changes of mind about finished trials. All are checked before any is made."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from ecp.optimizer.lifecycle import Lifecycle
from ecp.trial import EVALUATED, Trial, X


def are_several(given: object) -> bool:
    """Whether it is a collection of trials or ids, such as `result.front` or a `range`."""
    return isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)


def retract_trials(life: Lifecycle[X], trials: Iterable[Any], reason: str) -> list[Trial[X]]:
    """Take results back. To do so again is harmless."""
    records = _find(life, trials)
    for record in records:
        if record.status not in (*EVALUATED, "retracted"):
            remedy = " To withdraw it, use cancel." if record.status == "pending" else ""
            raise ValueError(
                f"Trial {record.id} is {record.status}, so it has no result to retract.{remedy}"
            )
    if counted := [record for record in records if record.status in EVALUATED]:
        life.amend([record.voided("retracted", reason or record.reason) for record in counted])
        life.follow_majority()
    return _find(life, records)


def retry_trials(life: Lifecycle[X], trials: Iterable[Any]) -> list[Trial[X]]:
    """Hand each failed trial's place in the budget to a new trial at its point."""
    records = _find(life, trials)
    for record in records:
        if record.status != "failed":
            raise ValueError(
                f"Trial {record.id} is {record.status}, and only a failed trial can be retried. "
                "To evaluate its point again, use enqueue(trial.x)."
            )
        if record.outside:
            raise ValueError(
                f"Trial {record.id} is outside the revised study, or breaks `feasible`, so it "
                "cannot be run again. To have its budget back, use retract."
            )
    if records:
        life.amend([record.voided("retried", record.reason) for record in records])
    again = [
        life.open(attrs.evolve(life.new_trial(record.x, record.source), retry_of=record.id))
        for record in records
    ]
    life.requeue([trial.id for trial in again])
    return again


def _find(life: Lifecycle[X], trials: Iterable[Any]) -> list[Trial[X]]:
    """The records, each once."""
    return list({record.id: record for record in map(life.ledger.find, trials)}.values())
