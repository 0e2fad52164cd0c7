"""The search: arrays only, in the unit cube, always maximizing."""

from ecp.search.engine import Proposal, Search

__all__ = ["Proposal", "Search"]
