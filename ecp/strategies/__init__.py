"""The strategies that ship with the library."""

from ecp.strategies.ecpv2 import LowerBound, RandomProjection, WorstMMemory
from ecp.strategies.exploration import CandidateLimit, ConstantExploration, DecayingExploration
from ecp.strategies.guided import Surrogate, TrustRegion
from ecp.strategies.slope import GeometricGrowth, KnownConstant, LipschitzEstimate

__all__ = [
    "CandidateLimit",
    "ConstantExploration",
    "DecayingExploration",
    "GeometricGrowth",
    "KnownConstant",
    "LipschitzEstimate",
    "LowerBound",
    "RandomProjection",
    "Surrogate",
    "TrustRegion",
    "WorstMMemory",
]
