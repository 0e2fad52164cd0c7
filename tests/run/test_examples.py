"""The examples of the guide work."""

import os
import runpy
import shutil
from pathlib import Path

import pytest

import ecp
from ecp.cli.main import main

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.skipif(not shutil.which("ngspice") and "CI" not in os.environ, reason="needs ngspice")
def test_the_filter_is_sized_with_ngspice():
    earlier_runs = shutil.ignore_patterns("study.db*", "study-trials")
    shutil.copytree(EXAMPLES / "filter", "filter", ignore=earlier_runs)
    assert main(["run", "filter/study.toml", "--workers", "1", "--quiet"]) == 0
    result = ecp.read_study("filter/study.db").result
    assert (result.nfev, result.diagnostics.failed) == (120, 0)
    capacitance = float(result.x["c1"].replace("n", "e-9"))
    cutoff = (result.x["r1"] * result.x["r2"] * capacitance * 10e-9) ** -0.5 / 6.2832
    assert cutoff == pytest.approx(1000, rel=0.15)


def test_the_suspension_is_tuned():
    example = runpy.run_path(str(EXAMPLES / "suspension.py"), run_name="__main__")
    assert example["result"].nfev == 80
    ordinary = {"spring": 25_000, "compression": 2_000, "rebound": 2_000}
    assert example["result"].fun < example["discomfort"](ordinary)
