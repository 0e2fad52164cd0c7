"""What came of one evaluation, in a form that can cross between processes."""

import math
from typing import Any

import attrs

from ecp.checks import describe, real_number
from ecp.errors import EvaluationFailed


@attrs.frozen
class Outcome:
    """A value, or the reason why there is none.

    Attributes:
        error: What the objective raised, which `on_error` decides about.
        evaluated: False if `error` came before the objective could run. That ends the run, and
            leaves the trial pending.
    """

    value: Any = None
    reason: str = ""
    info: Any = None
    error: Exception | None = None
    evaluated: bool = True

    @classmethod
    def raised(cls, error: Exception) -> "Outcome":
        """The outcome of an objective that raised `error`."""
        if isinstance(error, EvaluationFailed):
            return cls(reason=str(error) or "the evaluation failed")
        return cls(reason=f"{type(error).__name__}: {error}", error=error)

    def __reduce__(self) -> tuple[Any, ...]:
        error = None if self.error is None else _portable(self.error)
        return Outcome, (self.value, self.reason, self.info, error, self.evaluated)


def pickler() -> Any:
    """cloudpickle, which takes lambdas and notebook functions, or else plain pickle."""
    import importlib.util

    return importlib.import_module(
        "cloudpickle" if importlib.util.find_spec("cloudpickle") else "pickle"
    )


def read_timeout(limit: Any) -> float | None:
    """A time limit as a float, or `None` for no limit."""
    number = math.inf if limit is None else real_number(limit, "timeout")
    if not number > 0:
        raise ValueError(f"timeout must be above 0 seconds, or left out, not {describe(limit)}.")
    return number if number < 1e8 else None  # years, and more than a lock can wait


def _portable(error: Exception) -> Exception:
    """A copy that survives pickling, with the traceback that would not as a note."""
    import traceback

    try:
        copy: Exception = pickler().loads(pickler().dumps(error))
    except Exception:
        copy = RuntimeError(f"{type(error).__name__}: {error}")
    copy.add_note(f"In the worker:\n{''.join(traceback.format_exception(error)).rstrip()}")
    return copy
