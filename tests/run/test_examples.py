"""The examples of the guide work."""

import os
import runpy
import shutil
from pathlib import Path

import pytest

import ecp
from benchmarks import amplifier
from ecp.cli.main import main
from ecp.cli.studyfile import read_study_file

EXAMPLES = Path(__file__).parents[2] / "examples"
BEST_AMPLIFIER = {
    "r_top": 1000000.0,
    "r_bottom": 95435.49,
    "r_collector": 9466.332,
    "r_emitter": 423.7809,
    "c_emitter": 1e-08,
    "r_follower": 29626.72,
}

ngspice = pytest.mark.skipif(
    not shutil.which("ngspice") and "CI" not in os.environ, reason="needs ngspice"
)


def stop_at(target, path):
    Path(path).write_text(f"target = {target}\n{Path(path).read_text()}")


@ngspice
def test_the_filter_is_sized_with_ngspice():
    earlier_runs = shutil.ignore_patterns("study.db*", "study-trials")
    shutil.copytree(EXAMPLES / "filter", "filter", ignore=earlier_runs)
    stop_at(0.2, "filter/study.toml")
    assert main(["run", "filter/study.toml", "--workers", "1", "--quiet"]) == 0
    result = ecp.read_study("filter/study.db").result
    assert result.diagnostics.failed == 0
    capacitance = float(result.x["c1"].replace("n", "e-9"))
    cutoff = (result.x["r1"] * result.x["r2"] * capacitance * 10e-9) ** -0.5 / 6.2832
    assert cutoff == pytest.approx(1000, rel=0.15)


@ngspice
def test_the_amplifiers_best_known_design_is_held_back_by_both_limits():
    shutil.copytree(
        EXAMPLES / "amplifier", "amp", ignore=shutil.ignore_patterns("*.db*", "*-trials")
    )
    study = read_study_file("amp/study.toml")
    simulate = study.command()
    assert study.goal.violations(simulate({n: d.decode(0.5) for n, d in study.space.items()}))
    expected = {"power": amplifier.BEST_KNOWN[24], "gain": 24, "bandwidth": 5}
    assert simulate(BEST_AMPLIFIER) == pytest.approx(expected, rel=1e-4)

    short = Path("amp/tradeoff.toml").read_text().replace("budget = 200", "budget = 4")
    Path("amp/tradeoff.toml").write_text(f"{short}\n[x0]\n{as_toml(BEST_AMPLIFIER, r_emitter=400)}")
    assert main(["run", "amp/tradeoff.toml", "--quiet"]) == 0
    result = ecp.read_study("amp/tradeoff.db").result
    assert (result.diagnostics.failed, bool(result.front)) == (0, True)


@ngspice
def test_the_amplifier_benchmark_runs(capsys):
    amplifier.main(["--seeds", "1", "--budget", "2"])
    assert capsys.readouterr().out.count("| 0 of 1 |") == 6


@ngspice
def test_a_transient_is_fitted_to_a_trace_with_its_own_times_and_gaps():
    earlier_runs = shutil.ignore_patterns("study.db*", "study-trials")
    shutil.copytree(EXAMPLES / "ringing", "ring", ignore=earlier_runs)
    runpy.run_path("ring/make_trace.py")
    assert Path("ring/scope.csv").read_text() == (EXAMPLES / "ringing/scope.csv").read_text()
    stop_at(70, "ring/study.toml")  # for 76 readings, noise alone gives about that
    assert main(["run", "ring/study.toml", "--quiet"]) == 0
    result = ecp.read_study("ring/study.db").result
    assert len({len(trial.outputs["time"]) for trial in result.trials}) > 5
    assert result.x == pytest.approx({"resistance": 47, "inductance": 0.01, "step": 3.3}, rel=0.01)


def as_toml(point, **changes):
    return "\n".join(f"{name} = {value}" for name, value in (point | changes).items())


def test_the_suspension_is_tuned():
    example = runpy.run_path(str(EXAMPLES / "suspension.py"), run_name="__main__")
    assert example["result"].nfev == 40
    ordinary = {"spring": 25_000, "compression": 2_000, "rebound": 2_000}
    assert example["result"].fun < example["discomfort"](ordinary)
