"""The trials' life cycle and the budget, in memory or in a study file. No mathematics."""

from ecp.optimizer.calls import MAX_BUDGET, Direction, Optimizer, Seed, Storage

__all__ = ["MAX_BUDGET", "Direction", "Optimizer", "Seed", "Storage"]
