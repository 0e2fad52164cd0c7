"""The model: from points to many responses, with gradients and uncertainty. It wants nothing."""

from ecp.strategies.guided.model.branched import BranchedModel, squared_gaps
from ecp.strategies.guided.model.kernel import Kernel, squared_distances, squared_norms
from ecp.strategies.guided.model.model import Model, grouped
from ecp.strategies.guided.model.power import Power
from ecp.strategies.guided.model.process import Prior
from ecp.strategies.guided.model.rough import RoughModel

__all__ = [
    "BranchedModel",
    "Kernel",
    "Model",
    "Power",
    "Prior",
    "RoughModel",
    "grouped",
    "squared_distances",
    "squared_gaps",
    "squared_norms",
]
