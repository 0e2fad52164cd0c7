"""The answer of a noisy study: the point that the evidence favours, and its value without luck.

It follows from the observations alone, so it is the same in every process and for every preset.
"""

from typing import Any, NamedTuple

import numpy as np

from ecp.arrays import Array, Indices
from ecp.models.frame import OPTION_GAP
from ecp.noise.replicates import Replicates
from ecp.noise.smoother import FIRST_LENGTH, SAMPLE, Smoother
from ecp.observations import Observations
from ecp.space import Domain

WARINESS = 0.3  # standard errors added to a point's estimate before the best is picked
_DRAWS = 64  # of the responses, to carry their errors through the objective
_ROUNDS = 3  # of fitting the ripples' length, and of the weights within each
_FEWEST = 5  # observations beyond the dimension, before the model can tell noise from signal


class Favourite(NamedTuple):
    """An observation's row, and the estimates at its point in the user's sign and units."""

    row: int
    value: float
    error: float
    outputs: dict[str, Any]


def favoured(domain: Domain, observations: Observations) -> Favourite | None:
    """The best point by its estimates, among those that have met the constraints in some trial."""
    if not len(observations):
        return None
    layout = observations.layout
    with np.errstate(all="ignore"):
        replicates = Replicates.of(observations)
        sample, responses, errors = _estimates(domain, replicates)
        met = (observations.responses[:, layout.limits] <= 0).all(axis=1)
        eligible = np.flatnonzero(np.isin(sample, replicates.owners[met]))
        if not len(eligible):
            return None
        cost, known = layout.costs[0], np.nan_to_num(errors, posinf=0.0)
        wary = (responses + WARINESS * known)[eligible]
        costs = cost(responses[eligible])
        breaches = np.maximum(wary[:, layout.limits], 0) @ replicates.merit.penalties
        best = eligible[np.lexsort((costs + abs(cost(wary) - costs), breaches))[0]]
        value, error = float(cost(responses[best])), float(errors[best].max())
        if layout.size > 1 and error < np.inf:
            draws = np.random.default_rng(0).standard_normal((_DRAWS, layout.size))
            changes = cost(responses[best] + errors[best] * draws / draws.std(axis=0)) - value
            error = float(np.sqrt(np.square(changes[np.isfinite(changes)]).mean()))
    row = int(np.flatnonzero(met & (replicates.owners == sample[best]))[-1])
    outputs = layout.outputs(responses[best], observations.outputs[row])
    return Favourite(row, -observations.goal.signs[0] * value, error, outputs)


def _estimates(domain: Domain, replicates: Replicates) -> tuple[Indices, Array, Array]:
    """The rows of the points that may be best, their true responses, and the errors of those."""
    counts, means = replicates.counts[:, None], replicates.means
    everyone = np.arange(len(counts))
    if replicates.are_exact:
        return everyone, means, 0 * means
    enough = replicates.noise or len(counts) >= min(domain.dimension, SAMPLE // 5) + _FEWEST
    if enough and len(counts) > 2:
        try:
            smoother = _smoother(domain, replicates)
            responses, errors = smoother.at_sample()
            if np.isfinite(responses + errors).all():
                return smoother.sample, responses, errors
        except (np.linalg.LinAlgError, FloatingPointError, OverflowError):
            pass
    variance = replicates.scatter.sum(axis=0) / max(replicates.repeats, 1)
    return everyone, means, np.sqrt(variance / counts) if variance.any() else means * 0 + np.inf


def _smoother(domain: Domain, replicates: Replicates) -> Smoother:
    z = domain.features(replicates.points) - domain.features(replicates.points[replicates.leader()])
    z[:, len(domain.ordered) :] *= OPTION_GAP
    if z.shape[1] > SAMPLE:  # keep the directions in which the nearest differ
        nearest = np.argsort(np.linalg.norm(z, axis=1))[:SAMPLE]
        z = z @ np.linalg.svd(z[nearest], full_matrices=False)[2].T
    axes, length, log_weights = np.eye(z.shape[1]), FIRST_LENGTH, None
    for _ in range(_ROUNDS):
        smoother = Smoother.fit(replicates, z, axes, length, log_weights, _ROUNDS)
        length, log_weights = smoother.likelier_length(length), smoother.model.log_weights
    return smoother
