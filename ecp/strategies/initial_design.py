"""The part that chooses the first points of a run, before there is enough for a model."""

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.checks import setting
from ecp.roles import Context
from ecp.strategies.shared.candidates import shifted
from ecp.strategies.shared.evidence import BEST, Evidence
from ecp.strategies.shared.part import Part
from ecp.strategies.shared.state import kept

RADIUS = setting("above 0 and at most 0.5", lambda radius: 0 < radius <= 0.5)

ROOMY = 5  # trials for each axis, below which a second step along it costs too much
FRONT_DESIGN = 5  # points for each axis before a trade-off's first model, within a third of all


@attrs.frozen
class InitialDesign(Part):
    """Evaluate the centre, and then step along each axis in turn, from the best point so far.

    Those d + 1 trials give a first gradient. Under noise it steps to both sides, since short steps
    will not show the curvature later. A trade-off has no one best point, and starts with a Latin
    hypercube instead. With enough earlier results, either is skipped.

    Args:
        radius: The length of the steps, as a share of each axis.
    """

    radius: float = attrs.field(default=0.2, validator=RADIUS)

    def choose(self, context: Context) -> Array | None:
        if context.state.get("over"):
            return None
        history, domain = context.history, context.domain
        with kept(context, _State) as state:
            centre = domain.snap(np.full(domain.dimension, 0.5))
            fresh, state.begun = history.next_id <= 1 and not state.begun, True
            if fresh and context.admits(centre):
                return centre
            if history.observations.goal.is_trade_off:
                return state.next_in_hypercube(context)
            if len(history.observations) or history.pending:
                return state.next_along_an_axis(context, self.radius)
        return None


@attrs.define(eq=False)
class _State:
    """What is left of the design: the points that are queued, and the axes to step along."""

    begun: bool = False
    over: bool = False
    points: Array | None = None
    axes: list[int] | None = None

    def next_in_hypercube(self, context: Context) -> Array | None:
        if self.points is None:
            size = min(FRONT_DESIGN * context.domain.dimension, context.budget // 3, BEST)
            self.points = _latin_hypercube(context, max(size + 1 - context.history.next_id, 0))
        self.over = (point := self._next_queued(context)) is None
        return point

    def next_along_an_axis(self, context: Context, radius: float) -> Array | None:
        history, rng, d = context.history, context.rng, context.domain.dimension
        if self.axes is None:
            self.axes = rng.permutation(d).tolist() if history.next_id <= 2 * d else []
        base = Evidence.of(history).points[0] if len(history.observations) else None
        base = next(iter(history.pending.values())) if base is None else base
        both_sides = history.observations.goal.noisy and context.budget >= ROOMY * d
        while (point := self._next_queued(context)) is None and self.axes:
            axis, step = self.axes.pop(), radius * rng.choice([-1, 1])
            steps = (step, -step) if both_sides else (step,)
            self.points = np.array([shifted(context, base, axis, one) for one in steps])
        self.over = point is None
        return point

    def _next_queued(self, context: Context) -> Array | None:
        while self.points is not None and len(self.points):
            point, self.points = self.points[0], self.points[1:]
            if context.admits(point):
                return np.array(point)
        return None


def _latin_hypercube(context: Context, count: int) -> Array:
    domain, rng = context.domain, context.rng
    strata = rng.permuted(np.tile(np.arange(count), (domain.draws, 1)), axis=1).T
    return domain.sample((strata + rng.random(strata.shape)) / max(count, 1))
