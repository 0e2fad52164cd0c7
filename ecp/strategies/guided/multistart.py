"""One climb after another: when each ends or pauses, and where the next begins."""

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.goal.layout import Squares
from ecp.roles import Context
from ecp.strategies.guided import settings
from ecp.strategies.guided.evidence import Evidence
from ecp.strategies.guided.local import Region, Verdict, next_step, restoring_step
from ecp.strategies.guided.local.survey import Survey
from ecp.strategies.guided.model import squared_distances
from ecp.strategies.guided.noise.test import NoiseTest
from ecp.strategies.guided.turns import regime_of


@attrs.define(eq=False)
class Multistart:
    """Runs climbs, and passes some turns between them, to let others find the next start.

    A climb that leads but has slowed to a crawl is paused, since it may be polishing the wrong
    basin. It goes on where it was if no better one turns up.

    Attributes:
        rest: How many turns to pass before the next step.
        region: The climb under way.
        paused: The climb that is set aside.
        resume_at: The id of the trial at which it goes on.
        may_pause: False once it has, until a climb starts at a new best point.
        summits: The rows at which climbs have begun or ended.
        record: The row of the best observation that the climbs know of.
    """

    rest: int
    region: Region | None = None
    paused: Region | None = None
    resume_at: int = 0
    may_pause: bool = True
    summits: list[int] = attrs.Factory(list)
    record: int = -1

    @classmethod
    def begin(cls, context: Context) -> "Multistart":
        turns = settings.LOOK_AROUND // max(context.domain.dimension, 2) ** 2
        return cls(rest=min(turns, int(settings.LOOK_AROUND_SHARE * context.budget)))

    def step(self, context: Context, radius: float, test: NoiseTest) -> Array | None:
        evidence = Evidence.of(context.history)
        if self.region is not None:
            self.region.learn(context.history, evidence, regime_of(context))
        self._follow_the_best(context, evidence, radius)
        self._pause_or_resume(context, evidence, noisy=test.noise is not None)
        if self.rest and not (self.region and self.summits):
            self.rest -= 1
            return None
        if (region := self.region or self._restart(context, evidence)) is None:
            self.rest = regime_of(context).rest
            return None
        self.region = region
        if (point := test.step(context, evidence, region)) is not None:
            return point
        outcome = self._climb(context, evidence, region, test.noise)
        if outcome is Verdict.CONVERGED:
            self._leave(context, region)
        return None if isinstance(outcome, Verdict) else outcome

    def retried(self, failed: int, retry: int) -> None:
        """Let a new trial stand for one that failed."""
        for step in self.region.steps if self.region else ():
            if step.trial == failed:
                step.trial = retry

    def _climb(
        self, context: Context, evidence: Evidence, region: Region, noise: Array | None
    ) -> Array | Verdict:
        spent = _is_spent(context, evidence, region, noisy=noise is not None)
        if spent and not evidence.breaks_a_limit(region.centre):
            return Verdict.CONVERGED
        survey = Survey.of(context, evidence, region, noise)
        over = spent or (survey.overtaken and region.trail)
        outcome = Verdict.CONVERGED if over else next_step(survey)
        if outcome is Verdict.CONVERGED and (point := restoring_step(survey)) is not None:
            return point
        return outcome

    def _leave(self, context: Context, region: Region) -> None:
        self.summits = [*self.summits[-settings.SUMMITS :], region.centre]
        self.rest, self.region = regime_of(context).rest, None

    def _follow_the_best(self, context: Context, evidence: Evidence, radius: float) -> None:
        """A new best point, whoever found it, draws the climb there."""
        if (best := int(evidence.rows[0])) == self.record:
            return
        self.record, points = best, evidence.observations.points
        if (paused := self.paused) is not None:
            if np.linalg.norm(points[best] - points[paused.centre]) < settings.CELL:
                paused.centre, self.region = best, None
                return
            self.paused, self.may_pause = None, True
        if (region := self.region) is not None:
            merit = region.merit(evidence)
            if evidence.merits(merit, best) >= evidence.merits(merit, region.centre):
                return
            if _holds_the_best(context, evidence, region):
                region.centre = best
                return
        radius = settings.RECORD_RADIUS if self.summits else radius
        self.region, self.may_pause = self._region_at(context, evidence, best, radius), True

    def _pause_or_resume(self, context: Context, evidence: Evidence, *, noisy: bool) -> None:
        history, region = context.history, self.region
        if (paused := self.paused) is not None:
            reserve = settings.RESERVE * paused.window
            if history.next_id >= self.resume_at or history.remaining <= reserve:
                self.region, self.paused, paused.trail = paused, None, []
                paused.learn(history, evidence, regime_of(context))
        elif region and self.may_pause and not noisy and _has_stalled(context, evidence, region):
            self.paused, self.may_pause = region, False
            self.resume_at = history.next_id + settings.PAUSE * region.window
            self._leave(context, region)

    def _restart(self, context: Context, evidence: Evidence) -> Region | None:
        """Start at a good point that is far from any better one, and from any earlier climb."""
        domain, marks = context.domain, evidence.landmarks[: settings.RESTART_CHOICES]
        z = domain.features(evidence.points[marks])
        to_better = np.where(np.tri(len(z), k=-1, dtype=bool), squared_distances(z, z), np.inf)
        summits = domain.features(evidence.observations.points[self.summits])
        isolation = np.sqrt(np.hstack([to_better, squared_distances(z, summits)]).min(axis=1))
        # Each branch of the space is a problem of its own, so a point is ranked within its branch.
        branches = evidence.points[marks][:, domain.parents]
        ranks = np.tril((branches[:, None] == branches).all(axis=2), k=-1).sum(axis=1)
        appeal = np.minimum(isolation, settings.RESTART_ISOLATION) * (isolation > settings.CELL)
        appeal /= settings.RESTART_RANK + ranks
        if not appeal[chosen := appeal.argmax()]:
            return None
        self.summits.append(row := int(evidence.rows[marks[chosen]]))
        radius = min(settings.RESTART_RADIUS * isolation[chosen], settings.LARGEST_RESTART)
        return self._region_at(context, evidence, row, float(radius))

    def _region_at(self, context: Context, evidence: Evidence, row: int, radius: float) -> Region:
        shape, born = np.eye(len(context.domain.ordered)), len(evidence.observations)
        penalties = evidence.rough_merit().penalties
        return Region(row, radius, shape, penalties, born=born if self.summits else 0)


def _holds_the_best(context: Context, evidence: Evidence, region: Region) -> bool:
    """Whether the best point is this climb's own, or within a step of it."""
    offset = evidence.points[0] - evidence.observations.points[region.centre]
    distance = np.linalg.norm(region.shape @ offset[context.domain.ordered])
    return bool(distance < settings.GROWTH * region.radius or evidence.rows[0] in region.trail)


def _is_spent(context: Context, evidence: Evidence, region: Region, *, noisy: bool) -> bool:
    """Whether a climb has shrunk to nothing, is stuck, or is too slow to overtake the best."""
    least, each = settings.IDLE_STEPS
    patience = (least + each * len(region.shape)) * (settings.NOISY_PATIENCE if noisy else 1)
    if region.radius < settings.SMALLEST_RADIUS or region.idle > patience:
        return True
    level, gain = region.progress(evidence)
    if not evidence.feasible:  # then it is to be too slow in shedding its penalty
        return bool(
            gain < settings.TOO_SLOW * (level - evidence.observations.costs[region.centre, 0])
        )
    behind = level - evidence.costs[0]
    leads = behind <= 0 or (len(region.penalties) and _holds_the_best(context, evidence, region))
    return bool(not leads and gain < settings.TOO_SLOW * behind)


def _has_stalled(context: Context, evidence: Evidence, region: Region) -> bool:
    """Whether the leading climb crawls, while there is still time to look elsewhere."""
    level, gain = region.progress(evidence)
    stall, time = regime_of(context).stall, (settings.RESERVE + 2) * region.window
    if gain >= stall * abs(level) or context.history.remaining <= time or not evidence.feasible:
        return False
    if not _holds_the_best(context, evidence, region):
        return False
    if isinstance(evidence.layout.costs[0], Squares):  # whose distance from 0 is what is at stake
        return True
    gaps = abs(evidence.merits(region.merit(evidence), evidence.rows[evidence.landmarks]) - level)
    return bool(gain < stall * np.quantile(gaps, settings.STALL_QUANTILE))
