"""A Gaussian process that is not fitted: a bowl, sharp ripples and much noise, in fixed shares.

On rugged ground likelihood would take the ripples for the signal, or for nothing but noise.
"""

import math

import numpy as np

from ecp.arrays import Array
from ecp.strategies.guided import settings
from ecp.strategies.guided.model.kernel import squared_norms
from ecp.strategies.guided.model.process import inverse_root


class RoughModel:
    """Of standardized values `y` at the rows of `z`. Doubt is low at the `pending` points too.

    Attributes:
        fitted: The values without their noise.
        misfit: How surprising they are: about 1 if they are pure noise, and near 0 if smooth.
    """

    def __init__(self, z: Array, y: Array, pending: Array) -> None:
        count, self._scale = len(y), math.sqrt(squared_norms(z).mean()) or 1.0
        self._known = np.concatenate([z, pending]) / self._scale
        matrix = self._between(self._known)
        matrix.flat[:: len(matrix) + 1] += settings.ROUGH_NOISE
        self._root = inverse_root(matrix)
        whitened = self._root[:count, :count] @ y
        self._alpha: Array = whitened @ self._root[:count, :count]
        self.fitted: Array = y - settings.ROUGH_NOISE * self._alpha
        self.misfit = float(whitened @ whitened) / count

    def predict(self, z: Array) -> tuple[Array, Array]:
        """The expected value at each row, and its deviation."""
        z = z / self._scale
        across, squares = self._between(z), squared_norms(z)
        variances = _kernel(squares, squares, squares) - squared_norms(across @ self._root.T)
        return across[:, : len(self._alpha)] @ self._alpha, np.sqrt(np.maximum(variances, 0))

    def _between(self, z: Array) -> Array:
        return _kernel(squared_norms(z)[:, None], squared_norms(self._known), z @ self._known.T)


def _kernel(left: Array, right: Array, dots: Array) -> Array:
    """Between points with these squared norms and dot products."""
    constant, round_, quadratic, ripple = settings.ROUGH_WEIGHTS
    reach = np.sqrt(np.maximum(left + right - 2 * dots, 0) * (3 / settings.ROUGH_LENGTH**2))
    bowl = constant + dots * (1 + quadratic * dots) + round_ * left * right
    return np.asarray(bowl + ripple * (1 + reach) * np.exp(-reach))  # Matérn 3/2
