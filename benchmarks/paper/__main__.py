"""Run the ECPv2 paper's experiments again, print their tables and draw their figures.

Needs the `ablation` extra, and SMAC3 for its comparison. Finished runs are kept, so an interrupted
command goes on where it stopped.
"""

import argparse
import os
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

# CPU time would count the idle spinning of extra threads. NumPy reads this when it is imported.
os.environ.setdefault("OMP_NUM_THREADS", "1")

from benchmarks.paper import comparisons, floor, memory, projection, regions
from benchmarks.paper.lab import Lab

ROOT = Path(__file__).parents[2]

EXPERIMENTS: dict[str, Callable[[Lab], Iterator[str]]] = {
    "regions": regions.side_by_side,
    "lipschitz": comparisons.lipschitz,
    "projection": projection.distortion,
    "phi": memory.phi_ratio,
    "memory": memory.sweep,
    "acceptance": floor.acceptance,
    "floor": floor.alone,
    "combinations": comparisons.combinations,
    "significance": comparisons.significance,
    "baselines": comparisons.baselines,
    "smac": comparisons.smac,
}


def parse(argv: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="experiment", help=f"{', '.join(EXPERIMENTS)} (default: all)")
    add("--quick", action="store_true", help="a smoke test, which keeps nothing without --out")
    add("--runs", type=int, help="runs of every comparison (default: as in docs/paper.md)")
    add("--workers", type=int, default=1, help="processes (default: 1, which times best)")
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="for runs, tables and figures (default: benchmarks/.cache/paper and docs/images)",
    )
    arguments = parser.parse_args(argv)
    if unknown := [name for name in arguments.names if name not in EXPERIMENTS]:
        parser.error(f"unknown experiment {unknown[0]!r}: choose from {', '.join(EXPERIMENTS)}")
    if arguments.workers < 1 or (arguments.runs is not None and arguments.runs < 1):
        parser.error("--runs and --workers must be at least 1")
    return arguments


def main(argv: list[str] | None = None) -> None:
    arguments = parse(argv)
    with tempfile.TemporaryDirectory() as scratch:
        out = arguments.out or (Path(scratch) if arguments.quick else None)
        lab = Lab(
            folder=out or ROOT / "benchmarks" / ".cache" / "paper",
            figures=out or ROOT / "docs" / "images",
            quick=arguments.quick,
            runs=arguments.runs,
            workers=arguments.workers,
        )
        for name in arguments.names or EXPERIMENTS:
            print(f"## {name}\n")
            for paragraph in EXPERIMENTS[name](lab):
                print(paragraph, end="\n\n", flush=True)


if __name__ == "__main__":
    main()
