"""A Gaussian process for a space with branches. Fitting it to so few points gains nothing.

One term is alike only where all parameters are. The other is a sum over the parameters that two
points share, so that what one branch shows of a common parameter carries over to the rest.
"""

import numpy as np

from ecp.arrays import Array, Mask
from ecp.space import Domain
from ecp.strategies.guided import settings
from ecp.strategies.guided.model.kernel import squared_norms
from ecp.strategies.guided.model.process import inverse_root


class BranchedModel:
    """Of standardized values `y` at `points`. Doubt is low at the `pending` points too."""

    def __init__(self, domain: Domain, points: Array, y: Array, pending: Array) -> None:
        self._domain, self._known, count = domain, np.concatenate([points, pending]), len(y)
        matrix = self._kernel(*squared_gaps(domain, self._known, self._known))
        matrix.flat[:: len(matrix) + 1] += settings.BRANCHED_NOISE
        self._root = inverse_root(matrix)
        self._alpha: Array = self._root[:count, :count] @ y @ self._root[:count, :count]

    def predict(self, points: Array) -> tuple[Array, Array]:
        """The expected value at each row, and its deviation."""
        across = self._kernel(*squared_gaps(self._domain, points, self._known))
        present = self._domain.present(points).T
        at_first = self._kernel(np.zeros(present.shape), present)
        variances = at_first - squared_norms(across @ self._root.T)
        return across[:, : len(self._alpha)] @ self._alpha, np.sqrt(np.maximum(variances, 0))

    def _kernel(self, squares: Array, shared: Mask) -> Array:
        whole, each = settings.BRANCHED_LENGTHS
        reach = np.sqrt(3 * squares.sum(axis=0)) / whole
        sums = (np.exp(-squares / (2 * each**2)) * shared).mean(axis=0)
        return np.asarray(1 + (1 + reach) * np.exp(-reach) + settings.BRANCHED_SUM * sums)


def squared_gaps(domain: Domain, a: Array, b: Array) -> tuple[Array, Mask]:
    """For each axis and each pair of rows: their squared gap, and whether both have that axis.

    An absent axis counts from where it rests. To leave it out would break the triangle inequality.
    """
    shared = domain.present(a).T[:, :, None] & domain.present(b).T[:, None]
    squares = np.square(a.T[:, :, None] - b.T[:, None])
    squares[domain.unordered] = (squares[domain.unordered] > 1e-18) * settings.OPTION_GAP**2
    return squares, shared
