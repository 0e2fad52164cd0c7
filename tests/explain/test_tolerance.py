"""The answers follow the study's tolerance."""

import numpy as np
import pytest

import ecp
from ecp.report.page import page_of
from ecp.report.subject import Subject


def told(points, tolerance, **options):
    optimizer = ecp.Optimizer(
        [(-1, 1)], budget=99, direction="minimize", tolerance=tolerance, **options
    )
    with optimizer, optimizer.transaction():
        for x in points:
            optimizer.add([x], x**2)
    return optimizer


def test_the_same_gain_pays_under_one_tolerance_and_not_under_another():
    approach = np.linspace(1, 0.3, 15)  # the last third gains 0.21, and 0.09 is left
    assert ecp.explain(told(approach, 1e-3)).improving is True
    coarse = ecp.explain(told(approach, 0.5))
    assert coarse.improving is False
    assert "exceeds the tolerance, 0.5" in coarse.text["improving"]


def test_a_best_value_of_zero_has_a_range_by_the_tolerance_also_from_the_file(tmp_path):
    grid = np.arange(-10, 11) / 10
    assert ecp.explain(told(grid, None)).tolerances is None
    optimizer = told(grid, 0.04, storage=tmp_path / "s.db")
    for run in (optimizer, optimizer.result(), ecp.read_study(tmp_path / "s.db")):
        explanation = ecp.explain(run)
        assert explanation.tolerances["x0"] == pytest.approx((-0.2, 0.2), rel=0.02)
        assert "within 0.04 for" in explanation.text["tolerances"]
    assert "lines are 0.04 from the best" in page_of(Subject.of(run), title="bowl")
