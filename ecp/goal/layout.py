"""A goal in terms of vectors, for a model that predicts all the outputs at once."""

import contextlib
import math
from typing import Any

import attrs
import numpy as np

from ecp.arrays import Array, Indices
from ecp.goal.goal import Goal
from ecp.goal.objectives import Aim, SumOfSquares, Worst
from ecp.goal.outputs import BadOutput, Outputs, numbers_of


@attrs.frozen(eq=False)
class Affine:
    """Linear functions of a vector, each of one entry: `signs * vector[columns] - offsets`."""

    columns: Indices
    signs: Array
    offsets: Array

    def __len__(self) -> int:
        return len(self.columns)

    def __call__(self, vectors: Array) -> Array:
        return self.signs * vectors[..., self.columns] - self.offsets


@attrs.frozen(eq=False)
class Largest:
    """A cost that is the largest of some rows. With one row, it is that output."""

    rows: Affine

    def __call__(self, vectors: Array) -> Array:
        costs: Array = self.rows(vectors).max(axis=-1)
        return costs


@attrs.frozen(eq=False)
class Squares:
    """A cost that is the sum of some rows' squares, times `sign`."""

    rows: Affine
    sign: float

    def __call__(self, vectors: Array) -> Array:
        residuals = self.rows(vectors)
        costs: Array = self.sign * np.einsum("...i,...i", residuals, residuals)
        return costs


@attrs.frozen(eq=False)
class Function:
    """A cost that is the user's function of the outputs, plus one entry of the vector.

    That entry makes up for whatever the function reads and the vector does not hold, such as
    text, or an array whose length varies. As a rule it is 0.
    """

    aim: Aim
    layout: "Layout"
    remainder: int

    def __call__(self, vectors: Array) -> Array:
        rows = vectors.reshape(-1, vectors.shape[-1])
        costs = np.array([self.of_outputs(row) + row[self.remainder] for row in rows])
        return costs.reshape(vectors.shape[:-1])

    def of_outputs(self, vector: Array) -> float:
        try:
            return -self.aim.sign * self.aim.value(self.layout.outputs(vector))
        except BadOutput:  # a prediction can lie outside the function's domain
            return math.inf


Cost = Largest | Squares | Function


class Layout:
    """Where each output that a goal uses stands in a vector. The first outputs fix it.

    A plain number is a vector of one entry.

    Attributes:
        size: The length of a vector.
        slices: Where each output stands.
        costs: For each objective, the function of vectors that is to be made low.
        excess: The constraints, as rows that must be 0 or less.
    """

    def __init__(self, goal: Goal, first: Outputs) -> None:
        functions = [aim for aim in goal.aims if aim.output is None]
        self.slices: dict[str, slice] = {}
        self.size, self._first = 0, first
        for name in first if functions else goal.names:
            with contextlib.suppress(BadOutput):
                self.slices[name] = self._allot(len(numbers_of(first, name)))
        self.costs = [self._cost(aim) for aim in goal.aims]
        if not goal.aims:
            self.costs = [Largest(self._rows(self._allot(1), -goal.signs[0], 0.0))]

        sides = [self._rows(slice(0, 0), 1.0, 0.0)]
        for name, limit in goal.constraints.items():
            for sign, bound in zip((-1.0, 1.0), limit.bounds, strict=True):
                sides.append(self._rows(self.slices[name], sign, sign * bound))
        columns, signs, offsets = map(np.concatenate, zip(*map(attrs.astuple, sides), strict=True))
        real = np.isfinite(offsets)
        self.excess = Affine(columns[real], signs[real], offsets[real])

    def vector(self, outputs: Outputs, value: Any) -> Array:
        """The vector of a complete trial, from its outputs and its value."""
        if not outputs:
            return np.full(self.size, value)
        vector = np.zeros(self.size)
        for name, where in self.slices.items():
            try:
                vector[where] = numbers_of(outputs, name)
            except ValueError:  # the goal has had what it needs, or the trial would have failed
                vector[where] = self._first[name]
        for cost, own in zip(self.costs, np.atleast_1d(value), strict=True):
            if isinstance(cost, Function) and math.isfinite(seen := cost.of_outputs(vector)):
                vector[cost.remainder] = -cost.aim.sign * own - seen
        return vector

    def outputs(self, vector: Array) -> dict[str, Any]:
        """The outputs that a vector stands for. Those that it lacks are as in the first trial."""
        return dict(self._first) | {
            name: float(vector[where.start])
            if isinstance(self._first[name], float)
            else vector[where]
            for name, where in self.slices.items()
        }

    def _allot(self, count: int) -> slice:
        self.size += count
        return slice(self.size - count, self.size)

    def _rows(self, where: slice, signs: Any, offsets: Any) -> Affine:
        columns = np.arange(where.start, where.stop)
        return Affine(columns, signs * np.ones(len(columns)), offsets * np.ones(len(columns)))

    def _cost(self, aim: Aim) -> Cost:
        match aim.objective:
            case str(name) | Worst(name):
                return Largest(self._rows(self.slices[name], -aim.sign, 0.0))
            case SumOfSquares(name, target, sigma):
                weights = 1 / np.array(sigma)
                return Squares(self._rows(self.slices[name], weights, weights * target), -aim.sign)
        return Function(aim, self, self._allot(1).start)
