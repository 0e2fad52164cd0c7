"""The SciPy method with expensive constraints and with noise."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize
from scipy.optimize import LinearConstraint, NonlinearConstraint

import ecp
from ecp.integrations.scipy import Expensive, method

BOX = [(-2, 2), (-2, 2)]


def bowl(x):
    return float(np.sum((x - 1) ** 2))


def minimize(fun=bowl, constraints=(), callback=None, x0=(0, 0), **options):
    options = {"maxfev": 20, "seed": 0, **options}
    return optimize.minimize(
        fun,
        x0,
        method=method,
        bounds=BOX,
        constraints=constraints,
        callback=callback,
        options=options,
    )


def logged(fun, log):
    def call(x):
        log.append((fun, x.tolist()))
        return fun(x)

    return call


def test_an_expensive_constraint_is_evaluated_once_a_trial_after_the_objective():
    log = []
    cheap, expensive = LinearConstraint([1, 0], lb=-1), NonlinearConstraint(logged(sum, log), -9, 0)
    result = minimize(logged(bowl, log), [cheap, Expensive(expensive)], x0=[1, 1], maxfev=50)
    points = [x for _, x in log[::2]]
    assert log == [(fun, x) for x in points for fun in (bowl, sum)]
    assert (len(points), points[0]) == (50, [1, 1])  # x0 breaks it, which only a trial can show
    assert min(x[0] for x in points) >= -1
    assert (result.success, result.status, result.maxcv) == (True, 0, 0)
    assert result.fun == min(bowl(np.array(x)) for x in points if sum(x) <= 0)
    assert result.fun == pytest.approx(2, abs=0.5)


@pytest.mark.parametrize(
    ("constraint", "outputs", "limits"),
    [
        (
            {"type": "ineq", "fun": lambda x, top: top - x.sum(), "args": (1,)},
            lambda x: [[1 - x.sum()]],
            [ecp.AtLeast(0)],
        ),
        (
            NonlinearConstraint(lambda x: x, [-np.inf, 0], [0.5, 0]),
            lambda x: [x],
            [ecp.Between([-np.inf, -0.25], [0.5, 0.25])],
        ),
        (
            [LinearConstraint(np.eye(2), ub=[0.5]), {"type": "eq", "fun": lambda x: x[0]}],
            lambda x: [x, [x[0]]],
            [ecp.AtMost(0.5), ecp.Equal(0, within=0.25)],
        ),
    ],
)
def test_it_asks_the_points_that_ecp_minimize_does(constraint, outputs, limits):
    log = []
    minimize(logged(bowl, log), Expensive(constraint, within=0.25))
    direct = ecp.minimize(
        lambda x: {"f": bowl(x), **dict(zip("ab", outputs(x), strict=False))},
        BOX,
        objective="f",
        constraints=dict(zip("ab", limits, strict=False)),
        budget=20,
        seed=0,
        x0=[0, 0],
    )
    assert [x for _, x in log] == [trial.x.tolist() for trial in direct.trials]


@settings(max_examples=25)
@given(low=st.floats(-6, 6), width=st.sampled_from([0, 0.5, math.inf]))
def test_success_and_maxcv_are_true_of_the_x_returned(low, width):
    constraint = Expensive(NonlinearConstraint(sum, low, low + width), within=0.3)
    result = minimize(constraints=constraint, maxfev=8, strategies="ecpv2")
    assert result.fun == bowl(result.x)
    assert result.maxcv == max(0, low - sum(result.x), sum(result.x) - (low + width))
    assert result.success == (result.maxcv <= (0 if width else 0.3))
    assert result.status == (0 if result.success else 3)


def test_with_nothing_feasible_the_callback_and_the_result_get_the_closest_point():
    log, states = [], []
    result = minimize(
        constraints=Expensive(NonlinearConstraint(logged(sum, log), 5, np.inf)),
        callback=lambda intermediate_result: states.append(intermediate_result.maxcv),
    )
    assert states == np.minimum.accumulate([5 - sum(x) for _, x in log]).tolist()
    assert (result.success, result.status, result.maxcv) == (False, 3, states[-1])
    assert "No trial meets the constraints" in result.message


@pytest.mark.parametrize("nothing", [math.nan, None])
def test_a_failed_objective_spares_the_constraints_and_a_failed_constraint_fails_the_trial(nothing):
    log = []
    failing = Expensive(NonlinearConstraint(logged(lambda x: nothing, log), [0, 0], 1))
    result = minimize(lambda x: nothing if x[0] < 0 else bowl(x), failing)
    assert 0 < len(log) < 20
    assert min(x[0] for _, x in log) >= 0
    assert (result.success, result.status, result.nfev) == (False, 1, 20)
    assert math.isnan(result.maxcv)
    assert "Every trial failed" in result.message


@pytest.mark.parametrize("mark", [list, Expensive])
def test_every_function_gets_an_x_of_its_own_and_may_reuse_its_array(mark):
    buffer = np.zeros(1)

    def careless(fun):
        def call(x):
            buffer[:] = fun(x)
            x[:] = 99
            return buffer

        return call

    def run(wrap):
        pair = [{"type": "ineq", "fun": wrap(g)} for g in (lambda x: -x[0], lambda x: 0.5 - x[1])]
        return minimize(wrap(bowl), mark(pair), callback=lambda x: x.fill(99), maxfev=8).x.tolist()

    assert run(careless) == run(lambda fun: fun)


@pytest.mark.parametrize(
    ("make", "error", "complaint"),
    [
        (lambda: Expensive(sum), TypeError, "A constraint is"),
        (lambda: Expensive([], within=0), ValueError, "within must be"),
        (lambda: Expensive(NonlinearConstraint(sum, 1, 0)), ValueError, "No number meets"),
        (lambda: Expensive(LinearConstraint([1, 1], 0, 1, True)), ValueError, "keep_feasible"),
        (lambda: Expensive(NonlinearConstraint(abs, [0] * 3, 1)), ValueError, "2 values.*for 3"),
        (lambda: {"type": "eq", "fun": sum}, ValueError, "Wrap it in .*Expensive"),
    ],
)
def test_bad_constraints_do_not_spend_the_budget(make, error, complaint):
    log = []
    with pytest.raises(error, match=complaint):
        minimize(logged(bowl, log), make())
    assert len(log) <= 1


def test_with_noise_it_reports_what_ecp_minimize_does():
    def noisy_bowl():
        rng = np.random.default_rng(0)
        return lambda x: bowl(x) + rng.normal(0, 0.1)

    states = []
    result = minimize(noisy_bowl(), callback=lambda x, state: states.append(state), noisy=True)
    direct = ecp.minimize(noisy_bowl(), BOX, budget=20, seed=0, x0=[0, 0], noisy=True)
    expected = direct.x, direct.fun, math.nan if direct.error is None else direct.error
    for found in (result, states[-1]):
        np.testing.assert_equal((found.x, found.fun, found.error), expected)
    assert "error" not in minimize()


def test_an_expensive_constraint_that_is_first_cut_short_does_not_fail_the_rest():
    lengths = iter([2, *[5] * 7])
    unmet = {"type": "ineq", "fun": lambda x: np.array([1, 1, 1, 1, -1.0])[: next(lengths)]}
    result = optimize.minimize(
        lambda x: x[0],
        [0.5],
        method=method,
        bounds=[(0, 1)],
        constraints=Expensive(unmet),
        options={"maxfev": 8, "seed": 0},
    )
    assert (result.success, result.maxcv) == (False, 1)
    assert "5 entries in trial 1 and 6 more, and 2 in trial 0" in result.message


@pytest.mark.filterwarnings("ignore:ecp ignores jac")
def test_with_a_gradient_each_noisy_repeat_is_a_real_call():
    rng, calls = np.random.default_rng(0), []

    def measure(x):
        calls.append(x.tobytes())
        return x @ x + 0.1 * rng.normal(), 2 * x

    options = {"maxfev": 20, "noisy": True, "seed": 0}
    found = optimize.minimize(
        measure, [1], jac=True, method=method, bounds=[(-2, 2)], options=options
    )
    assert len(set(calls)) < len(calls) == found.nfev
    assert found.error > 0
