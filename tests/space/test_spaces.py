import json
import math
from collections import Counter

import numpy as np
import pytest
import scipy.optimize
from hypothesis import given
from hypothesis import strategies as st

import ecp
from ecp.space import as_space
from tests.support import SQUARE, bowl, finish, make, points

GRID = {"i": ecp.Integer(0, 4), "j": ecp.Integer(0, 4)}


def test_every_form_of_box_is_the_same():
    forms = SQUARE, np.array(SQUARE), scipy.optimize.Bounds([-1, -1], [1, 1])
    first, *others = (finish(make(form), bowl).trials for form in forms)
    assert others == [first, first]


def test_a_fixed_dimension_is_held(preset):
    assert set(points(finish(make([(0, 1), (3, 3)], preset), bowl))[:, 1]) == {3}
    named = {"a": (0, 1), "b": (3, 3), "c": ecp.Choice(["x"]), "d": ecp.Integer(2, 2)}
    opt = finish(make(named, preset), lambda p: p["a"])
    assert {(t.x["b"], t.x["c"], t.x["d"]) for t in opt.trials} == {(3, "x", 2)}


@pytest.mark.parametrize("space", [[(1, 1), (2, 2)], {"a": (1, 1)}])
def test_a_single_point(preset, space):
    result = finish(make(space, preset), lambda x: 0).result()
    assert (result.nfev, result.reason) == (1, "exhausted")


@pytest.mark.parametrize(
    "bad",
    [(1, 0), (math.nan, 1), (0, math.inf), (-1e308, 1e308), (), (1, 2, 3), "ab", (None, 1), 5],
)
def test_a_bad_range_names_its_dimension(bad):
    with pytest.raises(ValueError, match="Dimension 1"):
        make([(0, 1), bad])
    with pytest.raises((ValueError, TypeError), match="Dimension 'b'"):
        make({"a": (0, 1), "b": bad})


@pytest.mark.parametrize(
    "bad",
    [
        ecp.Real(0, 1, log=True),
        ecp.Integer(0, 9, log=True),
        ecp.Integer(0.5, 2),
        ecp.Integer(3, 2),
        ecp.Integer(0, math.inf),
        ecp.Choice([]),
        ecp.Choice(["a", "a"]),
    ],
)
def test_a_bad_dimension_is_named(bad):
    with pytest.raises(ValueError, match="Dimension 'b'"):
        make({"a": (0, 1), "b": bad})


@pytest.mark.parametrize(
    ("space", "message"), [([], "empty"), ({}, "empty"), (np.zeros((100_001, 2)), "limit")]
)
def test_too_few_or_too_many_dimensions(space, message):
    with pytest.raises(ValueError, match=message):
        make(space)


@pytest.mark.parametrize(
    "box", [[(1e9, 1e9 + 1)] * 2, [(0, 1e-9), (0, 1e6)], [(0, 1e-200)] * 2, [(-1e200, 1e200)] * 2]
)
def test_awkward_boxes(preset, box):
    low, high = np.array(box).T
    asked = points(finish(make(box, preset), lambda x: bowl((x - low) / (high - low))))
    assert ((low <= asked) & (asked <= high)).all()
    assert len(np.unique(asked, axis=0)) == 30


def test_a_far_box_is_searched_like_a_near_one():
    near = finish(make([(0, 1)] * 2, "ecp"), bowl)
    far = finish(make([(1e9, 1e9 + 1)] * 2, "ecp"), lambda x: bowl(x - 1e9))
    np.testing.assert_allclose(points(far) - 1e9, points(near), atol=1e-6)


def test_a_range_of_two_floats_runs_out():
    result = ecp.minimize(bowl, [(1.0, math.nextafter(1, 2))], budget=5, strategies="ecp", seed=0)
    assert (result.nfev, result.reason) == (2, "exhausted")


@given(st.floats(1e-300, 1e300), st.floats(1, 1e6), st.floats(0, 1), st.booleans())
def test_reals_stay_inside_to_the_last_bit(low, ratio, unit, log):
    real = ecp.Real(low, low * ratio, log)
    assert real.low <= real.decode(unit) <= real.high
    assert 0 <= real.encode(real.decode(unit)) <= 1


@given(st.integers(1, 10**6), st.integers(0, 10**6), st.booleans(), st.data())
def test_integers_survive_the_unit_interval(low, span, log, data):
    integer = ecp.Integer(low, low + span, log)
    value = data.draw(st.integers(low, low + span))
    assert integer.decode(integer.encode(value)) == value
    assert (integer.decode(0.0), integer.decode(1.0)) == (low, low + span)


def test_a_log_range(preset):
    opt = make({"rate": ecp.Real(1e-4, 0.2, log=True)}, preset)
    opt.add({"rate": 1e-4}, 1e-4)
    opt.add({"rate": 0.2}, 0.2)
    assert all(1e-4 <= t.x["rate"] <= 0.2 for t in finish(opt, lambda p: -p["rate"]).trials)


def test_integers_are_equally_likely_and_logs_spread_over_decades():
    space = {"n": ecp.Integer(0, 2), "rate": ecp.Real(1e-4, 1, log=True)}
    trials = make(space, budget=3000).ask(3000)
    assert all(900 < count < 1100 for count in Counter(t.x["n"] for t in trials).values())
    assert 1400 < sum(t.x["rate"] < 1e-2 for t in trials) < 1600


def test_choices_are_equally_far_apart():
    space = as_space({"c": ecp.Choice(list("abcd")), "x": (0, 10)})
    rows = np.array([space.encode({"c": c, "x": 0}) for c in "abcd"])
    np.testing.assert_allclose(space.domain.distances(rows, rows[0]), [0, 1, 1, 1])


@pytest.mark.parametrize("batch", [1, 20])
def test_no_repeat_on_a_grid(preset, batch):
    opt = finish(make(GRID, preset, 20), lambda p: p["i"] * p["j"], batch)
    assert len({(t.x["i"], t.x["j"]) for t in opt.trials}) == 20


@pytest.mark.parametrize("keep_history", [True, False])
def test_a_small_space_runs_out(preset, keep_history):
    space = {"a": ecp.Choice([True, False]), "b": ecp.Integer(0, 1)}
    opt = finish(make(space, preset, 10, keep_history=keep_history), lambda p: p["a"] + p["b"])
    assert (opt.result().nfev, opt.result().reason) == (4, "exhausted")
    with pytest.raises(ecp.BudgetExhausted, match="Every possible point"):
        opt.ask()


def test_a_constrained_grid_runs_out(preset):
    opt = finish(make(GRID, preset, feasible=lambda p: p["i"] == p["j"]), lambda p: p["i"])
    assert sorted(t.x["i"] for t in opt.trials) == [0, 1, 2, 3, 4]


def test_mixed_choices_come_back_as_given(preset):
    options = [None, True, False, 1, 0, 1.0, "1", "", np.int64(7)]
    opt = finish(make({"c": ecp.Choice(options)}, preset), lambda p: len(str(p["c"])))
    assert sorted(json.dumps(t.x["c"]) for t in opt.trials) == sorted(
        map(json.dumps, [*options[:-1], 7])
    )


def test_every_asked_point_is_feasible(preset):
    opt = finish(make(strategies=preset, feasible=lambda x: x.sum() < -1.5), bowl)
    assert (points(opt).sum(axis=1) < -1.5).all()


def test_nothing_is_feasible(monkeypatch):
    monkeypatch.setattr("ecp.search.rule.REFUSALS", 2000)
    opt = make(strategies="auto", feasible=lambda x: False)
    with pytest.raises(ecp.NoFeasiblePoint, match="feasible"):
        opt.ask()
    assert (opt.trials, opt.remaining) == ([], 30)


@pytest.mark.parametrize(
    ("space", "x", "message"),
    [
        (SQUARE, [0, 2], "Dimension 1"),
        (SQUARE, [math.nan, 0], "Dimension 0"),
        (SQUARE, [0], "shape"),
        (SQUARE, ["0", "0"], "numbers"),
        (GRID, {"i": 0, "j": 5}, "Dimension 'j'"),
        (GRID, {"i": 0.5, "j": 0}, "Dimension 'i'"),
        (GRID, {"i": 0}, "Dimension 'j'"),
        (GRID, {"i": 0, "jj": 0}, "Did you mean 'j'"),
        (GRID, [0, 0], "dict"),
        ({"c": ecp.Choice([0, 1])}, {"c": True}, "Dimension 'c'"),
    ],
)
def test_a_point_outside_the_space(space, x, message):
    opt = make(space)
    for call in (lambda: opt.add(x, 1), lambda: opt.enqueue(x)):
        with pytest.raises((ValueError, TypeError), match=message):
            call()
    assert opt.ask().id == 0
