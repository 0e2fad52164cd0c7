"""`ecp ablate`: compare strategies on the built-in problems."""

import argparse
import contextlib
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecp.errors import require
from ecp.presets import PRESETS

if TYPE_CHECKING:
    from ecp.ablation import Ablation

SUMMARY = "compare the eight on/off combinations of ECPv2's strategies on test problems"

MOST_BYTES = 4 * 10**9
"""What the trials of one run may take. These problems never end a run before its budget."""

TRIAL_BYTES, COORDINATE_BYTES = 1000, 32


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("ablate", help=SUMMARY, description=SUMMARY)
    add = parser.add_argument
    add("problems", nargs="*", metavar="PROBLEM", help="such as holder or rosenbrock-100")
    add("--list", action="store_true", help="name the problems, and do nothing else")
    add("--budget", type=int, default=100, help="evaluations in a run (default: 100)")
    add("--runs", type=int, default=20, help="runs of each variant (default: 20)")
    add("--seed", type=int, default=0, help="the runs' seeds derive from it (default: 0)")
    add("--workers", type=int, default=1, help="processes (default: 1)")
    add(
        "--also",
        action="append",
        default=[],
        choices=list(PRESETS),
        metavar="PRESET",
        help="add a preset, such as random, to the comparison (may be repeated)",
    )
    add("--baseline", help="the variant or preset to test against, such as ecpv2 (default: ecp)")
    add("--out", type=Path, metavar="DIR", help="write tables and figures here, and resume from it")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from ecp import ablate, problems, variants

    if arguments.list:
        print(*problems.names(), sep="\n")
        return
    if not arguments.problems:
        raise ValueError("Name a problem, as in `ecp ablate holder`. --list shows them all.")
    for problem in map(problems.get, arguments.problems):
        most = MOST_BYTES // (TRIAL_BYTES + COORDINATE_BYTES * problem.dimension)
        if arguments.budget > most:
            raise ValueError(
                f"A run of {problem.name} with that budget would not fit in memory. "
                f"Lower --budget to {most:,} or less."
            )
    if (out := arguments.out) is not None:
        require("matplotlib", extra="ablation")
        if out.is_file():
            raise ValueError(f"{out} is a file. --out takes a folder.")
    with _speaking_plainly(resumable=out is not None):
        ablation = ablate(
            arguments.problems,
            {**variants(*PRESETS["ecpv2"]), **{name: name for name in arguments.also}},
            budget=arguments.budget,
            runs=arguments.runs,
            seed=arguments.seed,
            workers=arguments.workers,
            baseline=arguments.baseline,
            storage=out and out / "runs.jsonl",
        )
    if out is not None:
        _write(ablation, out)
    print(ablation)
    if out is not None:
        print(f"\nThe runs, the table and the figures are in {out}.")


@contextlib.contextmanager
def _speaking_plainly(resumable: bool) -> Iterator[None]:
    """Show warnings without their source line, and say what Ctrl-C has cost."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(message, file=sys.stderr)
            yield
    except KeyboardInterrupt:
        advice = (
            "The same command goes on from here." if resumable else "--out would keep the runs."
        )
        print(f"Interrupted. {advice}", file=sys.stderr)
        raise


def _write(ablation: "Ablation", folder: Path) -> None:
    from matplotlib.figure import Figure

    from ecp import plots

    ablation.to_csv(folder / "runs.csv")
    ablation.to_csv(folder / "summary.csv", summary=True)
    ablation.to_markdown(folder / "table.md")
    ablation.to_latex(folder / "table.tex")
    for problem in ablation.problems:
        for plot in (plots.convergence, plots.tradeoff):
            figure = Figure(figsize=(7, 4.6), layout="constrained")
            plot(ablation, problem, ax=figure.add_subplot())
            figure.savefig(folder / f"{problem}-{plot.__name__}.png", dpi=150)
