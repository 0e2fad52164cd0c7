"""The part that searches one axis at a time, where the cost is a sum over them."""

from ecp.strategies.separable.search import SeparableSearch

__all__ = ["SeparableSearch"]
