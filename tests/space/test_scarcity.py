"""Linear limits that leave few points, or no room: `ask` and `done` agree on what there is."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecp
from ecp import AtLeast, AtMost, Between, Choice, Equal, Integer, Linear, Ordinal, Real
from tests.support import finish, make

KINDS = [
    Real(0, 1),
    Real(-1, 3),
    Real(0.125, 2, log=True),
    Real(0, 1, step=0.25),
    Integer(1, 3),
    Integer(1, 5, log=True),
    Ordinal([1, 2, 4]),
]


def value(x):
    return sum((number - 0.3) ** 2 for number in x.values() if not isinstance(number, str))


def distinct(trials):
    """How many points there are, to nine digits."""
    rounded = lambda v: v if isinstance(v, str) else round(v + 1e-11 * math.pi, 9)  # noqa: E731
    return len({tuple((name, rounded(v)) for name, v in t.x.items()) for t in trials})


def vertices(rows, count):
    """Those of the set in which `weights @ x <= most` for each row, in exact arithmetic."""
    found = set()
    for chosen in itertools.combinations(rows, count):
        table = [np.array([*weights, most]) * Fraction(1) for weights, most in chosen]
        for i in range(count):
            table[i:] = sorted(table[i:], key=lambda row, i=i: row[i] == 0)
            if not table[i][i]:
                break
            pivot = table[i] / table[i][i]
            table = [pivot if j == i else row - row[i] * pivot for j, row in enumerate(table)]
        else:
            x = tuple(row[-1] for row in table)
            if all(np.dot(weights, x) <= most for weights, most in rows):
                found.add(x)
    return found


def brute_force(space, sums):
    """How many points the space has, if each of `sums` has its weights and its two bounds."""
    discrete = {n: k for n, k in space.items() if k.count < math.inf}
    values = [[k.decode(float(k.position(i))) for i in range(k.count)] for k in discrete.values()]
    count, seen = 0, set()
    for setting in itertools.product(*values):
        x = dict(zip(discrete, setting, strict=True))
        names = [n for n, k in space.items() if all(x[p] in v for p, v in k.when.items())]
        x, reals = {n: Fraction(x[n]) for n in x if n in names}, [n for n in names if n not in x]
        if (key := tuple(x.items())) in seen:
            continue
        seen.add(key)
        own = [({n: 1}, space[n].low, space[n].high) for n in reals]
        rows = [
            ([sign * Fraction(weights.get(n, 0)) for n in reals], sign * (Fraction(end) - rest))
            for weights, low, high in sums + own
            for rest in [sum(Fraction(weights.get(n, 0)) * v for n, v in x.items())]
            for sign, end in ((-1, low), (1, high))
            if math.isfinite(end)
        ]
        if (corners := len(vertices(rows, len(reals)))) > 1:
            return math.inf
        count += corners
    return count


def random_limits(rng):
    """Limits through a point on a grid, where they often meet each other or a bound."""
    space = {f"p{i}": KINDS[k] for i, k in enumerate(rng.integers(7, size=rng.integers(2, 5)))}
    if rng.random() < 0.25:
        space = {"on": Integer(0, 1), **space, "p1": Real(0, 1, when={"on": 1})}
    at = {n: k.decode(float(rng.choice([0, 0.5, 1]))) for n, k in space.items()}
    at, sums = {n: round(8 * v) / 8 for n, v in at.items()}, []
    for form in rng.integers(6, size=rng.integers(1, 5)):
        row = rng.choice([-2, -1, 0, 0, 0.5, 1, 1, 3], len(space))
        if form == 5 and sums:  # it closes a cycle with all before it
            row = -np.sum([list(weights.values()) for weights, *_ in sums], axis=0)
        mid = row @ list(at.values()) + rng.choice([0, 0, 0, 0, 0.5, -1])
        ends = {0: (mid, mid), 1: (mid, math.inf), 2: (mid, mid + 1)}.get(form, (-math.inf, mid))
        if row.any():
            sums.append((dict(zip(space, row.tolist(), strict=True)), *ends))
    return space, sums


def check_against_brute_force(seed, strategies, scale=1, budget=12):
    """Weights in other units are rounded, so with a `scale` some limits touch only nearly."""
    space, sums = random_limits(np.random.default_rng(seed))
    count = brute_force(space, sums)
    limits = [
        Linear({n: w * scale for n, w in weights.items()}, Between(low * scale, high * scale))
        for weights, low, high in sums
    ]
    if not count:
        with pytest.raises(ecp.NoFeasiblePoint, match="No point"):
            make(space, strategies, feasible=limits)
        return count
    opt = finish(make(space, strategies, budget, seed=seed, feasible=limits), value, 1 + seed % 3)
    assert len(opt.trials) == distinct(opt.trials) == min(count, budget)
    assert opt.result().reason == ("exhausted" if count < budget else "budget")
    for trial, (weights, low, high) in itertools.product(opt.trials, sums):
        assert low - 1e-12 <= sum(weights[n] * v for n, v in trial.x.items()) <= high + 1e-12
    return count


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from(["ecpv2", "auto"]), st.sampled_from([1, 2**-20]))
def test_random_limits_leave_the_points_that_brute_force_finds(seed, strategies, scale):
    check_against_brute_force(seed, strategies, scale, budget=8)


BLEND = {"sand": (0, 1), "silt": Real(0, 1, step=0.1)}
WHOLE = Linear({"sand": 1, "silt": 1}, Equal(1))
FIVE = {
    "a": Real(0, 1, step=0.1),
    "b": (-1, 3),
    "c": Real(1e-3, 2, log=True),
    "d": Ordinal([1, 2, 4, 8]),
    "e": Integer(1, 50, log=True),
}
WIDE = Integer(0, 10**6)


@pytest.mark.parametrize(
    ("space", "limits", "count"),
    [
        (BLEND, [WHOLE], 11),
        (BLEND, [WHOLE, lambda x: x["silt"] > 0.75], 3),
        ({"x": (0, 1), "n": Integer(1, 3)}, [Linear({"x": 1, "n": 1}, AtMost(1))], 1),
        ({"x": (0.1, 0.7), "n": Integer(1, 3)}, [Linear({"x": 1, "n": 1}, AtLeast(3.7))], 1),
        ({"x": (0, 1), "n": WIDE}, [Linear({"x": 0.3, "n": 1}, Equal(777_777.1))], 1),
        (
            FIVE,
            [
                Linear({"a": 0.5, "d": -1, "e": 2}, Between(3, 4)),
                Linear({"c": 1, "b": -1, "d": -1}, Between(2, 3)),
            ],
            11,
        ),
        (
            {"n": WIDE, "m": WIDE},
            [Linear({"n": 1, "m": 1}, Equal(10**6)), Linear({"n": 1, "m": -1}, Between(-2, 2))],
            3,
        ),
        ({"n": Integer(1, 3), "x": Real(0, 1, when={"n": 3})}, [Linear({"n": 1}, AtMost(2))], 2),
    ],
)
def test_each_of_a_few_points_is_asked_once(space, limits, count):
    opt = finish(make(space, "auto", feasible=limits), value, batch=4)
    assert len(opt.trials) == distinct(opt.trials) == count
    assert opt.result().reason == "exhausted"
    with pytest.raises(ecp.BudgetExhausted, match="Every possible point"):
        opt.ask()
    opt.retract(0)
    assert not opt.done
    assert opt.ask().x == pytest.approx(opt.trials[0].x)
    assert opt.done


@pytest.mark.parametrize("scale", [1e-6, 1, 100, 1e6])
@pytest.mark.parametrize(
    "rows",
    [
        [([1, 1, 0], 1), ([-1, -1, 0], -1)],
        [([1, -1, 0], 0.1), ([0, 1, -1], 0.2), ([-1, 0, 1], -0.3)],
        [([1, 1, 1], 0.7), ([-3, -3, 0], -2.1)],
    ],
)
def test_inequalities_may_imply_an_equality(rows, scale):
    limits = [Linear(row, AtMost(most * scale)) for row, most in rows]
    opt = make([(0, scale)] * 3, feasible=limits)
    points = np.array([trial.x for trial in opt.ask(30)]) / scale
    assert np.ptp(points[:, 0]) > 0.3
    for row, most in rows:
        assert points @ row == pytest.approx(most, abs=1e-14)


def test_a_branch_may_be_a_face_beside_one_with_room():
    space = {"x": (0, 1), "y": (0, 1), "n": Integer(0, 1)}
    limits = [
        Linear({"x": 1, "y": 1, "n": 0.7}, AtMost(1.4)),
        Linear({"x": 1, "y": 1}, AtLeast(0.7)),
    ]
    asked = [trial.x for trial in make(space, budget=60, feasible=limits).ask(60)]
    face, room = ([x["x"] + x["y"] for x in asked if x["n"] == n] for n in (1, 0))
    assert len(face) > 5
    assert face == pytest.approx([0.7] * len(face), abs=1e-14)
    assert all(0.7 <= total <= 1.4 for total in room)


def test_a_small_range_beside_a_vast_one_keeps_its_points():
    opt = make([(0, 1e9), (0, 1e-6)], feasible=Linear([1, 1], Equal(5e8)))
    assert len(opt.ask(30)) == 30


def test_a_point_that_was_written_down_is_not_asked_again():
    space = {"sand": (0, 1), "silt": Real(0, 1, step=1 / 3)}
    opt = make(space, feasible=WHOLE)
    opt.add({"sand": 0.666667, "silt": 1 / 3}, 1)
    assert sorted(trial.x["silt"] for trial in opt.ask(9)) == [0, 2 / 3, 1]


def test_repeats_under_noise_are_exact():
    opt = finish(make(BLEND, "auto", feasible=WHOLE, noisy=True), value)
    assert len({repr(trial.x) for trial in opt.trials}) == distinct(opt.trials)


@pytest.mark.parametrize(
    ("space", "limits"),
    [(BLEND, WHOLE), ({"on": Choice([0, 1]), "x": Real(0, 1, when={"on": 1})}, None)],
)
def test_a_study_without_history_repeats_no_point(space, limits):
    opt, asked = make(space, budget=11, feasible=limits, keep_history=False), []
    while not opt.done:
        asked.append(opt.tell(trial := opt.ask(), value(trial.x)))
    assert distinct(asked) == 11


@pytest.mark.parametrize("strategies", ["auto", "ecpv2"])
@pytest.mark.parametrize(("clay", "count"), [((0, 1), 1), (Real(0, 1, step=0.25), 3)])
def test_fixed_values_may_pin_the_rest(strategies, clay, count):
    space = {"sand": (0, 1), "clay": clay, "silt": (0, 1)}
    opt = make(space, strategies, feasible=Linear(dict.fromkeys(space, 1), Equal(1)))
    fixed = {"silt": 0.3} | ({"sand": 0.6} if count == 1 else {})
    assert len(batch := opt.ask(8, fixed=fixed)) == distinct(batch) == count
    with pytest.raises(ecp.BudgetExhausted, match="Every point with"):
        opt.ask(fixed=fixed)
    assert not opt.done


def test_fixed_values_may_leave_inequalities_no_room():
    limits = [Linear([1, 1, 1], AtMost(1)), Linear([1, 1, 0], AtLeast(0.7))]
    points = np.array([t.x for t in make([(0, 1)] * 3, feasible=limits).ask(9, fixed={"x2": 0.3})])
    assert points.sum(axis=1) == pytest.approx([1] * 9)
    assert np.ptp(points[:, 0]) > 0.1


def test_the_full_level_is_what_is_exhausted():
    opt = make({"n": Integer(1, 3), "cells": ecp.Fidelity([1, 2], cost=[1, 4])}, budget=4)
    for trial in opt.ask(3):
        opt.fail(trial)
    opt.enqueue({"n": 1, "cells": 1})  # the rest of the budget is kept for a full trial
    assert opt.done
    with pytest.raises(ecp.BudgetExhausted, match="has been asked at the full level"):
        opt.ask()
    assert "tried at the full level" in opt.result().message


@pytest.mark.parametrize(
    ("bounds", "limit"), [((0, 1e20), ecp.AtMost(100)), ((-1e12, 1e12), ecp.Between(0, 1e-3))]
)
def test_a_sliver_of_huge_bounds_is_refused_and_not_called_exhausted(bounds, limit):
    with pytest.raises(ValueError, match="Narrow the bounds"):
        ecp.minimize(sum, [bounds] * 2, budget=5, feasible=ecp.Linear([1, 1], limit))


def test_one_limits_rounding_does_not_move_another_off_its_grid():
    limits = [
        ecp.Linear(weights, side(total))
        for weights, total in (({"a": 1, "b": 1}, 39.9), ({"a": 1}, 0.9))
        for side in (ecp.AtMost, ecp.AtLeast)
    ]
    space = {"a": ecp.Real(0, 1, step=0.1), "b": ecp.Integer(1, 50)}
    opt = ecp.Optimizer(space, budget=5, direction="minimize", feasible=limits)
    assert opt.ask(fixed={"b": 39}).x == {"a": 0.9, "b": 39}
