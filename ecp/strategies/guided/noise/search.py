"""The search where noise swamps the differences near the best: go where a trial teaches most."""

import math

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.roles import Context
from ecp.strategies.guided import settings
from ecp.strategies.guided.evidence import Evidence
from ecp.strategies.guided.frame import Frame
from ecp.strategies.guided.noise.estimate import favoured
from ecp.strategies.guided.noise.replicates import Replicates
from ecp.strategies.guided.noise.smoother import Smoother, misfit
from ecp.strategies.guided.safety import Safety
from ecp.strategies.guided.subproblem import Solution, Subproblem
from ecp.strategies.guided.subproblem.quadratic import lengths
from ecp.strategies.guided.turns import best_admitted, regime_of, unit_rows


@attrs.define(eq=False)
class NoisySearch:
    """With `noisy=True`: repeats that size the noise, steps on a smoother, and a last check.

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
    length: float = settings.SMOOTHING_LENGTH
    log_weights: Array | None = None

    def repeat(self, context: Context, replicates: Replicates) -> Array | None:
        """A point to evaluate once more, if that is due."""
        history, observations = context.history, context.history.observations
        if replicates.are_exact and history.next_id < self.repeats * settings.EXACT_PERIOD:
            return None
        budget = history.next_id + history.remaining
        if history.remaining <= 1 + settings.LAST_REPEATS * budget and not replicates.are_exact:
            self.checks += 1
            if self.incumbent is not None and self.checks <= settings.FIRST_REPEATS + 1:
                return self.incumbent
            answer = favoured(context.domain, observations)
            return None if answer is None else np.array(observations.points[answer.row])
        self.checks = 0
        if self.repeats < settings.FIRST_REPEATS + history.next_id // settings.REPEAT_PERIOD:
            self.repeats += 1
            # The luckiest point is the one that most needs a second look.
            return np.array(replicates.points[replicates.merits.argmin()])
        return None

    def is_needed(self, context: Context, replicates: Replicates) -> bool:
        """Whether so many points are about as good as the best that climbing would be guesswork."""
        if self.incumbent is not None:
            return True
        deviations = np.sqrt(replicates.scatter.sum(axis=0) / max(replicates.repeats, 1))
        merit = replicates.merit
        of_limits = deviations[merit.layout.limits] @ merit.penalties / settings.ROUGH_PENALTY
        noise = replicates.noise + float(of_limits)
        close = replicates.merits < replicates.merits.min() + settings.SWAMPED * noise
        return bool(close.sum() >= min(context.domain.dimension + 2, context.domain.size))

    def step(self, context: Context, replicates: Replicates) -> Array | None:
        if context.rng.random() < settings.NOISY_REST:
            return None
        centre = self.incumbent
        if centre is None:
            centre = replicates.points[replicates.leader()]
        frame = Frame(context.domain, centre)
        z = frame.place(replicates.points)
        rounds = 4 if self.log_weights is None else 1
        smoother = Smoother.fit(replicates, z, frame.axes(), self.length, self.log_weights, rounds)
        self.log_weights = smoother.model.log_weights
        self.length = smoother.model.likelier_length(self.length)

        fitted = replicates.merit(smoother.model.fitted)
        rivals = replicates.points[smoother.sample[np.argsort(fitted)[: settings.NOISY_RIVALS]]]
        solution = _incumbent(context, smoother, frame, centre, rivals[0])
        self.incumbent = solution.point
        points = _candidates(context, frame, solution.point, rivals, smoother.kernel.scale)
        evidence = Evidence.of(context.history)
        scores = -_knowledge_gradient(smoother, frame, solution, points, rivals, evidence.pending)
        hazards, most = frame.place(evidence.hazards), settings.SAFETY_SAMPLE[-1]
        safety, placed = Safety(z, hazards, evidence.hazard_rate, most), frame.place(points)
        scores[~(safety.passes(placed) & smoother.covers(placed))] = np.inf
        row = best_admitted(context, points, scores)
        return None if row is None else points[row]


def _incumbent(
    context: Context, smoother: Smoother, frame: Frame, last: Array, best: Array
) -> Solution:
    """The smoother's lowest point, near the last one or near the best of the sample."""
    merit, model = smoother.replicates.merit, smoother.model
    start = (last, best)[merit(model.mean(frame.place(np.array([last, best])))).argmin()]
    if not frame.free:
        return Solution.staying(start, merit)
    subproblem = Subproblem(model, merit.layout, frame, regime_of(context).iterations)
    doubts = model.predict(frame.place(start[None]))[1][0, merit.layout.limits]
    margins = np.minimum(settings.NOISY_MARGIN * doubts, settings.MARGIN_ROOM * merit.layout.room)
    solution = subproblem.solve(start, settings.NOISY_STEP * smoother.kernel.scale, margins=margins)
    z = frame.place(np.array([start, solution.point]))
    before, after = solution.merit(model.mean(z), margins)
    better = after < before and smoother.covers(z)[1] and context.admits(solution.point)
    return solution if better else attrs.evolve(solution, point=start)


def _candidates(
    context: Context, frame: Frame, incumbent: Array, rivals: Array, reach: float
) -> Array:
    """The incumbent, its rivals, points at all distances around it, and a few anywhere."""
    domain, rng, count = context.domain, context.rng, settings.CANDIDATES
    steps = unit_rows(rng, count, frame.free)
    along = steps[: int(settings.NOISY_ALONG_AXES * count)]
    along *= abs(along) == abs(along).max(axis=1, keepdims=True, initial=0)
    sizes = reach * 10 ** rng.uniform(*settings.NOISY_REACH, (count, 1))
    steps *= sizes / (lengths(steps)[:, None] + 1e-300)
    bases = np.tile(incumbent, (count, 1))
    for axis in domain.unordered:
        redrawn = rng.random(count) < settings.REDRAW / math.sqrt(len(domain.unordered))
        bases[redrawn, axis] = rng.random(redrawn.sum())
    anywhere = domain.sample(rng.random((settings.NOISY_ANYWHERE, domain.draws)))
    return np.vstack(
        [incumbent, rivals[: settings.NOISY_REPEATS], frame.move(bases, steps), anywhere]
    )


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
    ways = np.multiply.outer(settings.LINE_SHARES, (z - z[0])[:, : frame.free])
    lines = frame.place(frame.move(points[0], np.concatenate(ways)))
    everything = np.vstack([z, lines, frame.place(rivals)])
    means, posteriors = model.posterior(everything, count)
    merits = solution.merit(means, solution.margins)
    noise = 1 + misfit(np.maximum(merits[:count] - smoother.floor, 0), smoother.noise)
    own = count * np.arange(len(settings.LINE_SHARES) + 1)[:, None] + np.arange(count)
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
    hurdle = np.minimum(abs(merits[contenders] - merits[0]) / shift, 1e6)
    # E max(0, Z − h) for a normal Z is close to φ(h) / (1 + 1.25 h + h²).
    gains: Array = np.log(shift) - hurdle**2 / 2 - np.log1p(1.25 * hurdle + hurdle**2)
    return np.array(gains.max(axis=0))
