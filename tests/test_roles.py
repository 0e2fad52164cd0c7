"""Users' own strategies work beside ours."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ecp
from tests.support import bowl, finish, make, points


class Doubling:
    def next_epsilon(self, epsilon, context):
        return 2.0**context.history.count

    def growth(self, context):
        return ecp.Growth(factor=2, wait=100)


class AtLeastTen:
    def floor(self, context):
        return 10.0


class Latest:
    def remember(self, values):
        return np.arange(len(values))[-3:]


class FirstAxis:
    def embedding(self, context):
        return ecp.Embedding(np.eye(context.domain.dimension)[0])


class Mirror:
    def propose(self, context):
        return 1 - context.history.points[-1] if context.history.count else None


class Fixed:
    def __init__(self, point):
        self.point = point

    def propose(self, context):
        return self.point


@pytest.mark.parametrize(
    "strategies",
    list(
        itertools.product(
            [ecp.GeometricGrowth(), ecp.LipschitzEstimate(), Doubling()],
            [ecp.LowerBound(), AtLeastTen()],
            [ecp.WorstMMemory(2), Latest()],
            [ecp.RandomProjection(), FirstAxis()],
            [ecp.DecayingExploration(), Mirror()],
        )
    ),
)
def test_any_combination_runs(strategies):
    assert (
        len(np.unique(points(finish(make(strategies=strategies, budget=12), bowl)), axis=0)) == 12
    )


def test_each_role_has_its_effect():
    trials = finish(make(strategies=[Doubling(), AtLeastTen()], budget=6), bowl).trials
    assert [trial.epsilon for trial in trials] == [1, 10, 10, 10, 16, 32]

    opt = make(strategies=[ecp.KnownConstant(1), FirstAxis(), Latest()], budget=50)
    for x, value in [((0.9, 0), 100), ((0, 0), 0.8), ((0.1, 0), 0), ((0.2, 0), 0)]:
        opt.add(x, value)
    asked = np.array([trial.x for trial in opt.ask(50)])
    assert abs(asked[:, 0]).min() >= 0.8 > abs(asked[:, 1]).min()
    assert (asked[:, 0] > 0).any()


def test_proposers_are_asked_in_order_and_a_taken_point_is_a_pass():
    opt = make(strategies=[Fixed([2, 0.5]), Fixed([0, 0])])
    first, second, third = opt.ask(3)
    assert (first.x.tolist(), second.x.tolist()) == ([1, 0], [-1, -1])
    assert (first.source, third.source) == ("Fixed", "initial")


@pytest.mark.parametrize("point", [[0.5], [np.nan, 0.5]])
def test_a_bad_proposal_names_its_proposer(point):
    with pytest.raises(ValueError, match=r"Fixed\.propose must return"):
        make(strategies=Fixed(point)).ask()


def test_reading_dropped_history_says_how_to_keep_it():
    with pytest.raises(RuntimeError, match="needs_history"):
        finish(make(strategies=[Mirror()], keep_history=False), bowl)


def test_two_strategies_in_one_role_are_both_named():
    with pytest.raises(ValueError, match=r"m=2.*m=3.*memory"):
        make(strategies=[ecp.WorstMMemory(2), ecp.WorstMMemory(3)])


@given(st.floats(1.001, 3), st.integers(0, 50), st.integers(1, 50), st.floats(1.01, 1e200))
def test_growth_never_reaches_a_target_sooner_than_it_says(factor, wait, period, target):
    growth = ecp.Growth(factor, wait, period)
    first = growth.reaches(1.0, target)
    assert growth.at(1.0, first - 1) < target <= growth.at(1.0, first + period)
