"""A goal in terms of vectors, for a model that predicts all the outputs at once.

A trial's *responses* are its outputs as one vector, shifted and turned so that the goal is simple:
each objective is a *cost* to make low, and each constraint an *excess* to keep at 0 or below.
"""

import contextlib
import math
from typing import Any

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.goal.fits import SumOfSquares
from ecp.goal.goal import Goal
from ecp.goal.objectives import Aim, Worst
from ecp.goal.outputs import BadOutput, Outputs, is_real, numbers_of

HAIR = 1e-9  # a limit this close to a whole number, and not on it, is as in "less than 1"


@attrs.frozen(eq=False)
class Largest:
    """A cost that is the largest of its responses. With one, it is that response."""

    columns: slice

    def __call__(self, responses: Array) -> Array:
        costs: Array = responses[..., self.columns].max(axis=-1)
        return costs


@attrs.frozen(eq=False)
class Squares:
    """A cost that is the sum of its responses' squares, times `sign`."""

    columns: slice
    sign: float

    def __call__(self, responses: Array) -> Array:
        residuals = responses[..., self.columns]
        costs: Array = self.sign * np.einsum("...i,...i", residuals, residuals)
        return costs


@attrs.frozen(eq=False)
class Function:
    """A cost that is the user's function of the outputs, plus its last response.

    The last makes up for what the function reads and no vector can hold, such as text, or an
    array whose length varies: those are taken from `first`. As a rule it is 0.

    Attributes:
        places: Where each output stands among this cost's responses.
    """

    columns: slice
    aim: Aim
    first: Outputs
    places: dict[str, slice]

    def __call__(self, responses: Array) -> Array:
        own = responses[..., self.columns]
        costs = [self._cost(row) + row[-1] for row in own.reshape(-1, own.shape[-1])]
        return np.reshape(costs, own.shape[:-1])

    def responses(self, outputs: Outputs, value: float) -> Array:
        own = np.zeros(self.columns.stop - self.columns.start)
        for name, place in self.places.items():
            try:
                own[place] = numbers_of(outputs, name)
            except ValueError:  # the function has done without it, or the trial would have failed
                own[place] = self.first[name]
        if math.isfinite(cost := self._cost(own)):
            own[-1] = -self.aim.sign * value - cost
        return own

    def _cost(self, own: Array) -> float:
        outputs = dict(self.first)
        for name, place in self.places.items():
            outputs[name] = own.item(place.start) if np.isscalar(outputs[name]) else own[place]
        try:
            return -self.aim.sign * self.aim.value(outputs)
        except BadOutput:  # a prediction can lie outside the function's domain
            return math.inf


Cost = Largest | Squares | Function


class Layout:
    """What each response stands for. The first complete trial's outputs fix the lengths.

    A plain number is one response. A fit has one for each reading. Of any other output whose
    length may vary, only the worst entry is a response.

    Attributes:
        size: How many responses there are.
        costs: For each objective, its function of the responses.
        limits: The responses that are excesses: one for each entry and each side of a constraint.
        room: For each excess, how far below 0 it can go before the other side is broken.
        pairs: For each entry that is limited on both sides, the places of its two excesses.
        strict: The responses whose limit shuts out a whole number by a hair.
    """

    def __init__(self, goal: Goal, first: Outputs) -> None:
        self.size, self._goal, self._varying = 0, goal, goal.varying
        self.costs = [self._cost(aim, first) for aim in goal.aims] or [Largest(self._allot(1))]
        self._sides: list[tuple[str, float, Array, Any]] = []
        rooms = [np.zeros(0)]
        for name, limit in goal.constraints.items():
            low, high, _ = np.broadcast_arrays(*limit.bounds, self._entries(first, name, 1.0))
            for sign, bound in ((-1.0, low), (1.0, high)):
                finite = np.isfinite(bound)
                self._sides.append((name, sign, bound[finite], finite))
                rooms.append((high - low)[finite])
        self.room: Array = np.concatenate(rooms)
        self.limits = self._allot(len(self.room))
        uppers = [np.full(len(bound), sign > 0) for _, sign, bound, _ in self._sides]
        upper, both = np.concatenate([np.zeros(0, bool), *uppers]), np.isfinite(self.room)
        self.pairs = np.column_stack([np.flatnonzero(both & side) for side in (~upper, upper)])
        hairs = [sign * (np.round(bound) - bound) for _, sign, bound, _ in self._sides]
        hair = np.concatenate([np.zeros(self.limits.start), *hairs])
        self.strict = np.flatnonzero((hair > 0) & (hair < HAIR))

    @classmethod
    def of_limits(cls, goal: Goal, outputs: Outputs) -> "Layout":
        """For a plain cost, and those constraints that a failed trial's outputs fit."""
        shapes = {name: np.zeros(len(_entries(outputs, name))) for name in goal.constraints}
        limits = {
            name: limit
            for name, limit in goal.constraints.items()
            if len(shapes[name]) and np.broadcast(*limit.bounds).shape in ((), shapes[name].shape)
        }
        return cls(Goal(goal.direction, (), limits), shapes)

    @property
    def groups(self) -> list[tuple[slice, bool]]:
        """The columns of each cost and those of the limits, and whether they have one unit."""
        groups = [(cost.columns, not isinstance(cost, Function)) for cost in self.costs]
        return groups + [(self.limits, False)] * bool(len(self.room))

    def responses(self, outputs: Outputs, value: Any) -> Array:
        """The vector of a complete trial."""
        if not self._goal.aims:
            return np.array([-self._goal.signs[0] * value])
        parts = []
        for aim, cost, own in zip(self._goal.aims, self.costs, np.atleast_1d(value), strict=True):
            match aim.objective, cost:
                case _, Function() as function:
                    parts.append(function.responses(outputs, own))
                case SumOfSquares() as fit, _:
                    parts.append(fit.residuals(outputs))
                case str(name) | Worst(name), _:
                    parts.append(-aim.sign * self._entries(outputs, name, -aim.sign))
        return np.concatenate([*parts, self.excesses(outputs)])

    def excesses(self, outputs: Outputs) -> Array:
        """The `limits` of a vector. Where a failed trial has no number for one, it is NaN."""
        parts = [np.zeros(0)]
        for name, sign, bound, finite in self._sides:
            if len(entries := self._entries(outputs, name, sign)) != len(finite):
                entries = np.full(len(finite), np.nan)
            parts.append(sign * (np.where(np.isfinite(entries), entries, np.nan)[finite] - bound))
        return np.concatenate(parts)

    def _entries(self, outputs: Outputs, name: str, sign: float) -> Array:
        """An output's entries, or if its length may vary, the one that lies furthest that way."""
        entries = _entries(outputs, name)
        if name in self._varying and len(entries):
            return np.array([sign * (sign * entries).max()])
        return entries

    def _allot(self, count: int) -> slice:
        self.size += count
        return slice(self.size - count, self.size)

    def _cost(self, aim: Aim, first: Outputs) -> Cost:
        if isinstance(aim.objective, SumOfSquares):
            return Squares(self._allot(len(aim.objective.residuals(first))), -aim.sign)
        if aim.output is not None:
            return Largest(self._allot(len(self._entries(first, aim.output, 1.0))))
        places, end = {}, 0
        for name in first:
            with contextlib.suppress(BadOutput):
                places[name] = slice(end, end + len(numbers_of(first, name)))
                end = places[name].stop
        return Function(self._allot(end + 1), aim, first, places)


def _entries(outputs: Outputs, name: str) -> Array:
    """An output's numbers, finite or not. There are none if it is missing, or of another kind."""
    return np.atleast_1d(np.asarray(outputs[name])) if is_real(outputs.get(name)) else np.zeros(0)
