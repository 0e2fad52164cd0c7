"""What each part of "auto" is worth: `python -m benchmarks.quality.parts`.

Each row leaves one part out. Most parts have no public switch, so their constants are patched.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

import ecp
from benchmarks.quality import scoring, suites, tables
from benchmarks.quality.contestants import Entry
from benchmarks.quality.runner import use_one_thread
from benchmarks.quality.tasks import Outcome, Task, perform
from ecp.strategies.guided import model

*RULE, LOCAL, GLOBAL = AUTO = ecp.PRESETS["auto"]
_KEPT = np.arange(6) != model.RIPPLE

# What is left out: the strategies, and the patches to ecp.strategies.guided.
PARTS: dict[str, tuple[Any, dict[str, Any]]] = {
    "nothing": (AUTO, {}),
    "TrustRegion": ([*RULE, GLOBAL], {}),
    "the model's ripples": (
        AUTO,
        {
            "model._FIRST_WEIGHTS": np.where(_KEPT, model._FIRST_WEIGHTS, 1e-30),
            "model._LEAST_WEIGHTS": model._LEAST_WEIGHTS * _KEPT,
        },
    ),
    "optimism": (AUTO, {"climb._OPTIMISM": 0, "climb._NOISY_OPTIMISM": 0}),
    "shape from curvature": (AUTO, {"region._CURVATURE_RATE": 0}),
    "shape from likelihood": (AUTO, {"region._LIKELIHOOD_RATE": 0}),
    "the test for noise": (AUTO, {"trust_region.Tour._listen": lambda *arguments: None}),
    "Surrogate": ([*RULE, LOCAL], {}),
    "the rule's share": ([ecp.TrustRegion(rule_share=0), ecp.Surrogate(rule_share=0)], {}),
}


def run_without(part: str, task: Task) -> Outcome:
    strategies, patches = PARTS[part]
    with ExitStack() as stack:
        for name, value in patches.items():
            stack.enter_context(mock.patch(f"ecp.strategies.guided.{name}", value))
        return perform(Entry(strategies), task)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, help="processes (default: one a core)")
    groups = [
        suites.bbob(dimensions=(2, 5, 10), instances=(11, 12)),
        suites.applied(seeds=range(4)),
        suites.applied(names=["noisy-reactor"], seeds=range(4, 24)),
    ]
    rows, whole = [], []
    with ProcessPoolExecutor(parser.parse_args().workers, initializer=use_one_thread) as pool:
        for part in PARTS:
            run = partial(run_without, part)
            bbob, *duels = (dict(zip(tasks, pool.map(run, tasks), strict=True)) for tasks in groups)
            whole = whole or duels
            scores = map(scoring.score, (bbob, scoring.select(bbob, scoring.is_multimodal)))
            records = map(scoring.record, duels, whole)
            rows.append([part, *(f"{score:.3f}" for score in scores), *map(str, records)])
    header = ["left out", "BBOB", "multimodal", "applied", "noisy"]
    print(
        tables.markdown('Scores, and wins/ties/losses against the whole of "auto".', header, rows)
    )


if __name__ == "__main__":
    main()
