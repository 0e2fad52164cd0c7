"""Points that differ only by rounding."""

import itertools
import math
from collections.abc import Hashable
from typing import Generic

import numpy as np

from ecp.arrays import Array, Mask, fingerprints
from ecp.space.interior import LAST_BITS, NEAR, Interior
from ecp.trial import X


class Twins(Generic[X]):
    """Points by their positions in the unit cube, where a near miss is a hit.

    A real that limits determine comes out a little differently each time that it is worked out,
    and so does any real on its way back from the cube.
    """

    def __init__(self, interior: Interior | None, dimension: int) -> None:
        self._interior = interior
        reach = 4 * LAST_BITS if interior is None else NEAR
        self._width = reach * math.sqrt(dimension or 1)  # so twins share a cell, or are next door
        self._cells: dict[int, dict[Hashable, tuple[Array, X]]] = {}
        self._homes: dict[Hashable, int] = {}

    def add(self, key: Hashable, point: Array, x: X) -> None:
        cell = self._homes.setdefault(key, self._cell(point))
        self._cells.setdefault(cell, {})[key] = point, x

    def remove(self, key: Hashable) -> None:
        members = self._cells[cell := self._homes.pop(key)]
        del members[key]
        if not members:
            del self._cells[cell]

    def find(self, point: Array) -> list[X]:
        """The points that lie at this position, to rounding."""
        cell, cells = self._cell(point), self._cells
        near = [member for c in (cell - 1, cell, cell + 1) for member in cells.get(c, {}).values()]
        if not near:
            return []
        positions, points = zip(*near, strict=True)
        return list(itertools.compress(points, self._coincide(point, np.array(positions))))

    def _coincide(self, point: Array, others: Array) -> Mask:
        if self._interior is None:
            return np.asarray((np.abs(others - point) <= LAST_BITS).all(axis=1))
        return self._interior.coincide(point, others)

    def _cell(self, point: Array) -> int:
        return math.floor(fingerprints(point[None]).item() / self._width)
