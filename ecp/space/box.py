"""A box: points are arrays, and distance is in the user's units."""

import contextlib
import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ecp.arrays import Array
from ecp.checks import count_numbers, describe, without_pandas
from ecp.space.dimensions import Dimension, Real, check_range, warn_of_flags, within
from ecp.space.domain import Domain, check_dimension
from ecp.space.entry import MAX_DIMENSION
from ecp.space.fidelity import Fidelities
from ecp.space.linear import Linear
from ecp.space.polytope import Polytope


class Box:
    """A range for each coordinate of an array."""

    def __init__(self, bounds: Any, limits: Sequence[Linear] = ()) -> None:
        pairs = _read_bounds(bounds)
        self.low: Array = pairs[:, 0] + 0.0
        self.high: Array = pairs[:, 1] + 0.0
        self._width: Array = self.high - self.low
        self._free = None if self._width.all() else np.flatnonzero(self._width)
        self.domain = Domain(self._width[self._width > 0])
        self.fidelities = Fidelities({})
        if math.isinf(self.domain.diameter):
            raise ValueError("The box's diagonal is too long for a float. Use larger units.")
        if limits:
            polytope = Polytope(limits, self.dimensions, box=True)
            axes = {name: axis for axis, name in enumerate(self.axes)}
            self.domain.limit(polytope, axes, [{}] * len(polytope.names))

    @property
    def dimensions(self) -> dict[str, Dimension]:
        """The coordinates, under the names x0, x1, and so on."""
        return {
            f"x{i}": Real(*pair) for i, pair in enumerate(zip(self.low, self.high, strict=True))
        }

    @property
    def axes(self) -> list[str]:
        return [f"x{i}" for i in np.flatnonzero(self._width)]

    def check(self, x: Any) -> Array:
        if (row := without_pandas(x)) is not x:  # by name if it has ours, or else as it stands
            names = [f"x{i}" for i in range(len(self.low))]
            x = [row[name] for name in (names if row.keys() == set(names) else row)]
        if (count := count_numbers(x, MAX_DIMENSION)) > MAX_DIMENSION:
            raise ValueError(f"A point here has {len(self.low):,} numbers, not {count:,}.")
        try:
            given = np.atleast_1d(x)
            point: Array = given.astype(float, casting="same_kind")
        except (TypeError, ValueError):
            raise TypeError(f"A point in a box is a list of numbers, not {describe(x)}.") from None
        if point.shape != self.low.shape:
            raise ValueError(f"A point here has shape {self.low.shape}, not {point.shape}.")
        for i in np.flatnonzero(~((self.low <= point) & (point <= self.high))):
            try:
                came_as = x[i] if isinstance(x, list | tuple) else given
                point[i] = within(point.item(i), self.low.item(i), self.high.item(i), came_as)
            except ValueError as error:
                raise ValueError(f"Dimension {i}: {error}") from None
        return point + 0.0  # makes −0.0 and 0.0 the same point

    def decode(self, point: Array) -> Array:
        if self._free is not None:
            point, free = np.zeros(len(self.low)), point
            point[self._free] = free
        x: Array = np.minimum(self.low + point * self._width, self.high)
        np.copyto(x, self.high, where=point >= 1)  # which the sum may fall short of
        return x

    def encode(self, x: Array) -> Array:
        if self._free is None:
            return (x - self.low) / self._width
        return (x - self.low)[self._free] / self._width[self._free]

    def key(self, x: Array) -> Hashable:
        return x.tobytes()


def _read_bounds(bounds: Any) -> Array:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):  # scipy.optimize.Bounds
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    if isinstance(bounds, str) or not hasattr(bounds, "__len__"):
        raise TypeError(
            f"A space is a list of (low, high) pairs or a dict of them, not {describe(bounds)}."
        )
    check_dimension(len(bounds))
    if isinstance(bounds, list | tuple):
        for i, pair in enumerate(bounds):
            warn_of_flags(i, pair)
    with contextlib.suppress(TypeError, ValueError), np.errstate(all="ignore"):
        if count_numbers(bounds, 2 * MAX_DIMENSION) <= 2 * MAX_DIMENSION:
            table = np.asarray(bounds).astype(float, casting="safe")
            widths = np.diff(table)
            if table.shape == (len(bounds), 2) and (np.isfinite(widths) & (widths >= 0)).all():
                return table
    pairs = []  # one by one, to convert what is unusual and to name what is wrong
    for i, pair in enumerate(bounds):
        try:
            real = Real(*pair[:]) if len(pair) == 2 else None
        except TypeError:
            real = None
        if real is None:
            raise ValueError(
                f"Dimension {i}: expected a (low, high) pair of numbers, not {describe(pair)}. "
                "Write a box as [(0, 1), (0, 5)]; Real, Integer and Choice go in a dict of names."
            )
        try:
            check_range(real.low, real.high)
        except ValueError as error:
            raise ValueError(f"Dimension {i}: {error}") from None
        pairs.append((real.low, real.high))
    return np.array(pairs)
