"""`minimize` and `maximize`."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, TypedDict, Unpack, overload

import numpy as np

from ecp.arrays import Array
from ecp.optimizer import Direction, Optimizer, Seed
from ecp.presets import Strategies
from ecp.result import Result
from ecp.run.loop import Loop
from ecp.space import BoxLike, NamedLike
from ecp.trial import Trial


class Options(TypedDict, total=False):
    """The optional arguments of `minimize` and `maximize`."""

    strategies: Strategies
    seed: Seed
    x0: Any
    args: tuple[Any, ...]
    feasible: Callable[[Any], object] | None
    on_error: Literal["raise", "skip"]
    target: float | None
    max_time: float | None
    callback: Callable[[Trial[Any]], object] | None
    progress: bool | None


@overload
def minimize(
    fun: Callable[..., Any], space: NamedLike, *, budget: int, **options: Unpack[Options]
) -> Result[dict[str, Any]]: ...
@overload
def minimize(
    fun: Callable[..., Any], space: BoxLike, *, budget: int, **options: Unpack[Options]
) -> Result[Array]: ...
def minimize(
    fun: Callable[..., Any], space: Any, *, budget: int, **options: Unpack[Options]
) -> Result[Any]:
    """Find the lowest value of `fun` in `budget` evaluations."""
    return _optimize(fun, space, budget, "minimize", **options)


@overload
def maximize(
    fun: Callable[..., Any], space: NamedLike, *, budget: int, **options: Unpack[Options]
) -> Result[dict[str, Any]]: ...
@overload
def maximize(
    fun: Callable[..., Any], space: BoxLike, *, budget: int, **options: Unpack[Options]
) -> Result[Array]: ...
def maximize(
    fun: Callable[..., Any], space: Any, *, budget: int, **options: Unpack[Options]
) -> Result[Any]:
    """Find the highest value of `fun`. The arguments are those of `minimize`."""
    return _optimize(fun, space, budget, "maximize", **options)


def _optimize(
    fun: Callable[..., Any],
    space: Any,
    budget: int,
    direction: Direction,
    *,
    strategies: Strategies = "auto",
    seed: Seed = None,
    x0: Any = None,
    feasible: Callable[[Any], object] | None = None,
    **settings: Any,
) -> Result[Any]:
    loop: Loop[Any] = Loop(fun, **settings)
    optimizer = Optimizer(
        space,
        budget=budget,
        direction=direction,
        strategies=strategies,
        seed=seed,
        feasible=feasible,
    )
    if x0 is not None:
        several = np.ndim(x0) == (1 if isinstance(space, Mapping) else 2)
        for x in x0 if several else [x0]:
            optimizer.enqueue(x)
    return loop.run(optimizer)
