"""The other optimizers, each from its own package and with its own defaults.

Those that need a start get the centre of the box, and restart at random points if they converge.
"""

import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from importlib.metadata import version
from typing import Any

import cma
import dlib
import numpy as np
import optuna
from attrs import frozen
from scipy import optimize

from benchmarks.quality import solvers
from benchmarks.quality.goals import Constrained, TradeOff
from benchmarks.quality.spaces import Array, Box, Choice, Integer, Parameter, Real, Space
from benchmarks.quality.tasks import Contestant, Objective, Task

FIRST_STEP = 0.2
"""CMA-ES's first deviation and COBYQA's first radius, as a share of the box's width."""


def starts(box: Box, seed: int) -> Iterator[Array]:
    rng = np.random.default_rng(seed)
    yield box.centre
    while True:
        yield rng.uniform(box.lower, box.upper)


def centre(task: Task, objective: Objective) -> None:
    box = Box.of(task.space)
    objective(box.decode(box.centre))


def uniform(task: Task, objective: Objective) -> None:
    box = Box.of(task.space)
    rng = np.random.default_rng(task.seed)
    while objective.remaining:
        objective(box.decode(rng.uniform(box.lower, box.upper)))


def suggest(trial: optuna.Trial, name: str, parameter: Parameter) -> Any:
    match parameter:
        case Real(low, high, log):
            return trial.suggest_float(name, low, high, log=log)
        case Integer(low, high):
            return trial.suggest_int(name, low, high)
        case Choice(options):
            return trial.suggest_categorical(name, options)


def suggest_point(trial: optuna.Trial, space: Space) -> Any:
    """Define by run: a parameter is suggested only on the branch where it exists."""
    if not isinstance(space, Mapping):
        return np.array([trial.suggest_float(f"x{i}", *pair) for i, pair in enumerate(space)])
    point: dict[str, Any] = {}
    for name, parameter in space.items():
        if parameter.exists(point):
            point[name] = suggest(trial, name, parameter)
    return point


def in_optuna(task: Task, objective: Objective, *, sampler: Callable[..., Any]) -> None:
    def evaluate(trial: optuna.Trial) -> Any:
        outputs = objective(suggest_point(trial, task.space))
        if not isinstance(outputs, dict):
            return outputs
        if "g" in outputs:
            trial.set_user_attr("g", outputs["g"].tolist())
        return [value for name, value in outputs.items() if name != "g"]

    goal = task.goal
    limits = {"constraints_func": lambda trial: trial.user_attrs["g"]}
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(
        sampler=sampler(seed=task.seed, **(limits if "constraints" in goal.keywords else {})),
        directions=["minimize"] * (len(goal.names) if isinstance(goal, TradeOff) else 1),
    )
    study.optimize(evaluate, n_trials=task.budget)


def optuna_gp(task: Task, objective: Objective) -> None:
    with objective.off_the_clock():
        import torch

        torch.set_num_threads(1)
    in_optuna(task, objective, sampler=optuna.samplers.GPSampler)


def max_lipo(task: Task, objective: Objective) -> None:
    box = Box.of(task.space, integers=True)
    search = dlib.global_function_search(
        dlib.function_spec(box.lower.tolist(), box.upper.tolist(), box.integral.tolist())
    )
    search.set_seed(task.seed)
    while objective.remaining:
        requests = [search.get_next_x() for _ in range(min(task.batch, objective.remaining))]
        for request in requests:
            request.set(-objective(box.decode(list(request.x))))


def evolve(
    task: Task, objective: Objective, *, surrogate: bool = False, separable: bool = False
) -> None:
    box = Box.of(task.space, integers=True)
    margin = 0.499 * box.integral  # so that the first and last integers are as wide as the rest
    options = {
        "bounds": [(box.lower - margin).tolist(), (box.upper + margin).tolist()],
        "CMA_stds": box.width + 2 * margin,
        "CMA_diagonal": separable,
        "integer_variables": np.flatnonzero(box.integral).tolist(),
        "verbose": -9,
    }
    minimize = cma.fmin_lq_surr2 if surrogate else cma.fmin2
    for restart, start in enumerate(starts(box, task.seed)):
        seed = 1 + task.seed + 100_000 * restart  # cma reads 0 as "use the clock"
        minimize(lambda z: objective(box.decode(z)), start, FIRST_STEP, options | {"seed": seed})


def restarted(task: Task, objective: Objective, *, method: str) -> None:
    if isinstance(task.goal, Constrained):
        solvers.constrained(task, objective, method=method)
        return
    box = Box.of(task.space)
    options = {"initial_tr_radius": FIRST_STEP * box.width.min()} if method == "COBYQA" else {}
    for start in starts(box, task.seed):
        optimize.minimize(
            lambda z: objective(box.decode(z)),
            start,
            method=method,
            bounds=box.pairs,
            options=options,
        )


def dual_annealing(task: Task, objective: Objective) -> None:
    box = Box.of(task.space)
    optimize.dual_annealing(lambda z: objective(box.decode(z)), box.pairs, seed=task.seed)


def direct(task: Task, objective: Objective) -> None:
    box = Box.of(task.space)

    def evaluate(z: Array) -> float:
        # DIRECT finishes its iteration past maxfun, and older versions garble an exception.
        return objective(box.decode(z)) if objective.remaining else objective.curve[-1]

    optimize.direct(evaluate, box.pairs, maxfun=task.budget, vol_tol=0, len_tol=0)


@frozen
class Peer:
    search: Contestant
    release: str

    def __call__(self, task: Task, objective: Objective) -> Any:
        with warnings.catch_warnings(action="ignore"):
            return self.search(task, objective)

    def __str__(self) -> str:
        return self.release


SCIPY, CMA = f"scipy {version('scipy')}", f"cma {version('cma')}"
OPTUNA = f"optuna {optuna.__version__}"
NSGA_II = partial(optuna.samplers.NSGAIISampler, population_size=15)  # 50 would breed only once

PEERS = {
    "centre": Peer(centre, "numpy"),
    "uniform": Peer(uniform, "numpy"),
    "TPE": Peer(partial(in_optuna, sampler=optuna.samplers.TPESampler), OPTUNA),
    "Optuna-GP": Peer(optuna_gp, OPTUNA),
    "NSGA-II": Peer(partial(in_optuna, sampler=NSGA_II), OPTUNA),
    "dlib": Peer(max_lipo, f"dlib {dlib.__version__}"),
    "DIRECT": Peer(direct, SCIPY),
    "dual-annealing": Peer(dual_annealing, SCIPY),
    "COBYQA": Peer(partial(restarted, method="COBYQA"), SCIPY),
    "SLSQP": Peer(partial(restarted, method="SLSQP"), SCIPY),
    "CMA-ES": Peer(evolve, CMA),
    "lq-CMA-ES": Peer(partial(evolve, surrogate=True), CMA),
    "sep-CMA-ES": Peer(partial(evolve, separable=True), CMA),
    "COBYLA": Peer(partial(restarted, method="COBYLA"), SCIPY),
    "least_squares": Peer(solvers.least_squares, SCIPY),
    "DFO-LS": Peer(solvers.dfo_ls, f"dfo-ls {version('dfo-ls')}"),
    "NOMAD": Peer(solvers.nomad, f"pynomadbbo {version('pynomadbbo')}"),
    "PyBADS": Peer(solvers.bads, f"pybads {version('pybads')}"),
}
