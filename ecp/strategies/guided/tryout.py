"""Tries out the branches of a space, before any one of them is climbed."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.roles import Context
from ecp.space import Domain
from ecp.strategies.guided import settings
from ecp.strategies.guided.evidence import Evidence
from ecp.strategies.guided.frame import Frame
from ecp.strategies.guided.model import BranchedModel, squared_gaps
from ecp.strategies.guided.model.warp import standard_logs
from ecp.strategies.guided.trend import global_safety
from ecp.strategies.guided.turns import best_admitted, regime_of


def branch_axes(domain: Domain) -> list[int]:
    """The axes whose values make problems of their own: parents, and choices if they are few."""
    combinations = math.prod(domain.discrete[axis].count for axis in domain.unordered)
    few = combinations <= settings.MOST_BRANCHES
    return sorted({*domain.parents, *(domain.unordered if few else ())})


@attrs.define
class Tryout:
    """Gives each branch its turn, since one that is poor in most places may be the best in one.

    The first turns only spread out. In the others a model picks among the branch's emptiest
    places, and at last it picks the branch too.

    Attributes:
        blind: How many of the trials that are left go without the model.
        fair: How many then take the branches in turn.
        free: How many then go wherever the model is hopeful.
    """

    blind: int = 0
    fair: int = 0
    free: int = 0

    @classmethod
    def begin(cls, context: Context) -> "Tryout":
        domain, axes = context.domain, branch_axes(context.domain)
        options = max((domain.discrete[axis].count for axis in axes), default=0)
        wanted = min(settings.OPTION_TRIALS * options, settings.OPTION_SHARE * context.budget)
        turns, known = min(int(wanted), settings.USUAL_SAMPLE), len(context.history.observations)
        if turns <= known or len(axes) == domain.dimension:
            return cls()
        if not regime_of(context).detours:  # the model knows nothing of limits or fits
            return cls(blind=turns - known)
        blind = max(int(settings.BLIND_SHARE * turns), known)
        free = min(settings.FREE_TRIALS, int(settings.TRYOUT_SHARE * context.budget) - turns)
        return cls(blind - known, turns - blind, free)

    @property
    def left(self) -> int:
        return self.blind + self.fair + self.free

    def step(self, context: Context) -> Array | None:
        """The next point, or `None` once it is over."""
        while self.left:
            if self.blind or not len(context.history.observations):
                points, scores = _blind(context)
            else:
                choose = _fair if self.fair else _free
                points, scores = choose(context, Evidence.of(context.history))
            self._count_off()
            if (row := best_admitted(context, points, scores)) is not None:
                return np.array(points[row])
        return None

    def _count_off(self) -> None:
        if self.blind:
            self.blind -= 1
        elif self.fair:
            self.fair -= 1
        else:
            self.free -= 1


def _blind(context: Context) -> tuple[Array, Array]:
    """Of the emptiest places, prefer those whose options have been tried least."""
    domain, tried = context.domain, _tried(context)
    points, choices = _emptiest(context, tried), domain.unordered
    return points, 1.0 * (points[:, None, choices] == tried[:, choices]).sum(axis=(1, 2))


def _fair(context: Context, evidence: Evidence) -> tuple[Array, Array]:
    points = _emptiest(context, _tried(context))
    return points, _scorer(context, evidence, settings.FAIR_OPTIMISM)(points)


def _free(context: Context, evidence: Evidence) -> tuple[Array, Array]:
    """Mutations of the best points, points anywhere, and mutations of the most hopeful of those."""
    domain, rng, count = context.domain, context.rng, settings.CANDIDATES
    if _leader_is_level(domain, evidence):
        return _fair(context, evidence)
    score = _scorer(context, evidence, settings.FREE_OPTIMISM)
    ranks = np.minimum(rng.geometric(settings.PARENT_ODDS, count), len(evidence.points)) - 1
    anywhere = domain.sample(rng.random((count, domain.draws)))
    points = np.concatenate([_mutated(context, evidence.points[ranks]), anywhere])
    hopeful = np.argsort(scores := score(points))[: settings.SURVIVORS]
    more = _mutated(context, points[rng.choice(hopeful, count)])
    points, scores = np.concatenate([points, more]), np.append(scores, score(more))
    room = squared_gaps(domain, points, _tried(context))[0].sum(axis=0).min(axis=1)
    return points, np.where(room > settings.FREE_ROOM**2, scores, np.inf)


def _tried(context: Context) -> Array:
    history, latest = context.history, np.s_[-settings.USUAL_SAMPLE :]
    pending = np.reshape([*history.pending.values()], (-1, context.domain.dimension))
    groups = history.observations.points, history.observations.failures, pending
    return np.concatenate([group[latest] for group in groups])


def _emptiest(context: Context, tried: Array) -> Array:
    """Places in the open branch with the fewest trials, far from those along every axis.

    This is Joseph, Gul and Ba's maximum projection criterion. It spreads the points well whichever
    few of the parameters turn out to matter.
    """
    domain, axes = context.domain, branch_axes(context.domain)
    points = _in_the_least_tried(context, tried)
    own = tried[(tried[:, None, axes] == points[:1, axes]).all(axis=2).any(axis=1)]
    squares, shared = (both[domain.ordered] for both in squared_gaps(domain, points, own))
    if shared.any():
        logs = (np.log(squares + settings.CROWDED**2) * shared).sum(axis=0)
        room = np.exp(-np.logaddexp.reduce(-logs, axis=1) / (2 * shared.sum(axis=0).max()))
        points = points[room >= settings.EMPTIEST * room.max()]
    return points[: settings.FAIR_CANDIDATES]


def _in_the_least_tried(context: Context, tried: Array) -> Array:
    """New, feasible points of one branch, well inside the bounds. A branch may have none left."""
    domain, axes = context.domain, branch_axes(context.domain)
    uniform = context.rng.random((settings.OPTION_POOL, domain.draws))
    reals = [axis for axis in domain.ordered.tolist() if axis not in domain.discrete]
    uniform[:, reals] = 0.5 + (uniform[:, reals] - 0.5) * settings.OPTION_INSET
    points = domain.sample(uniform)
    turns = (points[:, None, axes] == tried[:, axes]).all(axis=2).sum(axis=1)
    if (first := best_admitted(context, points, turns)) is None:
        return points[:0]
    points = points[(points[:, axes] == points[first, axes]).all(axis=1)]
    return np.asarray(points[[context.admits(point) for point in points]])


def _leader_is_level(domain: Domain, evidence: Evidence) -> bool:
    """Whether the best branch has nothing more to give, so that only another could do better."""
    branches = evidence.points[:, branch_axes(domain)]
    own = evidence.costs[(branches == branches[0]).all(axis=1)]
    lead = _capped(evidence.costs)[-1] - own[0]
    return len(own) > settings.LEVEL_SAMPLE and np.ptp(own) < settings.LEVEL_LEADER * lead


def _mutated(context: Context, parents: Array) -> Array:
    """Most values move a little, and about one is drawn anew. So are those that were absent."""
    domain, rng, shape = context.domain, context.rng, parents.shape
    steps = 10 ** rng.uniform(*settings.NEARBY, (len(parents), 1)) * rng.standard_normal(shape)
    steps[:, domain.unordered] = 0
    redrawn = (rng.random(shape) < 1 / domain.dimension) | ~domain.present(parents)
    return domain.snap(np.where(redrawn, rng.random(shape), parents + steps).clip(0, 1))


def _capped(ranked: Array) -> Array:
    """How poor the poorest points are says little of where the best one lies."""
    return ranked.clip(max=ranked[int(settings.POOR * len(ranked))])


def _scorer(context: Context, evidence: Evidence, optimism: float) -> Callable[[Array], Array]:
    """How low the cost may be at some points, on the model's scale. Infinite where it may fail."""
    y = standard_logs(_capped(evidence.costs[: settings.USUAL_SAMPLE]), settings.TRYOUT_OFFSET)
    model = BranchedModel(context.domain, evidence.points[: len(y)], y, evidence.pending)
    frame = Frame(context.domain, evidence.points[0])
    safety = global_safety(evidence, frame, evidence.landmarks())

    def score(points: Array) -> Array:
        means, deviations = model.predict(points)
        return np.where(safety.passes(frame.place(points)), means - optimism * deviations, np.inf)

    return score
