"""What the user wants of a simulation's outputs. It knows nothing of points."""

from ecp.goal.fits import SumOfSquares
from ecp.goal.goal import SIGNS, Goal, ObjectiveLike
from ecp.goal.layout import Layout
from ecp.goal.limits import AtLeast, AtMost, Between, Equal, Limit
from ecp.goal.objectives import Maximize, Minimize, Objective, Worst
from ecp.goal.outputs import MAX_OUTPUTS, BadOutput, Outputs, read_outputs

__all__ = [
    "MAX_OUTPUTS",
    "SIGNS",
    "AtLeast",
    "AtMost",
    "BadOutput",
    "Between",
    "Equal",
    "Goal",
    "Layout",
    "Limit",
    "Maximize",
    "Minimize",
    "Objective",
    "ObjectiveLike",
    "Outputs",
    "SumOfSquares",
    "Worst",
    "read_outputs",
]
