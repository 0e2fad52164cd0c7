"""All the quantities of a goal, and what they make of its objectives and its limits."""

import copy
import functools
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from ecp.arrays import Array, Indices
from ecp.emulator.plan import WIDE, Part, Plan
from ecp.emulator.sampling import Samples
from ecp.emulator.surface import Data, Surface, error_share
from ecp.emulator.table import Quantity, Table
from ecp.goal.layout import Largest
from ecp.goal.merit import spread
from ecp.goal.outputs import is_real

APART = 8  # an array with no more entries gets a kernel for each: accuracy against time
DRAWS = 8  # pairs of opposite errors of the responses, that are carried through an objective
FOLDS = 3  # rival emulators, each of which lacks some of the sites
STEP = 1e-3  # of the narrowest fit's width, to take differences over: smooth against exact

Form = tuple[float, Callable[[Array], Array]]


class Emulator:
    """Predicts at points of the unit cube. A quantity is fitted when it is first asked for.

    Attributes:
        layout: What the responses mean. They may be fewer than the goal's own.
        limits: Where each constraint stands among the layout's limits.
        entries: For each objective, how many numbers it is made of.
    """

    def __init__(self, table: Table) -> None:
        self.table, self.samples = table, Samples(table)
        self._first = table.outputs[int((table.owners == self.samples.centre).argmax())]
        self._plan = plan = Plan(table.goal, self._first)
        self._surfaces: dict[Quantity, list[Surface]] = {}
        self._fit: Callable[[Quantity], list[Surface]] = self._learn
        self.entries = [len(p.quantity.read(self._first, table.costs[0])) for p in plan.objectives]
        pairs = list(zip(plan.objectives, self.entries, strict=True))
        wide = [part.quantity for part, n in pairs if part.quantity.are_residuals and n > WIDE]
        self._reduced = {quantity: self._gather(quantity).reduced() for quantity in wide}
        widths = {quantity: data.values.shape[1] for quantity, data in self._reduced.items()}
        self.layout = plan.layout([widths.get(part.quantity, n) for part, n in pairs])
        self.limits, end = dict[str, slice](), 0
        for name, sides in plan.limits.items():
            self.limits[name] = slice(end, end := end + sum(np.size(s.shift) for s in sides))

    def rivals(self) -> list["Emulator"]:
        """With the same kernels, each without some of the sites. All have the centre."""
        rivals = [copy.copy(self) for _ in range(min(FOLDS, len(self.samples.whole) - 1))]
        for fold, rival in enumerate(rivals, start=1):
            rival._surfaces, rival._fit = {}, functools.partial(self._without, fold)
        return rivals

    def mean(self, points: Array) -> Array:
        """The expected responses."""
        return self.mean_at(self.offsets(points))

    def mean_at(self, offsets: Array) -> Array:
        """The same, at features less those of the centre."""
        parts = self._plan.parts
        means = {q: self._mean(q, offsets) for q in {part.quantity for part in parts}}
        return np.hstack([part.of(means[part.quantity]) for part in parts])

    def predict(self, points: Array, origin: Array | None = None) -> tuple[Array, Array]:
        """The expected responses and their errors, or the errors of the change from `origin`."""
        return self._responses(self._plan.parts, points, origin)

    def excesses(self, points: Array) -> tuple[Array, Array]:
        """The same for the limits alone."""
        return self._responses(self._plan.parts[len(self.entries) :], points)

    def costs(self, points: Array) -> tuple[Array, Array]:
        """The expected cost of each objective, as a column, and its error.

        A fit or a worst case can be had from its entries, or from its own values. The entries are
        as a rule the smoother, but not always, so the surer of the two counts for more.
        """
        responses, doubts = self._responses(self._plan.objectives, points)
        costs = np.column_stack([cost(responses) for cost in self.layout.costs])
        errors = self.cost_errors(responses, doubts)
        for number, part in enumerate(self._plan.values):
            if self._is_composite(number) and not self.table.goal.noisy:
                own, doubt = (found[:, 0] for found in self._responses([part], points))
                sound = np.isfinite(costs[:, number] + errors[:, number]) & (doubt > 0)
                cost = np.where(sound, costs[:, number], own)
                error = np.where(sound, errors[:, number], doubt)
                share = np.square(error / np.hypot(error, np.where(sound, doubt, 1)))
                costs[:, number] = cost + share * (own - cost)
                errors[:, number] = error + share * (doubt - error)
        return costs, errors

    def cost_errors(self, responses: Array, errors: Array) -> Array:
        """What errors of the responses make of each objective's cost, as a column."""
        columns = []
        for number, cost in enumerate(self.layout.costs):
            if not self._is_composite(number):
                columns.append(errors[:, cost.columns.start])
                continue
            draws = np.zeros((DRAWS, responses.shape[1]))
            surfaces = self._of(self._plan.objectives[number].quantity)
            draws[:, cost.columns] = np.hstack([s.patterns(DRAWS) for s in surfaces])
            changes = [cost(responses + errors * draw) for draw in (*draws, *-draws)]
            sound = np.isfinite(changes)  # a prediction can lie outside a function's domain
            total = np.hypot.reduce(np.where(sound, changes - cost(responses), 0))
            columns.append(total / np.sqrt(sound.sum(axis=0)))
        return np.column_stack(columns)

    def replays(self, points: Array, count: int) -> Array:
        """The responses that it would expect, were it right and the noise drawn anew so often."""
        parts, seeds, offsets = self._plan.parts, itertools.count(), self.offsets(points)
        found = {
            quantity: np.dstack(
                [s.replays(offsets, count, next(seeds)) for s in self._of(quantity)]
            )
            for quantity in dict.fromkeys(part.quantity for part in parts)
        }
        return np.dstack([part.of(found[part.quantity]) for part in parts])

    def forms(self, number: int) -> list[Form]:
        """The ways to an objective's cost at points, each with the share of variance it misses.

        That is over the whole space, as each site is left out in turn.
        """
        cost, value = self.layout.costs[number], self._plan.values[number]

        def plainly(points: Array) -> Array:
            return value.of(self._mean(value.quantity, self.offsets(points)))[:, 0]

        forms: list[Form] = [(error_share(*self._left_out(value)), plainly)]
        if self._is_composite(number):
            own = self._left_out(self._plan.objectives[number])
            missed = error_share(*cost(np.pad(own, [(0, 0), (0, 0), (cost.columns.start, 0)])))
            forms.append((missed, lambda points: cost(self.mean(points))))
        return forms

    @functools.cached_property
    def outputs(self) -> list[str]:
        """The names of those that are finite numbers, and as many, in every trial.

        Reported errors are not among them: they speak of a trial, and not of its point.
        """

        first, *trials = map(self.table.goal.at_readings, [self._first, *self.table.outputs])

        def is_steady(name: str, shape: tuple[int, ...]) -> bool:
            values: Any = (outputs.get(name) for outputs in trials)
            return all(is_real(v) and np.shape(v) == shape and np.isfinite(v).all() for v in values)

        shapes = {name: np.shape(v) for name, v in first.items() if is_real(v) and np.size(v)}
        errors = self.table.goal.errors.values()
        return [name for name in shapes if name not in errors and is_steady(name, shapes[name])]

    def output(self, name: str, points: Array) -> tuple[Array, Array]:
        """One of the `outputs` at each point, in the shape that the trials have, and its errors."""
        shape = len(points), *np.shape(self.table.goal.at_readings(self._first)[name])
        means, errors = self._predict(self._plan.output(name), points, None)
        return means.reshape(shape), errors.reshape(shape)

    @functools.cached_property
    def limit_sizes(self) -> Array:
        """How much each limit's excess usually varies over the space."""
        parts, whole = self._plan.parts[len(self.entries) :], self.samples.whole
        sizes = [spread(part.of(self.table.gather(part.quantity, whole)[0])) for part in parts]
        return np.concatenate([np.zeros(0), *sizes])

    def missed_nearby(self) -> float:
        """The share of the variance that the worst response misses, at the sites near the best."""
        return max(s.missed for part in self._plan.parts for s in self._of(part.quantity))

    def step(self) -> float:
        """A distance over which all the responses are smooth, and rounding is still slight."""
        return STEP * min(s.width for part in self._plan.parts for s in self._of(part.quantity))

    def offsets(self, points: Array) -> Array:
        return np.asarray(self.table.domain.features(points) - self._origin)

    @property
    def _origin(self) -> Array:
        return np.asarray(self.table.features[self.samples.centre])

    def _is_composite(self, number: int) -> bool:
        return not (isinstance(self.layout.costs[number], Largest) and self.entries[number] == 1)

    def _gather(self, quantity: Quantity) -> Data:
        sites = self.samples.sites
        return Data(self.table.features[sites] - self._origin, *self.table.gather(quantity, sites))

    def _of(self, quantity: Quantity) -> list[Surface]:
        """One for each group of its entries."""
        if quantity not in self._surfaces:
            self._surfaces[quantity] = self._fit(quantity)
        return self._surfaces[quantity]

    def _learn(self, quantity: Quantity) -> list[Surface]:
        data = self._reduced.get(quantity) or self._gather(quantity)
        groups, (whole, *close) = [slice(None)], self.samples.rows
        if not quantity.pooled and (width := data.values.shape[1]) <= APART:
            groups = [slice(column, column + 1) for column in range(width)]
        return [Surface.fit(data[:, own], whole, close, quantity.pooled) for own in groups]

    def _without(self, fold: int, quantity: Quantity) -> list[Surface]:
        return [surface.without(fold) for surface in self._of(quantity)]

    def _left_out(self, part: Part) -> Array:
        return part.of(np.concatenate([s.left_out() for s in self._of(part.quantity)], axis=2))

    def _mean(self, quantity: Quantity, offsets: Array) -> Array:
        return np.hstack([surface.mean(offsets) for surface in self._of(quantity)])

    def _responses(
        self, parts: list[Part], points: Array, origin: Array | None = None
    ) -> tuple[Array, Array]:
        found = {q: self._predict(q, points, origin) for q in {part.quantity for part in parts}}
        none = np.zeros((len(points), 0))
        means = [part.of(found[part.quantity][0]) for part in parts]
        errors = [found[part.quantity][1][:, part.columns] for part in parts]
        return np.hstack([none, *means]), np.hstack([none, *errors])

    def _predict(
        self, quantity: Quantity, points: Array, origin: Array | None
    ) -> tuple[Array, Array]:
        """At a site whose values are exact, they are the answer."""
        base, surfaces = None if origin is None else self.offsets(origin), self._of(quantity)
        found = [surface.predict(self.offsets(points), base) for surface in surfaces]
        means, errors = (np.hstack(parts) for parts in zip(*found, strict=True))
        sites: Indices = self.table.find(points)
        recalls = origin is None and quantity not in self._reduced and not surfaces[0].learns_noise
        if recalls and len(tried := np.flatnonzero(sites >= 0)):
            values, noise = self.table.gather(quantity, sites[tried])
            exact = np.True_ if noise is None or noise.is_learned else noise.deviations == 0
            means[tried] = np.where(exact, values, means[tried])
            errors[tried] = np.where(exact, 0.0, errors[tried])
        return means, errors
