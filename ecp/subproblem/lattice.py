"""Steps along the discrete axes, where there is no gradient to follow."""

import numpy as np

from ecp.arrays import Array
from ecp.goal.merit import Merit
from ecp.models import Frame, Model
from ecp.space import Domain

MOST_CHANGES = 5  # that one step may combine: bold against safe


def neighbours(domain: Domain, centre: Array, ranked: Array, least: float = 0.0) -> Array:
    """The points that differ from the centre by one option, or by one unit that is over `least`.

    Axes that appear with the change are taken from the first of `ranked` to have them.
    """
    points, present = [], domain.present(centre)
    for axis, kind in domain.discrete.items():
        level, unordered = float(kind.level(centre[axis])), axis in domain.unordered
        near = range(kind.count) if unordered else (level - 1, level + 1)
        levels = [other for other in near if other != level and 0 <= other < kind.count]
        for position in kind.position(np.array(levels, dtype=float)) if present[axis] else ():
            if unordered or abs(position - centre[axis]) > max(least, 1e-9):
                point = centre.copy()
                if axis in domain.parents and (known := ranked[:, axis] == position).any():
                    point[~present] = ranked[known.argmax(), ~present]
                point[axis] = position
                points.append(point)
    return domain.snap(np.reshape(points, (-1, domain.dimension)))


def descend(model: Model, frame: Frame, merit: Merit, point: Array, ranked: Array) -> Array:
    """Move to the neighbour that the model likes best, for as long as that gains."""
    for _ in range(MOST_CHANGES if frame.domain.discrete else 0):
        points = np.vstack([point, neighbours(frame.domain, point, ranked)])
        if not (best := merit(model.mean(frame.place(points))).argmin()):
            break
        point = points[best]
    return point
