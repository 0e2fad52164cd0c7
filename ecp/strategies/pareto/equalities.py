"""Limits that leave so little room that no bred point meets them. Points are moved onto them."""

import numpy as np

from ecp.arrays import Array, Mask
from ecp.goal.layout import Layout
from ecp.models import Frame, Model
from ecp.strategies.shared.evidence import Evidence

NARROW = 0.02  # of the usual excess: a limit with less room than this is an equality
NEWTON_STEPS = 6


def slack(evidence: Evidence) -> Array:
    """For each limit, how far a point may break it before it is moved. It is 0 but for those."""
    layout = evidence.layout
    if not np.isfinite(layout.room).any():
        return np.zeros(len(layout.room))
    widths = NARROW * abs(evidence.responses(evidence.rows)[:, layout.limits]).mean(axis=0)
    return np.where(layout.room < widths, widths, 0)


def project(model: Model, frame: Frame, layout: Layout, narrow: Mask, point: Array) -> Array:
    """Go the shortest way to the middle of the `narrow` limits, along real axes inside the cube."""
    domain, columns = frame.domain, np.arange(layout.size)[layout.limits][narrow]
    real = ~np.isin(domain.ordered, list(domain.discrete))
    for _ in range(NEWTON_STEPS):
        z, places = frame.place(point), point[domain.ordered]
        misses = model.mean(z[None])[0, columns] + layout.room[narrow] / 2
        slopes = model.jacobian(z)[: frame.free, columns].T * real
        step = np.linalg.lstsq(slopes, -misses, rcond=1e-6)[0]
        if (blocked := ((places == 0) & (step < 0)) | ((places == 1) & (step > 0))).any():
            step = np.linalg.lstsq(slopes * ~blocked, -misses, rcond=1e-6)[0]
        point = frame.move(point, step)
    return point
