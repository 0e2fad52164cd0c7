"""The questions that an optimizer answers. None of them changes the study."""

from typing import Generic, Literal

from ecp.checks import detached
from ecp.optimizer.lifecycle import Lifecycle
from ecp.result import Result
from ecp.space import Space
from ecp.trial import Trial, X

Direction = Literal["minimize", "maximize"]


class Views(Generic[X]):
    """The half of `Optimizer` that only looks."""

    direction: Direction
    _life: Lifecycle[X]

    @property
    def space(self) -> Space[X]:
        """The space, as of the last call. Another process may revise a stored one."""
        return self._life.setup.space

    @property
    def budget(self) -> int:
        """How many evaluations are allowed in all."""
        with self._life.reading():
            return self._life.budget

    @property
    def remaining(self) -> int:
        """How many more trials the budget lets `ask` hand out, requeued ones included."""
        with self._life.reading():
            return self._life.remaining()

    @property
    def done(self) -> bool:
        """Whether nothing is left to ask. Trials may still be pending."""
        with self._life.reading():
            return self._life.reason() != "running"

    @property
    def pending(self) -> list[Trial[X]]:
        """The trials that await a result."""
        with self._life.reading():
            return list(self._life.ledger.pending.values())

    @property
    def enqueued(self) -> list[X]:
        """The points from `enqueue` that have not been asked yet."""
        with self._life.reading():
            return [detached(x) for x in self._life.enqueued]

    @property
    def trials(self) -> list[Trial[X]]:
        """Every trial, by id. With `keep_history=False`, only the best and the pending."""
        with self._life.reading():
            return self._life.ledger.kept()

    @property
    def best(self) -> Trial[X] | None:
        """The best trial that meets the constraints. `None` if none does, and in a trade-off."""
        with self._life.reading():
            return self._life.ledger.best

    def result(self) -> Result[X]:
        """Sum up the run so far."""
        with self._life.reading():
            return self._life.result()

    def __repr__(self) -> str:
        if (trial := self.best) is not None:
            best = f"best {trial.value:.6g}"
        elif front := self.result().front:
            best = f"{len(front):,} on the front"
        else:
            best = "nothing feasible yet" if self.result().closest else "no value yet"
        return f"<Optimizer: {self.direction}, {self.remaining} of {self.budget} left, {best}>"
