"""Where the rule measures distance."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecp.arrays import Array
from ecp.roles import Embedding
from ecp.space import Domain

Lifted = NDArray[np.floating[Any]]

_WIDE = 32  # from this many coordinates on, arithmetic outweighs all else


class Geometry:
    """Maps points to coordinates that are centred and about 1 across.

    That keeps squared distances clear of overflow and cancellation, whatever the user's units.

    Attributes:
        dimension: The number of coordinates.
        unit: The length, in the metric, of 1 in these coordinates.
        precision: The type that `lift` computes in.
        tolerance: A generous bound on the error of a squared distance, over ‖z‖² + ‖zᵢ‖².
    """

    def __init__(self, domain: Domain, embedding: Embedding | None = None) -> None:
        self._domain = domain
        self._map: Array = domain.widths / (domain.diameter or 1.0)
        self.unit = domain.diameter or 1.0
        if embedding is not None:
            self._map = _compose(self._map, embedding.matrix)
            size = float(np.linalg.norm(self._map)) or 1.0
            self._map /= size
            self.unit *= size * embedding.stretch
        self.dimension: int = self._map.shape[-1]
        self._dense = self._map.ndim == 2
        self._extent = 0.5 * np.abs(np.atleast_2d(self._map)).sum(axis=0)
        self._wide = max(self._map.shape) >= _WIDE
        self.precision: type[np.floating[Any]] = np.float32 if self._wide else np.float64
        self._rough_map = self._map.astype(self.precision)
        rounding = float(np.finfo(self.precision).eps)
        self.tolerance = 16 * rounding * math.sqrt(sum(self._map.shape) + 16)

    def embed(self, points: Array) -> Array:
        """The coordinates of one point, or of each row, at full precision."""
        features = self._domain.features(points)
        return features @ self._map if self._dense else features * self._map

    def lift(self, points: Array) -> Lifted:
        """Each point's coordinates z as a column (z, ‖z‖², 1), at screening precision."""
        features = self._domain.features(points, self.precision)
        # Whichever axis is long should be the contiguous one.
        shape = (self.dimension + 2, len(points))
        lifted = np.empty(shape, features.dtype, order="F" if self._wide else "C")
        z = lifted[:-2]
        if self._dense:
            np.matmul(features, self._rough_map, out=z.T)
        else:
            np.multiply(features.T, self._rough_map[:, None], out=z)
        np.einsum("ij,ij->j", z, z, out=lifted[-2])
        lifted[-1] = 1
        return lifted

    def anchor(self, point: Array) -> Array:
        """The row whose product with a lifted point is their squared distance, never less."""
        z, margin = self.embed(point), 1 + self.tolerance
        return np.concatenate([-2 * z, (margin, margin * z.dot(z))])

    def farthest(self, anchor: Array) -> float:
        """A distance from an anchor that no point of the space exceeds."""
        corner = 0.5 * np.abs(anchor[:-2]) + self._extent
        return math.sqrt(corner.dot(corner)) * (1 + 1e-9) + 1e-300


def _compose(scales: Array, matrix: Array) -> Array:
    matrix = np.asarray(matrix, dtype=float)
    if matrix.ndim not in (1, 2) or len(matrix) != len(scales) or not np.isfinite(matrix).all():
        raise ValueError(
            f"An Embedding's matrix must be finite, with a row for each of the {len(scales)} "
            f"features. This one has shape {matrix.shape}."
        )
    return (matrix.T * scales).T
