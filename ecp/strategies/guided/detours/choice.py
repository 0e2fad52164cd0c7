"""Which question is due, and which detour the answers call for."""

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.roles import Context
from ecp.strategies.guided import settings
from ecp.strategies.guided.detours import ground
from ecp.strategies.guided.detours.funnel import Funnel
from ecp.strategies.guided.detours.ground import Question
from ecp.strategies.guided.detours.lines import Lines
from ecp.strategies.guided.evidence import Evidence


@attrs.frozen
class Pace:
    """How the climb at the best point is doing.

    Attributes:
        idle: How many steps in a row have gained nothing.
        crawls: Whether its gains have become small.
        ended: Whether it has converged or paused.
        puzzles: Whether it has failed for neither of two reasons that would look like ripples:
            noise, and a user's start that is good on a much finer scale than the bounds.
    """

    idle: float = 0.0
    crawls: bool = False
    ended: bool = False
    puzzles: bool = False


@attrs.frozen(eq=False)
class Landing:
    """A detour has ended on a new best point, where a region of this radius and shape suits."""

    radius: float
    shape: Array


@attrs.define(eq=False)
class Detours:
    """Once a climb struggles, a few trials find out why, and a better walk takes over for a while.

    Attributes:
        sum: Is the cost a sum of one term for each parameter?
        slope: Is it much steeper close up than from afar, or level?
        hill: Does it fail to be convex, so that there may be other basins?
        rippled: Whether a climb's own steps have shown ripples.
        lines: The search along the axes, while it lasts.
        had_lines: Whether there has been one.
        funnel: The annealing, while it lasts.
        funnels: How many have begun.
        funnel_at: The id of the first trial at which another may begin.
        departure: The row of the best observation when the last detour began.
    """

    sum: Question = attrs.Factory(Question)
    slope: Question = attrs.Factory(Question)
    hill: Question = attrs.Factory(Question)
    rippled: bool = False
    lines: Lines | None = None
    had_lines: bool = False
    funnel: Funnel | None = None
    funnels: int = 0
    funnel_at: int = 0
    departure: int = 0

    @property
    def questions(self) -> tuple[Question, ...]:
        """All that may be under way."""
        return self.sum, self.slope, self.hill, *([self.lines.check] if self.lines else [])

    @property
    def are_under_way(self) -> bool:
        return bool(self.lines or self.funnel)

    @property
    def is_rugged(self) -> bool:
        return self.rippled or abs(self.slope.answer) > settings.STEEP or self.slope.answer == 0

    @property
    def has_basins(self) -> bool:
        return self.is_rugged or self.hill.answer > settings.HILL

    def step(self, context: Context, evidence: Evidence, pace: Pace) -> Array | Landing | None:
        """The point of a question or a detour. `None` leaves the turn to the climbs."""
        for question in self.questions:
            question.listen(context.history)
        if not self.are_under_way:
            if (point := self._ask(context, evidence, pace)) is not None:
                return point
            self._set_out(context, evidence)
        if (walk := self.lines or self.funnel) is None:
            return None
        point = None if walk.is_over else walk.step(context, evidence)
        if point is not None or not walk.is_over:
            return point
        self.lines = self.funnel = None
        if evidence.rows[0] == self.departure:
            return None
        if isinstance(walk, Funnel):
            return Landing(settings.FUNNEL_LANDING * walk.width, walk.shape)
        return Landing(settings.LINES_LANDING, np.eye(len(context.domain.ordered)))

    def _ask(self, context: Context, evidence: Evidence, pace: Pace) -> Array | None:
        slow = pace.crawls or pace.ended
        self.rippled = self.rippled or (pace.crawls and ground.has_ripples(evidence))
        if not self.sum.asked and (slow or pace.idle >= settings.SUM_AFTER):
            return Lines.of_the_opening(evidence).ask_sum(self.sum, context)
        if self.is_rugged or (self._is_a_sum(context) and not self.had_lines):
            return None
        if not self.slope.asked and (slow or pace.puzzles):
            return ground.ask_slope(self.slope, context, evidence)
        if not self.hill.asked and slow:
            return ground.ask_hill(self.hill, context, evidence)
        return None

    def _is_a_sum(self, context: Context) -> bool:
        one_term = context.domain.dimension == 1 and self.slope.asked  # and so noise is ruled out
        return one_term or abs(self.sum.answer) < settings.EXACT_SUM

    def _set_out(self, context: Context, evidence: Evidence) -> None:
        """Begin a detour, if the ground calls for one and the budget has room."""
        if not self.sum.is_settled:
            return
        d, trial = len(context.domain.ordered), context.history.next_id
        polish = settings.POLISH[0] + settings.POLISH[1] * d
        spare = min(evidence.remaining - polish, settings.DETOUR_SHARE * evidence.remaining)
        self.departure = int(evidence.rows[0])
        if not self.had_lines and (lines := self._lines(context, evidence, spare)) is not None:
            self.lines, self.had_lines = lines, True
            return
        length = int(min(spare, max(settings.FUNNEL_LENGTH * d, settings.FUNNEL_GROWTH * trial)))
        narrow = self.funnels % 2  # ripples come at all scales, so every other one starts far in
        due = self.is_rugged and trial >= self.funnel_at
        if d and due and length > settings.SHORTEST_FUNNEL[narrow] + d:
            zoom, self.funnels = settings.FUNNEL_ZOOM**narrow, self.funnels + 1
            self.funnel = Funnel(evidence.points[0], np.eye(d), length, zoom)
            self.funnel_at = trial + int(settings.FUNNEL_SPACING * length)

    def _lines(self, context: Context, evidence: Evidence, spare: float) -> Lines | None:
        """For a sum, they take all that they can use. Otherwise they only look for the basin."""
        d = context.domain.dimension
        if self._is_a_sum(context):
            length, tolerance = 1.0 * settings.LINES_LENGTH * d, settings.EXACT_SUM
        elif not self.is_rugged or spare < settings.SHORTEST_LINES * d:
            return None
        elif abs(self.sum.answer) < settings.NEAR_SUM:
            length, tolerance = min(spare, settings.NEAR_LENGTH * d), settings.NEAR_TOLERANCE
        elif d <= settings.PLANE:  # two lines cross much of a plane, whatever the cost's form
            lines = Lines.through(evidence, evidence.rows[0], evidence.rows.tolist())
            return attrs.evolve(lines, left=min(spare, settings.PLANE_LENGTH * d))
        else:
            return None
        return attrs.evolve(Lines.of_the_opening(evidence), left=length, tolerance=tolerance)
