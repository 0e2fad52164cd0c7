"""The gest-api generator, by itself and under libEnsemble."""

import math
import subprocess
import sys
from pathlib import Path

import gest_api
import numpy as np
import pytest
from gest_api.vocs import VOCS, ContinuousVariable

import ecp
from ecp.integrations.gest import ECPGenerator

PLANE = {"x": [-5, 5], "y": [-5, 5]}


def new_generator(variables=PLANE, goal="MINIMIZE", budget=30, strategies="ecpv2", **more):
    vocs = VOCS(**{"variables": variables, "objectives": {"f": goal}, **more})
    return ECPGenerator(vocs, budget=budget, strategies=strategies, seed=0)


def bowl(point):
    return (point["x"] - 2) ** 2 + (point["y"] + 1) ** 2


def evaluate(points):
    return [point | {"f": bowl(point)} for point in points]


def only_x(points):
    return [point["x"] for point in points]


@pytest.mark.parametrize("goal", ["MINIMIZE", "MAXIMIZE"])
@pytest.mark.parametrize("choice", [{}, {"strategies": "ecp"}])
def test_it_suggests_what_an_optimizer_asks(goal, choice):
    vocs = VOCS(variables=PLANE, objectives={"f": goal})
    generator = ECPGenerator(vocs, budget=24, seed=1, **choice)
    options = {"strategies": "auto", **choice}
    optimizer = ecp.Optimizer(PLANE, budget=24, direction=goal.lower(), seed=1, **options)
    assert isinstance(generator, gest_api.Generator)
    while not optimizer.done:
        points, trials = generator.suggest(3), optimizer.ask(3)
        assert points == [trial.x | {"_id": trial.id} for trial in trials]
        generator.ingest(evaluate(points[::-1]))
        for trial in trials[::-1]:
            optimizer.tell(trial, bowl(trial.x))


def test_it_suggests_exactly_as_many_as_wanted_even_past_the_budget():
    generator = new_generator(budget=4)
    batches = [generator.suggest(n) for n in (None, 0, 2, 20)]
    assert [len(batch) for batch in batches] == [1, 0, 2, 20]
    assert len({point["_id"] for batch in batches for point in batch}) == 23


def test_discrete_variables_and_constants():
    variables = {
        "size": {64, 8, 512},
        "kind": {"a", None},
        "count": ContinuousVariable(domain=[0.5, 2.5], dtype=int),
    }
    generator = new_generator(variables, constants={"alpha": 0.55}, observables={"time"})
    with pytest.raises(ValueError, match="13 new points: the space has 12 left"):
        generator.suggest(13)
    points = generator.suggest(12)
    assert {(p["size"], p["kind"], p["count"], p["alpha"]) for p in points} == {
        (size, kind, count, 0.55)
        for size in (8, 64, 512)
        for kind in ("a", None)
        for count in (1, 2)
    }
    assert {type(point["count"]) for point in points} == {int}


def test_numbers_in_a_set_keep_their_order():
    class Sweep:
        def propose(self, context):
            assert not context.domain.unordered
            return np.array([context.history.next_id / 3])

    generator = new_generator({"x": {64, 8, 0.5, 512}}, strategies=[Sweep()])
    assert only_x(generator.suggest(4)) == [0.5, 8, 64, 512]


def test_a_set_of_strings_gives_the_same_points_in_every_process():
    program = """
from gest_api.vocs import VOCS
from ecp.integrations.gest import ECPGenerator
vocs = VOCS(variables={"x": set("abcdefgh")}, objectives={"f": "MINIMIZE"})
print(ECPGenerator(vocs, budget=30, strategies="ecpv2", seed=0).suggest(8))
"""
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.strip() == str(new_generator({"x": set("abcdefgh")}).suggest(8))


def test_results_from_elsewhere_are_not_suggested_again():
    generator = new_generator({"x": {"a", "b", "c"}})
    generator.ingest([{"x": np.str_("c"), "f": np.float32(1), "time": 3}, {"x": "a", "f": None}])
    assert only_x(generator.suggest()) == ["b"]


def test_a_result_that_lost_its_id_still_settles_its_point():
    pending = []

    class Spy:
        def propose(self, context):
            pending.append(len(context.history.pending))

    generator = new_generator(strategies=[Spy()])
    (point,) = generator.suggest()
    generator.ingest([{"x": point["x"], "y": point["y"], "f": math.nan}])
    generator.suggest()
    assert pending == [0, 0]


@pytest.mark.parametrize(
    ("bad", "error", "complaint"),
    [
        ({"x": 0, "y": 0, "f": 1, "_id": 99}, ValueError, "no point with _id 99"),
        ({"x": 0, "y": 0}, ValueError, "has no 'f'"),
        ({"x": 0, "f": 1}, ValueError, "'y': the point has no value"),
        ({"x": 9, "y": 0, "f": 1}, ValueError, "'x': 9.0 is outside"),
        ({"x": 0, "y": 0, "f": "low"}, TypeError, "'f' must be one real number"),
        ("x", TypeError, "a list of dicts"),
    ],
)
def test_one_bad_result_refuses_the_whole_call(bad, error, complaint):
    generator = new_generator()
    (point,) = generator.suggest()
    with pytest.raises(error, match=complaint):
        generator.ingest([point | {"f": 1.0}, bad])
    generator.ingest([point | {"f": 2.0}])
    with pytest.raises(ValueError, match=r"already complete, with value 2\.0"):
        generator.ingest([point | {"f": 3.0}])


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"objectives": {"f": "MINIMIZE", "g": "MAXIMIZE"}}, "one objective, and the VOCS has 2"),
        ({"objectives": {}}, "one objective, and the VOCS has 0"),
        ({"goal": "EXPLORE"}, "cannot explore"),
        ({"constraints": {"c": ["LESS_THAN", 0]}}, r"constraints on outputs: \['c'\]"),
        ({"variables": {"t": "CONTEXTUAL"}}, "cannot choose 't'"),
        ({"variables": {"v": ContinuousVariable(domain=[0, 1], dtype=(float, (3,)))}}, "an array"),
        ({"variables": {"x": [0, math.inf]}}, "'x': bounds must be finite"),
    ],
)
def test_what_it_cannot_do_is_refused(fields, complaint):
    with pytest.raises(ValueError, match=complaint):
        new_generator(**fields)


def test_it_runs_under_libensemble(tmp_path):
    script = Path(__file__).with_name("run_libensemble.py")
    subprocess.run([sys.executable, script], cwd=tmp_path, check=True, timeout=120)
    history = np.load(tmp_path / "history.npy")
    history = history[history["sim_ended"]]
    assert len(history) == len(set(history["_id"])) == 50
    assert set(history["shape"]) == {"round", "square"}
    assert history["f"].min() < 0.1
