"""Pictures of runs and of ablations. They need matplotlib.

Each function draws on the `ax` that it is given, or else on a new pyplot figure, and returns the
axes. A run is an `Optimizer`, a `Result`, or what `ecp.read_study` returns.
"""

from ecp.plots.comparisons import convergence, tradeoff
from ecp.plots.regions import accepted, region
from ecp.plots.trials import candidates, epsilon, parameters

__all__ = ["accepted", "candidates", "convergence", "epsilon", "parameters", "region", "tradeoff"]
