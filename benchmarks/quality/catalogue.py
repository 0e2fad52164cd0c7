"""Every measurement, by the name that runs it."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

from attrs import frozen

from benchmarks.quality import (
    basins,
    hard,
    pipelines,
    public,
    suites,
    summaries,
    tables,
    widths,
)
from benchmarks.quality.contestants import CONTESTANTS
from benchmarks.quality.peers import PEERS
from benchmarks.quality.runner import Results
from benchmarks.quality.tasks import Task

Report = Callable[[Results], str]


@frozen
class Suite:
    """One measurement.

    Attributes:
        tasks: Makes the tasks. It takes `seeds`.
        quick: The arguments of `tasks` that cut it down to a smoke test.
        contestants: Which of ecp's take part, unless `--only` names others.
        on_request: The peers that take part only if `--only` names them.
        timed: Its runs take turns on the processor and are made afresh.
    """

    title: str
    tasks: Callable[..., list[Task]]
    quick: Mapping[str, Any]
    reports: tuple[Report, ...]
    contestants: Collection[str] = ("auto",)
    on_request: Collection[str] = ()
    timed: bool = False


ONE_SEED = {"seeds": range(1)}
TWO_CASES = {"cases": slice(1, None, 12), **ONE_SEED}
TWO_FUNCTIONS = {"functions": (8, 21), **ONE_SEED}
IN_THE_PLANE = {**TWO_FUNCTIONS, "dimensions": (2,)}
BESIDE_RANDOM = "auto", "random"


def beside_stored(name: str, title: str, caption: str) -> Suite:
    reports = (
        partial(summaries.standings, caption=caption, stored=name),
        partial(summaries.cases, stored=name),
    )
    return Suite(title, partial(public.tasks, name), TWO_CASES, reports, on_request=PEERS)


def to_six_digits(name: str, subject: str) -> Suite:
    caption = "Outputs have a relative error of 1e-5 and six digits, and are judged to 1e-3."
    reports = partial(summaries.standings, caption=caption), summaries.cases
    return Suite(f"{subject} to six digits", partial(public.six_digits, name), TWO_CASES, reports)


def by_problem(measure: str, caption: str) -> tuple[Report]:
    caption = f"{caption} The regret is the median gap to the optimum."
    return (partial(summaries.breakdown, columns=[measure, "regret"], caption=caption),)


PLAIN = {
    "bbob": Suite(
        "BBOB, 200 evaluations",
        partial(suites.bbob, seeds=range(3)),
        {**IN_THE_PLANE, "instances": (11,)},
        (tables.scores,),
        CONTESTANTS,
        on_request=suites.SLOW_PEERS,
    ),
    "bbob-sample": Suite(
        "Each BBOB function once, beside PyBADS and NOMAD",
        suites.bbob_sample,
        {"functions": (8,)},
        (tables.scores,),
    ),
    "batches": Suite(
        "BBOB in batches of 8",
        partial(suites.bbob, batch=8),
        {**IN_THE_PLANE, "instances": (11,)},
        (tables.scores,),
        CONTESTANTS,
    ),
    "paper2d": Suite(
        "The paper's 2-D problems, on shifted boxes",
        suites.paper2d,
        {"names": ("camel", "holder"), "budgets": (50,), "seeds": range(2)},
        (tables.duels,),
        CONTESTANTS,
    ),
    "highdim": Suite(
        "High dimensions, with the optimum off centre",
        suites.highdim,
        {"dimensions": (100,), "budget": 100, **ONE_SEED},
        (tables.ratios, tables.medians),
        CONTESTANTS,
    ),
    "mixed": beside_stored(
        "mixed", "Integers and choices", "Share of the targets reached, from 1e2 to 1e-8."
    ),
    "pipelines": Suite(
        "Pipelines with branches",
        pipelines.tasks,
        {"budget": 20, **ONE_SEED},
        (
            summaries.held_out_duels,
            partial(
                summaries.breakdown,
                columns=["regret", "held out"],
                caption="Median Brier score, cross-validated (the regret) and on held-out data.",
            ),
        ),
    ),
}

OUTPUTS = {
    "constrained": beside_stored(
        "constrained",
        "Constraints",
        "Share of the targets reached after half and all of the budget, "
        "from 1 to 1e-6 of the objective's spread.",
    ),
    "fit": beside_stored(
        "fit",
        "Fits",
        "Share of the targets reached after half and all of the budget, "
        "from 1e-1 to 1e-10 of the centre's excess sum of squares.",
    ),
    "constrained-digits": to_six_digits("constrained", "Constraints"),
    "fit-digits": to_six_digits("fit", "Fits"),
    "pieces": Suite(
        "Feasible sets in separate pieces",
        basins.pieces,
        ONE_SEED,
        by_problem("solved", "Runs that end within 1e-3 of the objective's spread. Peers restart."),
    ),
    "many-minima": Suite(
        "Fits with many local minima",
        basins.many_minima,
        ONE_SEED,
        by_problem("solved", "Runs that leave under 1e-3 of the data's squares. Peers restart."),
    ),
    "tradeoff": beside_stored(
        "tradeoff", "Trade-offs", "Share of a reference front's hypervolume, in 100 evaluations."
    ),
    "noisy": beside_stored(
        "noisy",
        "Noise",
        "Share of the targets reached at the reported point, from 10 to 0.01 deviations.",
    ),
}

HARD = {
    "losses": Suite(
        "Evaluations that are lost at random",
        hard.losses,
        IN_THE_PLANE,
        (
            partial(
                summaries.variants,
                caption="Share of the targets reached, from 1e2 to 1e-8.",
            ),
        ),
    ),
    "families": Suite(
        "Model families",
        hard.families,
        ONE_SEED,
        by_problem(
            "solved",
            "Runs that find the better family in 60 evaluations.",
        ),
        BESIDE_RANDOM,
    ),
    "wide-bounds": Suite(
        "A good start within generous bounds",
        hard.wide_bounds,
        ONE_SEED,
        by_problem(
            "solved",
            "Runs that reach 1e-6 in 150 evaluations.",
        ),
        BESIDE_RANDOM,
    ),
    "powers": Suite(
        "Roots, squares and wells of a quadratic",
        hard.powers,
        ONE_SEED,
        by_problem("score", "Share of the targets reached, from 1e2 to 1e-8."),
    ),
    "crowding": Suite(
        "Corners and large batches",
        hard.crowding,
        ONE_SEED,
        by_problem(
            "crowded",
            "Points within 1e-4 of an earlier one.",
        ),
    ),
    "blends": Suite(
        "Linear limits",
        hard.blends,
        ONE_SEED,
        by_problem("solved", "Runs that reach 1e-4."),
        BESIDE_RANDOM,
    ),
    "walls": Suite(
        "An optimum against a wall of failures",
        hard.walls,
        {"dimensions": (2,), **ONE_SEED},
        by_problem(
            "failed",
            "Evaluations that fail.",
        ),
        BESIDE_RANDOM,
    ),
}

TIMED = {
    "overhead": Suite(
        "Overhead",
        suites.overhead,
        {"dimensions": (2, 10), "budget": 50, "long_budgets": (200,)},
        (tables.timings,),
        timed=True,
    ),
    "outputs-overhead": Suite(
        "Overhead with many outputs, at d = 10",
        widths.overhead,
        {"budget": 40, **ONE_SEED},
        (summaries.relative_timings,),
        timed=True,
    ),
    "tradeoff-overhead": Suite(
        "Overhead in a trade-off",
        partial(public.tasks, "tradeoff", cases=slice(0, None, 6)),
        {"cases": slice(7, 8)},
        (summaries.relative_timings,),
        on_request=("TPE", "NSGA-II", "uniform"),
        timed=True,
    ),
}

SUITES = PLAIN | OUTPUTS | HARD | TIMED
