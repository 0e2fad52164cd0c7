"""The models, against independent computations."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecp.models import Classifier, GlobalModel, Kernel, Model, Prior
from ecp.models.kernel import NOISE
from ecp.models.transforms import POWERS, Power

seeds = st.integers(0, 2**32)


def fit(z, y, **prior):
    y = y.reshape(len(z), -1)
    groups = [(slice(None), Prior(rounds=8, **prior))]
    return Model(Kernel(z, np.eye(z.shape[1]), 0.4), y, np.zeros(y.shape[1]), groups)


def test_it_recovers_quadratics_whatever_their_units():
    rng = np.random.default_rng(0)
    z, units = rng.normal(size=(20, 3)), np.array([1e-9, 1, 1e12])
    gradients, halves = rng.normal(size=(3, 3)), rng.normal(size=(3, 3, 3))
    hessians = halves + halves.transpose(0, 2, 1)
    model = fit(z, (z @ gradients + np.einsum("ni,kij,nj->nk", z, hessians, z) / 2) * units)
    np.testing.assert_allclose(model.jacobian(np.zeros(3)) / units, gradients, atol=1e-2)
    for hessian, weights in zip(hessians, np.diag(1 / units), strict=True):
        np.testing.assert_allclose(model.hessian(np.zeros(3), weights), hessian, atol=1e-2)


@given(seeds)
def test_the_derivatives_are_those_of_the_mean(seed):
    rng = np.random.default_rng(seed)
    z, weights = rng.normal(size=(15, 2)), rng.normal(size=2)
    model = fit(z, np.sin(2 * z @ rng.normal(size=(2, 2))))
    at, nudges = rng.normal(size=2), 1e-4 * np.eye(2)
    slopes = (model.mean(at + nudges) - model.mean(at - nudges)) / 2e-4
    bends = [(model.jacobian(at + n) - model.jacobian(at - n)) @ weights / 2e-4 for n in nudges]
    np.testing.assert_allclose(model.jacobian(at), slopes, atol=1e-4)
    np.testing.assert_allclose(model.hessian(at, weights), bends, atol=1e-3)


def test_it_measures_noise_and_finds_what_matters():
    rng = np.random.default_rng(1)
    z = rng.uniform(-1, 1, (100, 2))
    noisy = fit(z, z[:, 0] ** 2 + 0.1 * rng.normal(size=100), noise=np.zeros(1))
    assert 0.05 < noisy.noise[0] < 0.2
    exact = fit(z, np.sin(6 * z[:, 0]))
    assert exact.log_weights[0, NOISE] < noisy.log_weights[0, NOISE] - 5
    assert exact.wanted_stretch()[0, 0] > exact.wanted_stretch()[1, 1]


def test_a_pending_point_removes_the_doubt_around_it():
    rng = np.random.default_rng(2)
    model = fit(z := rng.normal(size=(8, 2)), np.sin(3 * z).sum(axis=1))
    far = np.array([[3.0, 3.0]])
    assert model.predict(far, far)[1] < 0.01 * model.predict(far)[1]


def test_a_point_is_left_out_of_its_own_prediction():
    rng = np.random.default_rng(3)
    z = rng.uniform(-1, 1, (60, 2))
    y = z @ [1, 2] + 0.1 * rng.normal(size=60)
    y[7] += 1
    means, _ = fit(z, y, noise=np.full(1, 0.3)).left_out()
    assert abs(means[7, 0] - z[7] @ [1, 2]) < 0.1


@given(seeds, st.integers(0, len(POWERS) - 1), st.sampled_from([1e-200, 1, 1e200]))
def test_a_power_keeps_the_order_and_can_be_undone(seed, choice, unit):
    costs = unit * np.sort(np.random.default_rng(seed).normal(size=9))
    power = Power.of(costs, choice)
    assert (np.diff(power.forward(costs)) > 0).all()
    np.testing.assert_allclose(power.back(power.forward(costs)) / unit, costs / unit, atol=1e-9)


@pytest.mark.parametrize(("outer", "exponent"), [(0.5, 2), (1, 1), (2, 0.5)])
def test_the_likeliest_power_makes_a_quadratic(outer, exponent):
    z = np.random.default_rng(0).normal(size=(40, 3))
    z[0] = 0
    costs, choice = np.sum((z - 0.05) ** 2 * [1, 2, 3], axis=1) ** outer, 0
    for _ in range(3):
        values = (power := Power.of(costs, choice)).forward(costs)
        choice = power.likeliest(costs, 3, fit(z, values - values[0]).parts[0][1].surprise)
    assert POWERS[choice][0] == exponent


def fit_globally(z, y):
    logs = None
    for _ in range(15):
        logs = (model := GlobalModel(z, y[:, None], logs)).logs
    return model


@settings(max_examples=25)
@given(seeds)
def test_the_global_model_finds_the_axis_that_matters(seed):
    z = np.random.default_rng(seed).random((50, 3))
    model = fit_globally(z[:40], np.sin(6 * z[:40, 0]))
    assert 3 * model.lengths[0] < model.lengths[1:].min()
    assert np.median(abs(model.predict(z[40:])[0][:, 0] - np.sin(6 * z[40:, 0]))) < 0.02


@settings(max_examples=25)
@given(seeds)
def test_a_pending_point_takes_the_global_models_doubt_and_leaves_its_mean(seed):
    rng = np.random.default_rng(seed)
    z, far = rng.random((12, 2)), np.array([[3.0, 3.0]])
    model = fit_globally(z, np.sin(3 * z).sum(axis=1) - 1)
    before = model.predict(far)
    model.expect(far)
    assert model.predict(far)[0] == pytest.approx(before[0], abs=1e-6)
    assert model.predict(far)[1] < before[1] / 3


@given(seeds)
def test_the_classifier_tells_the_sides_of_a_wall(seed):
    z = np.random.default_rng(seed).uniform(-1, 1, (60, 2))
    classifier = Classifier(z[z[:, 0] < 0], z[z[:, 0] >= 0], rate=0.5)
    sides = np.array([[-0.6, 0], [0.6, 0]])
    assert classifier.passes(sides).tolist() == [True, False]
    assert (sides + classifier.retreat(sides))[1, 0] < 0
