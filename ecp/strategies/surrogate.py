"""The part that looks for new basins, with models of the whole space."""

import math

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.checks import SHARE
from ecp.goal.layout import Squares
from ecp.models import Frame, Kernel, Model, Prior
from ecp.models.algebra import squared_distances
from ecp.roles import Context
from ecp.strategies.shared.acquisition import Acquisition, global_sample
from ecp.strategies.shared.evidence import CELL, Evidence
from ecp.strategies.shared.part import Part, attempt, can_model, has_one_response, is_the_rules
from ecp.subproblem import Subproblem
from ecp.subproblem.lattice import descend

TREND_SHARE = 0.2  # of its turns go to the trend: rugged bowls against separate basins
MANY_TREND_SHARE = 0.5  # the same with many responses, whose trends say more
PLATEAU_SPACING = 0.85  # of the emptiest place's distance, while a fit has shown no basin
RIPPLE_LENGTH = 0.2  # of the sample's radius: what is shorter is no part of the trend
TREND_RADIUS = 0.3  # how far the trend is followed, for each √d


@attrs.frozen
class Surrogate(Part):
    """Choose where a model of the whole space is hopeful.

    Most turns go to the greatest expected improvement, among the points that keep some distance
    from those already tried. That distance varies from turn to turn, up to the emptiest place's,
    since a model that has seen only a plateau is sure that there is nothing else. The other turns
    go to the bottom of the trend under the ripples: many rugged objectives are a bowl from afar.

    While a fit has shown nothing but a plateau, it only spreads out.

    It finds basins and does not descend them, so it belongs after `LocalSearch`, which passes
    between its descents.

    Args:
        rule_share: The share of all trials that it leaves to the acceptance rule.
    """

    rule_share: float = attrs.field(default=0.05, validator=SHARE)

    def propose(self, context: Context) -> Array | None:
        return None if is_the_rules(context, self.rule_share) else attempt(self.choose, context)

    def choose(self, context: Context) -> Array | None:
        if not can_model(context):
            return None
        evidence = Evidence.of(context.history)
        if evidence.is_on_a_plateau:
            return Acquisition(context, evidence).best(spacing=PLATEAU_SPACING)
        share = TREND_SHARE if has_one_response(context) else MANY_TREND_SHARE
        point = _bottom_of_trend(context, evidence) if context.rng.random() < share else None
        return (
            Acquisition(context, evidence).best(spacing=context.rng.random())
            if point is None
            else point
        )


def _bottom_of_trend(context: Context, evidence: Evidence) -> Array | None:
    """The best point of a wide model without its ripples, if that is a new place and safe."""
    rng, layout, frame = context.rng, evidence.layout, Frame(context.domain, evidence.points[0])
    if not frame.free:
        return None
    sample = global_sample(context, evidence)
    sample = sample[: max(3 * (frame.free + 1), int(rng.uniform(0.5, 1) * len(sample)))]
    z = frame.place(evidence.points[sample])
    responses = evidence.sample(evidence.rows[sample], z)[0]
    groups = Prior(noise=np.zeros(layout.size), rounds=4).for_groups(layout.groups)
    kernel = Kernel(z, frame.axes(), RIPPLE_LENGTH)
    model = Model(kernel, responses, np.median(np.nan_to_num(responses), axis=0), groups)
    if not isinstance(layout.costs[0], Squares):  # whose ripples are what tells basins apart
        model.parts[0][1].drop_ripples()

    start, radius = evidence.points[rng.choice(sample)], TREND_RADIUS * math.sqrt(frame.free)
    solution = Subproblem(model, layout, frame).solve(start, radius)
    point = descend(model, frame, solution.merit, solution.point, evidence.points)
    is_new = squared_distances(point[None], evidence.tried()).min() > (CELL / 2) ** 2
    # The safest of the candidates always passes, so give it the best point for a rival.
    rivals = frame.place(np.array([point, evidence.points[0]]))
    safe = evidence.safety(frame, z, local=False).passes(rivals)
    return point if is_new and safe[0] and context.admits(point) else None
