"""What every part of `"auto"` owes the acceptance rule, and the user."""

import abc
import math
from collections.abc import Callable
from typing import ClassVar

import numpy as np

from ecp.arrays import Array
from ecp.models.algebra import finite
from ecp.roles import Context

RULE_SHARE = 0.01  # of the trials are the rule's, for its guarantee. They bring no measured gain
MOST_FEATURES = 200  # past this, a model of them all costs more than it can learn

Chooser = Callable[[Context], Array | None]


class Part(abc.ABC):
    """A proposer that passes when the trial is the rule's, or when its arithmetic fails.

    The rule's trials are every hundredth: as a rule, those with the ids 99, 199 and so on. Each is
    uniform over the points that the rule accepts, which is what makes `"auto"` converge.
    """

    __slots__ = ()
    needs_history: ClassVar[bool] = True
    seeded_by_name: ClassVar[bool] = True

    def propose(self, context: Context) -> Array | None:
        return None if is_the_rules(context, RULE_SHARE) else attempt(self.choose, context)

    @abc.abstractmethod
    def choose(self, context: Context) -> Array | None:
        """The next point, or `None` if the study or the moment is not this part's."""


def is_the_rules(context: Context, share: float) -> bool:
    """Its trials follow from their count, so that parts with the same share spare the same ones."""
    trial = context.history.asked
    due = math.floor((trial + 1) * share) > math.floor(trial * share)
    return due or not context.domain.dimension


def attempt(choose: Chooser, context: Context) -> Array | None:
    try:
        with np.errstate(all="ignore"):
            point = choose(context)
        return None if point is None else finite(point)
    except (np.linalg.LinAlgError, FloatingPointError, OverflowError):
        context.state.clear()  # whatever led there should not lead there again
        return None


def can_model(context: Context, *, trade_off: bool = False) -> bool:
    """Whether there is enough for a model of all the axes, and the goal is of this kind."""
    observations = context.history.readings
    fits = len(observations) > 1 and len(context.domain.widths) <= MOST_FEATURES
    return fits and observations.goal.is_trade_off == trade_off


def has_one_response(context: Context) -> bool:
    """Whether a trial reveals only its cost, with no constraint or array to learn from."""
    goal = context.history.readings.goal
    plain = all(isinstance(aim.objective, str) for aim in goal.aims)
    return plain and not (goal.constraints or goal.is_trade_off)
