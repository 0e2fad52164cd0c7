"""Steps, ordered values and conditions."""

import itertools
import pickle
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ecp
from ecp import Choice, Integer, Ordinal, Real
from ecp.space import as_space

TREE = {
    "coef": Real(0, 0.2, step=0.1, when={"degree": [3, 4]}),
    "degree": Integer(2, 4, when={"kernel": "poly"}),
    "kernel": Choice(["linear", "rbf", "poly"]),
    "gamma": Ordinal([0.1, 1], when={"kernel": ["rbf", "poly"]}),
}


def every_point(space, **options):
    result = ecp.minimize(lambda x: len(repr(x)), space, budget=500, seed=0, **options)
    assert result.reason == "exhausted"
    return [trial.x for trial in result.trials]


@given(st.integers(-999, 999), st.integers(1, 99), st.integers(0, 30), st.integers(-9, 3))
def test_steps_are_as_typed(first, stride, steps, exponent):
    typed = [float(Decimal(first + k * stride).scaleb(exponent)) for k in range(steps + 1)]
    kind = Real(typed[0], typed[-1], step=float(Decimal(stride).scaleb(exponent)))
    assert kind.count == len(typed)
    assert [kind.decode(kind.encode(value)) for value in typed] == typed


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        (Real(0, 1, step=0.3), [0, 0.3, 0.6, 0.9]),
        (Real(0, 1, step=1 / 3), [0, 1 / 3, 2 / 3, 1]),
        (Real(0.1, 2.1, log=True, step=1), [0.1, 1.1, 2.1]),
        (Real(1, 2, step=5), [1]),
        (Integer(-5, 12, step=5), [-5, 0, 5, 10]),
        (Integer(1, 21, log=True, step=10), [1, 11, 21]),
        (Ordinal([1e-9, 2e-9, 1, 1e9]), [1e-9, 2e-9, 1, 1e9]),
        (Ordinal(["fine", "coarse"]), ["coarse", "fine"]),
    ],
)
def test_a_grid_is_asked_once(kind, values):
    assert sorted(x["v"] for x in every_point({"v": kind}, strategies="ecpv2")) == values


def test_a_value_between_steps_is_refused_and_a_rounding_error_is_not():
    space = as_space({"r": Real(0, 1, step=0.1), "n": Integer(0, 9, step=3)})
    assert space.check({"r": 0.1 + 0.2, "n": 6.0}) == {"r": 0.3, "n": 6}
    assert space.check({"r": np.float32(0.7), "n": 0})["r"] == 0.7
    for x in ({"r": 0.35, "n": 6}, {"r": 0.3, "n": 7}):
        with pytest.raises(ValueError, match="whole number of steps"):
            space.check(x)


@pytest.mark.parametrize(
    ("values", "shares"),
    [([0, 1, 3], [1, 2]), ([1, 10, 1000], [1, 2]), ([3, 1, 0], [2, 1]), ([1, 9, 2], [1, 1])],
)
def test_ordered_numbers_lie_as_far_apart_as_they_differ(values, shares):
    gaps = np.diff([Ordinal(values).encode(value) for value in values])
    assert gaps / gaps.min() == pytest.approx(shares)


def test_ordered_values_are_equally_likely():
    domain = as_space({"v": Ordinal([0, 1, 2, 100])}).domain
    points = domain.sample(np.arange(0.005, 1, 0.01)[:, None])
    assert np.unique(points, return_counts=True)[1].tolist() == [25] * 4


def test_a_tree_is_asked_once_without_its_absent_parameters(preset):
    points = every_point(TREE, strategies=preset)
    assert len(points) == len(set(map(repr, points))) == as_space(TREE).domain.size == 17
    for x in points:
        assert ("gamma" in x) == (x["kernel"] != "linear")
        assert ("degree" in x) == (x["kernel"] == "poly")
        assert ("coef" in x) == (x.get("degree", 0) > 2)


@given(st.data())
def test_the_size_counts_each_point_once(data):
    entries = {}
    for name in "abcd":
        parents = data.draw(st.sets(st.sampled_from(list(entries)))) if entries else ()
        when = {
            parent: data.draw(st.sampled_from([[0], [0, 1], [0, 2]])) for parent in sorted(parents)
        }
        entries[name] = Integer(0, 2, when=when)
    space = as_space(dict(reversed(entries.items())))
    grid = itertools.product(range(3), repeat=4)
    keys = {space.key(space.check(dict(zip("abcd", row, strict=True)))) for row in grid}
    swept = {space.key(space.decode(space.domain.grid_point(i))) for i in range(len(keys))}
    assert (space.domain.size, swept) == (len(keys), keys)


def test_many_separate_branches_are_counted():
    flags = {f"on{i}": Choice([False, True]) for i in range(60)}
    sizes = {f"n{i}": Integer(1, 2, when={f"on{i}": True}) for i in range(60)}
    assert as_space(flags | sizes).domain.size == 3**60


def test_absent_axes_rest():
    space = pickle.loads(pickle.dumps(as_space(TREE)))
    points = space.domain.snap(np.random.default_rng(0).random((50, 4)))
    assert space.domain.parents == [1, 2]
    for point, present in zip(points, space.domain.present(points), strict=True):
        assert present.tolist() == [name in space.decode(point) for name in TREE]
        assert space.encode(space.decode(point)).tolist() == point.tolist()


def test_a_value_for_an_absent_parameter_is_dropped():
    opt = ecp.Optimizer(TREE, budget=5, direction="minimize")
    assert opt.add({"kernel": "linear", "gamma": np.nan}, 1).x == {"kernel": "linear"}
    with pytest.raises(ValueError, match="'gamma': the point has no value"):
        opt.add({"kernel": "rbf"}, 1)


def test_a_fixed_parameter_can_be_conditional_and_a_parent():
    space = {
        "on": Choice([False, True]),
        "held": Real(2, 2, when={"on": True}),
        "n": Integer(0, 1, when={"held": 2}),
    }
    assert sorted(map(len, every_point(space))) == [1, 3, 3]


@pytest.mark.parametrize(
    ("entries", "complaint"),
    [
        ({"a": Real(0, 1, step=0)}, "step must be"),
        ({"a": Real(0, 1, step=np.nan)}, "step must be"),
        ({"a": Real(0, 1, step=1e-17)}, "cannot tell"),
        ({"a": Integer(0, 9, step=0.5)}, "step must be whole"),
        ({"a": Ordinal([])}, "empty"),
        ({"a": Ordinal([1, 1])}, "twice"),
        ({"a": Integer(0, 1, when={"a": 1})}, "circle"),
        ({"a": Integer(0, 1, when={"b": 1}), "b": Integer(0, 1, when={"a": 1})}, "circle"),
        ({"a": Real(0, 1, when={"kernal": "rbf"})}, "Did you mean 'kernel'"),
        ({"a": Real(0, 1, when={"kernel": "rfb"})}, "not one of"),
        ({"a": Real(0, 1, when={"kernel": []})}, "at least one"),
        ({"a": Real(0, 1, when={"b": 0.5}), "b": (0, 1)}, "real range"),
        ({"a": Real(0, 1, when={"kernel": "rbf", "degree": 2})}, "never exist"),
    ],
)
def test_bad_entries_are_refused(entries, complaint):
    with pytest.raises(ValueError, match=complaint):
        as_space(TREE | entries)


def test_an_entry_prints_as_it_was_written():
    assert repr(Integer(1, 2)) == "Integer(low=1, high=2, log=False)"
    assert repr(TREE["gamma"]) == "Ordinal(values=(0.1, 1), when={'kernel': ('rbf', 'poly')})"
    assert Ordinal([1, 2]) != Choice([1, 2]) != Choice([1, 2], when={"a": 1})


@pytest.mark.parametrize("feasible", [None, lambda x: x["n"] > 0])
def test_a_noisy_search_goes_on_when_every_point_has_been_tried(preset, feasible):
    rng = np.random.default_rng(0)
    result = ecp.maximize(
        lambda x: x["n"] + rng.normal(),
        {"n": Integer(0, 2)},
        budget=20,
        noisy=True,
        strategies=preset,
        feasible=feasible,
        seed=0,
    )
    assert result.nfev == 20
    assert result.diagnostics.candidates < 10**5
