"""Models of the best point's surroundings. Where they disagree, the trials do not know."""

import functools

import attrs
import numpy as np

from ecp.arrays import Array, Mask
from ecp.explain import settings
from ecp.explain.fitting import Fit, prior_for
from ecp.explain.record import Record, Unanswered
from ecp.goal import Layout
from ecp.models import Frame
from ecp.result import is_screened
from ecp.subproblem import Subproblem

_FAILURES = 200  # the latest, that are looked at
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

    @property
    def centre(self) -> Array:
        """The best point, in the unit cube."""
        point: Array = self.record.points[self.record.best]
        return point

    @property
    def layout(self) -> Layout:
        return self._sample[1]

    @property
    def limits(self) -> dict[str, slice]:
        """Where each constraint stands among the layout's limits: once for each finite side."""
        record, places, end = self.record, {}, 0
        outputs = record.trials[record.best].outputs
        for name, limit in record.goal.constraints.items():
            sides = np.broadcast_arrays(*limit.bounds, outputs[name])[:2]
            places[name] = slice(end, end := end + int(np.isfinite(sides).sum()))
        return places

    @functools.cached_property
    def whole(self) -> Fit:
        """A model of the whole sample."""
        return self._learn(len(self._sample[0]))

    @functools.cached_property
    def fits(self) -> list[Fit]:
        """The model that is gone by, and then its rivals, which each lack some of its sample.

        Far points can mislead it where the objective is rugged. It does without them if it then
        foresees the nearest points better.
        """
        fit, nearest = self.whole, 2 * self.record.domain.dimension + 2
        for share in settings.NARROWER if not self.record.noisy else ():
            count = int(share * len(self.whole.points))
            if count < nearest + 2 or fit.missed(nearest) < settings.ACCURATE:
                break
            if (narrower := self._learn(count)).missed(nearest) < fit.missed(nearest) / 2:
                fit = narrower
        return [fit, *fit.rivals()]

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

    def _learn(self, count: int) -> Fit:
        points, layout, responses, witnesses = self._sample
        kept = witnesses | (np.arange(len(points)) < count)
        prior = prior_for(layout.size, self.record.noisy)
        if not self.record.noisy:  # trials along a bound show no slope, and say none across it
            prior = attrs.evolve(prior, least_slope=settings.LEAST_SLOPE)
        groups = prior.for_groups(layout.groups)
        domain, passes = self.record.domain, settings.LOCAL_PASSES
        return Fit.learn(domain, points[kept], responses[kept], groups, passes)

    @functools.cached_property
    def _stalled(self) -> bool:
        """Whether a search that has a model of its own has gained nothing for some time."""
        record = self.record
        earlier = record.met[: -settings.PATIENCE * (record.domain.dimension + 2), 0]
        gain = earlier.min(initial=np.inf) - record.costs[record.best, 0]
        return record.guided and not record.noisy and bool(gain <= record.perceptible)

    def _can_reach(self, point: Array) -> bool:
        """Whether a model's optimum that lies far from the best trial is to be believed."""
        record, fit = self.record, self.fits[0]
        failed = [t for t in record.result.trials if t.status == "failed" and not t.outside]
        tried = np.array([self.centre, *(record.space.encode(t.x) for t in failed[-_FAILURES:])])
        if record.domain.distances(tried, point).argmin() or is_screened(record.result):
            return False
        if record.noisy:
            return True
        if self._stalled:  # the search would have gone there, unless something barred the way
            return False
        return fit.missed(len(fit.points) // 2 + 2) < settings.TRUSTED

    def _optimum(self, fit: Fit) -> Optimum:
        """Look further and further, for as long as that gains anything."""
        near = self._within(fit, settings.RADII[0])
        if self._stalled and near.gain < settings.SETTLED * self.record.perceptible:
            return attrs.evolve(near, settled=True)
        for radius in settings.RADII[1:]:
            if near.settled:
                break
            far = self._within(fit, radius)
            doubt = float(np.hypot.reduce(abs(fit.doubts(near.point, far.point)[0] * near.weights)))
            doubt = min(settings.SURE * doubt, settings.FAINT * self.record.spread)
            if far.gain - near.gain <= max(settings.FLAT * self.record.perceptible, doubt):
                near = attrs.evolve(near, settled=True)
            else:
                near = far
        if near.settled and fit.frame.distance(self.centre, near.point) > _OUTSIDE:
            return attrs.evolve(near, settled=self._can_reach(near.point))
        return near

    def _within(self, fit: Fit, radius: float) -> Optimum:
        layout, cost = self.layout, self.layout.costs[0]
        subproblem = Subproblem(fit.model, layout, fit.frame, settings.ITERATIONS)
        solution = subproblem.solve(self.centre, radius, ~self.real, np.zeros(len(layout.room)))
        before, after = fit.mean(np.array([self.centre, solution.point]))
        return Optimum(
            point=solution.point,
            settled=fit.frame.distance(self.centre, solution.point) < _INSIDE * radius,
            gain=float(cost(before) - cost(after)),
            responses=after,
            slopes=slopes_of(fit, solution.point),
            weights=solution.weights,
        )

    @functools.cached_property
    def _sample(self) -> tuple[Array, Layout, Array, Mask]:
        """Points from the best outward, their responses, and which of them are witnesses."""
        record, centre = self.record, self.centre
        record.require_model()
        z = Frame(record.domain, centre).place(record.points)
        distances = np.linalg.norm(z, axis=1)
        order = np.argsort(distances, kind="stable")
        gaps = record.costs[order, 0] - record.costs[record.best, 0]
        order = order[(order != record.best) & (gaps <= settings.PENALTY_JUMP * record.spread)]
        least, each, most = settings.LOCAL_SAMPLE
        size = settings.NOISY_SAMPLE if record.noisy else min(max(each * z.shape[1], least), most)
        if record.noisy:
            rows = order[np.linspace(0, len(order) - 1, min(len(order), 4 * size)).astype(int)][
                :size
            ]
        else:
            rows = order[_uncluttered(z[order], distances[order], size)]
        # Along an axis that rests on a bound or a step, only far points may show the slope.
        moved = np.abs(z[order]) > settings.TOUCH
        witnesses = order[(moved & (moved.cumsum(axis=0) <= settings.WITNESSES)).any(axis=1)]
        sample = [record.best, *order[np.isin(order, [*rows, *witnesses])].tolist()]
        if len(sample) < min(z.shape[1] + 3, record.domain.size):
            raise Unanswered("too few of the trials differ from each other")
        return record.points[sample], *record.observe(sample), np.isin(sample, witnesses)


def slopes_of(fit: Fit, point: Array) -> Array:
    """The gradient of each response along the cube's ordered axes, as a column."""
    frame = fit.frame
    slopes: Array = fit.model.jacobian(frame.place(point))[: frame.free]
    return slopes / frame.basis.diagonal()[:, None]


def _uncluttered(z: Array, distances: Array, size: int) -> list[int]:
    """Of points sorted by distance, some at every distance, and none that repeats another.

    A converged run has most of its trials in a speck, which says nothing of a 1% range.
    """
    rows: list[int] = []
    usable, room = distances > settings.NEAREST, settings.OCTAVE * (z.shape[1] + 1)
    octaves = np.floor(np.log2(np.maximum(distances, settings.NEAREST)))
    while usable.any() and len(rows) < size:
        rows.append(row := int(usable.argmax()))
        reach = np.searchsorted(distances, distances[row] / (1 - settings.CLUTTER), side="right")
        gaps = np.linalg.norm(z[row:reach] - z[row], axis=1)
        usable[row:reach] &= gaps > settings.CLUTTER * distances[row:reach]
        if (octaves[rows] == octaves[row]).sum() >= room and distances[row] < settings.CELL:
            usable &= octaves > octaves[row]
    return rows
