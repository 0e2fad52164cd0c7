"""The ask/tell optimizer: the calls that users make, and the checks on what they pass."""

import os
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Generic, Literal, Self, cast, overload

import numpy as np

from ecp.arrays import Array
from ecp.checks import describe, plain_json, whole_number
from ecp.errors import BudgetExhausted
from ecp.goal import Goal, Limit, ObjectiveLike
from ecp.optimizer.lifecycle import Lifecycle, Setup
from ecp.presets import Strategies, resolve
from ecp.result import Result
from ecp.space import BoxLike, NamedLike, Space, as_space
from ecp.trial import Trial, X

MAX_BUDGET = 10**9

Direction = Literal["minimize", "maximize"]
Seed = int | np.integer[Any] | np.random.Generator | np.random.SeedSequence | None
Storage = str | os.PathLike[str] | None


class Optimizer(Generic[X]):
    """Asks for points to evaluate, and is told their values.

    It is safe to share between threads, and can be pickled or copied at any point. A call that
    is refused changes nothing.

    Args:
        space: A box, as (low, high) pairs, or a dict of names to pairs, `Real`, `Integer` and
            `Choice`.
        budget: How many evaluations to ask for.
        direction: `"minimize"` or `"maximize"`.
        objective: For results that are dicts of outputs: the name of one, `SumOfSquares`,
            `Worst`, or a function of the dict. A list of these is a trade-off.
        constraints: The names of outputs, each with `AtMost`, `AtLeast`, `Between` or `Equal`.
        noisy: Whether the same point can give other results. The best is then an estimate.
        strategies: The name of a preset, or a list of strategies. By default `"auto"` if there is
            an `objective` or `noisy` is set, and otherwise `"ecpv2"`.
        seed: The same seed and the same values give the same points.
        feasible: A cheap constraint that every asked point satisfies.
        storage: The path of a study file. A result is on disk when `tell` returns, the same call
            reopens the study, and several processes can share it.
        keep_history: If false, finished trials other than the best are dropped, so that memory
            does not grow with the run.

    >>> opt = Optimizer([(-5, 5)], budget=50, direction="minimize", seed=0)
    >>> while not opt.done:
    ...     trial = opt.ask()
    ...     _ = opt.tell(trial, (trial.x[0] - 2) ** 2)
    >>> round(float(opt.best.x[0]))
    2
    """

    @overload
    def __init__(
        self: "Optimizer[dict[str, Any]]",
        space: NamedLike,
        *,
        budget: int,
        direction: Direction,
        objective: ObjectiveLike = ...,
        constraints: Mapping[str, Limit] | None = ...,
        noisy: bool = ...,
        strategies: Strategies | None = ...,
        seed: Seed = ...,
        feasible: Callable[[dict[str, Any]], object] | None = ...,
        storage: Storage = ...,
        keep_history: bool = ...,
    ) -> None: ...

    @overload
    def __init__(
        self: "Optimizer[Array]",
        space: BoxLike,
        *,
        budget: int,
        direction: Direction,
        objective: ObjectiveLike = ...,
        constraints: Mapping[str, Limit] | None = ...,
        noisy: bool = ...,
        strategies: Strategies | None = ...,
        seed: Seed = ...,
        feasible: Callable[[Array], object] | None = ...,
        storage: Storage = ...,
        keep_history: bool = ...,
    ) -> None: ...

    def __init__(
        self,
        space: BoxLike | NamedLike,
        *,
        budget: int,
        direction: Direction,
        objective: ObjectiveLike = None,
        constraints: Mapping[str, Limit] | None = None,
        noisy: bool = False,
        strategies: Strategies | None = None,
        seed: Seed = None,
        feasible: Callable[[Any], object] | None = None,
        storage: Storage = None,
        keep_history: bool = True,
    ) -> None:
        goal = Goal.of(direction, objective, constraints, noisy)
        if noisy and not keep_history:
            raise ValueError(
                "noisy=True needs the trials for its estimate. Drop keep_history=False."
            )
        if strategies is None:
            strategies = "auto" if goal.aims or noisy else "ecpv2"
        if feasible is not None and not callable(feasible):
            raise TypeError(f"feasible must be a function of a point, not {describe(feasible)}.")
        budget = whole_number(budget, "budget", most=MAX_BUDGET)
        self.space: Space[X] = as_space(space)
        self.direction = cast(Direction, goal.direction)
        self.strategies = resolve(strategies)
        setup = Setup(
            self.space, budget, goal, self.strategies, _read_seed(seed), feasible, keep_history
        )
        self._life: Lifecycle[X] = Lifecycle(setup) if storage is None else _open(setup, storage)
        self.seed = self._life.setup.seed

    @overload
    def ask(self, *, detach: bool = ...) -> Trial[X]: ...
    @overload
    def ask(self, n: int, *, detach: bool = ...) -> list[Trial[X]]: ...
    def ask(self, n: int | None = None, *, detach: bool = False) -> Trial[X] | list[Trial[X]]:
        """Return a trial to evaluate, or a list of up to `n`.

        With `storage`, a trial that is still pending when this optimizer is gone is handed out
        again. Pass `detach=True` for work that goes on without it, in a lab or a batch job.

        Raises:
            BudgetExhausted: There is nothing left to ask.
            NoFeasiblePoint: `feasible` turned down every point tried.
        """
        life = self._life
        with life.writing():
            if n is None:
                return life.ask(detach)
            n = whole_number(n, "n", least=0)
            trials: list[Trial[X]] = []
            try:
                while len(trials) < n:
                    trials.append(life.ask(detach))
            except BudgetExhausted:
                if not trials:
                    raise
            except BaseException:
                # The caller never sees these, so the next ask must hand them out.
                life.requeue([trial.id for trial in trials])
                raise
            return trials

    def tell(self, trial: Trial[X] | int, value: Any, *, info: Any = None) -> Trial[X]:
        """Record a trial's value, or its dict of outputs, and return the finished trial.

        NaN, ±inf and `None` make it a failed trial. So do outputs that the objective or the
        constraints cannot use: the trial keeps them, and its `reason` names the fault. Telling the
        same result again does nothing. `info` is any JSON-able data about the evaluation.
        """
        life = self._life
        with life.writing():
            return life.settle(life.ledger.scorer.evaluated(life.ledger.find(trial), value, info))

    def fail(self, trial: Trial[X] | int, reason: str = "", *, info: Any = None) -> Trial[X]:
        """Record that a trial was evaluated and gave no value. It uses budget."""
        with self._life.writing():
            record = self._life.ledger.find(trial)
            failed = record.closed("failed", None, plain_json(info, "info"), str(reason))
            return self._life.settle(failed)

    def cancel(self, trial: Trial[X] | int) -> Trial[X]:
        """Withdraw a trial that was never evaluated. Its budget comes back."""
        with self._life.writing():
            return self._life.settle(self._life.ledger.find(trial).closed("cancelled"))

    def requeue(self, trial: Trial[X] | int) -> None:
        """Have the next `ask` hand out a pending trial again, since its worker is gone."""
        with self._life.writing():
            record = self._life.ledger.find(trial)
            if record.status != "pending":
                raise ValueError(
                    f"Trial {record.id} is {record.status}, and only a pending trial can be "
                    "requeued. To evaluate its point again, use enqueue(trial.x)."
                )
            self._life.requeue([record.id])

    def add(self, x: Any, value: Any, *, info: Any = None) -> Trial[X]:
        """Record an evaluation made elsewhere. It informs the search, and uses no budget."""
        with self._life.writing():
            trial = self._life.new_trial(self._check(x), "added")
            finished = self._life.ledger.scorer.evaluated(trial, value, info)
            self._life.open(trial)
            return self._life.settle(finished)

    def enqueue(self, x: Any) -> None:
        """Have the next `ask` return this point, even if it has been evaluated before."""
        with self._life.writing():
            self._life.enqueue(self._check(x))

    def extend(self, n: int) -> None:
        """Allow `n` more evaluations. Settings that depend on the budget keep their values."""
        with self._life.writing():
            self._life.extend(whole_number(n, "n", least=0, most=MAX_BUDGET - self._life.budget))

    def transaction(self) -> AbstractContextManager[object]:
        """Keep other threads and processes out for the length of a `with` block.

        With `storage`, the calls in the block reach the disk together when it ends, or not at
        all if it raises. Without, calls that were made stay made.
        """
        return self._life.writing()

    def close(self) -> None:
        """Let go of the study file, and of the trials in flight. `with` does this on leaving."""
        self._life.close()

    @property
    def budget(self) -> int:
        """How many evaluations are allowed in all."""
        with self._life.reading():
            return self._life.budget

    @property
    def remaining(self) -> int:
        """How many more trials the budget lets `ask` hand out, requeued ones included."""
        life = self._life
        with life.reading():
            return max(life.budget - life.ledger.spent, 0) + len(life.requeued)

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
            return [x.copy() for x in self._life.enqueued]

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

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        if (trial := self.best) is not None:
            best = f"best {trial.value:.6g}"
        elif front := self.result().front:
            best = f"{len(front):,} on the front"
        else:
            best = "nothing feasible yet" if self.result().closest else "no value yet"
        return f"<Optimizer: {self.direction}, {self.remaining} of {self.budget} left, {best}>"

    def _check(self, x: Any) -> X:
        point = self.space.check(x)
        if not self._life.vacancies.allows(point):
            raise ValueError(f"feasible turns down {describe(point)}. Give a point that it allows.")
        return point


def _open(setup: Setup[X], storage: object) -> Lifecycle[X]:
    from ecp.optimizer.durable import (
        DurableLifecycle,  # here, so that `import ecp` leaves sqlite3 out
    )

    if not isinstance(storage, str | os.PathLike):
        raise TypeError(f"storage must be a path, such as 'study.db', not {describe(storage)}.")
    if storage in ("", ":memory:") or "://" in str(storage):
        raise ValueError(f"storage must be a file's path or None, not {storage!r}. Try 'study.db'.")
    return DurableLifecycle(setup, Path(storage).expanduser().resolve())


def _read_seed(seed: Seed) -> int:
    if seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(seed).integers(1 << 63))
    return whole_number(seed, "seed", least=0)
