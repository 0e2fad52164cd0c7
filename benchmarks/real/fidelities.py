"""Score `ecp.Fidelity` on the tasks that have coarse levels. Needs the `simulators` extra.

A run may spend half of the task's usual budget, counted in full evaluations. Its marks come from
the full evaluations within half and within all of that, or with random draws from its answer.

    fine       uses only the full level
    two-stage  spends a quarter on the roughest level, and starts the full one from the best there
    fidelity   leaves the choice of level to `ecp.Fidelity`
"""

import argparse
import itertools
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import ecp
from benchmarks.real import scoring
from benchmarks.real.running import be_quiet, seed_of
from benchmarks.real.scoring import Scores, mean_and_error
from benchmarks.real.task import GROUPS, TASKS, Task

FIRST_STAGE = 0.25  # of the budget
FRONT_STARTS = 5  # points of a coarse front that start the second stage
ROUNDING = 1e-9  # in a sum of costs

Point = dict[str, Any]


class Run:
    """A task in a named space, with an account of what its evaluations cost.

    If it is misleading, a coarse level answers for the point mirrored in the middle of the box.
    """

    def __init__(self, task: Task, seed: int, misleading: bool) -> None:
        simulator = task.load()
        self.task, self.seed, self.misleading = task, seed, misleading
        self.rng = np.random.default_rng(seed)
        self.space = {f"x{k}": pair for k, pair in enumerate(simulator.bounds)}
        self.starts: list[Point] = []
        if simulator.start is not None:
            self.starts.append(dict(zip(self.space, simulator.start, strict=True)))
        self.costs = [level.cost for level in simulator.levels]
        self.full = len(self.costs) - 1
        self.budget, self.spent = task.budget // 2, 0.0
        self.found: list[tuple[float, Any]] = []
        """For each full trial that met the limits, the cost up to its end, and its value."""

    def array(self, point: Point) -> np.ndarray:
        return np.array([point[name] for name in self.space])

    def minimize(self, level: "int | ecp.Fidelity", budget: int, starts: list[Point]) -> ecp.Result:
        """Search at one level, or with the level as a parameter."""

        def level_at(point: Point) -> int:
            return point.get("level", level)

        def evaluate(point: Point) -> Any:
            x = self.array(point)
            if self.misleading and level_at(point) != self.full:
                x = np.sum(self.task.load().bounds, axis=1) - x
            return self.task.outputs(x, self.rng, level_at(point))

        space = self.space if isinstance(level, int) else self.space | {"level": level}
        result = ecp.minimize(
            evaluate,
            space,
            budget=budget,
            x0=starts or None,
            seed=self.seed,
            progress=False,
            **self.task.goal,
        )
        if result.reason == "interrupted":  # or half a run would get a score
            raise KeyboardInterrupt
        for trial in result.trials:
            self.spent += self.costs[level_at(trial.x)]
            if level_at(trial.x) == self.full and not trial.violations:
                self.found.append((self.spent, trial.value))
        return result

    def marks(self, result: ecp.Result) -> list[float]:
        if self.spent > self.budget + ROUNDING:
            raise RuntimeError(f"{self.task.name}: spent {self.spent:g} of {self.budget}")
        if self.task.kind == "draws":
            return [scoring.true_mean(self.task, self.array(result.x))]
        return [
            scoring.mark(self.task, [v for spent, v in self.found if spent <= limit + ROUNDING])
            for limit in (self.budget / 2, self.budget)
        ]


def fine(run: Run) -> ecp.Result:
    return run.minimize(run.full, run.budget, run.starts)


def two_stage(run: Run) -> ecp.Result:
    rough = run.minimize(0, int(FIRST_STAGE * run.budget / run.costs[0]), run.starts)
    if run.task.kind == "tradeoff":
        spaced = np.linspace(0, len(rough.front) - 1, min(FRONT_STARTS, len(rough.front)))
        starts = [rough.front[round(k)].x for k in spaced]
    else:
        starts = [leader.x] if (leader := rough.best or rough.closest) else []
    return run.minimize(run.full, int(run.budget - run.spent + ROUNDING), starts)


def fidelity(run: Run) -> ecp.Result:
    levels = ecp.Fidelity(list(range(len(run.costs))), cost=run.costs)
    return run.minimize(levels, run.budget, [x | {"level": run.full} for x in run.starts])


CONTESTANTS: dict[str, Callable[[Run], ecp.Result]] = {
    "fine": fine,
    "two-stage": two_stage,
    "fidelity": fidelity,
}


def play(name: str, seed: int, contestant: str, misleading: bool = False) -> float:
    """The score of one run. Seeds count from 0."""
    run = Run(TASKS[name], seed_of(name, seed), misleading)
    with threadpool_limits(1):
        return scoring.score(run.task, run.marks(CONTESTANTS[contestant](run)))


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.real.fidelities",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("names", nargs="*", help=f"tasks, or groups: {', '.join(GROUPS)} (default: arena)")
    add("--seeds", type=int, default=5, help="runs of each task (default: 5)")
    add("--misleading", action="store_true", help="give the coarse levels the mirrored point")
    add("--workers", type=int, help="processes (default: one a core)")
    add("--only", nargs="+", choices=CONTESTANTS, default=CONTESTANTS, help="these contestants")
    arguments = parser.parse_args()
    if arguments.seeds < 1 or (arguments.workers is not None and arguments.workers < 1):
        parser.error("--seeds and --workers must be at least 1")
    for name in arguments.names:
        if name not in (*TASKS, *GROUPS):
            parser.error(f"unknown name {name!r}: choose from {', '.join([*GROUPS, *TASKS])}")
        if name in TASKS and not TASKS[name].load().coarse:
            parser.error(f"{name} has no coarse level: name its group to run the tasks that do")
    return arguments


def row(label: str, names: list[str], scores: Mapping[str, Scores]) -> list[str]:
    """The lead is over the one other contestant that has the better mean on these tasks."""
    table = {contestant: {n: scores[contestant][n] for n in names} for contestant in scores}
    means = {contestant: np.mean(list(table[contestant].values())) for contestant in table}
    cells = [label, *(f"{mean:.3f}" for mean in means.values())]
    if not has_lead(scores):
        return cells
    rival = max((other for other in means if other != "fidelity"), key=means.__getitem__)
    lead = {n: table["fidelity"][n] - table[rival][n] for n in names}
    return [*cells, f"{mean_and_error(lead, '+')} over {rival}"]


def has_lead(scores: Mapping[str, Scores]) -> bool:
    return "fidelity" in scores and len(scores) > 1


def rows(names: list[str], arguments: argparse.Namespace) -> Iterator[list[str]]:
    """Each is given as soon as its runs are done."""
    scores: dict[str, Scores] = {c: {} for c in CONTESTANTS if c in arguments.only}
    heading = ["task", *scores, *["fidelity's lead"] * has_lead(scores)]
    yield from (heading, ["---"] * len(heading))
    groups = {group: [n for n in names if TASKS[n].group == group] for group in GROUPS}
    groups = {group: members for group, members in groups.items() if members}
    with ProcessPoolExecutor(arguments.workers, initializer=be_quiet) as pool:
        for group, members in groups.items():
            for name in members:
                runs = partial(play, name, misleading=arguments.misleading)
                jobs = itertools.product(range(arguments.seeds), scores)
                found = np.reshape(
                    list(pool.map(runs, *zip(*jobs, strict=True))), (-1, len(scores))
                )
                for by_task, by_seed in zip(scores.values(), found.T, strict=True):
                    by_task[name] = by_seed
                yield row(name, [name], scores)
            yield row(f"**{group}**", members, scores)
    if len(groups) > 1:
        yield row("**all**", names, scores)


def main() -> None:
    be_quiet()
    arguments = parse()
    wanted = arguments.names or ["arena"]
    named = [name for name, task in TASKS.items() if name in wanted or task.group in wanted]
    for cells in rows([name for name in named if TASKS[name].load().coarse], arguments):
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
