"""Ask, evaluate and tell, until there is a reason to stop."""

import time
from collections.abc import Callable
from typing import Any, Generic, Literal

import attrs
import numpy as np

from ecp.checks import setting
from ecp.errors import BudgetExhausted
from ecp.optimizer import Optimizer
from ecp.result import Reason, Result
from ecp.run.progress import open_bar
from ecp.trial import Trial, X

_optional = attrs.validators.optional


@attrs.frozen
class Loop(Generic[X]):
    """How to run an objective, and when to stop before the budget is spent."""

    fun: Callable[..., Any] = attrs.field(validator=setting("a function", callable))
    args: tuple[Any, ...] = ()
    on_error: Literal["raise", "skip"] = attrs.field(
        default="raise", validator=setting("'raise' or 'skip'", lambda s: s in ("raise", "skip"))
    )
    target: float | None = attrs.field(
        default=None, validator=_optional(setting("a number", lambda t: t >= -np.inf))
    )
    max_time: float | None = attrs.field(
        default=None, validator=_optional(setting("0 seconds or more", lambda t: t >= 0))
    )
    callback: Callable[[Trial[X]], object] | None = attrs.field(
        default=None, validator=_optional(setting("a function", callable))
    )
    progress: bool | None = None

    def run(self, optimizer: Optimizer[X]) -> Result[X]:
        """Run to the end. After Ctrl-C or an error, the results so far are still to be had."""
        bar = open_bar(self.progress, optimizer.budget, optimizer.budget - optimizer.remaining)
        try:
            reason = self._iterate(optimizer, bar)
        except KeyboardInterrupt:
            reason = "interrupted"
        except Exception as error:
            vars(error)["ecp_result"] = attrs.evolve(optimizer.result(), reason="error")
            error.add_note("The results so far are in this exception's `ecp_result`.")
            raise
        finally:
            if bar is not None:
                bar.close()
        result = optimizer.result()
        return result if reason is None else attrs.evolve(result, reason=reason)

    def _iterate(self, optimizer: Optimizer[X], bar: Any) -> Reason | None:
        start = time.monotonic()
        while not optimizer.done:
            if self.max_time is not None and time.monotonic() - start >= self.max_time:
                return "max_time"
            try:
                trial = self._evaluate(optimizer, optimizer.ask())
            except BudgetExhausted:
                break
            best = optimizer.best
            if bar is not None:
                if best is not None:
                    bar.set_postfix_str(f"best={best.value:.6g}", refresh=False)
                bar.update()
            if self._callback_stops(trial):
                return "callback"
            if self.target is not None and trial.value is not None:
                sign = 1 if optimizer.direction == "maximize" else -1
                if sign * trial.value >= sign * self.target:
                    return "target"
        return None

    def _evaluate(self, optimizer: Optimizer[X], trial: Trial[X]) -> Trial[X]:
        try:
            value = self.fun(trial.x, *self.args)
        except Exception as error:
            failed = optimizer.fail(trial, f"{type(error).__name__}: {error}")
            if self.on_error == "raise":
                raise
            return failed
        return optimizer.tell(trial, value)

    def _callback_stops(self, trial: Trial[X]) -> bool:
        try:
            answer = None if self.callback is None else self.callback(trial)
        except StopIteration:
            return True
        # Only a true boolean stops, and not the count that `file.write` happens to return.
        return isinstance(answer, bool | np.bool_) and bool(answer)
