"""A primal-dual interior-point method for the lowest point of a quadratic under linear limits."""

import math

import numpy as np

from ecp.arrays import Array

HARD = 1e8
"""The price of a limit that must hold."""

_ITERATIONS, _TOLERANCE = 40, 1e-13
_FIRST_GAP = 0.3
_REDUCTION = 0.02, 0.5  # the range of the share of the gap that one iteration aims to leave
_DAMPING = 1e-9  # keeps the step finite along a direction in which nothing changes
_TO_BOUNDARY = 0.99


def lowest_under_limits(
    gradient: Array, hessian: Array, normals: Array, excesses: Array, prices: Array, ball: int
) -> tuple[Array, Array]:
    """Minimize g·x + ½ xᵀHx + Σ price · max(0, normal·x + excess), with ‖x[:ball]‖ ≤ 1.

    This is Fletcher's Sℓ₁QP step. A limit whose price is above its multiplier holds exactly, and
    limits that cannot all hold are broken as cheaply as possible, so there is always an answer.
    The gradient and the normals should be of a size near 1.

    Returns:
        The point, and the multiplier of each limit.
    """
    n, in_ball = len(gradient), np.arange(len(gradient)) < ball
    normals = np.vstack([normals, np.zeros(n)])  # the last row is the ball's: ½(‖x‖² − 1) ≤ 0
    excesses, prices = np.append(excesses, -0.5), np.append(prices, HARD)
    # Each limit has a slack and a breach, and a multiplier for each, which add up to its price.
    positives = np.empty((4, len(prices)))
    slack, breach, multiplier, spare = positives
    multiplier[:] = np.minimum(1, prices / 2)
    spare[:] = prices - multiplier
    slack[:], breach[:] = np.maximum(-excesses, _FIRST_GAP), _FIRST_GAP / spare
    x, changes, share = np.zeros(n), np.empty_like(positives), 0.5
    convex = _is_positive(hessian)
    for _ in range(_ITERATIONS):
        normals[-1] = x * in_ball
        values = normals @ x + excesses
        values[-1] = outside = (values[-1] - 0.5) / 2
        # Seen from its middle the ball is no limit, so its multiplier can vanish too early.
        if outside > 0:
            multiplier[-1] = max(multiplier[-1] * (1 + outside), 1e-4 * outside)
        lag = abs(outside + slack[-1]) * max(multiplier[-1], 1e-3) / 5
        gap = max(slack @ multiplier + breach @ spare, lag) / (2 * len(prices))
        if gap < _TOLERANCE:
            break
        least = min(_REDUCTION[0], 10 * math.sqrt(gap))
        aim = gap * min(max((1 - share) ** 2, least), _REDUCTION[1])
        stiffness = 1 / (slack / multiplier + breach / spare)
        push = stiffness * (values + aim / multiplier - aim / spare)
        matrix = hessian + (normals.T * stiffness) @ normals
        matrix.flat[:: n + 1] += (multiplier[-1] + _DAMPING) * in_ball + 1e-14 * matrix.diagonal()
        if not (convex or _is_positive(matrix)):
            matrix.flat[:: n + 1] += 2 * abs(np.linalg.eigvalsh(matrix)[0])
        step = np.linalg.solve(matrix, -(gradient + hessian @ x + (multiplier + push) @ normals))
        changes[2] = stiffness * (normals @ step) + push
        changes[3] = -changes[2]
        changes[:2] = (aim - positives[:2] * changes[2:]) / positives[2:] - positives[:2]
        share = 1 / max(1, -(changes / positives).min() / max(_TO_BOUNDARY, 1 - gap))
        x += share * step
        positives += share * changes
    return x / max(1, float(np.linalg.norm(x[:ball]))), multiplier[:-1]


def _is_positive(matrix: Array) -> bool:
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True
