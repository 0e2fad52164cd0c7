"""The generator under the real Xopt. Too heavy for CI: run `scripts/check-workflows`."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from gest_api.vocs import VOCS
from xopt import AsynchronousXopt, Evaluator, Xopt
from xopt.stopping_conditions import MaxEvaluationsCondition

from ecp.integrations.gest import ECPGenerator


def simulate(point):
    x, y = point["x"], point["y"]
    return {"f": (x - point["centre"]) ** 2 + (y + 1) ** 2, "g": x, "c": x + y + 1}


def fragile(point):
    if point["x"] < 0:
        raise RuntimeError("The mesh broke.")
    return simulate(point)


def new_run(function=simulate, kind=Xopt, workers=1, vocs=(), settings=(), **options):
    fields = {
        "variables": {"x": [-5, 5], "y": [-5, 5]},
        "objectives": {"f": "MINIMIZE"},
        "constants": {"centre": 2.0},
    }
    settings = {"budget": 40, "seed": 0} | dict(settings)
    generator = ECPGenerator(VOCS(**fields | dict(vocs)), **settings)
    pool = ThreadPoolExecutor(workers)
    evaluator = Evaluator(function=function, max_workers=workers, executor=pool)
    return kind(generator=generator, evaluator=evaluator, **options)


def run_to(run, evaluations):
    run.stopping_condition = MaxEvaluationsCondition(max_evaluations=evaluations)
    run.run()
    return run


def assert_knows_its_data(run):
    finished = [trial for trial in run.generator.result().trials if trial.status != "pending"]
    rows = [(t.x["x"], t.x["y"], t.outputs.get("f", np.nan)) for t in finished]
    np.testing.assert_equal(sorted(rows), sorted(run.data[["x", "y", "f"]].itertuples(False, None)))


@pytest.mark.parametrize("kind", [Xopt, AsynchronousXopt])
@pytest.mark.parametrize("workers", [1, 3])
def test_failed_evaluations_are_failed_trials(kind, workers):
    run = run_to(new_run(fragile, kind, workers, strict=False), 40)
    assert_knows_its_data(run)
    result = run.generator.result()
    assert result.diagnostics.failed == run.data["xopt_error"].sum() > 0
    assert result.fun == run.data["f"].min() < 0.5


@pytest.mark.parametrize("kind", [Xopt, AsynchronousXopt])
@pytest.mark.parametrize("seed", [0, 1])
def test_it_starts_from_an_earlier_runs_data(kind, seed, tmp_path):
    earlier = run_to(new_run(fragile, strict=False, data_dump_file=str(tmp_path / "data.csv")), 12)
    for data in (earlier.data, pd.read_csv(tmp_path / "data.csv", index_col=0)):
        run = run_to(new_run(kind=kind, settings={"seed": seed}, data=data), 20)
        assert_knows_its_data(run)
        assert not run.data.duplicated(["x", "y"]).any()


@pytest.mark.parametrize("kind", [Xopt, AsynchronousXopt])
def test_data_is_added_in_the_middle_of_a_run(kind):
    run = run_to(new_run(kind=kind, workers=3), 6)
    other = run_to(new_run(settings={"seed": 1}), 12).data
    run.add_data(other.query("x != 0 or y != 0"))  # both have the centre, which would count once
    run.add_data(pd.DataFrame({"x": [1.0], "y": [1.0], "f": [5.0]}))
    run.random_evaluate(2, seed=0)
    run.evaluate_data({"x": 2.0, "y": -1.0})
    assert_knows_its_data(run_to(run, 30))
    assert run.generator.result().fun == 0


def test_removed_data_is_forgotten():
    run = run_to(new_run(), 10)
    run.remove_data([run.generator.result().best.id])
    assert_knows_its_data(run)
    assert_knows_its_data(run_to(run, 15))
    run.reset_data()
    assert run.generator.result().trials == ()


def test_constraints_objectives_and_discrete_variables():
    vocs = {
        "variables": {"x": [-5, 5], "y": {-4, -2, -1, 3}},
        "objectives": {"f": "MINIMIZE", "g": "MAXIMIZE"},
        "constraints": {"c": ["LESS_THAN", 3]},
    }
    run = run_to(new_run(vocs=vocs, workers=2), 30)
    assert_knows_its_data(run)
    rows = run.data.query("c <= 3")[["f", "g"]].to_numpy().tolist()
    front = {
        (f, g) for f, g in rows if not any(a <= f and b >= g and [a, b] != [f, g] for a, b in rows)
    }
    assert {trial.value for trial in run.generator.result().front} == front


def test_noise_repeats_points():
    rng = np.random.default_rng(0)
    vocs = {"variables": {"x": {1, 2}, "y": {-1, 0}}}
    run = new_run(
        lambda p: {"f": simulate(p)["f"] + rng.normal(0, 0.1)},
        vocs=vocs,
        settings={"noisy": True, "strategies": "random"},
    )
    assert_knows_its_data(run_to(run, 20))
    assert run.generator.result().x == {"x": 2, "y": -1}


def test_a_run_prints_and_dumps(tmp_path):
    run = run_to(new_run(xopt_dump_file=str(tmp_path / "run.yaml")), 3)
    assert "ecp.integrations.gest" in repr(run)
    assert "xopt_runtime" in (tmp_path / "run.yaml").read_text()
