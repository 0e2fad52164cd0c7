"""Single trials that tell what kind of ground a climb is on."""

import math

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.history import History
from ecp.roles import Context
from ecp.strategies.guided import settings
from ecp.strategies.guided.evidence import Evidence
from ecp.strategies.guided.failures import twin_of
from ecp.strategies.guided.subproblem.quadratic import lengths


@attrs.define
class Question:
    """One trial, whose answer is how many `unit`s its cost lies above the `expected` one.

    The answer is NaN until it is known, and for good if the trial fails or cannot be asked.
    """

    asked: bool = False
    trial: int | None = None
    expected: float = 0.0
    unit: float = 1.0
    answer: float = math.nan

    @property
    def is_settled(self) -> bool:
        return self.asked and self.trial is None

    def ask(
        self, context: Context, point: Array | None, expected: float, unit: float
    ) -> Array | None:
        self.asked = True
        if point is None or not 0 < unit < math.inf or not context.admits(point):
            return None
        self.trial, self.expected, self.unit = context.history.next_id, float(expected), float(unit)
        return point

    def listen(self, history: History) -> None:
        if self.trial is None or self.trial in history.pending:
            return
        if (row := history.observations.row(self.trial)) is not None:
            self.answer = float((history.observations.costs[row, 0] - self.expected) / self.unit)
        self.trial = None


def ask_slope(question: Question, context: Context, evidence: Evidence) -> Array | None:
    """A step beside the best point. The answer is its slope, over the slopes seen from afar."""
    distances, slopes = _slopes(evidence)
    far = np.sort(slopes[distances > settings.NEAR])
    far = far[: math.ceil(settings.USUAL_SLOPES * len(far))]
    usual = float(lengths(far)) / math.sqrt(len(far) or 1)
    if (point := twin_of(context, evidence.points[0], settings.SLOPE_STEP)) is not None:
        usual *= math.dist(point, evidence.points[0])
    return question.ask(context, point, evidence.costs[0], usual)


def ask_hill(question: Question, context: Context, evidence: Evidence) -> Array | None:
    """Part of the way to a distant point. On convex ground the answer is at most 1."""
    distances, slopes = _slopes(evidence)
    marks = evidence.landmarks()
    if not len(far := marks[distances[marks] > settings.FAR]):
        return question.ask(context, None, 0, 0)
    end, best = far[np.argsort(slopes[far])[len(far) // 2]], evidence.points[0]
    point = context.domain.snap(best + settings.HILL_SHARE * (evidence.points[end] - best))
    chord = settings.HILL_SHARE * (evidence.costs[end] - evidence.costs[0])
    return question.ask(context, point, evidence.costs[0], chord)


def has_ripples(evidence: Evidence) -> bool:
    """Whether the slopes from near the best point are steeper than those from afar.

    Around a smooth minimum they are gentler, and at a kink they are the same.
    """
    distances, slopes = _slopes(evidence)
    near = slopes[(distances > settings.NEAREST) & (distances < settings.NEAR)]
    far = slopes[distances > 2 * settings.NEAR]
    if len(near) < settings.RIPPLE_SAMPLE or len(far) < 2:
        return False
    return bool(np.median(near) > settings.RIPPLED * np.median(far))


def _slopes(evidence: Evidence) -> tuple[Array, Array]:
    """Each point's distance from the best, and the slope between them."""
    distances = lengths(evidence.points - evidence.points[0])
    return distances, (evidence.costs - evidence.costs[0]) / (distances + 1e-300)
