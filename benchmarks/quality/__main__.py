"""Compare ecp with other optimizers, print the tables and draw the figure.

Needs the `peers` extra. The peers' runs are kept in benchmarks/.cache, so only the first call
pays for them.
"""

import argparse
import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from attrs import frozen

from benchmarks.quality import cache, figure, suites, tables
from benchmarks.quality.contestants import CONTESTANTS
from benchmarks.quality.peers import PEERS
from benchmarks.quality.runner import Results, run
from benchmarks.quality.tasks import Task

FIGURE = Path(__file__).parents[2] / "docs" / "images" / "quality.png"


@frozen
class Suite:
    """One measurement.

    Attributes:
        quick: The arguments of `tasks` that cut it down to a smoke test.
        timed: Its runs take turns on the processor and are made afresh, and of ecp's
            contestants only the first takes part, unless `--only` names others.
    """

    title: str
    tasks: Callable[..., list[Task]]
    quick: Mapping[str, Any]
    reports: tuple[Callable[[Results], str], ...]
    timed: bool = False


FEW_FUNCTIONS = {"functions": (8, 21), "dimensions": (2,), "instances": (11,)}

SUITES = {
    "bbob": Suite("BBOB, 200 evaluations", suites.bbob, FEW_FUNCTIONS, (tables.scores,)),
    "batches": Suite(
        "BBOB in batches of 8", partial(suites.bbob, batch=8), FEW_FUNCTIONS, (tables.scores,)
    ),
    "paper2d": Suite(
        "The paper's 2-D problems, on shifted boxes",
        suites.paper2d,
        {"names": ("camel", "holder"), "budgets": (50,), "seeds": range(2)},
        (tables.duels,),
    ),
    "highdim": Suite(
        "High dimensions, with the optimum off centre",
        suites.highdim,
        {"dimensions": (100,), "seeds": range(1), "budget": 100},
        (tables.ratios, tables.medians),
    ),
    "applied": Suite(
        "Applied problems",
        suites.applied,
        {"names": ("pid", "noisy-reactor"), "seeds": range(1)},
        (tables.duels, tables.medians),
    ),
    "overhead": Suite(
        "Overhead",
        suites.overhead,
        {"dimensions": (2, 10), "budget": 50, "long_budgets": (200,)},
        (tables.timings,),
        timed=True,
    ),
}


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.quality", description=__doc__)
    add = parser.add_argument
    add("suites", nargs="*", metavar="suite", help=f"{', '.join(SUITES)} (default: all)")
    add("--quick", action="store_true", help="a few tasks of each suite, as a smoke test")
    add(
        "--only",
        type=lambda names: names.split(","),
        default=[],
        metavar="NAME,...",
        help="these contestants only; every peer stays in unless some are named",
    )
    add("--workers", type=int, default=os.cpu_count() or 1, help="processes (default: one a core)")
    add("--reuse", action="store_true", help="take ecp's last runs from the cache too")
    add("--out", type=Path, help="the figure (default: docs/images/quality.png, unless --quick)")
    arguments = parser.parse_args()
    for given, known in (arguments.suites, [*SUITES]), (arguments.only, [*CONTESTANTS, *PEERS]):
        if unknown := [name for name in given if name not in known]:
            parser.error(f"unknown name {unknown[0]!r}: choose from {', '.join(known)}")
    if arguments.workers < 1:
        parser.error(f"--workers must be at least 1, got {arguments.workers}")
    return arguments


def measure(suite: Suite, arguments: argparse.Namespace) -> Results:
    everyone = [*CONTESTANTS][:1] if suite.timed else [*CONTESTANTS]
    ours = {name: CONTESTANTS[name] for name in arguments.only or everyone if name in CONTESTANTS}
    peers = [name for name in arguments.only if name in PEERS] or [*PEERS]
    stored = [] if suite.timed else peers
    return run(
        suite.tasks(**suite.quick) if arguments.quick else suite.tasks(),
        ours,
        peers=peers,
        workers=1 if suite.timed else arguments.workers,
        reuse=[*ours, *peers] if arguments.reuse else stored,
    )


def main() -> None:
    arguments = parse()
    measured = {}
    for name in arguments.suites or SUITES:
        suite = SUITES[name]
        measured[name] = measure(suite, arguments)
        reports = filter(None, (report(measured[name]) for report in suite.reports))
        print(f"## {suite.title}", *reports, sep="\n\n", end="\n\n", flush=True)
    path = arguments.out or (cache.DIRECTORY / "quick.png" if arguments.quick else FIGURE)
    if figure.draw(measured, path):
        print(f"Figure: {os.path.relpath(path)}")


if __name__ == "__main__":
    main()
