"""Pictures of studies with constraints, fits, trade-offs and noise."""

import math

import numpy as np
import pytest

import ecp
from ecp import plots
from ecp.ablation.hypervolume import Frame
from tests.plots.runs import LIMITED, beams, estimated, given, trade_off
from tests.support import SQUARE, finish, make


def drawn(ax):
    """The points of each entry of the legend."""
    ax.figure.canvas.draw()
    key = ax.get_legend()

    def look(line):
        return line.get_marker(), str(line.get_color())

    lines = {look(line): line.get_xydata().tolist() for line in ax.lines}
    pairs = zip(key.get_texts(), key.legend_handles, strict=True)
    return {text.get_text(): lines.get(look(it)) for text, it in pairs if hasattr(it, "get_marker")}


def test_only_feasible_trials_are_the_best_so_far():
    run = beams((1, 11), (5, 10), (2, 12), (4, 3))
    curve, ticks = plots.convergence(run).lines
    np.testing.assert_array_equal(curve.get_ydata(), [math.nan, 5, 5, 4])
    assert list(ticks.get_xdata()) == [1, 3]
    crosses, dots, _, star = plots.parameters(run, "x0")[0].lines
    assert [list(line.get_ydata()) for line in (crosses, dots, star)] == [[1, 2], [5, 4], [4]]


def test_with_nothing_feasible_the_closest_is_shown():
    run = beams((1, 15), (5, 11), (2, 12))
    ax = plots.convergence(run)
    assert (ax.get_ylabel(), list(ax.lines[0].get_ydata())) == (
        "least violation of stress",
        [5, 1, 1],
    )
    assert drawn(ax) == {"closest: trial 1": [[2, 1]]}
    assert list(plots.parameters(run, "x0")[0].lines[-1].get_ydata()) == [5]


def test_the_violation_is_least_at_the_closest_trial():
    told = [{"a": a, "b": b} for a, b in np.random.default_rng(0).random((30, 2)) * (1, 1e6)]
    run = given(told, objective="a", constraints={"a": ecp.AtLeast(1), "b": ecp.AtMost(2e5)})
    assert np.argmin(plots.convergence(run).lines[0].get_ydata()) == run.result().closest.id


def test_runs_with_nothing_feasible_rank_last_in_the_median():
    runs = [beams((1, 0), (1, 0)), beams((0, 99), (3, 0)), beams((0, 99), (0, 99))]
    np.testing.assert_array_equal(plots.convergence(runs).lines[0].get_ydata(), [math.nan, 3])


def test_noise_shows_the_estimate_with_its_error():
    ax = plots.convergence(estimated(2.5, 0.25))
    assert drawn(ax) == {"estimate ± standard error": [[4, 2.5]]}
    for panel in (ax, plots.parameters(estimated(2.5, 0.25), "x0")[0]):
        assert panel.collections[0].get_segments()[0][:, 1].tolist() == [2.25, 2.75]
    assert list(drawn(plots.convergence(estimated(2.5, math.inf)))) == ["estimate, error unknown"]


def test_a_front_of_two_is_a_scatter():
    run = trade_off([(1, 1), (2, 3), (2, 2), (0, 9), (500, 0)], constraints={"f1": ecp.AtMost(5)})
    ax = plots.front(run)
    assert drawn(ax) == {
        "front": [[1, 1], [2, 3]],
        "dominated": [[2, 2], [500, 0]],
        "infeasible": [[0, 9]],
    }
    assert (ax.get_xlim()[1] < 3, ax.get_title()[:4]) == (True, "2 of")
    assert ax.get_ylabel() == "f1 (higher is better)"


@pytest.mark.parametrize("count", [3, 6])
def test_a_larger_front_has_parallel_axes_with_the_best_on_top(count):
    rest = (7,) * (count - 2)
    run = trade_off([(1, 1, *rest), (2, 3, *rest), (3, 0, *rest)])
    heights = [line[:, 1].tolist() for line in plots.front(run).collections[-1].get_segments()]
    assert heights == [[1, 0] + [0.5] * len(rest), [0, 1] + [0.5] * len(rest)]
    assert drawn(plots.front(run, ["f1", "f0"]))["front"] == [[1, 1], [3, 2]]
    assert list(plots.parameters(run, "x0", objective="f1")[0].lines[-1].get_ydata()) == [1, 3]


@pytest.mark.parametrize("count", [2, 3])
def test_a_front_may_be_empty_or_extreme(count):
    rows = [(1e308,) * count, (-1e308,) * count, (0,) * count]
    nothing = trade_off(rows, constraints={"f0": ecp.Between(1, 2)})
    assert drawn(plots.front(nothing))["closest"]
    for run in (trade_off(rows), trade_off([(None,) * count])):
        for plot in (plots.front, plots.convergence):
            plot(run).figure.canvas.draw()


@pytest.mark.parametrize("count", [2, 4, 6])
def test_the_estimated_hypervolume_is_near_the_exact(count):
    result = trade_off(np.random.default_rng(0).random((600, count)).tolist()).result()
    frame = Frame.around([trial.value for trial in result.front], result.goal)
    curve = plots.convergence(result).lines[0].get_ydata()
    for end in (50, 600):
        exact = frame.hypervolume([trial.value for trial in result.trials[:end]])
        assert curve[end - 1] == pytest.approx(exact, abs=0.02)


def test_a_fit_is_drawn_against_its_data():
    squares = ecp.SumOfSquares("y", target=[1, 2], sigma=[1, 0.5])
    run = given([{"y": [5, 5]}, {"y": [1, 3]}], objective=squares)
    assert drawn(plots.fit(run)) == {
        "data ± sigma": [[0, 1], [1, 2]],
        "fit: trial 1": [[0, 1], [1, 3]],
    }
    assert list(plots.fit(run, "y", residuals=True).lines[-1].get_ydata()) == [0, 2]


def test_each_curve_of_a_fit_is_drawn_on_its_datas_axis_with_its_error():
    first = ecp.SumOfSquares("y", target=[2, None, 4], along={"time": [1.5, 2, 2.5]})
    second = ecp.SumOfSquares("gain", target=[0, 0, 0], along={"hertz": [1, 1e2, 1e4]})
    outputs = {"time": range(6), "y": range(6), "hertz": [1, 1e4], "gain": [3, 3]}
    run = given([outputs], objective=first + second)
    ax = plots.fit(run)
    assert drawn(ax) == {"data": [[1.5, 2], [2.5, 4]], "fit: trial 0": [[1, 1], [2, 2], [3, 3]]}
    assert (ax.get_xlabel(), ax.get_title()) == ("time", "Root mean square error: 1.12")
    ax = plots.fit(run, "gain", residuals=True)
    assert (ax.get_xscale(), list(ax.lines[-1].get_ydata())) == ("log", [3, 3, 3])


@pytest.mark.parametrize("goal", [LIMITED, {"objective": ["mass", "stress"]}])
def test_the_region_is_the_one_that_the_rule_draws_from(goal, monkeypatch):
    def simulate(x):
        return {"mass": x[0] + x[1] ** 2, "stress": 10 - x[0] + 0.3 * x[1]}

    opt = make(strategies=[ecp.KnownConstant(2.0)], budget=12, **goal)
    while not opt.done:
        trial = opt.ask()
        assert trial.source != "rule" or plots.accepted(opt, [trial.x]).all()
        opt.tell(trial, simulate(trial.x))
    assert not plots.accepted(opt, [trial.x for trial in opt.trials]).all()
    monkeypatch.setattr("ecp.plots.regions._CONTOUR_POINTS", 10)
    monkeypatch.setattr("ecp.plots.regions._PIXELS", 20)
    marks = {text.get_text() for text in plots.region(opt, simulate).get_legend().get_texts()}
    assert marks >= ({"infeasible", "best"} if goal is LIMITED else {"front"})


def test_trials_that_no_longer_count_are_left_out(tmp_path):
    with make([(0, 10)], "random", budget=5, storage=tmp_path / "s.db") as opt:
        for x in (5, 9, 4, 7):
            opt.add([x], -x)
        opt.retract(3)
    make([(0, 8)], "random", budget=5, storage=tmp_path / "s.db", revise=True).close()
    study = ecp.read_study(tmp_path / "s.db")
    assert list(plots.convergence(study).lines[0].get_ydata()) == [-5, -5]
    assert list(plots.parameters(study)[0].lines[0].get_xdata()) == [5, 4]


@pytest.mark.parametrize(
    ("options", "label"),
    [
        ({"objective": ["a", "b"]}, "hypervolume"),
        ({"objective": "a", "constraints": {"b": ecp.AtLeast(0)}}, "best feasible a"),
    ],
)
def test_an_ablations_curve_ends_at_its_median(options, label):
    problem = ecp.problems.Problem(
        "p", lambda x: {"a": x[0], "b": x[1]}, SQUARE, "minimize", **options
    )
    ablation = ecp.ablate(problem, ["random"], budget=6, runs=3)
    ax = plots.convergence(ablation)
    assert (ax.get_ylabel(), ax.lines[0].get_ydata()[-1]) == (label, ablation.summary[0].median)
    assert ("higher" in plots.tradeoff(ablation).get_ylabel()) == (label == "hypervolume")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: plots.front(beams((1, 1))), "list of objectives"),
        (lambda: plots.front(trade_off([(1, 2)]), "f0"), "at least two"),
        (lambda: plots.front(trade_off([(1, 2)]), ["f0", "f2"]), "no objective 'f2'"),
        (lambda: plots.fit(finish(make(budget=1), sum)), "SumOfSquares"),
        (lambda: plots.fit(make(objective=ecp.SumOfSquares("y"))), "nothing to draw"),
        (lambda: plots.convergence([beams((1, 1)), trade_off([(1, 2)])]), "different objectives"),
    ],
)
def test_mistakes_get_a_remedy(call, words):
    with pytest.raises(ValueError, match=words):
        call()
