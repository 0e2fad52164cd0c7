"""Global optimization of expensive black-box functions: ask/tell, with pluggable strategies."""

import importlib
from typing import TYPE_CHECKING

from ecp.errors import BudgetExhausted, EvaluationFailed, NoFeasiblePoint, StorageError
from ecp.explain import explain, predict
from ecp.goal import AtLeast, AtMost, Between, Equal, Maximize, Minimize, SumOfSquares, Worst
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
from ecp.space import Choice, Fidelity, Integer, Linear, Ordinal, Real
from ecp.strategies import (
    CandidateLimit,
    ConstantExploration,
    DecayingExploration,
    GeometricGrowth,
    KnownConstant,
    LipschitzEstimate,
    LowerBound,
    RandomProjection,
    Surrogate,
    TrustRegion,
    WorstMMemory,
)
from ecp.trial import Trial
from ecp.version import __version__

if TYPE_CHECKING:
    from ecp import plots, problems, report, testing
    from ecp.ablation import ablate, variants
    from ecp.optimizer.saved import SavedStudy, read_study
    from ecp.run import Command, maximize, minimize
else:
    _HOMES = {
        **dict.fromkeys(["ablate", "variants"], "ecp.ablation"),
        **dict.fromkeys(["SavedStudy", "read_study"], "ecp.optimizer.saved"),
        **dict.fromkeys(["Command", "maximize", "minimize"], "ecp.run"),
    }

    def __getattr__(name: str) -> object:
        """Import what lies above the optimizer on first use, to keep `import ecp` quick."""
        if name in _HOMES:
            return getattr(importlib.import_module(_HOMES[name]), name)
        if name in ("plots", "problems", "report", "testing"):
            return importlib.import_module(f"ecp.{name}")
        raise AttributeError(f"module 'ecp' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "PRESETS",
    "AtLeast",
    "AtMost",
    "Between",
    "BudgetExhausted",
    "CandidateLimit",
    "Choice",
    "Command",
    "ConstantExploration",
    "Context",
    "DecayingExploration",
    "Diagnostics",
    "Embedding",
    "Equal",
    "EvaluationFailed",
    "Fidelity",
    "Floor",
    "GeometricGrowth",
    "Growth",
    "Integer",
    "KnownConstant",
    "Linear",
    "LipschitzEstimate",
    "LowerBound",
    "Maximize",
    "Memory",
    "Metric",
    "Minimize",
    "NoFeasiblePoint",
    "Optimizer",
    "Ordinal",
    "Proposer",
    "RandomProjection",
    "Real",
    "Result",
    "SavedStudy",
    "Slope",
    "Stopper",
    "StorageError",
    "Strategy",
    "SumOfSquares",
    "Surrogate",
    "Trial",
    "TrustRegion",
    "Worst",
    "WorstMMemory",
    "__version__",
    "ablate",
    "explain",
    "maximize",
    "minimize",
    "plots",
    "predict",
    "problems",
    "read_study",
    "report",
    "testing",
    "variants",
]
