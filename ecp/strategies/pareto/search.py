"""The search for a trade-off: fit a model around a point of the front, and widen the front."""

import attrs
import numpy as np

from ecp.arrays import Array, Indices
from ecp.goal.merit import spread
from ecp.models import Frame, Kernel, Model, Prior
from ecp.models.algebra import squared_norms
from ecp.roles import Context
from ecp.strategies.pareto import equalities
from ecp.strategies.pareto.hypervolume import Rays, non_dominated
from ecp.strategies.shared.candidates import CANDIDATES, best_admitted, mutated
from ecp.strategies.shared.evidence import LATEST, Evidence
from ecp.strategies.shared.part import Part, can_model
from ecp.strategies.shared.state import kept

SAMPLE = 100  # the nearest points to one of the front: knowledge against time
RIPPLE_LENGTH = 0.35  # as a share of the sample's radius: long is smooth, short sees detail
STRETCH_RATE, MOST_STRETCH = 0.05, 1.2  # how fast each axis's log scale is learned, and its limit
GENERATIONS, SURVIVORS = 6, 5  # of breeding on the model: a better step against time
COOLING = 0.6  # how each generation narrows its mutations


@attrs.frozen
class ParetoSearch(Part):
    """In a trade-off, try the point that should add most to the front's hypervolume.

    Each step models the outputs around one point of the front, and breeds candidates on that
    model from the front's points nearby.
    """

    def choose(self, context: Context) -> Array | None:
        if not can_model(context, trade_off=True):
            return None
        evidence, d = Evidence.of(context.history), len(context.domain.ordered)
        with kept(context, _State) as state:
            front = state.updated_front(context)
            known = evidence.observations.points[front]
            parents = known if len(front) else evidence.points[:SURVIVORS]
            missed = state.near_miss(evidence, front)
            centre = context.rng.choice(parents) if missed is None else missed
            log_scales = np.zeros(d) if state.log_scales is None else state.log_scales
            frame = Frame(context.domain, centre, np.diag(np.exp(log_scales)))
            judge = _Judge(context, evidence, front, frame, state.log_weights)
            state.log_weights = judge.model.log_weights
            state.log_scales = _likelier(log_scales, judge.model.wanted_stretch().diagonal()[:d])
        if missed is not None and (point := judge.onto_equalities(context, missed)) is not None:
            return point
        nearest = np.argsort(squared_norms(frame.place(parents)))[: CANDIDATES // 2]
        if (bred := _breed(context, judge, parents[nearest])) is None:
            return None
        point = judge.onto_equalities(context, bred)
        return bred if point is None else point


@attrs.define(eq=False)
class _State:
    """What a step goes on from.

    Attributes:
        front: The rows of the front, or of an even share of it.
        seen: How many observations `front` has been compared with.
        log_scales: How much each ordered axis counts in the model's distances.
        log_weights: Those of the model's last fit.
        corrected: The last row that was looked at for a near miss.
    """

    front: list[int] = attrs.Factory(list)
    seen: int = 0
    log_scales: Array | None = None
    log_weights: Array | None = None
    corrected: int = 0

    def near_miss(self, evidence: Evidence, front: Indices) -> Array | None:
        """The latest point, if it would be on the front but that it misses an equality narrowly."""
        observations, row = evidence.observations, len(evidence.observations) - 1
        excesses = observations.responses[row, evidence.layout.limits]
        if row <= self.corrected or not excesses.max(initial=0) > 0:
            return None
        self.corrected = row
        new = non_dominated(observations.costs[np.append(front, row)])[-1]
        near = (excesses <= equalities.slack(evidence)).all()
        return observations.points[row] if new and near else None

    def updated_front(self, context: Context) -> Indices:
        observations = context.history.readings
        new = np.arange(self.seen, len(observations))
        new = new[(observations.responses[new, observations.layout.limits] <= 0).all(axis=1)]
        rows = np.array(self.front, dtype=np.intp)
        for start in range(0, len(new), LATEST):
            rows = np.append(rows, new[start : start + LATEST])
            rows = rows[non_dominated(observations.costs[rows])]
            if len(rows) > LATEST:
                ends = rows[observations.costs[rows].argmin(axis=0)]
                rows = np.union1d(ends, context.rng.choice(rows, LATEST - len(ends), replace=False))
        self.front, self.seen = rows.tolist(), len(observations)
        return rows


class _Judge:
    """Scores points by what a model around the frame's origin expects them to add to the front."""

    def __init__(
        self,
        context: Context,
        evidence: Evidence,
        front: Indices,
        frame: Frame,
        log_weights: Array | None,
    ) -> None:
        observations, self._layout, self._frame = evidence.observations, evidence.layout, frame
        rows = np.union1d(evidence.rows, front)
        z = frame.place(observations.points[rows])
        near = np.argsort(squared_norms(z))[: max(SAMPLE, z.shape[1])]
        responses = evidence.sample(rows[near], z[near])[0]
        prior = Prior(noise=np.zeros(self._layout.size) if observations.goal.noisy else None)
        groups = prior.for_groups(self._layout.groups, log_weights)
        kernel = Kernel(z[near], frame.axes(), RIPPLE_LENGTH)
        self.model = Model(kernel, responses, np.nan_to_num(responses[0]), groups)

        self._sizes = spread(responses[:, self._layout.limits])
        self._slack = equalities.slack(evidence)
        self._safety = evidence.safety(frame, z)
        self._rays: Rays | None = None
        if len(front):
            self._rays = Rays(observations.costs[front], observations.costs[rows], context.rng)
            if len(evidence.pending):  # take it that they will turn out as expected
                costs, breaches = self._expected(frame.place(evidence.pending))
                self._rays.add(costs[breaches == 0])

    def scores(self, points: Array) -> Array:
        """Lower is better. Those that are expected to break a limit come last."""
        z = self._frame.place(points)
        costs, breaches = self._expected(z)
        gains = self._rays.gains(costs) if self._rays else 0.0
        scores = np.where(breaches > 0, 1 + breaches, -np.tanh(gains))
        return np.where(self._safety.passes(z) & (scores == scores), scores, np.inf)

    def onto_equalities(self, context: Context, point: Array) -> Array | None:
        """The nearest point that should meet them, if there are any, and it is new."""
        if not self._slack.any():
            return None
        moved = equalities.project(self.model, self._frame, self._layout, self._slack > 0, point)
        return moved if context.admits(moved) else None

    def _expected(self, z: Array) -> tuple[Array, Array]:
        """The expected costs, and how far the limits are broken."""
        layout, means = self._layout, self.model.mean(z)
        breaches = np.maximum(means[:, layout.limits] - self._slack, 0) @ (1 / self._sizes)
        return np.column_stack([cost(means) for cost in layout.costs]), breaches


def _likelier(log_scales: Array, pulls: Array) -> Array:
    """Some axes lead along the front and others away from it, and their scales differ."""
    if not len(pulls):
        return log_scales
    moved = log_scales + np.tanh(STRETCH_RATE * (pulls - pulls.mean()))
    return np.asarray(np.clip(moved - moved.mean(), -MOST_STRETCH, MOST_STRETCH))


def _breed(context: Context, judge: _Judge, parents: Array) -> Array | None:
    """Improve candidates for a few generations, by crossing them and moving some of their axes."""
    domain, rng, count = context.domain, context.rng, CANDIDATES
    points, scores = np.empty((0, domain.dimension)), np.empty(0)
    for generation in range(GENERATIONS):
        first, second = rng.choice(parents, (2, count))
        shares = rng.uniform(-0.5, 1, (count, 1)) * (rng.random((count, 1)) < 0.5)
        first[:, domain.ordered] += shares * (second - first)[:, domain.ordered]
        young = mutated(context, first, COOLING**generation)
        points, scores = np.vstack([points, young]), np.append(scores, judge.scores(young))
        parents = points[np.argsort(scores)[:SURVIVORS]]
    return best_admitted(context, points, scores)
