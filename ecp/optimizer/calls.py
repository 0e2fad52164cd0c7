"""The ask/tell optimizer: the calls that users make, and the checks on what they pass."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, Self, cast, overload

import attrs

from ecp.arrays import Array
from ecp.checks import plain_json, warn, whole_number, without_pandas
from ecp.errors import BudgetExhausted
from ecp.goal import Goal, Limit, ObjectiveLike
from ecp.goal.outputs import MissingOutput
from ecp.goal.reported import Noisy
from ecp.optimizer.amendments import are_several, retract_trials, retry_trials
from ecp.optimizer.arguments import Revise, Seed, Storage, open_study, read_seed, read_tolerance
from ecp.optimizer.lifecycle import Setup
from ecp.optimizer.views import Direction, Views
from ecp.presets import Strategies, resolve
from ecp.result import Result, with_origin
from ecp.space import BoxLike, Feasible, Linear, NamedLike, as_space, split_feasible
from ecp.space.slice import Slice
from ecp.trial import Trial, X, with_times

MAX_BUDGET = 10**9

Fixed = Mapping[str, Any] | None
Trials = Iterable[Trial[X] | int]
Tests = Callable[[X], object] | Linear | Sequence[Callable[[X], object] | Linear] | None


class Optimizer(Views[X]):
    """Asks for points to evaluate, and is told their values.

    It is safe to share between threads, and can be pickled or copied at any point. A call that
    is refused changes nothing.

    Args:
        space: A box, as (low, high) pairs, or a dict of names to pairs, `Real`, `Integer`,
            `Ordinal` and `Choice`.
        budget: How many evaluations to ask for.
        direction: `"minimize"` or `"maximize"`.
        objective: For results that are dicts of outputs: the name of one, `SumOfSquares`,
            `Worst`, or a function of the dict. A list of these is a trade-off.
        constraints: The names of outputs, each with `AtMost`, `AtLeast`, `Between` or `Equal`.
        noisy: Whether the same point can give other results. The best is then an estimate.
            `{"k": "k_error"}` says that the output `k_error` is the standard error of `k`.
        strategies: The name of a preset, or a list of strategies. By default `"auto"` if there is
            an `objective` or `noisy` is set, and otherwise `"ecpv2"`.
        seed: The same seed and the same values give the same points.
        feasible: What every asked point satisfies: a `Linear` limit, a cheap function of the
            point, or a list of these.
        storage: The path of a study file. A result is on disk when `tell` returns, the same call
            reopens the study, and several processes can share it.
        keep_history: If false, finished trials other than the best are dropped, so that memory
            does not grow with the run.
        revise: Let a stored study take this space, and keep its trials. If a parameter is added,
            pass a dict of the value that it had.
        tolerance: A gain smaller than this, in the objective's units, is not worth a trial. The
            search polishes no further, and `explain` judges by it.

    Attributes:
        simulator_version: Any text. Each result that is told from now on is marked with it.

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
        noisy: Noisy = ...,
        strategies: Strategies | None = ...,
        seed: Seed = ...,
        feasible: Tests[dict[str, Any]] = ...,
        storage: Storage = ...,
        keep_history: bool = ...,
        revise: Revise = ...,
        tolerance: float | None = ...,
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
        noisy: Noisy = ...,
        strategies: Strategies | None = ...,
        seed: Seed = ...,
        feasible: Tests[Array] = ...,
        storage: Storage = ...,
        keep_history: bool = ...,
        revise: Revise = ...,
        tolerance: float | None = ...,
    ) -> None: ...

    def __init__(
        self,
        space: BoxLike | NamedLike,
        *,
        budget: int,
        direction: Direction,
        objective: ObjectiveLike = None,
        constraints: Mapping[str, Limit] | None = None,
        noisy: Noisy = False,
        strategies: Strategies | None = None,
        seed: Seed = None,
        feasible: Feasible = None,
        storage: Storage = None,
        keep_history: bool = True,
        revise: Revise = False,
        tolerance: float | None = None,
    ) -> None:
        goal = Goal.of(direction, objective, constraints, noisy)
        if noisy and not keep_history:
            raise ValueError(
                "noisy=True needs the trials for its estimate. Drop keep_history=False."
            )
        by_default = strategies is None and not (goal.aims or noisy)
        if strategies is None:
            strategies = "ecpv2" if by_default else "auto"
        limits, tests = split_feasible(feasible)
        budget = whole_number(budget, "budget", most=MAX_BUDGET)
        self.direction = cast(Direction, goal.direction)
        self.strategies = resolve(strategies)
        checked, seed = as_space(space, limits), read_seed(seed)
        setup = Setup(
            checked,
            budget,
            goal,
            self.strategies,
            seed,
            tests,
            keep_history,
            limits,
            by_default=by_default,
            tolerance=read_tolerance(tolerance, goal),
        )
        self._life = open_study(setup, storage, revise)
        self.seed = self._life.setup.seed
        self.simulator_version = ""
        self._may_warn = bool(goal.aims)

    @overload
    def ask(self, *, detach: bool = ..., fixed: Fixed = ...) -> Trial[X]: ...
    @overload
    def ask(self, n: int, *, detach: bool = ..., fixed: Fixed = ...) -> list[Trial[X]]: ...
    def ask(
        self, n: int | None = None, *, detach: bool = False, fixed: Fixed = None
    ) -> Trial[X] | list[Trial[X]]:
        """Return a trial to evaluate, or a list of up to `n`.

        The parameters that `fixed` names take its values, and the search picks the others for the
        best result under them. Waiting points with other values go on waiting. A box's names are
        x0, x1, and so on.

        With `storage`, a trial that is still pending when this optimizer is gone is handed out
        again. Pass `detach=True` for work that goes on without it, in a lab or a batch job.

        Raises:
            BudgetExhausted: There is nothing left to ask, or nothing with the `fixed` values.
            NoFeasiblePoint: `feasible` turned down every point tried.
        """
        life = self._life
        with life.writing():
            within = None if fixed is None else self._slice(fixed)
            if n is None:
                return life.ask(detach, within)
            n = whole_number(n, "n", least=0)
            trials: list[Trial[X]] = []
            try:
                while len(trials) < n:
                    trials.append(life.ask(detach, within))
            except BudgetExhausted:
                if not trials:
                    raise
            except BaseException:
                # The caller never sees these, so the next ask must hand them out.
                life.requeue([trial.id for trial in trials])
                raise
            return trials

    def tell(
        self, trial: Trial[X] | int, value: Any, *, info: Any = None, x: Any = None
    ) -> Trial[X]:
        """Record a trial's value, or its dict of outputs, and return the finished trial.

        NaN, ±inf and `None` make it a failed trial. So do outputs that the objective or the
        constraints cannot use: the trial keeps them, and its `reason` names the fault. Telling the
        same result again does nothing. `info` is any JSON-able data about the evaluation.
        `x` is the point that was really run, if that is another. In a named space, it needs only
        the entries that differ.
        """
        life = self._life
        with life.writing():
            record = self._ending(trial)
            if x is not None:
                record = self._moved(record, x)
            finished = life.settle(life.ledger.scorer(record).evaluated(record, value, info))
            if life.follow_majority():
                finished = life.ledger.find(finished.id)
        return self._vetted(finished) if self._may_warn else finished

    def fail(self, trial: Trial[X] | int, reason: str = "", *, info: Any = None) -> Trial[X]:
        """Record that a trial was evaluated and gave no value. It uses budget."""
        with self._life.writing():
            record = self._ending(trial)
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

    @overload
    def retract(self, trial: Trial[X] | int, reason: str = ...) -> Trial[X]: ...
    @overload
    def retract(self, trial: Trials[X], reason: str = ...) -> list[Trial[X]]: ...
    def retract(self, trial: Any, reason: str = "") -> Any:
        """Take back a wrong result. It stays on record, counts for nothing, and frees its budget.

        The search is rebuilt from the other trials, so give several at once, as a list.
        """
        with self._life.writing():
            if are_several(trial):
                return retract_trials(self._life, trial, str(reason))
            return retract_trials(self._life, [trial], str(reason))[0]

    @overload
    def retry(self, trial: Trial[X] | int) -> Trial[X]: ...
    @overload
    def retry(self, trial: Trials[X]) -> list[Trial[X]]: ...
    def retry(self, trial: Any) -> Any:
        """Run a failed trial's point again, or those of a list, at no cost in budget.

        Return the new trial, which is pending, and which the next `ask` hands out.
        """
        with self._life.writing():
            if are_several(trial):
                return retry_trials(self._life, trial)
            return retry_trials(self._life, [trial])[0]

    def add(self, x: Any, value: Any, *, info: Any = None, reason: str = "") -> Trial[X]:
        """Record an evaluation made elsewhere. It informs the search, and uses no budget.

        If it failed, give `None` as its value, and perhaps the `reason`.
        """
        with self._life.writing():
            trial = self._life.new_trial(self._check(x), "added")
            finished = self._life.ledger.scorer(trial).evaluated(self._marked(trial), value, info)
            if reason and finished.status == "failed":
                finished = attrs.evolve(finished, reason=str(reason))
            self._life.add(finished)
            if self._life.follow_majority():
                finished = self._life.ledger.find(finished.id)
        return self._vetted(finished) if self._may_warn else finished

    def enqueue(self, x: Any) -> None:
        """Have the next `ask` return this point, even if it has been evaluated before."""
        with self._life.writing():
            x = self.space.fidelities.full_unless_said(x)
            self._life.enqueue(self._check(x, recorded=False))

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

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _check(self, x: Any, *, recorded: bool = True) -> X:
        self._life.check_current()
        point = self.space.check(x)
        self._life.vacancies.feasibility.check(point, recorded)
        return point

    def _slice(self, fixed: Any) -> Slice[X] | None:
        self._life.check_current()
        part: Slice[X] = Slice(self.space, fixed, self._life.setup.limits)
        return part if part.values else None

    def _ending(self, trial: Trial[X] | int) -> Trial[X]:
        """The record to close. A loop that has timed the evaluation passes that on in the trial."""
        record = self._marked(self._life.ledger.find(trial))
        if isinstance(trial, Trial) and trial.ended is not None:
            return with_times(record, trial.began, trial.ended)
        return record

    def _marked(self, trial: Trial[X]) -> Trial[X]:
        version = self.simulator_version
        return attrs.evolve(trial, simulator_version=str(version)) if version else trial

    def _moved(self, trial: Trial[X], x: Any) -> Trial[X]:
        """The trial, at the point that was really run."""
        asked: Any = trial.x
        if isinstance(asked, dict) and isinstance(x := without_pandas(x), Mapping):
            x = asked | dict(x)
        point = self._check(x)
        if not trial.outside and self.space.key(point) == self.space.key(asked):
            return trial
        return attrs.evolve(trial, x=point, asked=asked, outside=False)

    def _vetted(self, trial: Trial[X]) -> Trial[X]:
        """Warn if the first outputs lack a name, which is then most likely misspelt.

        The result is recorded by now, in case warnings are errors. The library's own loops have
        their own ways to say it.
        """
        if trial.reason.startswith(MissingOutput.OPENING):
            self._may_warn = False
            if not sys._getframe(2).f_globals.get("__name__", "").startswith("ecp."):
                warn(f"Trial {trial.id} has failed. {trial.reason}")
        elif trial.value is not None:
            self._may_warn = False
        return trial


def watched_result(optimizer: Optimizer[X]) -> Result[X]:
    """The result so far, which also knows who is at work, as that of `read_study` does."""
    life = optimizer._life
    with life.reading():
        return with_origin(life.result(), presence=life.presence())


def set_patience(optimizer: Optimizer[Any], patience: int | None) -> None:
    """Have the optimizer be `done` while it has converged. It is for the library's own loops."""
    if patience is not None:
        with optimizer._life.writing():
            optimizer._life.set_patience(patience)
