"""The SciPy method, called through `scipy.optimize.minimize`."""

import collections
import math
import warnings

import numpy as np
import pytest
from scipy import optimize, sparse

import ecp
from ecp.integrations.scipy import method

BOX = [(-2, 2), (-2, 2)]


class Bowl:
    """An objective that keeps the points that it is called at."""

    def __init__(self):
        self.points, self.values = [], []

    def __call__(self, x, centre=(1, 1)):
        self.points.append(x.tolist())
        self.values.append(float(np.sum((x - centre) ** 2)))
        return self.values[-1]


@pytest.fixture
def bowl():
    return Bowl()


@pytest.fixture
def _give_up_sooner(monkeypatch):
    monkeypatch.setattr("ecp.search.rule.REFUSALS", 2000)


def minimize(fun, x0=(0, 0), bounds=BOX, options=(), **arguments):
    options = {"maxfev": 20, "seed": 0, **dict(options)}
    return optimize.minimize(fun, x0, method=method, bounds=bounds, options=options, **arguments)


def test_it_starts_at_x0_spends_maxfev_and_returns_the_best(bowl):
    result = minimize(bowl, x0=[-1.5, 0.25], args=([0.5, -1],), options={"maxfev": 60})
    assert isinstance(result, optimize.OptimizeResult)
    assert (result.success, result.status, result.nfev, result.nit) == (True, 0, 60, 60)
    assert (bowl.points[0], len(bowl.points)) == ([-1.5, 0.25], 60)
    assert result.fun == min(bowl.values)
    assert result.x.tolist() == bowl.points[np.argmin(bowl.values)]
    assert result.x == pytest.approx([0.5, -1], abs=0.3)


@pytest.mark.parametrize("choice", [{}, {"strategies": "ecp"}, {"strategies": [ecp.LowerBound()]}])
def test_it_asks_the_points_that_ecp_minimize_does(bowl, choice):
    minimize(bowl, options={"seed": 3, **choice})
    direct = ecp.minimize(Bowl(), BOX, budget=20, seed=3, x0=[0, 0], **choice)
    assert bowl.points == [trial.x.tolist() for trial in direct.trials]


@pytest.mark.parametrize(
    "bounds",
    [
        np.array(BOX),
        iter(BOX),
        [(-2, 2)],
        [(np.array([-2]), np.array([2.0]))] * 2,
        optimize.Bounds(-2, 2),
        optimize.Bounds([-2, -2], 2, keep_feasible=True),
    ],
)
def test_every_form_of_bounds_means_the_same(bounds):
    given, plain = Bowl(), Bowl()
    minimize(given, bounds=bounds, options={"strategies": "ecp"})
    minimize(plain, options={"strategies": "ecp"})
    assert given.points == plain.points


@pytest.mark.parametrize(
    ("bounds", "complaint"),
    [
        (None, "Give bounds="),
        ([(-2, 2), (0, None)], "Dimension 1: bounds must be finite"),
        (optimize.Bounds(ub=3), "Dimension 0: bounds must be finite"),
        ([(-2, 2), (2, -2)], "Dimension 1: low .* is above high"),
        (BOX * 2, "for the 2 variables of x0"),
        ((-2, 2), r"list of \(low, high\) pairs"),
    ],
)
def test_bad_bounds_are_refused(bowl, bounds, complaint):
    with pytest.raises(ValueError, match=complaint):
        minimize(bowl, bounds=bounds)


def test_bounds_that_fix_every_variable_take_one_evaluation(bowl):
    result = minimize(bowl, x0=[1, 2], bounds=[(1, 1), (2, 2)])
    assert (result.success, result.nfev, result.fun) == (True, 1, 1.0)


def test_x0_outside_the_bounds_moves_inside(bowl):
    with pytest.warns(optimize.OptimizeWarning, match="x0 is outside"):
        minimize(bowl, x0=[9, 1])
    assert bowl.points[0] == [2, 1]


@pytest.mark.parametrize(
    "constraints",
    [
        {"type": "ineq", "fun": lambda x: [-1 - x[0] - x[1], 1 + x[0]]},
        [
            {"type": "INEQ", "fun": lambda x, top: top - x.sum(), "args": (-1,), "jac": None},
            optimize.LinearConstraint([1, 0], lb=-1),
        ],
        optimize.LinearConstraint([[1, 1], [1, 0]], [-np.inf, -1], [-1, np.inf]),
        optimize.LinearConstraint(sparse.csr_array([[1, 1], [-1, 0]]), ub=[-1, 1]),
        (optimize.NonlinearConstraint(lambda x: [x.sum(), -x[0]], -np.inf, [-1, 1]),),
    ],
)
def test_the_objective_is_called_only_where_the_constraints_hold(bowl, constraints):
    result = minimize(bowl, constraints=constraints)  # x0 and the bowl's centre break them
    x, y = np.transpose(bowl.points)
    assert (result.success, len(x)) == (True, 20)
    assert (x + y <= -1).all()
    assert (x >= -1).all()


@pytest.mark.parametrize("nothing", [None, (), []])
def test_no_constraints(nothing):
    assert minimize(Bowl(), constraints=nothing).fun == minimize(Bowl()).fun


@pytest.mark.parametrize(
    ("constraint", "error", "complaint"),
    [
        ({"type": "eq", "fun": sum}, ValueError, "equality"),
        (optimize.LinearConstraint([1, 1], 5, 5), ecp.NoFeasiblePoint, "runs from -4 to 4"),
        (optimize.LinearConstraint([0, 0], 1, 2), ecp.NoFeasiblePoint, "No point meets"),
        (optimize.NonlinearConstraint(sum, 1, 1), ValueError, "equality"),
        ({"type": "less", "fun": sum}, TypeError, "A constraint is"),
        ({"type": "ineq"}, TypeError, "A constraint is"),
        (sum, TypeError, "A constraint is"),
        (optimize.LinearConstraint([1, 1, 1], 0), ValueError, "3 columns.*2 variables"),
        ({"type": "ineq", "fun": lambda x: -1}, ecp.NoFeasiblePoint, "check their signs"),
    ],
)
@pytest.mark.usefixtures("_give_up_sooner")
def test_other_constraints_are_refused_before_any_evaluation(bowl, constraint, error, complaint):
    with pytest.raises(error, match=complaint):
        minimize(bowl, constraints=constraint)
    assert not bowl.points


@pytest.mark.usefixtures("_give_up_sooner")
def test_constraints_that_leave_only_x0_keep_its_value(bowl):
    result = minimize(bowl, constraints={"type": "ineq", "fun": lambda x: -abs(x[0] * x[0] + x[1])})
    assert (result.success, result.status, result.fun) == (False, 2, min(bowl.values))


def test_each_form_of_callback_sees_the_best_so_far(bowl):
    by_name, bare, both = [], collections.deque(), []
    minimize(bowl, callback=lambda *, intermediate_result: by_name.append(intermediate_result))
    minimize(Bowl(), callback=bare.append)
    minimize(Bowl(), callback=lambda xk, state: both.append((xk, state.nfev)))
    assert [state.fun for state in by_name] == np.minimum.accumulate(bowl.values).tolist()
    np.testing.assert_array_equal(bare, [state.x for state in by_name])
    np.testing.assert_array_equal(bare, [xk for xk, _ in both])
    assert [nfev for _, nfev in both] == list(range(1, 21))


def stop_at_five(intermediate_result):
    if intermediate_result.nfev == 5:
        raise StopIteration


@pytest.mark.parametrize("callback", [stop_at_five, lambda xk, state: state.nit == 5])
def test_a_callback_can_stop_the_run(bowl, callback):
    result = minimize(bowl, callback=callback)
    assert (result.success, result.status, result.nfev) == (False, 99, 5)
    assert result.fun == min(bowl.values)


def test_what_a_plain_callback_returns_is_ignored(bowl):
    assert minimize(bowl, callback=lambda xk, extra=None: True).nfev == 20


def test_failed_evaluations_use_budget_and_are_never_best(bowl):
    result = minimize(lambda x: math.nan if x[0] >= 0 else bowl(x))
    assert (result.success, result.nfev, result.fun) == (True, 20, min(bowl.values))


def test_a_run_with_no_value_is_no_success():
    result = minimize(lambda x: math.inf)
    assert (result.success, result.status, result.x.tolist()) == (False, 1, [0, 0])
    assert math.isnan(result.fun)
    assert "Every trial failed" in result.message


def test_the_budget_is_the_lower_of_maxfev_and_maxiter(bowl):
    assert minimize(bowl, options={"maxiter": 7}).nfev == 7
    assert minimize(bowl, options={"maxfev": None, "maxiter": 25}).nfev == 25
    with pytest.raises(TypeError, match="'maxfev': 100"):
        optimize.minimize(bowl, [0, 0], method=method, bounds=BOX)
    with pytest.raises(ValueError, match="maxfev must be a whole number"):
        minimize(bowl, options={"maxfev": 2.5})


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        ({"options": {"sed": 1}}, "Did you mean 'seed'"),
        ({"tol": -1e-3}, "ignores tol"),
        ({"hess": np.diag}, "ignores hess"),
    ],
)
def test_what_is_ignored_gets_a_warning_at_the_users_call(bowl, arguments, warning):
    with pytest.warns(optimize.OptimizeWarning, match=warning) as caught:
        minimize(bowl, **arguments)
    assert [record.filename for record in caught] == [__file__]


def test_an_objective_that_returns_its_gradient_too(bowl):
    with pytest.warns(optimize.OptimizeWarning, match="ignores jac"):
        result = minimize(lambda x: (bowl(x), 2 * x), jac=True)
    assert result.fun == min(bowl.values)


def test_only_disp_prints(bowl, capsys):
    minimize(bowl)
    assert capsys.readouterr().out == ""
    minimize(bowl, options={"disp": True})
    assert "The budget is spent" in capsys.readouterr().out


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@pytest.mark.parametrize("x0", [(0, 1), (0, 0)])
def test_the_search_keeps_inside_linear_equalities(bowl, form, x0):
    rows = form([[1.0, 1], [1, 0], [0, 0], [1, 2]])
    linear = optimize.LinearConstraint(rows, [1, -np.inf, 0, -np.inf], [1, 0.25, 0, np.inf])
    result = minimize(bowl, x0, constraints=linear, options={"maxfev": 40})
    points = np.array(bowl.points)
    assert points.sum(axis=1) == pytest.approx(1, abs=1e-13)
    assert points[:, 0].max() <= 0.25
    assert (bowl.points[0] == list(x0)) == (sum(x0) == 1)
    assert result.x == pytest.approx([0.25, 0.75], abs=0.02)


def test_two_rows_may_make_an_equality(bowl):
    linear = optimize.LinearConstraint([[1, 1], [1, 1]], [-np.inf, 1], [1, np.inf])
    result = minimize(bowl, (0, 0), constraints=linear)
    assert result.nfev == len(np.unique(bowl.points, axis=0)) == 20
    assert np.sum(bowl.points, axis=1) == pytest.approx(1, abs=1e-13)


def test_tol_and_patience_end_the_run_with_success(bowl):
    with warnings.catch_warnings(action="error"):
        assert minimize(bowl, tol=1e9, options={"maxfev": 9}).nfev == 9
        result = minimize(bowl, tol=1e9, options={"patience": 3})
    assert (result.nfev, result.success, result.status) == (4, True, 0)
    assert "converged: the last 3 trials gained no more than 1e+09" in result.message


@pytest.mark.parametrize("tol", [np.nan, np.inf, "1e-3", True, [1e-3, 1e-6], {"ftol": 1}])
def test_a_tol_that_makes_no_sense_is_passed_over(bowl, tol):
    with pytest.warns(optimize.OptimizeWarning, match="ignores tol"):
        assert minimize(bowl, tol=tol, options={"maxfev": 3}).success
