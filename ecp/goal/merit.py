"""One number to compare trials by, where constraints may be broken."""

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.goal.layout import Layout

ROUGH_PENALTY = 10.0  # in spreads of the cost for one of the excess, before there is a model
PENALTY_MEMORY = 0.7  # how slowly a penalty falls: one poor model must not forgive a breach


@attrs.frozen(eq=False)
class Merit:
    """The cost, plus a penalty for each unit of each positive excess. Lower is better."""

    layout: Layout
    penalties: Array

    @classmethod
    def rough(cls, layout: Layout, costs: Array, excesses: Array) -> "Merit":
        """With penalties from the spread of a sample, for as long as no model says better."""
        if not excesses.shape[1]:
            return cls(layout, np.zeros(0))
        return cls(layout, ROUGH_PENALTY * spread(costs) / spread(excesses))

    def __call__(self, responses: Array, margins: Array | float = 0.0) -> Array:
        """The merit of each row, if every limit is tightened by its margin."""
        costs = self.layout.costs[0](responses)
        return costs + self.penalty(responses, margins) if len(self.penalties) else costs

    def remembering(self, earlier: Array) -> "Merit":
        """With penalties that rise at once, but fall only slowly from the `earlier` ones."""
        blend = self.penalties ** (1 - PENALTY_MEMORY) * earlier**PENALTY_MEMORY
        return Merit(self.layout, np.maximum(self.penalties, blend))

    def penalty(self, responses: Array, margins: Array | float = 0.0) -> Array:
        """What the broken limits add."""
        return np.maximum(responses[..., self.layout.limits] + margins, 0) @ self.penalties


def spread(values: Array) -> Array:
    """A robust size for the variation in each column, which is never 0."""
    count = len(values)
    deviations = np.sort(np.abs(values - np.sort(values, axis=0)[count // 2]), axis=0)
    typical, largest = deviations[3 * count // 4], deviations[-1]
    return np.where(typical > 0, typical, np.where(largest > 0, largest, 1.0))
