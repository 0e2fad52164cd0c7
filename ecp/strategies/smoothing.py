"""The part for noise that swamps the differences near the best: go where a trial teaches most."""

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.emulator import Emulator, Table
from ecp.emulator.verdict import favoured
from ecp.goal.merit import ROUGH_PENALTY
from ecp.models import Frame
from ecp.models.algebra import lengths
from ecp.noise.replicates import SURE_REPEATS, Replicates
from ecp.noise.smoother import FIRST_LENGTH, Smoother, misfit
from ecp.roles import Context
from ecp.strategies.shared.acquisition import Acquisition, log_improvement
from ecp.strategies.shared.candidates import (
    CANDIDATES,
    anywhere,
    best_admitted,
    directions,
    mutated,
)
from ecp.strategies.shared.evidence import Evidence
from ecp.strategies.shared.part import Part, can_model
from ecp.strategies.shared.state import kept
from ecp.subproblem import Solution, Subproblem
from ecp.subproblem.sqp import MARGIN_ROOM

FIRST_REPEATS, REPEAT_PERIOD = 2, 25  # to size the noise, and to keep sizing it
EXACT_PERIOD = 100  # trials between repeats, once they have shown no noise
LAST_REPEATS = 0.05  # the share of the budget that checks the answer: honesty against search
LAST_STEPS = 1  # the trials that go to the incumbent instead, where errors are reported
SWAMPED = 30.0  # it takes over once d + 2 points lie within this many deviations of the best
GLOBAL_SHARE = 0.08  # of its turns look for another basin
STEP = 0.06  # of the sample's radius, how far the incumbent may move at once
MARGIN = 0.6  # standard errors by which the incumbent keeps inside a limit
RETREATS = 20  # points between the incumbent and the answer, that the last trials choose from
DECADES = 2  # that the candidates' distances span, below the sample's radius
INSIDE = 0.7  # of the way to a bound, the most that a trial goes: a model is least right there
RIVALS = 12  # good points whose standing a trial may change
# The shares of the way from the incumbent to a candidate, at which a better point may show.
LINE_SHARES = np.append(-np.geomspace(0.1, 0.3, 2), np.geomspace(0.03, 0.6, 4))


@attrs.frozen
class Smoothing(Part):
    """With `noisy=True`, repeat a few points, and search on a model that averages the noise away.

    It passes, but for the repeats, while the differences between trials are larger than the noise.
    From then on it evaluates where a result would tell it most about the best point: the
    *knowledge gradient*. The last trials check the answer. Errors that the simulator reports
    weigh the trials, and take the place of the repeats.
    """

    def choose(self, context: Context) -> Array | None:
        observations = context.history.observations
        if not observations.goal.noisy or observations.goal.is_trade_off or len(observations) < 2:
            return None
        replicates = Replicates.of(observations)
        with kept(context, _State) as state:
            if (point := state.repeat(context, replicates)) is not None:
                return point
            needed = can_model(context) and state.is_needed(context, replicates)
            return state.step(context, replicates) if needed else None


@attrs.define(eq=False)
class _State:
    """What a step goes on from.

    Attributes:
        repeats: How many trials have gone to sizing the noise.
        checks: How many have gone to checking the answer.
        incumbent: The smoother's best point, once it has taken over.
        length: Of its ripples.
        log_weights: Those of its last fit.
    """

    repeats: int = 0
    checks: int = 0
    incumbent: Array | None = None
    length: float = FIRST_LENGTH
    log_weights: Array | None = None

    def repeat(self, context: Context, replicates: Replicates) -> Array | None:
        """A point to evaluate once more, if that is due."""
        history, observations = context.history, context.history.observations
        if observations.goal.errors:  # nothing needs sizing, but the answer must be a trial
            return self.candidate(context) if history.remaining <= LAST_STEPS else None
        if replicates.are_exact and history.spent < self.repeats * EXACT_PERIOD:
            return None
        budget = history.spent + history.remaining
        if history.remaining <= 1 + LAST_REPEATS * budget and not replicates.are_exact:
            self.checks += 1
            if self.incumbent is not None and self.checks <= FIRST_REPEATS + 1:
                return self.candidate(context)
            return _answer(context)
        self.checks = 0
        sized = replicates.scatter.any() or replicates.are_exact  # a yes can recur by chance
        first = FIRST_REPEATS if sized else SURE_REPEATS
        if self.repeats < first + history.spent // REPEAT_PERIOD:
            self.repeats += 1
            # The luckiest point is the one that most needs a second look.
            return np.array(replicates.points[replicates.merits.argmin()])
        return None

    def candidate(self, context: Context) -> Array | None:
        """The incumbent, moved toward the present answer until it could be the answer itself.

        The answer is a trial that the emulator believes to keep the limits. The search's trials
        crowd on a limit, so that it may doubt them all, and fall back on one from long ago.
        """
        observations = context.history.observations
        if self.incumbent is None or not observations.goal.constraints:
            return self.incumbent
        if (answer := _answer(context)) is None:
            return self.incumbent
        way = context.domain.snap(np.linspace(self.incumbent, answer, RETREATS, endpoint=False))
        emulator = Emulator(Table.seen(context.domain, observations))
        excesses, doubts = emulator.excesses(way)
        narrow = MARGIN * doubts[0] > MARGIN_ROOM * emulator.layout.room  # no step is of help there
        believed = (excesses + MARGIN * doubts <= 0)[:, ~narrow].all(axis=1)
        return next(filter(context.admits, way[believed]), answer)

    def is_needed(self, context: Context, replicates: Replicates) -> bool:
        """Whether so many points are about as good as the best that a descent is guesswork."""
        if self.incumbent is not None:
            return True
        merit = replicates.merit
        of_limits = replicates.deviations[merit.layout.limits] @ merit.penalties / ROUGH_PENALTY
        noise = replicates.noise + float(of_limits)
        close = replicates.merits < replicates.merits.min() + SWAMPED * noise
        return bool(close.sum() >= min(context.domain.dimension + 2, context.domain.size))

    def step(self, context: Context, replicates: Replicates) -> Array | None:
        evidence = Evidence.of(context.history, context.history.observations)
        if context.rng.random() < GLOBAL_SHARE:
            return Acquisition(context, evidence).best(context.rng.random() ** 2)
        centre = self.incumbent
        if centre is None:
            centre = replicates.points[replicates.leader()]
        frame = Frame(context.domain, centre)
        z = frame.place(replicates.points)
        rounds = 4 if self.log_weights is None else 2
        smoother = Smoother.fit(replicates, z, frame.axes(), self.length, self.log_weights, rounds)
        self.log_weights = smoother.model.log_weights
        self.length = smoother.likelier_length(self.length)

        fitted = replicates.merit(smoother.model.fitted)
        rivals = replicates.points[smoother.sample[np.argsort(fitted)[:RIVALS]]]
        solution = _incumbent(context, smoother, frame, centre, rivals[0])
        self.incumbent = solution.point
        points = _candidates(context, solution.point, rivals, smoother.kernel.scale)
        scores = -_knowledge_gradient(smoother, frame, solution, points, rivals, evidence.pending)
        safety, placed = evidence.safety(frame, z), frame.place(points)
        scores[~(safety.passes(placed) & smoother.covers(placed))] = np.inf
        return best_admitted(context, points, scores)


def _answer(context: Context) -> Array | None:
    """The point that the result would have now."""
    observations = context.history.observations
    found = favoured(Table.seen(context.domain, observations))
    return np.array(observations.points[found[0].row]) if found else None


def _incumbent(
    context: Context, smoother: Smoother, frame: Frame, last: Array, best: Array
) -> Solution:
    """The smoother's lowest point, near the last one or near the best of the sample."""
    merit, model = smoother.replicates.merit, smoother.model
    start = (last, best)[merit(model.mean(frame.place(np.array([last, best])))).argmin()]
    if not frame.free:
        return Solution.staying(start, merit)
    subproblem = Subproblem.of(model, merit.layout, frame, single=merit.layout.size == 1)
    doubts = model.predict(frame.place(start[None]))[1][0, merit.layout.limits]
    margins = np.minimum(MARGIN * doubts, MARGIN_ROOM * merit.layout.room)
    solution = subproblem.solve(start, STEP * smoother.kernel.scale, margins=margins)
    z = frame.place(np.array([start, solution.point]))
    before, after = solution.merit(model.mean(z), margins)
    better = after < before and smoother.covers(z)[1] and context.admits(solution.point)
    return solution if better else attrs.evolve(solution, point=start)


def _candidates(context: Context, incumbent: Array, rivals: Array, reach: float) -> Array:
    """The incumbent, its rivals, points at all distances around it, and a few anywhere."""
    rng, d = context.rng, len(context.domain.ordered)
    sizes = reach * 10 ** rng.uniform(-DECADES, 0, (CANDIDATES, 1))
    bases, options = np.tile(incumbent, (CANDIDATES, 1)), context.domain.unordered
    bases[:, options] = mutated(context, bases)[:, options]
    steps = directions(rng, CANDIDATES, d)
    if d:  # some along one axis alone, which shows its curvature apart from the others'
        steps[::3] = np.eye(d)[abs(steps[::3]).argmax(axis=1)] * np.sign(steps[::3])
    here = incumbent[context.domain.ordered]
    steps = np.clip(sizes * steps, -INSIDE * here, INSIDE * (1 - here))
    around = Frame(context.domain, incumbent).move(bases, steps)
    far = anywhere(context, RIVALS)
    far[:, context.domain.ordered] = here + INSIDE * (far[:, context.domain.ordered] - here)
    return np.vstack([incumbent, rivals[: RIVALS // 3], around, context.domain.snap(far)])


def _knowledge_gradient(
    smoother: Smoother,
    frame: Frame,
    solution: Solution,
    points: Array,
    rivals: Array,
    pending: Array,
) -> Array:
    """The logarithm of what a trial at each point may gain, by showing a better incumbent.

    A trial mostly tilts the model along the line from the incumbent (the first point) to itself.
    So the contenders are some points of that line, and the rivals.
    """
    model, count, z = smoother.model, len(points), frame.place(points)
    ways = np.multiply.outer(LINE_SHARES, (z - z[0])[:, : frame.free])
    lines = frame.place(frame.move(points[0], np.concatenate(ways)))
    everything = np.vstack([z, lines, frame.place(rivals)])
    means, posteriors = model.posterior(everything, count)
    merits = solution.merit(means, solution.margins)
    gaps = np.maximum(merits[:count] - smoother.floor, 0)
    noise = smoother.variances(z) + misfit(gaps, smoother.noise)
    own = count * np.arange(len(LINE_SHARES) + 1)[:, None] + np.arange(count)
    shared = np.arange(own.size, len(everything))[:, None] + np.zeros(count, dtype=int)
    contenders = np.vstack([own, shared])

    shifts = []
    for (columns, process), (variance, covariance) in zip(model.parts, posteriors, strict=True):
        outcome = np.sqrt(np.maximum(variance[:count], 0) + process.noise**2 * noise)
        tilt = covariance[contenders, np.arange(count)] - covariance[0]
        shifts.append(tilt / outcome * lengths(process.amplitudes * solution.weights[columns]))
    shift = lengths(np.stack(shifts, axis=-1)) + 1e-300
    if len(pending):  # they will teach some of the same
        before = lengths(model.predict(z)[1])
        after = lengths(model.predict(z, frame.place(pending))[1])
        shift *= np.square(after / (before + 1e-300))
    return np.array(log_improvement(-abs(merits[contenders] - merits[0]), shift).max(axis=0))
