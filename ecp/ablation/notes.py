"""What a reader of the table should know, and might not see in its numbers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ecp.ablation.design import Variant, takes_problem
from ecp.ablation.recheck import RECHECKS
from ecp.ablation.runs import Run
from ecp.ablation.summary import has_answer, leads, paths
from ecp.presets import PRESETS
from ecp.problems import Problem
from ecp.roles import Strategy
from ecp.space import as_space
from ecp.strategies import RandomProjection

Runs = Mapping[str, Sequence[Run]]


def remarks(
    problem: Problem, variants: Mapping[str, Variant], runs: Runs, budget: int
) -> Iterator[str]:
    """The sentences about one problem."""
    if problem.noisy:
        yield (
            f"each run is judged by {RECHECKS} fresh evaluations of its answer, outside the "
            "budget, and not by its luckiest draw."
        )
    for name, variant in variants.items():
        if problem.constraints and not isinstance(variant, tuple) and not takes_problem(variant):
            yield f"{name} saw only an infinite value where a constraint broke."
        if problem.feasible and not isinstance(variant, tuple) and not takes_problem(variant):
            yield f"{name} was not told what is feasible, and any other point failed."
    ours = {
        name: variant
        for name, variant in variants.items()
        if isinstance(variant, tuple) and variant != PRESETS["random"]
    }
    for toggle in _idle_toggles(ours, runs):
        excuse = _excuse(toggle, problem, budget)
        yield f"{type(toggle).__name__} had no effect on the points{excuse}."
    if uniform := [name for name in ours if all(run.random_search for run in runs[name])]:
        who = "ecp's variants all" if len(uniform) == len(ours) > 2 else ", ".join(uniform)
        yield f"{who} ran as random search, rejecting no candidate."
    for name, made in runs.items():
        if failed := sum(run.failed for run in made):
            yield f"{failed:,} of {name}'s evaluations failed."
        if empty := sum(not has_answer(run, problem) for run in made):
            yield f"{empty} of {name}'s runs found {_lack(problem)}"
        if short := sum(run.evaluations < budget for run in made):
            yield f"{short} of {name}'s runs stopped before the budget was spent."


def caveats(problem: Problem, runs: Runs, baseline: str) -> Iterator[str]:
    """Why the test has less to go on than the number of runs suggests."""
    for name, made in runs.items():
        if name == baseline or paths(made) == paths(runs[baseline]):
            continue
        found = leads(made, runs[baseline], problem)
        if len(found) < len(made):
            yield (
                f"other seeds gave {name} and {baseline} the same points again. Such runs count "
                f"once in the test, which leaves {len(found)} of {len(made)}."
            )
        if not any(found) and any(has_answer(run, problem) for run in made):
            yield f"{name} ties with {baseline} in every run: no difference is enough to matter."


def _lack(problem: Problem) -> str:
    missing = "no feasible point" if problem.constraints else "no value"
    if problem.goal.is_trade_off:
        return f"{missing}, and have a hypervolume of 0."
    return f"{missing}. They rank last in the test, and are left out of the mean."


def _idle_toggles(variants: Mapping[str, tuple[Strategy, ...]], runs: Runs) -> Iterator[Strategy]:
    """The strategies that changed no point, wherever two variants differ by them alone."""
    # By repr, since a user's strategy need not be hashable.
    names = {tuple(sorted(map(repr, variant))): name for name, variant in variants.items()}
    toggles: dict[str, Strategy] = {}
    idle: dict[str, list[bool]] = defaultdict(list)
    for name, variant in variants.items():
        for position, toggle in enumerate(variant):
            rest = tuple(sorted(map(repr, variant[:position] + variant[position + 1 :])))
            if rest in names:
                kind = type(toggle).__name__
                toggles[kind] = toggle
                idle[kind].append(paths(runs[name]) == paths(runs[names[rest]]))
    return (toggle for kind, toggle in toggles.items() if all(idle[kind]))


def _excuse(toggle: object, problem: Problem, budget: int) -> str:
    if isinstance(toggle, RandomProjection):
        full, reduced = len(as_space(problem.bounds).domain.widths), toggle.dimension(budget)
        if full <= reduced:
            return f": it projects only above {reduced} dimensions, and d = {full}"
    return ""
