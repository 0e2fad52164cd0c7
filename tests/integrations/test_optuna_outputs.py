"""The Optuna sampler with constraints, several objectives and noise."""

import math

import numpy as np
import optuna
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from optuna.distributions import FloatDistribution
from optuna.trial import FrozenTrial

import ecp
from ecp.integrations.optuna import ECPSampler

optuna.logging.set_verbosity(optuna.logging.ERROR)

UNIT = {"x": FloatDistribution(0, 1)}


def new_study(directions=("minimize",), **settings):
    sampler = ECPSampler(**{"budget": 30, "seed": 0, **settings})
    return optuna.create_study(sampler=sampler, directions=directions)


def result_of(study):
    return study.sampler.result(study)


def add(study, x, values, **constraints):
    study.add_trial(
        optuna.create_trial(
            params={"x": x}, distributions=UNIT, values=values, constraints=constraints
        )
    )


def bowl(trial):
    return (trial.suggest_float("x", -5, 5) - 2) ** 2 + (trial.suggest_float("y", -5, 5) + 1) ** 2


def excess(trial):
    return trial.params["x"] + trial.params["y"] + 1


def bowl_with_constraint(trial):
    value = bowl(trial)
    trial.set_constraint("0", excess(trial))
    return value


def test_either_way_to_give_constraints_makes_them_outputs():
    study = new_study(budget=40)
    study.optimize(bowl_with_constraint, n_trials=40)
    other = new_study(budget=40, constraints_func=lambda trial: [excess(trial)])
    other.optimize(bowl, n_trials=10)
    assert result_of(other).trials == result_of(study).trials[:10]
    result = result_of(study)
    assert result.goal.constraints == {"constraint 0": ecp.AtMost(0)}
    assert [trial.outputs for trial in result.trials] == [
        {"value": trial.value, "constraint 0": excess(trial)} for trial in study.trials
    ]
    assert (result.best.id, result.x) == (study.best_trial.number, study.best_params)
    assert study.best_value == pytest.approx(2, abs=0.5)


def test_constraints_are_read_where_optuna_4_keeps_them(monkeypatch):
    monkeypatch.delattr(FrozenTrial, "constraints")
    monkeypatch.delattr(optuna.trial.BaseTrial, "constraints")
    study = new_study(constraints_func=lambda trial: [-1.0, 2.0])
    study.optimize(bowl, n_trials=2)
    assert result_of(study).closest.violations == {"constraint 1": 2.0}


@pytest.mark.parametrize("version", [4, 5])
def test_a_trial_without_constraint_values_is_feasible_from_optuna_5_on(version, monkeypatch):
    study = new_study(constraints_func=lambda trial: [-2.0])
    add(study, 0.1, [-1.0])
    study.optimize(lambda trial: trial.suggest_float("x", 0, 1), n_trials=1)
    add(study, 0.2, [-2.0])
    if version == 4:
        monkeypatch.delattr(FrozenTrial, "constraints")
        monkeypatch.delattr(optuna.trial.BaseTrial, "constraints")
    result = result_of(study)
    assert [bool(trial.violations) for trial in result.trials] == [
        version == 4,
        False,
        version == 4,
    ]
    assert result.best.id == (1 if version == 4 else study.best_trial.number)


def test_a_constraint_that_turns_up_late_keeps_the_earlier_trials():
    study = new_study()
    study.optimize(bowl, n_trials=4)
    study.optimize(bowl_with_constraint, n_trials=4)
    trials = result_of(study).trials
    assert [trial.status for trial in trials] == ["complete"] * 8
    assert [trial.outputs["constraint 0"] for trial in trials] == [
        *[-abs(excess(study.trials[4]))] * 4,
        *map(excess, study.trials[4:]),
    ]


EXCESSES = st.dictionaries(
    st.sampled_from(["a", "value"]), st.sampled_from([-math.inf, -2.0, 0.0, 3.0, math.inf])
)


@settings(max_examples=40)
@given(
    st.lists(st.sampled_from(["minimize", "maximize"]), min_size=2, max_size=3),
    st.lists(st.tuples(st.tuples(*[st.integers(0, 3)] * 3), EXCESSES), min_size=1, max_size=8),
)
def test_the_front_is_optunas_own(directions, rows):
    study = new_study(directions)
    for number, (values, constraints) in enumerate(rows):
        add(study, number / 8, values[: len(directions)], **constraints)
    front = {trial.id: list(trial.value) for trial in result_of(study).front}
    assert front == {trial.number: trial.values for trial in study.best_trials}


def test_a_trade_off_with_mixed_directions_is_searched():
    def objective(trial):
        x, y = trial.suggest_float("x", 0, 1), trial.suggest_float("y", -1, 1)
        return x + y**2, math.sqrt(x) - y**2

    study = new_study(["minimize", "maximize"], budget=40)
    study.optimize(objective, n_trials=40)
    result = result_of(study)
    assert result.goal.aims == (ecp.Minimize("value 0"), ecp.Maximize("value 1"))
    assert {trial.id for trial in result.front} == {trial.number for trial in study.best_trials}
    assert len(result.front) >= 10


def test_with_noise_the_result_is_that_of_an_optimizer_with_the_same_trials():
    rng = np.random.default_rng(0)
    study = new_study(["maximize"], noisy=True)
    study.optimize(lambda trial: trial.suggest_int("n", 0, 2) + rng.normal(0, 0.1), n_trials=30)
    optimizer = ecp.Optimizer({"n": ecp.Integer(0, 2)}, budget=30, direction="maximize", noisy=True)
    for trial in study.trials:
        optimizer.add(trial.params, trial.value)
    ours, theirs = result_of(study), optimizer.result()
    assert (ours.goal.noisy, len(ours.trials), ours.x) == (True, 30, {"n": 2})
    assert (ours.fun, ours.error) == pytest.approx((theirs.fun, theirs.error))


def test_looking_at_the_result_changes_no_trial():
    watched, alone = new_study(), new_study()
    watched.optimize(bowl_with_constraint, n_trials=15, callbacks=[lambda s, _: result_of(s)])
    alone.optimize(bowl_with_constraint, n_trials=15)
    assert [trial.params for trial in watched.trials] == [trial.params for trial in alone.trials]


def test_a_result_has_the_trials_own_numbers_and_parameters():
    def objective(trial):
        branch = trial.suggest_categorical("branch", ["left", "right"])
        return trial.suggest_float(branch, 0, 1, step=0.125)

    study = new_study()
    study.tell(study.ask(), 5.0)  # no parameters, so the search has no trial for it
    study.optimize(objective, n_trials=8)
    study.enqueue_trial({"branch": "left"})
    study.optimize(objective, n_trials=2)
    for sampler in (study.sampler, ECPSampler(budget=30)):
        found = {trial.id: trial.x for trial in sampler.result(study).trials}
        assert found == {trial.number: trial.params for trial in study.trials[1:]}


def test_an_empty_study_has_no_result():
    with pytest.raises(ValueError, match="Run one first"):
        result_of(new_study())


@pytest.mark.parametrize("setting", ["noisy", "constraints_func"])
def test_bad_settings_are_refused_at_once(setting):
    with pytest.raises(TypeError, match=f"{setting} must be"):
        ECPSampler(budget=10, **{setting: "yes"})
