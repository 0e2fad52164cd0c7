"""The gest-api generator, by itself and under libEnsemble."""

import math
import subprocess
import sys
from pathlib import Path

import gest_api
import numpy as np
import pytest
from gest_api.vocs import VOCS, BaseConstraint, ContinuousVariable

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


def test_a_set_of_strings_is_taken_in_an_order_that_no_process_changes():
    letters = list("abcdefgh")
    optimizer = ecp.Optimizer(
        {"x": ecp.Choice(letters)}, budget=30, direction="minimize", strategies="ecpv2", seed=0
    )
    asked = [trial.x for trial in optimizer.ask(8)]
    assert only_x(new_generator({"x": set(letters)}).suggest(8)) == only_x(asked)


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
        ({"f": 1, "_id": 99}, ValueError, "has no 'x'.*the '_id' of a point"),
        ({"x": 0, "f": 1}, ValueError, "has no 'y'"),
        ({"x": "left", "y": 0, "f": 1}, TypeError, "'x' must be one real number"),
        ({"x": 0, "y": 0, "f": "low"}, TypeError, "'f' must be one real number"),
        ("x", TypeError, "a list of dicts"),
    ],
)
def test_one_bad_result_refuses_the_whole_call(bad, error, complaint):
    generator = new_generator()
    (point,) = generator.suggest()
    with pytest.raises(error, match=complaint):
        generator.ingest([point | {"f": 1.0}, bad])
    assert [trial.status for trial in generator.result().trials] == ["pending"]
    generator.ingest([point | {"f": 1.0}])
    assert generator.result().fun == 1


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"objectives": {}}, "has no objective"),
        ({"goal": "EXPLORE"}, "cannot explore"),
        ({"constraints": {"c": BaseConstraint()}}, "'c' must be 'LESS_THAN'"),
        ({"variables": {"t": "CONTEXTUAL"}}, "cannot choose 't'"),
        ({"variables": {"v": ContinuousVariable(domain=[0, 1], dtype=(float, (3,)))}}, "an array"),
        ({"variables": {"x": [0, math.inf]}}, "'x': bounds must be finite"),
    ],
)
def test_what_it_cannot_do_is_refused(fields, complaint):
    with pytest.raises(ValueError, match=complaint):
        new_generator(**fields)


def test_constraints_are_outputs_with_limits():
    limits = {"a": ["LESS_THAN", 1], "b": ["GREATER_THAN", 2], "c": ["BOUNDS", 3, 4]}
    generator = new_generator(constraints=limits, observables={"time"})
    broken, met = generator.suggest(2)
    generator.ingest([broken | {"f": 0, "a": 1.5, "b": [5, 1], "c": 6, "time": 9}])
    result = generator.result()
    assert result.goal.constraints == {
        "a": ecp.AtMost(math.nextafter(1, 0)),
        "b": ecp.AtLeast(math.nextafter(2, 3)),
        "c": ecp.Between(3, 4),
    }
    assert result.best is None
    assert result.closest.violations == pytest.approx({"a": 0.5, "b": 1, "c": 2})
    generator.ingest([met | {"f": 7, "a": 0.9, "b": [3, 2.1], "c": 3}])
    assert (generator.result().best.id, generator.result().fun) == (met["_id"], 7)


@pytest.mark.parametrize(
    "limit",
    [
        ["GREATER_THAN", 0],
        ["LESS_THAN", 0],
        ["LESS_THAN", 1],
        ["LESS_THAN", math.inf],
        ["BOUNDS", 0, 1],
    ],
)
def test_a_limit_is_met_where_the_standard_says_so(limit):
    generator = new_generator(constraints={"c": limit})
    values = [-1, -1e-300, -0.0, 0, False, 1e-300, math.nextafter(1, 0), 1, True, 2]
    points = generator.suggest(len(values))
    generator.ingest([p | {"f": 0, "c": c} for p, c in zip(points, values, strict=True)])
    met = [not trial.violations for trial in generator.result().trials]
    assert met == list(map(generator.vocs.constraints["c"].check, values))


@pytest.mark.parametrize(
    ("strict", "plain", "output"),
    [
        (["GREATER_THAN", 0], ecp.AtLeast(1), lambda p: p["x"] < 1),
        (["LESS_THAN", 1], ecp.AtMost(0), lambda p: max(0, math.floor(p["x"]))),
    ],
)
def test_a_strict_limit_on_a_flag_or_a_count_is_searched_as_the_plain_one(strict, plain, output):
    generator = new_generator(budget=12, strategies="auto", constraints={"c": strict})
    settings = {"objective": "f", "constraints": {"c": plain}, "budget": 12, "seed": 0}
    optimizer = ecp.Optimizer(PLANE, direction="minimize", **settings)
    for x in (-3, 0, 1.5, 4):
        point = {"x": x, "y": x % 3}
        generator.ingest([point | {"f": bowl(point), "c": output(point)}])
        optimizer.add(point, {"f": bowl(point), "c": output(point)})
    for _ in range(8):
        (point,), trial = generator.suggest(), optimizer.ask()
        assert point == trial.x | {"_id": trial.id}
        generator.ingest([point | {"f": bowl(point), "c": output(point)}])
        optimizer.tell(trial, {"f": bowl(point), "c": output(point)})


def test_it_finds_the_optimum_on_a_constraint():
    generator = new_generator(budget=60, strategies="auto", constraints={"c": ["LESS_THAN", 0]})
    for _ in range(60):
        generator.ingest([p | {"c": p["x"] + p["y"] + 1} for p in evaluate(generator.suggest())])
    result = generator.result()
    assert result.outputs["c"] <= 0
    assert result.fun == pytest.approx(2, abs=1)


def test_several_objectives_give_a_front_in_the_variables_own_values():
    generator = new_generator(
        {"size": {8, 64, 512}, "metal": {"tin", "gold"}},
        objectives={"cost": "MINIMIZE", "power": "MAXIMIZE"},
        constraints={"cost": ["LESS_THAN", 100]},
        strategies="auto",
    )
    points = generator.suggest(6)
    generator.ingest(
        [p | {"cost": p["size"] + (p["metal"] == "gold"), "power": p["size"]} for p in points]
    )
    assert [(trial.x, trial.value) for trial in generator.result().front] == [
        ({"size": 8, "metal": "tin"}, (8, 8)),
        ({"size": 64, "metal": "tin"}, (64, 64)),
    ]


def test_with_noise_it_reports_what_an_optimizer_does():
    settings = {"budget": 20, "noisy": True, "seed": 0}
    generator = ECPGenerator(VOCS(variables=PLANE, objectives={"f": "MINIMIZE"}), **settings)
    optimizer = ecp.Optimizer(PLANE, direction="minimize", objective="f", **settings)
    for noise in np.random.default_rng(0).normal(0, 0.1, 20):
        (point,), trial = generator.suggest(), optimizer.ask()
        generator.ingest([point | {"f": bowl(point) + noise}])
        optimizer.tell(trial, {"f": bowl(trial.x) + noise})
    ours, theirs = generator.result(), optimizer.result()
    assert (ours.goal.noisy, ours.nfev) == (True, 20)
    assert (ours.x, ours.fun, ours.error) == (theirs.x, theirs.fun, theirs.error)


def test_with_noise_points_may_repeat():
    vocs = VOCS(variables={"x": {"a", "b"}}, objectives={"f": "MINIMIZE"})
    generator = ECPGenerator(vocs, budget=20, noisy=True, seed=0)
    generator.ingest([point | {"f": 1.0} for point in generator.suggest(9)])
    assert (generator.result().nfev, len(generator.result().trials)) == (9, 9)


def test_it_runs_under_libensemble(tmp_path):
    script = Path(__file__).with_name("run_libensemble.py")
    subprocess.run([sys.executable, script], cwd=tmp_path, check=True, timeout=120)
    history = np.load(tmp_path / "history.npy")
    history = history[history["sim_ended"]]
    assert len(history) == len(set(history["_id"])) == 32
    assert set(history["shape"]) == {"round", "square"}
    assert history["f"][history["reach"] <= 1].min() < 1.5


def test_an_array_constraint_that_is_first_cut_short_does_not_fail_the_rest():
    generator = new_generator(constraints={"g": ["LESS_THAN", 1]})
    results = zip(evaluate(generator.suggest(4)), [3, 20, 20, 20], strict=True)
    generator.ingest([result | {"g": np.zeros(length)} for result, length in results])
    assert [trial.status for trial in generator.result().trials] == ["failed"] + 3 * ["complete"]
