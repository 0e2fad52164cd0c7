"""Pictures of ordered values, conditions and linear limits."""

import numpy as np

import ecp


def test_a_parameter_is_drawn_for_the_trials_that_have_it():
    space = {"size": ecp.Ordinal([47, 22, 10]), "gap": ecp.Real(0, 1, step=0.25, when={"size": 22})}
    opt = ecp.Optimizer(space, budget=9, direction="minimize")
    opt.add({"size": 47}, 0), opt.add({"size": 22, "gap": 0.5}, 1)
    size, gap = ecp.plots.parameters(opt)
    assert [label.get_text() for label in size.get_xticklabels()] == ["47", "22", "10"]
    np.testing.assert_equal(gap.lines[0].get_xdata(), [np.nan, 0.5])
    assert ecp.plots.region(opt).get_ylabel() == "gap"


def test_the_accepted_region_ends_at_a_linear_limit():
    half = ecp.Linear([1, 1], ecp.AtMost(1))
    opt = ecp.Optimizer([(0, 1)] * 2, budget=9, direction="minimize", feasible=half)
    shown = ecp.plots.region(opt).collections[0].get_array()
    assert abs(shown.count() / shown.size - 0.5) < 0.01
