"""How busy 16 workers stay on uneven evaluations.

    python -m benchmarks.workers

An evaluation sleeps for 0.2 to 2 seconds, so that two cores can stand in for sixteen. "Busy" is
the time inside evaluations over 16 times the whole call: starting the workers counts, and so does
the end, when the last trials finish alone.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

import ecp

WORKERS, BUDGET = 16, 1280
SPACE = [(0, 1)] * 3


def duration(x: np.ndarray) -> float:
    """Log-uniform, and as good as unrelated to the value."""
    return 0.2 * 10 ** (x.sum() * 1e9 % 1)


def objective(x: np.ndarray) -> float:
    time.sleep(duration(x))
    return float(np.sum((x - 0.3) ** 2))


def main() -> None:
    print("| study | time | workers busy | the most that batches of 16 could reach |")
    print("| --- | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory(dir=".") as folder:
        for name, storage in (("in memory", None), ("in a file", Path(folder, "study.db"))):
            start = time.perf_counter()
            result = ecp.minimize(
                objective, SPACE, budget=BUDGET, seed=0, workers=WORKERS, storage=storage
            )
            elapsed = time.perf_counter() - start
            work = np.array([duration(trial.x) for trial in result.trials])
            busy = work.sum() / (WORKERS * elapsed)
            batched = work.mean() / work.reshape(-1, WORKERS).max(axis=1).mean()
            print(f"| {name} | {elapsed:.0f} s | {busy:.1%} | {batched:.0%} |", flush=True)


if __name__ == "__main__":
    main()
