"""Run contestants on tasks, in parallel, and remember what need not run again."""

from collections.abc import Collection, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor, as_completed
from typing import Any

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from benchmarks.quality.cache import Shelf
from benchmarks.quality.contestants import CONTESTANTS, Entry
from benchmarks.quality.peers import PEERS
from benchmarks.quality.tasks import Contestant, Outcome, Task, perform

Results = dict[str, dict[Task, Outcome]]
"""Outcomes by contestant and task."""

Job = tuple[str, Task]


def run(
    tasks: list[Task],
    contestants: Mapping[str, Any] = CONTESTANTS,
    *,
    peers: Collection[str] = PEERS.keys(),
    workers: int = 1,
    reuse: Collection[str] = PEERS.keys(),
) -> Results:
    """Measure ecp's contestants on every task, and each peer on the tasks that name it.

    Args:
        contestants: Names, and the strategies that they stand for.
        peers: The peers to include.
        workers: How many processes to use. With 1, everything runs in this one.
        reuse: Whose stored runs may stand in for new ones.
    """
    if clashes := sorted(contestants.keys() & PEERS.keys()):
        raise ValueError(f"{clashes} already name peers: call ecp's contestants something else")
    field: dict[str, Contestant] = {name: Entry(value) for name, value in contestants.items()}
    field |= {name: PEERS[name] for name in peers}

    shelves = {name: Shelf(name, contestant) for name, contestant in field.items()}
    results: Results = {}
    jobs: list[Job] = []
    for name in field:
        if assigned := [task for task in tasks if name in contestants or name in task.peers]:
            results[name] = shelves[name].load(assigned) if name in reuse else {}
            jobs += [(name, task) for task in assigned if task not in results[name]]

    finished = execute(jobs, field, workers)
    for (name, task), outcome in tqdm(finished, total=len(jobs), leave=False, disable=None):
        results[name][task] = outcome
        shelves[name].save(task, outcome)
    return {name: {t: done[t] for t in tasks if t in done} for name, done in results.items()}


def execute(
    jobs: list[Job], field: Mapping[str, Contestant], workers: int
) -> Iterator[tuple[Job, Outcome]]:
    """Yield each job with its outcome as it finishes. Every run has one BLAS thread."""
    if workers == 1:
        with threadpool_limits(1):
            yield from (((name, task), perform(field[name], task)) for name, task in jobs)
        return
    pool = ProcessPoolExecutor(workers, initializer=use_one_thread)
    try:
        futures = {pool.submit(perform, field[name], task): (name, task) for name, task in jobs}
        yield from ((futures[future], future.result()) for future in as_completed(futures))
    finally:
        pool.shutdown(cancel_futures=True)


def use_one_thread() -> None:
    threadpool_limits(1)
