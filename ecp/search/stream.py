"""One endless sequence of uniform candidates."""

import numpy as np

from ecp.arrays import Array
from ecp.search.geometry import Geometry, Lifted
from ecp.space import Domain


def block_rows(features: int) -> int:
    """The most candidates drawn at once: about a cache-full, yet enough for a quick product."""
    return max((1 << 16) // (features + 2), min(256, (1 << 20) // (features + 2)))


class Stream:
    """Candidate k is made of the generator's numbers kd to kd + d − 1, where d is `domain.draws`.

    Candidates are drawn in blocks, and what one search leaves is kept for the next. So no
    number is wasted, and nothing depends on the size of a block.

    Attributes:
        position: How many candidates have been used.
    """

    def __init__(self, seed: np.random.SeedSequence, domain: Domain, geometry: Geometry) -> None:
        self.position = 0
        self._domain, self._geometry = domain, geometry
        self._draws = domain.draws
        self._bits = np.random.PCG64(seed)
        self._most_rows = block_rows(len(domain.widths))
        self._start = 0
        self._points: Array = np.empty((0, domain.dimension))
        self._lifted: Lifted | None = None

    def block(self) -> tuple[Array, int]:
        """The block that holds the next candidate, and that candidate's row."""
        row = self.position - self._start
        if not 0 <= row < len(self._points):
            # PCG64 jumps in logarithmic time, and backwards by wrapping around.
            self._bits.advance((row - len(self._points)) * self._draws % (1 << 128))
            rows = min(max(4 * len(self._points), self._most_rows >> 2, 1), self._most_rows)
            uniform = np.random.Generator(self._bits).random((rows, self._draws))
            self._points, self._lifted = self._domain.sample(uniform), None
            self._start, row = self.position, 0
        return self._points, row

    def lifted(self) -> Lifted:
        """The present block, ready for distances to be taken."""
        if self._lifted is None:
            self._lifted = self._geometry.lift(self._points)
        return self._lifted

    def take(self) -> Array:
        """Use the next candidate."""
        points, row = self.block()
        self.position += 1
        point: Array = points[row].copy()
        return point
