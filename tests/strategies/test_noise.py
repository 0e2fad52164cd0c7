"""Noise: the search, the estimate and its error."""

import math

import numpy as np
import pytest

import ecp
from tests.support import bowl, finish, make, points

SQUARE = [(-1, 1)] * 2

NOISES = {
    "normal": lambda rng, x: 0.1 * rng.normal(),
    "varying": lambda rng, x: (0.02 + 0.2 * abs(x[0] + 0.5)) * rng.normal(),
    "outliers": lambda rng, x: (5 if rng.random() < 0.07 else 0.1) * rng.normal(),
}


def run(noise, seed=0, budget=60, **options):
    rng, options = np.random.default_rng(seed), {"noisy": True} | options
    opt = make(SQUARE, options.pop("strategies", "auto"), budget, seed=seed, **options)
    return finish(opt, lambda x: bowl(x) + noise(rng, x)).result()


@pytest.mark.parametrize("noise", NOISES.values(), ids=NOISES)
def test_the_answer_is_good_and_its_error_is_honest(noise):
    """benchmarks/ has the share of runs that lie within two standard errors."""
    results = [run(noise, seed) for seed in range(5)]
    assert np.median([bowl(result.x) for result in results]) < 0.05
    assert np.median([abs(r.fun - bowl(r.x)) / r.error for r in results]) < 2.2
    assert np.median([result.error for result in results]) < 0.1


def test_the_papers_presets_get_an_estimate_too():
    result = run(NOISES["normal"], budget=150, strategies="ecpv2")
    assert abs(result.fun - bowl(result.x)) < 4 * result.error < 0.2
    assert min(trial.value for trial in result.trials) < -0.1


def test_there_is_an_estimate_from_the_first_result_on():
    opt, rng, errors = make(SQUARE, "auto", 20, noisy=True), np.random.default_rng(0), []
    while not opt.done:
        trial = opt.ask()
        opt.tell(trial, bowl(trial.x) + 0.1 * rng.normal())
        assert math.isfinite(opt.result().fun)
        errors.append(opt.result().error)
    assert errors[0] == math.inf
    assert 0 < errors[-1] < 0.2


def test_without_noise_the_flag_costs_little():
    result = run(lambda rng, x: 0, budget=40)
    assert (result.fun, result.error) == (bowl(result.x), 0)
    assert result.fun < 1e-12


def test_a_finite_space_is_sampled_again_where_it_matters():
    rng, means = np.random.default_rng(0), {"a": 0.5, "b": 0.3, "c": 0.9, "d": 0.95}
    space = {"arm": ecp.Choice(list(means))}
    result = ecp.minimize(
        lambda p: rng.random() < means[p["arm"]], space, budget=200, noisy=True, seed=0
    )
    assert result.x == {"arm": "b"}
    assert abs(result.fun - 0.3) < 4 * result.error < 0.4
    assert sum(trial.x["arm"] in "ab" for trial in result.trials) > 120


def test_a_noisy_constraint_holds_for_the_estimate():
    rng = np.random.default_rng(0)

    def simulate(x):
        return {"f": x.sum() + 0.05 * rng.normal(), "size": x @ x + 0.05 * rng.normal()}

    limits = {"size": ecp.AtMost(0.5)}
    result = ecp.minimize(
        simulate, SQUARE, budget=80, objective="f", constraints=limits, noisy=True, seed=0
    )
    assert result.outputs["size"] <= 0.5
    assert result.outputs["f"] == result.fun
    assert result.x @ result.x < 0.53
    assert result.x.sum() < -0.93


@pytest.mark.parametrize("reported", [False, True])
@pytest.mark.parametrize("sites", [2, 20], ids=["by repeats", "by a model"])
def test_the_estimate_and_its_error_scale_with_the_objective(sites, reported):
    def estimate(factor):
        opt = make(SQUARE, "auto", 1, objective="f", noisy={"f": "e"} if reported else True)
        rng = np.random.default_rng(0)
        for x in np.repeat(rng.uniform(-1, 1, (sites, 2)), 2, axis=0):
            opt.add(x, {"f": factor * (bowl(x) + 0.1 * rng.normal()), "e": factor * 0.1})
        return opt.result().fun / factor, opt.result().error / factor

    assert 0 < estimate(1)[1] < 0.3
    assert [*estimate(1e-200), *estimate(1e200)] == pytest.approx(2 * estimate(1), rel=1e-3)


def test_the_search_sees_noise_of_any_size():
    def visited(factor):
        rng, opt = np.random.default_rng(0), make(SQUARE, "auto", 14, noisy=True)
        return points(finish(opt, lambda x: factor * (bowl(x) + 0.1 * rng.normal())))

    assert visited(2.0**-660) == pytest.approx(visited(2.0**660), abs=1e-4)


@pytest.mark.parametrize("penalty", [1e20, 1e300])
def test_a_penalty_does_not_spoil_the_estimate(penalty):
    opt, rng = make(SQUARE, "auto", 1, noisy=True), np.random.default_rng(0)
    for x in rng.uniform(-1, 1, (60, 2)):
        opt.add(x, penalty if x[0] < -0.2 else bowl(x) + 0.05 * rng.normal())
    result = opt.result()
    assert abs(result.fun - bowl(result.x)) < 4 * result.error < 0.2


@pytest.mark.parametrize(
    ("noise", "told"),
    [(NOISES["normal"], True), (lambda rng, x: 0.1 * np.sin(1e7 * x.sum()), False)],
    ids=["chance", "roughness"],
)
def test_without_the_flag_noise_is_named_and_nothing_is_estimated(noise, told):
    result = run(noise, noisy=False)
    assert ("noisy=True" in result.message) == told
    assert (result.fun, result.error) == (min(trial.value for trial in result.trials), None)
