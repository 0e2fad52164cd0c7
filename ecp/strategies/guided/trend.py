"""Many rugged objectives are a bowl with ripples, and the best basin lies at its bottom."""

import math

import numpy as np

from ecp.arrays import Array, Indices
from ecp.goal.layout import Squares
from ecp.roles import Context
from ecp.strategies.guided import settings
from ecp.strategies.guided.evidence import Evidence
from ecp.strategies.guided.frame import Frame
from ecp.strategies.guided.model import Kernel, Model, Prior, grouped, squared_distances
from ecp.strategies.guided.safety import Safety
from ecp.strategies.guided.subproblem import Subproblem
from ecp.strategies.guided.subproblem.lattice import descend
from ecp.strategies.guided.turns import regime_of


def global_sample(context: Context, evidence: Evidence, zoom: float) -> Indices:
    """As many landmarks as a model of the whole space can afford: the best, and some others."""
    marks, half = evidence.landmarks(zoom), settings.GLOBAL_SAMPLE // 2
    if len(marks) <= 2 * half:
        return marks
    return np.sort(np.append(marks[:half], context.rng.choice(marks[half:], half, replace=False)))


def global_safety(evidence: Evidence, frame: Frame, marks: Indices) -> Safety:
    sound, hazards = evidence.points[marks], evidence.hazards[-settings.GLOBAL_SAMPLE :]
    most = 2 * settings.GLOBAL_SAMPLE
    return Safety(frame.place(sound), frame.place(hazards), evidence.hazard_rate, most)


def bottom_of_the_trend(context: Context, evidence: Evidence, zoom: float) -> Array | None:
    """The best point of a wide model without its ripples, if that is a new place and safe."""
    rng, layout, frame = context.rng, evidence.layout, Frame(context.domain, evidence.points[0])
    if not frame.free:
        return None
    marks, share = (
        global_sample(context, evidence, zoom),
        rng.uniform(settings.LEAST_TREND_SAMPLE, 1),
    )
    marks = marks[: max(3 * (frame.free + 1), int(share * len(marks)))]
    kernel = Kernel(frame.place(evidence.points[marks]), frame.axes(), settings.TREND_RIPPLES)
    responses = evidence.responses(evidence.rows[marks])
    prior = Prior(noise=np.zeros(layout.size), least_bend=settings.MANY.least_bend, rounds=4)
    model = Model(kernel, responses, np.median(responses, axis=0), grouped(layout, prior, None))
    if not isinstance(layout.costs[0], Squares):  # whose ripples are what tells basins apart
        model.parts[0][1].drop_ripples()

    subproblem = Subproblem(model, layout, frame, regime_of(context).iterations)
    radius = settings.TREND_RADIUS * zoom * math.sqrt(frame.free)
    solution = subproblem.solve(evidence.points[rng.choice(marks)], radius)
    point = descend(model, frame, solution.merit, solution.point, evidence.points)
    is_new = (
        squared_distances(point[None], evidence.tried()).min() > (settings.CELL * zoom / 2) ** 2
    )
    # The safest of the candidates always passes, so give it the best point for a rival.
    safe = global_safety(evidence, frame, marks).passes(
        frame.place(np.array([point, evidence.points[0]]))
    )
    return point if is_new and safe[0] and context.admits(point) else None
