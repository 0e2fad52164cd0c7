"""The best step for a model and a goal, within a region and the linear limits."""

from ecp.subproblem.sqp import Solution, Subproblem

__all__ = ["Solution", "Subproblem"]
