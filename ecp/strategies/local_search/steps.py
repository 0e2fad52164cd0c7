"""Which step a region takes next."""

import enum
from typing import Any

import numpy as np

from ecp.arrays import Array
from ecp.goal.merit import spread
from ecp.models.algebra import lengths, squared_norms
from ecp.strategies.local_search import moves
from ecp.strategies.local_search.local_model import LocalModel
from ecp.strategies.local_search.region import NARROWING, SMALLEST_RADIUS, Step
from ecp.strategies.local_search.shape import reshaped
from ecp.subproblem import Solution
from ecp.subproblem.quadratic import PENALTY

RESOLUTION = 1e-13  # the share of the merit below which a promised gain is not worth a trial
CROWDED = 1e-5  # of the basin's size: a trial this near another is there only for the last digits
IN_PLACE = 1e-3  # of the radius: a step this short says that the region is too wide
FLAT = 0.1  # a curvature that changes the slope by under this share across the region is none
MOST_PACE = 3  # new values that one change of shape may stand for
CONFIRMATIONS = 2  # steps with nothing to gain, before the descent believes it
POLL_PERIOD = 4  # every so many steps change a discrete value: choices against reals
RESTORE_TRIES = 3  # infeasible trials before a step goes for feasibility alone, and its tries


class Verdict(enum.Enum):
    """Why there is no step."""

    CONVERGED = "nothing is left to gain here"
    WAITING = "the steps under way are all that the model can use"


def next_step(local: LocalModel) -> Array | Verdict:
    """Choose a point, and enter it among the region's steps."""
    region, domain, trial = local.region, local.context.domain, local.context.history.next_id
    region.log_weights, region.power = local.model.log_weights, local.next_power
    region.warps = local.next_warps
    solution = moves.descent(local)
    merit = solution.merit.remembering(region.penalties) if region.trail else solution.merit
    region.penalties = merit.penalties
    if local.limits.censored.any():  # their breaches say too little of how far it is back
        region.penalties = np.maximum(merit.penalties, _prohibitive(local) * local.limits.censored)
    start, end = local.merits(np.array([local.centre, solution.point]))
    distance = local.frame.distance(solution.point, local.centre)

    vanishing = distance < SMALLEST_RADIUS * region.scale and not len(solution.margins)
    negligible = vanishing or _is_negligible(local, start, start - end)
    in_place = negligible or distance < IN_PLACE * region.radius
    if domain.discrete and (in_place or trial % POLL_PERIOD == 0):
        point = moves.neighbour(local, solution, least=region.radius / 4)
        if point is not None:
            return _enter(local, point)
    if not (region.steps or local.flat or local.noisy):
        region.radius /= NARROWING if in_place else 1
        region.settled = region.settled + 1 if negligible else 0
    if region.settled > CONFIRMATIONS or not local.frame.free:
        return _last_neighbour(local, solution)

    if _keeps_breaking_limits(local) and (point := restoring_step(local)) is not None:
        return point
    if region.steps and not local.flat:
        covered = moves.is_covered(local, solution.point)
        fine = distance < IN_PLACE * region.scale
        if (covered and in_place) or (local.single and fine and len(region.steps) > 1):
            return Verdict.WAITING
        if covered and not local.single:
            return _batch_step(local, solution, start)
    if (point := moves.optimistic(local, solution)) is None:
        return _last_neighbour(local, solution)
    _reshape(local, solution)
    return _enter_measured(local, solution, point, start)


def restoring_step(local: LocalModel) -> Array | None:
    """If the centre breaks a limit slightly and would be the best otherwise, step inside."""
    region = local.region
    if region.restorations > RESTORE_TRIES or (point := moves.inward(local)) is None:
        return None
    region.restored = local.context.history.next_id
    region.restorations += 1
    return _enter(local, point)


def _prohibitive(local: LocalModel) -> Array:
    """Penalties with which no gain in the cost makes up for a usual breach."""
    evidence = local.evidence
    excesses = evidence.responses(evidence.rows)[:, evidence.layout.limits]
    return np.asarray(PENALTY * np.ptp(evidence.costs) / spread(excesses))


def _is_negligible(local: LocalModel, level: float, promise: float) -> bool:
    if not len(local.evidence.layout.room):
        promise = max(promise, 0)  # only margins are a reason to step back
    lost_in_rounding = abs(promise) <= RESOLUTION * abs(level)
    return lost_in_rounding and not local.evidence.breaks_a_limit(local.region.centre)


def _keeps_breaking_limits(local: LocalModel) -> bool:
    evidence, region, count = local.evidence, local.region, RESTORE_TRIES
    if region.steps or local.context.history.next_id - region.restored <= count:
        return False
    excesses = evidence.observations.responses[-count:, evidence.layout.limits]
    return bool((excesses > 0).any(axis=1).all())


def _batch_step(local: LocalModel, solution: Solution, start: float) -> Array | Verdict:
    """The best step is under way. Try it longer and shorter, then prepare the next model there."""
    steps = local.region.steps
    tried = sum(step.hopeful for step in steps) - 1
    if (point := moves.other_length(local, solution, skip=max(tried, 0))) is not None:
        return _enter_measured(local, solution, point, start)
    if sum(not step.hopeful for step in steps) > local.frame.free + 1:
        return Verdict.WAITING
    point = moves.stencil(local, solution)
    return Verdict.WAITING if point is None else _enter(local, point, hopeful=False)


def _last_neighbour(local: LocalModel, solution: Solution) -> Array | Verdict:
    point = moves.neighbour(local, solution, least=0.0)
    return Verdict.CONVERGED if point is None else _enter(local, point)


def _reshape(local: LocalModel, solution: Solution) -> None:
    region, count, d = local.region, len(local.evidence.observations), local.frame.free
    pace = min(count - region.shaped, MOST_PACE) if region.shaped else 1
    if local.limits.clipped.any():  # the likelihood would follow the stand-ins
        return
    if d < 2 or count == region.shaped:
        return
    z, stretch = local.frame.place(local.centre), local.model.wanted_stretch()[:d, :d]
    if local.single:
        hessian = local.model.hessian(z, solution.weights)[:d, :d]
        flat = FLAT * float(lengths(local.model.jacobian(z)[:d, 0])) / region.radius
        region.shape = reshaped(region.shape, stretch, pace, hessian, flat)
    else:  # where limits or residuals lead the way, the Hessian says little of it
        region.shape = reshaped(region.shape, stretch, pace)
    region.shaped = count


def _enter_measured(local: LocalModel, solution: Solution, point: Array, start: float) -> Array:
    """Enter a step whose outcome will resize the region."""
    limits, z = local.evidence.layout.limits, local.frame.place(local.centre)
    if len(solution.margins):
        local.region.multipliers = solution.weights[limits]
        local.region.slopes = lengths(local.model.jacobian(z).T[limits])
    return _enter(
        local,
        point,
        length=local.frame.distance(point, local.centre),
        start=float(start),
        promise=max(float(start - local.merits(point[None])[0]), 0),
        noise=float(lengths(local.model.noise * solution.weights)),
    )


def _enter(local: LocalModel, point: Array, **expected: Any) -> Array:
    steps, trial = local.region.steps, local.context.history.next_id
    near = CROWDED * local.region.scale
    crowded = not local.single and squared_norms(local.evidence.points - point).min() < near**2
    steps.append(Step(trial, point, concurrent=len(steps), crowded=bool(crowded), **expected))
    return point
