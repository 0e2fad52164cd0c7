"""The proposer that looks for new basins, with models of the whole space."""

from typing import ClassVar

import attrs
import numpy as np

from ecp.arrays import Array, Indices
from ecp.checks import SHARE
from ecp.roles import Context
from ecp.strategies.guided import settings
from ecp.strategies.guided.evidence import Evidence
from ecp.strategies.guided.frame import Frame
from ecp.strategies.guided.lipschitz import lower_bounds
from ecp.strategies.guided.merit import spread
from ecp.strategies.guided.model import Kernel, Model, Prior, squared_distances
from ecp.strategies.guided.state import kept
from ecp.strategies.guided.trend import bottom_of_the_trend, global_safety, global_sample
from ecp.strategies.guided.tryout import branch_axes
from ecp.strategies.guided.turns import best_admitted, regime_of, take_turn, zoom_of


@attrs.define(eq=False)
class _State:
    """What the model of ranks goes on from."""

    length: float = settings.GLOBAL_LENGTH
    log_weights: Array | None = None


@attrs.frozen
class Surrogate:
    """Choose where a model of the whole space is hopeful, away from the points already tried.

    By turns it goes to the bottom of the trend that lies under the ripples, to the lowest
    Lipschitz bound, or where a model of ranks is hopeful, which sees the lie of the land and no
    outlier. It finds basins and does not descend them, so it belongs after `TrustRegion`, which
    passes between its climbs.

    Args:
        rule_share: The share of all trials that it leaves to the acceptance rule.
    """

    rule_share: float = attrs.field(default=0.05, validator=SHARE)
    needs_history: ClassVar[bool] = True

    def propose(self, context: Context) -> Array | None:
        return take_turn(context, self.rule_share, _choose)


def _choose(context: Context) -> Array | None:
    observations, rng = context.history.observations, context.rng
    too_wide = len(context.domain.widths) > settings.MOST_FEATURES
    if len(observations) < 3 or too_wide or observations.goal.is_trade_off:
        return None
    evidence, zoom = Evidence.of(context.history), zoom_of(context)
    if (
        rng.random() < regime_of(context).trend_share
        and (point := bottom_of_the_trend(context, evidence, zoom)) is not None
    ):
        return point
    marks, frame = global_sample(context, evidence, zoom), Frame(context.domain, evidence.points[0])
    share = settings.BRANCH_COVER_SHARE if branch_axes(context.domain) else settings.COVER_SHARE
    covering = rng.random() < share
    bounded = zoom == 1 and len(marks) > 1 and not len(evidence.layout.room)
    if covering or (bounded and rng.random() < settings.LIPSCHITZ_SHARE):
        return _lowest_bound(context, evidence, frame, marks, covering=covering)
    return _most_hopeful(context, evidence, frame, marks)


def _lowest_bound(
    context: Context, evidence: Evidence, frame: Frame, marks: Indices, *, covering: bool
) -> Array | None:
    """Where the cost may be lowest by a Lipschitz bound, or if `covering`, the emptiest place."""
    points = _anywhere(context, settings.BOUND_CANDIDATES)
    z = frame.place(points)
    if covering:
        scores = -squared_distances(z, frame.place(evidence.tried())).min(axis=1)
    else:
        # Pending points count as poor ones, which keeps a batch apart.
        known = np.vstack([evidence.points[marks], evidence.pending])
        costs = np.append(
            evidence.costs[marks], [np.median(evidence.costs[marks])] * len(evidence.pending)
        )
        scores = lower_bounds(z, frame.place(known), costs)
    safe = global_safety(evidence, frame, marks).passes(z)
    row = best_admitted(context, points, np.where(safe, scores, np.inf))
    return None if row is None else points[row]


def _most_hopeful(
    context: Context, evidence: Evidence, frame: Frame, marks: Indices
) -> Array | None:
    rng, zoom = context.rng, zoom_of(context)
    points = _candidates(context, evidence.points[marks], zoom)
    z, tried = frame.place(points), frame.place(np.vstack([evidence.points, evidence.pending]))
    safe = global_safety(evidence, frame, marks).passes(z)
    novelty = np.sqrt(squared_distances(z, tried).min(axis=1)) * safe
    model = _model_of_ranks(context, evidence, frame, marks)
    means, deviations = model.predict(z, frame.place(evidence.pending))
    breaches = np.maximum(means - settings.LIMIT_OPTIMISM * deviations, 0)[:, 1:].sum(axis=1)
    if (breaches == 0).any():  # then the feasible set, however small, is the space to fill
        novelty *= breaches == 0
    # Varying the demands from turn to turn serves fine and coarse landscapes alike.
    wanted = settings.CELL * zoom * settings.NOVELTY ** rng.random()
    fresh = novelty > min(wanted, settings.FRESH * novelty.max())
    optimism = rng.integers(*settings.GLOBAL_OPTIMISM, endpoint=True)
    scores = (means - optimism * deviations)[:, 0] + breaches
    row = best_admitted(context, points, np.where(fresh, scores, np.inf))
    return None if row is None else points[row]


def _model_of_ranks(context: Context, evidence: Evidence, frame: Frame, marks: Indices) -> Model:
    """Its responses are the cost's rank from 0 to 1, and each excess on a tamed scale."""
    costs = evidence.costs[marks]
    y = (np.searchsorted(np.sort(costs), costs) / len(costs))[:, None]
    groups = [slice(0, 1)]
    if len(evidence.layout.room):
        excesses = evidence.responses(evidence.rows[marks])[:, evidence.layout.limits]
        y, groups = (
            np.hstack([y, _tamed(excesses)]),
            [*groups, slice(1, None)],
        )
    z = frame.place(evidence.points[marks])
    with kept(context, _State) as state:
        earlier = [None] * len(groups) if state.log_weights is None else list(state.log_weights)
        rounds = 3 if state.log_weights is None else 1
        prior = Prior(noise=np.zeros(y.shape[1]), trend=settings.GLOBAL_TREND, rounds=rounds)
        priors = [(g, prior.of(g, False, old)) for g, old in zip(groups, earlier, strict=True)]
        model = Model(Kernel(z, np.eye(z.shape[1]), state.length), y, y[0], priors)
        state.length, state.log_weights = model.likelier_length(state.length), model.log_weights
    return model


def _tamed(excesses: Array) -> Array:
    """In spreads, and on a log scale once they are wild."""
    return np.asarray(settings.WILD * np.arcsinh(excesses / spread(excesses) / settings.WILD))


def _anywhere(context: Context, count: int) -> Array:
    domain = context.domain
    return domain.sample(context.rng.random((count, domain.draws)))


def _candidates(context: Context, ranked: Array, zoom: float) -> Array:
    """Points anywhere and points near the best; or else the best with one coordinate redrawn."""
    domain, rng, n = context.domain, context.rng, settings.GLOBAL_CANDIDATES
    middle = ranked[0] if zoom < 1 else 0.5
    if rng.random() < settings.LINE_SHARE:
        # Many objectives are nearly separable, and then this keeps what the other axes have won.
        redrawn = rng.integers(domain.dimension, size=(n, 1)) == np.arange(domain.dimension)
        values = middle + zoom * rng.uniform(-0.55, 0.55, redrawn.shape)  # so bounds get a turn
        return domain.snap(np.clip(np.where(redrawn, values, ranked[0]), 0, 1))
    parents = ranked[np.minimum(rng.geometric(settings.PARENT_ODDS, n), len(ranked)) - 1]
    sizes = zoom * 10 ** rng.uniform(*settings.NEARBY, (n, 1))
    near = parents + sizes * rng.standard_normal(parents.shape)
    for axis in domain.unordered:
        near[:, axis] = np.where(rng.random(n) < settings.REDRAW, rng.random(n), parents[:, axis])
    far = middle + zoom * (_anywhere(context, n) - 0.5)
    return domain.snap(np.clip(np.vstack([far, near]), 0, 1))
