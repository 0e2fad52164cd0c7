import math
import os
import runpy
import subprocess
import sys
import threading
from pathlib import Path

import attrs
import pytest

import ecp
from ecp.problems import Problem
from tests.support import SQUARE, bowl, finish, make

THREE = ecp.PRESETS["ecpv2"]


def test_variants_are_all_combinations():
    variants = ecp.variants(*THREE)
    assert len({frozenset(chosen) for chosen in variants.values()}) == 8
    assert variants["ecp"] == ()
    assert variants["LowerBound+RandomProjection"] == (THREE[0], THREE[2])


def test_variants_build_on_a_base_and_tell_namesakes_apart():
    low, high = ecp.ConstantExploration(0.1), ecp.ConstantExploration(0.5)
    variants = ecp.variants(low, high, base="ecpv2")
    assert variants["ecpv2"] == THREE
    assert variants["ConstantExploration(p=0.5)"] == (*THREE, high)


@pytest.mark.parametrize(
    ("strategies", "words"),
    [
        ([ecp.WorstMMemory(2), ecp.WorstMMemory(4)], "give ablate a dict"),
        ([ecp.LowerBound], r"write LowerBound\(\)"),
        ([ecp.ConstantExploration(1 / k) for k in range(1, 41)], "too many combinations"),
        ([THREE], "one by one"),
        ([ecp.DecayingExploration()] * 2, "stands twice"),
    ],
)
def test_variants_refuses(strategies, words):
    with pytest.raises((TypeError, ValueError), match=words):
        ecp.variants(*strategies)


@pytest.mark.parametrize("direction", ["minimize", "maximize"])
def test_a_run_is_what_the_optimizer_gives_from_its_seed(direction):
    ablation = ecp.ablate(Problem("bowl", bowl, SQUARE, direction), ["ecpv2"], budget=20, runs=2)
    for run in ablation.runs:
        result = finish(make(budget=20, direction=direction, seed=run.seed), bowl).result()
        values = [trial.value for trial in result.trials]
        pick = min if direction == "minimize" else max
        assert run.curve(20).tolist() == [pick(values[: k + 1]) for k in range(20)]
        assert (run.best, run.candidates) == (result.fun, result.diagnostics.candidates)


def test_seeds_are_paired_and_more_runs_extend_them():
    def seeds(variant, **options):
        ablation = ecp.ablate("camel", ["ecp", "random"], budget=1, **options)
        return [run.seed for run in ablation.select("camel", variant)]

    assert seeds("ecp", runs=3) == seeds("random", runs=5)[:3]
    assert len({*seeds("ecp", runs=5), *seeds("ecp", runs=5, seed=1)}) == 10


def test_workers_change_nothing_even_for_lambdas_and_local_classes():
    @attrs.frozen
    class Nudge:
        def propose(self, context):
            return context.rng.normal(context.history.best_point, 0.1)

    space = {"rate": ecp.Real(1e-3, 1, log=True), "kind": ecp.Choice(["a", None])}
    problem = Problem("mine", lambda x: x["rate"] + (x["kind"] is None), space, "minimize")
    one, two = (
        ecp.ablate([problem, "camel"], ecp.variants(Nudge()), budget=10, runs=3, workers=workers)
        for workers in (1, 2)
    )
    assert one.runs == two.runs


@pytest.mark.parametrize(
    ("fun", "error", "words"),
    [
        (lambda x: 1 / 0, ZeroDivisionError, "run 0 .* of 'ecp' on 'bad'"),
        (lambda x: os._exit(3), RuntimeError, "'ecp' on 'bad', the worker died"),
        (lambda x, lock=threading.Lock(): 0, TypeError, "workers=1"),  # noqa: B008
    ],
)
def test_trouble_on_a_worker_says_where(fun, error, words):
    with pytest.raises(error, match=words):
        ecp.ablate(Problem("bad", fun, SQUARE, "minimize"), ["ecp"], budget=2, runs=1, workers=2)


def test_the_objectives_time_is_kept_apart(monkeypatch):
    clock = [0.0]

    def spend(seconds):
        clock[0] += seconds
        return 0.0

    def rival(fun, space, budget, seed):
        for _ in range(budget):
            spend(1)
            fun([0, 0])

    monkeypatch.setattr("time.process_time", lambda: clock[0])
    monkeypatch.setattr("time.perf_counter", lambda: clock[0])
    problem = Problem("slow", lambda x: spend(10), SQUARE, "minimize")
    (run,) = ecp.ablate(problem, {"rival": rival}, budget=3, runs=1).runs
    assert (run.optimizer_time, run.objective_time) == (3, 30)


def test_a_rival_minimizes_and_is_stopped_at_the_budget():
    losses = []

    def climb(fun, space, budget, seed):
        losses.extend(fun([step / 100]) for step in range(100))

    problem = Problem("ramp", lambda x: x[0], [(0, 1)], "maximize")
    (run,) = ecp.ablate(problem, {"climb": climb}, budget=3, runs=1).runs
    assert losses == [0, -0.01, -0.02]
    assert (run.best, run.evaluations, run.candidates) == (0.02, 3, None)


def test_failures_and_early_ends_are_counted_and_noted():
    def broken(x):
        raise ecp.EvaluationFailed("no licence")

    problems = [
        Problem("broken", broken, SQUARE, "minimize"),
        Problem("tiny", lambda x: x["n"] or math.nan, {"n": ecp.Integer(0, 2)}, "minimize"),
    ]
    ablation = ecp.ablate(problems, ["ecp"], budget=5, runs=2)
    assert [(run.evaluations, run.failed) for run in ablation.runs] == [(5, 5)] * 2 + [(3, 1)] * 2
    assert [row.runs for row in ablation.summary] == [0, 2]
    notes = " ".join(ablation.notes)
    assert "On broken: 2 of ecp's runs found no value" in notes
    assert "On tiny: 2 of ecp's runs stopped before" in notes


def test_a_toggle_without_effect_is_flagged_and_no_other():
    ablation = ecp.ablate(["holder", "powell-400"], ecp.variants(*THREE), budget=20, runs=1)
    assert [note for note in ablation.notes if "no effect" in note and "Projection" in note] == [
        "On holder: RandomProjection had no effect on the points: it projects only above 249 "
        "dimensions, and d = 2."
    ]
    assert not any("holder" in note and "LowerBound" in note for note in ablation.notes)
    assert (ablation.summary[3].same_as, ablation.summary[3].verdict) == ("ecp", "identical")


def test_a_variant_answers_to_the_preset_that_it_equals():
    variants = {"plain": [ecp.GeometricGrowth()], "all": THREE[::-1], "two": THREE[:2]}
    ablation = ecp.ablate("camel", variants, budget=3, runs=1, baseline="ecpv2")
    assert [row.preset for row in ablation.summary] == ["ecp", "ecpv2", None]
    assert (ablation.baseline, ablation.against("ecp").baseline) == ("all", "plain")
    assert ablation.select("camel", "ecpv2") == ablation.select("camel", "all")


def test_a_name_that_was_given_comes_before_a_presets():
    ablation = ecp.ablate("camel", {"all": THREE, "ecpv2": THREE[:1]}, budget=3, runs=1)
    assert ablation.against("ecpv2").baseline == "ecpv2"
    assert [row.preset for row in ablation.summary] == [None, None]


def test_random_search_in_disguise_is_flagged():
    problems = ["authors-rosenbrock-100", "holder"]
    assert ecp.ablate(problems, ["random", "ecp"], budget=10, runs=2).notes == (
        "On authors-rosenbrock-100: ecp ran as random search, rejecting no candidate.",
    )


def test_progress_counts_runs(capsys):
    ecp.ablate("camel", ["ecp", "random"], budget=2, runs=3, progress=True)
    assert "6/6" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"problems": []}, "at least one problem"),
        ({"problems": "holdr"}, "'holder'"),
        ({"problems": [bowl]}, r"ecp.problems.Problem\("),
        ({"problems": ["camel", "camel"]}, "stands twice"),
        ({"problems": Problem("odd", bowl, [(1, 0)], "minimize")}, "Problem 'odd'.*Swap"),
        ({"variants": {}}, "at least one variant"),
        ({"variants": THREE}, "ecp.variants"),
        ({"variants": {"a": [ecp.LowerBound]}}, "Variant 'a'.*instance"),
        ({"variants": {"a": bowl}}, "another optimizer"),
        ({"variants": ["ecpv3"]}, "Did you mean"),
        ({"baseline": "ecpp"}, "Did you mean 'ecp'"),
        ({"budget": 0}, "budget"),
        ({"runs": 2.5}, "runs"),
        ({"workers": 0}, "workers"),
        ({"seed": None}, "seed"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(change, words):
    untouchable = Problem("p", lambda x: pytest.fail("evaluated"), SQUARE, "minimize")
    arguments = {"problems": untouchable, "variants": ["ecp"], "budget": 5} | change
    with pytest.raises((TypeError, ValueError), match=words):
        ecp.ablate(**arguments)


def test_import_ecp_reaches_the_tools_without_loading_them():
    code = (
        "import sys, ecp\n"
        "assert 'ecp.ablation' not in sys.modules and 'plots' in dir(ecp)\n"
        "ecp.ablate, ecp.variants, ecp.problems.holder, ecp.plots.region, ecp.report.render\n"
        "assert not {'scipy', 'matplotlib', 'pandas', 'loky'} & set(sys.modules)\n"
        "assert not hasattr(ecp, 'nothing')"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_example(tmp_path, monkeypatch, capsys):
    import matplotlib.pyplot as plt

    plt.switch_backend("Agg")
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "ablation.py"), run_name="__main__")
    plt.close("all")
    assert "RandomProjection had no effect" in capsys.readouterr().out
    assert (tmp_path / "ablation" / "figure.png").exists()
