"""A model that averages noise away, over many points around the best."""

import math

import attrs
import numpy as np

from ecp.arrays import Array, Indices, Mask
from ecp.models import Kernel, Model, Prior
from ecp.models.algebra import squared_distances, squared_norms
from ecp.noise.replicates import OUTLIER, Replicates, robust_deviation

SAMPLE = 200  # the most points that are fitted: precision against time
MISFIT = 0.07  # the model's error as a share of a point's gap: wide samples against bias
WINDOW = 100.0  # deviations above the best, past which a point is left out
FIRST_LENGTH, LENGTH_RATE = 0.3, 0.1  # of the ripples, and how fast that follows the likelihood
LENGTHS = 0.08, 0.5  # its range, as shares of the sample's radius
LEAST_WEIGHT = 1e-4  # of a term that bends: low, since the costs span decades above the noise
TREND = 0.07  # the least weight of the bowl beside the ripples, which noise would otherwise hide
LEAST_SLOPE = 0.3  # the linear weight beside the quadratic ones: doubt about where the bottom is
NEIGHBOURS = 8  # whose reported errors speak for a new trial's: steady against local


@attrs.frozen(eq=False)
class Smoother:
    """A fit to some of the replicates.

    Attributes:
        z: The coordinates of all the replicates.
        sample: The rows of those that are fitted.
        floor: About the lowest merit, from which gaps are measured.
        noise: The deviation of a cost's noise.
    """

    replicates: Replicates
    z: Array
    sample: Indices
    kernel: Kernel
    model: Model
    floor: float
    noise: float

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
        """Fit once more if the first fit shows outliers, or the noise where no repeat has.

        Args:
            z: The coordinates of the replicates' points, around the place of interest.
        """
        layout, noise = replicates.merit.layout, replicates.noise
        lowest = np.sort(replicates.merits)
        floor = float(lowest[len(lowest) // 10 if noise else 0])
        gaps = np.maximum(replicates.merits - floor, 0)
        order = np.argsort(squared_norms(z))
        relevant = (gaps[order] <= WINDOW * noise) | (not noise)
        relevant[: 3 * z.shape[1] + 5] = True
        sample = order[relevant][:SAMPLE]
        counts, means = replicates.counts[sample], replicates.means[sample]
        prior = Prior(
            noise=np.zeros(layout.size),
            scatter=replicates.scatter,
            units=replicates.units,
            repeats=replicates.repeats,
            least_weight=LEAST_WEIGHT,
            trend=TREND,
            expects_signal=True,
            least_slope=LEAST_SLOPE,
            higher_terms=False,
            rounds=rounds,
        )

        def fitted(doubts: Array, log_weights: Array | None) -> tuple[Kernel, Model]:
            variances = (1 / counts + misfit(gaps[sample], noise)) * doubts
            kernel = Kernel(z[sample], axes, length, variances)
            groups = prior.for_groups(layout.groups, log_weights)
            return kernel, Model(kernel, means, means[0], groups)

        kernel, model = fitted(np.ones(len(sample)), log_weights)
        doubts = _doubts(replicates, sample, kernel, model)
        if unsized := not replicates.repeats and layout.limits.start == 1:
            noise = float(model.noise[0])
        if unsized or (doubts > 1).any():
            kernel, model = fitted(doubts, model.log_weights)
        return cls(replicates, z, sample, kernel, model, floor, noise)

    def likelier_length(self, length: float) -> float:
        """The ripples' length, moved a little toward what the cost's responses favour."""
        change = math.tanh(LENGTH_RATE * self.model.parts[0][1].wanted_lengthening())
        return float(np.clip(length * math.exp(change / 2), *LENGTHS))

    def variances(self, z: Array) -> Array:
        """Of a new trial's noise at each row, by the errors that the nearest trials reported."""
        replicates = self.replicates
        trials = np.bincount(replicates.owners[replicates.owners >= 0])
        nearest = np.argsort(squared_distances(z, self.z), axis=1)[:, :NEIGHBOURS]
        return np.asarray(trials[nearest].sum(axis=1) / replicates.counts[nearest].sum(axis=1))

    def covers(self, z: Array) -> Mask:
        """Which rows lie nearer to a relevant point than to one that was too bad to fit."""
        nearest = squared_distances(z, self.z).argmin(axis=1)
        gaps = self.replicates.merits[nearest] - self.floor
        return np.asarray((gaps <= WINDOW * self.noise) | (not self.noise))


def misfit(gaps: Array, noise: float) -> Array:
    """The model's likely error at points so far above the best, in variances of the noise."""
    return np.square(np.minimum(MISFIT * gaps / noise, 1e6)) if noise else 0 * gaps


def _doubts(replicates: Replicates, sample: Indices, kernel: Kernel, model: Model) -> Array:
    """How much more noise to allow each point: none, unless it is wild and stands alone."""
    cost = replicates.merit.layout.costs[0].columns
    expected, variance = model.left_out(units := replicates.units)
    variance = variance + np.outer(kernel.noise, (model.noise / units) ** 2) + 1e-300
    misses = (replicates.means[sample] - expected) / units
    surprises = np.sqrt((np.square(misses[:, cost]) / variance[:, cost]).mean(axis=1))
    surprises /= robust_deviation(surprises) or np.inf
    _, kinds, ties = np.unique(replicates.merits[sample], return_inverse=True, return_counts=True)
    wild = (surprises > OUTLIER) & (replicates.counts[sample] < 2) & (ties[kinds] < 2)
    return np.where(wild, np.minimum(surprises, 1e3) ** 4, 1.0)
