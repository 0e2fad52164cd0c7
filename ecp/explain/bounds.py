"""Which bounds a point lies on, and their names."""

from typing import Any

import numpy as np

from ecp.arrays import Array
from ecp.explain import settings
from ecp.explain.record import Record, listed
from ecp.space import Dimension

WIDEN = "A wider range may do better."


def sides_of(record: Record, points: Array, touch: float = settings.TOUCH) -> Array:
    """For each coordinate: −1 on its low bound, 1 on its high bound, and otherwise 0."""
    low, high = record.domain.round(np.outer([0.0, 1.0], np.ones(record.domain.dimension)))
    near = np.full(record.domain.dimension, touch)
    near[list(record.domain.discrete)] = 0
    sides: Array = 1.0 * (points >= high - near) - (points <= low + near)
    sides[..., record.domain.unordered] = 0
    return sides * record.domain.present(points)


def by_name(record: Record, sides: Any) -> dict[str, str]:
    """Given a side, or 0, for each ordered axis."""
    pairs = zip(record.domain.ordered, sides, strict=True)
    return {record.axes[axis][0]: "low" if side < 0 else "high" for axis, side in pairs if side}


def name_bounds(record: Record, held: dict[str, str]) -> str:
    dimensions = dict(record.axes)
    return listed(
        [
            f"the {side} bound of {name} ({_end(dimensions[name], side)})"
            for name, side in held.items()
        ]
    )


def _end(dimension: Dimension, side: str) -> str:
    value = dimension.decode(float(side == "high"))
    return f"{value:g}" if isinstance(value, float) else str(value)
