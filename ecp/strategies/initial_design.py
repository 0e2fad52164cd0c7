"""The part that chooses the first points of a run, before there is enough for a model."""

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.checks import setting
from ecp.observations import Observations
from ecp.roles import Context
from ecp.strategies.shared.candidates import anywhere, best_admitted, shifted
from ecp.strategies.shared.evidence import BEST, LATEST, Evidence
from ecp.strategies.shared.part import Part, has_one_response
from ecp.strategies.shared.state import kept

RADIUS = setting("above 0 and at most 0.5", lambda radius: 0 < radius <= 0.5)

RIVALS, MIDDLE = 2, 0.6  # points that vie with the centre, and the share of each axis they span
BOLDNESS = 1.25  # lengthens the steps with one number, where they must find the basin too
FRONT_DESIGN, NOISY_DESIGN = 5, 1.5  # points for each axis in those, within a third of the budget
BEST_OF = 16  # the draws of which a spread point is the emptiest: even against quick


@attrs.frozen
class InitialDesign(Part):
    """Evaluate the centre, and then step along each axis in turn, from the best point so far.

    Those d + 1 trials give a first gradient. With one number, two distant points come before the
    steps, in case the centre lies on a plateau or beside a poor optimum. Constraints and residuals
    lead away from there by themselves. Noise would drown a step along one axis, and a trade-off
    has no one best point, so those start with a Latin hypercube instead. Earlier results count
    toward the hypercube, and with over about two for each axis the steps are skipped.

    For as long as all trials have turned out the same, there is nothing to follow, and it spreads
    them evenly.

    Args:
        radius: The length of the steps, as a share of each axis. With one number they are a
            quarter longer.
    """

    radius: float = attrs.field(default=0.2, validator=RADIUS)

    def choose(self, context: Context) -> Array | None:
        if context.state.get("over") and context.state.get("varied"):
            return None
        with kept(context, _State) as state:
            if state.points is None:
                state.points = _first_points(context)
            if (point := state.next_queued(context)) is not None:
                return point
            if not state.varied and _is_level(context.history.readings):
                return _emptiest(context)
            state.varied = state.varied or len(context.history.readings) > RIVALS
            if _steps_along_axes(context):
                point = state.next_along_an_axis(context, self.radius)
            state.over = point is None
            return point


@attrs.define(eq=False)
class _State:
    """What is left of the design.

    Attributes:
        points: Those that are queued.
        axes: Those to step along.
        varied: Whether trials have turned out differently.
    """

    points: Array | None = None
    axes: list[int] | None = None
    varied: bool = False
    over: bool = False

    def next_queued(self, context: Context) -> Array | None:
        while self.points is not None and len(self.points):
            point, self.points = self.points[0], self.points[1:]
            if context.admits(point):
                return np.array(point)
        return None

    def next_along_an_axis(self, context: Context, radius: float) -> Array | None:
        history, rng, d = context.history, context.rng, context.domain.dimension
        if not (len(history.readings) or history.pending):
            return None
        if self.axes is None:
            needed = history.asked <= 2 * d + RIVALS * has_one_response(context)
            self.axes = rng.permutation(d).tolist() if needed else []
        base = Evidence.of(history).points[0] if len(history.readings) else None
        base = next(iter(history.pending.values())) if base is None else base
        radius *= BOLDNESS if has_one_response(context) else 1
        while self.axes:
            point = shifted(context, base, self.axes.pop(), radius * rng.choice([-1, 1]))
            if context.admits(point):
                return point
        return None


def _first_points(context: Context) -> Array:
    """The centre and a Latin hypercube, less what earlier trials make up for."""
    domain, earlier = context.domain, context.history.asked
    centre = domain.snap(np.full((int(earlier <= 1), domain.dimension), 0.5))
    if context.history.observations.goal.is_trade_off:
        size = min(FRONT_DESIGN * domain.dimension, context.budget // 3, BEST)
        return np.vstack([centre, _latin_hypercube(context, max(size - earlier, 0), 1.0)])
    if _steps_along_axes(context):
        rivals = RIVALS if has_one_response(context) and not earlier else 0
        return np.vstack([centre, _latin_hypercube(context, rivals, MIDDLE)])
    size = min(int(NOISY_DESIGN * domain.dimension) + RIVALS, context.budget // 3, BEST)
    return np.vstack([centre, _latin_hypercube(context, max(size - earlier, 0), MIDDLE)])


def _steps_along_axes(context: Context) -> bool:
    goal = context.history.observations.goal
    return not (goal.is_trade_off or goal.noisy)


def _latin_hypercube(context: Context, count: int, width: float) -> Array:
    """Within the middle `width` of each ordered axis."""
    domain, rng = context.domain, context.rng
    strata = rng.permuted(np.tile(np.arange(count), (domain.draws, 1)), axis=1).T
    uniform = (strata + rng.random(strata.shape)) / max(count, 1)
    uniform[:, domain.ordered] = 0.5 + (uniform[:, domain.ordered] - 0.5) * width
    return domain.sample(uniform)


def _is_level(readings: Observations) -> bool:
    """Whether the trials have all failed, broken the limits alike, or given the same costs."""
    if len(readings) <= RIVALS:
        return not len(readings) and len(readings.failures) > 0
    breaches = np.maximum(readings.responses[-LATEST:, readings.layout.limits], 0)
    telling = breaches if breaches.any() else readings.costs[-LATEST:]
    return bool((telling == telling[0]).all())


def _emptiest(context: Context) -> Array | None:
    """Distances wrap around the cube, or its faces would always be the emptiest places."""
    points, tried = anywhere(context, BEST_OF), context.history.tried()[-2 * LATEST :]
    rooms = [np.square(0.5 - abs(abs(tried - point) - 0.5)).sum(axis=1).min() for point in points]
    return best_admitted(context, points, -np.array(rooms))
