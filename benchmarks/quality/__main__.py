"""Compare ecp with other optimizers, print the tables and draw the figure.

Needs the `peers` extra. The peers' runs are kept in benchmarks/.cache, so only the first call
pays for them. The slowest peers, and those whose scores are stored, run only if --only names them.
"""

import argparse
import os
from pathlib import Path

from benchmarks.quality import cache, figure
from benchmarks.quality.catalogue import SUITES, Suite
from benchmarks.quality.contestants import CONTESTANTS
from benchmarks.quality.peers import PEERS
from benchmarks.quality.runner import Results, run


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
    add("--no-peers", action="store_true", help="run none of the peers")
    add("--seeds", type=int, help="runs of each problem (default: the suite's own number)")
    add("--workers", type=int, default=os.cpu_count() or 1, help="processes (default: one a core)")
    add("--reuse", action="store_true", help="take ecp's last runs from the cache too")
    add("--out", type=Path, help="the figure (default: in benchmarks/.cache)")
    arguments = parser.parse_args()
    for given, known in (arguments.suites, [*SUITES]), (arguments.only, [*CONTESTANTS, *PEERS]):
        if unknown := [name for name in given if name not in known]:
            parser.error(f"unknown name {unknown[0]!r}: choose from {', '.join(known)}")
    for flag, count in ("--workers", arguments.workers), ("--seeds", arguments.seeds):
        if count is not None and count < 1:
            parser.error(f"{flag} must be at least 1, got {count}")
    return arguments


def measure(suite: Suite, arguments: argparse.Namespace) -> Results:
    named = arguments.only or suite.contestants
    ours = {name: CONTESTANTS[name] for name in named if name in CONTESTANTS}
    usual = [name for name in PEERS if name not in suite.on_request]
    peers = [] if arguments.no_peers else [name for name in named if name in PEERS] or usual
    seeds = {"seeds": range(arguments.seeds)} if arguments.seeds else {}
    stored = [] if suite.timed else peers
    return run(
        suite.tasks(**{**(suite.quick if arguments.quick else {}), **seeds}),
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
        reports = filter(
            None, (report(measured[name]) for report in suite.reports if measured[name])
        )
        print(f"## {suite.title}", *reports, sep="\n\n", end="\n\n", flush=True)
    path = arguments.out or cache.DIRECTORY / "quality.png"
    if figure.draw(measured, path):
        print(f"Figure: {os.path.relpath(path)}")


if __name__ == "__main__":
    main()
