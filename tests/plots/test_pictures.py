import math
import sys

import hypothesis
import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import strategies as st

import ecp
from ecp import plots
from ecp.plots.labels import wrap
from tests.plots.runs import given, trade_off
from tests.support import bowl, finish, make

HOSTILE = r"_$\frac{$"


@pytest.fixture(scope="module")
def ablation():
    variants = {HOSTILE: "random", "ecp": "ecp", "twin": [ecp.RandomProjection()]}
    return ecp.ablate(["camel", "holder"], variants, budget=15, runs=5)


def labels(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def told(values, direction="minimize"):
    opt = make(budget=len(values), direction=direction)
    for value in values:
        opt.tell(opt.ask(), value)
    return opt


def test_convergence_follows_the_direction_and_passes_over_failures():
    (line,) = plots.convergence(told([None, 2, 1, None, 3], "maximize")).lines
    np.testing.assert_array_equal(line.get_ydata(), [math.nan, 2, 2, 2, 3])


def test_convergence_has_the_median_in_the_middle_half():
    runs = [told([9, k]) for k in range(4)] + [told([4]).result(), told([None])]
    ax = plots.convergence({"five": runs})
    assert ax.lines[0].get_ydata().tolist() == [9, 2]
    assert {y for x, y in ax.collections[0].get_paths()[0].vertices if x == 2} == {1, 3, 9}


def test_an_ablation_converges_to_its_optimum_and_twins_share_a_line(ablation):
    ax = plots.convergence(ablation, "camel")
    gap = ablation.summary[1].median - ablation.problems["camel"].optimum
    assert (ax.get_yscale(), ax.lines[1].get_ydata()[-1]) == ("log", pytest.approx(gap))
    assert labels(ax) == [r"random = _\$\frac{\$", "ecp and twin coincide"]
    ax.figure.canvas.draw()


@pytest.mark.parametrize(("cost", "field"), [("time", "optimizer_time"), ("candidates",) * 2])
def test_tradeoff_sets_the_mean_against_the_cost(ablation, cost, field):
    _, given = plt.subplots()
    assert plots.tradeoff(ablation, "holder", cost=cost, ax=given) is given
    row, (mark, caps, _) = ablation.summary[4], given.containers[1]
    assert mark.get_xydata().tolist() == [[getattr(row, field), row.mean]]
    assert caps[1].get_ydata()[0] == pytest.approx(row.mean + row.std / 2)


def test_epsilon_and_candidates_are_the_trials():
    opt = finish(make(strategies="adalipo"), bowl)
    assert list(plots.epsilon(opt).lines[0].get_ydata()) == [t.epsilon for t in opt.trials]
    ax = plots.candidates(opt.result())
    assert labels(ax) == ["initial", "rule", "ConstantExploration"]
    assert sum(sum(line.get_ydata()) for line in ax.lines) == opt.result().diagnostics.candidates


@pytest.mark.parametrize("form", ["optimizer", "result", "saved"])
def test_parameters_have_a_panel_each(form, tmp_path):
    space = {"rate": ecp.Real(1e-5, 1, log=True), "held": (1, 1), "kind": ecp.Choice([HOSTILE, 1])}
    opt = make(space, "random", storage=tmp_path / "study.db")
    finish(opt, lambda x: x["rate"] if x["kind"] == 1 else None)
    run = {"optimizer": opt, "result": opt.result(), "saved": ecp.read_study(tmp_path / "study.db")}
    rate, kind = plots.parameters(run[form])
    assert (rate.get_xscale(), kind.get_xlabel()) == ("log", "kind")
    _, failures, best = rate.lines
    assert len(failures.get_xdata()) == opt.result().diagnostics.failed > 0
    assert best.get_xydata().tolist() == [[opt.best.value] * 2]
    if form == "saved":  # painting is slow, and the same for all
        rate.figure.canvas.draw()


@pytest.mark.parametrize(
    ("values", "scale"),
    [([1, 2, 3], "linear"), ([sys.float_info.max, 1, 2], "log"), ([1e20, -1, 0, 2], "symlog")],
)
def test_a_penalty_does_not_squash_the_rest(values, scale):
    for ax in (plots.convergence(told(values)), *plots.parameters(told(values), "x0")):
        assert ax.get_yscale() == scale
        ax.figure.canvas.draw()


def test_values_may_lie_further_apart_than_the_largest_float():
    assert np.isfinite(plots.convergence(told([1e308, 0, -1.7e308])).get_ylim()).all()


def test_long_names_do_not_squash_a_new_figure():
    opt = make({"kind": ecp.Choice([f"{k}_{'long_' * 8}" for k in range(8)])}, "random", budget=2)
    (ax,) = plots.parameters(finish(opt, lambda x: 1))
    ax.figure.canvas.draw()
    assert ax.bbox.height / ax.figure.dpi > 3.5


def test_late_progress_is_not_flattened():
    assert plots.convergence(told([20, 19, 18, 17, 2, 1])).get_yscale() == "log"


def test_a_gain_that_does_not_matter_is_no_cliff():
    assert np.ptp(plots.convergence(given([5, 7, 5 - 1e-7, 9])).get_ylim()) > 1e-3
    digits = given([100, 1, 1e-7, 1e-14], tolerance=0.01)
    for ax in (plots.convergence(digits), *plots.parameters(digits, "x0")):
        heights = ax.yaxis.get_transform().transform(np.array([100, 1, 1e-7, 1e-14]))
        first, _, last = -np.diff(heights)
        assert last < first / 100
    flat = plots.front(trade_off([(1, 1, 7), (2, 3, 7 + 1e-12)]))
    assert [line[2, 1] for line in flat.collections[-1].get_segments()] == [0.5, 0.5]


@hypothesis.given(st.lists(st.text("abcdefgh", min_size=1, max_size=9), min_size=1, max_size=4))
def test_a_name_is_wrapped_between_its_words(words):
    lines = wrap("_".join(words), 7).split("\n")
    assert [word for line in lines for word in line.rstrip("_").split("_")] == words
    assert max(map(len, lines)) <= 20


def test_a_name_too_long_to_wrap_keeps_its_ends():
    lines = wrap(f"first_{'middle_' * 99}last$", 12).split("\n")
    assert (len(lines), lines[0][:5], lines[-1][-6:]) == (4, "first", r"last\$")


def test_a_name_with_an_underscore_stays_in_the_legend():
    assert labels(plots.convergence({HOSTILE: told([1])})) == [r" _\$\frac{\$"]


def test_legends_show_the_preset_that_a_variant_equals():
    ablation = ecp.ablate("holder", ecp.variants(*ecp.PRESETS["ecpv2"]), budget=30, runs=1)
    assert labels(plots.convergence(ablation))[-1].startswith(
        "ecpv2 and LowerBound+WorstMMemory co"
    )
    assert labels(plots.tradeoff(ablation))[-1].startswith("ecpv2 = LowerBound+WorstMMemory")


def test_a_run_without_values_can_be_drawn():
    for plot in (plots.convergence, plots.epsilon, plots.candidates):
        for run in (make(), told([None, None])):
            plot(run).figure.canvas.draw()
    assert len(plots.parameters(told([None]))) == 2


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda a: plots.convergence(a), "problem='camel'"),
        (lambda a: plots.tradeoff(a, "holdr"), "Did you mean 'holder'"),
        (lambda a: plots.tradeoff(a, "holder", cost="cpu"), "Choose from"),
        (lambda a: plots.tradeoff(make()), "ecp.ablate"),
        (lambda a: plots.epsilon(a), "Expected an Optimizer"),
        (lambda a: plots.convergence([]), "is empty"),
        (lambda a: plots.epsilon(make(), ax=plt.subplots(2)[1]), "Pick one"),
        (lambda a: plots.parameters(make()), "nothing to draw"),
        (lambda a: plots.parameters(told([1]), "x2"), "no parameter 'x2'"),
        (lambda a: plots.parameters(told([1]), ax=plt.gca()), "names='x0'"),
    ],
)
def test_mistakes_get_a_remedy(ablation, call, words):
    with pytest.raises((TypeError, ValueError), match=words):
        call(ablation)


def test_epsilon_under_auto_spans_only_the_slopes_that_mean_something():
    opt = finish(make(strategies="auto"), bowl)
    low, high = plots.epsilon(opt).get_ylim()
    assert 1e-6 < low < opt.trials[-1].epsilon < high < 1e3
