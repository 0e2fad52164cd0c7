"""Finds the points of a domain by going through its discrete settings, where chance would fail."""

import numpy as np

from ecp.arrays import Array, Mask
from ecp.space.census import census
from ecp.space.domain import Domain

_DRAWN = 64  # points that `draw` gives, at most


class Survey:
    """Tells the settings that have a single point from those in which a real can vary.

    Attributes:
        points: The single points. If the settings are too many to list, those of a selection.
        complete: Whether the domain has no other point.
    """

    def __init__(self, domain: Domain) -> None:
        self._domain, interior = domain, domain.interior
        free = [axis for axis in range(domain.dimension) if axis not in domain.fixed]
        weighed = set() if interior is None else set(interior.axes.tolist())
        self._untied = [a for a in free if a not in domain.discrete and a not in weighed]
        discrete = [axis for axis in free if axis in domain.discrete]
        reach = None if interior is None else interior.reach(sharp=True)
        settings, listed = census(domain, discrete, reach, thin=True)
        points, varies = self._place(domain.round(settings), np.random.default_rng(0))
        self.points, self._varying = points[~varies], points[varies]
        self.complete = listed and not varies.any()

    def draw(self, rng: np.random.Generator) -> Array:
        """New points, at the settings in which a real can vary."""
        if not len(self._varying):
            return self._varying
        return self._place(rng.choice(self._varying, _DRAWN), rng)[0]

    def _place(self, settings: Array, rng: np.random.Generator) -> tuple[Array, Mask]:
        """A point for each setting that has one, and whether it has others."""
        domain, varies = self._domain, np.zeros(len(settings), bool)
        if domain.interior is not None:
            settings, varies = domain.interior.complete(settings, rng)
        settings[:, self._untied] = rng.random((len(settings), len(self._untied)))
        varies |= domain.present(settings)[:, self._untied].any(axis=1)
        return domain.rest(settings), varies
