"""Where an evaluation is likely to succeed."""

import numpy as np

from ecp.arrays import Array, Mask
from ecp.strategies.guided.model import squared_distances, squared_norms


class Safety:
    """Interpolates +1 at sound points and −1 at hazards, with a plane and ripples.

    Args:
        sound: The coordinates of points that have a value.
        hazards: Those of points that failed.
        hazard_rate: The more evaluations have been lost, the surer the test must be.
        most: It learns from so many points, those nearest the origin.
    """

    def __init__(self, sound: Array, hazards: Array, hazard_rate: float, most: int) -> None:
        self._alpha: Array | None = None
        if not len(hazards):
            return
        known = np.concatenate([sound, hazards])
        near = np.argsort(squared_norms(known))[:most]
        if (near < len(sound)).all():
            return
        self._scale = np.sqrt(np.median(squared_norms(known[near]))) or 1.0
        self._known = known[near] / self._scale
        self._bar = min(0.3 + 8 * max(hazard_rate - 0.08, 0), 1.0)
        kernel = self._kernel(self._known) + 1e-6 * np.eye(len(near))
        self._alpha = np.asarray(np.linalg.solve(kernel, np.where(near < len(sound), 1.0, -1.0)))

    def passes(self, z: Array) -> Mask:
        """Which rows are safe enough. The safest tenth always are."""
        if self._alpha is None:
            return np.ones(len(z), dtype=bool)
        margins = self._kernel(z / self._scale) @ self._alpha
        passed: Mask = margins >= min(self._bar, np.quantile(margins, 0.9))
        return passed

    def _kernel(self, z: Array) -> Array:
        ripples = np.exp(-np.sqrt(squared_distances(z, self._known)))
        similarity: Array = 1 + z @ self._known.T + ripples
        return similarity
