"""A model that averages noise away, over many points around the best."""

import attrs
import numpy as np

from ecp.arrays import Array, Indices, Mask
from ecp.strategies.guided import settings
from ecp.strategies.guided.model import (
    Kernel,
    Model,
    Prior,
    grouped,
    squared_distances,
    squared_norms,
)
from ecp.strategies.guided.noise.replicates import Replicates, robust_deviation


@attrs.frozen(eq=False)
class Smoother:
    """A fit to some of the replicates.

    Attributes:
        z: The coordinates of all the replicates.
        sample: The rows of those that are fitted.
        floor: About the lowest merit, from which gaps are measured.
        noise: The deviation of a cost's noise.
        outliers: Which of the sample the model does not believe.
    """

    replicates: Replicates
    z: Array
    sample: Indices
    kernel: Kernel
    model: Model
    floor: float
    noise: float
    outliers: Mask

    @classmethod
    def fit(
        cls,
        replicates: Replicates,
        z: Array,
        axes: Array,
        length: float,
        log_weights: Array | None,
        rounds: int,
    ) -> "Smoother":
        """Fit twice: the first shows the outliers, and the noise if no repeat has.

        Args:
            z: The coordinates of the replicates' points, around the place of interest.
        """
        layout, noise = replicates.merit.layout, replicates.noise
        lowest = np.sort(replicates.merits)
        floor = float(lowest[len(lowest) // 10 if noise else 0])
        gaps = np.maximum(replicates.merits - floor, 0)
        order = np.argsort(squared_norms(z))
        relevant = (gaps[order] <= settings.WINDOW * noise) | (not noise)
        relevant[: 3 * z.shape[1] + 5] = True
        sample = order[relevant][: settings.LARGEST_SAMPLE]
        counts, means = replicates.counts[sample], replicates.means[sample]
        prior = Prior(
            noise=np.zeros(layout.size),
            scatter=replicates.scatter[sample].sum(axis=0),
            repeats=int(counts.sum()) - len(sample),
            trend=settings.SMOOTHING_TREND,
            least_slope=settings.LEAST_SLOPE,
            higher_terms=False,
            rounds=rounds,
        )
        doubts = np.ones(len(sample))
        for first in (True, False):
            variances = (1 / counts + misfit(gaps[sample], noise)) * doubts
            kernel = Kernel(z[sample], axes, length, variances)
            model = Model(kernel, means, means[0], grouped(layout, prior, log_weights))
            if first:
                doubts, log_weights = _doubts(replicates, sample, kernel, model), model.log_weights
                if not replicates.repeats and layout.limits.start == 1:
                    noise = float(model.noise[0])
        return cls(replicates, z, sample, kernel, model, floor, noise, doubts > 1)

    def covers(self, z: Array) -> Mask:
        """Which rows lie nearer to a relevant point than to one that was too bad to fit."""
        nearest = squared_distances(z, self.z).argmin(axis=1)
        gaps = self.replicates.merits[nearest] - self.floor
        return np.asarray((gaps <= settings.WINDOW * self.noise) | (not self.noise))

    def at_sample(self) -> tuple[Array, Array]:
        """The true responses at each point of the sample, and their standard errors.

        What the other points say is weighed against the point's own observations. They count for
        more than the model would grant, since no model is right to the last detail.
        """
        replicates, sample = self.replicates, self.sample
        counts, own = replicates.counts[sample, None], replicates.means[sample]
        common, weight = np.square(self.model.noise), settings.OWN_NOISE
        noise = (replicates.scatter[sample] + weight * common) / (counts - 1 + weight)
        own_variance = noise / counts
        expected, variance = self.model.left_out()
        variance = variance + settings.NUGGET**2 * common
        # Repeats that contradict the model show that it is wrong here.
        surprise = (np.square(own - expected) - own_variance) * (counts > 2)
        variance = np.maximum(variance, surprise)
        share = variance / (variance + own_variance + 1e-300) * ~self.outliers[:, None]
        return expected + share * (own - expected), np.sqrt(variance * (1 - share))


def misfit(gaps: Array, noise: float) -> Array:
    """The model's likely error at points so far above the best, in variances of the noise."""
    return np.square(np.minimum(settings.MISFIT * gaps / noise, 1e6)) if noise else 0 * gaps


def _doubts(replicates: Replicates, sample: Indices, kernel: Kernel, model: Model) -> Array:
    """How much more noise to allow each point: none, unless it is wild and stands alone."""
    cost = replicates.merit.layout.costs[0].columns
    expected, variance = (part[:, cost] for part in model.left_out())
    variance = variance + np.outer(kernel.noise, model.noise[cost] ** 2) + 1e-300
    surprises = np.sqrt(
        (np.square(replicates.means[sample, cost] - expected) / variance).mean(axis=1)
    )
    surprises /= robust_deviation(surprises) or np.inf
    _, kinds, ties = np.unique(replicates.merits[sample], return_inverse=True, return_counts=True)
    wild = (surprises > settings.OUTLIER) & (replicates.counts[sample] < 2) & (ties[kinds] < 2)
    return np.where(wild, np.minimum(surprises, 1e3) ** 4, 1.0)
