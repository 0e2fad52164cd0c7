"""`minimize` and `maximize`."""

import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypedDict, Unpack, overload

from ecp.arrays import Array
from ecp.goal import Goal, Limit, ObjectiveLike
from ecp.goal.reported import Noisy
from ecp.optimizer import Direction, Optimizer, Seed, Storage
from ecp.optimizer.arguments import Revise, read_patience
from ecp.optimizer.calls import set_patience
from ecp.presets import Strategies
from ecp.programs.command import Command
from ecp.programs.versions import list_ids, predating
from ecp.result import Result
from ecp.run.loop import Loop
from ecp.run.plan import OnError, Plan
from ecp.run.starts import enqueue_new, read_starts
from ecp.space import BoxLike, Feasible, NamedLike, as_space
from ecp.trial import Trial

if TYPE_CHECKING:
    from concurrent.futures import Executor


class _Options(TypedDict, total=False):
    """The optional arguments, once for all the overloads."""

    objective: ObjectiveLike
    constraints: Mapping[str, Limit] | None
    noisy: Noisy
    strategies: Strategies
    seed: Seed
    x0: Any
    args: tuple[Any, ...]
    feasible: Feasible
    workers: int
    executor: "Executor | None"
    timeout: float | None
    on_error: OnError
    target: float | None
    tolerance: float | None
    patience: int | None
    max_time: float | None
    callback: Callable[[Trial[Any]], object] | None
    storage: Storage
    revise: Revise
    progress: bool | None


@overload
def minimize(
    fun: Callable[..., Any], space: NamedLike, *, budget: int, **options: Unpack[_Options]
) -> Result[dict[str, Any]]: ...
@overload
def minimize(
    fun: Callable[..., Any], space: BoxLike, *, budget: int, **options: Unpack[_Options]
) -> Result[Array]: ...
def minimize(
    fun: Callable[..., Any],
    space: BoxLike | NamedLike,
    *,
    budget: int,
    objective: ObjectiveLike = None,
    constraints: Mapping[str, Limit] | None = None,
    noisy: Noisy = False,
    strategies: Strategies = "auto",
    seed: Seed = None,
    x0: Any = None,
    args: tuple[Any, ...] = (),
    feasible: Feasible = None,
    workers: int = 1,
    executor: "Executor | None" = None,
    timeout: float | None = None,
    on_error: OnError = "raise",
    target: float | None = None,
    tolerance: float | None = None,
    patience: int | None = None,
    max_time: float | None = None,
    callback: Callable[[Trial[Any]], object] | None = None,
    storage: Storage = None,
    revise: Revise = False,
    progress: bool | None = None,
) -> Result[Any]:
    """Find the lowest value of `fun` in `budget` evaluations.

    Ctrl-C ends the run and returns the result so far. An exception that ends it carries that
    result as its `ecp_result`. If the first eight evaluations all crash, raise or time out, or
    later more in a row than chance explains, the run stops, and the result's message shows why.

    Args:
        fun: Called as `fun(x, *args)`, or a `Command`. NaN, ±inf or `None` is a failed trial.
        space: A box, as (low, high) pairs, or a dict of names to pairs, `Real`, `Integer`,
            `Ordinal` and `Choice`. `x` is an array in a box, and a dict in a named space.
        budget: How many evaluations to make, failed ones included.
        objective: If `fun` returns a dict of outputs: the name of one, `SumOfSquares`, `Worst`,
            or a function of the dict. A list of these is a trade-off.
        constraints: The names of outputs, each with `AtMost`, `AtLeast`, `Between` or `Equal`.
        noisy: Whether the same point can give other results. The best is then an estimate.
            `{"k": "k_error"}` says that the output `k_error` is the standard error of `k`.
        strategies: The name of a preset, or a list of strategies.
        seed: With one worker, the same seed gives the same points.
        x0: A point, or a list of points, to evaluate first, unless the study has them already.
            A pandas Series or DataFrame is taken by name.
        args: More arguments for `fun`.
        feasible: What every evaluated point satisfies: a `Linear` limit, a cheap function of the
            point, or a list of these.
        workers: How many evaluations run at once, each in a process of its own. A worker that
            dies fails one trial.
        executor: A `concurrent.futures.Executor` to evaluate on. `workers` then says how many
            trials to keep in flight; left at 1, the executor's size does, where that is known.
        timeout: Seconds after which an evaluation is ended, and its trial fails.
        on_error: When `fun` raises, its trial fails, and then `"raise"` ends the run with that
            exception, while `"skip"` goes on. `EvaluationFailed` is always skipped.
        target: Stop at a value this good that meets the constraints. If `noisy`, an estimate.
        tolerance: A gain smaller than this, in the objective's units, is not worth a trial. The
            search polishes no further and looks elsewhere, and `explain` judges by it.
        patience: Stop once so many trials in a row have gained no more than the tolerance in all,
            counted from the first that meets the constraints. The reason is then `"converged"`.
        max_time: Start no evaluation after this many seconds.
        callback: Called with each finished `Trial`. Return `True` to stop.
        storage: The path of a study file. The same call then goes on where it left off.
        revise: Let a stored study take this space, and keep its trials. If a parameter is added,
            pass a dict of the value that it had.
        progress: Whether to show a bar. By default, on a terminal and in a notebook.

    >>> result = minimize(lambda x: (x[0] - 2) ** 2, [(-5, 5)], budget=50, seed=0)
    >>> round(float(result.x[0]))
    2
    """
    return _optimize("minimize", **locals())


@overload
def maximize(
    fun: Callable[..., Any], space: NamedLike, *, budget: int, **options: Unpack[_Options]
) -> Result[dict[str, Any]]: ...
@overload
def maximize(
    fun: Callable[..., Any], space: BoxLike, *, budget: int, **options: Unpack[_Options]
) -> Result[Array]: ...
def maximize(
    fun: Callable[..., Any],
    space: BoxLike | NamedLike,
    *,
    budget: int,
    objective: ObjectiveLike = None,
    constraints: Mapping[str, Limit] | None = None,
    noisy: Noisy = False,
    strategies: Strategies = "auto",
    seed: Seed = None,
    x0: Any = None,
    args: tuple[Any, ...] = (),
    feasible: Feasible = None,
    workers: int = 1,
    executor: "Executor | None" = None,
    timeout: float | None = None,
    on_error: OnError = "raise",
    target: float | None = None,
    tolerance: float | None = None,
    patience: int | None = None,
    max_time: float | None = None,
    callback: Callable[[Trial[Any]], object] | None = None,
    storage: Storage = None,
    revise: Revise = False,
    progress: bool | None = None,
) -> Result[Any]:
    """Find the highest value of `fun` in `budget` evaluations. All else is as in `minimize`."""
    return _optimize("maximize", **locals())


if minimize.__doc__ and maximize.__doc__:  # `python -OO` drops them
    maximize.__doc__ += "\n" + minimize.__doc__.partition("\n")[2].partition(">>>")[0]


def _optimize(
    direction: Direction,
    space: Any,
    budget: int,
    objective: ObjectiveLike,
    constraints: Mapping[str, Limit] | None,
    noisy: Noisy,
    strategies: Strategies,
    seed: Seed,
    x0: Any,
    feasible: Feasible,
    storage: Storage,
    revise: Revise,
    tolerance: float | None,
    patience: int | None,
    **how: Any,
) -> Result[Any]:
    goal = Goal.of(direction, objective, constraints, noisy)
    plan, patience = Plan(**how).serving(goal), read_patience(patience, goal)
    starts = [] if x0 is None else read_starts(x0, as_space(space))
    optimizer: Optimizer[Any] = Optimizer(
        space,
        budget=budget,
        direction=direction,
        objective=objective,
        constraints=constraints,
        noisy=noisy,
        strategies=strategies,
        seed=seed,
        feasible=feasible,
        storage=storage,
        revise=revise,
        tolerance=tolerance,
    )
    with optimizer:
        set_patience(optimizer, patience)
        enqueue_new(optimizer, starts)
        if isinstance(plan.fun, Command) and (old := predating(optimizer.trials, plan.fun.version)):
            warnings.warn(
                f"Trials {list_ids(old)} predate a change to the command or its templates. If that "
                "change matters, retract them with Optimizer.retract, or start a new study.",
                stacklevel=3,
            )
        return Loop(plan, optimizer).run()
