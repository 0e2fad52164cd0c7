"""How busy 16 workers stay on uneven evaluations.

    python -m benchmarks.workers

An evaluation sleeps for 0.2 to 2 seconds, so that two cores can stand in for sixteen. "Busy" is
the share of the workers' time that is spent inside evaluations. The whole call includes starting
and ending the processes; "under way" runs from the 160th result until the last trial starts.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

import ecp

WORKERS, BUDGET = 16, 2400
SPACE = [(0, 1)] * 3


def duration(x: np.ndarray) -> float:
    """Log-uniform, and as good as unrelated to the value."""
    return 0.2 * 10 ** (x.sum() * 1e9 % 1)


def objective(x: np.ndarray) -> float:
    time.sleep(duration(x))
    return float(np.sum((x - 0.3) ** 2))


def measure(storage: Path | None) -> tuple[float, float, float]:
    """How busy the workers were under way and over the whole call, and would be in batches."""
    finished: list[tuple[float, float]] = []

    def note(trial: ecp.Trial) -> None:
        finished.append((time.perf_counter(), duration(trial.x)))

    def busy(since: float, until: float) -> float:
        inside = np.clip(ends, since, until) - np.clip(ends - work, since, until)
        return inside.sum() / (WORKERS * (until - since))

    start = time.perf_counter()
    ecp.minimize(
        objective, SPACE, budget=BUDGET, seed=0, workers=WORKERS, storage=storage, callback=note
    )
    end = time.perf_counter()
    ends, work = np.transpose(finished)
    longest = np.random.default_rng(0).permutation(work).reshape(-1, WORKERS).max(axis=1)
    under_way = busy(ends[10 * WORKERS - 1], ends[-WORKERS - 1])
    return under_way, busy(start, end), work.mean() / longest.mean()


def main() -> None:
    print("| study | busy, under way | busy, whole call | if they ran in batches |")
    print("| --- | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory(dir=".") as folder:
        for name, storage in (("in memory", None), ("in a file", Path(folder, "study.db"))):
            shares = " | ".join(f"{share:.1%}" for share in measure(storage))
            print(f"| {name} | {shares} |", flush=True)


if __name__ == "__main__":
    main()
