"""The optimizers of Appendix I, with their default settings, as variants for `ecp.ablate`."""

import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import optimize

Objective = Callable[[Any], float]
Box = Sequence[tuple[float, float]]


def direct(fun: Objective, space: Box, *, budget: int, seed: int) -> None:
    """SciPy's DIRECT, with the tolerances that would stop it early turned off."""
    optimize.direct(fun, list(space), maxfun=budget, vol_tol=0, len_tol=0)


def dual_annealing(fun: Objective, space: Box, *, budget: int, seed: int) -> None:
    """SciPy's dual annealing."""
    optimize.dual_annealing(fun, list(space), maxfun=budget, seed=seed)


def smac3(fun: Objective, space: Box, *, budget: int, seed: int) -> None:
    """SMAC3's random-forest facade. Its Gaussian-process one is meant for few dimensions."""
    from ConfigSpace import ConfigurationSpace
    from joblib import parallel_config
    from smac import HyperparameterOptimizationFacade, Scenario

    ranges = {f"x{axis:04}": pair for axis, pair in enumerate(space)}

    def target(config: Any, seed: int = 0) -> float:
        return fun(np.array([config[name] for name in ranges]))

    # Like all the others, it gets one core.
    with tempfile.TemporaryDirectory() as folder, parallel_config(backend="sequential"):
        scenario = Scenario(
            ConfigurationSpace(ranges, seed=seed),
            deterministic=True,
            n_trials=budget,
            seed=seed,
            output_directory=Path(folder),
        )
        HyperparameterOptimizationFacade(scenario, target, logging_level=False).optimize()
