"""What a goal needs modelled, and how its responses follow from that."""

from typing import Any, NamedTuple

import attrs
import numpy as np

from ecp.arrays import Array, Indices
from ecp.emulator.table import Quantity
from ecp.goal import Goal, Layout, Minimize, Outputs, SumOfSquares, Worst

WIDE = 200  # a quantity with more entries has one unit, and residuals are reduced to fewer

_STAND_IN = "\0{}"  # the name of an output that takes the place of an objective's own


class Part(NamedTuple):
    """Some of the responses: these columns of a quantity, less `shift`, times `sign`."""

    quantity: Quantity
    sign: float = 1.0
    columns: slice | Indices = slice(None)
    shift: Array | float = 0.0

    def of(self, values: Array) -> Array:
        return self.sign * (values[..., self.columns] - self.shift)


class Plan:
    """Each output has one quantity, whether an objective, a limit or the user asks for it.

    Args:
        first: The outputs of one trial, which fix the lengths.

    Attributes:
        values: For each objective, its cost as one number.
        objectives: For each objective, the responses from which its cost follows.
        limits: For each constraint, the excesses over its lower and its upper bounds.
    """

    def __init__(self, goal: Goal, first: Outputs) -> None:
        self._goal, self._first, self._named = goal, first, dict[Any, Quantity]()
        self.values = [self._value(number) for number in range(len(goal.signs))]
        self.objectives = [self._objective(number) for number in range(len(goal.signs))]
        self.limits = {name: self._sides(name) for name in goal.constraints}

    @property
    def parts(self) -> list[Part]:
        """In the order of the responses."""
        return [*self.objectives, *(side for sides in self.limits.values() for side in sides)]

    def layout(self, widths: list[int]) -> Layout:
        """What the responses mean, given how many each objective has."""
        goal, aims = self._goal, list(self._goal.aims)
        first = {**self._first, **dict.fromkeys(goal.varying, 0.0)}
        for number, aim in enumerate(aims):
            part, name = self.objectives[number], _STAND_IN.format(number)
            if isinstance(aim.objective, SumOfSquares):
                aims[number], first[name] = type(aim)(SumOfSquares(name)), np.zeros(widths[number])
            elif part is self.values[number]:
                aims[number], first[name] = Minimize(name), 0.0
            elif aim.output is None:
                first = {**first, **self._first}
        return Layout(attrs.evolve(goal, aims=tuple(aims)), first)

    def output(self, name: str, side: float = 0.0) -> Quantity:
        """Its entries, or if their number varies, the one that lies furthest toward `side`."""
        side *= name in self._goal.varying

        def read(outputs: Outputs, _: Array) -> Array:
            entries = np.atleast_1d((outputs if side else self._goal.at_readings(outputs))[name])
            return side * (side * entries).max(keepdims=True) if side else entries

        reported = bool(self._goal.errors)  # an output that has none is then exact
        wide = not side and np.size(self._first[name]) > WIDE
        return self._named.setdefault((name, side), Quantity(read, reported, wide))

    def _value(self, number: int) -> Part:
        aims = self._goal.aims
        if aims and isinstance(name := aims[number].objective, str):
            return Part(self.output(name), -aims[number].sign)
        return Part(Quantity(lambda _, costs: costs[number, None]))

    def _objective(self, number: int) -> Part:
        goal = self._goal
        if not goal.aims or isinstance((aim := goal.aims[number]).objective, str):
            return self.values[number]
        if isinstance(aim.objective, Worst):
            return Part(self.output(aim.objective.name, -aim.sign), -aim.sign)
        is_fit = isinstance(aim.objective, SumOfSquares)
        # A study file lacks the function, and the answer of a noisy study must not depend on it.
        if not is_fit and (goal.noisy or goal.lacks_function):
            return self.values[number]
        own = Layout(attrs.evolve(goal, aims=(aim,), constraints={}), self._first)

        def read(outputs: Outputs, costs: Array) -> Array:
            return own.responses(outputs, -aim.sign * costs[number])

        return Part(Quantity(read, bool(goal.errors), pooled=is_fit, are_residuals=is_fit))

    def _sides(self, name: str) -> list[Part]:
        entries = np.atleast_1d(0.0 if name in self._goal.varying else self._first[name])
        low, high, _ = np.broadcast_arrays(*self._goal.constraints[name].bounds, entries)
        return [
            Part(self.output(name, sign), sign, finite, bound[finite])
            for sign, bound in ((-1.0, low), (1.0, high))
            if len(finite := np.flatnonzero(np.isfinite(bound)))
        ]
