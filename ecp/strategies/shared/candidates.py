"""Ways to make points, and to pick one of them."""

import math

import numpy as np

from ecp.arrays import Array
from ecp.models.algebra import finite
from ecp.roles import Context
from ecp.space import Domain

CANDIDATES = 64  # in one round of a search on a model: a better point against time
MUTATION = -2.0, -0.5  # the range of a mutation's step, as powers of ten
MOST_BRANCHES = 12  # up to so many combinations of options, each is a problem of its own


def best_admitted(context: Context, points: Array, scores: Array) -> Array | None:
    """The point with the lowest finite score that is new and feasible."""
    order = np.argsort(scores)[: np.count_nonzero(scores < np.inf)]
    return next((points[row] for row in order if context.admits(finite(points[row]))), None)


def directions(rng: np.random.Generator, count: int, dimension: int) -> Array:
    """Unit vectors, drawn evenly."""
    rows = rng.standard_normal((count, dimension))
    units: Array = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    return units


def anywhere(context: Context, count: int) -> Array:
    """Valid points, drawn evenly."""
    return context.domain.sample(context.rng.random((count, context.domain.draws)))


def mutated(context: Context, parents: Array, scale: Array | float = 1.0) -> Array:
    """Each row with some of its axes moved. A choice that moves, or an absent axis, is redrawn."""
    domain, rng, (count, d) = context.domain, context.rng, parents.shape
    moved = rng.random((count, d)) < rng.random((count, 1))
    moved[np.arange(count), rng.integers(d, size=count)] = True
    steps = scale * 10 ** rng.uniform(*MUTATION, (count, 1)) * rng.standard_normal((count, d))
    points = parents + moved * steps
    if domain.unordered or domain.needs:
        redrawn = ~domain.present(parents)
        redrawn[:, domain.unordered] |= (moved & (rng.random((count, d)) < 0.5))[
            :, domain.unordered
        ]
        points[:, domain.unordered] = parents[:, domain.unordered]
        points = np.where(redrawn, rng.random((count, d)), points)
    return domain.snap(points.clip(0, 1))


def shifted(context: Context, point: Array, axis: int, step: float) -> Array:
    """Move along one axis: to another option, or by `step`, but at least to the next integer."""
    moved, kind = point.copy(), context.domain.discrete.get(axis)
    if not 0 <= point[axis] + step / 2 <= 1:
        step *= -2  # there is a wall on this side, so go further on the other
    moved[axis] = min(max(point[axis] + step, 0.0), 1.0)
    if kind is not None:
        level, goal = kind.level(point[axis]), kind.level(moved[axis])
        if axis in context.domain.unordered:
            goal = (level + context.rng.integers(1, kind.count)) % kind.count
        elif goal == level:
            goal = np.clip(level + np.sign(step), 0, kind.count - 1.0)
        moved[axis] = kind.position(goal)
    return context.domain.snap(moved)


def branch_axes(domain: Domain) -> list[int]:
    """The axes whose values make problems of their own: parents, and choices if they are few."""
    combinations = math.prod(domain.discrete[axis].count for axis in domain.unordered)
    return sorted({*domain.parents, *(domain.unordered if combinations <= MOST_BRANCHES else ())})
