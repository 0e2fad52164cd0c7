"""A vacant point that is found ahead of the search, so that `done` knows what `ask` can do."""

import itertools
from collections.abc import Callable

import numpy as np

from ecp.arrays import Array
from ecp.space import Domain
from ecp.space.survey import Survey

_BLOCK = 64
_PROBES = 1024  # draws. If none is vacant, the search would take too long to draw one that is
_PATIENT = 20_000  # the same, for one who must find what a function hardly ever allows
_OFFERED = 64  # vacant points for the search to choose from, once chance has failed


class Reserve:
    """Looks for a vacancy: among fixed random draws, and once they are taken, in a survey.

    What it finds depends only on which points are vacant, and not on when it was asked.
    """

    def __init__(self, domain: Domain, *, patient: bool = False) -> None:
        draws = _PATIENT if patient else _PROBES
        self._domain, self._blocks = domain, list(range(draws // _BLOCK))
        self._probes: list[Array] = []
        self._seen: set[bytes] = set()
        self._survey: Survey | None = None
        self.rewind()

    @property
    def complete(self) -> bool:
        """Whether the points that it has looked at are all that the domain has."""
        return self._survey is not None and self._survey.complete

    def rewind(self) -> None:
        """Look at all points again, since one has become vacant."""
        self._probed = self._surveyed = 0

    def by_chance(self, admits: Callable[[Array], bool]) -> Array | None:
        """A vacant point, unless a draw is unlikely to hit one."""
        while self._probed < len(self._probes) or self._draw_more():
            if admits(point := self._probes[self._probed]):
                return point
            self._probed += 1
        return None

    def by_survey(self, admits: Callable[[Array], bool], seed: int) -> list[Array]:
        """Some vacant points, however unlikely a draw is to hit them."""
        survey = self._survey = self._survey or Survey(self._domain)
        while self._surveyed < len(survey.points) and not admits(survey.points[self._surveyed]):
            self._surveyed += 1
        singles = itertools.islice(filter(admits, survey.points[self._surveyed :]), _OFFERED)
        return [*singles, *filter(admits, survey.draw(np.random.default_rng(seed)))]

    def _draw_more(self) -> bool:
        """Add probes that are not there yet, and say whether any turned up."""
        while self._blocks and self._probed == len(self._probes):
            uniform = np.random.default_rng(self._blocks.pop()).random((_BLOCK, self._domain.draws))
            drawn = {point.tobytes(): point for point in self._domain.sample(uniform)}
            self._probes += [point for key, point in drawn.items() if key not in self._seen]
            self._seen.update(drawn)
        return self._probed < len(self._probes)
