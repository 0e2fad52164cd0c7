"""Values for points at which only bounds are known."""

import numpy as np

from ecp.arrays import Array
from ecp.models.algebra import JITTER, squared_distances, squared_norms

BEND, RIPPLE = 0.1, 1e-3  # their weights beside a plane's: simple against close to the bounds
MOST_ROUNDS = 40  # of taking up one more bound


def smoothest(z: Array, low: Array, high: Array) -> Array:
    """The values within the bounds that a Gaussian process finds likeliest.

    With a bound on one side only, this is a support vector machine: few of the points rest on their
    bounds, and those fix the rest. The active set method finds them: it rests on the bound that is
    broken most, and leaves any that pulls.

    Args:
        z: A row for each point, around the place of interest.
        low: The least that each value can be. Where it is known, that is also the most.
    """
    z = z / (np.sqrt(np.median(squared_norms(z))) or 1.0)
    dots, ripples = z @ z.T, np.exp(-np.sqrt(squared_distances(z, z)))
    kernel = 1 / BEND + dots + BEND * dots**2 + RIPPLE * ripples
    kernel.flat[:: len(z) + 1] *= 1 + JITTER
    known = low == high
    sides, values = np.zeros(len(low)), np.where(known, low, 0)
    for _ in range(MOST_ROUNDS):
        rows = np.flatnonzero(known | (sides != 0))
        forces = np.linalg.solve(kernel[np.ix_(rows, rows)], values[rows])
        if (pulls := forces * sides[rows]).min(initial=0) < 0:
            sides[rows[pulls.argmin()]] = 0
            continue
        expected = kernel[:, rows] @ forces
        values = np.clip(expected, low, high)
        pushes = values - expected
        pushes[rows] = 0
        if not pushes.any():
            break
        worst = abs(pushes).argmax()
        sides[worst] = np.sign(pushes[worst])
    return np.asarray(np.clip(values, low, high))
