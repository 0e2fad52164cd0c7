"""Ablations of problems with constraints, several objectives or noise."""

import itertools
import math
import re
import sys

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecp
from ecp.ablation.hypervolume import Frame
from ecp.ablation.recheck import RECHECKS, recheck
from ecp.goal import Goal
from ecp.problems import Problem
from tests.support import SQUARE, finish, make


def simulate(x):
    return {"a": x[0], "b": x[1], "loads": [x[0] + x[1], -1.0], "log": "fine"}


def problem(fun=simulate, objective="a", **options):
    return Problem("p", fun, SQUARE, "minimize", objective=objective, **options)


BY_SEED = None  # stands for a coordinate that varies, since runs that do not would count as one


def visiting(*points):
    """Another optimizer, which evaluates these points."""

    def rival(fun, space, budget, seed):
        for point in points:
            fun([seed / 2**32 if x is BY_SEED else x for x in point])

    return rival


LIMIT = {"loads": ecp.AtMost(0)}


@pytest.mark.parametrize("objective", ["a", ecp.Maximize("a"), ["a", ecp.Maximize("b")]])
def test_a_run_is_what_the_optimizer_gives(objective):
    goal = {"objective": objective, "constraints": LIMIT}
    for run in ecp.ablate(problem(**goal), ["ecpv2"], budget=20, runs=2).runs:
        result = finish(make(budget=20, seed=run.seed, **goal), simulate).result()
        assert any(trial.violations for trial in result.trials)
        assert list(run.front or [run.best]) == [trial.value for trial in result.front]


def test_an_objectives_own_direction_decides_the_verdict():
    variants = {"low": visiting([0, BY_SEED]), "high": visiting([1, 0])}
    ablation = ecp.ablate(problem(objective=ecp.Maximize("a")), variants, budget=1, runs=6)
    assert ablation.summary[1].verdict == "better"
    assert "p (max)" in str(ablation)


def test_runs_with_nothing_feasible_lose_whatever_the_others_found():
    turns = itertools.count()

    def lucky_once(fun, space, budget, seed):
        fun([-seed / 2**32, 1] if next(turns) else [-1, -1])

    variants = {"steady": visiting([0.5, -1]), "lucky": lucky_once, "never": visiting([BY_SEED, 1])}
    ablation = ecp.ablate(problem(constraints={"b": ecp.AtMost(0)}), variants, budget=1, runs=14)
    steady, lucky, never = ablation.summary
    assert [row.feasible for row in ablation.summary] == [14, 1, 0]
    assert lucky.mean < steady.mean
    assert (lucky.verdict, never.verdict, math.isnan(lucky.median)) == ("worse", "worse", True)
    assert ablation.against("never").summary[0].verdict == "better"
    assert re.search(r"lucky +1/14", str(ablation))
    assert "13 of lucky's runs found no feasible point" in " ".join(ablation.notes)
    assert "nan" not in f"{ablation}{ablation.to_latex()}{ablation.to_csv(summary=True)}"


def test_hypervolumes_share_one_box_which_is_stated():
    variants = {
        "ends": visiting([0, 0], [1, 1], [1, 0.5]),
        "middle": visiting([0.5, 0.5], [-1, BY_SEED]),
        "none": visiting([-1, BY_SEED]),
    }
    both = problem(objective=["a", ecp.Maximize("b")], constraints={"a": ecp.AtLeast(0)})
    ablation = ecp.ablate(both, variants, budget=3, runs=7)
    assert ablation.frames["p"] == Frame(ideal=(0, 1), reference=(1.1, -0.1))
    assert [row.mean for row in ablation.summary] == pytest.approx([0.21 / 1.21, 0.36 / 1.21, 0])
    assert [row.verdict for row in ablation.summary] == ["baseline", "better", "worse"]
    assert ablation.runs[0].curve(3) == pytest.approx(np.array([0.11, 0.21, 0.21]) / 1.21)
    assert "a from 0 to 1.1; b from 1 to -0.1" in ablation.notes[0]


def test_a_trade_off_with_nothing_feasible_has_no_volume():
    both = problem(objective=["a", "b"], constraints={"a": ecp.AtLeast(2)})
    ablation = ecp.ablate(both, ["random", "ecp"], budget=3, runs=2)
    assert [(row.mean, row.feasible) for row in ablation.summary] == [(0, 0), (0, 0)]


def trade_off(count):
    return Goal.of("minimize", [f"f{k}" for k in range(count)])


def fronts(numbers):
    rows = st.integers(2, 6).map(lambda count: st.tuples(*[numbers] * count))
    return rows.flatmap(lambda row: st.lists(row, min_size=1, max_size=6))


@settings(max_examples=40)
@given(fronts(st.integers(0, 9)))
def test_the_hypervolume_is_the_volume_of_a_union_of_boxes(values):
    frame = Frame.around(values, trade_off(len(values[0])))
    gains = frame.gains(values)
    union = sum(
        (-1) ** (size + 1) * np.min(boxes, axis=0).prod()
        for size in range(1, len(gains) + 1)
        for boxes in itertools.combinations(gains, size)
    )
    assert frame.hypervolume(values) == pytest.approx(union)


@given(fronts(st.floats(-1e308, 1e308)))
def test_any_front_has_a_share_of_its_box(values):
    assert 0 < Frame.around(values, trade_off(len(values[0]))).hypervolume(values) <= 1 + 1e-9


def test_a_noisy_run_is_not_judged_by_its_luckiest_draw():
    rng = np.random.default_rng(0)
    flat = problem(lambda x: rng.normal(), objective=None, noisy=True)
    ablation = ecp.ablate(flat, {"lucky": visiting(*[[0, 0]] * 50)}, budget=50, runs=20)
    assert np.mean([run.curve(50)[-1] for run in ablation.runs]) < -2
    assert abs(ablation.summary[0].mean) < 3 / math.sqrt(20 * RECHECKS)
    assert {run.evaluations for run in ablation.runs} == {50}


def test_a_recheck_forgives_noise_on_a_limit_and_no_more():
    rng = np.random.default_rng(0)

    def noisy(x):
        return {"a": 0.1, "b": x[1] + rng.normal(0, 0.1), "log": "fine"}

    limited = problem(noisy, constraints={"a": ecp.AtMost(0.1), "b": ecp.AtMost(0)}, noisy=True)
    assert sum(recheck(limited, np.zeros(2)) == 0.1 for _ in range(40)) >= 35
    assert recheck(limited, np.array([0, 0.3])) is None


def test_another_optimizer_gets_losses_or_asks_for_the_outputs():
    seen = []

    def plain(fun, space, budget, seed):
        seen.extend([fun([-0.5, 0]), fun([1, 1])])

    def informed(fun, space, budget, seed, problem):
        seen.extend([problem.constraints, fun([1, 1])])
        return [0.25, -1]

    limited = problem(objective=ecp.Maximize("a"), constraints=LIMIT, noisy=True)
    ablation = ecp.ablate(limited, {"plain": plain, "informed": informed}, budget=2, runs=1)
    assert seen == [0.5, math.inf, LIMIT, simulate([1, 1])]
    assert [run.best for run in ablation.runs] == [-0.5, 0.25]


@pytest.mark.parametrize("noisy", [False, True])
def test_a_trade_off_resumes_until_its_limits_change(tmp_path, noisy):
    def experiment(subject):
        return ecp.ablate(subject, ["random"], budget=8, runs=2, storage=tmp_path / "runs.jsonl")

    both = problem(objective=["a", "b"], constraints=LIMIT, noisy=noisy)
    assert experiment(both).to_csv() == experiment(both).to_csv()  # the times too
    with pytest.warns(UserWarning, match="made afresh"):
        experiment(attrs.evolve(both, constraints={"loads": ecp.AtMost(0.5)}))


def test_a_missing_library_is_named_before_any_work(monkeypatch):
    monkeypatch.setitem(sys.modules, "moocore", None)
    with pytest.raises(ImportError, match="moocore"):
        ecp.ablate(problem(lambda x: pytest.fail("evaluated"), ["a", "b"]), ["ecp"], budget=1)


def test_a_misspelt_output_ends_the_experiment_and_is_named():
    with pytest.raises(ValueError, match=r"no output 'load'\. Did you mean 'loads'"):
        ecp.ablate(problem(objective=ecp.Worst("load")), ["ecp"], budget=5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"objective": None, "constraints": LIMIT}, "need an objective"),
        ({"objective": ["a", "b"], "optimum": 0.0}, "no one optimum"),
    ],
)
def test_a_problem_checks_its_goal(options, words):
    with pytest.raises(ValueError, match=words):
        problem(**options)
