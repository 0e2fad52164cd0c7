"""What `feasible` has turned down of a stored study, for readers, who cannot have its function."""

import contextlib
import json
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import attrs

from ecp.checks import warn
from ecp.optimizer.feasibility import Feasibility
from ecp.storage.codec import dump_point
from ecp.storage.database import Database
from ecp.storage.tables import read_text, write_text
from ecp.trial import Trial, X

_KEY = "turned_down"
_ALL_TURNED_DOWN = (
    "feasible turns down every finished trial of this study, so none counts for now. If it keeps "
    "new points away from earlier ones, let it pass those themselves, since it judges them too."
)
_SEVERAL = 4  # trials. A plain change of limits can easily turn down fewer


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


class Judge:
    """One optimizer's verdicts, beside those that the file has."""

    def __init__(self, *, has_functions: bool) -> None:
        self._has_functions = has_functions
        self._feasibility: Feasibility[Any] | None = None
        self._own, self._filed = Verdicts(), Verdicts()
        self._allowed: set[str] = set()

    @property
    def dissents(self) -> bool:
        """Whether other trials count for it than for the last writer."""
        return self._own.trials != self._filed.trials

    def begin(self, feasibility: Feasibility[Any] | None) -> None:
        """Judge anew. Without a say, after a revision to other parameters, follow the file."""
        self._feasibility, self._own = feasibility, Verdicts()

    def read(self, database: Database) -> None:
        self._filed = Verdicts.read(database)

    def write(self, database: Database) -> None:
        if self._own != self._filed:
            self._own.write(database)
            self._filed = Verdicts(set(self._own.trials), set(self._own.enqueued))

    def judged(self, trial: Trial[Any]) -> Trial[Any]:
        if self._excludes(trial):
            self._own.trials.add(trial.id)
        else:
            self.allow(trial)
        return self._own.applied(trial)

    def allow(self, trial: Trial[Any]) -> None:
        """For good: a function that looks at the trials so far would turn its point down later."""
        self._own.trials.discard(trial.id)
        if self._has_functions and self._feasibility and not trial.outside:
            self._allowed.add(dump_point(trial.x))

    def feasible(self, queue: Mapping[int, Any]) -> dict[int, Any]:
        """Of the enqueued points by position. Those that are turned down wait in the file."""
        if self._feasibility is None:
            self._own.enqueued = set(self._filed.enqueued)
            return dict(queue)
        barred = self._own.enqueued = Verdicts.of(self._feasibility, (), queue).enqueued
        return {at: x for at, x in queue.items() if at not in barred}

    def warn_if_none_is_left(self, ids: Collection[int]) -> None:
        is_news = self._has_functions and self.dissents
        if is_news and len(ids) >= _SEVERAL and self._own.trials >= set(ids):
            warn(_ALL_TURNED_DOWN)

    def _excludes(self, trial: Trial[Any]) -> bool:
        if self._allowed and dump_point(trial.x) in self._allowed:
            return False
        # A function may read the optimizer, which has no name while it is being made.
        with contextlib.suppress(NameError):
            if self._feasibility is not None:
                return self._feasibility.excludes(trial)
        return trial.id in self._filed.trials
