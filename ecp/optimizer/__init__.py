"""The trials' life cycle and the budget, in memory or in a study file. No mathematics."""

from ecp.optimizer.arguments import Revise, Seed, Storage
from ecp.optimizer.calls import MAX_BUDGET, Optimizer
from ecp.optimizer.views import Direction

__all__ = ["MAX_BUDGET", "Direction", "Optimizer", "Revise", "Seed", "Storage"]
