import math
import pickle

import attrs
import pytest

import ecp
from tests.support import bowl, finish, make, points


@pytest.mark.parametrize(
    ("kind", "name", "bad"),
    [
        (ecp.WorstMMemory, "m", [0, 2.5, "8", True]),
        (ecp.RandomProjection, "delta", [-0.1, 1, math.nan]),
        (ecp.RandomProjection, "beta", [1, math.inf]),
        (ecp.GeometricGrowth, "epsilon", [0, None]),
        (ecp.GeometricGrowth, "tau", [1, 0.5]),
        (ecp.GeometricGrowth, "patience", [0]),
        (ecp.GeometricGrowth, "schedule", ["paper"]),
        (ecp.LipschitzEstimate, "alpha", [0]),
        (ecp.KnownConstant, "k", [-1, math.inf]),
        (ecp.ConstantExploration, "p", [1.1]),
        (ecp.CandidateLimit, "window", [0]),
    ],
)
def test_a_bad_setting_is_named(kind, name, bad):
    for value in bad:
        with pytest.raises((ValueError, TypeError), match=f"{kind.__name__}: {name} must be"):
            kind(**{name: value})


def test_strategies_are_frozen_values(preset):
    names = dict(vars(ecp.strategies))
    for strategy in ecp.PRESETS[preset]:
        assert pickle.loads(pickle.dumps(strategy)) == eval(repr(strategy), names) == strategy
        with pytest.raises(attrs.exceptions.FrozenInstanceError):
            strategy.m = 1


def test_a_preset_is_its_tuple(preset):
    named, listed = (finish(make(strategies=s), bowl) for s in (preset, ecp.PRESETS[preset]))
    assert (points(named) == points(listed)).all()


def test_projection_does_nothing_in_low_dimension():
    plain, projected = (finish(make(strategies=s), bowl) for s in ([], [ecp.RandomProjection()]))
    assert plain.trials == projected.trials


def test_the_estimate_is_the_least_power_above_the_steepest_slope():
    opt = make([(0, 10)], [ecp.LipschitzEstimate(alpha=1)])
    epsilons = []
    for x, value in [(0, 0), (0, 5), (5, 20), (10, 41)]:
        opt.add([x], value)
        epsilons.append(opt.result().diagnostics.epsilon)
    assert epsilons == [0, 0, 4, 8]


def cone(x):
    return math.hypot(*x)


def test_the_stopping_rule_ends_a_run_and_extend_resumes_it():
    opt = finish(
        make(strategies=[*ecp.PRESETS["adalipo+"], ecp.CandidateLimit()], budget=500), cone
    )
    counts = [trial.candidates for trial in opt.trials]
    assert sum(counts[-5:]) > 4000 >= sum(counts[-6:-1])
    assert opt.result().reason == "strategy"
    with pytest.raises(ecp.BudgetExhausted, match="stopping rule"):
        opt.ask()
    opt.extend(1)
    assert opt.ask().id == len(counts)
