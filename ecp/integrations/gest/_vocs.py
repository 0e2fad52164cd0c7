"""A VOCS (variables, objectives, constraints) as a space and a goal."""

import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
from gest_api import vocs as gest

from ecp.checks import describe, real_number
from ecp.goal import AtLeast, AtMost, Between, Limit, Maximize, Minimize
from ecp.space import Choice, Dimension, Integer, Ordinal, Real

Point = dict[str, Any]

# How far a workflow may round a suggested point, as a share of each range. Any further, and the
# result is taken for that of an earlier run, which counted its ids from 0 as well.
_ROUNDING = 0.01


class Variables:
    """Converts points. A set of numbers is an `Ordinal`, and any other a `Choice` of positions.

    Attributes:
        space: What the optimizer searches.
    """

    def __init__(self, vocs: gest.VOCS) -> None:
        self.space = {name: _dimension(name, kind) for name, kind in vocs.variables.items()}
        self._levels = {
            name: sorted(variable.values, key=None if _is_ordered(variable) else repr)
            for name, variable in vocs.variables.items()
            if isinstance(variable, gest.DiscreteVariable)
        }
        self._sets: dict[str, Any] = {name: self.space[name] for name in self._levels}

    def values(self, x: Point) -> Point:
        """The variables' values at a point of the optimizer's."""
        return x | {n: self._levels[n][kind.index(x[n])] for n, kind in self._sets.items()}

    def read(self, result: Mapping[str, Any]) -> Point:
        """Those of the optimizer's coordinates that a result gives. One not in its set is NaN."""
        return {
            name: _coordinate(self._levels[name], self._sets[name].values, result[name])
            if name in self._levels
            else real_number(result[name], f"Variable {name!r}")
            for name in self.space
            if name in result
        }

    def agree(self, read: Point, x: Point) -> bool:
        """Whether coordinates from `read` are those of `x`, but for rounding."""
        return all(
            abs(at - x[name]) <= _ROUNDING * (kind.high - kind.low)
            if isinstance(kind := self.space[name], Real)
            else at == x[name]
            for name, at in read.items()
        )


def read_objectives(vocs: gest.VOCS) -> list[Minimize | Maximize]:
    if not vocs.objectives:
        raise ValueError("The VOCS has no objective. Give it one, such as {'f': 'MINIMIZE'}.")
    return [_aim(name, objective) for name, objective in vocs.objectives.items()]


def read_constraints(vocs: gest.VOCS) -> dict[str, Limit]:
    return {name: _limit(name, constraint) for name, constraint in vocs.constraints.items()}


def _aim(name: str, objective: gest.BaseObjective) -> Minimize | Maximize:
    match objective:
        case gest.MinimizeObjective():
            return Minimize(name)
        case gest.MaximizeObjective():
            return Maximize(name)
    raise ValueError(f"ECPGenerator cannot explore. Make {name!r} 'MINIMIZE' or 'MAXIMIZE'.")


def _limit(name: str, constraint: gest.BaseConstraint) -> Limit:
    """The standard's `check` is strict for a one-sided limit, and lets the ends of a range pass."""
    match constraint:
        case gest.LessThanConstraint(value=value):
            return AtMost(_just_inside(value, -math.inf))
        case gest.GreaterThanConstraint(value=value):
            return AtLeast(_just_inside(value, math.inf))
        case gest.BoundsConstraint(range=(low, high)):
            return Between(low, high)
    raise ValueError(
        f"Constraint {name!r} must be 'LESS_THAN', 'GREATER_THAN' or 'BOUNDS', "
        f"not {describe(constraint)}."
    )


def _just_inside(limit: float, side: float) -> float:
    return math.nextafter(limit, side) if math.isfinite(limit) else limit


def _coordinate(levels: list[Any], coordinates: tuple[Any, ...], value: Any) -> Any:
    if value in levels:
        return coordinates[levels.index(value)]
    texts = [str(level) for level in levels]  # Optimas's history holds a set's values as text
    return coordinates[texts.index(value)] if value in texts else math.nan


def _is_ordered(variable: gest.DiscreteVariable) -> bool:
    return all(isinstance(v, numbers.Real) and not isinstance(v, bool) for v in variable.values)


def _dimension(name: str, variable: gest.BaseVariable) -> Dimension:
    dtype = variable.dtype
    if isinstance(dtype, tuple) or np.dtype(dtype).shape:
        raise ValueError(f"Variable {name!r} is an array. Make each element a variable of its own.")
    if isinstance(variable, gest.DiscreteVariable):
        values = variable.values
        return Ordinal(sorted(values)) if _is_ordered(variable) else Choice(range(len(values)))
    if not isinstance(variable, gest.ContinuousVariable) or isinstance(
        variable, gest.ContextualVariable
    ):
        raise ValueError(
            f"ECPGenerator cannot choose {name!r}, a {type(variable).__name__}. "
            "Give it a range or a set of values, or list it as an observable."
        )
    low, high = variable.domain
    if np.issubdtype(np.dtype(dtype), np.integer):
        return Integer(np.ceil(low), np.floor(high))
    return Real(low, high)
