"""A `method` for `scipy.optimize.minimize`."""

import inspect
import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ecp.arrays import Array
from ecp.checks import describe, whole_number
from ecp.errors import BudgetExhausted, NoFeasiblePoint, require, suggest
from ecp.optimizer import Optimizer, Seed
from ecp.presets import Strategies

if TYPE_CHECKING:
    from scipy import optimize
else:
    optimize = require("scipy.optimize", extra="scipy")

__all__ = ["method"]

_OPTIONS = ("maxfev", "maxiter", "strategies", "seed", "disp")
_UNUSED = ("jac", "hess", "hessp", "tol")

# Values of `OptimizeResult.status`. The last is the one that SciPy's own methods use.
_FINISHED, _NO_VALUE, _NO_FEASIBLE_POINT, _CALLBACK = 0, 1, 2, 99


def method(
    fun: Callable[..., Any],
    x0: Any,
    args: tuple[Any, ...] = (),
    *,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., object] | None = None,
    maxfev: int | None = None,
    maxiter: int | None = None,
    strategies: Strategies = "auto",
    seed: Seed = None,
    disp: bool = False,
    **ignored: Any,
) -> optimize.OptimizeResult:
    """Minimize `fun` within finite bounds. Give this to `scipy.optimize.minimize` as `method`.

    `x0` is evaluated first, if the constraints allow it. They must be inequalities, and cheap:
    they are tested on many candidates, and `fun` is called only where they hold. `callback` gets
    the best point so far after each evaluation. The rest are SciPy's `options`:

    Args:
        maxfev: The budget of evaluations.
        maxiter: The same, since an iteration is one evaluation. Of the two, the lower holds.
        strategies: The name of a preset, or a list of strategies.
        seed: The same seed and the same values give the same points.
        disp: Whether to print a summary at the end.

    >>> from scipy.optimize import minimize
    >>> options = {"maxfev": 50, "seed": 0}
    >>> found = minimize(lambda x: abs(x - 2), 0, method=method, bounds=[(-5, 5)], options=options)
    >>> round(found.x[0]), found.nfev
    (2, 50)
    """
    # SciPy asks that a method accept any argument, so a stray one cannot be an error.
    for name, value in ignored.items():
        if value is not None:
            _warn(_complaint(name))
    x0 = np.atleast_1d(np.asarray(x0, dtype=float))
    box, feasible = _read_bounds(bounds, len(x0)), _read_constraints(constraints, len(x0))
    stops = _read_callback(callback)
    optimizer = Optimizer(
        box,
        budget=_read_budget(maxfev=maxfev, maxiter=maxiter),
        direction="minimize",
        strategies=strategies,
        seed=seed,
        feasible=feasible,
    )
    start = np.clip(x0, box[:, 0], box[:, 1])
    if feasible is None or feasible(start.copy()):
        optimizer.enqueue(start)
    if (start != x0).any():
        _warn("x0 is outside the bounds, so the nearest point inside takes its place.")

    status, message = _run(optimizer, lambda x: fun(x, *args), stops)
    result = optimizer.result()
    if disp:
        print(result)
    return optimize.OptimizeResult(
        message=message or result.message,
        success=status == _FINISHED,
        status=status,
        fun=result.fun if result.success else math.nan,
        x=result.x if result.success else start,
        nit=result.nfev,
        nfev=result.nfev,
    )


def _run(
    optimizer: Optimizer[Array], fun: Callable[[Array], Any], stops: Callable[[Any], bool]
) -> tuple[int, str | None]:
    """Spend the budget. Return the status, and a message if the optimizer's own will not do."""
    nfev = 0
    while True:
        try:
            trial = optimizer.ask()
        except BudgetExhausted:
            return _NO_VALUE if optimizer.best is None else _FINISHED, None
        except NoFeasiblePoint:
            message = (
                "The constraints turned down every new point tried. They must allow about one "
                "point in ten thousand, or more: check their signs, or narrow the bounds."
            )
            if not nfev:
                raise NoFeasiblePoint(message) from None
            return _NO_FEASIBLE_POINT, message
        optimizer.tell(trial, fun(trial.x))
        nfev += 1
        best = optimizer.best
        if best and stops(optimize.OptimizeResult(x=best.x, fun=best.value, nit=nfev, nfev=nfev)):
            return _CALLBACK, "The callback ended the run."


def _read_budget(**limits: int | None) -> int:
    given = [whole_number(limit, name) for name, limit in limits.items() if limit is not None]
    if not given:
        raise TypeError("ecp needs a budget of evaluations. Give one: options={'maxfev': 100}.")
    return min(given)


def _read_bounds(bounds: Any, dimension: int) -> Array:
    """A (low, high) row for each variable. As in SciPy, a single pair stands for them all."""
    if bounds is None:
        raise ValueError("ecp searches a box. Give bounds=[(low, high), ...], all finite.")
    pairs = np.broadcast(bounds.lb, bounds.ub) if isinstance(bounds, optimize.Bounds) else bounds
    try:
        # SciPy takes a one-element array for a number.
        rows = [
            np.hstack([-math.inf if low is None else low, math.inf if high is None else high])
            for low, high in pairs
        ]
        return np.broadcast_to(np.array(rows, dtype=float), (dimension, 2))
    except (TypeError, ValueError):
        raise ValueError(
            f"bounds must be a Bounds or a list of (low, high) pairs, for the {dimension} "
            f"variables of x0, not {describe(bounds)}."
        ) from None


def _read_constraints(constraints: Any, dimension: int) -> Callable[[Array], bool] | None:
    if constraints is None:
        return None
    if isinstance(constraints, Mapping | str) or not isinstance(constraints, Iterable):
        constraints = [constraints]
    tests = [_read_constraint(constraint, dimension) for constraint in constraints]
    return (lambda x: all(holds(x) for holds in tests)) if tests else None


def _read_constraint(constraint: Any, dimension: int) -> Callable[[Array], bool]:
    match constraint:
        case optimize.LinearConstraint(A=matrix, lb=low, ub=high):
            if matrix.shape[1] != dimension:
                raise ValueError(
                    f"A LinearConstraint has {matrix.shape[1]} columns, and x0 has {dimension} "
                    "variables. Give it one column for each."
                )
            return _between(lambda x: matrix @ x, low, high)
        case optimize.NonlinearConstraint(fun=fun, lb=low, ub=high):
            return _between(fun, low, high)
        case {"type": str(kind), "fun": fun} if kind.lower() in ("eq", "ineq") and callable(fun):
            args = constraint.get("args", ())
            return _between(lambda x: fun(x, *args), 0, 0 if kind.lower() == "eq" else math.inf)
    raise TypeError(
        "A constraint is a LinearConstraint, a NonlinearConstraint or a dict such as "
        f"{{'type': 'ineq', 'fun': g}}, not {describe(constraint)}."
    )


def _between(fun: Callable[[Array], Any], low: Any, high: Any) -> Callable[[Array], bool]:
    low, high = np.asarray(low, dtype=float), np.asarray(high, dtype=float)
    if (low == high).any():
        raise ValueError(
            "ecp cannot keep to an equality constraint, since no candidate would meet it. "
            "Solve it for one variable inside the objective, or widen it to an inequality."
        )

    def holds(x: Array) -> bool:
        values = np.ravel(fun(x))
        return bool(((low <= values) & (values <= high)).all())

    return holds


def _read_callback(callback: Callable[..., object] | None) -> Callable[[Any], bool]:
    """A function that reports to `callback` in the form that it takes, and says whether to stop."""
    if callback is None:
        return lambda state: False
    if not callable(callback):
        raise TypeError(f"callback must be a function, not {describe(callback)}.")
    try:
        parameters = list(inspect.signature(callback).parameters.values())
    except ValueError:  # some built-in functions have no signature
        parameters = []
    by_name = [p.name for p in parameters] == ["intermediate_result"]
    required = [p for p in parameters if p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD]

    def stops(state: Any) -> bool:
        try:
            if by_name:
                callback(intermediate_result=state)
            elif len(required) == 2:  # the form of trust-constr, which stops by returning True
                return bool(callback(state.x, state))
            else:
                callback(state.x)
        except StopIteration:
            return True
        return False

    return stops


def _complaint(name: str) -> str:
    if name in _UNUSED:
        return f"ecp ignores {name}: it uses values alone, and stops after maxfev of them."
    return f"ecp ignores the unknown option {name!r}. {suggest(name, _OPTIONS)}"


def _warn(message: str) -> None:
    """Warn at the user's call to `minimize`."""
    warnings.warn(message, optimize.OptimizeWarning, stacklevel=4)
