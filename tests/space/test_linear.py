"""Linear limits."""

import copy
import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecp
from ecp import AtLeast, AtMost, Between, Choice, Equal, Integer, Linear, Ordinal, Real
from ecp.space import as_space

KINDS = [
    Real(-5, 3),
    Real(1000, 1001),
    Real(1e-4, 10, log=True),
    Real(0, 2, step=0.1),
    Real(2, 2),
    Integer(-9, 40),
    Integer(1, 500, log=True, step=3),
    Ordinal([47, 22, 10, 4.7]),
]


def alike(count, kind, limit):
    space = {f"p{i}": kind for i in range(count)}
    return space, Linear(dict.fromkeys(space, 1), limit)


def total(linear, x):
    return sum(weight * x.get(name, 0) for name, weight in linear.weights.items())


def meets(linear, x):
    low, high = linear.limit.bounds
    if low == high:
        return total(linear, x) == pytest.approx(low, rel=1e-12, abs=1e-10)
    return low <= total(linear, x) <= high


def samples(space, count=2000):
    points = space.domain.sample(np.random.default_rng(0).random((count, space.domain.draws)))
    return [space.decode(point) for point in points]


@pytest.mark.parametrize(
    ("space", "linear"),
    [
        alike(4, (0, 1), Equal(1)),
        alike(10, (0, 1), AtMost(1)),
        alike(6, Integer(0, 100), Equal(100)),
    ],
)
def test_every_preset_keeps_inside(preset, space, linear):
    result = ecp.minimize(
        lambda x: x["p0"] - x["p1"], space, budget=25, feasible=linear, strategies=preset, seed=0
    )
    assert len({repr(trial.x) for trial in result.trials}) == 25
    assert all(meets(linear, trial.x) for trial in result.trials)


@settings(max_examples=30)
@given(st.lists(st.sampled_from(KINDS), min_size=2, max_size=6), st.integers(0, 10**6))
def test_any_point_is_made_valid_and_then_stays(kinds, seed):
    rng = np.random.default_rng(seed)
    entries = {f"p{i}": kind for i, kind in enumerate(kinds)}
    known = {name: kind.decode(rng.random()) for name, kind in entries.items()}
    limits = []
    for form in rng.integers(4, size=rng.integers(1, 4)):
        weights = dict(zip(entries, rng.choice([-2, -1, 0.3, 1, 1, 5], len(kinds)), strict=True))
        at = total(Linear(weights, Equal(0)), known)
        forms = Equal(at), AtMost(at + 0.1), AtLeast(at - 0.1), Between(at - 0.01, at + 0.01)
        limits.append(Linear(weights, forms[form]))
    space = as_space(entries, limits)
    points = space.domain.snap(rng.random((20, space.domain.dimension)))
    for x in [*map(space.decode, points), *samples(space, 20)]:
        assert all(meets(linear, x) for linear in limits)
    assert (space.domain.snap(points) == points).all()


def test_a_point_moves_to_the_nearest_inside():
    domain = as_space([(0, 1)] * 3, [Linear([1, 1, 1], AtMost(1))]).domain
    assert domain.snap(np.array([0.9, 0.5, 0.1])) == pytest.approx([0.7, 0.3, 0])
    assert domain.snap(np.array([0.5, 0.5, 0.0])).tolist() == [0.5, 0.5, 0]


@pytest.mark.parametrize(("limit", "parts"), [(Equal(1), 6), (AtMost(1), 7)])
def test_candidates_are_uniform(limit, parts):
    entries, linear = alike(6, (0, 1), limit)
    table = np.array([list(x.values()) for x in samples(as_space(entries, [linear]))])
    assert table.mean(axis=0) == pytest.approx(1 / parts, abs=0.02)
    assert table.var(axis=0) == pytest.approx((parts - 1) / parts**2 / (parts + 1), rel=0.25)


def test_a_log_scale_keeps_its_small_values():
    entries, linear = alike(3, Real(1e-6, 1, log=True), AtMost(0.01))
    decades = np.log10([x["p0"] for x in samples(as_space(entries, [linear]))])
    assert np.median(decades) == pytest.approx(-4, abs=0.3)


@pytest.mark.parametrize(
    ("values", "kind", "limit"),
    [
        (range(4), Integer(0, 10**6), Equal(3)),
        ([k / 10 for k in range(4)], Real(0, 1, step=0.1), AtMost(0.3)),
    ],
)
def test_a_finite_space_ends_when_the_points_inside_do(values, kind, limit):
    space, linear = alike(3, kind, limit)
    grid = (dict(zip(space, row, strict=True)) for row in itertools.product(values, repeat=3))
    inside = [repr(x) for x in grid if meets(linear, x)]
    result = ecp.minimize(lambda x: x["p0"], space, budget=99, feasible=linear, seed=0)
    assert sorted(repr(trial.x) for trial in result.trials) == sorted(inside)
    assert result.reason == "exhausted"


def test_an_absent_parameter_adds_nothing():
    entries = {"layers": Integer(1, 2), "a": Integer(3, 9), "b": Integer(3, 9, when={"layers": 2})}
    space = as_space(entries, [linear := Linear({"a": 1, "b": 1}, Equal(7))])
    assert space.domain.size == len(set(map(repr, samples(space, 99)))) == 3
    assert all(meets(linear, x) for x in samples(space, 99))


@pytest.mark.parametrize("limit", [Equal(2), AtLeast(2)])
def test_limits_may_leave_one_point(limit):
    result = ecp.minimize(sum, [(0, 1)] * 2, budget=3, feasible=Linear([1, 1], limit), seed=0)
    assert result.x == pytest.approx([1, 1])


def test_limits_are_linearized_in_the_cube():
    entries = {"c": Choice(["a", "b"]), "a": (0, 10), "n": Integer(0, 4), "held": (1, 1)}
    limits = [Linear({"a": 1, "n": 2, "held": 1}, Equal(9)), Linear({"a": 1}, Between(1, 6))]
    space = as_space(entries, limits)
    here, there = (space.encode({"c": "a", "a": a, "n": n}) for a, n in [(4, 2), (6, 1)])
    normals, excesses, is_equality = space.domain.linear_limits(here)
    assert normals @ (there - here) + excesses == pytest.approx([0, 0, -0.5])
    assert is_equality.tolist() == [True, False, False]
    assert as_space(entries).domain.linear_limits(here)[0].shape == (0, 3)


def test_limits_and_functions_go_together_and_a_copy_asks_the_same():
    feasible = [Linear([1, 1, 1], Equal(3)), lambda x: x[0] > x[2]]
    opt = ecp.Optimizer([(0, 1), (2, 2), (0, 1)], budget=9, direction="minimize", feasible=feasible)
    for trial, twin in zip(copy.deepcopy(opt).ask(9), opt.ask(9), strict=True):
        assert trial == twin
        assert math.isclose(trial.x.sum(), 3)
        assert trial.x[0] > trial.x[2]


def test_a_point_that_was_run_may_be_written_to_six_digits():
    space, linear = alike(3, (0, 1), Equal(1))
    opt = ecp.Optimizer(space, budget=9, direction="minimize", feasible=linear)
    opt.enqueue({"p0": 0.1, "p1": 0.2, "p2": 0.7})
    assert opt.add(dict.fromkeys(space, 0.333333), 1).status == "complete"
    with pytest.raises(ValueError, match=r"its sum is 0\.999999,"):
        opt.enqueue(dict.fromkeys(space, 0.333333))
    with pytest.raises(ValueError, match=r"its sum is 0\.9,"):
        opt.add(dict.fromkeys(space, 0.3), 1)


@pytest.mark.parametrize(
    ("feasible", "complaint"),
    [
        (lambda: Linear({"a": 1, "b": 1}, AtLeast(3)), "runs from 0 to 2"),
        (lambda: Linear({"n": 2, "m": 4}, Equal(777_777)), "steps"),
        (
            lambda: [Linear({"a": 1, "b": 1}, AtMost(1)), Linear({"a": 2, "b": 1}, AtLeast(2.1))],
            "at once",
        ),
        (lambda: Linear({"aa": 1}, AtMost(1)), "Did you mean 'a'"),
        (lambda: Linear({"c": 1}, AtMost(1)), "added up"),
        (lambda: Linear([1, 1], AtMost(1)), "are a dict"),
        (lambda: Linear({"a": 0}, AtMost(1)), "not all 0"),
        (lambda: Linear({"a": math.nan}, AtMost(1)), "finite"),
        (lambda: Linear({"a": 1}, 1), "limit is"),
        (lambda: Linear({"a": 1}, AtMost([1, 2])), "one number"),
        (lambda: [AtMost(1)], "feasible must be"),
    ],
)
def test_bad_limits_are_refused_at_once(feasible, complaint):
    whole = Integer(0, 10**6)
    space = {"a": (0, 1), "b": (0, 1), "n": whole, "m": whole, "c": Choice([1, 2])}
    with pytest.raises((TypeError, ValueError), match=complaint):
        ecp.Optimizer(space, budget=9, direction="minimize", feasible=feasible())


def test_a_function_that_allows_nothing_points_to_linear(monkeypatch):
    monkeypatch.setattr("ecp.search.rule.REFUSALS", 2000)  # it gives up sooner
    with pytest.raises(ecp.NoFeasiblePoint, match=r"ecp\.Linear"):
        ecp.minimize(sum, [(0, 1)] * 2, budget=9, feasible=lambda x: x[0] + x[1] == 1)


def test_an_ablation_keeps_to_the_limits():
    seen = []

    def naive(loss, bounds, budget, seed):
        seen.extend([loss([0.0, 0.0]), loss([0.25, 0.75])])

    blend = ecp.problems.Problem(
        "blend", lambda x: x[0] + x[1], [(0, 1)] * 2, "minimize", feasible=Linear([1, 1], Equal(1))
    )
    ablation = ecp.ablate(blend, {"ecp": "ecp", "naive": naive}, budget=5, runs=2)
    assert [run.best for run in ablation.runs] == pytest.approx([1] * 4)
    assert seen == pytest.approx([math.nan, 1] * 2, nan_ok=True)


@pytest.mark.parametrize("seed", range(5))
def test_limits_are_met_whatever_the_parameters_scales(seed):
    rng = np.random.default_rng(seed)
    entries = {"a": Real(0, 1e9), "b": Real(0, 1e-6), "c": Real(1e-12, 1e3, log=True), "d": (0, 1)}
    known = [kind.decode(rng.random()) for kind in as_space(entries).dimensions.values()]
    limits = [
        Linear(
            dict(zip(entries, row, strict=True)), Between(row @ known - 0.01, row @ known + 0.01)
        )
        for row in rng.normal(size=(4, 4))
    ]
    assert all(meets(one, x) for x in samples(as_space(entries, limits), 20) for one in limits)
