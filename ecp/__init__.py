"""Global optimization of expensive black-box functions: ask/tell, with pluggable strategies."""

from ecp.errors import BudgetExhausted, EvaluationFailed, NoFeasiblePoint, StorageError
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
from ecp.saved import SavedStudy, read_study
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
from ecp.version import __version__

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
    "EvaluationFailed",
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
    "SavedStudy",
    "Slope",
    "Stopper",
    "StorageError",
    "Strategy",
    "Trial",
    "WorstMMemory",
    "__version__",
    "maximize",
    "minimize",
    "read_study",
]
