"""A run's trials as a model's data. No other module of the emulator looks at trials."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from ecp.arrays import Array, Indices, Mask, fingerprints
from ecp.goal import Goal, Outputs
from ecp.models.algebra import lengths, root_mean_square
from ecp.models.regression import Noise
from ecp.noise.replicates import are_exact, outliers
from ecp.observations import Observations
from ecp.space import Domain, Space
from ecp.trial import Trial, own_point, told_outputs

Reader = Callable[[Outputs, Array], Array]
"""Takes a trial's outputs and its costs, and gives the numbers of one quantity."""


@attrs.frozen(eq=False)
class Quantity:
    """Some numbers that each trial gives.

    Attributes:
        reported: Whether their errors follow from those that the simulator reports.
            If not, a noisy study learns their noise from the trials.
        pooled: Whether they have one unit, so that those which vary little count little.
        are_residuals: Whether only the sum of their squares is wanted.
    """

    read: Reader
    reported: bool = False
    pooled: bool = False
    are_residuals: bool = False


class Table:
    """A row for each complete trial. A *site* is a distinct point, which repeats share.

    Attributes:
        costs: A column for each objective, turned so that less is better.
        met: Which rows meet the constraints.
        sites: In the unit cube.
        owners: Each row's site, or −1 if it is an outlier among that site's repeats.
    """

    def __init__(
        self,
        domain: Domain,
        goal: Goal,
        points: Array,
        costs: Array,
        met: Mask,
        outputs: Sequence[Outputs],
    ) -> None:
        self.domain, self.goal, self.costs, self.outputs = domain, goal, costs, outputs
        self.met = met
        _, firsts, owners = np.unique(fingerprints(points), return_index=True, return_inverse=True)
        self.sites: Array = points[firsts]
        wild = outliers(costs[:, 0], owners) & goal.noisy & (not goal.errors)
        self.owners: Indices = np.where(wild, -1, owners)

    @classmethod
    def of(cls, space: Space[Any], goal: Goal, trials: Sequence[Trial[Any]]) -> "Table":
        """Of complete trials."""
        points, values, outputs = zip(
            *((space.encode(own_point(t)), t.value, told_outputs(t) or {}) for t in trials),
            strict=True,
        )
        costs = -np.reshape(values, (len(values), -1)) * goal.signs
        met = np.array([not trial.violations for trial in trials])
        return cls(space.domain, goal, np.array(points), costs, met, outputs)

    @classmethod
    def seen(cls, domain: Domain, observations: Observations) -> "Table":
        """Of what a strategy sees."""
        met: Any = (observations.responses[:, observations.layout.limits] <= 0).all(axis=1)
        points, costs = observations.points, observations.costs
        return cls(domain, observations.goal, points, costs, met, observations.outputs)

    @functools.cached_property
    def features(self) -> Array:
        """Those of the sites."""
        return self.domain.features(self.sites)

    @functools.cached_property
    def counts(self) -> Array:
        """How many rows each site has."""
        return self.sum(np.ones(len(self.owners)))

    def sum(self, column: Array | Mask) -> Array:
        """Over the rows of each site."""
        kept = self.owners >= 0
        return np.bincount(self.owners[kept], column[kept], len(self.sites)).astype(float)

    def find(self, points: Array) -> Indices:
        """The site at each point, or −1."""
        prints = fingerprints(self.sites)
        places = np.searchsorted(prints, fingerprints(points)).clip(max=len(prints) - 1)
        return np.where((self.sites[places] == points).all(axis=1), places, -1)

    def gather(self, quantity: Quantity, sites: Indices) -> tuple[Array, Noise | None]:
        """A quantity's mean at each of these sites, and its noise unless it has none."""
        order = np.argsort(self.owners, kind="stable")
        starts = np.searchsorted(self.owners[order], [sites, sites + 1]).T.tolist()
        groups = [order[start:end].tolist() for start, end in starts]
        width = len(self._read(quantity, groups[0][:1])[0])
        means = np.empty((len(sites), width))
        spreads = np.zeros_like(means) if self.goal.noisy else None
        for place, rows in enumerate(groups):
            values = self._read(quantity, rows)
            if quantity.reported and spreads is not None:
                means[place], spreads[place] = _weighted(values, self._errors(quantity, rows))
                continue
            offsets = values - values[0]  # so that equal repeats give exactly no scatter
            means[place] = values[0] + (shift := offsets.sum(axis=0) / len(rows))
            if spreads is not None and rows[1:]:
                spreads[place] = lengths((offsets - shift).T)
        if spreads is None or quantity.reported:
            return means, Noise(spreads) if spreads is not None and spreads.any() else None
        counts = self.counts[sites]
        if are_exact(means[:, 0], spreads, int(counts.sum()) - len(counts)):
            return means, None
        sizes = np.hypot(*(root_mean_square(a.T) for a in (means - means.mean(axis=0), spreads)))
        deviations = np.outer(counts**-0.5, np.where(sizes > 0, sizes, 1))
        return means, Noise(deviations, spreads, counts - 1)

    def _read(self, quantity: Quantity, rows: list[int]) -> Array:
        return np.array([quantity.read(self.outputs[row], self.costs[row]) for row in rows])

    def _errors(self, quantity: Quantity, rows: list[int]) -> Array:
        """How far the quantity moves as each output moves by its reported error."""
        errors = []
        for row in rows:
            outputs, costs = self.outputs[row], self.costs[row]
            moved = quantity.read(self.goal.shifted(outputs), costs)
            errors.append(moved - quantity.read(outputs, costs))
        return np.array(errors)


def _weighted(values: Array, errors: Array) -> tuple[Array, Array]:
    """The mean of repeats by their precision, and its error."""
    errors = abs(errors)
    least = errors.min(axis=0)
    weights = np.where(errors > least, least / np.where(errors > 0, errors, 1), 1.0) ** 2
    total = weights.sum(axis=0)
    return values[0] + (weights * (values - values[0])).sum(axis=0) / total, least / total**0.5
