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
CASES = [(name, preset) for name, presets in PUBLISHED.items() for preset in presets]
LEVEL = 0.05 / (2 * len(CASES))  # Bonferroni: two tests a case


def p_values(name, preset, published):
    problem = problems.get(name)
    runs = [finish(make(problem.bounds, preset, 50, seed=seed), problem) for seed in range(100)]
    values = -np.array([[trial.value for trial in run.trials] for run in runs])
    ours = {"best": values.max(axis=1), "mean": values.mean(axis=1)}
    return [stats.ks_2samp(ours[key], PUBLISHED[name][published][key]).pvalue for key in ours]


@pytest.mark.parametrize(("name", "preset"), CASES)
def test_agrees_with_the_authors(name, preset):
    assert min(p_values(name, preset, preset)) > LEVEL


def test_the_comparison_tells_algorithms_apart():
    assert min(p_values("himmelblau", "ecp", "ecpv2")) < LEVEL
