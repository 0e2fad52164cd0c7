"""Where an evaluation is likely to succeed."""

import numpy as np

from ecp.arrays import Array, Mask
from ecp.models.algebra import squared_distances, squared_norms

SAMPLE = 120  # the nearest points that it learns from: knowledge against time
BAR = 0.3, 0.8  # how sure a point must be, as failures grow: 1 would veto sound ground too
TOLERATED, ALARMING = 0.08, 0.15  # the rates of failure between which the bar rises
SAFEST = 0.9  # the quantile of candidates that always passes, and of points behind a wall


class Classifier:
    """Interpolates +1 at sound points and −1 at failed ones, with a plane and ripples.

    Args:
        sound: The coordinates of points that have a value, around the place of interest.
        failed: Those of points that have none.
        rate: The share of evaluations that were lost. The higher, the surer a point must be.
        local: Whether only the nearest matter. If not, it learns from as many as it can afford.
    """

    def __init__(self, sound: Array, failed: Array, rate: float, *, local: bool = True) -> None:
        self._alpha: Array | None = None
        self._wall: tuple[Array, float] | None = None
        if not len(failed):
            return
        known = np.concatenate([sound, failed])
        count = min(SAMPLE, SAMPLE // 4 + 6 * known.shape[1]) if local else 2 * SAMPLE
        near = np.argsort(squared_norms(known))[:count]
        if (near < len(sound)).all():
            return
        self._scale = np.sqrt(np.median(squared_norms(known[near]))) or 1.0
        self._known = known[near] / self._scale
        self._bar = np.interp(rate, (TOLERATED, ALARMING), BAR)
        kernel = self._kernel(self._known) + 1e-6 * np.eye(len(near))
        signs = np.where(near < len(sound), 1.0, -1.0)
        self._alpha = np.asarray(np.linalg.solve(kernel, signs))
        if rate > ALARMING and signs.max() > 0:
            centred = self._known - self._known.mean(axis=0)
            ridge = centred.T @ centred + np.eye(centred.shape[1])
            normal = np.linalg.solve(ridge, signs @ centred)
            normal /= np.linalg.norm(normal) or 1.0
            self._wall = normal, float(np.quantile(known[near[signs > 0]] @ normal, SAFEST))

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
        passed: Mask = margins >= min(self._bar, np.quantile(margins, SAFEST))
        return passed

    def _kernel(self, z: Array) -> Array:
        ripples = np.exp(-np.sqrt(squared_distances(z, self._known)))
        similarity: Array = 1 + z @ self._known.T + ripples
        return similarity
