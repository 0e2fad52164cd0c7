"""What to do in place of a climb, on ground that does not suit one."""

from ecp.strategies.guided.detours.choice import Detours, Landing, Pace

__all__ = ["Detours", "Landing", "Pace"]
