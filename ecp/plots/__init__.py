"""Pictures of runs and of ablations. They need matplotlib.

Each function draws on the `ax` that it is given, or else on a new pyplot figure, and returns the
axes. A run is an `Optimizer`, a `Result`, or what `ecp.read_study` returns.
"""

from ecp.plots.comparisons import tradeoff
from ecp.plots.curves import convergence
from ecp.plots.fits import fit
from ecp.plots.fronts import front
from ecp.plots.regions import accepted, region
from ecp.plots.trials import candidates, epsilon, parameters

__all__ = [
    "accepted",
    "candidates",
    "convergence",
    "epsilon",
    "fit",
    "front",
    "parameters",
    "region",
    "tradeoff",
]
