"""A trust region: its centre, radius and shape, and how a step's outcome changes them."""

import math

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.history import History
from ecp.strategies.guided import settings
from ecp.strategies.guided.evidence import Evidence
from ecp.strategies.guided.merit import Merit
from ecp.strategies.guided.settings import Regime


@attrs.define
class Step:
    """A trial that a region has proposed, and what the model expected of it.

    Attributes:
        trial: Its id.
        concurrent: How many other steps were under way.
        length: 0 for a step that says nothing of the radius, such as the change of a choice.
        start: The merit at the centre.
        promise: The gain that the model expected.
        noise: The deviation of the merit's noise.
        hopeful: False for a step that only informs the model, and so cannot fail.
    """

    trial: int
    concurrent: int
    length: float = 0.0
    start: float = 0.0
    promise: float = 0.0
    noise: float = 0.0
    hopeful: bool = True


@attrs.define(eq=False)
class Region:
    """The ellipsoid ‖shape @ (x − centre)‖ ≤ radius, over the ordered axes.

    Attributes:
        centre: The row of the observation with the best merit of this climb.
        penalties: Those of that merit.
        window: How many steps it takes to judge its progress: two more than it has axes.
        born: How many observations there were when the climb began.
        given: Whether it began at a start of the user's, which may be good on a very fine scale.
        multipliers: Those of the limits at the last step.
        slopes: How steep each limit was then.
        log_weights: Those of the model's last fit.
        power: The transform of the cost that its next fit will use.
        steps: The steps under way.
        idle: About how many steps in a row have gained nothing.
        trail: The centre after each of the latest steps.
        shaped: How many observations the shape has learned from.
        caution: For how many more steps the last lost evaluation calls for care.
        stride: The longest step that has gained.
        swing: How much the latest step changed the merit, for better or worse.
        accuracy: The share of the latest steps that gained about what they promised.
        inside: The share for which the model's best lay well inside the region.
        settled: How many steps in a row the model has had nothing to promise.
        restored: The id of the last step that went for feasibility alone.
        restorations: How many of those there have been from this centre.
    """

    centre: int
    radius: float
    shape: Array
    penalties: Array
    window: int
    born: int = 0
    given: bool = False
    multipliers: Array | None = None
    slopes: Array | None = None
    log_weights: Array | None = None
    power: int = 0
    steps: list[Step] = attrs.Factory(list)
    idle: float = 0.0
    trail: list[int] = attrs.Factory(list)
    shaped: int = 0
    caution: int = 0
    stride: float = 0.0
    swing: float = 0.0
    accuracy: float = 0.0
    inside: float = 0.0
    settled: int = 0
    restored: int = 0
    restorations: int = 0

    @property
    def scale(self) -> float:
        """The size of this climb's ground beside the cube's, by its longest step."""
        return float(np.clip(self.stride * settings.NARROWING, 1e-5, 1)) if self.stride else 1.0

    def merit(self, evidence: Evidence) -> Merit:
        return Merit(evidence.layout, self.penalties)

    def progress(self, evidence: Evidence) -> tuple[float, float]:
        """The merit at the centre, and its gain over the window: infinite if it is too early."""
        level = float(evidence.merits(self.merit(evidence), self.centre))
        if len(self.trail) <= self.window:
            return level, math.inf
        return level, float(evidence.merits(self.merit(evidence), self.trail[0])) - level

    def learn(self, history: History, evidence: Evidence, regime: Regime) -> None:
        """Move and resize the region by the steps that have come back."""
        finished = [step for step in self.steps if step.trial not in history.pending]
        self.steps = [step for step in self.steps if step.trial in history.pending]
        for step in finished:
            self._take_in(step, evidence, regime)

    def note_reach(self, distance: float) -> None:
        """Take note of how far away the model has put its best."""
        inside = distance < settings.INSIDE * self.radius
        self.inside += settings.FORGETTING * (inside - self.inside)

    def _take_in(self, step: Step, evidence: Evidence, regime: Regime) -> None:
        merit, row = self.merit(evidence), evidence.observations.row(step.trial)
        before = float(evidence.merits(merit, self.centre))
        gain = -math.inf if row is None else before - float(evidence.merits(merit, row))
        self.caution = max(self.caution - 1, 0) if row in evidence.rows else settings.CAUTION
        excused = False
        if row is not None:
            if (
                self.given
                and step.length
                and not self.stride
                and -gain > settings.BLUNDER * abs(before)
            ):
                # A good start in generous bounds: the region is too wide by far.
                self.radius = min(self.radius, step.length) / settings.NARROWING
                return
            excused = gain < settings.POOR_STEP * step.promise and self._curved(step, row, evidence)
            self.swing = abs(gain) if step.length else self.swing
            self.centre = row if gain >= 0 else self.centre
            if step.trial != self.restored:
                self.restorations *= gain < 0
            elif not evidence.breaks_a_limit(row):
                self.restorations = settings.RESTORE_TRIES  # this centre needs no more
        if gain > 0:
            self.idle, self.stride = 0.0, max(self.stride, step.length)
        elif step.hopeful:
            self.idle += (1 + step.concurrent) ** -0.5 / (1 + excused)
        if step.hopeful:
            self.trail = [*self.trail[-self.window :], self.centre]
        if step.length and gain == 0:
            self.radius = min(settings.PLATEAU_GROWTH * self.radius, settings.PLATEAU_RADIUS)
        elif step.length and not excused:
            self._resize(step, step.start - before + gain, regime)

    def _curved(self, step: Step, row: int, evidence: Evidence) -> bool:
        """Whether a step gained in the Lagrangian, and lost only to the bend of a limit.

        The next model knows that bend, so it can take much the same step and succeed.
        """
        if self.multipliers is None or self.slopes is None or not step.length:
            return False
        rows = np.array([self.centre, row])
        excesses = evidence.responses(rows)[:, evidence.layout.limits]
        before, after = evidence.observations.costs[rows, 0] + excesses @ self.multipliers
        slight = (excesses[1] <= settings.CURVED_STEP * step.length * self.slopes).all()
        return bool(slight and before - after > settings.POOR_STEP * step.promise)

    def _resize(self, step: Step, gain: float, regime: Regime) -> None:
        shortfall = step.promise - gain
        accurate = abs(shortfall) < settings.ACCURATE * step.promise
        self.accuracy += settings.FORGETTING * (accurate - self.accuracy)
        if gain > max(settings.GOOD_STEP * step.promise, step.noise):
            closing_in = settings.GROWTH * step.length < self.radius and not step.concurrent
            kept = self.radius / settings.GROWTH if closing_in else self.radius
            self.radius = min(max(kept, settings.GROWTH * step.length), 1.0)
        elif gain <= settings.POOR_STEP * step.promise:
            if shortfall <= settings.NOISE_ALLOWANCE * step.noise:
                return
            # In many dimensions, or among many steps at once, one failure says little.
            blame = min(1, max(2 / len(self.shape), settings.LEAST_BLAME)) ** regime.patience
            factor = float(np.clip(step.length / self.radius, *settings.SHRINKAGE))
            self.radius *= factor ** (blame / (1 + step.concurrent))

    def reshape(self, hessian: Array, wanted_stretch: Array, count: int, regime: Regime) -> None:
        """Learn a little from each new value, toward coordinates in which the responses are round.

        The change is made in the matrix logarithm, and keeps the region's volume.
        """
        pace = min(count - self.shaped, settings.MOST_PACE) if self.shaped else 1
        d, self.shaped = len(self.shape), count
        curvatures, directions = np.linalg.eigh(hessian)
        logs = np.log(np.maximum(abs(curvatures), 1e-12 * abs(curvatures).max() + 1e-300))
        logs = _clipped(logs - np.sort(logs)[d // 2], settings.CURVATURE_CLIP)
        change = (
            regime.curvature_rate
            * (1 + settings.ACCURACY_BONUS * self.accuracy)
            * (directions * logs)
            @ directions.T
        )
        pulls, directions = np.linalg.eigh(wanted_stretch)
        rate = regime.likelihood_rate * min(1, regime.shape_axes / d) ** 2
        logs = _clipped(rate * (pulls - pulls.mean()), settings.LIKELIHOOD_CLIP)
        change += (directions * logs) @ directions.T
        logs, directions = np.linalg.eigh(pace * change)
        shape = (directions * np.exp(logs - logs.mean())) @ directions.T @ self.shape
        left, sizes, right = np.linalg.svd(shape)
        logs = _clipped(np.log(sizes), math.log(regime.most_stretch) / 2)
        self.shape = (left * np.exp(logs - logs.mean())) @ right


def _clipped(values: Array, most: float) -> Array:
    return np.minimum(np.maximum(values, -most), most)
