"""SciPy's side of the adapter: the arguments of `minimize`, and its result."""

import contextlib
import inspect
import itertools
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize

from ecp.arrays import Array
from ecp.checks import describe, whole_number
from ecp.errors import BudgetExhausted, NoFeasiblePoint, suggest
from ecp.goal import Goal
from ecp.integrations.scipy._constraints import OBJECTIVE, Constraints
from ecp.optimizer import Optimizer, Seed
from ecp.optimizer.arguments import read_patience, read_tolerance
from ecp.optimizer.calls import set_patience
from ecp.presets import Strategies

_OPTIONS = ("maxfev", "maxiter", "tol", "patience", "noisy", "strategies", "seed", "disp")
_UNUSED = ("jac", "hess", "hessp")
_ONE_OBJECTIVE = Goal("minimize")

# Values of `OptimizeResult.status`. The last is the one that SciPy's own methods use.
_FINISHED, _NO_VALUE, _NO_FEASIBLE_POINT, _INFEASIBLE, _CALLBACK = 0, 1, 2, 3, 99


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
    tol: float | None = None,
    patience: int | None = None,
    noisy: bool = False,
    strategies: Strategies = "auto",
    seed: Seed = None,
    disp: bool = False,
    **ignored: Any,
) -> optimize.OptimizeResult:
    """Minimize `fun` within finite bounds. Give this to `scipy.optimize.minimize` as `method`.

    The search keeps inside a `LinearConstraint`, equalities included. Other constraints must be
    cheap inequalities, unless they are wrapped in `Expensive`: they are tested on many candidates,
    and `fun` is called only where they hold. `x0` is evaluated first, if they allow it. `callback`
    gets the best point so far after each evaluation. The rest are SciPy's `options`:

    Args:
        maxfev: The budget of evaluations.
        maxiter: The same, since an iteration is one evaluation. Of the two, the lower holds.
        tol: The tolerance: a smaller gain in `fun` is not worth an evaluation. SciPy passes on
            its own `tol`. It ends no run by itself.
        patience: Stop once so many evaluations in a row have gained no more than `tol` in all.
        noisy: Whether the same point can give other values. The result's `fun` is then an
            estimate, and its `error` the standard error.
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
    try:
        tolerance = read_tolerance(tol, _ONE_OBJECTIVE)
    except (TypeError, ValueError):  # SciPy checks no `tol`, so programs pass all sorts
        tolerance = 0.0
        _warn(f"ecp ignores tol={describe(tol)}. Give a finite number of 0 or more.")
    if type(fun).__name__ == "MemoizeJac":  # with jac=True, SciPy answers a repeat from its cache
        fun = _value_alone(fun.fun)  # type: ignore[attr-defined]
    patience = read_patience(patience, _ONE_OBJECTIVE)
    x0 = np.atleast_1d(np.asarray(x0, dtype=float))
    box, limits = _read_bounds(bounds, len(x0)), Constraints(constraints, len(x0))
    stops = _read_callback(callback)
    optimizer = Optimizer(
        box,
        budget=_read_budget(maxfev=maxfev, maxiter=maxiter),
        direction="minimize",
        objective=OBJECTIVE if limits.modelled else None,
        constraints=limits.modelled,
        noisy=noisy,
        strategies=strategies,
        seed=seed,
        feasible=limits.feasible,
        tolerance=tolerance,
    )
    set_patience(optimizer, patience)
    start = np.clip(x0, box[:, 0], box[:, 1])
    if limits.allow(start):
        with contextlib.suppress(ValueError):  # it misses an equality
            optimizer.enqueue(start)
    if (start != x0).any():
        _warn("x0 is outside the bounds, so the nearest point inside takes its place.")

    def ends_run(nfev: int) -> bool:
        if stops is None or not (leader := _leader(optimizer, limits, noisy)):
            return False
        return stops(optimize.OptimizeResult(leader, nit=nfev, nfev=nfev))

    status, message = _run(optimizer, lambda x: limits.join(fun(x.copy(), *args), x), ends_run)
    result = optimizer.result()
    if status == _FINISHED and not result.success:
        status = _NO_VALUE if result.closest is None else _INFEASIBLE
    if disp:
        print(result)
    unknown = dict.fromkeys(["fun", "maxcv", "error"] if noisy else ["fun", "maxcv"], math.nan)
    return optimize.OptimizeResult(
        message=message or result.message,
        success=status == _FINISHED,
        status=status,
        **(_leader(optimizer, limits, noisy) or {"x": start, **unknown}),
        nit=result.nfev,
        nfev=result.nfev,
    )


def _value_alone(with_gradient: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *arguments: with_gradient(*arguments)[0]


def _run(
    optimizer: Optimizer[Array], evaluate: Callable[[Array], Any], ends_run: Callable[[int], bool]
) -> tuple[int, str | None]:
    """Spend the budget. Return why it ended, and a message if the optimizer's own will not do."""
    nfev = 0
    while True:
        try:
            trial = optimizer.ask()
        except BudgetExhausted:
            return _FINISHED, None
        except NoFeasiblePoint:
            message = (
                "The constraints turned down every new point tried. They must allow about one "
                "point in ten thousand, or more: check their signs, narrow the bounds, give "
                "linear ones as a LinearConstraint, or wrap them in Expensive."
            )
            if not nfev:
                raise NoFeasiblePoint(message) from None
            return _NO_FEASIBLE_POINT, message
        optimizer.tell(trial, evaluate(trial.x))
        nfev += 1
        if ends_run(nfev):
            return _CALLBACK, "The callback ended the run."


def _leader(optimizer: Optimizer[Array], limits: Constraints, noisy: bool) -> dict[str, Any]:
    """The best point, or else the closest to the constraints. Empty if no point has a value."""
    if not noisy and (best := optimizer.best):  # a whole result takes longer as the trials grow
        return {"x": best.x, "fun": best.value, "maxcv": limits.violation(best.outputs)}
    result = optimizer.result()
    if result.success:
        x, value, outputs = result.x, result.fun, result.outputs
    elif closest := result.closest:
        x, value, outputs = closest.x, closest.value, closest.outputs
    else:
        return {}
    error = {"error": math.nan if result.error is None else result.error} if noisy else {}
    return {"x": x, "fun": value, "maxcv": limits.violation(outputs), **error}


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
            for low, high in itertools.islice(pairs, dimension + 1)  # enough to see too many
        ]
        return np.broadcast_to(np.array(rows, dtype=float), (dimension, 2))
    except (TypeError, ValueError):
        raise ValueError(
            f"bounds must be a Bounds or a list of (low, high) pairs, for the {dimension} "
            f"variables of x0, not {describe(bounds)}."
        ) from None


def _read_callback(callback: Callable[..., object] | None) -> Callable[[Any], bool] | None:
    """A function that reports to `callback` in the form that it takes, and says whether to stop."""
    if callback is None:
        return None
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
        return f"ecp ignores {name}: it uses values alone."
    return f"ecp ignores the unknown option {name!r}. {suggest(name, _OPTIONS)}"


def _warn(message: str) -> None:
    """Warn at the user's call to `minimize`."""
    warnings.warn(message, optimize.OptimizeWarning, stacklevel=4)
