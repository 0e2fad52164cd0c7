"""The numerics, each against an independent computation."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ecp.strategies.guided.model import NOISE, Model
from ecp.strategies.guided.step import lowest_in_ball, lowest_in_cube

seeds, dimensions = st.integers(0, 2**32), st.integers(1, 6)


def quadratic(rng, d):
    half = rng.normal(size=(d, d))
    gradient, hessian = rng.normal(size=d), half + half.T
    return gradient, hessian, lambda s: s @ gradient + ((s @ hessian) * s).sum(axis=-1) / 2


def fit(z, gaps, log_weights=None, noise=None, length=0.4):
    return Model(z, gaps, np.eye(z.shape[1]), log_weights, length=length, noise=noise, rounds=8)


@given(seeds, dimensions, st.floats(1e-3, 10))
def test_no_point_of_the_ball_is_lower(seed, d, radius):
    rng = np.random.default_rng(seed)
    gradient, hessian, height = quadratic(rng, d)
    step = lowest_in_ball(gradient, hessian, radius)
    others = rng.normal(size=(500, d))
    others *= radius * rng.random((500, 1)) / np.linalg.norm(others, axis=1, keepdims=True)
    assert np.linalg.norm(step) <= 1.01 * radius
    assert height(step) <= height(others).min() + 1e-9


@given(seeds, dimensions)
def test_a_step_keeps_to_the_cube_and_the_held_axes(seed, d):
    rng = np.random.default_rng(seed)
    centre, basis = rng.random(d).round(1), np.eye(d) + 0.2 * rng.normal(size=(d, d))
    held = rng.random(d) < 0.3
    step = lowest_in_cube(*quadratic(rng, d)[:2], 0.7, centre, basis, held)
    assert (abs(centre + basis @ step - 0.5) <= 0.5 + 1e-7).all()
    np.testing.assert_allclose((basis @ step)[held], 0, atol=1e-9)
    assert np.linalg.norm(step) <= 0.71


def test_a_slope_leads_into_the_corner():
    free = np.zeros(3, dtype=bool)
    step = lowest_in_cube(
        np.array([1, -2, 9.0]), np.zeros((3, 3)), 5, np.full(3, 0.5), np.eye(3), free
    )
    np.testing.assert_allclose(step, [-0.5, 0.5, -0.5])


def test_the_model_recovers_a_quadratic():
    rng = np.random.default_rng(0)
    gradient, hessian, height = quadratic(rng, 3)
    model = fit(z := rng.normal(size=(20, 3)), height(z))
    found = model.derivatives(np.zeros(3))
    np.testing.assert_allclose(found[0] * model.height, gradient, atol=1e-2)
    np.testing.assert_allclose(found[1] * model.height, hessian, atol=1e-2)


@given(seeds)
def test_the_derivatives_are_those_of_the_mean(seed):
    rng = np.random.default_rng(seed)
    model = fit(z := rng.normal(size=(15, 2)), np.sin(2 * z).sum(axis=1))
    at, nudges = rng.normal(size=2), 1e-4 * np.eye(2)
    gradient, hessian = model.derivatives(at)
    slopes = (model.mean(at + nudges) - model.mean(at - nudges)) / 2e-4
    bends = [(model.derivatives(at + n)[0] - model.derivatives(at - n)[0]) / 2e-4 for n in nudges]
    np.testing.assert_allclose(gradient, slopes, atol=1e-4)
    np.testing.assert_allclose(hessian, bends, atol=1e-3)


def test_the_model_measures_noise_and_finds_what_matters():
    rng = np.random.default_rng(1)
    z = rng.uniform(-1, 1, (100, 2))
    noisy = fit(z, z[:, 0] ** 2 + 0.1 * rng.normal(size=100), noise=0.0)
    assert 0.05 < noisy.noise * noisy.height < 0.2
    exact = fit(z, np.sin(6 * z[:, 0]))
    assert exact.log_weights[NOISE] < noisy.log_weights[NOISE] - 5
    assert exact.wanted_stretch()[0, 0] > exact.wanted_stretch()[1, 1]


def test_a_pending_point_removes_the_doubt_around_it():
    rng = np.random.default_rng(2)
    model = fit(z := rng.normal(size=(8, 2)), np.sin(3 * z).sum(axis=1))
    far = np.array([[3.0, 3.0]])
    assert model.predict(far, far)[1] < 0.01 * model.predict(far, far[:0])[1]
