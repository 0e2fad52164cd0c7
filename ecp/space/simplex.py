"""Many small linear programs at once, by the dual simplex method with bounded variables.

Each tolerance is relative to the terms that a number was computed from, so no scale is special.
"""

import numpy as np

from ecp.arrays import Array, Mask

_ROUNDING = 4 * float(np.finfo(float).eps)  # of its terms: how far a sum may pass a bound
_CANCELLED = 1e-12  # of its terms: what elimination leaves of an entry that should be 0
_PIVOTS = 50  # for each variable. Bland's rule ends long before, unless rounding defeats it
_ENTRIES = 2_000_000  # of the tableaus that are held at a time


def lowest(
    costs: Array, weights: Array, limits: tuple[Array, Array], bounds: tuple[Array, Array]
) -> tuple[Array, Mask]:
    """For each row of `bounds`, a vertex with the lowest `costs @ x`, and whether there is one.

    It has `floor <= weights @ x <= ceiling`. The costs and the limits may differ from row to row.
    """
    (count, size), sums = bounds[0].shape, len(weights)
    low, high = (
        np.hstack([bound, np.broadcast_to(limit, (count, sums))])
        for bound, limit in zip(bounds, limits, strict=True)
    )
    costs = np.hstack([np.broadcast_to(costs, (count, size)), np.zeros((count, sums))])
    vertices, solved = np.empty(low.shape), np.empty(count, bool)
    at_a_time = max(_ENTRIES // (sums * (size + sums)), 1)
    for first in range(0, count, at_a_time):
        rows = slice(first, first + at_a_time)
        vertices[rows], solved[rows] = _solve(costs[rows], weights, low[rows], high[rows])
    return vertices[:, :size].clip(*bounds), solved


def _solve(costs: Array, weights: Array, low: Array, high: Array) -> tuple[Array, Mask]:
    """The sums are variables too, and the first basis. All others start at their cheaper bound."""
    count, (sums, size) = len(low), weights.shape
    tableau = np.tile(np.hstack([-weights, np.eye(sums)]), (count, 1, 1))
    basis = np.tile(size + np.arange(sums), (count, 1))
    x = np.where(costs < 0, high, low)
    vertices, solved, rows = np.zeros(x.shape), np.zeros(count, bool), np.arange(count)
    for _ in range(_PIVOTS * (size + sums)):
        each = np.arange(len(rows))
        basic = each[:, None], basis
        x[basic] = 0
        x[basic] = -np.einsum("rlv,rv->rl", tableau, x)
        terms = np.abs(x)
        terms[:, size:] = terms[:, :size] @ np.abs(weights).T
        allowed = x[basic].clip(low[basic], high[basic])
        excess = x[basic] - allowed
        broken = np.abs(excess) > _ROUNDING * np.einsum("rlv,rv->rl", np.abs(tableau), terms)
        finished = ~broken.any(axis=1)
        vertices[rows[finished]], solved[rows[finished]] = x[finished], True

        leaving = np.where(broken, basis, size + sums).argmin(axis=1)
        rates = tableau[each, leaving] * np.sign(excess[each, leaving])[:, None]
        helps = ((rates > 0) & (x < high)) | ((rates < 0) & (x > low))
        ratios = np.divide(np.abs(costs), np.abs(rates), np.full(x.shape, np.inf), where=helps)
        entering = ratios.argmin(axis=1)
        x[each, basis[each, leaving]] = allowed[each, leaving]
        basis[each, leaving] = entering

        if not (going := ~finished & helps.any(axis=1)).any():
            break
        state = rows, tableau, basis, x, costs, low, high, leaving, entering
        rows, tableau, basis, x, costs, low, high, leaving, entering = (a[going] for a in state)
        each = np.arange(len(rows))
        pivot = tableau[each, leaving] / tableau[each, leaving, entering][:, None]
        tableau = _less(tableau, tableau[each, :, entering][:, :, None] * pivot[:, None, :])
        tableau[each, leaving] = pivot
        costs = _less(costs, costs[each, entering][:, None] * pivot)
    return vertices, solved


def _less(entries: Array, taken: Array) -> Array:
    left = entries - taken
    return np.where(np.abs(left) > _CANCELLED * np.abs(taken), left, 0.0)
