"""How to run an objective, and when to stop before the budget is spent."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, Self

import attrs

from ecp.checks import describe, real_number, whole_number
from ecp.goal import Goal
from ecp.outcome import read_timeout
from ecp.programs.command import Command
from ecp.run.serial import Serial
from ecp.run.task import Task
from ecp.space import Space
from ecp.trial import Trial

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ecp.run.pools import Pool

MAX_WORKERS = 10_000

OnError = Literal["raise", "skip"]


def _args(args: Any) -> tuple[Any, ...]:
    return args if isinstance(args, tuple) else (args,)  # as SciPy does


def _workers(count: Any) -> int:
    return whole_number(count, "workers", most=MAX_WORKERS)


@attrs.frozen
class Plan:
    """The arguments of `minimize` that are not those of `Optimizer`, checked."""

    fun: Callable[..., Any]
    args: tuple[Any, ...] = attrs.field(default=(), converter=_args)
    workers: int = attrs.field(default=1, converter=_workers)
    executor: "Executor | None" = None
    timeout: float | None = attrs.field(default=None, converter=read_timeout)
    on_error: OnError = "raise"
    target: float | None = None
    max_time: float | None = None
    callback: Callable[[Trial[Any]], object] | None = None
    progress: bool | None = None

    def __attrs_post_init__(self) -> None:
        if not callable(self.fun):
            raise TypeError(f"fun must be a function of a point, not {describe(self.fun)}.")
        if self.callback is not None and not callable(self.callback):
            raise TypeError(f"callback must be a function, not {describe(self.callback)}.")
        if self.on_error not in ("raise", "skip"):
            raise ValueError(f"on_error must be 'raise' or 'skip', not {describe(self.on_error)}.")
        if self.target is not None and math.isnan(real_number(self.target, "target")):
            raise ValueError("target must be a number, or left out, not NaN.")
        if self.max_time is not None and not real_number(self.max_time, "max_time") >= 0:
            raise ValueError(f"max_time must be 0 seconds or more, not {self.max_time!r}.")
        if self.args and isinstance(self.fun, Command):
            raise ValueError("A Command takes no args. Put them in its list of arguments.")

    def serving(self, goal: Goal) -> Self:
        """The plan for a study with this goal, unless the two do not go together."""
        if self.target is not None and goal.is_trade_off:
            raise ValueError("A trade-off has no one value to reach. Drop target.")
        if isinstance(self.fun, Command):
            return attrs.evolve(self, fun=self.fun.serving(goal))
        return self

    def pool(self, space: Space[Any], budget: int) -> "Pool | Serial":
        """The lightest way to evaluate that meets the plan."""
        if isinstance(fun := self.fun, Command):
            fun.check(space.dimensions, program=self.executor is None)
            fun = fun.within(space.dimensions)
        task = Task(fun, self.args, self.timeout)
        # Only a process of its own can be killed when its time is up.
        needs_process = self.timeout is not None and not isinstance(self.fun, Command)
        if self.workers == 1 and self.executor is None and not needs_process:
            return Serial(task)

        from ecp.run.pools import Pool  # here, so that `import ecp` leaves out concurrent.futures

        most_trials = budget // space.fidelities.costs[0]
        workers = self.workers if self.executor else min(self.workers, most_trials)
        return Pool(task, workers, self.executor)
