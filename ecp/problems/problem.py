"""A function to optimize, together with what is known about it."""

from collections.abc import Callable, Mapping
from typing import Any, Literal

from attrs import field, frozen

from ecp.goal import Goal, Limit, ObjectiveLike
from ecp.space import Feasible


@frozen(eq=False)
class Problem:
    """A named objective with its space and direction. Calling it evaluates the objective.

    Args:
        name: What tables and figures call it.
        fun: Returns a point's value, or with `objective` its outputs. The problem can be pickled
            if this can.
        bounds: Any space that `ecp.Optimizer` takes, which is where it is checked.
        direction: `"minimize"` or `"maximize"`.
        optimum: The best value within the bounds, if known.
        solution: A point that reaches it, if known. There may be others.
        objective: What is wanted of the outputs, as for `ecp.Optimizer`.
        constraints: The limits on the outputs, likewise.
        noisy: Whether the same point can give other results.
        feasible: What every evaluated point must satisfy, as for `ecp.Optimizer`.

    Example:
        >>> bowl = Problem("bowl", lambda x: x[0] ** 2, [(-1, 1)], "minimize", optimum=0.0)
        >>> bowl([0.5])
        0.25
    """

    name: str
    fun: Callable[[Any], Any] = field(repr=False)
    bounds: Any = field(repr=False)
    direction: Literal["minimize", "maximize"] = field()
    optimum: float | None = None
    solution: Any = field(default=None, repr=False)
    objective: ObjectiveLike = field(default=None, kw_only=True, repr=False)
    constraints: Mapping[str, Limit] | None = field(default=None, kw_only=True, repr=False)
    noisy: bool = field(default=False, kw_only=True, repr=False)
    feasible: Feasible = field(default=None, kw_only=True, repr=False)

    @fun.validator
    def _check_fun(self, _: object, fun: object) -> None:
        if not callable(fun):
            raise TypeError(f"fun must be callable, got {fun!r}")

    @direction.validator
    def _check_direction(self, _: object, direction: object) -> None:
        if direction not in ("minimize", "maximize"):
            raise ValueError(f"direction must be 'minimize' or 'maximize', got {direction!r}")

    def __attrs_post_init__(self) -> None:
        if self.goal.is_trade_off and self.optimum is not None:
            raise ValueError("a trade-off has a front, and no one optimum: leave optimum out")

    @property
    def goal(self) -> Goal:
        """The direction, the objectives and the constraints together."""
        return Goal.of(self.direction, self.objective, self.constraints, self.noisy)

    @property
    def dimension(self) -> int:
        """The number of parameters."""
        # scipy.optimize.Bounds has no length, but its lower bounds do.
        return len(getattr(self.bounds, "lb", self.bounds))

    def __call__(self, x: Any) -> Any:
        return self.fun(x)
