"""The smaller parts, each alone."""

import attrs
import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import ecp
from ecp.goal import Goal, Layout
from ecp.history import History
from ecp.storage.codec import dump_state, load_state
from ecp.strategies.local_search.multistart import _Multistart
from ecp.strategies.local_search.region import Region, Step
from ecp.strategies.local_search.shape import reshaped
from ecp.strategies.pareto import hypervolume
from ecp.strategies.pareto.hypervolume import Rays, non_dominated
from ecp.strategies.shared.acquisition import log_improvement
from ecp.strategies.shared.evidence import Evidence
from ecp.strategies.shared.failures import NUDGE, Sent
from ecp.strategies.shared.state import _record_coders

seeds = st.integers(0, 2**32)


def after_a_step(value):
    """A region at the value 10, whose step of length 0.1 promised to gain 1."""
    history = History(2, goal=Goal("minimize"))
    history.observations.record(0, np.array([0.5, 0.5]), 10.0, {})
    history.observations.record(1, np.array([0.6, 0.5]), value, {})
    step = Step(1, np.array([0.6, 0.5]), length=0.1, start=10.0, promise=1.0)
    region = Region(0, 0.1, np.eye(2), np.zeros(0), window=4, steps=[step])
    region.learn(history, Evidence.of(history))
    return region


@pytest.mark.parametrize(
    ("value", "centre", "radius"),
    [
        (9.0, 1, 0.15),
        (9.7, 1, 0.1),
        (11.0, 0, 0.05),
        (None, 0, 0.05),
        (10.0, 1, 0.13),
        (1e9, 0, 0.01),
    ],
    ids=["good", "fair", "poor", "failed", "plateau", "far too long"],
)
def test_a_steps_outcome_moves_and_resizes_the_region(value, centre, radius):
    region = after_a_step(value)
    assert (region.centre, region.radius, region.steps) == (centre, pytest.approx(radius), [])


def test_a_batch_of_steps_that_are_far_too_long_narrows_the_region_once():
    history = History(2, goal=Goal("minimize"))
    history.observations.record(0, np.array([0.5, 0.5]), 10.0, {})
    steps = [Step(k, np.array([0.6, k / 10]), k - 1, length=0.1, start=10.0) for k in range(1, 8)]
    for step in steps:
        history.observations.record(step.trial, step.point, 1e3, {})
    region = Region(0, 0.1, np.eye(2), np.zeros(0), window=4, steps=steps)
    region.learn(history, Evidence.of(history))
    assert region.radius == pytest.approx(0.01)


def test_the_shape_makes_the_curvature_round_and_keeps_the_volume():
    shape, hessian = np.eye(2), np.array([[100.0, 9], [9, 1]])
    for _ in range(200):
        basis = np.linalg.inv(shape)
        shape = reshaped(shape, np.zeros((2, 2)), 1, basis.T @ hessian @ basis)
    assert np.linalg.cond(basis.T @ hessian @ basis) < 1.1
    assert np.linalg.det(shape) == pytest.approx(1)


def test_state_survives_the_study_files_codec():
    region = attrs.evolve(after_a_step(9.0), steps=[Step(5, np.ones(2), 1, 0.1)])
    encode, decode = _record_coders(_Multistart)
    text = dump_state(encode(_Multistart(rest=2, region=region, visited=[0, 1])))
    back = decode(load_state(text))
    assert (back.region.steps[0].trial, back.region.steps[0].length) == (5, 0.1)
    assert dump_state(attrs.asdict(back)) == text


def test_a_repeat_by_another_part_stands_for_a_failed_trial():
    history, point = History(2, goal=Goal("minimize")), np.array([0.6, 0.5])
    sent = Sent(1, point)
    history.observations.record(0, point / 2, 10.0, {})
    history.observations.record(1, point, None, {})
    history.next_id = 3
    assert (sent.is_pending(history), sent.row(history)) == (False, None)
    history.pending[2] = point + NUDGE
    assert sent.is_pending(history)
    history.observations.record(2, history.pending.pop(2), 9.0, {})
    assert (sent.is_pending(history), sent.row(history)) == (False, 1)


@given(st.floats(-30, 30), st.floats(1e-3, 1e3))
def test_expected_improvement_is_close_to_the_exact_one(lead, deviation):
    exact = deviation * (stats.norm.pdf(lead) + lead * stats.norm.cdf(lead))
    found = log_improvement(np.array(lead * deviation), np.array(deviation))
    assert found == pytest.approx(np.log(exact), abs=0.2)


@given(seeds, st.integers(2, 5))
def test_the_front_is_moocores(seed, k):
    costs = np.random.default_rng(seed).integers(4, size=(30, k)).astype(float)
    assert (non_dominated(costs) == moocore.is_nondominated(costs, keep_weakly=True)).all()


@pytest.mark.parametrize("k", [2, 3])
def test_gains_along_rays_follow_the_exact_hypervolume(monkeypatch, k):
    monkeypatch.setattr(hypervolume, "WIDE_SHARE", 0)
    monkeypatch.setattr(hypervolume, "RAYS", 5000)
    rng = np.random.default_rng(0)
    front = np.vstack([np.eye(k), rng.dirichlet(np.ones(k), 5)])
    new = 0.8 * rng.dirichlet(np.ones(k), 30)
    volumes = [moocore.hypervolume([*front, costs], ref=1 + hypervolume.REFERENCE) for costs in new]
    rays = Rays(front, front, rng)
    assert np.corrcoef(rays.gains(new), volumes)[0, 1] > 0.98
    assert (rays.gains(front + 0.1) < 0).all()


@pytest.mark.parametrize(
    "objective",
    [
        ecp.Maximize("a"),
        ecp.Worst("v"),
        ecp.SumOfSquares("v", [1, 2], 3),
        lambda o: o["a"] * len(o["t"]),
    ],
)
def test_responses_give_back_the_value_and_the_violations(objective):
    goal = Goal.of("minimize", objective, {"v": ecp.Between([0, -np.inf], 4), "a": ecp.AtLeast(3)})
    first, told = ({"a": a, "v": np.array([a, 5.0]), "t": "x" * int(a)} for a in (1.0, 2.0))
    layout = Layout(goal, first)
    responses = layout.responses(told, goal.value(told))
    assert layout.costs[0](responses) == pytest.approx(-goal.signs[0] * goal.value(told))
    assert sorted(responses[layout.limits]) == [-2, -2, 1, 1]
