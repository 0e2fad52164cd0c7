"""The part that searches for the front of a trade-off."""

from ecp.strategies.pareto.search import ParetoSearch

__all__ = ["ParetoSearch"]
