"""Compare ECPSampler with TPE, both inside Optuna, and print the table.

    python -m benchmarks.optuna_sampler

Needs the `peers` extra. The problems are those of the quality benchmark.
"""

import argparse
import os
from collections.abc import Mapping
from functools import partial
from statistics import mean

import optuna
from tqdm import tqdm

from benchmarks.quality import suites, tables
from benchmarks.quality.peers import in_optuna
from benchmarks.quality.runner import Results, execute
from benchmarks.quality.scoring import record
from benchmarks.quality.tasks import Objective, Task
from ecp.integrations.optuna import ECPSampler

OURS, THEIRS = "ECPSampler", "TPE"


def run_study(name: str, task: Task, objective: Objective) -> None:
    make = partial(ECPSampler, budget=task.budget) if name == OURS else optuna.samplers.TPESampler
    in_optuna(task, objective, sampler=make)


def groups(quick: bool) -> dict[str, list[Task]]:
    """The tasks behind each row of the table."""
    if quick:
        return {
            "BBOB, d = 2": suites.bbob((8, 21), (2,), (11,)),
            "mixed-pipeline": suites.applied(["mixed-pipeline"], range(1)),
        }
    return {
        "The paper's 2-D problems": suites.paper2d(budgets=(100,), seeds=range(5)),
        **{f"BBOB, d = {d}": suites.bbob(dimensions=(d,), instances=(11,)) for d in (2, 5, 10)},
        **{name: suites.applied([name]) for name in suites.APPLIED},
    }


def measure(tasks: list[Task], workers: int) -> Results:
    field = {name: partial(run_study, name) for name in (OURS, THEIRS)}
    jobs = [(name, task) for task in tasks for name in field]
    results: Results = {name: {} for name in field}
    finished = execute(jobs, field, workers)
    for (name, task), outcome in tqdm(finished, total=len(jobs), leave=False, disable=None):
        results[name][task] = outcome
    return results


def table(rows: Mapping[str, list[Task]], results: Results) -> str:
    def row(label: str, tasks: list[Task]) -> list[str]:
        ours, theirs = ({task: results[name][task] for task in tasks} for name in (OURS, THEIRS))
        trials = ", ".join(map(str, {task.budget for task in tasks}))
        times = [1e3 * mean(run.overhead for run in runs.values()) for runs in (ours, theirs)]
        return [label, trials, str(record(ours, theirs)), *(f"{time:.1f}" for time in times)]

    return tables.markdown(
        f"{OURS} against {THEIRS} in Optuna {optuna.__version__}, on paired runs. "
        "Times are CPU milliseconds per trial: Optuna's included, the objective's not.",
        ["problems", "trials", "wins/ties/losses", f"{OURS}, ms", f"{THEIRS}, ms"],
        (row(label, tasks) for label, tasks in rows.items()),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="a smoke test, on a few tasks")
    parser.add_argument("--workers", type=int, default=os.cpu_count(), help="how many processes")
    arguments = parser.parse_args()
    rows = groups(arguments.quick)
    tasks = [task for group in rows.values() for task in group]
    print(table(rows, measure(tasks, arguments.workers)))


if __name__ == "__main__":
    main()
