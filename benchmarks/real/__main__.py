"""Score "auto" on real simulators, beside the peers' stored runs. Needs the `simulators` extra.

peers.json has one to three runs of each peer on the arena's tasks. The peers got the unit cube,
scaled outputs, the centre or the task's start, and restarts until the budget was spent.
"""

import argparse
import json
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from benchmarks.real.running import Marks, run_all
from benchmarks.real.scoring import Scores, mean_and_error, score
from benchmarks.real.task import GROUPS, KINDS, TASKS


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.real", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", help=f"tasks, or groups: {', '.join(GROUPS)} (default: arena)")
    add("--seeds", type=int, default=8, help="runs of each task (default: 8)")
    add("--batch", type=int, default=1, help="ask so many at once, with twice the budget")
    add("--workers", type=int, help="processes (default: one a core)")
    add("--save", type=Path, metavar="FILE", help="keep the runs, for --against")
    add("--against", type=Path, metavar="FILE", help="show paired differences from saved runs")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in (*TASKS, *GROUPS)]:
        parser.error(f"unknown name {unknown[0]!r}: choose from {', '.join([*GROUPS, *TASKS])}")
    if min(arguments.seeds, arguments.batch) < 1:
        parser.error("--seeds and --batch must be at least 1")
    return arguments


def scored(marks: Marks) -> Scores:
    return {n: np.array([score(TASKS[n], run) for run in runs]) for n, runs in marks.items()}


def row(label: str, ours: Scores, earlier: Scores, peers: Mapping[str, Scores]) -> list[str]:
    """A peer is listed if it has run all of these tasks."""
    change = ""
    if ours.keys() <= earlier.keys():
        seeds = min(len(scores[name]) for name in ours for scores in (ours, earlier))
        change = mean_and_error({n: ours[n][:seeds] - earlier[n][:seeds] for n in ours}, "+")
    means = {
        peer: np.mean([scores[name].mean() for name in ours])
        for peer, scores in peers.items()
        if ours.keys() <= scores.keys()
    }
    leaders = sorted(means, key=means.__getitem__, reverse=True)[:3]
    return [label, mean_and_error(ours), change, ", ".join(f"{p} {means[p]:.3f}" for p in leaders)]


def subsets(names: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Each task, each kind, and all."""
    for kind, title in KINDS.items():
        if alike := [name for name in names if TASKS[name].kind == kind]:
            yield from ((name, [name]) for name in alike)
            yield f"**{title}**", alike
    yield "**all**", names


def main() -> None:
    arguments = parse()
    wanted = arguments.names or ["arena"]
    names = [name for name, task in TASKS.items() if name in wanted or task.group in wanted]
    earlier = scored(json.loads(arguments.against.read_text())) if arguments.against else {}
    stored = json.loads(Path(__file__).with_name("peers.json").read_text())
    peers = {peer: scored(marks) for peer, marks in stored.items()}
    marks = run_all(names, arguments.seeds, arguments.workers, batch=arguments.batch)
    if arguments.save:
        arguments.save.write_text(json.dumps(marks))
    ours = scored(marks)
    rows = [
        row(label, {n: ours[n] for n in some}, earlier, peers) for label, some in subsets(names)
    ]
    for cells in ["task", '"auto"', "change", "best peers"], ["---"] * 4, *rows:
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
