"""Runs of ecp on the tasks."""

import logging
import warnings
import zlib
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import ecp
from benchmarks.real import scoring, simulators  # noqa: F401, since that enters the tasks
from benchmarks.real.task import TASKS

Marks = dict[str, list[list[float]]]
"""By task, the marks of each seed."""


def seed_of(name: str, repeat: int) -> int:
    return zlib.crc32(f"{name}:{repeat}".encode()) % 10**6


def run_once(name: str, repeat: int, strategies: Any = "auto", batch: int = 1) -> list[float]:
    """The marks of one run. In batches, it has twice the budget."""
    task, seed = TASKS[name], seed_of(name, repeat)
    simulator, rng = task.load(), np.random.default_rng(seed)
    optimizer = ecp.Optimizer(
        simulator.bounds,
        budget=task.budget * (1 if batch == 1 else 2),
        direction="minimize",
        strategies=strategies,
        seed=seed,
        **task.goal,
    )
    if simulator.start is not None:
        optimizer.enqueue(simulator.start)
    with threadpool_limits(1):
        while not optimizer.done:
            for trial in optimizer.ask(batch):
                optimizer.tell(trial, task.outputs(trial.x, rng))
    if task.kind == "draws":
        return [scoring.true_mean(task, optimizer.result().x)]
    return scoring.marks(task, [None if t.violations else t.value for t in optimizer.trials])


def run_all(names: Iterable[str], seeds: int, workers: int | None, **options: Any) -> Marks:
    with ProcessPoolExecutor(workers, initializer=be_quiet) as pool:
        runs = {n: pool.map(partial(run_once, n, **options), range(seeds)) for n in names}
        return {name: list(marks) for name, marks in runs.items()}


def be_quiet() -> None:
    """Simulators complain of the odd designs that a search tries."""
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
