"""Where an evaluation is likely to succeed."""

import numpy as np

from ecp.arrays import Array, Mask
from ecp.strategies.guided import settings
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
        self._wall: tuple[Array, float] | None = None
        if not len(hazards):
            return
        known = np.concatenate([sound, hazards])
        near = np.argsort(squared_norms(known))[:most]
        if (near < len(sound)).all():
            return
        self._scale = np.sqrt(np.median(squared_norms(known[near]))) or 1.0
        self._known = known[near] / self._scale
        alarm = settings.SAFETY_SLOPE * max(hazard_rate - settings.SAFETY_TOLERANCE, 0)
        self._bar = min(settings.SAFETY_BAR[0] + alarm, settings.SAFETY_BAR[1])
        kernel = self._kernel(self._known) + 1e-6 * np.eye(len(near))
        signs = np.where(near < len(sound), 1.0, -1.0)
        self._alpha = np.asarray(np.linalg.solve(kernel, signs))
        if hazard_rate > settings.ALARM and signs.max() > 0:
            centred = self._known - self._known.mean(axis=0)
            ridge = centred.T @ centred + np.eye(centred.shape[1])
            normal = np.linalg.solve(ridge, signs @ centred)
            normal /= np.linalg.norm(normal) or 1.0
            level = np.quantile(known[near[signs > 0]] @ normal, settings.WALL_QUANTILE)
            self._wall = normal, float(level)

    def retreat(self, z: Array) -> Array:
        """How far to move each row, once too much has been lost, to be well behind the plane.

        When the optimum lies against the failing ground, every hopeful point is a risk, and to
        choose the safest of them is not enough.
        """
        if self._wall is None:
            return np.zeros_like(z)
        normal, level = self._wall
        return np.outer(np.maximum(level - z @ normal, 0), normal)

    def passes(self, z: Array) -> Mask:
        """Which rows are safe enough. The safest few always are."""
        if self._alpha is None:
            return np.ones(len(z), dtype=bool)
        margins = self._kernel(z / self._scale) @ self._alpha
        passed: Mask = margins >= min(self._bar, np.quantile(margins, settings.SAFEST))
        return passed

    def _kernel(self, z: Array) -> Array:
        ripples = np.exp(-np.sqrt(squared_distances(z, self._known)))
        similarity: Array = 1 + z @ self._known.T + ripples
        return similarity
