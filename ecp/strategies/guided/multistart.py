"""One climb after another: when each ends or pauses, and where the next begins."""

import attrs
import numpy as np

from ecp.arrays import Array, Mask
from ecp.roles import Context
from ecp.strategies.guided import progress, settings
from ecp.strategies.guided.detours import Detours, Landing, Pace
from ecp.strategies.guided.evidence import Evidence
from ecp.strategies.guided.local import Region, Verdict, next_step, restoring_step
from ecp.strategies.guided.local.survey import Survey
from ecp.strategies.guided.model import squared_distances
from ecp.strategies.guided.noise.test import NoiseTest
from ecp.strategies.guided.opening import first_shape
from ecp.strategies.guided.trend import bottom_of_the_trend
from ecp.strategies.guided.tryout import branch_axes
from ecp.strategies.guided.turns import regime_of, zoom_of


@attrs.define(eq=False)
class Multistart:
    """Runs climbs, and passes some turns between them, to let others find the next start.

    A climb that leads but has slowed to a crawl is paused, since it may be polishing the wrong
    basin. It goes on where it was if no better one turns up.

    Attributes:
        rest: How many turns to pass before the next step.
        given: How many of the first observations are the user's own starts.
        region: The climb under way.
        paused: The climb that is set aside.
        resume_at: The id of the trial at which it goes on.
        may_pause: False once it has, until a climb starts at a new best point.
        visited: The rows that have been a climb's centre. It is known where they lead.
        record: The row of the best observation that the climbs know of.
        glance_at: The first trial that may go to the trend again, in the middle of a climb.
        detours: What is known of the ground, and the walks that stand in for a climb on it.
    """

    rest: int
    given: int = 0
    region: Region | None = None
    paused: Region | None = None
    resume_at: int = 0
    may_pause: bool = True
    visited: list[int] = attrs.Factory(list)
    record: int = -1
    glance_at: int = 0
    detours: Detours = attrs.Factory(Detours)

    @classmethod
    def begin(cls, context: Context, given: int) -> "Multistart":
        turns = regime_of(context).look_around // max(context.domain.dimension, 2) ** 2
        turns *= not branch_axes(context.domain)  # whose opening has looked around
        return cls(min(turns, int(settings.LOOK_AROUND_SHARE * context.budget)), given)

    def step(self, context: Context, radius: float, test: NoiseTest) -> Array | None:
        evidence = Evidence.of(context.history)
        if self.region is not None:
            self.region.learn(context.history, evidence, regime_of(context))
        self._follow_the_best(context, evidence, radius)
        wanders, noisy = _may_wander(context), test.noise is not None
        if wanders and not noisy and (point := self._detour(context, evidence, test)) is not None:
            return point
        self._pause_or_resume(context, evidence, wanders=wanders, noisy=noisy)
        if self.rest and not (self.region and self.visited):
            self.rest -= 1
            return None
        if (region := self.region or self._restart(context, evidence)) is None:
            self.rest = regime_of(context).rest
            return None
        self.region, self.rest = region, 0
        self._visit(region)
        if (point := test.step(context, evidence, region)) is not None:
            return point
        if not wanders and (point := self._glance(context, evidence, region)) is not None:
            return point
        outcome = _climb(context, evidence, region, test.noise)
        if outcome is Verdict.CONVERGED:
            self._leave(context)
        return None if isinstance(outcome, Verdict) else outcome

    def retried(self, failed: int, retry: int) -> None:
        """Let a new trial stand for one that failed."""
        for step in self.region.steps if self.region else ():
            step.trial = retry if step.trial == failed else step.trial
        for question in self.detours.questions:
            question.trial = retry if question.trial == failed else question.trial

    def _detour(self, context: Context, evidence: Evidence, test: NoiseTest) -> Array | None:
        if not self.visited:
            return None
        region, noise_free = self.region, bool(test.asked) and test.trial is None
        if self.detours.are_under_way:
            pace = Pace()
        elif region is None or not progress.holds_the_best(context, evidence, region):
            pace = Pace(ended=True)
        elif region.given and region.radius < settings.SLOPE_STEP:
            pace = Pace()  # the bounds are too generous for questions on their scale
        else:
            crawls = progress.crawls(evidence, region, regime_of(context).stall)
            pace = Pace(region.idle, crawls, puzzles=noise_free and not region.given)
        if not isinstance(outcome := self.detours.step(context, evidence, pace), Landing):
            return outcome
        self.region = self._region_at(context, evidence, int(evidence.rows[0]), outcome.radius)
        self.region.shape, self.paused, self.may_pause = outcome.shape, None, True
        return None

    def _glance(self, context: Context, evidence: Evidence, region: Region) -> Array | None:
        """Steps that keep failing may be caught in ripples. Now and then, try the trend instead.

        Branches have no trend in common.
        """
        trial = context.history.next_id
        struggling = region.idle >= settings.GLANCE_AFTER and region.radius > settings.GLANCE_RADIUS
        if not struggling or trial < self.glance_at or branch_axes(context.domain):
            return None
        self.glance_at = trial + int(settings.GLANCE_PERIOD * region.window)
        return bottom_of_the_trend(context, evidence, zoom=1.0)

    def _visit(self, region: Region) -> None:
        if region.centre not in self.visited:
            self.visited = [*self.visited[-settings.VISITED :], region.centre]

    def _leave(self, context: Context) -> None:
        self.rest, self.region = (
            (settings.BRANCH_REST if branch_axes(context.domain) else regime_of(context).rest),
            None,
        )

    def _follow_the_best(self, context: Context, evidence: Evidence, radius: float) -> None:
        """A new best point, whoever found it, draws the climb there."""
        if (best := int(evidence.rows[0])) == self.record:
            return
        self.record, points = best, evidence.observations.points
        if (paused := self.paused) is not None:
            same_cell = settings.CELL * min(regime_of(context).zooms)
            if np.linalg.norm(points[best] - points[paused.centre]) < same_cell:
                paused.centre, self.region = best, None
                return
            self.paused, self.may_pause = None, True
        if (region := self.region) is not None:
            merit = region.merit(evidence)
            if evidence.merits(merit, best) >= evidence.merits(merit, region.centre):
                return
            if progress.holds_the_best(context, evidence, region):
                region.centre = best
                return
        if not self.visited:
            best = _first_start(context, evidence)
        radius = settings.RECORD_RADIUS * zoom_of(context) if self.visited else radius
        self.region, self.may_pause = self._region_at(context, evidence, best, radius), True

    def _pause_or_resume(
        self, context: Context, evidence: Evidence, *, wanders: bool, noisy: bool
    ) -> None:
        history, region, regime = context.history, self.region, regime_of(context)
        size = regime.model_size(len(context.domain.ordered))
        reserve = regime.reserve * size
        if wanders or branch_axes(context.domain):
            reserve = min(reserve, settings.RESERVE_SHARE * (history.next_id + history.remaining))
        spare = evidence.remaining - reserve
        if (paused := self.paused) is not None:
            if history.next_id >= self.resume_at or spare <= 0:
                self.region, self.paused, paused.trail = paused, None, []
                paused.learn(history, evidence, regime)
            return
        if not region or not self.may_pause or noisy or spare <= 2 * region.window:
            return
        if wanders and not (self.detours.has_basins or context.domain.discrete):
            return  # there is no sign of another basin to look for
        if progress.has_stalled(context, evidence, region, rugged=self.detours.is_rugged):
            self.paused, self.may_pause = region, False
            self.resume_at = history.next_id + int(regime.pause * size)
            self._visit(region)
            self._leave(context)

    def _restart(self, context: Context, evidence: Evidence) -> Region | None:
        """Start at a good point that is far from any better one, and from any earlier climb."""
        domain, zoom = context.domain, zoom_of(context)
        marks = evidence.landmarks(zoom)[: settings.RESTART_CHOICES]
        z = domain.features(evidence.points[marks])
        to_better = np.where(np.tri(len(z), k=-1, dtype=bool), squared_distances(z, z), np.inf)
        visited = domain.features(evidence.observations.points[self.visited])
        isolation = (
            np.sqrt(np.hstack([to_better, squared_distances(z, visited)]).min(axis=1)) / zoom
        )
        appeal = np.minimum(isolation, settings.RESTART_ISOLATION) * (isolation > settings.CELL)
        appeal *= _standing(evidence.points[marks][:, branch_axes(domain)], evidence.costs[marks])
        if not appeal[chosen := appeal.argmax()]:
            return None
        radius = zoom * min(settings.RESTART_RADIUS * isolation[chosen], settings.LARGEST_RESTART)
        return self._region_at(context, evidence, int(evidence.rows[marks[chosen]]), float(radius))

    def _region_at(self, context: Context, evidence: Evidence, row: int, radius: float) -> Region:
        domain, penalties = context.domain, evidence.rough_merit().penalties
        window = int(domain.present(evidence.observations.points[row])[domain.ordered].sum()) + 2
        if self.visited:
            born = len(evidence.observations)
            return Region(row, radius, np.eye(len(domain.ordered)), penalties, window, born)
        probed = regime_of(context).probe_sides == 2 and not (domain.discrete or domain.interior)
        shape = first_shape(evidence, domain.ordered) if probed else np.eye(len(domain.ordered))
        return Region(row, radius, shape, penalties, window, given=row < self.given)


def _within_branches(branches: Array, costs: Array) -> tuple[Mask, Array]:
    """Which pairs of points share a branch, and how far each lies below its branch's worst."""
    alike: Mask = np.asarray((branches[:, None] == branches).all(axis=2))
    return alike, np.where(alike, costs, -np.inf).max(axis=1) - costs


def _first_start(context: Context, evidence: Evidence) -> int:
    """The best point, unless its branch is level and another has just shown a dip."""
    alike, leads = _within_branches(evidence.points[:, branch_axes(context.domain)], evidence.costs)
    level = (
        alike[0].sum() > settings.LEVEL_SAMPLE and leads[0] < settings.LEVEL_BRANCH * leads.max()
    )
    return int(evidence.rows[leads.argmax() if level and evidence.feasible else 0])


def _standing(branches: Array, costs: Array) -> Array:
    """How good each start is, given the best first.

    Each branch of the space is a problem of its own, so a point is ranked within its branch. It
    has hope as far as the costs there vary by as much as it lags behind the best.
    """
    alike, leads = _within_branches(branches, costs)
    standing: Array = 1 / (settings.RESTART_RANK + np.tril(alike, k=-1).sum(axis=1))
    if branches.size:
        standing *= np.clip(leads / (abs(costs - costs[0]) + 1e-300), settings.LEAST_HOPE, 1)
    return standing


def _climb(
    context: Context, evidence: Evidence, region: Region, noise: Array | None
) -> Array | Verdict:
    """Take a step. A climb that ends just outside a limit first steps inside."""
    spent = progress.is_spent(context, evidence, region, noisy=noise is not None)
    if spent and not evidence.breaks_a_limit(region.centre):
        return Verdict.CONVERGED
    survey = Survey.of(context, evidence, region, noise)
    over = spent or (survey.overtaken and region.trail)
    outcome = Verdict.CONVERGED if over else next_step(survey)
    if outcome is Verdict.CONVERGED and (point := restoring_step(survey)) is not None:
        return point
    return outcome


def _may_wander(context: Context) -> bool:
    """Detours need one number, and a space in which any axis can move alone."""
    domain = context.domain
    return regime_of(context).detours and not (domain.interior or branch_axes(domain))
