"""The proposer that looks for new hills, with a model of the whole space."""

import math
from typing import ClassVar

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.checks import SHARE
from ecp.roles import Context
from ecp.strategies.guided.evidence import CELL, Evidence
from ecp.strategies.guided.model import Model, squared_distances
from ecp.strategies.guided.safety import Safety
from ecp.strategies.guided.turns import MOST_FEATURES, best_admitted, take_turn

_SAMPLE = 80  # the most points that the model is fitted to
_CANDIDATES = 100  # of each kind
_LINE_SHARE = 0.4


@attrs.frozen
class Surrogate:
    """Choose where a model of the whole space is hopeful, away from the points already tried.

    The model is fitted to ranks, so it sees the lie of the land and no outlier. It finds hills
    and does not climb them, so it belongs after `TrustRegion`, which passes between its climbs.

    Args:
        rule_share: The share of all trials that it leaves to the acceptance rule.
    """

    rule_share: float = attrs.field(default=0.05, validator=SHARE)
    needs_history: ClassVar[bool] = True

    def propose(self, context: Context) -> Array | None:
        return take_turn(context, self.rule_share, _choose)


def _choose(context: Context) -> Array | None:
    domain, rng = context.domain, context.rng
    if context.history.count < 3 or len(domain.widths) > MOST_FEATURES:
        return None
    evidence = Evidence.of(context.history)
    marks, half = evidence.landmarks(), _SAMPLE // 2
    if len(marks) > _SAMPLE:
        marks = np.concatenate([marks[:half], rng.choice(marks[half:], half, replace=False)])
    origin = domain.features(evidence.points[marks[0]])

    def place(points: Array) -> Array:
        return domain.features(points) - origin

    sample, hazards = place(evidence.points[marks]), place(evidence.hazards[-_SAMPLE:])
    model = _fit(context, sample, evidence.heights[marks])
    safety = Safety(sample, hazards, evidence.hazard_rate, 2 * _SAMPLE)
    points = _candidates(context, evidence.points[marks])
    z = place(points)
    tried = place(np.concatenate([evidence.points, evidence.pending]))
    novelty = np.sqrt(squared_distances(z, tried).min(axis=1)) * safety.passes(z)
    # Varying the demands from turn to turn serves fine and coarse landscapes alike.
    fresh = novelty > min(CELL * 6 ** rng.random(), 0.7 * novelty.max())
    gaps, deviations = model.predict(z[fresh], place(evidence.pending))
    row = best_admitted(context, points[fresh], gaps - rng.integers(1, 4) * deviations)
    return None if row is None else points[fresh][row]


def _fit(context: Context, z: Array, heights: Array) -> Model:
    state = context.state
    ranks = np.searchsorted(np.sort(-heights), -heights) / len(heights)
    length, weights = state.get("length", 0.3), state.get("log_weights")
    axes, rounds = np.eye(z.shape[1]), 1 if state else 3
    model = Model(z, ranks, axes, weights, length=length, noise=0.0, trend=0.1, rounds=rounds)
    length *= math.exp(min(max(0.1 * model.wanted_lengthening(), -0.3), 0.3))
    state.update(length=min(max(length, 0.08), 0.5), log_weights=model.log_weights)
    return model


def _candidates(context: Context, ranked: Array) -> Array:
    """Points anywhere and points near the best; or else the best with one coordinate redrawn."""
    domain, rng, n = context.domain, context.rng, _CANDIDATES
    anywhere = rng.random((n, domain.dimension))
    if rng.random() < _LINE_SHARE:
        # Many objectives are nearly separable, and then this keeps what the other axes have won.
        redrawn = rng.integers(domain.dimension, size=(n, 1)) == np.arange(domain.dimension)
        points = np.where(redrawn, 1.1 * anywhere - 0.05, ranked[0])
    else:
        parents = ranked[np.minimum(rng.geometric(0.3, n), len(ranked)) - 1]
        near = parents + rng.standard_normal(parents.shape) * 10 ** rng.uniform(-1.6, -0.6, (n, 1))
        for axis in domain.unordered:
            near[:, axis] = np.where(rng.random(n) < 0.3, rng.random(n), parents[:, axis])
        points = np.concatenate([anywhere, near])
    return domain.snap(np.clip(points, 0, 1))
