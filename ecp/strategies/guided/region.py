"""A trust region's bookkeeping: where it is, its size and shape, and when to give it up."""

import math
from typing import Any, NamedTuple

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.history import History
from ecp.strategies.guided.evidence import Evidence, height_of

_CURVATURE_RATE = 0.05  # how fast the shape follows the Hessian
_LIKELIHOOD_RATE = 0.014  # and how fast it follows the model's likelihood


class Step(NamedTuple):
    """A trial that the region has proposed, and what the model expected of it."""

    trial: int
    crowd: int
    """How many other steps were under way."""
    length: float = 0.0
    """0 for a change of a discrete value, which says nothing of the radius."""
    start: float = 0.0
    """The height at the centre."""
    promise: float = 0.0
    noise: float = 0.0


@attrs.define(eq=False)
class Region:
    """The ellipsoid ‖shape @ (x − centre)‖ ≤ radius, over the ordered axes.

    Attributes:
        centre: The history's row for the best point of this climb.
        log_weights: Those of the model's last fit.
        steps: The steps under way, each a `Step` as a list.
        idle: About how many steps in a row have gained nothing.
        trail: The centre's height after each of the latest steps.
        seen: How many values the shape has learned from.
        wary: For how many more steps the last lost evaluation calls for care.
    """

    centre: int
    radius: float
    shape: Array
    log_weights: Array | None = None
    steps: list[list[Any]] = attrs.Factory(list)
    idle: float = 0.0
    trail: list[float] = attrs.Factory(list)
    seen: int = 0
    wary: int = 0

    def learn(self, history: History, evidence: Evidence) -> None:
        """Move and resize the region by the steps that have come back."""
        finished = [Step(*step) for step in self.steps if step[0] not in history.pending]
        self.steps = [step for step in self.steps if step[0] in history.pending]
        for step in finished:
            row, before = history.row(step.trial), height_of(history, self.centre)
            height = -math.inf if row is None else height_of(history, row)
            if row is not None and height >= before:
                self.centre = row
            self.wary = max(self.wary - 1, 0) if row in evidence.rows else 8
            self.idle = 0.0 if height > before else self.idle + (1 + step.crowd) ** -0.5
            self.trail = [*self.trail[-len(self.shape) - 2 :], max(height, before)]
            if step.length and height == before:
                self.radius = min(1.3 * self.radius, 0.5)  # a plateau: look further
            elif step.length:
                self._resize(step, height - step.start)

    def _resize(self, step: Step, gain: float) -> None:
        if gain > max(0.7 * step.promise, step.noise):
            closing_in = step.length < self.radius / 2 and not step.crowd
            self.radius = min(max(self.radius / (2 if closing_in else 1), 2 * step.length), 1.0)
        elif gain <= 0.1 * step.promise and step.promise - gain > 3 * step.noise:
            # In many dimensions, or among many steps at once, one failure says little.
            weight = min(1, max(2 / len(self.shape), 0.2)) ** 1.5 / (1 + step.crowd)
            self.radius *= min(max(step.length / self.radius, 0.25), 0.5) ** weight

    def reshape(self, hessian: Array, wanted_stretch: Array, count: int) -> None:
        """Learn a little from each new value, toward coordinates in which the objective is round.

        The change is made in the matrix logarithm, and keeps the region's volume.
        """
        d, pace = len(self.shape), min(count - self.seen, 3) if self.seen else 1
        self.seen = count
        if d < 2 or not pace:
            return
        curvatures, directions = np.linalg.eigh(hessian)
        logs = np.log(np.maximum(abs(curvatures), 1e-12 * abs(curvatures).max() + 1e-300))
        logs = _CURVATURE_RATE * np.clip(logs - np.sort(logs)[d // 2], -3, 3)
        change = (directions * logs) @ directions.T
        pulls, directions = np.linalg.eigh(wanted_stretch)
        # A shape has d² entries, and in many dimensions the likelihood soon overfits them.
        logs = _LIKELIHOOD_RATE * min(1, 10 / d) ** 2 * (pulls - pulls.mean())
        change += (directions * np.clip(logs, -0.3, 0.3)) @ directions.T
        logs, directions = np.linalg.eigh(pace * change)
        shape = (directions * np.exp(logs - logs.mean())) @ directions.T @ self.shape
        if np.linalg.cond(shape) < 1e6:
            self.shape = shape

    def is_spent(self, history: History, patience: float) -> bool:
        """Whether the climb has converged, has stalled, or is too slow to overtake the best."""
        d = len(self.shape)
        if self.radius < 1e-9 or self.idle > patience * (8 + 4 * d):
            return True
        behind = history.best / 2 - height_of(history, self.centre)
        return len(self.trail) > d + 2 and self.trail[-1] - self.trail[0] < 0.3 * behind
