"""The named algorithms agree in distribution with their authors' programs.

The authors' runs, and how they were made, are in data/published_runs.json.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from ecp import problems
from tests.support import finish, make

PUBLISHED = json.loads((Path(__file__).parents[1] / "data/published_runs.json").read_text())["runs"]
PRESETS = list(PUBLISHED["himmelblau"])
LEVEL = 0.05 / (2 * len(PRESETS))  # Bonferroni: two tests a preset
RUNS = 33  # on each problem: enough to show a shift of 0.3 deviations on all of them


def summaries(name, preset):
    problem = problems.get(name)
    runs = [finish(make(problem.bounds, preset, 50, seed=seed), problem) for seed in range(RUNS)]
    values = -np.array([[trial.value for trial in run.trials] for run in runs])
    return {"best": values.max(axis=1), "mean": values.mean(axis=1)}


def agrees(ours, preset):
    """By Kolmogorov–Smirnov tests, which Fisher's method combines over the problems."""

    def p_value(key):
        tests = [stats.ks_2samp(ours[name][key], PUBLISHED[name][preset][key]) for name in ours]
        return stats.combine_pvalues([test.pvalue for test in tests]).pvalue

    return min(p_value("best"), p_value("mean")) > LEVEL


@pytest.mark.parametrize("preset", PRESETS)
def test_it_agrees_with_its_authors_program_and_with_no_other(preset):
    ours = {name: summaries(name, preset) for name in PUBLISHED}
    assert [other for other in PRESETS if agrees(ours, other)] == [preset]
