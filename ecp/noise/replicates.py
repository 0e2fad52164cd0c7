"""The observations of a noisy study, gathered by point."""

import attrs
import numpy as np

from ecp.arrays import Array, Indices, Mask, fingerprints
from ecp.goal.merit import Merit
from ecp.observations import Observations

OUTLIER = 5.0  # robust deviations
SURE_REPEATS = 8  # equal repeats that show an objective with ties to be free of noise
_QUANTILE, _NORMAL_QUANTILE = 0.85, 1.44  # of absolute deviations, and where a normal has it


@attrs.frozen(eq=False)
class Replicates:
    """A row for each distinct point. Outliers among a point's repeats are left out.

    Attributes:
        owners: For each observation, the row of its point, or −1 if it is an outlier.
        points: In the unit cube.
        counts: How many observations each has.
        means: Its mean responses.
        scatter: Their squared deviations from that, summed.
        merit: With rough penalties.
        merits: Those of the means.
        noise: The deviation of a cost among repeats, or 0 if none has differed.
    """

    owners: Indices
    points: Array
    counts: Array
    means: Array
    scatter: Array
    merit: Merit
    merits: Array
    noise: float

    @classmethod
    def of(cls, observations: Observations) -> "Replicates":
        layout, responses, costs = observations.layout, observations.responses, observations.costs
        prints = fingerprints(observations.points)
        _, firsts, owners = np.unique(prints, return_index=True, return_inverse=True)
        kept = ~outliers(costs[:, 0], owners)
        counts = np.bincount(owners[kept]).astype(float)
        means, scatter = _moments(np.hstack([responses, costs])[kept], owners[kept], counts)
        merit = Merit.rough(layout, costs[:, 0], responses[:, layout.limits])
        return cls(
            owners=np.where(kept, owners, -1),
            points=observations.points[firsts],
            counts=counts,
            means=means[:, :-1],
            scatter=scatter[:, :-1],
            merit=merit,
            merits=means[:, -1] + merit.penalty(means[:, :-1]),
            noise=float(np.sqrt(scatter[:, -1].sum() / max(counts.sum() - len(counts), 1))),
        )

    @property
    def repeats(self) -> int:
        """How many observations are at a point that had one before."""
        return int(self.counts.sum()) - len(self.counts)

    @property
    def are_exact(self) -> bool:
        return are_exact(self.merits, self.scatter, self.repeats)

    def leader(self) -> int:
        """A point that is good by its own observations, allowing for luck."""
        return int((self.merits + 2 * self.noise / np.sqrt(self.counts)).argmin())


def are_exact(values: Array, scatter: Array, repeats: int) -> bool:
    """Whether repeats have shown that there is no noise.

    One equal repeat shows it, unless other points tie too: counts are often equal by chance.
    """
    ties = len(np.unique(values)) < 0.75 * len(values)
    return not scatter.any() and repeats >= (SURE_REPEATS if ties else 1)


def robust_deviation(residuals: Array) -> float:
    """The deviation of normal residuals, which a few wild ones do not change."""
    return float(np.quantile(abs(residuals), _QUANTILE, method="lower")) / _NORMAL_QUANTILE


def _moments(values: Array, owners: Indices, counts: Array) -> tuple[Array, Array]:
    order = np.argsort(owners, kind="stable")
    values, owners, starts = values[order], owners[order], (np.cumsum(counts) - counts).astype(int)
    offsets = values - values[starts][owners]  # so that equal repeats give exactly no scatter
    shifts = np.add.reduceat(offsets, starts) / counts[:, None]
    return values[starts] + shifts, np.add.reduceat(np.square(offsets - shifts[owners]), starts)


def outliers(costs: Array, owners: Indices) -> Mask:
    """The costs that lie far from their point's median, which of two is the worse."""
    order, counts = np.lexsort((costs, owners)), np.bincount(owners)
    middles = order[np.cumsum(counts) - counts + counts // 2]
    residuals = costs - costs[middles][owners]
    others = np.delete(residuals, middles)
    deviation = robust_deviation(others) if len(others) > 2 else 0.0
    return (abs(residuals) > OUTLIER * deviation) & (deviation > 0)
