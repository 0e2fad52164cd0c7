"""The part that finds the best point under values that it may not choose."""

import attrs
import numpy as np

from ecp.arrays import Array, Indices
from ecp.models import Frame, Kernel, Model, Prior
from ecp.models.algebra import lengths, squared_distances
from ecp.roles import Context
from ecp.strategies.local_search.local_model import FIRST_BEND, RIPPLE_LENGTH, sample_size
from ecp.strategies.local_search.shape import reshaped
from ecp.strategies.shared.acquisition import Acquisition, global_sample
from ecp.strategies.shared.candidates import (
    CANDIDATES,
    anywhere,
    best_admitted,
    directions,
    mutated,
)
from ecp.strategies.shared.evidence import Evidence
from ecp.strategies.shared.part import MOST_FEATURES, Part, has_one_response
from ecp.strategies.shared.state import kept
from ecp.subproblem import Solution, Subproblem
from ecp.subproblem.lattice import descend

WIDTH = 0.8  # the middle share of each axis that the first trials are spread over
OPTIMISM = 2.5  # deviations credited to a point at first: other basins against good early results
FADING = 1.2  # and then times this power of the share of the budget that is left
PACE = 0.25  # of a descent's, at which the shape is learned: a model of the whole space overfits
CROWDED = 0.7  # of the whole sample's reach: nearer trials get a model of their own
STEP = 0.5  # of the nearest trials' reach, how far a model is followed: bold against safe
RESOLUTION = 1e-8  # of the costs' spread: a gain below this is not worth a trial


@attrs.frozen
class ContextualSearch(Part):
    """Under `ask(fixed=...)`, choose the other parameters by a model of all the trials.

    When the fixed values change from trial to trial, no earlier result is a rival to beat, so there
    can be no descent. Instead one model spans the fixed parameters and the free ones, and learns
    the direction in which the best setting moves with the conditions. Each trial goes where that
    model is most hopeful under its own fixed values (Krause and Ong, 2011). The credit for doubt
    fades with the budget, so that late trials are the best settings known.

    Where trials crowd, as under values that stay frozen, a model of the nearest gives the digits.
    Once nothing is left to gain there, it looks for other basins.
    """

    def choose(self, context: Context) -> Array | None:
        domain, readings = context.domain, context.history.readings
        if not domain.fixed or readings.goal.is_trade_off or len(domain.widths) > MOST_FEATURES:
            return None
        if len(readings) <= domain.dimension + 1:
            return _spread(context)
        evidence = Evidence.of(context.history)
        with kept(context, _State) as state:
            survey = state.survey(context, evidence)
        return _step(context, evidence, *_zoomed(context, evidence, survey))


@attrs.frozen(eq=False)
class _Survey:
    """A model, the coordinates in which it was fitted, and its most hopeful point."""

    model: Model
    frame: Frame
    start: Array


@attrs.define(eq=False)
class _State:
    """What the model of the whole space goes on from."""

    shape: Array | None = None
    log_weights: Array | None = None

    def survey(self, context: Context, evidence: Evidence) -> _Survey:
        domain, sample = context.domain, global_sample(context, evidence)
        frame = Frame(domain, evidence.points[sample].mean(axis=0), self.shape)
        model = _fit(context, evidence, frame, sample, self.log_weights)
        self.log_weights = model.log_weights
        if (d := frame.free) > 1:
            self.shape = reshaped(frame.shape, model.wanted_stretch()[:d, :d], PACE)

        moved = domain.snap(evidence.points[sample])
        spread = anywhere(context, CANDIDATES)
        edges = domain.snap(np.clip(3 * spread - 1, 0, 1))  # an optimum often lies on bounds
        points = np.vstack([moved, mutated(context, moved), spread, edges])
        z, merit = frame.place(points), evidence.rough_merit()
        means, deviations = model.predict(z, frame.place(evidence.pending))
        doubts = _optimism(context) * deviations * context.rng.choice([-1, 1], means.shape[1])
        scores = np.minimum(merit(means + doubts), merit(means - doubts))
        sound = frame.place(evidence.points[sample])
        scores[~evidence.safety(frame, sound, local=False).passes(z)] = np.inf
        start = best_admitted(context, points, scores)
        return _Survey(model, frame, moved[0] if start is None else start)


def _spread(context: Context) -> Array | None:
    """The centre, and then the emptiest of some points."""
    domain, tried = context.domain, context.history.tried()
    if not len(tried):
        return domain.snap(np.full(domain.dimension, 0.5))
    uniform = context.rng.random((CANDIDATES // 4, domain.draws))
    uniform[:, domain.ordered] = 0.5 + (uniform[:, domain.ordered] - 0.5) * WIDTH
    points = domain.sample(uniform)
    rooms = squared_distances(domain.features(points), domain.features(tried))
    return best_admitted(context, points, -rooms.min(axis=1))


def _zoomed(context: Context, evidence: Evidence, survey: _Survey) -> tuple[_Survey, float]:
    """With a model of the nearest trials if they crowd, and how far from the start it holds."""
    frame = Frame(context.domain, survey.start, survey.frame.shape)
    z = frame.place(evidence.points)
    distances, noisy = lengths(z), evidence.observations.goal.noisy
    near = np.argsort(distances)[: sample_size(z.shape[1], single=True, noisy=noisy)]
    if (reach := float(distances[near[-1]])) < CROWDED * distances.max():
        survey = _Survey(_fit(context, evidence, frame, near), frame, survey.start)
    return survey, STEP * reach


def _step(context: Context, evidence: Evidence, survey: _Survey, radius: float) -> Array | None:
    """The most hopeful point around the model's optimum, unless that is known already."""
    model, frame, rng = survey.model, survey.frame, context.rng
    solution = Solution.staying(survey.start, evidence.rough_merit())
    if frame.free:
        solution = Subproblem(model, evidence.layout, frame).solve(survey.start, radius)
    goal = descend(model, frame, solution.merit, solution.point, evidence.points)
    sizes = radius * 10 ** rng.uniform(-2, 0, (CANDIDATES, 1))
    around = frame.move(goal, sizes * directions(rng, CANDIDATES, frame.free))
    # Bounds and fixed values cut a step short in some axes, which in a narrow valley leads far out.
    around = around[lengths(frame.place(around) - frame.place(goal)) <= radius]
    points = np.vstack([goal, survey.start, around])
    z = frame.place(points)
    means, deviations = model.predict(z, frame.place(evidence.pending))
    merits = solution.merit(means, solution.margins)
    scores = merits - _optimism(context) * lengths(deviations * solution.weights)
    if _is_known(context, evidence, float(scores.min())):
        return Acquisition(context, evidence).best(spacing=rng.random())
    scores[~evidence.safety(frame, frame.place(evidence.points)).passes(z)] = np.inf
    return best_admitted(context, points, scores)


def _is_known(context: Context, evidence: Evidence, hope: float) -> bool:
    """Whether a trial with these very fixed values is as good as can be hoped."""
    fixed, observations = context.domain.fixed, evidence.observations
    alike = np.flatnonzero((evidence.points[:, list(fixed)] == list(fixed.values())).all(axis=1))
    if (
        observations.goal.noisy
        or not len(alike)
        or evidence.breaks_a_limit(evidence.rows[alike[0]])
    ):
        return False
    gain = evidence.costs[alike[0]] - hope
    return bool(gain < max(evidence.tolerance, RESOLUTION * evidence.spread))


def _fit(
    context: Context,
    evidence: Evidence,
    frame: Frame,
    sample: Indices,
    log_weights: Array | None = None,
) -> Model:
    layout, noisy = evidence.layout, evidence.observations.goal.noisy
    z = frame.place(evidence.points[sample])
    responses = evidence.sample(evidence.rows[sample], z)[0]
    prior = Prior(
        noise=np.zeros(layout.size) if noisy else None,
        first_bend=1.0 if has_one_response(context) else FIRST_BEND,
        higher_terms=not noisy,
        rounds=4 if log_weights is None else 2,
    )
    groups = prior.for_groups(layout.groups, log_weights)
    kernel = Kernel(z, frame.axes(), RIPPLE_LENGTH)
    return Model(kernel, responses, np.nan_to_num(responses[0]), groups)


def _optimism(context: Context) -> float:
    """A batch keeps some to the end, or its points would coincide."""
    history = context.history
    left = history.remaining / (history.spent + history.remaining)
    return max(OPTIMISM * float(left**FADING), float(bool(history.pending)))
