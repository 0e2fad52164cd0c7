"""Real ranges so narrow that their floats can be counted, and used up."""

import math
import struct
from typing import Any, Generic

from ecp.space import Dimension, Real, Space
from ecp.space.box import Box
from ecp.trial import X

_FEW = 10**9  # floats in a range: no budget is larger
_MOST_AXES = 30  # with two floats on each, there are more points than that


class FloatGrid(Generic[X]):
    """Numbers the points of a space whose real ranges are all narrow.

    Attributes:
        size: How many points there are. Infinite for any other space with a real range.
    """

    def __init__(self, space: Space[X]) -> None:
        self._space: Space[X] = space
        self.size = space.domain.size
        if self.size == math.inf and space.domain.dimension <= _MOST_AXES:
            counts = [_count(space.dimensions[name]) for name in space.axes]
            self.size = math.inf if math.inf in counts else math.prod(counts)

    def point(self, index: int) -> X:
        x = {}
        for name, kind in self._space.dimensions.items():
            count = 1 if name == self._space.fidelities.name else int(_count(kind))
            index, level = divmod(index, count)
            x[name] = _value(kind, level)
        x = self._space.fidelities.at(x, self._space.fidelities.top)
        return self._space.check(list(x.values()) if isinstance(self._space, Box) else x)


def _count(kind: Dimension) -> float:
    if isinstance(kind, Real) and kind.count == math.inf:
        count = _rank(kind.high) - _rank(kind.low) + 1
        return count if count <= _FEW else math.inf
    return kind.count


def _value(kind: Dimension, level: int) -> Any:
    if not isinstance(kind, Real) or kind.step is not None:
        return kind.decode(float(kind.position(level)))
    rank = _rank(kind.low) + level
    return math.copysign(struct.unpack("d", struct.pack("q", abs(rank)))[0], rank)


def _rank(number: float) -> int:
    """How many floats a number lies above 0. Their bits, as integers, are in the same order."""
    rank: int = struct.unpack("q", struct.pack("d", abs(number)))[0]
    return -rank if number < 0 else rank
