"""A trust region: its centre, radius and shape, and how a step's outcome changes them."""

import math

import attrs
import numpy as np

from ecp.arrays import LARGEST, Array, Indices
from ecp.goal.merit import Merit
from ecp.history import History
from ecp.space import Domain
from ecp.strategies.shared.evidence import Evidence
from ecp.strategies.shared.failures import Sent

GOOD_STEP, POOR_STEP = 0.7, 0.1  # the shares of its promise that widen and narrow the region
GROWTH = 2.0  # the radius after a good step, in lengths of that step. A poor one divides by it
SINGLE_GROWTH = 1.5  # the same with one number, whose model is right less far
NARROWING = 10.0  # divides the radius once that has proved too wide by far
BLUNDER = 30.0  # a first step that loses this many times the merit proves that
PLATEAU_GROWTH = 1.3  # after a step that changes nothing: looking further against losing the place
CURVED_STEP = 0.6  # a step that gains but for a breach of under this share of it is not to blame
NOISE_ALLOWANCE = 3  # deviations of noise that a step may fall short by without blame
SMALLEST_RADIUS = 1e-9  # a descent ends below this: precision against trials
IDLE_WINDOWS = 4  # or after so many times d + 2 steps without gain
TOO_SLOW = 0.3  # or when d + 2 steps close under this share of the way to the best
BLAME_FADING, LEAST_BLAME = 1.5, 0.1  # how fast a poor step counts less with d, and down to what
CALM = 3  # times a slight gain: if most steps change the cost by more, the region is too wide
MOST_CROWDED = 4  # steps for the last digits, where many responses give them that quickly
CAUTION = 8  # steps for which a lost evaluation calls for care


@attrs.define(eq=False)
class Step(Sent):
    """A trial that a region has proposed, and what the model expected of it.

    Attributes:
        concurrent: How many other steps were under way.
        length: 0 for a step that says nothing of the radius, such as the change of a choice.
        start: The merit at the centre.
        promise: The gain that the model expected.
        noise: The deviation of the merit's noise.
        crowded: Whether it lies very near an earlier trial.
        hopeful: False for a step that only informs the model, and so cannot fail.
    """

    concurrent: int = 0
    length: float = 0.0
    start: float = 0.0
    promise: float = 0.0
    noise: float = 0.0
    crowded: bool = False
    hopeful: bool = True


@attrs.define(eq=False)
class Region:
    """The ellipsoid ‖shape @ (x − centre)‖ ≤ radius, over the ordered axes.

    Attributes:
        centre: The row of the observation with the best merit of this descent.
        penalties: Those of that merit.
        window: How many steps it takes to judge its progress: two more than it has axes.
        born: How many observations there were when a restart began, or 0 for the first descent.
        multipliers: Those of the limits at the last step.
        slopes: How steep each limit was then.
        log_weights: Those of the model's last fit.
        power: The transform of the cost that its next fit will use.
        warps: Likewise those of many responses.
        steps: The steps under way.
        idle: About how many steps in a row have gained nothing.
        trail: The centre after each of the latest steps.
        changes: How far each of those steps changed the cost, for better or worse.
        crowding: How many steps have gone to very near an earlier trial, for a slight gain or none.
        shaped: How many observations the shape has learned from.
        caution: For how many more steps the last lost evaluation calls for care.
        stride: The longest step that has gained.
        settled: How many steps in a row the model has had nothing to promise.
        restored: The id of the last step that went for feasibility alone.
        restorations: How many of those there have been from this centre.
        has_paused: Whether the descent has been set aside before.
    """

    centre: int
    radius: float
    shape: Array
    penalties: Array
    window: int
    born: int = 0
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
    settled: int = 0
    restored: int = 0
    restorations: float = 0
    has_paused: bool = False
    warps: Indices | None = None
    changes: list[float] = attrs.Factory(list)
    crowding: int = 0

    @classmethod
    def around(
        cls, domain: Domain, evidence: Evidence, row: int, radius: float, *, first: bool = False
    ) -> "Region":
        """A ball around an observation."""
        axes = int(domain.present(evidence.observations.points[row])[domain.ordered].sum())
        shape, penalties = np.eye(len(domain.ordered)), evidence.rough_merit().penalties
        born = 0 if first else len(evidence.observations)
        return cls(row, radius, shape, penalties, axes + 2, born)

    @property
    def scale(self) -> float:
        """The size of this descent's basin beside the cube's, by its longest step."""
        return min(max(self.stride * NARROWING, 1e-5), 1.0) if self.stride else 1.0

    def merit(self, evidence: Evidence) -> Merit:
        return Merit(evidence.layout, self.penalties)

    def progress(self, evidence: Evidence) -> tuple[float, float]:
        """The merit at the centre, and its gain over the window: infinite if it is too early."""
        level = float(evidence.merits(self.merit(evidence), self.centre))
        if len(self.trail) <= self.window:
            return level, math.inf
        return level, float(evidence.merits(self.merit(evidence), self.trail[0])) - level

    def crawls(self, evidence: Evidence, least: float) -> bool:
        """Whether a window gains under `least`, and not just because the steps go too far."""
        calm = 2 * sum(change < CALM * least for change in self.changes) > len(self.changes)
        return calm and evidence.feasible and self.progress(evidence)[1] < least

    def leads(self, domain: Domain, evidence: Evidence) -> bool:
        """Whether the best point is this descent's own, or within a step of it."""
        offset = evidence.points[0] - evidence.observations.points[self.centre]
        distance = np.linalg.norm(self.shape @ offset[domain.ordered])
        near = distance < GROWTH * self.radius and not offset[domain.parents].any()
        return bool(near or evidence.rows[0] in self.trail)

    def is_spent(self, domain: Domain, evidence: Evidence, *, noisy: bool) -> bool:
        """Whether it has shrunk to nothing, is stuck, is good enough, or lags too far."""
        patience = IDLE_WINDOWS * self.window * (NOISE_ALLOWANCE if noisy else 1)
        if self.radius < SMALLEST_RADIUS * self.scale or self.idle > patience:
            return True
        if self.crawls(evidence, evidence.tolerance) or self.crowding > MOST_CROWDED:
            return True
        level, gain = self.progress(evidence)
        if not evidence.feasible:  # then the task is to shed the penalty
            return bool(gain < TOO_SLOW * (level - evidence.observations.costs[self.centre, 0]))
        behind = level - evidence.costs[0]
        leads = behind <= 0 or (len(self.penalties) and self.leads(domain, evidence))
        return bool(not leads and gain < TOO_SLOW * behind)

    def learn(self, history: History, evidence: Evidence) -> None:
        """Move and resize the region by the steps that have come back."""
        steps, self.steps = self.steps, []
        for step in steps:
            if step.is_pending(history):
                self.steps.append(step)
            else:
                self._take_in(step, step.row(history), evidence)

    def resume(self, history: History, evidence: Evidence) -> None:
        """Go on after a pause."""
        self.trail, self.has_paused = [], True
        self.learn(history, evidence)

    def _take_in(self, step: Step, row: int | None, evidence: Evidence) -> None:
        merit = self.merit(evidence)
        before = float(evidence.merits(merit, self.centre))
        gain = -math.inf if row is None else before - float(evidence.merits(merit, row))
        self.caution = max(self.caution - 1, 0) if row in evidence.rows else CAUTION
        untried = step.length and not (self.born or self.stride)
        if untried and row is not None and -gain > BLUNDER * abs(before):
            self.radius = min(self.radius, step.length / NARROWING)  # a good start in wide bounds
            return
        excused = gain < POOR_STEP * step.promise and self._was_curved(step, row, evidence)
        change = LARGEST
        if row is not None:
            change = float(np.ptp(evidence.observations.costs[[row, self.centre], 0]))
            self._move(step, row, gain, evidence)
        if gain > 0:
            self.idle, self.stride = 0.0, max(self.stride, step.length)
        elif step.hopeful:
            self.idle += (1 + step.concurrent) ** -0.5 / (1 + excused)
        if step.hopeful:
            self.trail = [*self.trail[-self.window :], self.centre]
            self.changes = [*self.changes[-self.window :], change]
        self.crowding += step.crowded and gain < POOR_STEP * abs(before)
        if step.length and gain == 0:
            self.radius = min(PLATEAU_GROWTH * self.radius, 0.5)
        elif step.length and not excused:
            alone = evidence.layout.size == 1 and not step.concurrent  # a batch grows it only once
            growth = SINGLE_GROWTH if alone else GROWTH
            self._resize(step, step.start - before + gain, growth)

    def _move(self, step: Step, row: int, gain: float, evidence: Evidence) -> None:
        self.centre = row if gain >= 0 else self.centre
        if step.trial != self.restored:
            self.restorations = self.restorations if gain < 0 else 0
        elif not evidence.breaks_a_limit(row):
            self.restorations = math.inf  # this centre needs no more

    def _was_curved(self, step: Step, row: int | None, evidence: Evidence) -> bool:
        """Whether a step gained in the Lagrangian, and lost only to the bend of a limit (Maratos).

        The next model knows that bend, so it can take much the same step and succeed.
        """
        if self.multipliers is None or self.slopes is None or row is None or not step.length:
            return False
        rows = np.array([self.centre, row])
        excesses = evidence.responses(rows)[:, evidence.layout.limits]
        before, after = evidence.observations.costs[rows, 0] + excesses @ self.multipliers
        slight = (excesses[1] <= CURVED_STEP * step.length * self.slopes).all()
        return bool(slight and before - after > POOR_STEP * step.promise)

    def _resize(self, step: Step, gain: float, growth: float) -> None:
        if gain > max(GOOD_STEP * step.promise, step.noise):
            closing_in = GROWTH * step.length < self.radius and not step.concurrent
            kept = self.radius / GROWTH if closing_in else self.radius
            self.radius = min(max(kept, growth * step.length), 1.0)
        elif gain <= min(POOR_STEP * step.promise, step.promise - NOISE_ALLOWANCE * step.noise):
            # In many dimensions, or among many steps at once, one failure says little.
            blame = min(1, max((2 / len(self.shape)) ** BLAME_FADING, LEAST_BLAME)) / (
                1 + step.concurrent
            )
            factor = min(max(step.length / self.radius, GROWTH**-2), 1 / GROWTH)
            self.radius *= factor**blame
