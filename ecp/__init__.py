"""Global optimization of expensive black-box functions: ask/tell, with pluggable strategies."""

from ecp.errors import BudgetExhausted, NoFeasiblePoint
from ecp.optimizer import Optimizer
from ecp.presets import PRESETS
from ecp.result import Diagnostics, Result
from ecp.roles import (
    Context,
    Embedding,
    Floor,
    Growth,
    Memory,
    Metric,
    Proposer,
    Slope,
    Stopper,
    Strategy,
)
from ecp.run import maximize, minimize
from ecp.space import Choice, Integer, Real
from ecp.strategies import (
    CandidateLimit,
    ConstantExploration,
    DecayingExploration,
    GeometricGrowth,
    KnownConstant,
    LipschitzEstimate,
    LowerBound,
    RandomProjection,
    WorstMMemory,
)
from ecp.trial import Trial

__version__ = "0.1.0"

__all__ = [
    "PRESETS",
    "BudgetExhausted",
    "CandidateLimit",
    "Choice",
    "ConstantExploration",
    "Context",
    "DecayingExploration",
    "Diagnostics",
    "Embedding",
    "Floor",
    "GeometricGrowth",
    "Growth",
    "Integer",
    "KnownConstant",
    "LipschitzEstimate",
    "LowerBound",
    "Memory",
    "Metric",
    "NoFeasiblePoint",
    "Optimizer",
    "Proposer",
    "RandomProjection",
    "Real",
    "Result",
    "Slope",
    "Stopper",
    "Strategy",
    "Trial",
    "WorstMMemory",
    "maximize",
    "minimize",
]
