"""Annealing, for rugged ground on which a climb would end in the first ripple that it met."""

import math

import attrs
import numpy as np

from ecp.arrays import Array, Indices
from ecp.roles import Context
from ecp.strategies.guided import settings
from ecp.strategies.guided.evidence import Evidence
from ecp.strategies.guided.frame import Frame
from ecp.strategies.guided.model import RoughModel, squared_norms
from ecp.strategies.guided.model.warp import standard_logs
from ecp.strategies.guided.trend import global_safety
from ecp.strategies.guided.turns import best_admitted


@attrs.define(eq=False)
class Funnel:
    """A cloud of trials that follows its best points, as in an evolution strategy.

    It narrows by the clock. Narrowing on failure, as a region does, would trap it: among ripples
    most steps fail at any width. A rough model picks each trial from the cloud.

    Attributes:
        centre: Of the cloud.
        covariance: Its shape over the ordered axes, with a mean variance of 1.
        length: How many steps it has.
        zoom: Scales all its widths.
        clock: How many steps have passed.
        is_smooth: Whether the ripples are now wider than the cloud, so that a climb does better.
    """

    centre: Array
    covariance: Array
    length: int
    zoom: float = 1.0
    clock: float = 0.0
    is_smooth: bool = False

    @property
    def is_over(self) -> bool:
        return self.is_smooth or self.clock >= self.length

    @property
    def width(self) -> float:
        """The cloud's deviation along a typical axis."""
        d = len(self.covariance)
        least, most = settings.FUNNEL_DEPTHS
        decades = min(max(settings.FUNNEL_RATE * self.length / d, least), most)
        first = self.zoom * settings.FUNNEL_WIDTH / d**settings.FUNNEL_AXES
        return float(first / 10 ** (decades * min(self.clock / self.length, 1)))

    @property
    def shape(self) -> Array:
        """That of a region in which the cloud is round."""
        root = np.linalg.cholesky(self.covariance)
        return np.asarray(np.linalg.inv(root) * math.exp(np.log(root.diagonal()).mean()))

    def step(self, context: Context, evidence: Evidence) -> Array | None:
        frame, width = Frame(context.domain, self.centre, self.shape), self.width
        least, each = settings.FUNNEL_SAMPLE
        marks = evidence.thinned(settings.FUNNEL_CELL * width)
        z = frame.place(evidence.points[marks])
        size = min(int(least + each * frame.free), settings.USUAL_SAMPLE)
        near = np.argsort(squared_norms(z))[:size]
        marks, z = marks[near], z[near]
        if len(marks) < 3:
            self.is_smooth = True
            return None
        y = standard_logs(evidence.costs[marks], settings.FUNNEL_OFFSET)
        model = RoughModel(z, y, frame.place(evidence.pending))
        self._tick(model.misfit, enough=len(marks) > settings.FUNNEL_WITNESSES * (frame.free + 2))
        elite = self._follow(frame, evidence, marks[np.argsort(y + model.fitted)])

        points = _cloud(context, frame, self.centre, elite, width)
        z = frame.place(points)
        means, deviations = model.predict(z)
        safe = global_safety(evidence, frame, marks).passes(z)
        scores = np.where(safe, means - settings.FUNNEL_OPTIMISM * deviations, np.inf)
        row = best_admitted(context, points, scores)
        return None if row is None else points[row]

    def _tick(self, misfit: float, *, enough: bool) -> None:
        """There is no use in staying at a width at which the costs show no trend."""
        self.clock += settings.FUNNEL_HURRY if enough and misfit > settings.FORMLESS else 1
        self.is_smooth = enough and misfit < settings.SMOOTH

    def _follow(self, frame: Frame, evidence: Evidence, ranked: Indices) -> Array:
        """Move to the mean of the best points, and lean toward their shape. Return them."""
        d, ordered, (least, each) = frame.free, frame.domain.ordered, settings.ELITE
        count = min(int(least + each * d), len(ranked) // 2 + 1)
        elite = evidence.points[ranked[:count]]
        says = np.log((count + 0.5) / np.arange(1, count + 1))
        says /= says.sum()
        self.centre = elite[0].copy()
        self.centre[ordered] = says @ elite[:, ordered]
        offsets = (elite - self.centre)[:, ordered]
        if size := says @ squared_norms(offsets @ frame.shape.T) / d:
            rate = min(settings.COVARIANCE_RATE / d**2, settings.MOST_COVARIANCE_RATE)
            old = self.covariance * np.linalg.det(self.covariance) ** (-1 / d)
            blend = (1 - rate) * old + rate * (offsets.T * says) @ offsets / size
            self.covariance = blend * d / blend.trace() + np.eye(d) / settings.ONE.most_stretch
        return elite


def _cloud(context: Context, frame: Frame, centre: Array, elite: Array, width: float) -> Array:
    """Normal steps from the centre. Each choice comes from one of the elite, or is drawn anew."""
    rng, count = context.rng, settings.FUNNEL_CANDIDATES
    bases = np.tile(centre, (count, 1))
    for axis in context.domain.unordered:
        redrawn = rng.random(count) < settings.FUNNEL_REDRAW * width
        bases[:, axis] = np.where(redrawn, rng.random(count), rng.choice(elite[:, axis], count))
    return frame.move(bases, width * rng.standard_normal((count, frame.free)))
