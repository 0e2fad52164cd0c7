"""The proposer that closes in on optima: which climb is under way, and what comes after it."""

import math
from typing import Any, ClassVar

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.checks import SHARE, setting
from ecp.roles import Context
from ecp.strategies.guided.climb import Climb
from ecp.strategies.guided.evidence import CELL, Evidence, height_of
from ecp.strategies.guided.model import squared_distances
from ecp.strategies.guided.region import Region
from ecp.strategies.guided.sweep import Sweep, shifted
from ecp.strategies.guided.turns import MOST_FEATURES, take_turn

_MOST_AXES = 40  # past this, a full model costs more than a separable one and does no better
_LOOK_AROUND = 28  # over d², the turns passed before the first climb, to pick a better hill
_REST = 4  # the turns passed between two climbs


@attrs.frozen
class TrustRegion:
    """Climb to an optimum with a local model, and then start again somewhere else.

    It opens at the centre, and steps both ways along each axis from the best point so far. Then
    it fits a model around the best point, and steps within a region whose size follows the
    model's success and whose shape follows the objective's. Between climbs it passes, and the
    points that others choose then are where the next one may start. In more than 40 dimensions,
    or with under three evaluations for each, it moves a few axes at a time instead.

    Args:
        radius: The first steps, as a share of each axis.
        rule_share: The share of all trials that it leaves to the acceptance rule.

    >>> import ecp
    >>> strategies = [*ecp.PRESETS["ecpv2"], ecp.TrustRegion()]
    >>> def f(x):
    ...     return (x[0] - 2) ** 2
    >>> ecp.minimize(f, [(-5, 5)], budget=40, strategies=strategies, seed=0).fun < 1e-9
    True
    """

    radius: float = attrs.field(
        default=0.2, validator=setting("above 0 and at most 0.5", lambda r: 0 < r <= 0.5)
    )
    rule_share: float = attrs.field(default=0.05, validator=SHARE)
    needs_history: ClassVar[bool] = True

    def propose(self, context: Context) -> Array | None:
        return take_turn(context, self.rule_share, self._choose)

    def _choose(self, context: Context) -> Array | None:
        history, domain, state = context.history, context.domain, context.state
        centre = domain.snap(np.full(domain.dimension, 0.5))
        if history.count + len(history.pending) <= 1 and context.admits(centre):
            return centre
        d, budget = len(domain.ordered), history.next_id + history.remaining
        walker: Sweep | Tour
        if d > _MOST_AXES or len(domain.widths) > MOST_FEATURES or d > max(10, budget / 3):
            if not history.count:
                return None
            walker = Sweep(**state) if "steps" in state else Sweep(self.radius * _signs(context))
        else:
            walker = Tour(**state) if "probes" in state else Tour.begin(context, self.radius)
        point = walker.step(context)
        state.clear()  # a larger budget can change the walker
        state.update(attrs.asdict(walker, recurse=False))
        return point


@attrs.define(eq=False)
class Tour:
    """The opening, and then one climb after another.

    Attributes:
        radius: The first steps.
        probes: What is left of the opening: axis, side, and whether to go from the best point.
        base: The point that the last probe went from.
        rest: How many turns to pass before the next step.
        region: The climb under way, a `Region` as a dict.
        summits: The rows at which climbs have begun or ended.
        record: The best value that the climbs know of.
        echo: The trial that repeats a row, all but exactly, and that row. Empty once heard.
        noise: What the echo showed of the noise, if it showed any.
    """

    radius: float
    probes: list[list[int]]
    rest: int
    base: Array | None = None
    region: dict[str, Any] | None = None
    summits: list[int] = attrs.Factory(list)
    record: float = -math.inf
    echo: list[int] | None = None
    noise: float | None = None

    @classmethod
    def begin(cls, context: Context, radius: float) -> "Tour":
        d, probes = context.domain.dimension, []
        if context.history.count <= 2 * d:
            sides = (1, -1) if context.budget >= 5 * d else (1,)
            order = zip(context.rng.permutation(d).tolist(), _signs(context), strict=True)
            probes = [[axis, int(sign) * s, s == 1] for axis, sign in order for s in sides]
        return cls(radius, probes, rest=min(_LOOK_AROUND // max(d, 2) ** 2, context.budget // 7))

    def step(self, context: Context) -> Array | None:
        history = context.history
        if (point := self._probe(context)) is not None or history.count < 2:
            return point
        evidence = Evidence.of(history)
        region = self._follow_the_best(context, evidence)
        if self.rest and not (region and self.summits):
            self.rest -= 1
        elif region := region or self._restart(context, evidence):
            point = self._listen(context, evidence, region)
            if point is None and not region.is_spent(history, patience=3 if self.noise else 1):
                climb = Climb(context, evidence, region, self.noise)
                point = None if climb.overtaken and region.trail else climb.step()
            if point is None:
                self.summits = [*self.summits[-200:], region.centre]
                self.rest, region = _REST, None
        self.region = None if region is None else attrs.asdict(region, recurse=False)
        return point

    def _probe(self, context: Context) -> Array | None:
        history = context.history
        while self.probes and (history.count or history.pending):
            axis, side, afresh = self.probes.pop(0)
            if afresh or self.base is None:
                self.base = (
                    history.best_point if history.count else next(iter(history.pending.values()))
                )
            if context.admits(point := shifted(context, self.base, axis, side * self.radius)):
                return point
        return None

    def _follow_the_best(self, context: Context, evidence: Evidence) -> Region | None:
        """Bring the climb up to date. A new best point, whoever found it, draws it there."""
        history, ordered = context.history, context.domain.ordered
        region = None if self.region is None else Region(**self.region)
        if region is not None:
            region.learn(history, evidence)
        if history.best > self.record:
            self.record, top = history.best, int(evidence.rows[evidence.heights.argmax()])
            if region is not None:
                offset = (history.points[top] - history.points[region.centre])[ordered]
                if np.linalg.norm(region.shape @ offset) < 2 * region.radius:
                    region.centre = top
                    return region
            return Region(top, self.radius / (2 if self.summits else 1), np.eye(len(ordered)))
        return region

    def _restart(self, context: Context, evidence: Evidence) -> Region | None:
        """Start at a good point that is far from any better one, and from any earlier climb."""
        domain, marks = context.domain, evidence.landmarks()[:150]
        z = domain.features(evidence.points[marks])
        to_better = np.where(np.tri(len(z), k=-1, dtype=bool), squared_distances(z, z), np.inf)
        to_summits = squared_distances(z, domain.features(context.history.points[self.summits]))
        isolation = np.sqrt(np.hstack([to_better, to_summits]).min(axis=1))
        merit = np.minimum(isolation, 0.3) * (isolation > CELL) / (3 + np.arange(len(z)))
        if not merit[chosen := merit.argmax()]:
            self.rest = _REST
            return None
        self.summits.append(row := int(evidence.rows[marks[chosen]]))
        return Region(row, float(min(0.4 * isolation[chosen], 0.2)), np.eye(len(domain.ordered)))

    def _listen(self, context: Context, evidence: Evidence, region: Region) -> Array | None:
        """The first time that steps keep failing, spend one evaluation on whether noise is why.

        A model cannot tell noise from fine detail, and each calls for the opposite response.
        """
        history, domain = context.history, context.domain
        if self.echo is None and region.idle >= 3:
            nudge = 1e-5 * region.radius * context.rng.standard_normal(domain.dimension)
            nudge[list(domain.discrete)] = 0
            point: Array = np.clip(history.points[region.centre] + nudge, 0, 1)
            if context.admits(point):
                self.echo = [history.next_id, region.centre]
                return point
        if self.echo and self.echo[0] not in history.pending:
            row, height, self.echo = history.row(self.echo[0]), height_of(history, self.echo[1]), []
            change = 0.0 if row is None else abs(height_of(history, row) - height)
            if change > 1e-3 * np.quantile(abs(evidence.heights - height), 0.4):
                self.noise, region.log_weights = 0.3 * change, None
        return None


def _signs(context: Context) -> Array:
    return context.rng.choice([-1.0, 1.0], context.domain.dimension)
