"""An emulator as the subproblem's solver needs it: in a frame, with gradients and curvature."""

import numpy as np

from ecp.arrays import Array, Mask
from ecp.emulator.emulator import Emulator
from ecp.models import Frame
from ecp.models.algebra import finite
from ecp.models.frame import OPTION_GAP
from ecp.subproblem import Solution, Subproblem

ITERATIONS = 6  # of one search for the lowest point


class Differences:
    """The derivatives are central differences, along the ordered axes."""

    def __init__(self, emulator: Emulator, base: Array) -> None:
        self._emulator, self._base, self._step = emulator, base, emulator.step()
        self.frame, self._start = Frame(emulator.table.domain, base), emulator.offsets(base)
        self._gaps = np.where(np.arange(len(self._start)) < self.frame.free, 1, OPTION_GAP)
        self._moves = self._step * np.eye(len(self._start))[: self.frame.free]

    def lowest(self, radius: float, held: Mask, margins: Array) -> Solution:
        """The best point within `radius` of the base, so far inside each limit."""
        solver = Subproblem(self, self._emulator.layout, self.frame, ITERATIONS)  # type: ignore[arg-type]
        return solver.solve(self._base, radius, held, margins)

    def mean(self, z: Array) -> Array:
        return self._emulator.mean_at(self._start + z / self._gaps)

    def jacobian(self, z: Array) -> Array:
        """The gradient of each response at one point, as a column."""
        ahead, behind = np.vsplit(self.mean(z + np.vstack([self._moves, -self._moves])), 2)
        return finite((ahead - behind) / (2 * self._step))

    def hessian(self, z: Array, weights: Array) -> Array:
        """That of a weighted sum of the responses at one point."""
        first, second = np.triu_indices(free := self.frame.free, 1)
        moves = 3 * np.vstack([self._moves, self._moves[first] + self._moves[second]])
        sums = self.mean(np.vstack([z, z + moves, z - moves])) @ weights
        bends = (sums[1:].reshape(2, -1) - sums[0]).sum(axis=0) / (3 * self._step) ** 2
        hessian = np.diag(bends[:free])
        mixed = (bends[free:] - bends[first] - bends[second]) / 2
        hessian[first, second] = hessian[second, first] = mixed
        return finite(hessian)


def slopes_at(emulator: Emulator, point: Array) -> Array:
    """The gradient of each response along the cube's ordered axes, as a column."""
    differences = Differences(emulator, point)
    return differences.jacobian(differences.frame.place(point))
