"""A margin that is reported where the objective is NaN, and an idle count, through each door."""

import json
import math
from pathlib import Path

import optuna
import pytest
from gest_api.vocs import VOCS
from scipy import optimize

import ecp
from ecp.cli.main import main
from ecp.integrations.gest import ECPGenerator
from ecp.integrations.optuna import ECPSampler
from ecp.integrations.scipy import Expensive, method
from tests.run.processes import PYTHON

BUDGET = 36
LEAST = pytest.approx(1.1 - 0.06 * math.sqrt(2), abs=0.01)  # in 1% of the square


def simulate(x, y):
    excess = math.hypot(x - 0.85, y - 0.25) - 0.06
    return {"f": x + y if excess <= 0 else math.nan, "excess": excess, "errors": 0}


def test_scipy():
    margins = {"type": "ineq", "fun": lambda x: [-simulate(*x)["excess"], 0]}
    found = optimize.minimize(
        lambda x: simulate(*x)["f"],
        [0.5, 0.5],
        method=method,
        bounds=[(0, 1)] * 2,
        constraints=Expensive(margins, always=True),
        options={"maxfev": BUDGET, "seed": 0},
    )
    assert found.fun == LEAST


def test_optuna():
    def objective(trial):
        outputs = simulate(trial.suggest_float("x", 0, 1), trial.suggest_float("y", 0, 1))
        trial.set_constraint("excess", outputs["excess"])
        trial.set_constraint("errors", outputs["errors"])
        return outputs["f"]

    study = optuna.create_study(sampler=ECPSampler(budget=BUDGET, seed=0))
    study.optimize(objective, n_trials=BUDGET)
    assert study.best_value == LEAST


@pytest.mark.filterwarnings("ignore:The first 5 results all failed")
def test_gest():
    vocs = VOCS(
        variables={"x": [0, 1], "y": [0, 1]},
        objectives={"f": "MINIMIZE"},
        constraints={"excess": ["LESS_THAN", 0], "errors": ["BOUNDS", 0, 0.5]},
    )
    generator = ECPGenerator(vocs, budget=BUDGET, seed=0)
    for _ in range(BUDGET):
        generator.ingest([p | simulate(p["x"], p["y"]) for p in generator.suggest(1)])
    assert generator.result().fun == LEAST


def test_a_toml_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("model.py").write_text(
        "import sys\nx, y = map(float, sys.argv[1:])\n"
        "excess = abs(complex(x - 0.85, y - 0.25)) - 0.06\n"
        "f = x + y if excess <= 0 else 'NaN'\n"
        """print('{"f": %s, "excess": %r, "errors": 0}' % (f, excess))"""
    )
    Path("study.toml").write_text(
        f'budget = {BUDGET}\nseed = 0\nobjective = "f"\ndirection = "minimize"\n'
        "[space]\nx = { low = 0.0, high = 1.0 }\ny = { low = 0.0, high = 1.0 }\n"
        "[constraints]\nexcess = { at_most = 0 }\nerrors = { at_most = 0 }\n"
        f"[simulator]\ncommand = {json.dumps([*PYTHON, 'model.py', '{{x}}', '{{y}}'])}\n"
    )
    assert main(["run", "study.toml"]) == 0
    assert ecp.read_study("study.db").result.fun == LEAST
