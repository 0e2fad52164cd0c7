"""The part that closes in on one optimum after another, within a trust region."""

from ecp.strategies.local_search.multistart import LocalSearch

__all__ = ["LocalSearch"]
