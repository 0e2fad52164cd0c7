"""Where a descent begins."""

import numpy as np

from ecp.arrays import Array, Mask
from ecp.models.algebra import lengths, squared_distances
from ecp.space import Domain
from ecp.strategies.local_search.region import Region
from ecp.strategies.shared.candidates import branch_axes
from ecp.strategies.shared.evidence import BEST, CELL, Evidence

ISOLATION = 0.3  # a start gains nothing from being further than this from better points
START_RADIUS = 0.4  # of a start's isolation: wide sees more hills, narrow stays in the basin
LEVEL = 0.1  # a branch whose costs vary by under this share of another's can wait


def first_start(domain: Domain, evidence: Evidence) -> int:
    """The row of the best point, unless its branch is level and another has shown a dip."""
    alike, depths = _within_branches(evidence.points[:, branch_axes(domain)], evidence.costs)
    level = evidence.feasible and alike[0].sum() > 2 and depths[0] < LEVEL * depths.max()
    return int(evidence.rows[depths.argmax() if level else 0])


def radius_near(evidence: Evidence, first_radius: float) -> float:
    """For a new best point that another part found: the scale on which that part has looked."""
    nearest = np.sort(lengths(evidence.points - evidence.points[0]))[: evidence.points.shape[1] + 1]
    return min(START_RADIUS * first_radius, float(nearest[-1]) or first_radius)


def restart(domain: Domain, evidence: Evidence, visited: list[int], most: float) -> Region | None:
    """Around a good point that is far from any better one, and from the `visited` rows.

    Each branch is a problem of its own, so a point is ranked within its branch. It has hope as far
    as the costs there vary by as much as it lags behind the best.
    """
    starts = evidence.distinct[:BEST]
    points, costs = evidence.points[starts], evidence.costs[starts]
    z, known = domain.features(points), domain.features(evidence.observations.points[visited])
    to_better = np.where(np.tri(len(z), k=-1, dtype=bool), squared_distances(z, z), np.inf)
    isolation = np.sqrt(np.hstack([to_better, squared_distances(z, known)]).min(axis=1))
    alike, depths = _within_branches(points[:, (axes := branch_axes(domain))], costs)
    hope = np.clip(depths / (abs(costs - costs[0]) + 1e-300), LEVEL**2, 1) if axes else 1
    appeal = hope * np.minimum(isolation, ISOLATION) / (2 + np.tril(alike).sum(axis=1))
    if isolation[chosen := (appeal * (isolation > CELL)).argmax()] <= CELL:
        return None
    radius = min(START_RADIUS * float(isolation[chosen]), most)
    return Region.around(domain, evidence, int(evidence.rows[starts[chosen]]), radius)


def _within_branches(branches: Array, costs: Array) -> tuple[Mask, Array]:
    """Which pairs of points share a branch, and how far each lies below its branch's worst."""
    alike: Mask = np.asarray((branches[:, None] == branches).all(axis=2))
    return alike, np.where(alike, costs, -np.inf).max(axis=1) - costs
