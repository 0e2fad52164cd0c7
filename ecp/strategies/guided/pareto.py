"""The search for a trade-off: fit the model around a point of the front, and widen the front."""

import attrs
import numpy as np

from ecp.arrays import Array, Indices
from ecp.roles import Context
from ecp.strategies.guided import settings
from ecp.strategies.guided.evidence import Evidence
from ecp.strategies.guided.frame import Frame
from ecp.strategies.guided.hypervolume import Rays, non_dominated
from ecp.strategies.guided.merit import spread
from ecp.strategies.guided.model import Kernel, Model, Prior, grouped, squared_norms
from ecp.strategies.guided.model.warp import Warp
from ecp.strategies.guided.safety import Safety
from ecp.strategies.guided.turns import best_admitted


@attrs.define(eq=False)
class ParetoSearch:
    """Opens with a Latin hypercube. Then each step breeds candidates on the model.

    Attributes:
        design: What is left of the opening.
        front: The rows of the front, or of an even share of it.
        seen: How many observations `front` has been compared with.
        log_scales: How much each ordered axis counts in the model's distances.
        log_weights: Those of the model's last fit.
    """

    design: Array | None = None
    front: list[int] = attrs.Factory(list)
    seen: int = 0
    log_scales: Array | None = None
    log_weights: Array | None = None

    def step(self, context: Context) -> Array | None:
        observations = context.history.observations
        if self.design is None:
            self.design = _latin_hypercube(context)
        while len(self.design):
            point, self.design = self.design[0], self.design[1:]
            if context.admits(point):
                return np.array(point)
        if len(observations) < 3 or len(context.domain.widths) > settings.MOST_FEATURES:
            return None
        evidence = Evidence.of(context.history)
        front = self._update_front(context)
        parents = (
            observations.points[front] if len(front) else evidence.points[: settings.SURVIVORS]
        )
        centre, d = context.rng.choice(parents), len(context.domain.ordered)
        log_scales = np.zeros(d) if self.log_scales is None else self.log_scales
        frame = Frame(context.domain, centre, np.diag(np.exp(log_scales)))
        judge = _Judge(context, evidence, front, frame, self.log_weights)
        self.log_weights = judge.model.log_weights
        self.log_scales = _likelier(log_scales, judge.model.wanted_stretch().diagonal()[:d])
        return _breed(context, judge, parents, centre)

    def _update_front(self, context: Context) -> Indices:
        observations = context.history.observations
        new = np.arange(self.seen, len(observations))
        new = new[(observations.responses[new, observations.layout.limits] <= 0).all(axis=1)]
        rows, most = np.array(self.front, dtype=np.intp), settings.FRONT_MEMORY
        for start in range(0, len(new), most):
            rows = np.append(rows, new[start : start + most])
            rows = rows[non_dominated(observations.costs[rows])]
            if len(rows) > most:
                ends = rows[observations.costs[rows].argmin(axis=0)]
                rows = np.union1d(ends, context.rng.choice(rows, most - len(ends), replace=False))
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
        observations, self._layout = evidence.observations, evidence.layout
        self._frame = frame
        rows = np.union1d(evidence.rows, front)
        z = self._frame.place(observations.points[rows])
        size = max(settings.FRONT_SAMPLE, settings.MANY.sample * z.shape[1])
        near = np.argsort(squared_norms(z))[: int(min(size, settings.LARGEST_SAMPLE))]
        responses = evidence.responses(rows[near])
        self._sizes = spread(responses[:, self._layout.limits])
        self._warp = Warp(responses)
        responses = self._warp.forward(responses)
        noise = np.zeros(self._layout.size) if observations.goal.noisy else None
        prior = Prior(
            noise=noise,
            distrust=settings.FRONT_DISTRUST,
        )
        kernel = Kernel(z[near], self._frame.axes(), settings.FRONT_LENGTH)
        self.model = Model(
            kernel, responses, responses[0], grouped(self._layout, prior, log_weights)
        )

        self._pending = self._frame.place(evidence.pending)
        hazards = self._frame.place(evidence.hazards)
        self._safety = Safety(z, hazards, evidence.hazard_rate, settings.SAFETY_SAMPLE[-1])
        self._rays: Rays | None = None
        if len(front):
            self._rays = Rays(observations.costs[front], observations.costs[rows], context.rng)
            if len(self._pending):  # take it that they will turn out as expected
                costs, breaches = self._expected(self._pending)
                self._rays.add(costs[breaches == 0])

    def scores(self, points: Array) -> Array:
        """Lower is better. Those that are expected to break a limit come last."""
        z = self._frame.place(points)
        costs, breaches = self._expected(z)
        gains = self._rays.gains(costs) if self._rays else 0.0
        scores = np.where(breaches > 0, 1 + breaches, -np.tanh(gains))
        return np.where(self._safety.passes(z) & (scores == scores), scores, np.inf)

    def _expected(self, z: Array) -> tuple[Array, Array]:
        """The expected costs, and a cautious view of how far the limits are broken."""
        layout, (means, deviations) = self._layout, self.model.predict(z)
        means, upper = self._warp.back(means), self._warp.back(means + deviations)
        doubts = settings.FRONT_MARGIN * (upper - means)[:, layout.limits]
        excesses = means[:, layout.limits] + np.minimum(doubts, settings.MARGIN_ROOM * layout.room)
        breaches = np.maximum(excesses, 0) @ (1 / self._sizes)
        return np.column_stack([cost(means) for cost in layout.costs]), breaches


def _likelier(log_scales: Array, pulls: Array) -> Array:
    """Some axes lead along the front and others away from it, and their scales differ."""
    if not len(pulls):
        return log_scales
    most = settings.LIKELIHOOD_CLIP
    moved = log_scales + np.clip(settings.FRONT_STRETCH_RATE * (pulls - pulls.mean()), -most, most)
    return np.asarray(
        np.clip(moved - moved.mean(), -settings.FRONT_STRETCH, settings.FRONT_STRETCH)
    )


def _breed(context: Context, judge: _Judge, front: Array, centre: Array) -> Array | None:
    """Improve candidates for a few generations, by crossing them and moving some of their axes."""
    domain, rng, count = context.domain, context.rng, settings.CANDIDATES
    shape = count, domain.dimension
    distances = squared_norms(domain.features(front) - domain.features(centre))
    parents = front[np.argsort(distances)[: settings.PARENTS]]
    points, scores = np.empty((0, domain.dimension)), np.empty(0)
    for generation in range(settings.GENERATIONS):
        first, second = rng.choice(parents, count), rng.choice(parents, count)
        shares = rng.uniform(-0.5, 1, (count, 1)) * (rng.random((count, 1)) < 0.5)
        moved = rng.random(shape) < rng.random((count, 1))
        moved[np.arange(count), rng.integers(domain.dimension, size=count)] = True
        sizes = settings.COOLING**generation * 10 ** rng.uniform(*settings.MUTATION, (count, 1))
        young = first + shares * (second - first) + moved * sizes * rng.standard_normal(shape)
        for axis in domain.unordered:
            redrawn = moved[:, axis] & (rng.random(count) < settings.REDRAW)
            young[:, axis] = np.where(redrawn, rng.random(count), first[:, axis])
        young = domain.snap(young.clip(0, 1))
        points, scores = np.vstack([points, young]), np.append(scores, judge.scores(young))
        parents = points[np.argsort(scores)[: settings.SURVIVORS]]
    row = best_admitted(context, points, scores)
    return None if row is None else points[row]


def _latin_hypercube(context: Context) -> Array:
    domain, rng, history = context.domain, context.rng, context.history
    wanted = min(
        int(settings.FRONT_DESIGN * domain.dimension), context.budget // 3, settings.USUAL_SAMPLE
    )
    count = max(wanted + 1 - len(history.observations) - len(history.pending), 0)
    strata = rng.permuted(np.tile(np.arange(count), (domain.draws, 1)), axis=1).T
    return domain.sample((strata + rng.random(strata.shape)) / max(count, 1))
