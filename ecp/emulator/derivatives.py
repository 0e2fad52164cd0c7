"""An emulator as the subproblem's solver needs it: in a frame, with gradients and curvature."""

import numpy as np

from ecp.arrays import Array, Mask
from ecp.emulator.emulator import Emulator
from ecp.models import Frame
from ecp.models.algebra import finite
from ecp.models.frame import OPTION_GAP
from ecp.subproblem import Solution, Subproblem

ITERATIONS = 6  # of one search for the lowest point
BENDING = 3.0  # how many times longer the differences for curvature are, since rounding hurts more
FRESH_CURVATURE = 12  # with more axes, the first curvature serves throughout: precise against quick


class Differences:
    """The derivatives are differences, along the ordered axes."""

    def __init__(self, emulator: Emulator, base: Array) -> None:
        self.emulator, self._base, self._step = emulator, base, emulator.step()
        self.frame, self._start = Frame(emulator.table.domain, base), emulator.offsets(base)
        self._gaps = np.where(np.arange(len(self._start)) < self.frame.free, 1, OPTION_GAP)
        self._moves = self._step * np.eye(len(self._start))[: self.frame.free]
        self._bends: Array | None = None

    def lowest(self, radius: float, held: Mask, margins: Array) -> Solution:
        """The best point within `radius` of the base, so far inside each limit."""
        solver = Subproblem(self, self.emulator.layout, self.frame, ITERATIONS)  # type: ignore[arg-type]
        return solver.solve(self._base, radius, held, margins)

    def mean(self, z: Array) -> Array:
        return self.emulator.mean_at(self._start + z / self._gaps)

    def jacobian(self, z: Array) -> Array:
        """The gradient of each response at one point, as a column."""
        ahead, behind = np.vsplit(self.mean(z + np.vstack([self._moves, -self._moves])), 2)
        return finite((ahead - behind) / (2 * self._step))

    def hessian(self, z: Array, weights: Array) -> Array:
        """That of a weighted sum of the responses at one point."""
        if self._bends is None or self.frame.free <= FRESH_CURVATURE:
            self._bends = self._curvatures(z)
        return finite(self._bends @ weights)

    def _curvatures(self, z: Array) -> Array:
        """Each response's Hessian, along the last axis."""
        moves, free = BENDING * self._moves, self.frame.free
        first, second = np.triu_indices(free, 1)
        values = self.mean(np.vstack([z, z + moves, z - moves, z + moves[first] + moves[second]]))
        ahead, behind, across = np.split(values[1:] - values[0], [free, 2 * free])
        bends = np.empty((free, free, values.shape[1]))
        bends[np.diag_indices(free)] = ahead + behind
        bends[first, second] = bends[second, first] = across - ahead[first] - ahead[second]
        return bends / (BENDING * self._step) ** 2


def slopes_at(emulator: Emulator, point: Array) -> Array:
    """The gradient of each response along the cube's ordered axes, as a column."""
    differences = Differences(emulator, point)
    return differences.jacobian(differences.frame.place(point))
