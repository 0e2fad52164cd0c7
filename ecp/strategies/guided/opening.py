"""The first points of a run, before there is enough for a model."""

import attrs
import numpy as np

from ecp.arrays import Array, Indices
from ecp.roles import Context
from ecp.strategies.guided import settings
from ecp.strategies.guided.evidence import Evidence
from ecp.strategies.guided.tryout import Tryout
from ecp.strategies.guided.turns import regime_of

_TWO_SIDED_BUDGET = 5  # trials for each axis, below which a second probe costs too much


@attrs.frozen
class Probe:
    """A step along one axis, to the upper `side` (1) or the lower (−1)."""

    axis: int
    side: int


@attrs.define(eq=False)
class Opening:
    """Steps along each axis in turn, from the best point so far.

    Attributes:
        probes: Those that are left.
        tryout: That of the branches, which comes first.
        last: The axis of the last probe.
        base: The point that it went from. The other side of that axis goes from there too.
    """

    probes: list[Probe]
    tryout: Tryout = attrs.Factory(Tryout)
    last: int = -1
    base: Array | None = None

    @classmethod
    def begin(cls, context: Context) -> "Opening":
        domain, known = context.domain, len(context.history.observations)
        tryout, d = Tryout.begin(context), domain.dimension
        if known > 2 * d or tryout.left > len(domain.ordered):
            return cls([], tryout)
        count = regime_of(context).probe_sides if context.budget >= _TWO_SIDED_BUDGET * d else 1
        order = zip(context.rng.permutation(d).tolist(), random_sides(context), strict=True)
        probes = [Probe(axis, int(side) * s) for axis, side in order for s in (1, -1)[:count]]
        return cls(probes, tryout)

    def step(self, context: Context, radius: float) -> Array | None:
        history = context.history
        if (point := self.tryout.step(context)) is not None:
            return point
        while self.probes and (len(history.observations) or history.pending):
            probe = self.probes.pop(0)
            if probe.axis != self.last or self.base is None:
                known = Evidence.of(history).points if len(history.observations) else None
                self.base = next(iter(history.pending.values())) if known is None else known[0]
            self.last = probe.axis
            point = shifted(context, self.base, probe.axis, probe.side * radius)
            if context.admits(point):
                return point
        return None


def random_sides(context: Context) -> Array:
    """1 or −1 for each axis."""
    return context.rng.choice([-1.0, 1.0], context.domain.dimension)


def shifted(context: Context, point: Array, axis: int, step: float) -> Array:
    """Move along one axis: to another option, or by `step`, but at least to the next integer."""
    moved, kind = point.copy(), context.domain.discrete.get(axis)
    if not 0 <= point[axis] + step / 2 <= 1:
        step *= -2  # there is a wall on this side, so go further on the other
    moved[axis] = min(max(point[axis] + step, 0.0), 1.0)
    if kind is not None:
        level, goal = kind.level(point[axis]), kind.level(moved[axis])
        if axis in context.domain.unordered:
            goal = (level + context.rng.integers(1, kind.count)) % kind.count
        elif goal == level:
            goal = np.clip(level + np.sign(step), 0, kind.count - 1.0)
        moved[axis] = kind.position(goal)
    return context.domain.snap(moved)


def first_shape(evidence: Evidence, ordered: Indices) -> Array:
    """A region's shape that is narrow along the axes on which the opening found the cost steep."""
    d, observations = len(ordered), evidence.observations
    x, costs = observations.points[: 2 * d + 1, ordered] - 0.5, observations.costs[: 2 * d + 1, 0]
    if d < 2 or len(x) <= 2 * d or not (size := np.ptp(costs)) < np.inf or not size:
        return np.eye(d)
    terms = np.column_stack([np.ones(len(x)), x, x * x])
    fitted, _, rank, _ = np.linalg.lstsq(terms, (costs - costs.min()) / size, rcond=None)
    bends = abs(fitted[-d:])
    if rank < len(terms) or bends.max() < max(settings.UNEVEN * bends.min(), 1e-6):
        return np.eye(d)
    logs = np.log(np.maximum(bends, 1e-8 * bends.max()))
    return np.diag(np.exp(settings.FIRST_SHAPE * (logs - logs.mean())))
