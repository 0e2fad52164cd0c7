"""SciPy's constraints: linear ones as limits, cheap ones as tests, expensive ones as outputs."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs
import numpy as np
from scipy import optimize, sparse

from ecp.arrays import Array
from ecp.checks import POSITIVE, describe, listed, real_number
from ecp.errors import NoFeasiblePoint
from ecp.goal import MAX_OUTPUTS, Between, Limit, Outputs
from ecp.space import Linear

OBJECTIVE = "fun"
"""The name of the objective among the outputs."""


@attrs.frozen
class Expensive:
    """Marks a constraint to be evaluated once a trial, after the objective, and modelled.

    Args:
        constraint: A dict, a `NonlinearConstraint` or a `LinearConstraint`, or a list of them.
        within: How closely an equality must hold. An inequality must hold exactly.
        always: Evaluate it also where the objective has no value. The search can then follow it
            to where there is one.
    """

    constraint: Any
    within: float = attrs.field(default=1e-6, kw_only=True, validator=POSITIVE)
    always: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen(eq=False)
class _Range:
    """Any of SciPy's constraints, as low ≤ fun(x) ≤ high."""

    fun: Callable[[Array], Any]
    low: Array
    high: Array

    def values(self, x: Array) -> Array:
        """Copies both ways, since `fun` may change its argument, or reuse what it returned."""
        values = np.array(self.fun(x.copy()), dtype=float).ravel()
        if self.low.ndim and len(values) not in (1, len(self.low)):
            raise ValueError(
                f"A constraint returned {len(values)} values, and has bounds for {len(self.low)}. "
                "Give it bounds for each value, or one pair for all."
            )
        if len(values) == 1:  # such as a NaN, which stands for all
            return values.repeat(self.low.size)
        return values

    def holds(self, x: Array) -> bool:
        values = self.values(x)
        return bool(((self.low <= values) & (values <= self.high)).all())


class Constraints:
    """The `constraints` of a call to `minimize`.

    Attributes:
        feasible: What every evaluated point meets, as `Optimizer` takes it.
        modelled: The limits of the expensive ones, by the names of their outputs.
    """

    def __init__(self, given: Any, dimension: int) -> None:
        self.feasible: list[Linear | Callable[[Array], bool]] = []
        self._inequalities: list[_Range] = []
        self.modelled: dict[str, Limit] = {}
        self._expensive: dict[str, _Range] = {}
        self._always: dict[str, _Range] = {}
        for index, (constraint, mark) in enumerate(_flatten(given)):
            bounded = _read(constraint, dimension)
            equalities = bounded.low == bounded.high
            if mark is None and isinstance(constraint, optimize.LinearConstraint):
                self.feasible += _rows(constraint)
                room = np.where(equalities, math.inf, 0)
                self._inequalities.append(
                    _Range(bounded.fun, bounded.low - room, bounded.high + room)
                )
                continue
            if mark is None:
                if equalities.any():
                    raise ValueError(
                        "ecp cannot test candidates against an equality constraint, since none "
                        "would meet it. Wrap it in ecp.integrations.scipy.Expensive, give it as a "
                        "LinearConstraint if it is linear, solve it for one variable inside the "
                        "objective, or widen it to an inequality."
                    )
                self.feasible.append(bounded.holds)
                self._inequalities.append(bounded)
                continue
            if np.any(getattr(constraint, "keep_feasible", False)):
                raise ValueError(
                    "An Expensive constraint is known only where it has been evaluated, so it "
                    "cannot be kept feasible. Drop keep_feasible, or drop Expensive."
                )
            name, room = f"constraint {index}", mark.within * equalities
            self._expensive[name] = bounded
            if mark.always:
                self._always[name] = bounded
            self.modelled[name] = Between(bounded.low - room, bounded.high + room)

    def allow(self, x: Array) -> bool:
        """Whether the cheap inequalities hold."""
        return all(constraint.holds(x) for constraint in self._inequalities)

    def join(self, value: Any, x: Array) -> Any:
        """What to tell for an objective's value. If that failed, `x` costs as little as it may."""
        if not self._expensive:
            return value
        number = math.nan if value is None else real_number(value, "The objective's value")
        due = self._expensive if math.isfinite(number) else self._always
        if not due:
            return None if value is None else number
        return {OBJECTIVE: number} | {name: c.values(x) for name, c in due.items()}

    def violation(self, outputs: Outputs) -> float:
        """SciPy's `maxcv`: the most by which any entry breaks its bounds as they were given."""
        excesses = (
            np.maximum(bounded.low - outputs[name], outputs[name] - bounded.high)
            for name, bounded in self._expensive.items()
        )
        return max([0.0, *(float(excess.max()) for excess in excesses)])


def _flatten(given: Any, mark: Expensive | None = None) -> list[tuple[Any, Expensive | None]]:
    """Each constraint, with its mark if it is expensive."""
    if given is None:
        return []
    if isinstance(given, Expensive):
        return _flatten(given.constraint, given)
    if isinstance(given, Mapping | str) or not isinstance(given, Iterable):
        return [(given, mark)]
    entries = listed(given, MAX_OUTPUTS, "constraints", "Give fewer, each with many rows.")
    return [pair for entry in entries for pair in _flatten(entry, mark)]


def _read(constraint: Any, dimension: int) -> _Range:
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


def _rows(constraint: optimize.LinearConstraint) -> list[Linear]:
    """A limit for each row that limits anything."""
    matrix = constraint.A.toarray() if sparse.issparse(constraint.A) else np.asarray(constraint.A)
    limits = []
    for row, (low, high) in zip(matrix, np.broadcast(constraint.lb, constraint.ub), strict=True):
        if not (low <= high if row.any() else low <= 0 <= high):
            raise NoFeasiblePoint(
                f"No point meets a LinearConstraint's row {describe(row.tolist())}, with bounds "
                f"{low} and {high}. Check their order and their signs."
            )
        if row.any() and (low, high) != (-math.inf, math.inf):
            limits.append(Linear(row, Between(low, high)))
    return limits


def _between(fun: Callable[[Array], Any], low: Any, high: Any) -> _Range:
    """As in SciPy, a bound with one entry stands for all."""
    bounds = (np.asarray(bound, dtype=float).squeeze() for bound in (low, high))
    return _Range(fun, *np.broadcast_arrays(*bounds))
