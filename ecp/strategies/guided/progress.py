"""How a climb is doing: whether it leads, crawls, has stalled or is spent."""

import numpy as np

from ecp.goal.layout import Squares
from ecp.roles import Context
from ecp.strategies.guided import settings
from ecp.strategies.guided.evidence import Evidence
from ecp.strategies.guided.local import Region
from ecp.strategies.guided.turns import regime_of


def holds_the_best(context: Context, evidence: Evidence, region: Region) -> bool:
    """Whether the best point is this climb's own, or within a step of it."""
    offset = evidence.points[0] - evidence.observations.points[region.centre]
    distance = np.linalg.norm(region.shape @ offset[context.domain.ordered])
    near = distance < settings.GROWTH * region.radius and not offset[context.domain.parents].any()
    return bool(near or evidence.rows[0] in region.trail)


def is_spent(context: Context, evidence: Evidence, region: Region, *, noisy: bool) -> bool:
    """Whether a climb has shrunk to nothing, is stuck, or is too slow to overtake the best."""
    least, each = settings.IDLE_STEPS
    patience = (least + each * len(region.shape)) * (settings.NOISY_PATIENCE if noisy else 1)
    if region.radius < settings.SMALLEST_RADIUS * region.scale or region.idle > patience:
        return True
    level, gain = region.progress(evidence)
    if not evidence.feasible:  # then the task is to shed the penalty
        penalty = level - evidence.observations.costs[region.centre, 0]
        return bool(gain < settings.TOO_SLOW * penalty)
    behind = level - evidence.costs[0]
    leads = behind <= 0 or (len(region.penalties) and holds_the_best(context, evidence, region))
    return bool(not leads and gain < settings.TOO_SLOW * behind)


def has_stalled(context: Context, evidence: Evidence, region: Region, *, rugged: bool) -> bool:
    """Whether the leading climb crawls, and on smooth ground, its model sees the bottom near."""
    if region.inside < settings.STALL_INSIDE and not rugged:
        return False
    leads = evidence.feasible and holds_the_best(context, evidence, region)
    return leads and crawls(evidence, region, regime_of(context).stall)


def crawls(evidence: Evidence, region: Region, share: float) -> bool:
    """Whether the latest steps have gained under this share of the merit, and of its spread."""
    level, gain = region.progress(evidence)
    gain = max(gain, region.swing / settings.STALL_SWING)  # steps that lose much are just too long
    if gain >= share * abs(level):
        return False
    if isinstance(evidence.layout.costs[0], Squares):  # whose distance from 0 is what is at stake
        return True
    merits = evidence.merits(region.merit(evidence), evidence.rows[evidence.landmarks()])
    gaps = np.sort(abs(merits - level))
    return bool(gain < share * gaps[round(settings.STALL_QUANTILE * (len(gaps) - 1))])
