"""What each part of "auto" is worth: `python -m benchmarks.quality.parts`.

Each row leaves one part out, on the suite that it is there for. Most parts have no public switch,
so their numbers in `ecp.strategies.guided.settings` are patched.
"""

import argparse
import math
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import Any
from unittest import mock

import attrs
import numpy as np

import ecp
from benchmarks.quality import hard, public, scoring, suites, tables
from benchmarks.quality.contestants import Entry
from benchmarks.quality.runner import use_one_thread
from benchmarks.quality.tasks import Outcome, Task, perform
from ecp.strategies.guided import settings
from ecp.strategies.guided.model.kernel import CUBIC, NOISE, QUARTIC

*RULE, LOCAL, GLOBAL = ecp.PRESETS["auto"]
ONE, MANY = partial(attrs.evolve, settings.ONE), partial(attrs.evolve, settings.MANY)
NO_RULE = [*RULE, ecp.TrustRegion(rule_share=0), ecp.Surrogate(rule_share=0)]
NO_HIGHER_TERMS = {
    name: getattr(settings, name) * np.where(np.isin(range(NOISE + 1), (CUBIC, QUARTIC)), 1e-12, 1)
    for name in ("FIRST_WEIGHTS", "LEAST_WEIGHTS")
}

Change = dict[str, Any]
"""New values of settings, and perhaps other `strategies`."""

# For each suite: its tasks, its score, and the change that leaves out each part.
PARTS: dict[str, tuple[Callable[[], list[Task]], Callable[..., float], dict[str, Change]]] = {
    "BBOB, d = 2 and 5": (
        partial(suites.bbob, dimensions=(2, 5), instances=(11, 12)),
        scoring.score,
        {
            "lines": {"EXACT_SUM": 0, "NEAR_SUM": 0, "PLANE": 0},
            "the funnel": {"SHORTEST_FUNNEL": (math.inf, math.inf)},
            "the cubic and quartic terms": NO_HIGHER_TERMS,
            "Surrogate": {"strategies": [*RULE, LOCAL]},
            "the rule's share": {"strategies": NO_RULE},
            "pausing a climb": {"RESERVE_SHARE": 1, "ONE": ONE(reserve=math.inf)},
        },
    ),
    "powers": (hard.powers, scoring.average, {"the power transform": {"ONE": ONE(warps=False)}}),
    "constrained": (
        partial(public.tasks, "constrained", seeds=range(2)),
        scoring.average,
        {
            "aiming inside the limits": {"MARGIN": 0, "RESTORE_TRIES": 0},
            "the trend": {"MANY": MANY(trend_share=0), "GLANCE_AFTER": math.inf},
            "the region's shape": {"MANY": MANY(most_stretch=1)},
        },
    ),
    "tradeoff": (
        partial(public.tasks, "tradeoff", seeds=range(3)),
        scoring.average,
        {
            "a far reference point": {"FRONT_WIDE": 0},
            "doubting new extremes": {"FRONT_EXTEND": 1},
            "a scale for each axis": {"FRONT_STRETCH_RATE": 0},
            "logarithms": {"SKEWED": math.inf},
        },
    ),
    "noisy": (
        partial(public.tasks, "noisy"),
        scoring.average,
        {
            "the search on the smoother": {"SWAMPED": 0},
            "doubt about the slope": {"LEAST_SLOPE": 0},
        },
    ),
}


def run_with(change: Change, task: Task) -> Outcome:
    with ExitStack() as stack:
        for name in change.keys() - {"strategies"}:
            stack.enter_context(mock.patch.object(settings, name, change[name]))
        return perform(Entry(change.get("strategies", "auto")), task)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, help="processes (default: one a core)")
    rows = []
    with ProcessPoolExecutor(parser.parse_args().workers, initializer=use_one_thread) as pool:
        for suite, (make_tasks, score, changes) in PARTS.items():
            tasks = make_tasks()
            for part, change in {"nothing": {}, **changes}.items():
                outcomes = pool.map(partial(run_with, change), tasks)
                rows.append([suite, part, f"{score(dict(zip(tasks, outcomes, strict=True))):.3f}"])
    print(tables.markdown("Scores without one part.", ["suite", "left out", "score"], rows))


if __name__ == "__main__":
    main()
