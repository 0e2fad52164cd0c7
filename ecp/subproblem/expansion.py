"""How a cost varies with the responses, to second order."""

from typing import NamedTuple

import numpy as np

from ecp.arrays import Array
from ecp.goal.layout import Cost, Function, Largest, Squares


class Expansion(NamedTuple):
    """A cost near some responses, as they follow their gradients.

    Attributes:
        weights: Its derivative in each of its responses.
        curvature: Its Hessian in the step, if the responses were linear: for a fit, Gauss-Newton's.
    """

    weights: Array
    curvature: Array | float


def expand(cost: Cost, responses: Array, jacobian: Array, reach: float) -> Expansion:
    """Expand a cost. `reach` is the length of a step over which a function is differenced."""
    own, gradients = responses[cost.columns], jacobian[:, cost.columns]
    match cost:
        case Largest():
            return Expansion(1.0 * (np.arange(len(own)) == own.argmax()), 0.0)
        case Squares(sign=sign):
            return Expansion(2 * sign * own, 2 * sign * gradients @ gradients.T)
    return _difference(cost, responses, gradients, reach)


def _difference(cost: Function, responses: Array, gradients: Array, reach: float) -> Expansion:
    """Central differences, in only those directions in which a step can move the responses."""
    sizes = np.abs(gradients).max(axis=0)
    sizes[sizes == 0] = 1.0
    steps, lengths, directions = np.linalg.svd(gradients / sizes, full_matrices=False)
    real = lengths > 1e-12 * lengths[0]
    steps, lengths, directions, rank = steps[:, real], lengths[real], directions[real], real.sum()
    nudges = np.zeros((rank, len(responses)))
    nudges[:, cost.columns] = reach * lengths[:, None] * directions * sizes
    first, second = np.triu_indices(rank, k=1)
    here, ahead, behind = cost(responses), cost(responses + nudges), cost(responses - nudges)
    both = cost(responses + nudges[first] + nudges[second])
    curvature = np.diag(ahead + behind - 2 * here)
    curvature[first, second] = curvature[second, first] = both - ahead[first] - ahead[second] + here
    slopes = (ahead - behind) / 2
    # Beside the edge of the function's domain, one side must do.
    slopes = np.where(
        np.isfinite(slopes), slopes, np.where(ahead < np.inf, ahead - here, here - behind)
    )
    slopes, curvature = (np.where(np.isfinite(a), a, 0) for a in (slopes, curvature))
    weights = (slopes / (reach * lengths)) @ directions / sizes
    return Expansion(weights, steps @ curvature @ steps.T / reach**2)
