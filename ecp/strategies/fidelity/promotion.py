"""Which coarse trial to run at the full level."""

import numpy as np

from ecp.arrays import Array, Indices
from ecp.roles import Context
from ecp.strategies.fidelity.correction import Correction
from ecp.strategies.fidelity.pairs import Pairs, is_among
from ecp.strategies.pareto.hypervolume import Rays
from ecp.strategies.shared.acquisition import log_feasibility, log_improvement
from ecp.strategies.shared.candidates import best_admitted
from ecp.strategies.shared.evidence import Evidence
from ecp.strategies.shared.failures import lasting_failures

WORTH = 1e-4  # of the best point's lead over a usual one: a smaller hope can wait
FAINT = 1e-4  # of that: a hope that is no reason even for a trial that is overdue
APART = 0.1  # from a failed full trial: safe against near the edge
DRAWS = 4  # from which the doubt of a cost follows: steady against quick


def most_promising(
    context: Context,
    corrected: Evidence,
    correction: Correction,
    pairs: Pairs | None,
    *,
    insist: bool,
) -> Array | None:
    """By expected improvement on the best full result, times the chance of meeting the limits.

    Args:
        insist: Whether a full trial is overdue, so that a faint hope will do.
    """
    history, limits = context.history, corrected.layout.limits
    new = ~is_among(corrected.points, history.tried())
    new &= ~is_among(corrected.points, lasting_failures(history.observations), APART)
    feasible = [] if pairs is None else [r for r in pairs.rows if not corrected.breaks_a_limit(r)]
    hopeful = new & (correction.responses[corrected.rows, limits] <= 0).all(axis=1)
    if feasible or hopeful.any():
        new = hopeful  # far from the pairs, doubt alone would give a hopeless point its chance
    rows, points = corrected.rows[new], corrected.points[new]
    if not (corrected.feasible or insist):
        return None
    if pairs is None or not len(rows):
        return best_admitted(context, points, np.arange(len(rows), dtype=float))
    scores = log_feasibility(correction.responses[rows, limits], correction.doubts[rows, limits])
    costs = corrected.observations.costs
    if feasible and history.readings.goal.is_trade_off:
        rays = Rays(costs[feasible + _pending(context, corrected)], costs[rows], context.rng)
        gains = rays.gains(costs[rows])
        scores += np.where(gains > 0, np.log(gains), gains - 1e3 if insist else -np.inf)
    elif feasible:
        doubts = _cost_doubts(context, corrected, correction, rows)
        scores += log_improvement(costs[feasible[0], 0] - costs[rows, 0], doubts)
        least = max(WORTH * corrected.lead, history.tolerance)
        if scores.max() < np.log(least * FAINT**insist):
            return None
    return best_admitted(context, points, -scores)


def _pending(context: Context, corrected: Evidence) -> list[int]:
    """The rows of the coarse trials that are being run at the full level."""
    pending = np.reshape([*context.history.pending.values()], (-1, context.domain.dimension))
    return list(corrected.rows[is_among(corrected.points, pending)].tolist())


def _cost_doubts(
    context: Context, corrected: Evidence, correction: Correction, rows: Indices
) -> Array:
    cost, responses = corrected.layout.costs[0], correction.responses[rows]
    errors = correction.doubts[rows] * context.rng.choice([-1, 1], (DRAWS, 1, responses.shape[1]))
    spans = np.nan_to_num(cost(responses + errors) - cost(responses - errors), posinf=0, neginf=0)
    return np.asarray(np.sqrt(np.square(spans).mean(axis=0)) / 2 + 1e-300)
