"""What every guided proposer owes the acceptance rule, and the user."""

import math
from collections.abc import Callable

import numpy as np

from ecp.arrays import Array
from ecp.roles import Context
from ecp.strategies.guided import settings


def regime_of(context: Context) -> settings.Regime:
    """The settings for this study's goal."""
    goal = context.history.observations.goal
    many = goal.constraints or any(not isinstance(aim.objective, str) for aim in goal.aims)
    return settings.MANY if many else settings.ONE


def take_turn(
    context: Context, rule_share: float, choose: Callable[[Context], Array | None]
) -> Array | None:
    """Choose a point, unless this trial is the rule's or the arithmetic fails.

    The rule's trials follow from their ids, so proposers with the same share spare the same ones.
    """
    trial = context.history.next_id
    rules_turn = math.floor((trial + 1) * rule_share) > math.floor(trial * rule_share)
    if rules_turn or not context.domain.dimension:
        return None
    try:
        with np.errstate(all="ignore"):
            point = choose(context)
        return None if point is None else finite(point)
    except (np.linalg.LinAlgError, FloatingPointError, OverflowError):
        context.state.clear()  # whatever led there should not lead there again
        return None


def finite(array: Array) -> Array:
    """Return the array, or give up the turn if any of it is NaN or infinite."""
    if not np.isfinite(array).all():
        raise FloatingPointError
    return array


def best_admitted(context: Context, points: Array, scores: Array) -> int | None:
    """The row with the lowest finite score that is new and feasible."""
    order = np.argsort(scores)[: np.count_nonzero(scores < np.inf)]
    return next((int(row) for row in order if context.admits(finite(points[row]))), None)


def unit_rows(rng: np.random.Generator, count: int, dimension: int) -> Array:
    """Directions drawn evenly."""
    rows = rng.standard_normal((count, dimension))
    units: Array = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    return units


def zoom_of(context: Context) -> float:
    """The share of the space, around the best point, that the global search looks at just now.

    Basins come at all scales. It follows from the trial's id, so that all proposers agree.
    """
    domain, zooms = context.domain, regime_of(context).zooms
    turn = context.history.next_id // (settings.ZOOM_TURNS * (domain.dimension + 2))
    return 1.0 if domain.discrete else zooms[turn % len(zooms)]
