"""A Lipschitz bound with a constant for each axis: the rule's idea, used to rank candidates."""

import numpy as np

from ecp.arrays import Array
from ecp.strategies.guided.model import squared_distances

_ROUNDS = 6
_SHARPNESS = 8  # the power by which the steepest pairs outweigh the others


def lower_bounds(z: Array, sample: Array, costs: Array) -> Array:
    """How low the cost can be at each row, if it is nowhere steeper than in the sample."""
    costs = (costs - costs.min()) / (np.ptp(costs) or 1.0)
    slopes = _constants(sample, costs)
    reach = np.sqrt(squared_distances(z * slopes, sample * slopes))
    return np.asarray((costs - reach).max(axis=1))


def _constants(sample: Array, costs: Array) -> Array:
    """Small k for which |Δcost| ≤ ‖k · Δz‖ between any two points.

    Each round gives more to the axes along which the steepest pairs lie, and less to the rest.
    """
    first, second = np.triu_indices(len(costs), k=1)
    runs, rises = np.square(sample[first] - sample[second]), np.square(costs[first] - costs[second])
    squares = np.ones(sample.shape[1])
    for _ in range(_ROUNDS):
        allowed = runs @ squares + 1e-100
        steepness = rises / allowed + 1e-100
        demand = ((steepness / steepness.max()) ** _SHARPNESS / allowed) @ runs
        squares = np.sqrt(squares / squares.mean() * demand / demand.mean() + 1e-100)
    return np.asarray(np.sqrt(squares * (rises / (runs @ squares + 1e-100)).max()))
