"""The ways in which outputs become a value."""

import math
from collections.abc import Callable
from typing import Any, ClassVar

import attrs
import numpy as np

from ecp.checks import describe, detached, real_number
from ecp.goal.fits import NAME, SumOfSquares
from ecp.goal.outputs import BadOutput, MissingOutput, Outputs, numbers_of


@attrs.frozen
class Worst:
    """The worst entry of an array: the highest when minimizing, and the lowest when maximizing."""

    name: str = attrs.field(validator=NAME)


@attrs.frozen
class AbsentFunction:
    """Stands for a function objective in a goal that was read from a file, which holds no code."""

    label: str

    def __call__(self, outputs: Outputs) -> float:
        raise LookupError(f"a study file does not hold the function {self.label!r}")


Objective = str | SumOfSquares | Worst | Callable[[dict[str, Any]], Any]


@attrs.frozen
class Aim:
    """An objective with its direction. `sign` turns its value into one of which more is better."""

    objective: Objective
    sign: ClassVar[float]

    def __attrs_post_init__(self) -> None:
        objective: object = self.objective
        known = isinstance(objective, str | SumOfSquares | Worst) or callable(objective)
        if isinstance(objective, type) or not known:
            raise TypeError(
                "An objective is the name of an output, ecp.SumOfSquares(name), ecp.Worst(name) "
                f"or a function of the outputs, not {describe(objective)}."
            )

    @property
    def output(self) -> str | None:
        """The first output that it reads, or `None` for a function, which may read any."""
        objective = self.objective
        if isinstance(objective, SumOfSquares | Worst):
            return objective.name
        return objective if isinstance(objective, str) else None

    @property
    def curves(self) -> tuple[SumOfSquares, ...]:
        """Those that it fits, if any."""
        return self.objective.curves if isinstance(self.objective, SumOfSquares) else ()

    @property
    def outputs(self) -> list[str]:
        """All that it is known to read: of a fit, each curve and what it lies along."""
        fitted = [name for curve in self.curves for name in (curve.name, *(curve.along or ()))]
        return fitted or ([] if self.output is None else [self.output])

    @property
    def label(self) -> str:
        """A short name for tables and axes."""
        match self.objective:
            case str(name) | AbsentFunction(name):
                return name
            case SumOfSquares():
                names = dict.fromkeys(curve.name for curve in self.curves)
                return f"sum of squares of {' and '.join(names)}"
            case Worst(name):
                return f"worst {name}"
        name = getattr(self.objective, "__name__", "")
        return name if isinstance(name, str) and name.isidentifier() else "objective"

    def value(self, outputs: Outputs) -> float:
        """The objective's value, which is finite."""
        match self.objective:
            case str(name):
                value = _only_entry(outputs, name)
            case Worst(name):
                value = self.sign * float((self.sign * numbers_of(outputs, name)).min())
            case SumOfSquares() as fit:
                with np.errstate(over="ignore"):
                    value = float(np.square(fit.residuals(outputs)).sum())
            case function:
                value = _call(function, outputs)
        if not math.isfinite(value):
            unsound = [n for n, v in outputs.items() if _is_number(v) and not np.isfinite(v).all()]
            cause = f", and output {unsound[0]!r} is not finite" if unsound else ""
            raise BadOutput(f"The value of {self.label!r} is {value}{cause}.")
        return value


@attrs.frozen
class Minimize(Aim):
    """Make this objective low, whatever the study's `direction`."""

    sign = -1.0


@attrs.frozen
class Maximize(Aim):
    """Make this objective high, whatever the study's `direction`."""

    sign = 1.0


def _is_number(value: object) -> bool:
    return isinstance(value, float | np.ndarray)


def _only_entry(outputs: Outputs, name: str) -> float:
    if type(number := outputs.get(name)) is float and math.isfinite(number):
        return number
    if len(numbers := numbers_of(outputs, name)) > 1:
        raise BadOutput(
            f"Output {name!r} has {len(numbers):,} entries, and an objective is one number. "
            f"Use ecp.Worst({name!r}), ecp.SumOfSquares({name!r}) or a function of the outputs."
        )
    return float(numbers[0])


class _Untold(KeyError):
    """Tells a missing output from a `KeyError` in the function's own tables."""


class _Told(dict[str, Any]):
    def __missing__(self, name: str) -> Any:
        raise _Untold(name)


def _call(function: Callable[[dict[str, Any]], Any], outputs: Outputs) -> float:
    """Call the user's function on a copy, so that it cannot change the record."""
    copy = _Told({name: detached(value) for name, value in outputs.items()})
    try:
        return real_number(function(copy), "its value")
    except _Untold as error:
        raise MissingOutput(error.args[0], outputs) from error
    except Exception as error:
        raise BadOutput(f"The objective raised {type(error).__name__}: {error}") from error
