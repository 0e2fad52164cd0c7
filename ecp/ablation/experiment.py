"""Run every variant on every problem, on paired seeds."""

import contextlib
import itertools
import os
from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from ecp.ablation.design import Problems, Variant, Variants, read_problems, read_variants
from ecp.ablation.dispatch import perform
from ecp.ablation.hypervolume import measured
from ecp.ablation.journal import Journal
from ecp.ablation.results import Ablation
from ecp.ablation.runs import Job
from ecp.checks import whole_number
from ecp.errors import require
from ecp.optimizer import MAX_BUDGET
from ecp.problems import Problem
from ecp.run.progress import open_bar

MOST_RUNS = 1_000_000
"""In all, over the problems and the variants. Each is held in memory."""

MOST_WORKERS = 1024


def ablate(
    problems: Problems,
    variants: Variants,
    *,
    budget: int,
    runs: int = 20,
    seed: int = 0,
    workers: int = 1,
    baseline: str | None = None,
    storage: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> Ablation:
    """Run each variant on each problem several times, and compare the best values.

    An experiment has at most 1,000,000 runs in all, and 1,024 workers. An exception in an objective
    ends it, and says in which run it came.

    Args:
        problems: Names from `ecp.problems`, or `Problem`s. A trade-off's value is its hypervolume.
        variants: A dict of names to strategies, as `ecp.variants` makes, or a list of presets.
            A dict's value may also be another optimizer: a function that minimizes `fun` when
            called as `(fun, space, budget=, seed=)`.
        budget: Evaluations in each run.
        runs: Runs of each variant on each problem. Run k has the same seed in all of them.
        seed: The runs' seeds derive from it.
        workers: How many processes share the runs. Only the times depend on it, unless the
            objective draws random numbers. Lambdas and classes from a notebook work.
        baseline: The variant that the others are tested against, or the preset that it equals.
            By default, the first.
        storage: A file that keeps each finished run, so that the same call resumes.
        progress: Whether to show a bar. By default, on a terminal and in a notebook.

    >>> ablation = ablate("himmelblau", ["random", "ecp"], budget=50, runs=10)
    >>> [(row.variant, row.verdict) for row in ablation.summary]
    [('random', 'baseline'), ('ecp', 'better')]
    """
    named_problems, named_variants = read_problems(problems), read_variants(variants)
    budget = whole_number(budget, "budget", most=MAX_BUDGET)
    workers = whole_number(workers, "workers")
    seed, runs = whole_number(seed, "seed", least=0), whole_number(runs, "runs")
    _check_size(runs, len(named_problems) * len(named_variants), workers)
    baseline = next(iter(named_variants)) if baseline is None else str(baseline)
    # These would fail at the end, so let them fail before the work.
    empty = Ablation(named_problems, named_variants, budget, baseline, runs=())
    require("scipy.stats", extra="ablation")
    if any(problem.goal.is_trade_off for problem in named_problems.values()):
        require("moocore", extra="ablation")

    seeds = _seeds(seed, runs)
    jobs = list(_jobs(named_problems, named_variants, budget, seeds))
    with contextlib.ExitStack() as stack:
        journal = None
        if storage is not None:
            journal = stack.enter_context(Journal(storage, named_problems, named_variants))
        done = {} if journal is None else journal.recall(jobs)
        if (bar := open_bar(progress, len(jobs), len(done), unit="run")) is not None:
            stack.callback(bar.close)
        waiting = [job for job in jobs if job.label not in done]
        for job, run in stack.enter_context(contextlib.closing(perform(waiting, workers))):
            done[job.label] = run
            if journal is not None:
                journal.save(job, run)
            if bar is not None:
                bar.update()
    order = itertools.product(named_problems, named_variants, range(len(seeds)))
    return _with_hypervolumes(attrs.evolve(empty, runs=tuple(done[label] for label in order)))


def _check_size(runs: int, cells: int, workers: int) -> None:
    if runs * cells > MOST_RUNS:
        raise ValueError(
            f"That is too many runs: the limit is {MOST_RUNS:,} in all, or {MOST_RUNS // cells:,} "
            "of each variant on each problem. Lower runs. A few dozen are enough as a rule."
        )
    if min(workers, runs * cells) > MOST_WORKERS:
        raise ValueError(f"workers must be at most {MOST_WORKERS:,}. Use one for each core.")


def _with_hypervolumes(ablation: Ablation) -> Ablation:
    goals = {name: problem.goal for name, problem in ablation.problems.items()}
    runs = [
        measured(run, ablation.frames.get(run.problem), goals[run.problem].noisy)
        if goals[run.problem].is_trade_off
        else run
        for run in ablation.runs
    ]
    return attrs.evolve(ablation, runs=tuple(runs))


def _seeds(seed: int, runs: int) -> list[int]:
    """More runs extend the list, and another seed gives another list altogether."""
    return [int(child.generate_state(1)[0]) for child in np.random.SeedSequence(seed).spawn(runs)]


def _jobs(
    problems: Mapping[str, Problem], variants: Mapping[str, Variant], budget: int, seeds: list[int]
) -> Iterator[Job]:
    """The variants take turns, and turns at going first, so that a busy spell slows all alike."""
    names = list(variants)
    for run, seed in enumerate(seeds):
        first = run % len(names)
        for problem in problems.values():
            for name in names[first:] + names[:first]:
                yield Job(problem, name, variants[name], budget, run, seed)
