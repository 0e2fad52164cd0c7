"""The kinds of step. Each finds a point that is new and feasible, and changes nothing."""

import attrs
import numpy as np

from ecp.arrays import Array, Mask
from ecp.models.algebra import lengths, squared_distances, squared_norms
from ecp.space import Domain
from ecp.strategies.local_search.local_model import LocalModel
from ecp.strategies.shared.candidates import CANDIDATES, best_admitted, branch_axes, directions
from ecp.strategies.shared.evidence import CELL
from ecp.subproblem import Solution
from ecp.subproblem.lattice import descend, neighbours
from ecp.subproblem.sqp import MARGIN_ROOM

OPTIMISM = 1.5  # deviations credited to a step: more spreads the sample, less converges sooner
MANY_OPTIMISM = 0.6  # the same with many responses, whose model needs less spread
NOISY_OPTIMISM = 3.0  # times as many under noise, where only wide steps show a signal
ROUNDS = 2  # of ever nearer candidates, and twice as many if the model's best is taken
RETREAT = 5.0  # the longest retreat from failing ground, in radii
STALE = 0.15  # a discrete change counts as tried if it was made within this distance
RESTORE_GROWTH = 3.0  # how much further inside the limits each try aims
SHORT = 0.1  # of a step or a radius: what is nearer than this is much the same place
OTHER_LENGTH = 2.5  # a batch also tries its best step longer and shorter by this factor


def descent(local: LocalModel) -> Solution:
    """The model's best point in the region, which may have been tried already."""
    domain, centre, radius = local.frame.domain, local.centre, local.region.radius
    if not local.frame.free:
        return Solution.staying(centre, local.region.merit(local.evidence))
    solution, whole = local.subproblem.solve(centre, radius), _whole_axes(domain)
    if not whole.any():
        return solution
    options = [solution.point, domain.snap((solution.point + centre) / 2)]
    if not whole.all():
        # Rounding moved the integers, so let the real axes adjust: there, and back here.
        rounded = centre.copy()
        rounded[domain.ordered[whole]] = solution.point[domain.ordered[whole]]
        bases = [centre] if (rounded == centre).all() else [domain.snap(rounded), centre]
        options += [local.subproblem.solve(base, radius, whole).point for base in bases]
    predicted = local.model.mean(local.frame.place(np.array(options)))
    return attrs.evolve(solution, point=options[solution.merit(predicted).argmin()])


def optimistic(local: LocalModel, solution: Solution) -> Array | None:
    """The safe point around the solution whose merit may be lowest.

    Optimism keeps the sample spread well enough to fit, and keeps a batch apart.
    """
    context, frame, evidence, region = local.context, local.frame, local.evidence, local.region
    rng, d, count = context.rng, frame.free, CANDIDATES
    optimism = (OPTIMISM if local.single else MANY_OPTIMISM) * NOISY_OPTIMISM**local.noisy
    # At the end of the budget, there is no time left to use what a bold step would teach.
    optimism *= min(1, context.history.remaining / region.window)
    safety, pending = evidence.safety(frame, local.z), local.pending()
    goal, here, best, lowest = solution.point, frame.place(local.centre), None, np.inf
    for attempt in range(ROUNDS if context.admits(goal) else 2 * ROUNDS):
        sizes = region.radius / 2**attempt * 10 ** rng.uniform(-1, 0, (count, 1))
        shares = np.minimum(rng.uniform(0, 2, (count, 1)), 1) if best is None else 1
        aim = (frame.place(goal) - here)[:d]
        points = frame.move(local.centre, shares * aim + sizes * directions(rng, count, d))
        points[0] = goal
        z = frame.place(points)
        if region.caution and (retreat := safety.retreat(z)).any():
            retreat *= np.minimum(1, RETREAT * region.radius / (lengths(retreat)[:, None] + 1e-300))
            points = frame.move(points, retreat[:, :d])
            z = frame.place(points)
        merits, deviations = local.assess(z, pending, solution)
        scores = merits - optimism * deviations
        scores[~(safety.passes(z) & (scores < lowest))] = np.inf
        if (point := best_admitted(context, points, scores)) is not None:
            best, goal, lowest = point, point, scores[(points == point).all(axis=1).argmax()]
    return best


def neighbour(local: LocalModel, solution: Solution, least: float) -> Array | None:
    """An untried change of discrete values: one whose unit is over `least`, or the model's best."""
    context, evidence, frame = local.context, local.evidence, local.frame
    if not len(points := neighbours(context.domain, local.centre, evidence.points, least)):
        return None
    merit = local.region.merit(evidence)
    boldest = descend(local.model, frame, merit, solution.point, evidence.points)
    points = np.vstack([points, boldest])
    axes, tried = list(context.domain.discrete), evidence.tried()
    alike = (abs(points[:, None, axes] - tried[:, axes]) < 1e-12).all(axis=2)
    stale = (alike & (squared_distances(points, tried) < STALE**2)).any(axis=1)
    if local.region.progress(evidence)[0] > evidence.costs[0] and evidence.feasible:
        # A descent that lags is there to try its own branch, and would flee to the leader's.
        stale |= (points != local.centre)[:, branch_axes(context.domain)].any(axis=1)
    merits, deviations = local.assess(frame.place(points), frame.place(evidence.pending), solution)
    point = best_admitted(context, points, np.where(stale, np.inf, merits - deviations))
    whole = _whole_axes(context.domain)
    if point is not None and not (local.single or whole.all()):
        # The change has moved the limits, so it can pay only if the real axes follow.
        reach = STALE / np.linalg.norm(frame.basis, 2) * 0.9
        adjusted = local.subproblem.solve(point, reach, whole).point
        return adjusted if context.admits(adjusted) else point
    return point


def inward(local: LocalModel) -> Array | None:
    """A short step from a centre that breaks limits, to well inside them."""
    evidence, region, layout = local.evidence, local.region, local.evidence.layout
    if not (local.frame.free and evidence.breaks_a_limit(region.centre)):
        return None
    if evidence.feasible and region.progress(evidence)[0] >= evidence.costs[0]:
        return None
    jacobian = local.model.jacobian(local.frame.place(local.centre))
    slopes = lengths(jacobian[: local.frame.free, layout.limits].T)
    breach = (evidence.responses(region.centre)[layout.limits] / (slopes + 1e-300)).max()
    depth = breach * RESTORE_GROWTH**region.restorations
    if depth > SHORT * max(region.radius, CELL):
        return None
    margins = np.minimum(depth * slopes, MARGIN_ROOM * layout.room)
    radius, whole = depth / SHORT, _whole_axes(local.frame.domain)
    point = local.subproblem.solve(local.centre, radius, whole, margins).point
    return point if local.context.admits(point) else None


def is_covered(local: LocalModel, point: Array) -> bool:
    """Whether a step is needless, since it has been taken or a pending one is much the same."""
    frame = local.frame
    squares = squared_norms(frame.place(local.evidence.pending) - frame.place(point))
    reach = SHORT * frame.distance(point, local.centre)
    return bool((squares < reach**2).any()) or not local.context.admits(point)


def other_length(local: LocalModel, solution: Solution, skip: int) -> Array | None:
    """The best step for a wider or a narrower region, in case the radius is wrong."""
    radius, length = local.region.radius, local.frame.distance(solution.point, local.centre)
    radii = [OTHER_LENGTH * radius] * (length > (1 - SHORT) * radius)
    radii += [length / OTHER_LENGTH] * (length > SHORT * radius)
    points = (local.subproblem.solve(local.centre, other).point for other in radii[skip:])
    return next((point for point in points if not is_covered(local, point)), None)


def stencil(local: LocalModel, solution: Solution) -> Array | None:
    """A point close to the solution where the model is least sure, for the gradients there."""
    context, frame = local.context, local.frame
    length = frame.distance(solution.point, local.centre)
    size = SHORT * max(length, SHORT * local.region.radius)
    steps = size * directions(context.rng, CANDIDATES, frame.free)
    points = frame.move(solution.point, steps)
    deviations = local.assess(frame.place(points), local.pending(), solution)[1]
    return best_admitted(context, points, -deviations)


def _whole_axes(domain: Domain) -> Mask:
    """Which of the ordered axes are discrete."""
    return np.array([axis in domain.discrete for axis in domain.ordered.tolist()], dtype=bool)
