"""Answers that would be confident and false, were they given without care."""

import tracemalloc

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy.optimize import curve_fit

import ecp
from ecp.explain.local import Neighbourhood
from ecp.explain.record import Record
from ecp.explain.slices import slice_along
from ecp.report import slices
from ecp.report.subject import Subject
from tests.support import SQUARE, finish, make

LIMITS = {"a": ecp.AtMost(1), "b": ecp.AtMost(1)}


def two_limits(x):
    return {"f": x.sum(), "a": 1 / x[0] + 2 / x[1], "b": 1 / x[2] + x[0] / x[3]}


@pytest.fixture(scope="module")
def limited():
    return finish(make([(0.1, 10)] * 4, "auto", 60, objective="f", constraints=LIMITS), two_limits)


def moved(x, axis, value):
    return np.where(np.arange(len(x)) == axis, value, x)


def test_tolerances_keep_the_constraints(limited):
    found, best = ecp.explain(limited), limited.best
    for name, ends in found.tolerances.items():
        for end in ends:
            outputs = two_limits(moved(best.x, int(name[1]), end))
            assert max(outputs["a"], outputs["b"]) < 1 + 1e-4
    # More of x1 eases the one limit that it has a part in, so the objective ends that side.
    assert found.tolerances["x1"] == approx((best.x[1], best.x[1] + best.value / 100), abs=0.01)


def test_tolerances_keep_the_linear_limits():
    opt = make([(0, 1)] * 2, "auto", feasible=ecp.Linear([1, 1], ecp.AtMost(1)))
    found = ecp.explain(finish(opt, lambda x: 10 + np.square(x - [0.4, 0.5]).sum()))
    assert found.tolerances["x0"] == approx((0.4 - 0.1**0.5, 0.5), abs=0.01)


def test_a_slice_marks_only_ground_that_is_broken(limited):
    local, marked = Neighbourhood(Record(limited.result())), set()
    for axis in range(4):
        cut = slice_along(local, axis)
        for name, where in cut.broken.items():
            for setting in np.array(cut.settings)[where]:
                assert two_limits(moved(limited.best.x, axis, setting))[name] > 1
                marked.add((name, axis))
    assert marked == {("a", 0), ("a", 1), ("b", 0), ("b", 2), ("b", 3)}


def test_each_limit_has_its_own_hatching_in_every_slice(limited, monkeypatch):
    hatches = {}

    def image(ax, text):
        legend = ax.get_legend()
        for label, handle in zip(legend.get_texts(), legend.legend_handles, strict=True):
            hatches.setdefault(label.get_text(), set()).add(handle.get_hatch())
        return text

    monkeypatch.setattr(slices, "image", image)
    list(slices.slices(Subject.of(limited)))
    assert hatches == {"breaks a": {"///"}, "breaks b": {"\\\\\\"}}


def test_a_parameter_matters_through_the_constraints_that_it_drives():
    def simulate(x):
        return {"f": 3 + x[0] + x[1], "a": x[2] ** 2 - x[0] + 1, "b": (1 - x[2]) ** 2 - x[1] + 1}

    opt = make([(0, 1)] * 4, "auto", 50, objective="f", constraints=LIMITS)
    text = ecp.explain(finish(opt, simulate)).text["importance"]
    assert text.endswith("hardly at all from x3. x2 matters through the limits on a and b.")


def test_an_optimum_is_called_local_while_much_of_the_space_is_unknown():
    def wells(x):
        return np.sum(0.3 * x**2 - np.cos(7 * x), axis=-1)

    opt, rng = make([(-2, 2)] * 3, "auto"), np.random.default_rng(0)
    near = 0.887 + rng.normal(size=(40, 3)) * np.geomspace(0.2, 1e-3, 40)[:, None]
    for x in [np.full(3, 0.887), *rng.uniform(-2, 2, (12, 3)), *near]:
        opt.add(x, wells(x))
    found = ecp.explain(opt)
    assert found.improving is None
    assert "a local optimum" in found.text["improving"]
    assert "% of the space" in found.text["improving"]


@pytest.mark.parametrize(("low", "slope", "held"), [(-1, 0, {}), (0, 0, {}), (0, 1, {"x1": "low"})])
def test_the_bounds_of_a_front_go_by_the_slopes_there(low, slope, held):
    def simulate(x):
        rise = x[1] ** 2 + slope * x[1]
        return {"a": x[0] + rise, "b": rise - x[0]}

    found = ecp.explain(finish(make([(low, 1)] * 2, "auto", 40, objective=["a", "b"]), simulate))
    text = found.text["on_bounds"]
    assert (found.on_bounds, "wider range" in text) == (held, bool(held))
    assert f"Where a is best, it ends at the low bound of x0 ({low})." in text
    assert "Where b is best, it ends at the high bound of x0 (1)." in text


@pytest.mark.parametrize("seed", range(3))
def test_a_parameter_without_effect_leaves_the_errors_of_a_fit_alone(seed):
    def decay(times, height, rate):
        return height * np.exp(-rate * times)

    times = np.linspace(0, 4, 25)
    data = decay(times, 2, 0.9) + 0.05 * np.random.default_rng(seed).standard_normal(25)
    fit = ecp.SumOfSquares("y", data)
    opt = make([(0, 5), (0.1, 3), (0, 1)], "auto", 40, objective=fit, seed=seed)
    found = ecp.explain(finish(opt, lambda x: {"y": decay(times, *x[:2])})).standard_errors
    true = np.diag(curve_fit(decay, times, data)[1]) ** 0.5
    assert found == approx({"x0": true[0], "x1": true[1]}, rel=0.05)


def test_a_long_curve_takes_no_model_to_print_and_little_memory_to_explain():
    times = np.linspace(0, 4, 50_000)
    data = np.exp(-times) + 0.05 * np.random.default_rng(0).standard_normal(len(times))
    opt = make(SQUARE, objective=ecp.SumOfSquares("y", data))
    for x in 0.5 + np.random.default_rng(0).uniform(-0.1, 0.1, (40, 2)):
        opt.add(x, {"y": 2 * x[0] * np.exp(-2 * x[1] * times)})
    result, size = opt.result(), 40 * times.nbytes
    for show, most in ((repr, 0.5), (ecp.explain, 2)):
        tracemalloc.start()
        found = show(result)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < most * size
    true = curve_fit(lambda t, a, b: 2 * a * np.exp(-2 * b * t), times, data)[1].diagonal() ** 0.5
    assert list(found.standard_errors.values()) == approx(true, rel=0.1)


def test_a_bound_that_no_trial_came_near_is_not_blamed():
    opt = make([(0, 1)] * 2, "auto", 20)
    for condition in np.random.default_rng(0).uniform(0.3, 0.7, 20):
        trial = opt.ask(fixed={"x0": condition})
        opt.tell(trial, (trial.x[1] - condition) ** 2 + condition)
    assert ecp.explain(opt).on_bounds is None
    assert "held back" not in repr(opt.result())


def test_a_linear_limit_that_the_best_point_lies_on_is_named():
    limit = ecp.Linear({"a": 1, "b": 1}, ecp.AtMost(0.6))
    result = ecp.maximize(
        lambda x: 2 * x["a"] + x["b"] - (x["a"] - x["b"]) ** 2,
        {"a": (0, 1), "b": (0, 1)},
        budget=30,
        feasible=limit,
        seed=0,
    )
    assert "lies on the linear limit on a and b" in ecp.explain(result).text["on_bounds"]
