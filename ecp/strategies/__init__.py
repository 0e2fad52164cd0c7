"""The strategies that ship with the library."""

from ecp.strategies.annealing import Annealing
from ecp.strategies.branch_design import BranchDesign
from ecp.strategies.contextual import ContextualSearch
from ecp.strategies.ecpv2 import LowerBound, RandomProjection, WorstMMemory
from ecp.strategies.exploration import CandidateLimit, ConstantExploration, DecayingExploration
from ecp.strategies.fidelity import MultiFidelity
from ecp.strategies.initial_design import InitialDesign
from ecp.strategies.local_search import LocalSearch
from ecp.strategies.pareto import ParetoSearch
from ecp.strategies.retry import Retry
from ecp.strategies.separable import SeparableSearch
from ecp.strategies.slope import GeometricGrowth, KnownConstant, LipschitzEstimate
from ecp.strategies.smoothing import Smoothing
from ecp.strategies.surrogate import Surrogate
from ecp.strategies.sweep import Sweep
from ecp.strategies.trust_region import TrustRegion

__all__ = [
    "Annealing",
    "BranchDesign",
    "CandidateLimit",
    "ConstantExploration",
    "ContextualSearch",
    "DecayingExploration",
    "GeometricGrowth",
    "InitialDesign",
    "KnownConstant",
    "LipschitzEstimate",
    "LocalSearch",
    "LowerBound",
    "MultiFidelity",
    "ParetoSearch",
    "RandomProjection",
    "Retry",
    "SeparableSearch",
    "Smoothing",
    "Surrogate",
    "Sweep",
    "TrustRegion",
    "WorstMMemory",
]
