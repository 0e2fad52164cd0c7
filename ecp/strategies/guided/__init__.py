"""Proposers that are guided by a model of the outputs. They make up `"auto"`.

Everything here minimizes: a trial's outputs are *responses*, from which follow a *cost* and the
*excess* over each limit (`ecp.goal.layout`). docs/architecture.md has a map of the parts.
"""

from ecp.strategies.guided.surrogate import Surrogate
from ecp.strategies.guided.trust_region import TrustRegion

__all__ = ["Surrogate", "TrustRegion"]
