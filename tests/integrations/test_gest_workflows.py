"""The generator takes what Xopt and Optimas send. `scripts/check-workflows` runs the real ones."""

import copy
import math

import numpy as np
import pandas as pd
import pytest
from gest_api.vocs import VOCS
from hypothesis import given, settings
from hypothesis import strategies as st

from ecp.integrations.gest import ECPGenerator

pytestmark = pytest.mark.filterwarnings("error")


def new_generator(seed=0, **fields):
    vocs = VOCS(**{"variables": {"x": [0, 10]}, "objectives": {"f": "MINIMIZE"}, **fields})
    return ECPGenerator(vocs, budget=20, strategies="ecpv2", seed=seed)


def evaluate(points):
    return [point | {"f": point["x"] ** 2} for point in points]


def statuses(generator):
    return [trial.status for trial in generator.result().trials]


def known(generator):
    return sorted((t.x["x"], t.value) for t in generator.result().trials if t.status == "complete")


@pytest.mark.parametrize(
    "outputs",
    [
        {"xopt_error": True, "xopt_error_str": "Traceback ..."},
        {"_status": 3, "_ignored": False},
        {"f": math.nan, "g": math.nan, "c": math.nan},
        {"f": 1.0, "g": None, "c": 0.0},
        {"f": 1.0, "g": 1.0},
    ],
)
def test_a_result_that_lacks_an_output_is_a_failed_trial(outputs):
    objectives = {"f": "MINIMIZE", "g": "MAXIMIZE"}
    generator = new_generator(objectives=objectives, constraints={"c": ["LESS_THAN", 1]})
    generator.ingest([generator.suggest()[0] | outputs, {"x": 1, **outputs}])
    assert statuses(generator) == ["failed", "failed"]


def test_an_output_that_never_comes_gets_one_warning():
    generator = new_generator(constraints={"c": ["LESS_THAN", 1]})
    generator.ingest(evaluate(generator.suggest(4)))
    with pytest.warns(UserWarning, match="first 5 results all failed.*no output 'c'.*observables"):
        generator.ingest(evaluate(generator.suggest(2)))
    generator.ingest(evaluate(generator.suggest(6)))
    assert statuses(generator) == ["failed"] * 12


def test_failures_after_a_success_get_no_warning():
    generator = new_generator()
    generator.ingest(evaluate(generator.suggest()) + generator.suggest(6))
    assert statuses(generator) == ["complete"] + ["failed"] * 6


@pytest.mark.parametrize("number", [None, math.nan, pd.NA, -1, 0, 0.0, np.int64(0), 99, "run-7"])
def test_a_result_from_elsewhere_settles_no_point_whatever_its_id(number):
    generator = new_generator()
    (point,) = generator.suggest()
    generator.ingest([{"x": 10, "f": 5.0, "_id": number}])
    assert statuses(generator) == ["pending", "complete"]
    generator.ingest([point | {"f": 1.0}])
    assert known(generator) == [(point["x"], 1), (10, 5)]


@pytest.mark.parametrize(
    "echo",
    [
        lambda point: point | {"_id": float(point["_id"])},
        lambda point: point | {"_id": None},
        lambda point: point | {"x": np.float32(point["x"])},
        lambda point: point | {"x": round(point["x"], 1)},
        lambda point: {"_id": point["_id"]},
    ],
)
def test_a_point_is_recognized_as_workflows_hand_it_back(echo):
    generator = new_generator()
    points = generator.suggest(3)
    generator.ingest([echo(point) | {"f": 1.0} for point in points])
    assert statuses(generator) == ["complete"] * 3
    assert known(generator) == sorted(((point | echo(point))["x"], 1) for point in points)


def test_the_same_result_counts_once_and_another_one_of_its_point_counts_too():
    generator = new_generator()
    good, bad = generator.suggest(2)
    for _ in range(2):
        generator.ingest([good | {"f": 1.0}, bad | {"f": math.nan}, good | {"f": np.float64(1)}])
    assert statuses(generator) == ["complete", "failed"]
    generator.ingest([good | {"f": 2.0}, bad | {"f": 3.0}])
    assert known(generator) == sorted([(good["x"], 1), (good["x"], 2), (bad["x"], 3)])


@settings(max_examples=30)
@given(st.integers(0, 2), st.permutations(range(8)))
def test_results_of_two_runs_in_any_order_are_each_learnt_at_their_point(seed, order):
    generator = new_generator()
    results = evaluate(new_generator(seed).suggest(4) + generator.suggest(4))
    for index in order:
        generator.ingest([results[index]])
    assert "pending" not in statuses(generator)
    assert known(generator) == sorted({(result["x"], result["f"]) for result in results})


def test_results_outside_the_space_are_passed_over_with_a_warning():
    generator = new_generator(variables={"x": [0, 10], "n": {1, 2, 4}})
    rows = [{"x": x, "n": n, "f": 1.0} for x, n in [(11, 1), (3, 3), (math.nan, 1), (3, "4")]]
    with pytest.warns(UserWarning, match="passes over 3 of these results") as caught:
        generator.ingest(rows)
    assert caught[0].filename == __file__
    assert [trial.x for trial in generator.result().trials] == [{"x": 3, "n": 4}]


def test_xopts_own_calls():
    earlier = new_generator(seed=1).suggest(3)
    table = pd.DataFrame([*evaluate(earlier[:2]), earlier[2], {"x": 1, "f": 1}])
    generator = copy.deepcopy(new_generator())
    generator.add_data(None)
    generator.add_data(table)
    assert statuses(generator) == ["complete", "complete", "failed", "complete"]
    assert [point["_id"] for point in generator.generate(2)] == [4, 5]
    with pytest.raises(ValueError, match="has no 'x'"):
        generator.data = table.drop(columns="x")
    with pytest.raises(TypeError, match="For dicts, use ingest"):
        generator.add_data(earlier)
    assert len(statuses(generator)) == 6
    generator.data = table.drop([0, 2])
    assert known(generator) == sorted([(1, 1), (earlier[1]["x"], earlier[1]["x"] ** 2)])
    generator.data = pd.DataFrame()
    assert statuses(generator) == []
