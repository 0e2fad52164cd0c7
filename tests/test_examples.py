"""The examples in Python reach what a good optimizer must. tests/run has those with simulators."""

import ast
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


def run(name):
    return runpy.run_path(str(EXAMPLES / name), run_name="__main__")


def test_the_truss_needs_only_the_small_environment():
    nodes = list(ast.walk(ast.parse((EXAMPLES / "truss.py").read_text(encoding="utf-8"))))
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    names |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert names - sys.stdlib_module_names == {"ecp", "numpy"}


def test_the_lightest_truss_is_held_back_by_both_limits():
    analyse = runpy.run_path(str(EXAMPLES / "truss.py"))["analyse"]
    # Found by SLSQP from three starts.
    outputs = analyse(np.array([30.522, 0.1, 23.2, 15.223, 0.1, 0.551, 7.457, 21.036, 21.528, 0.1]))
    largest = {name: np.abs(values).max() for name, values in outputs.items()}
    assert largest == pytest.approx({"weight": 5060.85, "stress": 25e3, "deflection": 2}, rel=1e-3)


def test_the_populations_are_calibrated(capsys):
    result = run("lynx_and_hare.py")["result"]
    # SciPy's least_squares ends here when it starts close by.
    assert result.fun == pytest.approx(1.97968, rel=1e-4)
    assert (result.x["birth"], result.x["death"]) == pytest.approx((0.538, 0.800), rel=0.02)
    assert "1900    30.0   34.6     4.0    5.8" in capsys.readouterr().out


def test_the_inventorys_estimate_agrees_with_a_long_check(monkeypatch):
    make, seeded = np.random.default_rng, np.random.default_rng(0)
    monkeypatch.setattr(np.random, "default_rng", lambda s=None: seeded if s is None else make(s))
    example = run("inventory.py")
    result, check = example["result"], example["check"]
    # The best policy on a grid, with 300 simulations of each, costs 173.5.
    assert check.mean() < 1.03 * 173.5
    assert 0 < result.error < check.std() / 2
    assert abs(result.fun - check.mean()) < 3 * result.error


def test_the_classifier_is_tuned_on_each_kernels_own_parameters():
    result = run("tune_model.py")["result"]
    assert result.fun > 0.9
    branches = {(t.x["kernel"], "gamma" in t.x, "degree" in t.x) for t in result.trials}
    assert branches == {("linear", False, False), ("rbf", True, False), ("poly", True, True)}


def test_the_parts_of_auto_are_ablated_on_a_simulator(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    ablation = runpy.run_path(str(EXAMPLES / "parts_of_auto.py"))["main"](runs=2, budget=24)
    rows = {row.variant: row for row in ablation.summary}
    assert rows["without ParetoSearch"].verdict == "identical"
    assert rows["without LocalSearch"].same_as is None
    assert all(dict(run.sources)["Momentum"] for run in ablation.select("channel", "Momentum"))
    assert "chosen by" in capsys.readouterr().out
    assert (tmp_path / "ablation" / "parts.png").exists()


def test_the_coarse_mesh_finds_the_bracket_and_the_fine_one_vouches_for_it(capsys):
    example = runpy.run_path(str(EXAMPLES / "bracket.py"))
    example["main"].__globals__["measure"] = {4: 1.0, 8: 8.0}.get  # a clock would pick the points
    both, alone = example["main"](budget=12, fine=8).values()
    assert both.x["mesh"] == 8
    assert example["solve"](both.x)["sag"] <= 2
    assert example["solve"](both.x | {"mesh": 4})["sag"] < 0.9 * both.outputs["sag"]
    assert both.fun < alone.fun
    # The coarse trials' time counts, up to the full trial that shows the design.
    seconds = sum(trial.outputs["seconds"] for trial in both.trials[: both.best.id + 1])
    assert example["seconds_to"](both.fun, both) == pytest.approx(seconds)
    assert "fine only" in capsys.readouterr().out


def test_the_advice_for_each_catalyst_is_nearly_the_best(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    example = run("changing_conditions.py")
    profit, grid = example["profit"], np.meshgrid(np.arange(320, 400.0), np.arange(10, 90.0))
    losses = [profit(one.x["activity"], *grid).max() - profit(**one.x) for one in example["advice"]]
    assert np.median(losses) < 0.5  # of about 70
    assert (tmp_path / "advice.png").exists()
