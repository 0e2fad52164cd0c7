"""One quadratic program: the lowest point of an expansion, where a step may go."""

from typing import NamedTuple

import numpy as np

from ecp.arrays import Array, Mask
from ecp.models import Frame
from ecp.models.algebra import lengths
from ecp.subproblem.ball import lowest_in_cube
from ecp.subproblem.interior import HARD, lowest_under_limits

BREACH_PRICE = 1e3  # of breaking a limit, in slopes of the cost: higher is harder to solve
PENALTY = 2.0  # a limit's penalty over its multiplier: high rejects good steps along a curve
LEAST_PENALTY = 0.3  # of the largest multiplier, for limits that do not bind yet
LEAST_MULTIPLIER = 0.01  # the same where none binds, in slopes of the cost
_FAR = 1.5  # radii. A limit that is broken by more is just as surely out of reach


class Linear(NamedTuple):
    """Linear functions of a step: `slopes @ step + values`. Those not `needed` are passed over."""

    slopes: Array
    values: Array
    needed: Mask | bool = True


class Lowest(NamedTuple):
    """The solution of a quadratic program.

    Attributes:
        step: Where it is.
        multipliers: What the cost would gain for each unit that a limit gave way.
        penalties: For each limit, enough to make the step better than any that breaks it.
        shares: How much each case counts in the worst case.
    """

    step: Array
    multipliers: Array
    penalties: Array
    shares: Array


class Steps:
    """The steps from `base` that stay in the ball, the cube and the space's linear limits.

    Args:
        held: The ordered axes that stay put.
    """

    def __init__(self, frame: Frame, base: Array, radius: float, held: Mask) -> None:
        domain, basis = frame.domain, frame.basis
        self._basis, self._radius, self._start = basis, radius, base[domain.ordered]
        movable = domain.present(base)
        movable[list(domain.fixed)] = False
        self._held = held | ~movable[domain.ordered]
        normals, excesses, equal = domain.linear_limits(base)
        normals = normals[:, domain.ordered] @ basis
        self._fixed = np.vstack([basis[self._held], normals[equal]])
        self._linear = Linear(normals[~equal], np.minimum(excesses[~equal], 0))
        self._boxed = not len(normals)

    def lowest(
        self, gradient: Array, hessian: Array, limits: Linear, cases: Linear, size: float
    ) -> Lowest:
        """Minimize g·s + ½ sᵀHs + the worst of `cases`, with `limits` at 0 or below if they can be.

        `size` is about how much the cost varies over the ball.
        """
        count, nothing = len(limits.values), np.zeros(0)
        gradient, hessian = gradient / size, hessian / size
        if self._boxed and not (count or len(cases.values)):  # which has a quicker, exact method
            step = lowest_in_cube(
                gradient, hessian, self._radius, self._start, self._basis, self._held
            )
            return Lowest(step, nothing, nothing, nothing)

        free = self._radius * _null_space(self._fixed)
        walls, start = self._basis[~self._held], self._start[~self._held]
        slopes = np.vstack([limits.slopes, -walls, walls, self._linear.slopes])
        values = np.concatenate([limits.values, -start, start - 1, self._linear.values])
        spans = np.maximum(self._spans(slopes), 1e-12 * abs(values) + 1e-300)
        in_reach = (values > -spans) & slopes.any(axis=1)
        in_reach[:count] &= limits.needed
        near = np.flatnonzero(in_reach)
        normals = slopes[near] @ free / spans[near, None]
        excesses = np.minimum(values[near] / spans[near], _FAR)
        prices = np.where(near < count, BREACH_PRICE, HARD)
        gradient, hessian = gradient @ free, free.T @ hessian @ free

        reach = self._spans(cases.slopes)
        rivals = np.flatnonzero(cases.values + reach >= (cases.values - reach).max(initial=-np.inf))
        if len(rivals):  # the worst case is one more variable, which lies above them all
            above = np.column_stack([cases.slopes[rivals] @ free / size, -np.ones(len(rivals))])
            normals = np.vstack([np.pad(normals, ((0, 0), (0, 1))), above])
            excesses = np.append(excesses, (cases.values[rivals] - cases.values.max()) / size)
            prices = np.append(prices, np.full(len(rivals), HARD))
            gradient, hessian = np.append(gradient, 1), np.pad(hessian, (0, 1))

        x, found = lowest_under_limits(gradient, hessian, normals, excesses, prices, free.shape[1])
        multipliers, shares = np.zeros(len(values)), np.zeros(len(cases.values))
        multipliers[near], shares[rivals] = found[: len(near)], found[len(near) :]
        multipliers, units = multipliers[:count], np.minimum(size / spans[:count], 1e290)
        least = LEAST_PENALTY * multipliers.max(initial=LEAST_MULTIPLIER)
        penalties = PENALTY * np.maximum(multipliers, least) * units
        return Lowest(free @ x[: free.shape[1]], multipliers * units, penalties, shares)

    def _spans(self, slopes: Array) -> Array:
        return self._radius * lengths(slopes)


def _null_space(rows: Array) -> Array:
    if not len(rows):
        return np.eye(rows.shape[1])
    _, sizes, directions = np.linalg.svd(rows)
    return np.asarray(directions[np.count_nonzero(sizes > 1e-10 * sizes[0]) :].T)
