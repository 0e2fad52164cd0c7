"""The best point's surroundings, by the emulator and its rivals. Where they differ, none knows."""

import functools

import attrs
import numpy as np

from ecp.arrays import Array, Mask
from ecp.emulator import Emulator
from ecp.emulator.derivatives import Differences, slopes_at
from ecp.explain import settings
from ecp.explain.record import Record, Unanswered
from ecp.goal import Layout
from ecp.result import is_screened

_INSIDE = 0.95  # of a radius
_OUTSIDE = settings.RADII[0] / _INSIDE


@attrs.frozen(eq=False)
class Optimum:
    """Where one model is best, near the best trial and with its discrete values.

    Attributes:
        point: In the unit cube.
        settled: Whether it lies near, or else the model has shown that it can be trusted.
        gain: How much lower the cost is there than at the best trial.
        responses: Those expected there.
        slopes: The gradient of each along the ordered axes, as a column.
        weights: The Lagrangian's derivative in each. For a limit, that is its multiplier.
    """

    point: Array
    settled: bool
    gain: float
    responses: Array
    slopes: Array
    weights: Array


class Neighbourhood:
    """The models around the best trial. They are fitted when a question first needs them."""

    def __init__(self, record: Record) -> None:
        self.record = record

    @functools.cached_property
    def centre(self) -> Array:
        """The best point, in the unit cube."""
        return self.record.place(self.record.trials[self.record.best])

    @property
    def layout(self) -> Layout:
        return self.fits[0].layout

    @functools.cached_property
    def fits(self) -> list[Emulator]:
        """The model that is gone by, and then its rivals, which each lack some of its sample."""
        self.record.require_model()
        return [self.record.emulator, *self.record.emulator.rivals()]

    @functools.cached_property
    def optima(self) -> list[Optimum]:
        """One for each model."""
        if not len(self.record.domain.ordered):
            raise Unanswered("no parameter is a number")
        return [self._optimum(fit) for fit in self.fits]

    @property
    def real(self) -> Mask:
        """Which of the ordered axes are continuous, and exist at the best point."""
        domain = self.record.domain
        present: Mask = domain.present(self.centre)[domain.ordered]
        return present & ~np.isin(domain.ordered, list(domain.discrete))

    @functools.cached_property
    def stalled(self) -> bool:
        """Whether a search that has a model of its own has gained nothing for some time."""
        record = self.record
        earlier = record.met[: -settings.PATIENCE * (record.domain.dimension + 2), 0]
        gain = earlier.min(initial=np.inf) - record.costs[record.best, 0]
        return record.guided and not record.noisy and bool(gain <= record.perceptible)

    def _can_reach(self, point: Array) -> bool:
        """Whether a model's optimum that lies far from the best trial is to be believed."""
        record = self.record
        tried = np.vstack([self.centre, record.failures])
        if record.domain.distances(tried, point).argmin() or is_screened(record.result):
            return False
        if record.noisy:
            return True
        if self.stalled:  # the search would have gone there, unless something barred the way
            return False
        return self.fits[0].missed_nearby() < settings.TRUSTED

    def _optimum(self, fit: Emulator) -> Optimum:
        """Look further and further, for as long as that gains anything."""
        differences = Differences(fit, self.centre)
        near = self._within(differences, settings.RADII[0])
        if self.stalled and near.gain < settings.SETTLED * self.record.perceptible:
            return attrs.evolve(near, settled=True)
        for radius in settings.RADII[1:]:
            if near.settled:
                break
            far = self._within(differences, radius)
            errors = fit.predict(far.point[None], near.point)[1][0]
            doubt = float(np.hypot.reduce(abs(errors * near.weights)))
            doubt = min(settings.SURE * doubt, settings.FAINT * self.record.spread)
            if far.gain - near.gain <= max(settings.FLAT * self.record.perceptible, doubt):
                near = attrs.evolve(near, settled=True)
            else:
                near = far
        if near.settled and np.linalg.norm(near.point - self.centre) > _OUTSIDE:
            return attrs.evolve(near, settled=self._can_reach(near.point))
        return near

    def _within(self, differences: Differences, radius: float) -> Optimum:
        cost, margins = self.layout.costs[0], np.zeros(len(self.layout.room))
        fit, solution = differences.emulator, differences.lowest(radius, ~self.real, margins)
        before, after = fit.mean(np.array([self.centre, solution.point]))
        return Optimum(
            point=solution.point,
            settled=bool(np.linalg.norm(solution.point - self.centre) < _INSIDE * radius),
            gain=float(cost(before) - cost(after)),
            responses=after,
            slopes=slopes_at(fit, solution.point),
            weights=solution.weights,
        )
