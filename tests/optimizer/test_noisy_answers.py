"""A noisy study's best point and front, and the errors that a simulator reports."""

import json

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import ecp
from ecp.cli.main import main
from ecp.printing import with_error
from ecp.report.front import front
from ecp.report.subject import Subject
from tests.support import SQUARE, bowl, finish, make

REPORTED = {"objective": "k", "noisy": {"k": "k_error"}}


def drawn(rng, error):
    def simulate(x):
        size = error()
        return {"k": bowl(x) + size * rng.normal(), "k_error": size, "size": x @ x}

    return simulate


def test_the_best_of_many_equals_is_not_flattered():
    """All points are as good, so whichever looks best owes that to luck alone."""
    scores = []
    for seed in range(24):
        opt, rng = make(SQUARE, "random", 30, noisy=True, seed=seed), np.random.default_rng(seed)
        result = finish(opt, lambda x, rng=rng: rng.normal()).result()
        scores.append(result.fun / result.error)
    assert abs(np.mean(scores)) < 0.6
    assert np.mean(np.abs(scores) < 2) > 0.8
    guess = ecp.predict(result, result.x)
    assert (guess.value, guess.error) == (result.fun, approx(result.error))


def test_a_function_objective_has_the_same_answer_in_its_file(tmp_path):
    rng, path = np.random.default_rng(0), tmp_path / "s.db"
    goal = {"objective": lambda out: out["u"] ** 2 + out["v"] ** 2, "noisy": True}
    with make(SQUARE, "auto", 30, storage=path, **goal) as opt:
        live = finish(opt, lambda x: dict(zip("uv", rng.normal(x, 0.3), strict=True))).result()
    read = ecp.read_study(path).result
    assert (read.best.id, read.fun, read.error) == (live.best.id, live.fun, live.error)


def test_a_noisy_front_goes_by_the_estimates_and_shows_their_errors(tmp_path, capsys):
    def true(x):
        return np.array([x[0] + x[1] ** 2, x[0] - x[1] ** 2])

    rng, path = np.random.default_rng(0), tmp_path / "s.db"
    aims = ["a", ecp.Maximize("b")]
    with make(SQUARE, "random", 80, objective=aims, noisy=True, storage=path) as opt:
        finish(opt, lambda x: dict(zip("ab", rng.normal(true(x), 0.2), strict=True)))
        result = opt.result()
    values, errors = np.array([trial.value for trial in result.front]), np.array(result.error)
    misses = values - [true(trial.x) for trial in result.front]
    assert abs(misses).mean() < 0.1
    assert np.mean(abs(misses) < 3 * errors) > 0.8
    assert (np.diff(values, axis=0) > 0).all()
    first = result.front[0]
    assert first.value == ecp.predict(result, first.x).value == tuple(first.outputs.values())
    assert first.value != result.trials[first.id].value
    assert (result.best, result.fun, ecp.read_study(path).result.front) == (
        None,
        None,
        result.front,
    )
    assert main(["best", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)[0]["error"] == errors[0].tolist()
    assert main(["best", str(path)]) == 0
    shown = with_error(first.value[0], errors[0, 0])
    assert shown in capsys.readouterr().out
    assert "each ± about" in repr(result)
    assert json.dumps(shown) in "".join(front(Subject.of(result)))


def test_repeats_weigh_by_their_precision():
    opt = make(SQUARE, **REPORTED)
    opt.add([0, 0], {"k": 1, "k_error": 0.3})
    assert (opt.result().fun, opt.result().error) == approx((1, 0.3))
    opt.add([0, 0], {"k": 2, "k_error": 0.4})
    assert (opt.result().fun, opt.result().error) == approx((1.36, 0.24))
    opt.add([0, 0], {"k": 1.5, "k_error": 0})
    assert (opt.result().fun, opt.result().error) == (1.5, 0)


@pytest.mark.parametrize("batch", [1, 4])
def test_the_search_follows_the_precise_trials(batch):
    rng, limits = np.random.default_rng(0), {"size": ecp.AtMost(1.5)}
    opt = make(SQUARE, "auto", 48, constraints=limits, **REPORTED)
    simulate = drawn(rng, lambda: rng.choice([0.003, 0.3]))
    while not opt.done:
        for trial in opt.ask(batch):
            opt.tell(trial, simulate(trial.x))
    result = opt.result()
    assert bowl(result.x) < 0.01
    assert abs(result.fun - bowl(result.x)) < 4 * result.error < 0.05
    assert result.outputs["size"] == result.x @ result.x
    assert list(ecp.predict(result, [0, 0]).outputs) == ["k", "size"]


def test_errors_of_zero_make_an_exact_study():
    opt = finish(make(SQUARE, "auto", 25, **REPORTED), drawn(np.random.default_rng(0), lambda: 0))
    result = opt.result()
    assert (result.fun, result.error) == (min(trial.value for trial in opt.trials), 0)
    assert result.fun < 1e-8
    assert len({trial.x.tobytes() for trial in opt.trials}) == 25


def test_a_function_of_outputs_with_errors_is_not_exact():
    goal = REPORTED | {"objective": lambda outputs: abs(outputs["k"])}
    opt = finish(make(SQUARE, "random", 30, **goal), drawn(np.random.default_rng(0), lambda: 0.1))
    assert 0.01 < opt.result().error < 0.3


def test_a_curve_has_an_error_for_each_entry():
    rng, times = np.random.default_rng(0), np.linspace(0, 1, 8)

    def simulate(x):
        errors = rng.choice([0.002, 0.2]) * (1 + times)
        return {"y": rng.normal(x[0] + x[1] * times, errors), "e": errors}

    fit = ecp.SumOfSquares("y", 0.3 - 0.5 * times)
    result = ecp.minimize(simulate, SQUARE, budget=40, objective=fit, noisy={"y": "e"}, seed=0)
    assert result.x == approx([0.3, -0.5], abs=0.05)


@pytest.mark.parametrize(
    ("told", "reason"),
    [
        ({}, "There is no output 'k_error'"),
        ({"k_error": -0.1}, "Output 'k_error' is -0.1"),
        ({"k_error": np.nan}, "Output 'k_error' is nan"),
        ({"k_error": np.inf}, "Output 'k_error' is inf"),
        ({"k_error": "small"}, "must be a real number"),
        ({"k_error": [0.1, 0.2]}, "has 2 entries"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*no output")
def test_an_unsound_error_fails_its_trial(told, reason):
    opt = make(SQUARE, **REPORTED)
    trial = opt.tell(opt.ask(), {"k": 1} | told)
    assert (trial.status, trial.outputs["k"]) == ("failed", 1)
    assert reason in trial.reason
    assert "the standard error of 'k'" in trial.reason


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"noisy": {"k": "e"}}, "needs an objective"),
        ({"objective": "k", "noisy": {}}, "names no output"),
        ({"objective": "k", "noisy": {"k": 0.1}}, "name the output"),
        ({"objective": "k", "noisy": "k_error"}, "name the output"),
        ({"objective": "k", "noisy": {"k": "k"}}, "both as a result"),
    ],
)
def test_a_wrong_setting_is_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make(SQUARE, **options)


def test_a_toml_study_keeps_its_reported_errors(tmp_path, capsys):
    study = tmp_path / "s.toml"
    study.write_text(
        'budget = 9\nobjective = "k"\ndirection = "minimize"\nnoisy = { k = "k_error" }\n'
        "[space]\nx = { low = 0, high = 1 }\n"
    )
    assert main(["ask", str(study)]) == 0
    assert main(["tell", str(study), "0", "k=1.5", "k_error=0.25"]) == 0
    result = ecp.read_study(tmp_path / "s.db").result
    assert (result.fun, result.error, result.goal.errors) == (1.5, 0.25, {"k": "k_error"})
