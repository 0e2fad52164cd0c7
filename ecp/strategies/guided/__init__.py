"""Proposers that are guided by a model of the objective. They make up `"auto"`.

Models here predict the *gap*: how far a value falls short of a reference. Lower is better.
"""

from ecp.strategies.guided.surrogate import Surrogate
from ecp.strategies.guided.trust_region import TrustRegion

__all__ = ["Surrogate", "TrustRegion"]
