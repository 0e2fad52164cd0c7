"""Explains a result from its trials. docs/explain.md gives the methods.

`ecp/__init__.py` imports this package at once, and binds its name to the function. Python sets a
package's name on its parent only when it first loads it, so no later import can undo that.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, overload

from ecp.checks import describe
from ecp.result import Result

# The methods are imported on use, to keep `import ecp` quick.
if TYPE_CHECKING:
    from ecp.explain.explanation import Explanation
    from ecp.explain.prediction import Prediction


class _HasResult(Protocol):
    @property
    def result(self) -> Any: ...


def explain(run: Result[Any] | _HasResult) -> "Explanation":
    """Say whether to go on, what holds the result back, what matters, and how exact to be.

    It costs no evaluation. An answer that the trials cannot support is `None`, and the printed
    explanation says why.

    Args:
        run: An `Optimizer`, a `Result`, or what `ecp.read_study` returns.

    >>> import ecp
    >>> space = {"a": (0, 1), "b": (0, 1)}
    >>> result = ecp.minimize(lambda x: 1 + (x["a"] - 0.5) ** 2 - x["b"], space, budget=40, seed=0)
    >>> ecp.explain(result).on_bounds
    {'b': 'high'}
    """
    from ecp.explain.explanation import Explanation
    from ecp.explain.local import Neighbourhood
    from ecp.explain.record import Record

    return Explanation.of(Neighbourhood(Record(result_of(run))))


@overload
def predict(
    run: Result[Any] | _HasResult, x: Mapping[str, Any] | Sequence[float]
) -> "Prediction": ...
@overload
def predict(
    run: Result[Any] | _HasResult, x: Sequence[Mapping[str, Any] | Sequence[float]]
) -> list["Prediction"]: ...
@overload
def predict(run: Result[Any] | _HasResult, x: Any) -> Any: ...
def predict(run: Result[Any] | _HasResult, x: Any) -> Any:
    """Say what a point would give, with a standard error. It costs no evaluation.

    Args:
        run: An `Optimizer`, a `Result`, or what `ecp.read_study` returns.
        x: A point, or a list of them for a list of predictions from one fit. The parameters that a
            dict leaves out get their best values, by the model and within the constraints. A
            box's names are `x0`, `x1` and so on. A `Fidelity` is at its full level.

    Raises:
        ValueError: If a point is not in the space, or the trials are too few.
        NoFeasiblePoint: If `feasible` allows no point with the values that are given.

    >>> import ecp
    >>> space = {"a": (0, 1), "b": (0, 1)}
    >>> result = ecp.minimize(lambda x: (x["a"] - x["b"] / 2) ** 2, space, budget=30, seed=0)
    >>> round(ecp.predict(result, {"b": 0.6}).x["a"], 2)
    0.3
    """
    from ecp.explain.prediction import predictions
    from ecp.explain.record import Record

    return predictions(Record(result_of(run)), x)


def advise(result: Result[Any]) -> list[str]:
    """The one or two most useful findings, in short sentences. It is quick, and never raises."""
    from ecp.explain.advice import findings

    return findings(result)


def result_of(run: object) -> Result[Any]:
    """A run's result so far."""
    held = getattr(run, "result", run)
    found = held() if callable(held) and hasattr(run, "ask") else held
    if not isinstance(found, Result):
        raise TypeError(f"Expected an Optimizer, a Result or a SavedStudy, not {describe(run)}.")
    return found
