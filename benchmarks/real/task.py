"""What a task on a real simulator is, and the register of them."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, Literal, get_args

import numpy as np
from attrs import frozen

import ecp

Kind = Literal["number", "limits", "residuals", "draws", "tradeoff"]
Group = Literal["arena", "tuning", "held-out"]
"""The arena's tasks have the peers' scores. Held-out ones are run only to confirm a design."""

GROUPS: tuple[Group, ...] = get_args(Group)
KINDS: dict[Kind, str] = {
    "number": "one number",
    "limits": "constraints too",
    "residuals": "residuals",
    "draws": "random draws",
    "tradeoff": "two objectives",
}


@frozen(eq=False)
class Level:
    """A form of a simulator, and its cost as a share of a full evaluation.

    The arena's coarse levels are taken to cost a tenth. Elsewhere the cost is the measured share of
    the time, rounded. For fewer rays, frequencies or samples it is the share of those, since a
    simulator worth the trouble spends its time on them, and not on setting up as these do.
    """

    cost: float
    run: Callable[..., Any]


@frozen(eq=False)
class Simulator:
    """Something to minimize. NaN stands for a simulation that failed.

    Attributes:
        bounds: A (low, high) pair for each parameter.
        run: Takes a point, and returns by the task's kind: a number; the objective and an array
            that must be at most 0; the residuals; a number, given also the number of the draw;
            the two objectives.
        start: A design that the user has already.
        coarse: Cheaper forms of `run`, roughest first. None was chosen for being faithful.
    """

    bounds: Sequence[tuple[float, float]]
    run: Callable[..., Any]
    start: Sequence[float] | None = None
    coarse: Sequence[Level] = ()

    @property
    def levels(self) -> tuple[Level, ...]:
        return *self.coarse, Level(1, self.run)


@frozen(eq=False)
class Task:
    """A simulator that is loaded on first use, since each needs packages of its own."""

    name: str
    kind: Kind
    group: Group
    load: Callable[[], Simulator]

    @property
    def budget(self) -> int:
        if self.kind in ("draws", "tradeoff"):
            return 100
        return min(max(12 * (len(self.load().bounds) + 1), 40), 150)

    @property
    def goal(self) -> dict[str, Any]:
        """As arguments of `ecp.Optimizer`."""
        return {
            "number": {},
            "limits": {"objective": "f", "constraints": {"g": ecp.AtMost(0)}},
            "residuals": {"objective": ecp.SumOfSquares("r")},
            "draws": {"noisy": True},
            "tradeoff": {"objective": ["f0", "f1"]},
        }[self.kind]

    def outputs(self, x: Any, rng: np.random.Generator, level: int = -1) -> Any:
        """One evaluation at one of the simulator's `levels`, in the form that `goal` reads."""
        run = self.load().levels[level].run
        match self.kind:
            case "limits":
                return dict(zip("fg", run(x), strict=True))
            case "residuals":
                return {"r": run(x)}
            case "draws":  # the draws below 1,000 are kept for judging
                return run(x, int(rng.integers(1000, 10**6)))
            case "tradeoff":
                return dict(zip(("f0", "f1"), run(x), strict=True))
        return run(x)


TASKS: dict[str, Task] = {}


def task(kind: Kind, group: Group) -> Callable[[Callable[[], Simulator]], Callable[[], Simulator]]:
    """Enter a function that makes a simulator in `TASKS`, under its name."""

    def register(make: Callable[[], Simulator]) -> Callable[[], Simulator]:
        load = functools.cache(make)
        TASKS[make.__name__] = Task(make.__name__, kind, group, load)
        return load

    return register
