"""The points that have been run at both a coarse level and the full one."""

import functools
import math

import attrs
import numpy as np

from ecp.arrays import Array, Indices, Mask
from ecp.goal import Layout
from ecp.models.algebra import squared_distances
from ecp.observations import Observations
from ecp.strategies.shared.evidence import CELL, Evidence

MOST = 40  # the best full trials that are compared: knowledge against time
SAME = 1e-7  # points that are closer than this are one design
USUAL = 1 / 3  # of the distinct points differ from the best pair by less than a usual change


@attrs.frozen(eq=False, slots=False)
class Pairs:
    """They stand in the order of their full results, best first.

    Attributes:
        rows: Each one's row among the coarse observations.
        comparable: Whether the levels have the same responses. If not, only costs are compared.
        changes: How far every coarse observation lies from the first pair's, in what is compared.
        truth: The full results of the pairs.
        pooled: The groups of columns that have one unit.
        weights: Of each column. An objective counts as much as all the limits together.
    """

    rows: Indices
    comparable: bool
    changes: Array
    truth: Array
    coarse: Evidence
    pooled: list[slice]
    weights: Array

    @classmethod
    def of(cls, coarse: Evidence, full: Evidence) -> "Pairs | None":
        ours, theirs = coarse.observations, full.observations
        squares = squared_distances(full.points[:MOST], ours.points)
        rows, best = squares.argmin(axis=1), full.rows[:MOST]
        paired = (squares.min(axis=1) < SAME**2) & _is_whole(ours, rows) & _is_whole(theirs, best)
        if not paired.any():
            return None
        rows, best, layout = rows[paired], best[paired], coarse.layout
        if comparable := layout.groups == full.layout.groups:
            seen, truth = coarse.responses(np.arange(len(ours))), full.responses(best)
            pooled, weights = [own for own, alike in layout.groups if alike], _weights(layout)
        else:
            seen, truth = ours.costs, theirs.costs[best]
            pooled, weights = [], np.ones(truth.shape[1])
        return cls(rows, comparable, seen - seen[rows[0]], truth, coarse, pooled, weights)

    def usual(self, cell: float) -> Array:
        """A usual size of each column of `changes`, if the trials in one cell count as one."""
        rows = self.coarse.rows[self.coarse.thinned(cell)]
        sizes = np.sort(root_mean_square(self.changes[rows], self.pooled), axis=0)
        usual = sizes[math.ceil(USUAL * (len(sizes) - 1))]
        return np.where(usual > 0, usual, np.where(sizes[-1] > 0, sizes[-1], 1.0))

    @functools.cached_property
    def agreement(self) -> float:
        """Lin's concordance of the changes from pair to pair: 1 if alike, and 0 if unrelated.

        A change counts as 1 at most, so that no wild value decides. Slight ones count little:
        near an optimum even a good coarse level may slope the wrong way.
        """
        first, second = np.triu_indices(len(self.rows), 1)
        usual, seen, real = self.usual(CELL), self.changes[self.rows], self.truth
        seen, real = seen[first] - seen[second], real[first] - real[second]
        seen, real = (v / np.hypot(usual, root_mean_square(v, self.pooled)) for v in (seen, real))
        total = ((seen**2 + real**2) @ self.weights).sum()
        return float(2 * ((seen * real) @ self.weights).sum() / total) if total else 1.0


def root_mean_square(values: Array, pooled: list[slice]) -> Array:
    """The size of each entry, or in a pooled group of columns, that of the group in its row."""
    return np.sqrt(pooled_mean(np.square(values), pooled))


def pooled_mean(values: Array, pooled: list[slice]) -> Array:
    means = np.array(values)
    for columns in pooled:
        means[..., columns] = values[..., columns].mean(axis=-1, keepdims=True)
    return means


def is_among(points: Array, others: Array, reach: float = SAME) -> Mask:
    """Which of the points have one of the others within reach."""
    return np.asarray(squared_distances(points, others).min(axis=1, initial=np.inf) < reach**2)


def _is_whole(observations: Observations, rows: Indices) -> Mask | bool:
    """A failed trial's stand-ins say nothing of how the levels differ."""
    return observations.unknown is None or np.asarray(~observations.unknown[rows].any(axis=1))


def _weights(layout: Layout) -> Array:
    widths = [columns.stop - columns.start for columns, _ in layout.groups]
    return np.repeat(1 / np.array(widths), widths)
