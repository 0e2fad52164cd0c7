"""What `feasible` has turned down of a stored study, for readers, who cannot have its function."""

import json
from collections.abc import Collection, Iterable, Mapping

import attrs

from ecp.optimizer.feasibility import Feasibility
from ecp.storage.database import Database
from ecp.storage.tables import read_text, write_text
from ecp.trial import Trial, X

_KEY = "turned_down"
ALL_TURNED_DOWN = (
    "feasible turns down every trial of this study, so none counts for now. It is asked about old "
    "points too. If it keeps new points away from earlier ones, let it pass those themselves."
)


@attrs.define
class Verdicts:
    """A file holds those of the last optimizer to write.

    The trials themselves are not marked, so they count again under a `feasible` that allows them.

    Attributes:
        trials: The ids of the trials that are outside for that reason.
        enqueued: The positions of the enqueued points that must wait for it.
    """

    trials: set[int] = attrs.Factory(set)
    enqueued: set[int] = attrs.Factory(set)

    @classmethod
    def of(
        cls, feasibility: Feasibility[X], trials: Iterable[Trial[X]], queue: Mapping[int, X]
    ) -> "Verdicts":
        return cls(
            {trial.id for trial in trials if feasibility.excludes(trial)},
            {at for at, x in queue.items() if feasibility.turns_down(x, recorded=False)},
        )

    @classmethod
    def read(cls, database: Database) -> "Verdicts":
        try:
            entry = json.loads(read_text(database, _KEY) or "{}")
            return cls(**{name: set(numbers) for name, numbers in entry.items()})
        except (TypeError, ValueError, AttributeError):
            raise database.damaged(f"its {_KEY} is unreadable") from None

    def write(self, database: Database) -> None:
        entry = {"trials": sorted(self.trials), "enqueued": sorted(self.enqueued)}
        write_text(database, _KEY, json.dumps(entry))

    def applied(self, trial: Trial[X]) -> Trial[X]:
        """One that is turned down is outside, like one that a revision has left."""
        return attrs.evolve(trial, outside=True) if trial.id in self.trials else trial

    def turn_down_all(self, ids: Collection[int], before: "Verdicts") -> bool:
        """Whether no trial is left of several, which is news."""
        return len(ids) > 1 and self.trials >= set(ids) and self.trials != before.trials

    def copy(self) -> "Verdicts":
        return Verdicts(set(self.trials), set(self.enqueued))
