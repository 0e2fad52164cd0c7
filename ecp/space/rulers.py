"""Many positions to the user's numbers and back, for the parameters that linear limits weigh."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ecp.arrays import Array, Mask
from ecp.space.dimensions import Integer, Real
from ecp.space.options import Ordinal

Quantity = Real | Integer | Ordinal

_EPSILON = float(np.finfo(float).eps)


class Ladder:
    """The numbers that a discrete parameter takes, by rank from the lowest."""

    def __init__(self, kind: Quantity) -> None:
        self.kind, self.top = kind, float(kind.count - 1)
        self._sorted: Array | None = None
        if isinstance(kind, Ordinal):
            assert kind.numbers is not None
            self._levels, self._sorted = np.argsort(kind.numbers), np.sort(kind.numbers)
            self._rungs = np.arange(self.top + 1)
            self._ranks = np.argsort(self._levels).astype(float)
        else:
            steps = kind.steps
            # Whole numbers that floats hold exactly give just the values that `decode` does.
            scale = 1 if steps.denominator < 2**53 else steps.denominator
            self._first, self._stride = steps.first / scale, steps.stride / scale
            self._denominator, self._high = steps.denominator / scale, float(kind.high)
        self.low, self.high = self.number(np.array([0, self.top])).tolist()

    def number(self, rank: Array) -> Array:
        if self._sorted is not None:
            return self._sorted.take(rank.astype(int))
        return np.minimum((self._first + rank * self._stride) / self._denominator, self._high)

    def rank(self, number: Array) -> Array:
        """Where each number stands. It is a fraction for one between two rungs."""
        if self._sorted is not None:
            return np.asarray(np.interp(number, self._sorted, self._rungs))
        return (number * self._denominator - self._first) / self._stride

    def nearest(self, number: Array) -> Array:
        return np.rint(self.rank(number)).clip(0, self.top)

    def between(self, low: Array, high: Array) -> tuple[Array, Array]:
        """The first and the last rank whose number is from `low` to `high`."""
        first, last = (self.nearest(end.clip(self.low, self.high)) for end in (low, high))
        return first + (self.number(first) < low), last - (self.number(last) > high)

    def rank_at(self, unit: Array) -> Array:
        level = self.kind.level(unit)
        return level if self._sorted is None else self._ranks[level.astype(int)]

    def position(self, rank: Array) -> Array:
        return self.kind.position(rank if self._sorted is None else self._levels[rank.astype(int)])


class Rulers:
    """Converts tables with a column for each parameter.

    Attributes:
        low: Each one's lowest number.
        high: Its highest.
        log: Whether it is on a log scale.
        ladders: The discrete ones, by column.
        real: Which are not discrete.
    """

    def __init__(self, kinds: Sequence[Quantity]) -> None:
        self.ladders = {i: Ladder(kind) for i, kind in enumerate(kinds) if kind.count < np.inf}
        ranges: list[Any] = [self.ladders.get(i, kind) for i, kind in enumerate(kinds)]
        self.low: Array = np.array([each.low for each in ranges], dtype=float)
        self.high: Array = np.array([each.high for each in ranges], dtype=float)
        self.log = np.array([bool(kind.log) for kind in kinds])
        self.real = np.array([i not in self.ladders for i in range(len(kinds))])
        self._curved = np.flatnonzero(self.log & self.real)
        self._start, self._end = self._warp(self.low), self._warp(self.high)
        self._span = np.where(self._end > self._start, self._end - self._start, 1.0)
        sizes = np.maximum(np.abs(self._start), np.abs(self._end))
        self._grain: Array = _EPSILON * sizes * self.real

    def hull(self, optional: Mask) -> tuple[Array, Array]:
        """The lowest and the highest numbers, where the `optional` ones may be 0 too."""
        absent = np.where(optional, 0, self.low)
        return np.minimum(self.low, absent), np.maximum(self.high, absent)

    def numbers(self, units: Array) -> Array:
        numbers: Array = self._start + units * self._span
        if len(self._curved):
            numbers[:, self._curved] = np.exp(numbers[:, self._curved])
        numbers = np.minimum(np.maximum(numbers, self.low), self.high)
        numbers = np.where(units <= 0, self.low, np.where(units >= 1, self.high, numbers))
        for column, ladder in self.ladders.items():
            numbers[:, column] = ladder.number(ladder.rank_at(units[:, column]))
        return numbers

    def units(self, numbers: Array) -> Array:
        numbers = np.minimum(np.maximum(numbers, self.low), self.high)
        units = (self._warp(numbers) - self._start) / self._span
        for column, ladder in self.ladders.items():
            units[:, column] = ladder.position(ladder.nearest(numbers[:, column]))
        return units

    def slopes(self, numbers: Array) -> Array:
        """How fast each number changes with its position. For a ladder, between its rungs."""
        slopes = np.broadcast_to(self._span, numbers.shape).copy()
        slopes[:, self._curved] *= numbers[:, self._curved]
        for column, ladder in self.ladders.items():
            if ladder.top:
                rank = ladder.nearest(numbers[:, column])
                below, above = np.maximum(rank - 1, 0), np.minimum(rank + 1, ladder.top)
                rise = ladder.number(above) - ladder.number(below)
                run = ladder.position(above) - ladder.position(below)
                slopes[:, column] = rise / np.where(run == 0, 1.0, run)
        return slopes

    def blur(self, numbers: Array) -> Array:
        """How far rounding may move each number, on its way to a position and back."""
        sizes = np.abs(numbers)
        return _EPSILON * sizes + self._grain * np.where(self.log, sizes, 1.0)

    def _warp(self, numbers: Array) -> Array:
        warped = numbers.copy()
        warped[..., self._curved] = np.log(numbers[..., self._curved])
        return warped
