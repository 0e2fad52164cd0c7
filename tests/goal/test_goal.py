"""How outputs are read, and how they become a value and violations."""

import decimal
import functools
import math

import numpy as np
import pytest

import ecp
from ecp.goal import BadOutput, Goal, read_outputs

OUTPUTS = read_outputs({"mass": 3, "curve": [1, 2, 4], "broken": math.nan})


@pytest.mark.parametrize(
    ("told", "read"),
    [
        (True, 1.0),
        (np.float32(0.5), 0.5),
        (np.array(2), 2.0),
        (decimal.Decimal("0.25"), 0.25),
        (10**400, math.inf),
        ("1.5", "1.5"),
        (np.eye(2, dtype=int), [[1, 0], [0, 1]]),
        (range(2), np.array([0.0, 1.0])),
        ((1, None), np.array([1, math.nan])),
        ([decimal.Decimal(2)], np.array([2.0])),
    ],
)
def test_outputs_get_a_standard_form(told, read):
    assert repr(read_outputs({"y": told})["y"]) == repr(read)


@pytest.mark.parametrize("depth", [600, 100_000])
def test_data_nested_too_deep_to_copy_is_kept_as_a_description(depth):
    nested = functools.reduce(lambda inner, _: {"in": inner}, range(depth), 0)
    assert read_outputs({"y": nested})["y"].endswith("(dict)")


@pytest.mark.parametrize("big", [np.zeros(100_000), [[0] * 1000] * 100, {"a": [0] * 100_000}])
def test_the_limit_counts_every_number(big):
    assert read_outputs({"big": big}).keys() == {"big"}
    with pytest.raises(ValueError, match=r"100,001 numbers.*'big'"):
        read_outputs({"big": big, "one": 1})


@pytest.mark.parametrize(
    ("direction", "objective", "value"),
    [
        ("minimize", "mass", 3),
        ("minimize", ecp.Worst("curve"), 4),
        ("maximize", ecp.Worst("curve"), 1),
        ("minimize", ecp.Maximize(ecp.Worst("curve")), 1),
        ("minimize", ecp.SumOfSquares("curve"), 21),
        ("minimize", ecp.SumOfSquares("curve", target=[1, 0, 0], sigma=[9, 2, 1]), 17),
        ("minimize", lambda outputs: outputs["curve"].sum() + outputs.get("absent", 0), 7),
        ("maximize", ["mass", ecp.Minimize(ecp.Worst("curve"))], (3, 4)),
    ],
)
def test_values(direction, objective, value):
    assert Goal.of(direction, objective).value(OUTPUTS) == value


@pytest.mark.parametrize(
    ("objective", "said"),
    [
        ("Mass", "no output 'Mass'. Did you mean 'mass'"),
        ("curve", "3 entries.*Worst"),
        (ecp.SumOfSquares("curve", target=[1, 2]), "its target has 2"),
        (ecp.SumOfSquares("curve", sigma=1e-300), "is inf"),
        (lambda outputs: outputs["mas"], "no output 'mas'"),
        (lambda outputs: {}["steel"], "raised KeyError: 'steel'"),
        (lambda outputs: outputs["broken"], "'broken' is not finite"),
        (lambda outputs: None, "must be one real number"),
    ],
)
def test_the_reason_for_no_value_names_the_fault(objective, said):
    with pytest.raises(BadOutput, match=said):
        Goal.of("minimize", objective).value(OUTPUTS)


@pytest.mark.parametrize(
    ("limit", "excess"),
    [
        (ecp.AtMost(4), None),
        (ecp.AtMost([math.inf, 0.5, 9]), 1.5),
        (ecp.AtLeast(3), 2),
        (ecp.Between(1, 4), None),
        (ecp.Between(2, 2.5), 1.5),
        (ecp.Equal([1, 2, 4]), None),
        (ecp.Equal(2, within=1.5), 0.5),
    ],
)
def test_a_violation_is_how_far_the_worst_entry_is_out(limit, excess):
    goal = Goal.of("minimize", "mass", {"curve": limit})
    assert goal.violations(OUTPUTS) == ({"curve": excess} if excess else {})


@pytest.mark.parametrize(
    ("build", "said"),
    [
        (lambda: ecp.Between(2, 1), "No number meets"),
        (lambda: ecp.AtLeast(math.inf), "No number meets"),
        (lambda: ecp.Between([0, 0], [1, 1, 1]), "differ in length"),
        (lambda: ecp.AtMost(math.nan), "Expected a number"),
        (lambda: ecp.AtMost("5"), "Expected a number"),
        (lambda: ecp.Equal(1, within=-1), "at least 0"),
        (lambda: ecp.SumOfSquares("curve", sigma=0), "above 0"),
        (lambda: ecp.AtMost([1, math.nan]), "Entry 1"),
        (lambda: ecp.Worst(3), "name of an output"),
        (lambda: Goal.of("minimize", []), "empty list"),
        (lambda: Goal.of("minimize", ecp.Worst), "An objective is"),
        (lambda: Goal.of("minimize", None, {"a": ecp.AtMost(1)}), "need an objective"),
        (lambda: Goal.of("minimize", "a", {"a": 250}), "must be ecp.AtMost"),
        (lambda: Goal.of("minimize", "a", [abs]), "feasible="),
        (lambda: Goal.of("minimize", noisy="no"), "True or False"),
    ],
)
def test_a_goal_that_makes_no_sense_is_refused(build, said):
    with pytest.raises((TypeError, ValueError), match=said):
        build()


def test_labels_differ():
    goal = Goal.of("minimize", [lambda o: 1, lambda o: 2, "a", ecp.Worst("a"), abs])
    assert goal.labels == ["objective 1", "objective 2", "a", "worst a", "abs"]
