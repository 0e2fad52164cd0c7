"""Values that are known only by their bounds, and responses on a logarithmic scale."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecp.models import Kernel, Model, Prior, WarpedModel
from ecp.strategies.shared.censoring import uncensored

GROUPS = [(slice(None), Prior())]


def sample(seed, count=30, d=3):
    return np.random.default_rng(seed).uniform(-1, 1, (count, d))


@given(st.integers(0, 999), st.integers(2, 40), st.integers(1, 5), st.floats(-1, 1))
def test_each_point_stays_on_its_side_of_a_limit(seed, count, d, shift):
    z = sample(seed, count, d)
    truth = z.sum(axis=1) + np.sin(3 * z[:, 0]) + shift
    told = np.column_stack([truth, np.maximum(truth, 0), truth > 0, np.ceil(truth), 0 * truth])
    found = uncensored(z, told).excesses
    assert np.isfinite(found).all()
    assert ((found > 0) == (told > 0)).all()
    assert (found[:, 0] == truth).all()
    assert (found[:, -1] < 0).all()


def test_a_flag_becomes_a_slope_across_its_edge():
    z = sample(0, 80)
    found = uncensored(z, 1.0 * (z[:, :1] > 0.2))
    assert (found.censored.tolist(), found.clipped.tolist()) == ([True], [False])
    assert np.corrcoef(found.excesses[:, 0], z[:, 0])[0, 1] > 0.9


def test_an_unknown_excess_follows_from_the_others():
    z = sample(1)
    truth = z @ [[1.0], [2.0], [-1.0]]
    told = np.where(np.arange(30)[:, None] % 5 == 4, np.nan, truth)
    assert uncensored(z, told).excesses == pytest.approx(truth, abs=0.05)


def test_a_model_leaves_out_the_rows_that_have_no_value():
    z = sample(2)
    truth = z @ [[1.0], [2.0], [-1.0]]
    told = np.where(z[:, :1] > 0.3, np.nan, truth)
    model = Model(Kernel(z, np.eye(3), 0.6), told, np.zeros(1), GROUPS)
    (means, deviations), missing = model.predict(z), np.isnan(told)
    assert means[~missing] == pytest.approx(truth[~missing], abs=1e-3)
    assert (abs(means - truth) < 3 * deviations)[missing].all()
    assert deviations[missing].min() > deviations[~missing].max()


def warped(z, responses, choices):
    return WarpedModel(Kernel(z, np.eye(3), 0.6), responses, responses[0], GROUPS, choices)


def test_a_logarithm_is_chosen_only_where_it_predicts_better():
    def truth(z):
        plane = z @ [1.0, 1.5, -1.0]
        return np.column_stack([np.exp(plane), -np.exp(plane), plane])

    z, fresh = sample(3), sample(4) * 0.7
    plain = warped(z, truth(z), np.zeros(3, int))
    choices = plain.likeliest()
    assert (choices > 0).tolist() == [True, True, False]
    errors = [
        abs(m.mean(fresh) - truth(fresh)).mean() for m in (plain, warped(z, truth(z), choices))
    ]
    assert errors[1] < errors[0] / 2


def test_a_warped_models_derivatives_are_those_of_its_mean():
    z, at, step = sample(5), np.array([0.1, -0.2, 0.3]), 1e-5 * np.eye(3)
    responses = np.column_stack([np.exp(z.sum(axis=1)), 1 / (2 + z[:, 0] * z[:, 1]), z[:, 2] ** 2])
    model, weights = warped(z, responses, np.array([1, 5, 0])), np.array([1.0, -2.0, 0.5])
    slopes = (model.mean(at + step) - model.mean(at - step)) / 2e-5
    assert model.jacobian(at) == pytest.approx(slopes, abs=1e-4)
    bends = [(model.jacobian(at + h) - model.jacobian(at - h)) @ weights / 2e-5 for h in step]
    assert model.hessian(at, weights) == pytest.approx(np.array(bends), abs=1e-4)
