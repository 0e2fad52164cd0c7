"""The part that tries each branch of a space, before any one of them is searched closely."""

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.roles import Context
from ecp.strategies.shared.acquisition import Acquisition
from ecp.strategies.shared.candidates import CANDIDATES, best_admitted, branch_axes
from ecp.strategies.shared.evidence import BEST, Evidence
from ecp.strategies.shared.part import Part, can_model

TURNS, SHARE = 10, 0.65  # each option gets so many turns, within this share of the budget
BLIND = 3  # of those come before the model, which would know too little to choose
WIDTH = 0.8  # the middle share of each axis that the turns are taken from
CROWDED = 0.1  # along one axis, all smaller gaps are as bad as none
EMPTIEST = 0.85  # the model picks among places with this share of the most room: hope against luck


@attrs.frozen
class BranchDesign(Part):
    """Give each branch its turns, since one that is poor in most places may be the best in one.

    A *branch* is one combination of the values that other parameters depend on, or of all choices
    if they have at most 12 combinations. Before the first descent there are ten turns for each
    option of the largest such choice, within two thirds of the budget.

    Each turn goes to one of the emptiest places in the branch that has had the fewest. After the
    first few, a model of the whole space picks among those places, so what one branch shows of a
    common parameter serves the others.
    """

    def choose(self, context: Context) -> Array | None:
        domain, history = context.domain, context.history
        if not (domain.discrete and history.asked):  # the first trial is the initial design's
            return None
        axes = branch_axes(domain)
        options = max((domain.discrete[axis].count for axis in axes), default=0)
        turns = min(TURNS * options, SHARE * context.budget, BEST)
        if history.asked >= turns or len(axes) == domain.dimension:
            return None
        tried = history.tried()
        if not len(points := _emptiest(context, _in_least_tried_branch(context, tried), tried)):
            return None
        if history.asked >= turns * BLIND / TURNS and can_model(context):
            scores = Acquisition(context, Evidence.of(history)).scores(points)
        else:  # prefer the options that have been tried least
            scores = (points[:, None, domain.unordered] == tried[:, domain.unordered]).sum((1, 2))
        return best_admitted(context, points, scores)


def _in_least_tried_branch(context: Context, tried: Array) -> Array:
    """New, feasible points of one branch, well inside the bounds. A branch may have none left."""
    domain, axes = context.domain, branch_axes(context.domain)
    uniform = context.rng.random((4 * CANDIDATES, domain.draws))
    reals = [axis for axis in domain.ordered.tolist() if axis not in domain.discrete]
    uniform[:, reals] = 0.5 + (uniform[:, reals] - 0.5) * WIDTH
    points = domain.sample(uniform)
    turns = (points[:, None, axes] == tried[:, axes]).all(axis=2).sum(axis=1)
    if (first := best_admitted(context, points, turns)) is None:
        return points[:0]
    points = points[(points[:, axes] == first[axes]).all(axis=1)]
    return np.asarray(points[[context.admits(point) for point in points]])


def _emptiest(context: Context, points: Array, tried: Array) -> Array:
    """Those of one branch's points that lie far from its trials along every axis.

    This is Joseph, Gul and Ba's maximum projection criterion. It spreads the points well whichever
    few of the parameters turn out to matter.
    """
    domain, axes = context.domain, branch_axes(context.domain)
    own = tried[(tried[:, None, axes] == points[:1, axes]).all(axis=2).any(axis=1)]
    ordered = np.array([a for a in domain.ordered.tolist() if domain.has(points, a).all()], int)
    if not (len(own) and len(ordered)):
        return points
    logs = np.log(np.square(points[:, None, ordered] - own[:, ordered]) + CROWDED**2).sum(axis=2)
    room = np.exp(-np.logaddexp.reduce(-logs, axis=1) / (2 * len(ordered)))
    return np.asarray(points[room >= EMPTIEST * room.max()])
