"""The observations of a noisy study, gathered by point."""

import attrs
import numpy as np

from ecp.arrays import Array, Indices, Mask, fingerprints
from ecp.goal.merit import Merit, spread
from ecp.observations import Observations

OUTLIER = 5.0  # robust deviations
SURE_REPEATS = 8  # equal repeats that show an objective with ties to be free of noise
REPORTED_REPEATS = 1000  # reported errors are believed as if so many repeats had shown them
USUAL = 0.7  # the quantile of the reported errors that counts as one observation
MOST_PRECISION = 1e6  # times the usual, that one observation counts for, even if it is exact
_DRAWS = 8  # of the responses' errors, to carry them through the objective
_QUANTILE, _NORMAL_QUANTILE = 0.85, 1.44  # of absolute deviations, and where a normal has it


@attrs.frozen(eq=False)
class Replicates:
    """A row for each distinct point. Outliers among a point's repeats are left out.

    Attributes:
        owners: For each observation, the row of its point, or −1 if it is an outlier.
        points: In the unit cube.
        counts: How many observations each has. Reported errors make one count by its precision.
        means: Its mean responses.
        units: For each response, a power of two by which no square overflows or vanishes.
        scatter: Each response's squared deviations among repeats, in `units`, over all the points.
        repeats: The degrees of freedom of `scatter`. Reported errors stand for a great many.
        merit: With rough penalties.
        merits: Those of the means.
        noise: The deviation of a cost among repeats, or 0 if none has differed.
    """

    owners: Indices
    points: Array
    counts: Array
    means: Array
    units: Array
    scatter: Array
    repeats: int
    merit: Merit
    merits: Array
    noise: float

    @classmethod
    def of(cls, observations: Observations) -> "Replicates":
        layout, responses, costs = observations.layout, observations.responses, observations.costs
        prints = fingerprints(observations.points)
        _, firsts, owners = np.unique(prints, return_index=True, return_inverse=True)
        values, merit = (
            np.hstack([responses, costs]),
            Merit.rough(layout, costs[:, 0], responses[:, layout.limits]),
        )
        if observations.goal.errors:
            weights, usual = _precisions(observations)
        else:
            weights = np.where(outliers(costs[:, 0], owners), 0.0, 1.0)
        kept = weights > 0
        counts = np.bincount(owners, weights).astype(float)
        means, residuals = _means(values[kept], owners[kept], weights[kept])
        units = _power_of_two(spread(values))
        scatter = np.square(residuals / units).sum(axis=0)
        repeats = int(kept.sum()) - len(counts)
        if observations.goal.errors:
            repeats, scatter = REPORTED_REPEATS, REPORTED_REPEATS * np.square(usual / units)
        return cls(
            owners=np.where(kept, owners, -1),
            points=observations.points[firsts],
            counts=counts,
            means=means[:, :-1],
            units=units[:-1],
            scatter=scatter[:-1],
            repeats=repeats,
            merit=merit,
            merits=means[:, -1] + merit.penalty(means[:, :-1]),
            noise=float(units[-1] * np.sqrt(scatter[-1] / max(repeats, 1))),
        )

    @property
    def are_exact(self) -> bool:
        return are_exact(self.merits, self.scatter, self.repeats)

    @property
    def deviations(self) -> Array:
        """Of each response's noise."""
        return np.asarray(self.units * np.sqrt(self.scatter / max(self.repeats, 1)))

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


def _power_of_two(sizes: Array) -> Array:
    """About as large as each size. To divide by it loses no digit."""
    return np.asarray(np.ldexp(0.5, np.frexp(sizes)[1]))


def _means(values: Array, owners: Indices, weights: Array) -> tuple[Array, Array]:
    """Each point's weighted mean, and how far each observation lies from that."""
    order = np.argsort(owners, kind="stable")
    values, owners, weights = values[order], owners[order], weights[order, None]
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    offsets = values - values[starts][owners]  # so that equal repeats give exactly no scatter
    shifts = np.add.reduceat(weights * offsets, starts) / np.add.reduceat(weights, starts)
    return values[starts] + shifts, offsets - shifts[owners]


def _precisions(observations: Observations) -> tuple[Array, Array]:
    """What each observation counts for, and the usual error of each response and of the cost."""
    errors, cost = observations.errors, observations.layout.costs[0]
    noisy = errors.any(axis=0)
    usual = np.zeros(errors.shape[1])
    if not noisy.any():
        return np.ones(len(errors)), np.append(usual, 0)
    usual[noisy] = np.nanquantile(np.where(errors > 0, errors, np.nan)[:, noisy], USUAL, axis=0)
    variances = np.square(errors[:, noisy] / usual[noisy]).mean(axis=1)
    best = observations.responses[observations.costs[:, 0].argmin()]
    signs = np.random.default_rng(0).choice([-1, 1], (_DRAWS, len(usual)))
    changes = cost(best + signs * usual) - cost(best)
    changes = changes[np.isfinite(changes)]
    unit = _power_of_two(abs(changes).max(initial=0))
    deviation = unit * np.sqrt(np.square(changes / unit).sum() / _DRAWS)
    return 1 / np.maximum(variances, 1 / MOST_PRECISION), np.append(usual, deviation)


def outliers(costs: Array, owners: Indices) -> Mask:
    """The costs that lie far from their point's median, which of two is the worse."""
    order, counts = np.lexsort((costs, owners)), np.bincount(owners)
    middles = order[np.cumsum(counts) - counts + counts // 2]
    residuals = costs - costs[middles][owners]
    others = np.delete(residuals, middles)
    deviation = robust_deviation(others) if len(others) > 2 else 0.0
    return (abs(residuals) > OUTLIER * deviation) & (deviation > 0)
