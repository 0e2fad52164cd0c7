"""Which step a region takes next."""

import enum
from typing import Any

import numpy as np

from ecp.arrays import Array
from ecp.strategies.guided import settings
from ecp.strategies.guided.local import moves
from ecp.strategies.guided.local.region import Step
from ecp.strategies.guided.local.survey import Survey
from ecp.strategies.guided.merit import spread
from ecp.strategies.guided.subproblem import Solution
from ecp.strategies.guided.subproblem.quadratic import lengths


class Verdict(enum.Enum):
    """Why there is no step."""

    CONVERGED = "nothing is left to gain here"
    WAITING = "the steps under way are all that the model can use"


def next_step(survey: Survey) -> Array | Verdict:
    """Choose a point, and enter it among the region's steps."""
    region, domain, trial = survey.region, survey.context.domain, survey.context.history.next_id
    region.log_weights, region.power = survey.model.log_weights, survey.next_power
    solution = moves.descent(survey)
    merit = solution.merit.remembering(region.penalties) if region.trail else solution.merit
    region.penalties = merit.penalties
    start, end = survey.merits(np.array([survey.centre, solution.point]))
    distance = survey.frame.distance(solution.point, survey.centre)

    region.note_reach(distance)
    vanishing = distance < settings.SMALLEST_RADIUS * region.scale and not len(solution.margins)
    negligible = vanishing or _is_negligible(survey, start, start - end)
    in_place = negligible or distance < settings.IN_PLACE * region.radius
    if domain.discrete and (in_place or trial % settings.POLL_PERIOD == 0):
        point = moves.neighbour(survey, solution, least=region.radius / 4)
        if point is not None:
            return _enter(survey, point)
    if not (region.steps or survey.flat or survey.noisy):
        region.radius /= settings.NARROWING if in_place else 1
        region.settled = region.settled + 1 if negligible else 0
    if region.settled > settings.CONFIRMATIONS or not survey.frame.free:
        return _last_neighbour(survey, solution)

    if _keeps_breaking_limits(survey) and (point := restoring_step(survey)) is not None:
        return point
    if region.steps and not survey.flat and moves.is_covered(survey, solution.point):
        crowded = distance < settings.FINE * region.scale and len(region.steps) > region.window / 2
        if in_place or (crowded and not survey.regime.sample):
            return Verdict.WAITING
        if survey.regime.sample:
            return _batch_step(survey, solution, start)
    if (point := moves.optimistic(survey, solution)) is None:
        return _last_neighbour(survey, solution)
    _reshape(survey, solution)
    return _enter_measured(survey, solution, point, start)


def restoring_step(survey: Survey) -> Array | None:
    """If the centre breaks a limit slightly and would be the best otherwise, step inside."""
    region = survey.region
    if region.restorations >= settings.RESTORE_TRIES or (point := moves.inward(survey)) is None:
        return None
    region.restored = survey.context.history.next_id
    region.restorations += 1
    return _enter(survey, point)


def _is_negligible(survey: Survey, level: float, promise: float) -> bool:
    evidence, share = survey.evidence, survey.regime.resolution
    if not len(evidence.layout.room):
        promise = max(promise, 0)  # only margins are a reason to step back
    if abs(promise) > share * abs(level) or evidence.breaks_a_limit(survey.region.centre):
        return False
    # A large constant in the cost does not make its changes small, until rounding does.
    size = share * float(spread(evidence.costs[evidence.landmarks()]))
    return abs(promise) <= max(size, settings.ONE.resolution * abs(level))


def _keeps_breaking_limits(survey: Survey) -> bool:
    evidence, region, count = survey.evidence, survey.region, settings.RESTORE_AFTER
    if region.steps or survey.context.history.next_id - region.restored <= count:
        return False
    excesses = evidence.observations.responses[-count:, evidence.layout.limits]
    return bool((excesses > 0).any(axis=1).all())


def _batch_step(survey: Survey, solution: Solution, start: float) -> Array | Verdict:
    """The best step is under way. Try it longer and shorter, then prepare the next model there."""
    steps = survey.region.steps
    tried = sum(step.hopeful for step in steps) - 1
    if (point := moves.other_length(survey, solution, skip=max(tried, 0))) is not None:
        return _enter_measured(survey, solution, point, start)
    if sum(not step.hopeful for step in steps) > survey.frame.free + 1:
        return Verdict.WAITING
    point = moves.stencil(survey, solution)
    return Verdict.WAITING if point is None else _enter(survey, point, hopeful=False)


def _last_neighbour(survey: Survey, solution: Solution) -> Array | Verdict:
    point = moves.neighbour(survey, solution, least=0.0)
    return Verdict.CONVERGED if point is None else _enter(survey, point)


def _reshape(survey: Survey, solution: Solution) -> None:
    region, count, d = survey.region, len(survey.evidence.observations), survey.frame.free
    if d < 2 or count - region.shaped < survey.regime.shape_period:
        return
    hessian = survey.model.hessian(survey.frame.place(survey.centre), solution.weights)
    region.reshape(hessian[:d, :d], survey.model.wanted_stretch()[:d, :d], count, survey.regime)


def _enter_measured(survey: Survey, solution: Solution, point: Array, start: float) -> Array:
    """Enter a step whose outcome will resize the region."""
    limits, z = survey.evidence.layout.limits, survey.frame.place(survey.centre)
    if len(solution.margins):
        survey.region.multipliers = solution.weights[limits]
        survey.region.slopes = lengths(survey.model.jacobian(z).T[limits])
    return _enter(
        survey,
        point,
        length=survey.frame.distance(point, survey.centre),
        start=float(start),
        promise=max(float(start - survey.merits(point[None])[0]), 0),
        noise=float(lengths(survey.model.noise * solution.weights)),
    )


def _enter(survey: Survey, point: Array, **expected: Any) -> Array:
    steps = survey.region.steps
    steps.append(Step(survey.context.history.next_id, concurrent=len(steps), **expected))
    return point
