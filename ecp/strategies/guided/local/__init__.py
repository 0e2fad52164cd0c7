"""The local search: a trust region, and the steps taken within it."""

from ecp.strategies.guided.local.region import Region
from ecp.strategies.guided.local.steps import Verdict, next_step, restoring_step

__all__ = ["Region", "Verdict", "next_step", "restoring_step"]
