"""Input that is too large to copy, and numbers that have too few digits."""

import itertools

import numpy as np
import pandas as pd
import pytest

import ecp
from ecp import Choice, Fidelity, Ordinal, Real
from tests.support import make

VAST = range(10**30)


def tell(value):
    opt = make(objective="u")
    try:
        opt.tell(opt.ask(), {"u": 1, "curve": value})
    finally:
        assert opt.pending


@pytest.mark.parametrize(
    "use",
    [
        Choice,
        Ordinal,
        lambda many: Fidelity(many, cost=[1]),
        lambda many: Fidelity([1], cost=many),
        lambda many: Real(0, 1, when={"n": many}),
        lambda many: ecp.Linear(many, ecp.AtMost(1)),
        lambda many: ecp.SumOfSquares("u", target=many),
        lambda many: ecp.Between(0, many),
        lambda many: make().add(many, 1),
        lambda many: make(strategies=many),
        lambda many: ecp.minimize(sum, [(0, 1)], budget=1, x0=many),
        lambda many: tell([[1, 2], {"deep": many}]),
        tell,
    ],
)
@pytest.mark.parametrize("many", [VAST, np.broadcast_to(1.0, 10**12)], ids=["range", "view"])
def test_too_many_values_are_counted_and_not_copied(use, many):
    with pytest.raises(ValueError, match=r"1,000,000,000,00\d"):
        use(many)


def test_the_closed_loop_does_not_copy_them_either():
    with pytest.raises(ValueError, match="the limit is 100,000"):
        ecp.minimize(lambda x: {"u": 1, "curve": range(10**12)}, [(0, 1)], budget=2, objective="u")


def test_an_endless_list_is_cut_off():
    with pytest.raises(ValueError, match="limit of 5,000,000"):
        Ordinal(itertools.repeat(1))
    with pytest.raises(ValueError, match="limit of 100,000"):
        Fidelity([1], cost=itertools.count(1))
    with pytest.raises(ValueError, match="limit is 100,000"):
        Choice(range(100_001))


def test_a_long_ordinal_takes_any_kind_of_number_and_complains_briefly():
    opt = make({"n": Ordinal(range(120_000))})
    assert opt.add({"n": np.float32(77_777)}, 1).x == {"n": 77_777}
    with pytest.raises(ValueError, match=r"29\] and 119,970 more"):
        opt.add({"n": 0.5}, 1)


@pytest.mark.parametrize("narrow", [np.float32, np.float16])
@pytest.mark.parametrize(
    "kind",
    [
        Ordinal([0.1, 0.3]),
        Choice(["none", 0.1, 0.3]),
        Fidelity([0.1, 0.3], cost=[1, 2]),
        Real(0, 1, step=0.1),
        Real(0, 0.3),
    ],
)
def test_a_number_with_few_digits_is_the_value_that_it_was_made_from(kind, narrow):
    opt, given = make({"p": kind, "q": (0, 1)}), {"p": narrow(0.3), "q": narrow(0.5)}
    opt.enqueue(given)
    trials = [
        opt.ask(),
        opt.tell(opt.ask(), 1, x=given),
        opt.ask(fixed={"p": np.array(0.3, narrow)}),
        *(opt.add(x, 1) for x in (given, pd.Series(given, dtype=narrow), pd.DataFrame([given]))),
    ]
    assert [trial.x["p"] for trial in trials] == [0.3] * 6
    with pytest.raises(ValueError, match="Dimension 'p'"):
        opt.add(given | {"p": narrow(0.31)}, 1)


def test_single_precision_is_known_by_its_digits_too():
    assert Ordinal([0.1, 0.2]).check(float(np.float32(0.1))) == 0.1
    assert Ordinal(np.float32([0.1, 0.2])).check(0.1) == float(np.float32(0.1))
    with pytest.raises(ValueError, match="is not one of"):
        Ordinal([0.5, 1.0]).check(0.50000001)


def test_options_that_the_digits_cannot_tell_apart_are_not_guessed():
    assert Ordinal([0.1, 0.10005]).check(np.float16(0.1)) == 0.1
    with pytest.raises(ValueError, match="could be any of"):
        Ordinal([0.1, 0.099999]).check(np.float16(0.1))
