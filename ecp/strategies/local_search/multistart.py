"""One descent after another: when each ends or pauses, and where the next begins."""

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.goal.layout import Squares
from ecp.history import History
from ecp.roles import Context
from ecp.strategies.initial_design import RADIUS, RIVALS
from ecp.strategies.local_search.convexity import ConvexityTest
from ecp.strategies.local_search.local_model import LocalModel
from ecp.strategies.local_search.noise_test import NoiseTest
from ecp.strategies.local_search.region import Region
from ecp.strategies.local_search.starts import first_start, radius_near, restart
from ecp.strategies.local_search.steps import Verdict, next_step, restoring_step
from ecp.strategies.shared.evidence import CELL, LATEST, Evidence
from ecp.strategies.shared.part import Part, can_model, has_one_response
from ecp.strategies.shared.state import kept

REST = 4  # the turns passed between two descents: more find better starts, and delay the descent
FIRST_REST, FIRST_PART = 18, 7  # over d², those before the first, within this part of the budget
STALL = 0.01  # a descent pauses once its latest steps gain under this share of what is at stake
LIMITED_STALL = 1e-3  # the same under constraints, where a few steps more give many digits
PAUSE = 0.5  # the share of the remaining trials that then go elsewhere: basins against digits


@attrs.define(eq=False)
class _Multistart:
    """The state of a `LocalSearch`.

    Attributes:
        region: The descent under way.
        paused: The descent that is set aside.
        resume_at: The id of the trial at which it goes on.
        rest: How many turns to pass before the next step.
        visited: The rows that have been a descent's centre. It is known where they lead.
        incumbent: The row of the best observation at the last turn.
        convexity: The test for other basins, once it has been made.
        noise_seen: The run's summary reads this, to tell the user.
    """

    region: Region | None = None
    paused: Region | None = None
    resume_at: int = 0
    rest: int = 0
    visited: list[int] = attrs.Factory(list)
    incumbent: int = -1
    test: NoiseTest = attrs.Factory(NoiseTest)
    noise_seen: bool = False
    convexity: ConvexityTest | None = None

    def step(self, context: Context, radius: float) -> Array | None:
        history, evidence = context.history, Evidence.of(context.history)
        if self.region is not None:
            self.region.learn(history, evidence)
        self._follow_incumbent(context, evidence, radius)
        if self.paused and self._pause_is_over(history, evidence, self.paused):
            self.region, self.paused = self.paused, None
            self.region.resume(history, evidence)
        if (point := self._pause_if_stalled(context, evidence)) is not None:
            return point
        if self.region is None and not (self.rest or evidence.is_on_a_plateau):
            self.region = restart(context.domain, evidence, self.visited, radius)
        if self.region is None:
            self.rest = (self.rest or REST) - 1
            return None
        return self._descend(context, evidence, self.region)

    def _descend(self, context: Context, evidence: Evidence, region: Region) -> Array | None:
        if region.centre not in self.visited:
            self.visited = [*self.visited[-LATEST:], region.centre]
        point = self.test.step(context, evidence, region)
        self.noise_seen = self.test.confirmed
        if point is not None:
            return point
        outcome = _step(context, evidence, region, self.test.noise)
        if outcome is Verdict.CONVERGED:
            self.region, self.rest = None, REST
        return None if isinstance(outcome, Verdict) else outcome

    def _follow_incumbent(self, context: Context, evidence: Evidence, radius: float) -> None:
        """A new best point, whoever found it, draws the descent there."""
        if (best := int(evidence.rows[0])) == self.incumbent:
            return
        self.incumbent, points = best, evidence.observations.points
        if self.paused and np.linalg.norm(points[best] - points[self.paused.centre]) < CELL:
            self.paused.centre, self.region = best, None
            return
        self.paused = None
        if (region := self.region) is not None:
            merit = region.merit(evidence)
            if evidence.merits(merit, best) >= evidence.merits(merit, region.centre):
                return
            if region.leads(context.domain, evidence):
                region.centre = best
                return
        if self.visited:
            radius = radius_near(evidence, radius)
        else:
            best = first_start(context.domain, evidence)
        self.region = Region.around(context.domain, evidence, best, radius, first=not self.visited)
        self.rest = 0

    def _pause_is_over(self, history: History, evidence: Evidence, paused: Region) -> bool:
        """The digits of a point on a plateau can wait for the very last trials."""
        closing = history.remaining <= paused.window
        return history.next_id >= self.resume_at and (closing or not evidence.is_on_a_plateau)

    def _has_stalled(self, context: Context, evidence: Evidence, region: Region) -> bool:
        """Whether the leading descent crawls, with time left to look elsewhere. It pauses once."""
        if self.paused or region.has_paused or self.test.noise is not None:
            return False
        if not evidence.feasible or PAUSE * evidence.remaining <= region.window:
            return False
        return _crawls(evidence, region) and region.leads(context.domain, evidence)

    def _pause_if_stalled(self, context: Context, evidence: Evidence) -> Array | None:
        """One number is slow to converge, so there a trial must first show other basins."""
        history, region = context.history, self.region
        if region is None or not self._has_stalled(context, evidence, region):
            return None
        if has_one_response(context) and not context.domain.discrete:
            if evidence.is_at_a_given_start:
                return None
            if self.convexity is None:
                self.convexity = ConvexityTest.begin(context, evidence)
                return self.convexity.point
            if not self.convexity.met_a_hill(history):
                return None
        self.visited.append(region.centre)
        self.paused, self.region, self.rest = region, None, REST
        self.resume_at = history.next_id + int(PAUSE * evidence.remaining)
        return None


def _crawls(evidence: Evidence, region: Region) -> bool:
    """Whether a descent's latest gain is slight beside what is at stake."""
    gain, share = region.progress(evidence)[1], LIMITED_STALL if len(region.penalties) else STALL
    if isinstance(evidence.layout.costs[0], Squares):  # whose floor is known
        return bool(gain < share * abs(evidence.costs[0]))
    if gain > share * np.ptp(evidence.costs):  # which is quicker to see
        return False
    if len(region.penalties):
        return gain < share * evidence.spread
    return region.crawls(evidence, share * evidence.lead)


def _step(
    context: Context, evidence: Evidence, region: Region, noise: Array | None
) -> Array | Verdict:
    """A descent that ends just outside a limit first steps inside."""
    spent = region.is_spent(context.domain, evidence, noisy=noise is not None)
    if spent and not evidence.breaks_a_limit(region.centre):
        return Verdict.CONVERGED
    local = LocalModel.of(context, evidence, region, noise)
    outcome = Verdict.CONVERGED if spent or local.overtaken else next_step(local)
    if outcome is Verdict.CONVERGED and (point := restoring_step(local)) is not None:
        return point
    return outcome


@attrs.frozen
class LocalSearch(Part):
    """Descend from the best point with a local model of the outputs, and then restart elsewhere.

    Each step fits a model to the nearest trials, and goes to its best point within a *trust
    region*. The step keeps to any linear limits, and aims a little inside the constraints. The
    region grows when the model predicts well, shrinks when it does not, and stretches along
    valleys, and widens after a step that changes nothing, as on a plateau. Integers and choices
    are modelled with the rest, and some steps try their neighbours. In a batch, new points keep
    away from the pending ones.

    Between two descents it passes, and the points that others choose then are where the next may
    start. A descent that has slowed to a crawl is paused in the same way, and goes on later if no
    better place turns up.

    Args:
        radius: That of the first region, as a share of each axis.
    """

    radius: float = attrs.field(default=0.2, validator=RADIUS)

    def choose(self, context: Context) -> Array | None:
        d = context.domain.dimension
        design = d + RIVALS * has_one_response(context)
        first_rest = min(FIRST_REST // max(d, 2) ** 2, context.budget // FIRST_PART)
        if not can_model(context) or context.history.asked <= design + first_rest:
            return None
        aims = len(context.history.readings.goal.aims)
        if context.state.setdefault("aims", aims) != aims:
            context.state.clear()  # the first complete trial has come, and shown the objective
            context.state["aims"] = aims
        with kept(context, _Multistart) as multistart:
            return multistart.step(context, self.radius)
