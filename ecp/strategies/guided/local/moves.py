"""The kinds of step. Each finds a point that is new and feasible, and changes nothing."""

import attrs
import numpy as np

from ecp.arrays import Array, Mask
from ecp.space import Domain
from ecp.strategies.guided import settings
from ecp.strategies.guided.local.survey import Survey
from ecp.strategies.guided.model import squared_distances, squared_norms
from ecp.strategies.guided.safety import Safety
from ecp.strategies.guided.subproblem import Solution
from ecp.strategies.guided.subproblem.lattice import descend, neighbours
from ecp.strategies.guided.subproblem.quadratic import lengths
from ecp.strategies.guided.tryout import branch_axes
from ecp.strategies.guided.turns import best_admitted, unit_rows


def descent(survey: Survey) -> Solution:
    """The model's best point in the region, which may have been tried already."""
    domain, centre, radius = survey.frame.domain, survey.centre, survey.region.radius
    if not survey.frame.free:
        return Solution.staying(centre, survey.region.merit(survey.evidence))
    solution, whole = survey.subproblem.solve(centre, radius), _whole_axes(domain)
    if not whole.any():
        return solution
    options = [solution.point, domain.snap((solution.point + centre) / 2)]
    if not whole.all():
        # Rounding moved the integers, so let the real axes adjust: there, and back here.
        rounded = centre.copy()
        rounded[domain.ordered[whole]] = solution.point[domain.ordered[whole]]
        bases = [centre] if (rounded == centre).all() else [domain.snap(rounded), centre]
        options += [survey.subproblem.solve(base, radius, whole).point for base in bases]
    predicted = survey.model.mean(survey.frame.place(np.array(options)))
    return attrs.evolve(solution, point=options[solution.merit(predicted).argmin()])


def optimistic(survey: Survey, solution: Solution) -> Array | None:
    """The safe point around the solution whose merit may be lowest.

    Optimism keeps the sample spread well enough to fit, and keeps a batch apart.
    """
    context, frame, evidence, region = survey.context, survey.frame, survey.evidence, survey.region
    rng, d, count = context.rng, frame.free, settings.CANDIDATES
    # At the end of the budget, there is no time left to use what a bold step would teach.
    optimism = survey.regime.optimism * min(1, context.history.remaining / region.window)
    if survey.noisy:
        optimism *= settings.NOISY_OPTIMISM / settings.ONE.optimism
    least, each, most = settings.SAFETY_SAMPLE
    hazards, pending = frame.place(evidence.hazards), survey.pending()
    safety = Safety(survey.z, hazards, evidence.hazard_rate, min(least + each * d, most))
    goal, here, best, lowest = solution.point, frame.place(survey.centre), None, np.inf
    for attempt in range(settings.ROUNDS if context.admits(goal) else settings.BLOCKED_ROUNDS):
        sizes = region.radius / 2**attempt * 10 ** rng.uniform(-1, 0, (count, 1))
        shares = rng.choice(settings.SHARES, (count, 1)) if best is None else 1
        aim = (frame.place(goal) - here)[:d]
        points = frame.move(survey.centre, shares * aim + sizes * unit_rows(rng, count, d))
        points[0] = goal
        z = frame.place(points)
        if region.caution and (retreat := safety.retreat(z)).any():
            retreat *= np.minimum(
                1, settings.RETREAT * region.radius / (lengths(retreat)[:, None] + 1e-300)
            )
            points = frame.move(points, retreat[:, :d])
            z = frame.place(points)
        merits, deviations = survey.assess(z, pending, solution)
        scores = merits - optimism * deviations
        scores[~(safety.passes(z) & (scores < lowest))] = np.inf
        if (row := best_admitted(context, points, scores)) is not None:
            best, goal, lowest = points[row], points[row], scores[row]
    return best


def neighbour(survey: Survey, solution: Solution, least: float) -> Array | None:
    """An untried change of discrete values: one whose unit is over `least`, or the model's best."""
    context, evidence, frame = survey.context, survey.evidence, survey.frame
    if not len(points := neighbours(context.domain, survey.centre, evidence.points, least)):
        return None
    merit = survey.region.merit(evidence)
    boldest = descend(survey.model, frame, merit, solution.point, evidence.points)
    points = np.vstack([points, boldest])
    axes, tried = list(context.domain.discrete), evidence.tried()
    alike = (abs(points[:, None, axes] - tried[:, axes]) < 1e-12).all(axis=2)
    stale = (alike & (squared_distances(points, tried) < settings.POLL_STALE**2)).any(axis=1)
    if survey.region.progress(evidence)[0] > evidence.costs[0] and evidence.feasible:
        # A climb that lags is there to try its own branch, and would flee to the leader's.
        stale |= (points != survey.centre)[:, branch_axes(context.domain)].any(axis=1)
    merits, deviations = survey.assess(frame.place(points), frame.place(evidence.pending), solution)
    if (
        row := best_admitted(context, points, np.where(stale, np.inf, merits - deviations))
    ) is None:
        return None
    point: Array = points[row]
    whole = _whole_axes(context.domain)
    if survey.regime.sample and not whole.all():
        # The change has moved the limits, so it can pay only if the real axes follow.
        reach = settings.POLL_STALE / np.linalg.norm(frame.basis, 2) * 0.9
        adjusted = survey.subproblem.solve(point, reach, whole).point
        return adjusted if context.admits(adjusted) else point
    return point


def inward(survey: Survey) -> Array | None:
    """A short step from a centre that breaks limits, to well inside them."""
    evidence, region, layout = survey.evidence, survey.region, survey.evidence.layout
    if not (survey.frame.free and evidence.breaks_a_limit(region.centre)):
        return None
    if evidence.feasible and region.progress(evidence)[0] >= evidence.costs[0]:
        return None
    jacobian = survey.model.jacobian(survey.frame.place(survey.centre))
    slopes = lengths(jacobian[: survey.frame.free, layout.limits].T)
    breach = (evidence.responses(region.centre)[layout.limits] / (slopes + 1e-300)).max()
    depth = breach * settings.RESTORE_DEPTH * settings.RESTORE_GROWTH**region.restorations
    if depth > settings.RESTORE_REACH * max(region.radius, settings.CELL):
        return None
    margins = np.minimum(depth * slopes, settings.MARGIN_ROOM * layout.room)
    radius, whole = depth / settings.RESTORE_REACH, _whole_axes(survey.frame.domain)
    point = survey.subproblem.solve(survey.centre, radius, whole, margins).point
    return point if survey.context.admits(point) else None


def is_covered(survey: Survey, point: Array) -> bool:
    """Whether a step is needless, since it has been taken or a pending one is much the same."""
    frame = survey.frame
    squares = squared_norms(frame.place(survey.evidence.pending) - frame.place(point))
    reach = settings.COVERED * frame.distance(point, survey.centre)
    return bool((squares < reach**2).any()) or not survey.context.admits(point)


def other_length(survey: Survey, solution: Solution, skip: int) -> Array | None:
    """The best step for a wider or a narrower region, in case the radius is wrong."""
    radius, length = survey.region.radius, survey.frame.distance(solution.point, survey.centre)
    radii = [settings.LONG_STEP * radius] * (length > (1 - settings.COVERED) * radius)
    radii += [settings.SHORT_STEP * length] * (length > settings.COVERED * radius)
    points = (survey.subproblem.solve(survey.centre, other).point for other in radii[skip:])
    return next((point for point in points if not is_covered(survey, point)), None)


def stencil(survey: Survey, solution: Solution) -> Array | None:
    """A point close to the solution where the model is least sure, for the gradients there."""
    context, frame = survey.context, survey.frame
    length = frame.distance(solution.point, survey.centre)
    size = settings.STENCIL * max(length, settings.COVERED * survey.region.radius)
    steps = size * unit_rows(context.rng, settings.CANDIDATES, frame.free)
    points = frame.move(solution.point, steps)
    merits, deviations = survey.assess(frame.place(points), survey.pending(), solution)
    scores = settings.STENCIL_GREED * _standardized(merits) - _standardized(deviations)
    row = best_admitted(context, points, scores)
    return None if row is None else points[row]


def _standardized(values: Array) -> Array:
    values = (values - values.min()) / (np.ptp(values) or 1.0)
    return np.asarray(values / (values.std() or 1.0))


def _whole_axes(domain: Domain) -> Mask:
    """Which of the ordered axes are discrete."""
    return np.array([axis in domain.discrete for axis in domain.ordered.tolist()], dtype=bool)
