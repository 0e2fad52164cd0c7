"""The ask/tell optimizer: the trials' life cycle and the budget."""

import math
import threading
from collections import deque
from collections.abc import Callable
from typing import Any, Generic, Literal, overload

import numpy as np

from ecp.arrays import Array
from ecp.checks import describe, plain_json, real_number, whole_number
from ecp.errors import BudgetExhausted, NoFeasiblePoint, suggest
from ecp.ledger import Ledger
from ecp.presets import Strategies, cast_roles, resolve
from ecp.result import Diagnostics, Reason, Result
from ecp.search import Proposal, Search
from ecp.space import BoxLike, NamedLike, Space, as_space
from ecp.trial import Trial, X
from ecp.vacancies import Vacancies

MAX_BUDGET = 10**9

Direction = Literal["minimize", "maximize"]
Seed = int | np.integer[Any] | np.random.Generator | np.random.SeedSequence | None

_SIGNS = {"minimize": -1.0, "maximize": 1.0}


class Optimizer(Generic[X]):
    """Asks for points to evaluate, and is told their values.

    It is safe to share between threads, and can be pickled or copied at any point. A call that
    is refused changes nothing.

    Args:
        space: A box, as (low, high) pairs, or a dict of names to pairs, `Real`, `Integer` and
            `Choice`.
        budget: How many evaluations to ask for.
        direction: `"minimize"` or `"maximize"`.
        strategies: The name of a preset, or a list of strategies.
        seed: The same seed and the same values give the same points.
        feasible: A cheap constraint that every asked point satisfies.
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
        strategies: Strategies = ...,
        seed: Seed = ...,
        feasible: Callable[[dict[str, Any]], object] | None = ...,
        keep_history: bool = ...,
    ) -> None: ...

    @overload
    def __init__(
        self: "Optimizer[Array]",
        space: BoxLike,
        *,
        budget: int,
        direction: Direction,
        strategies: Strategies = ...,
        seed: Seed = ...,
        feasible: Callable[[Array], object] | None = ...,
        keep_history: bool = ...,
    ) -> None: ...

    def __init__(
        self,
        space: BoxLike | NamedLike,
        *,
        budget: int,
        direction: Direction,
        strategies: Strategies = "ecpv2",
        seed: Seed = None,
        feasible: Callable[[Any], object] | None = None,
        keep_history: bool = True,
    ) -> None:
        if direction not in tuple(_SIGNS):
            raise ValueError(f"There is no direction {direction!r}. {suggest(direction, _SIGNS)}")
        if feasible is not None and not callable(feasible):
            raise TypeError(f"feasible must be a function of a point, not {describe(feasible)}.")
        self._budget = whole_number(budget, "budget", most=MAX_BUDGET)
        self.space: Space[X] = as_space(space)
        self.direction = direction
        self.strategies = resolve(strategies)
        self.seed = _read_seed(seed)
        self._sign = _SIGNS[direction]
        self._ledger: Ledger[X] = Ledger(self._sign, keep_history)
        self._vacancies: Vacancies[X] = Vacancies(self.space, feasible)
        # Chance does not hit a real point twice, so only a finite space must remember them.
        self._forgets = not keep_history and self.space.domain.size == math.inf
        self._search = Search(
            self.space.domain,
            cast_roles(self.strategies),
            budget=self._budget,
            seed=self.seed,
            admits=self._vacancies.admits,
            keep_history=keep_history,
        )
        self._enqueued: deque[X] = deque()
        self._requeued: dict[int, None] = {}  # an ordered set of ids
        self._dry = False  # the search has failed to find a new point
        self._lock = threading.RLock()

    @overload
    def ask(self) -> Trial[X]: ...
    @overload
    def ask(self, n: int) -> list[Trial[X]]: ...
    def ask(self, n: int | None = None) -> Trial[X] | list[Trial[X]]:
        """Return a trial to evaluate, or a list of up to `n`.

        Raises:
            BudgetExhausted: There is nothing left to ask.
            NoFeasiblePoint: `feasible` turned down every point tried.
        """
        with self._lock:
            if n is None:
                return self._ask()
            n = whole_number(n, "n", least=0)
            trials: list[Trial[X]] = []
            try:
                while len(trials) < n:
                    trials.append(self._ask())
            except BudgetExhausted:
                if not trials:
                    raise
            except BaseException:
                # The caller never sees these, so the next ask must hand them out.
                self._requeued.update(dict.fromkeys(trial.id for trial in trials))
                raise
            return trials

    def tell(self, trial: Trial[X] | int, value: Any, *, info: Any = None) -> Trial[X]:
        """Record a trial's value, and return the finished trial.

        NaN, ±inf and `None` make it a failed trial. Telling the same value again does nothing.
        `info` is any JSON-able data about the evaluation.
        """
        with self._lock:
            return self._settle(_evaluated(self._ledger.find(trial), value, info))

    def fail(self, trial: Trial[X] | int, reason: str = "", *, info: Any = None) -> Trial[X]:
        """Record that a trial was evaluated and gave no value. It uses budget."""
        with self._lock:
            record = self._ledger.find(trial)
            return self._settle(
                record.closed("failed", None, plain_json(info, "info"), str(reason))
            )

    def cancel(self, trial: Trial[X] | int) -> Trial[X]:
        """Withdraw a trial that was never evaluated. Its budget comes back."""
        with self._lock:
            return self._settle(self._ledger.find(trial).closed("cancelled"))

    def requeue(self, trial: Trial[X] | int) -> None:
        """Have the next `ask` hand out a pending trial again, since its worker is gone."""
        with self._lock:
            record = self._ledger.find(trial)
            if record.status != "pending":
                raise ValueError(
                    f"Trial {record.id} is {record.status}, and only a pending trial can be "
                    "requeued. To evaluate its point again, use enqueue(trial.x)."
                )
            self._requeued[record.id] = None

    def add(self, x: Any, value: Any, *, info: Any = None) -> Trial[X]:
        """Record an evaluation made elsewhere. It informs the search, and uses no budget."""
        with self._lock:
            trial = self._new_trial(self._check(x), "added")
            finished = _evaluated(trial, value, info)
            self._open(trial)
            return self._settle(finished)

    def enqueue(self, x: Any) -> None:
        """Have the next `ask` return this point, even if it has been evaluated before."""
        with self._lock:
            self._enqueued.append(self._check(x))

    def extend(self, n: int) -> None:
        """Allow `n` more evaluations. Settings that depend on the budget keep their values."""
        with self._lock:
            self._budget += whole_number(n, "n", least=0, most=MAX_BUDGET - self._budget)
            self._search.stopped = False

    @property
    def budget(self) -> int:
        """How many evaluations are allowed in all."""
        return self._budget

    @property
    def remaining(self) -> int:
        """How many more trials the budget lets `ask` hand out, requeued ones included."""
        with self._lock:
            return self._budget - self._ledger.spent + len(self._requeued)

    @property
    def done(self) -> bool:
        """Whether nothing is left to ask. Trials may still be pending."""
        with self._lock:
            return self._reason() != "running"

    @property
    def pending(self) -> list[Trial[X]]:
        """The trials that await a result."""
        with self._lock:
            return list(self._ledger.pending.values())

    @property
    def trials(self) -> list[Trial[X]]:
        """Every trial, by id. With `keep_history=False`, only the best and the pending."""
        with self._lock:
            return self._ledger.kept()

    @property
    def best(self) -> Trial[X] | None:
        """The trial with the best value, or `None` before the first value."""
        with self._lock:
            return self._ledger.best

    def result(self) -> Result[X]:
        """Sum up the run so far."""
        with self._lock:
            ledger, search = self._ledger, self._search
            diagnostics = Diagnostics(
                failed=ledger.failed,
                candidates=search.candidates,
                rejected=search.rejected,
                epsilon=search.history.epsilon,
                sources=dict((+ledger.sources).most_common()),
                random_search=search.candidates > 0 and not search.steered,
            )
            nfev = ledger.spent - len(ledger.pending)
            reason = "running" if ledger.pending else self._reason()
            return Result(self.best, nfev, tuple(self.trials), self.direction, reason, diagnostics)

    def __repr__(self) -> str:
        best = "no value yet" if self.best is None else f"best {self.best.value:.6g}"
        return f"<Optimizer: {self.direction}, {self.remaining} of {self.budget} left, {best}>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.RLock())

    def _reason(self) -> Reason:
        if self._requeued:
            return "running"
        if self._ledger.spent >= self._budget:
            return "budget"
        if self._enqueued:
            return "running"
        if self._dry or self._vacancies.exhausted():
            return "exhausted"
        return "strategy" if self._search.stopped else "running"

    def _ask(self) -> Trial[X]:
        if self._requeued:
            del self._requeued[oldest := next(iter(self._requeued))]
            return self._ledger.pending[oldest]
        if (reason := self._reason()) != "running":
            raise self._nothing_left(reason)
        if self._enqueued:
            return self._open(self._new_trial(self._enqueued.popleft(), "enqueued"))
        proposal = self._search.propose(self._ledger.next_id, self._budget - self._ledger.spent)
        point, source, candidates = proposal or self._last_resort()
        return self._open(self._new_trial(self._vacancies.decode(point), source, candidates))

    def _last_resort(self) -> Proposal:
        if (point := self._vacancies.sweep()) is not None:
            return Proposal(point, "capped", 0)
        if self._vacancies.constrained:
            raise NoFeasiblePoint(
                "feasible turned down every new point tried. Check that it can be true, or "
                "narrow the space: it must allow about one point in ten thousand, or more."
            )
        self._dry = True  # a range can be so narrow that it holds only a few floats
        raise self._nothing_left("exhausted")

    def _nothing_left(self, reason: Reason) -> BudgetExhausted:
        if reason == "exhausted":
            return BudgetExhausted("Every possible point has been asked. Widen the space.")
        cause = "A stopping rule ended the run"
        if reason == "budget":
            cause = f"All {self._budget} evaluations have been asked for"
        return BudgetExhausted(f"{cause}. Check `done` before ask(), or call extend(n) for more.")

    def _check(self, x: Any) -> X:
        point = self.space.check(x)
        if not self._vacancies.allows(point):
            raise ValueError(f"feasible turns down {describe(point)}. Give a point that it allows.")
        return point

    def _new_trial(self, x: X, source: str, candidates: int = 0) -> Trial[X]:
        origin = source, self._search.history.epsilon, candidates, self._ledger.owner
        return Trial(self._ledger.next_id, x, None, "pending", None, "", *origin)

    def _open(self, trial: Trial[X]) -> Trial[X]:
        x = trial.x
        self._ledger.open(trial)
        self._vacancies.take(x)
        # Encoded afresh, so that the search knows the point that is evaluated, to the last bit.
        self._search.history.pending[trial.id] = self.space.encode(x)
        return trial

    def _settle(self, trial: Trial[X]) -> Trial[X]:
        """Give a pending trial its outcome. Giving the same outcome again is harmless."""
        if trial.id not in self._ledger.pending:
            record = self._ledger.trials[trial.id]
            if (record.status, record.value) == (trial.status, trial.value):
                return record
            value = "" if record.value is None else f", with value {record.value!r}"
            raise ValueError(
                f"Trial {record.id} is already {record.status}{value}, and that cannot change. "
                "To record another evaluation of its point, use add(trial.x, value)."
            )
        self._ledger.close(trial)
        self._requeued.pop(trial.id, None)
        point = self._search.history.pending.pop(trial.id)
        if trial.status == "cancelled":
            self._vacancies.release(trial.x)
            self._dry = False
            return trial
        if self._forgets and trial.source != "added":
            self._vacancies.release(trial.x)
        score = None if trial.value is None else self._sign * trial.value
        self._search.observe(trial.id, point, score)
        return trial


def _evaluated(trial: Trial[X], value: Any, info: Any) -> Trial[X]:
    number = math.nan if value is None else real_number(value, "The objective's value")
    if info is not None:
        info = plain_json(info, "info")
    if math.isfinite(number):
        return trial.closed("complete", number, info)
    return trial.closed("failed", None, info, f"the value was {None if value is None else number}")


def _read_seed(seed: Seed) -> int:
    if seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(seed).integers(1 << 63))
    return whole_number(seed, "seed", least=0)
