import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecp
from ecp import plots
from tests.support import bowl, finish, make, points

BOX = [(-3, 1), (0, 9)]


def by_the_formula(opt, xs, m=None):
    values = -np.array([trial.value for trial in opt.trials])
    kept = np.argsort(values)[:m]
    distances = np.linalg.norm(xs[:, None] - points(opt)[kept], axis=2)
    bounds = values[kept] + opt.result().diagnostics.epsilon * distances
    return bounds.min(axis=1) >= values.max()


@settings(max_examples=15)
@given(seed=st.integers(0, 99), m=st.integers(1, 20))
def test_accepted_is_the_papers_rule(seed, m):
    opt = finish(make(BOX, [ecp.LowerBound(), ecp.WorstMMemory(m)], budget=15, seed=seed), bowl)
    xs = np.random.default_rng(seed).uniform(*np.transpose(BOX), (300, 2))
    assert (plots.accepted(opt, xs) == by_the_formula(opt, xs, m)).all()


def test_accepted_uses_the_runs_own_projection():
    opt = make([(-1, 1)] * 400, budget=12)
    while not opt.done:
        trial = opt.ask()
        assert plots.accepted(opt, [trial.x], epsilon=trial.epsilon)
        if trial.candidates > 1100:  # ε grew until this one passed, so it passed narrowly
            assert not plots.accepted(opt, [trial.x], epsilon=0.8 * trial.epsilon)
        opt.tell(trial, bowl(trial.x))
    assert max(trial.candidates for trial in opt.trials) > 1100


def test_the_region_is_drawn_where_it_lies_and_the_run_is_left_alone():
    opt, untouched = (finish(make(BOX, "ecp", budget=15), bowl) for _ in range(2))
    ax = plots.region(opt, bowl)
    mesh = ax.collections[0]
    corners = mesh.get_coordinates()
    centres = np.asarray(corners[:-1, :-1] + corners[1:, 1:]).reshape(-1, 2) / 2
    painted = ~np.ma.getmaskarray(mesh.get_array()).ravel()
    assert 0 < painted.mean() < 1
    assert (painted == by_the_formula(opt, centres)).all()
    assert (ax.lines[0].get_xydata() == points(opt)).all()
    for run in (opt, untouched):
        run.extend(1)
    assert opt.ask() == untouched.ask()


def test_a_named_space_keeps_its_scales():
    space = {"rate": ecp.Real(1e-4, 1, log=True), "held": (1, 1), "kind": ecp.Choice(["a", None])}
    ax = plots.region(finish(make(space, budget=8), lambda x: x["rate"]), lambda x: x["rate"])
    assert (ax.get_xscale(), ax.get_xlabel()) == ("log", "rate")
    assert [label.get_text() for label in ax.get_yticklabels()] == ["a", "None"]


def test_a_space_with_nothing_left_has_a_region_too():
    opt = finish(make({"a": ecp.Integer(0, 1), "b": ecp.Integer(0, 1)}), lambda x: x["a"])
    assert plots.accepted(opt, [{"a": 0, "b": 1}, {"a": 1, "b": 1}]).tolist() == [True, False]


def test_before_any_value_all_is_accepted():
    assert plots.region(make()).get_legend().get_texts()[0].get_text() == "accepted: 100%"


@pytest.mark.parametrize(
    ("run", "words"),
    [
        (make([(0, 1)] * 3), "3 vary here"),
        (make().result(), "belongs to an Optimizer"),
        (finish(make(keep_history=False), bowl), "keep_history=True"),
    ],
)
def test_region_refuses(run, words):
    with pytest.raises((TypeError, ValueError), match=words):
        plots.region(run)
