"""Explains a result from its trials. docs/explain.md gives the methods.

`ecp/__init__.py` imports this package at once, and binds its name to the function. Python sets a
package's name on its parent only when it first loads it, so no later import can undo that.
"""

from typing import TYPE_CHECKING, Any, Protocol

from ecp.checks import describe
from ecp.result import Result

# The methods are imported on use, to keep `import ecp` quick.
if TYPE_CHECKING:
    from ecp.explain.explanation import Explanation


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
