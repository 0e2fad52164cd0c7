"""A function to optimize, together with what is known about it."""

from collections.abc import Callable
from typing import Any, Literal

from attrs import field, frozen


@frozen(eq=False)
class Problem:
    """A named objective with its space and direction. Calling it evaluates the objective.

    Args:
        name: What tables and figures call it.
        fun: The objective. The problem can be pickled if this can.
        bounds: Any space that `ecp.Optimizer` takes, which is where it is checked.
        direction: `"minimize"` or `"maximize"`.
        optimum: The best value within the bounds, if known.
        solution: A point that reaches it, if known. There may be others.

    Example:
        >>> bowl = Problem("bowl", lambda x: x[0] ** 2, [(-1, 1)], "minimize", optimum=0.0)
        >>> bowl([0.5])
        0.25
    """

    name: str
    fun: Callable[[Any], float] = field(repr=False)
    bounds: Any = field(repr=False)
    direction: Literal["minimize", "maximize"] = field()
    optimum: float | None = None
    solution: Any = field(default=None, repr=False)

    @fun.validator
    def _check_fun(self, _: object, fun: object) -> None:
        if not callable(fun):
            raise TypeError(f"fun must be callable, got {fun!r}")

    @direction.validator
    def _check_direction(self, _: object, direction: object) -> None:
        if direction not in ("minimize", "maximize"):
            raise ValueError(f"direction must be 'minimize' or 'maximize', got {direction!r}")

    @property
    def dimension(self) -> int:
        """The number of parameters."""
        # scipy.optimize.Bounds has no length, but its lower bounds do.
        return len(getattr(self.bounds, "lb", self.bounds))

    def __call__(self, x: Any) -> float:
        return self.fun(x)
