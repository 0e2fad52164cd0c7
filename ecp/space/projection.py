"""Short moves into linear limits, for many points at once: one to a row, in the user's numbers.

The limits are `floor <= numbers @ weights.T <= ceiling`, and may differ from row to row.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ecp.arrays import Array, Indices, Mask
from ecp.space.rulers import Ladder

_RELEASES = 12  # how often a point that is stuck lets go of its bounds and limits, to try again
_EVENING = 0.5  # and then takes its slopes to this power, since unlike ones may be the cause
_DAMPING = 1e-13  # keeps the equations solvable when limits repeat each other
_SPARE_STEPS = 40  # for whole numbers to find their sum, beyond one step for each
_TIE = 1e-6  # what a step's length counts for, beside the excess that it leaves


def project(
    numbers: Array,
    weights: Array,
    limits: tuple[Array, Array, Array],
    bounds: tuple[Array, Array],
    slopes: Array,
) -> Array:
    """Move each row into the limits (floor, ceiling, tolerance), and keep it within its bounds.

    Take the shortest move onto the limits that are broken, hold whatever meets a bound, and
    repeat. For one limit that gives the nearest point (Michelot, 1986), and for several a near
    one. Length is measured in `numbers / slopes`. A row that cannot get inside stays outside.
    """
    result, rows = numbers.copy(), np.arange(len(numbers))
    (floor, ceiling, tolerance), (low, high) = limits, bounds
    slopes = slopes * (high > low)
    free, held = np.ones(numbers.shape, bool), np.zeros(floor.shape, bool)
    releases = np.zeros(len(rows))
    for _ in range(_RELEASES * (sum(weights.shape) + 2)):
        sums = numbers @ weights.T
        excess = sums - np.minimum(np.maximum(sums, floor), ceiling)
        broken = np.abs(excess) > tolerance
        going = broken.any(axis=1) & (releases < _RELEASES)
        if not going.all():
            result[rows] = numbers
            if not going.any():
                break
            state: tuple[Any, ...] = rows, numbers, excess, broken, free, held, releases
            rows, numbers, excess, broken, free, held, releases = (a[going] for a in state)
            given = floor, ceiling, tolerance, low, high, slopes
            floor, ceiling, tolerance, low, high, slopes = (a[going] for a in given)
        held |= broken
        normals = weights * (slopes * free)[:, None, :] * held[:, :, None]
        lengths = np.sqrt(np.einsum("rlc,rlc->rl", normals, normals))
        lengths[lengths == 0] = np.inf
        normals /= lengths[:, :, None]
        pull = (excess / lengths)[:, :, None]
        aim = numbers - _shortest(normals, pull, careful=releases > 0) * slopes
        moved = np.minimum(np.maximum(aim, low), high)
        left = np.abs(excess + (aim - numbers) @ weights.T) * held
        stuck = (left > np.maximum(tolerance, 1e-3 * np.abs(excess).max(axis=1)[:, None])).any(1)
        # Bounds that block the only broken limit will do so however often it lets go.
        blocked = free.all(axis=1) & (held.sum(axis=1) == 1) & (moved == numbers).all(axis=1)
        blocked &= (aim != numbers).any(axis=1)
        releases[blocked] = _RELEASES
        free &= moved == aim
        free[stuck], held[stuck] = True, False
        slopes[stuck] **= _EVENING
        numbers, releases = moved, releases + stuck
    else:
        result[rows] = numbers
    return result


def _shortest(normals: Array, pull: Array, careful: Mask) -> Array:
    """Solve `normals @ move = pull`. The quick way loses twice the digits of the `careful` one."""
    factors: Any = pull
    if (count := normals.shape[1]) > 1:
        factors = np.linalg.solve(normals @ normals.swapaxes(1, 2) + _DAMPING * np.eye(count), pull)
    moves: Array = (normals * factors).sum(axis=1)
    if count > 1 and careful.any():
        moves[careful] = (np.linalg.pinv(normals[careful], _DAMPING) @ pull[careful])[:, :, 0]
    return moves


def round_within(
    numbers: Array,
    weights: Array,
    limits: tuple[Array, Array, Array],
    ladders: Mapping[int, Ladder],
    present: Array,
) -> Array:
    """Round the discrete columns, then step them one at a time until the limits hold.

    Each step is the one that leaves the least excess, and of equals the one that ends nearest to
    the number before rounding. It may overshoot, and may not be undone at once: so 3 and 5 make 1.
    """
    columns, rungs = list(ladders), list(ladders.values())
    weights, (floor, ceiling, tolerance) = weights[:, columns], limits
    exact = np.column_stack([rung.rank(numbers[:, c]) for c, rung in ladders.items()])
    tops, exists = np.array([rung.top for rung in rungs]), present[:, columns]

    def numbers_at(ranks: Array, rows: Indices | slice) -> Array:
        found = np.column_stack([rung.number(ranks[:, i]) for i, rung in enumerate(rungs)])
        return np.asarray(found * exists[rows])

    ranks = np.rint(exact).clip(0, tops)
    rises = weights * [(rung.high - rung.low) / (rung.top or 1) for rung in rungs]
    scale = np.abs(rises).max(axis=1)
    scale[scale == 0] = 1
    rises = rises / scale[:, None]
    rows, last = np.arange(len(ranks)), np.full(len(ranks), -1)
    undo = np.zeros(len(ranks))
    for _ in range(len(rungs) + _SPARE_STEPS):
        now = numbers_at(ranks[rows], rows)
        sums = now @ weights.T
        excess = sums - sums.clip(floor[rows], ceiling[rows])
        going = (np.abs(excess) > tolerance[rows]).any(axis=1)
        rows, now, sums, excess = rows[going], now[going], sums[going], excess[going]
        if not len(rows):
            break
        wanted = -(excess / scale) @ rises / np.maximum(np.square(rises).sum(axis=0), 1e-300)
        # Half of the way at a time, so that several parameters share a long one.
        steps = np.sign(wanted) * np.maximum(np.floor(np.abs(wanted) / 2), 1)
        tried = (ranks[rows] + steps).clip(0, tops)
        change = numbers_at(tried, rows) - now
        after = sums[:, None, :] + change[:, :, None] * weights.T
        after -= after.clip(floor[rows, None], ceiling[rows, None])
        cost = np.abs(after / scale).sum(axis=2) + _TIE * np.abs(tried - exact[rows])
        back = (np.arange(len(rungs)) == last[rows, None]) & (steps * undo[rows, None] > 0)
        cost[(change == 0) | back] = np.inf
        best = cost.argmin(axis=1)
        able = np.flatnonzero(np.isfinite(cost.min(axis=1)))
        rows, best = rows[able], best[able]
        ranks[rows, best], last[rows], undo[rows] = tried[able, best], best, -steps[able, best]
    rounded = numbers.copy()
    rounded[:, columns] = numbers_at(ranks, slice(None))
    return rounded
