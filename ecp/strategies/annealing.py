"""The part for rugged or terraced costs, on which a descent ends in the first ripple it meets."""

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.models import Frame, Kernel, Model, Prior
from ecp.models.algebra import lengths, squared_norms
from ecp.models.transforms import standard_logs
from ecp.roles import Context
from ecp.strategies.shared.candidates import CANDIDATES, best_admitted, branch_axes
from ecp.strategies.shared.evidence import BEST, Evidence
from ecp.strategies.shared.part import Part, can_model, has_one_response
from ecp.strategies.shared.state import kept

STUCK = 0.05  # it waits until d + 2 trials gain under this share of the costs' spread
IDLE = 4  # times d + 2 trials without any gain are reason enough
OPENING = 2  # as many times d + 2 come first: a good centre is no sign of a stuck descent
NEAREST, NEAR = 1e-3, 0.05  # the distances from the best point that count as close up
FEWEST = 3  # slopes, or points for each axis, from which to judge
RUGGED = 1.1  # times the slopes from afar, those show ripples. At a kink they are the same
LENGTH, SHORTEST = 30, 45  # its steps for each axis, and the fewest in all that pay
SHARE = 0.8  # the most of the remaining trials that it takes. The rest is for a descent
WIDTH = 0.15  # the cloud's first deviation along each axis
COOLING = 0.07  # decades that it narrows in d steps: precision against the right ripple
ZOOM = 0.04  # ripples come at all scales, so every other cloud starts this much narrower
SAMPLE, SAMPLE_PER_AXIS = 20, 5  # the points of its model: knowledge against locality
THINNING = 3  # those lie the cloud's width over this apart, so that no one ripple fills them
ELITE = 16  # the best points, beyond one for each axis, that it follows: steady against quick
NOISE = 0.2  # the share of the costs' variation that the model leaves to the ripples
SMOOTH = 0.04  # it ends once the model misses under this share of the costs' variance
RIPPLE_LENGTH = 0.25  # as a share of the sample's radius: long is smooth, short sees detail
OPTIMISM = 3.0  # deviations credited to a candidate


@attrs.frozen
class Annealing(Part):
    """On rugged ground, draw trials from a cloud that follows its best points and narrows steadily.

    This is an evolution strategy, in which a rough model picks each trial from the cloud. It
    narrows by the clock: to narrow on failure, as a trust region does, would trap it, since among
    ripples most steps fail at any width. It begins when the trials so far show that the cost is
    steeper close up than from afar, or in terraces, or when they have long gained nothing. It
    needs about 60 trials to be left, and one exact number in a space without branches.
    """

    def choose(self, context: Context) -> Array | None:
        history, d = context.history, len(context.domain.ordered)
        if history.next_id < context.state.get("end", 0):
            with kept(context, _Cloud) as cloud:
                return cloud.step(context, Evidence.of(history))
        length = int(min(SHARE * history.remaining - d, max(LENGTH * d, SHORTEST)))
        due = history.next_id >= context.state.get("next_test", 0)
        if length < SHORTEST or not (due and _suits(context)):
            return None
        with kept(context, _Cloud) as cloud:
            evidence, cloud.next_test = Evidence.of(history), history.next_id + d
            if not _is_due(evidence, d + 2):
                return None
            cloud.begin(evidence.points[0], d, history.next_id, length)
            return cloud.step(context, evidence)


def _suits(context: Context) -> bool:
    domain, noisy = context.domain, context.history.readings.goal.noisy
    free = len(domain.ordered) and not branch_axes(domain)
    return bool(free and has_one_response(context) and not noisy and can_model(context))


def _is_due(evidence: Evidence, window: int) -> bool:
    """If progress is slow on rugged ground, or if the other parts have long gained nothing."""
    if evidence.is_at_a_given_start or evidence.gain(window) >= STUCK * evidence.spread:
        return False
    under_way = len(evidence.observations) > (IDLE + OPENING) * window
    return (under_way and not evidence.gain(IDLE * window)) or _is_rugged(evidence)


def _is_rugged(evidence: Evidence) -> bool:
    """Around a smooth minimum, the slopes from nearby are gentler than those from afar."""
    others = evidence.thinned(NEAREST)[1:]
    distances = lengths(evidence.points[others] - evidence.points[0])
    slopes = (evidence.costs[others] - evidence.costs[0]) / distances
    near, far = slopes[distances < NEAR], slopes[distances > 2 * NEAR]
    if min(len(near), len(far)) < FEWEST:
        return False
    return bool(np.median(near) > RUGGED * np.mean(far) or (near == 0).sum() > 1)


@attrs.define(eq=False)
class _Cloud:
    """A normal distribution over the ordered axes.

    Attributes:
        covariance: Its shape, with a mean variance of 1.
        width: Its first deviation along a typical axis.
        start: The id of its first trial.
        end: That of the first trial after it.
        next_test: That of the first trial at which another may begin.
    """

    centre: Array = attrs.Factory(lambda: np.zeros(0))
    covariance: Array = attrs.Factory(lambda: np.zeros(0))
    width: float = 0.0
    start: int = 0
    end: int = 0
    next_test: int = 0

    def begin(self, centre: Array, d: int, start: int, length: int) -> None:
        self.centre, self.covariance = centre, np.eye(d)
        self.start, self.end, self.next_test = start, start + length, start + 2 * length
        self.width = WIDTH * ZOOM if self.width == WIDTH else WIDTH

    def step(self, context: Context, evidence: Evidence) -> Array | None:
        d, shape = len(self.covariance), np.linalg.inv(np.linalg.cholesky(self.covariance))
        frame = Frame(context.domain, self.centre, shape)
        width = self.width / 10 ** (COOLING * (context.history.next_id - self.start) / d)
        spaced = evidence.thinned(width / THINNING)
        z = frame.place(evidence.points[spaced])
        near = np.argsort(squared_norms(z))[: min(SAMPLE + SAMPLE_PER_AXIS * d, BEST)]
        y = standard_logs(evidence.costs[spaced[near]])[:, None]
        prior = Prior(noise=np.full(1, NOISE), higher_terms=False, rounds=1)
        kernel = Kernel(z[near], frame.axes(), RIPPLE_LENGTH)
        model = Model(kernel, y, np.zeros(1), [(slice(None), prior)])
        smooth = len(y) > FEWEST * (d + 2) and np.square(model.left_out()[0] - y).mean() < SMOOTH
        if smooth or np.ptp(evidence.costs[spaced[near]]) < evidence.tolerance:
            self.end = context.history.next_id  # the ripples are too wide or too low by now
            return None
        ranked = spaced[near[np.argsort((y + model.fitted)[:, 0])]]
        elite = evidence.points[ranked[: len(y) // 2 + 1]]
        self._follow(frame, elite[: ELITE + d])

        points = self._draw(context, frame, elite, width)
        placed = frame.place(points)
        means, deviations = model.predict(placed, frame.place(evidence.pending))
        scores = (means - OPTIMISM * deviations)[:, 0]
        scores[~evidence.safety(frame, z).passes(placed)] = np.inf
        return best_admitted(context, points, scores)

    def _draw(self, context: Context, frame: Frame, elite: Array, width: float) -> Array:
        """Normal steps from the centre. An option is one of the elite's, or now and then any."""
        rng, bases = context.rng, np.tile(self.centre, (CANDIDATES, 1))
        for axis in context.domain.unordered:
            inherited, redrawn = rng.choice(elite[:, axis], CANDIDATES), rng.random(CANDIDATES)
            bases[:, axis] = np.where(rng.random(CANDIDATES) < 2 * width, redrawn, inherited)
        return frame.move(bases, width * rng.standard_normal((CANDIDATES, frame.free)))

    def _follow(self, frame: Frame, elite: Array) -> None:
        """Move to the weighted mean of the best points, and lean toward their shape."""
        d, ordered = frame.free, frame.domain.ordered
        weights = np.log((len(elite) + 0.5) / np.arange(1, len(elite) + 1))
        weights /= weights.sum()
        self.centre = elite[0].copy()
        self.centre[ordered] = weights @ elite[:, ordered]
        offsets = (elite - self.centre)[:, ordered]
        if size := weights @ squared_norms(offsets @ frame.shape.T) / d:
            rate = 1 / (d * d + 2)
            blend = (1 - rate) * self.covariance + rate * (offsets.T * weights) @ offsets / size
            self.covariance = blend * d / blend.trace() + 1e-6 * np.eye(d)
