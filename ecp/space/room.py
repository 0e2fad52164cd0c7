"""How much room linear limits leave between bounds. Each row of the bounds is a case of its own.

An inequality is *tight* if no point can get clear of it: it is an implicit equality.
"""

import numpy as np

from ecp.arrays import Array, Mask
from ecp.space.polytope import Polytope
from ecp.space.simplex import lowest

Bounds = tuple[Array, Array]

_THIN = 32  # doubts: with less room than this, a move cannot be trusted to end clear of a limit
_MEANT = 1e-6  # of a limit's own numbers: a range that is wider than this is no slip of rounding


def slivers(polytope: Polytope, bounds: Bounds) -> Mask:
    """The limits whose range is real, yet lost in the rounding of far wider bounds."""
    terms = np.array(bounds) * polytope.weights[:, None, :]
    least, most = terms.min(axis=1).sum(axis=1), terms.max(axis=1).sum(axis=1)
    start, end = np.maximum(polytope.floor, least), np.minimum(polytope.ceiling, most)
    finest = polytope.doubt(np.clip(0, *bounds)[None])[0]
    meant = end - start > _MEANT * np.maximum(abs(start), abs(end))
    return np.asarray(meant & (end - start < _THIN * finest) & ~polytope.on_a_grid)


def cornered(polytope: Polytope, bounds: Bounds) -> Mask:
    """The limits that the bounds alone make tight, as 0 ≤ x, y does with x + y ≤ 0."""
    low, high = bounds
    rising, falling = polytope.weights.clip(min=0).T, polytope.weights.clip(max=0).T
    near = _THIN * np.finfo(float).eps
    least = low @ rising + high @ falling + near * (np.abs(low) @ rising - np.abs(high) @ falling)
    most = high @ rising + low @ falling - near * (np.abs(high) @ rising - np.abs(low) @ falling)
    return np.asarray((least >= polytope.ceiling) | (most <= polytope.floor))


def pinched(polytope: Polytope, bounds: Bounds) -> Array:
    """The sum of each inequality that other limits make tight. It is NaN for all the rest."""
    weights, (low, high) = polytope.weights, bounds
    floor, ceiling = limits = polytope.floor, polytope.ceiling
    suspect = ~polytope.loose & ~cornered(polytope, bounds)
    held = np.full(suspect.shape, np.nan)

    # As a rule all can be cleared at once, which one program shows.
    cases, costs = np.flatnonzero(suspect.any(axis=1)), np.ones(weights.shape[1])
    inset = _THIN * polytope.doubt(np.maximum(np.abs(low), np.abs(high)))
    inset = (np.minimum(inset, (ceiling - floor) / 2) * suspect)[cases]
    clear = lowest(costs, weights, (floor + inset, ceiling - inset), (low[cases], high[cases]))[1]
    cases = cases[~clear]
    cases = cases[lowest(costs, weights, limits, (low[cases], high[cases]))[1]]

    which, rows = np.nonzero(suspect[cases])
    cases, own = cases[which], (np.arange(len(rows)), rows)
    (bottom, solved), (top, solved_too) = (
        lowest(sign * weights[rows], weights, limits, (low[cases], high[cases])) for sign in (1, -1)
    )
    least, most = (bottom @ weights.T)[own], (top @ weights.T)[own]
    doubt = np.maximum(polytope.doubt(bottom), polytope.doubt(top))[own]
    middle, floor, ceiling = (least + most) / 2, floor[rows], ceiling[rows]
    nearer = np.where(middle - floor < ceiling - middle, floor, ceiling)
    tight = solved & solved_too & (np.maximum(most - nearer, nearer - least) <= _THIN * doubt)
    # Another limit's rounding may have moved the middle, and a grid could not follow it there.
    as_written = (abs(middle - nearer) <= doubt) | polytope.on_a_grid[rows]
    held[cases[tight], rows[tight]] = np.where(as_written, nearer, middle)[tight]
    return held


def chord(polytope: Polytope, bounds: Bounds, rng: np.random.Generator) -> tuple[Array, Mask]:
    """The two ends of what the limits leave, in a random direction, and whether they leave any.

    The ends coincide only if there is just one point.
    """
    (low, high), limits = bounds, (polytope.floor, polytope.ceiling)
    costs = rng.normal(size=low.shape) / np.where(high > low, high - low, 1)
    start, solved = lowest(costs, polytope.weights, limits, bounds)
    ends = np.array([start, start])
    end, found = lowest(-costs[solved], polytope.weights, limits, (low[solved], high[solved]))
    ends[1, np.flatnonzero(solved)[found]] = end[found]
    return ends, solved
