"""The generator under the real Optimas. Too heavy for CI: run `scripts/check-workflows`."""

import math

import numpy as np
import pytest
from gest_api.vocs import VOCS
from optimas.evaluators import FunctionEvaluator
from optimas.explorations import Exploration
from optimas.generators import ExternalGenerator

from ecp.integrations.gest import ECPGenerator


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def simulate(point, outputs):
    x, y = point["x"], point["y"]
    values = {"f": math.nan if x < -1 else (x - 2) ** 2 + (y + 1) ** 2, "g": x, "c": x + y + 1}
    for name in values.keys() & outputs.dtype.names:
        outputs[name] = values[name]


def new_exploration(vocs=(), settings=(), **options):
    fields = {"variables": {"x": [-5, 5], "y": [-5, 5]}, "objectives": {"f": "MINIMIZE"}}
    vocs = VOCS(**fields | dict(vocs))
    generator = ECPGenerator(vocs, budget=40, seed=0, **dict(settings))
    return Exploration(
        generator=ExternalGenerator(ext_gen=generator, vocs=vocs),
        evaluator=FunctionEvaluator(function=simulate),
        **{"max_evals": 40, "sim_workers": 2, **options},
    )


def result_of(exploration, evaluations):
    """Optimas only logs an error that ends a run, so the count is what shows it."""
    result, history = exploration.generator.gen.result(), exploration.history.query("sim_ended")
    finished = [trial for trial in result.trials if trial.status != "pending"]
    rows = [(t.x["x"], t.x["y"], t.outputs.get("f", np.nan)) for t in finished]
    assert len(rows) == evaluations
    np.testing.assert_equal(sorted(rows), sorted(history[["x", "y", "f"]].itertuples(False, None)))
    return result


@pytest.mark.parametrize("run_async", [False, True])
def test_failed_evaluations_are_failed_trials(run_async):
    exploration = new_exploration(run_async=run_async)
    exploration.run()
    result = result_of(exploration, 40)
    assert result.diagnostics.failed == (exploration.history["trial_status"] == "FAILED").sum() > 0
    assert result.fun < 0.5


def test_it_resumes():
    new_exploration().run(12)
    exploration = new_exploration(resume=True)
    assert result_of(exploration, 12).diagnostics.failed > 0
    exploration.run()
    result_of(exploration, 40)
    assert not exploration.history.duplicated(["x", "y"]).any()


def test_it_resumes_in_a_narrower_range():
    earlier = new_exploration()
    earlier.run(12)
    with pytest.warns(UserWarning, match="passes over"):
        exploration = new_exploration({"variables": {"x": [0, 5], "y": [-5, 5]}}, resume=True)
    exploration.run(6)
    assert len(exploration.generator.gen.result().trials) == (earlier.history["x"] >= 0).sum() + 6


def test_attached_trials_and_evaluations_are_learnt():
    exploration = new_exploration()
    exploration.attach_evaluations({"x": [0.0, 1.0], "y": [0.0, 0.0], "f": [5.0, 2.0]})
    exploration.attach_trials({"x": [2.0, -3.0], "y": [-1.0, 0.0]})
    exploration.run(8)
    exploration.evaluate_trials({"x": [3.0], "y": [3.0]})
    exploration.run(4)
    assert result_of(exploration, 15).x == {"x": 2, "y": -1}


def test_constraints_objectives_and_whole_numbers():
    vocs = {
        "variables": {"x": [-5, 5], "y": {-2, -1, 0, 1}},
        "objectives": {"f": "MINIMIZE", "g": "MAXIMIZE"},
        "constraints": {"c": ["LESS_THAN", 3]},
        "observables": {"c"},
    }
    new_exploration(vocs).run(10)
    exploration = new_exploration(vocs, resume=True)
    exploration.run(20)
    result = result_of(exploration, 30)
    history = exploration.history.query("trial_status == 'COMPLETED'")
    assert sum(bool(trial.violations) for trial in result.trials) == (history["c"] > 3).sum() > 0
    feasible = history.query("c <= 3")
    assert result.front[0].value[0] == feasible["f"].min()
    assert result.front[-1].value[1] == feasible["g"].max()


def test_noise_repeats_points():
    vocs = {"variables": {"x": {1, 2}, "y": {-1, 0}}}
    exploration = new_exploration(vocs, {"noisy": True, "strategies": "random"})
    exploration.run(20)
    assert result_of(exploration, 20).x == {"x": 2, "y": -1}


def test_a_constraint_that_is_no_observable_gets_a_warning():
    exploration = new_exploration({"constraints": {"c": ["LESS_THAN", 3]}})
    with pytest.warns(UserWarning, match="among the observables"):
        exploration.run(6)
