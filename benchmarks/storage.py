"""The cost of a step on a study file, beside Optuna's SQLite storage.

    python -m benchmarks.storage

A step is one ask and one tell of five real parameters. Both sides choose points at random, so
that the time is the storage's. They take turns, so that both meet the same load on the machine.
"""

import functools
import os
import sqlite3
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import optuna

import ecp

SIZES = (1_000, 10_000)
STEPS = 200
NAMES = [f"x{i}" for i in range(5)]


def ecp_step(path: Path, size: int) -> Callable[[], None]:
    """Fill a study, reopen it, and return its step."""

    def reopen() -> ecp.Optimizer:
        space = dict.fromkeys(NAMES, (0, 1))
        return ecp.Optimizer(
            space, budget=size + STEPS, direction="minimize", strategies="random", storage=path
        )

    def step() -> None:
        trial = optimizer.ask()
        optimizer.tell(trial, sum(trial.x.values()))

    with reopen() as optimizer, optimizer.transaction():
        for _ in range(size):
            step()
    optimizer = reopen()
    return step


def optuna_step(path: Path, size: int) -> Callable[[], None]:
    """Fill a study in memory, copy it to a file, reopen it, and return its step."""

    def step() -> None:
        trial = study.ask()
        study.tell(trial, sum(trial.suggest_float(name, 0, 1) for name in NAMES))

    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    for _ in range(size):
        step()
    address = f"sqlite:///{path}"
    hasty = optuna.storages.RDBStorage(address, {"creator": lambda: connect_unsynced(path)})
    optuna.create_study(storage=hasty, study_name="filled").add_trials(study.trials)
    hasty.engine.dispose()
    study = optuna.load_study(storage=address, study_name="filled", sampler=study.sampler)
    return step


def connect_unsynced(path: Path) -> sqlite3.Connection:
    """For filling only, which would otherwise wait for the disk ten thousand times."""
    connection = sqlite3.connect(path)
    connection.execute("PRAGMA synchronous = OFF")
    return connection


def flush(path: Path) -> None:
    """Put one page on the disk, which is what both sides mostly wait for."""
    with path.open("r+b" if path.exists() else "wb", buffering=0) as file:
        file.write(bytes(4096))
        os.fsync(file.fileno())


def milliseconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return 1000 * (time.perf_counter() - start)


def main() -> None:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    print(f"| trials in the study | ecp | Optuna {optuna.__version__} | ratio | one flush |")
    print("| ---: | ---: | ---: | ---: | ---: |")
    for size in SIZES:
        with tempfile.TemporaryDirectory(dir=".") as folder:  # /tmp may be in memory
            steps = (
                ecp_step(Path(folder, "ecp.db"), size),
                optuna_step(Path(folder, "optuna.db"), size),
                functools.partial(flush, Path(folder, "page")),
            )
            times = [[milliseconds(step) for step in steps] for _ in range(STEPS)]
            del steps
        ours, theirs, disk = map(statistics.median, zip(*times, strict=True))
        cells = f"{ours:.1f} ms | {theirs:.1f} ms | {theirs / ours:.1f}× | {disk:.1f} ms"
        print(f"| {size:,} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
