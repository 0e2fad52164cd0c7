"""Fits to data as people have them: with gaps, on an axis of their own, and of several curves."""

import copy
import json
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ecp
from ecp import AtMost, Between, SumOfSquares
from ecp.cli.main import main
from ecp.goal import Goal

LINE = [(0, 1)]
TIMES = np.array([0.0, 0.4, 1.1, 1.5, 2.3, 3.0])
SPACE = {"start": (1, 10), "rate": (0.1, 2)}


def told(outputs, objective, **options):
    opt = ecp.Optimizer(LINE, budget=1, direction="minimize", objective=objective, **options)
    with opt:
        return opt.tell(opt.ask(), outputs)


def decay(x):
    """As an adaptive solver would, it takes more steps where the curve is steeper."""
    time = np.linspace(0, 3.2, 150 + int(40 * x["rate"]))
    left = x["start"] * np.exp(-x["rate"] * time)
    return {"time": time, "left": left, "made": x["start"] - left}


def fit_of_two(noise=0.0):
    errors = np.random.default_rng(0).normal(0, noise, (2, len(TIMES)))
    left = 5 * np.exp(-0.7 * TIMES)
    left, made = left + errors[0], 5 - left + errors[1]
    left[2] = math.nan
    first = SumOfSquares("left", left, along={"time": TIMES})
    return first + SumOfSquares("made", made[:0:-1], 0.5, along={"time": TIMES[:0:-1]})


@pytest.mark.parametrize("gap", [math.nan, None, pd.NA])
def test_a_missing_reading_is_left_out_whatever_stands_beside_it(gap):
    fit = SumOfSquares("y", [1, gap, 3], sigma=[1, gap, 2])
    assert told({"y": [2, math.nan, 7]}, fit).value == 1 + 4
    assert told({"y": [2, 0, math.nan]}, fit).reason == "Output 'y' is nan at entry 2."
    assert pickle.loads(pickle.dumps(fit)) == copy.deepcopy(fit) == fit


@given(
    st.lists(st.floats(0, 1), min_size=1, max_size=8),
    st.lists(st.floats(0.01, 0.99), max_size=8),
    st.sampled_from([1, -1]),
)
def test_a_straight_line_is_met_wherever_it_was_computed_and_measured(measured, inner, order):
    time = np.array([0, *sorted(inner), 1])[::order]
    fit = SumOfSquares("y", 3 * np.array(measured) - 1, along={"t": measured})
    np.testing.assert_allclose(fit.residuals({"t": time, "y": 3 * time}), 1, atol=1e-9)


@pytest.mark.parametrize(
    ("time", "curve", "reason"),
    [
        ([0, 1.9], [0, 0], "does not cover the data: output 't' runs from 0 to 1.9, and the"),
        ([0.01, 2], [0, 0], "does not cover"),
        ([0, 2, 1, 3], [0] * 4, "'t' turns back at entry 2"),
        ([0, 1, 2], [0, 0], "'y' has 2 entries, and 't' has 3"),
        ([0, math.nan, 2], [0] * 3, "'t' is nan at entry 1"),
        ([0, 1.5, 2], [0, math.inf, 0], "'y' is inf at entry 1"),
        ([1e-6, 1, 1, 1.999999], [0] * 4, ""),
        ([0, 2, 3], [0, 0, math.nan], ""),
    ],
)
def test_a_curve_that_cannot_be_interpolated_fails_its_trial(time, curve, reason):
    fit = SumOfSquares("y", [0, 0, 0, None], along={"t": [0, 1, 2, 9]})
    trial = told({"t": time, "y": curve}, fit)
    assert (reason in trial.reason, trial.value) == (True, None if reason else 0)


def test_a_sweep_there_and_back_is_matched_if_it_was_computed_at_the_datas_places():
    fit = SumOfSquares("i", [1, None, 3], along={"v": [0, 1, 0]})
    assert told({"v": [0, 1, 0], "i": [1, 2, 5]}, fit).value == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"target": [None, math.nan]}, "no reading"),
        ({"target": [1, math.inf]}, "target must be finite, not inf at entry 1"),
        ({"target": [1, 2], "sigma": [1, None]}, "sigma must be finite and above 0"),
        ({"target": [1, 2], "along": {"t": [0, None]}}, "along must be finite"),
        ({"target": [1, 2], "along": {"t": [0]}}, "target has 2 entries, and along has 1"),
        ({"target": [1, 2], "along": "t"}, "along={'time': measured_times}"),
        ({"target": [1], "along": {"y": [0]}}, "another output"),
        ({"target": np.array([1j])}, "real and imaginary parts"),
    ],
)
def test_bad_data_are_refused_at_once(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        SumOfSquares("y", **arguments)


def test_fits_add():
    a, b, c = SumOfSquares("a", [1, 2]), SumOfSquares("b", 1, sigma=2), SumOfSquares("a", [0, 0])
    assert sum([a, b, c]) == a + (b + c) != a + b
    assert repr(a + b) == f"{a!r} + {b!r}"
    assert told({"a": [1, 3], "b": [5, 5, 5]}, a + b + c).value == 1 + 12 + 10
    assert Goal.of("minimize", a + b + c).labels == ["sum of squares of a and b"]
    with pytest.raises(TypeError):
        a + 1


def test_curves_of_any_length_are_fitted_limited_stored_and_revised(tmp_path):
    options = {"objective": fit_of_two(), "storage": tmp_path / "study.db", "seed": 0}
    options["constraints"] = {"made": Between(-1, 6)}
    ecp.minimize(decay, SPACE, budget=12, **options)
    result = ecp.minimize(decay, SPACE | {"rate": (0.1, 3)}, budget=30, revise=True, **options)
    assert result.diagnostics.failed == 0
    assert len({len(trial.outputs["time"]) for trial in result.trials}) > 3
    assert result.x == pytest.approx({"start": 5, "rate": 0.7}, rel=1e-2)
    guess = ecp.predict(result, {"start": 5, "rate": 0.72}).outputs
    assert guess["time"] == pytest.approx(TIMES)
    assert guess["left"] == pytest.approx(5 * np.exp(-0.72 * TIMES), abs=0.02)
    saved = ecp.read_study(options["storage"]).result
    assert (saved.goal, saved.trials) == (result.goal, result.trials)


def test_the_errors_of_a_fit_count_only_its_readings():
    fit = fit_of_two(0.05)
    result = ecp.minimize(decay, SPACE, budget=40, objective=fit, seed=0)
    steps = [{**result.x, name: result.x[name] + 1e-6} for name in SPACE]
    at = fit.residuals(decay(result.x))
    slopes = np.array([(fit.residuals(decay(x)) - at) / 1e-6 for x in steps])
    expected = np.sqrt(np.diag(np.linalg.inv(slopes @ slopes.T)) * result.fun / (10 - 2))
    assert list(ecp.explain(result).standard_errors.values()) == pytest.approx(expected, rel=0.1)


def test_a_noisy_fit_is_estimated_at_the_readings():
    rng = np.random.default_rng(0)

    def measure(x):
        return decay(x | {"start": x["start"] + rng.normal(0, 0.05)})

    result = ecp.minimize(measure, SPACE, budget=12, objective=fit_of_two(), noisy=True, seed=0)
    assert result.outputs["time"] == pytest.approx(TIMES)
    truth = result.x["start"] * np.exp(-result.x["rate"] * TIMES)
    assert result.outputs["left"] == pytest.approx(truth, abs=0.3)


ABC = pd.Series([1.0, 2.0, 3.0], ["a", "b", "c"])
PLAIN = pd.Series([1.0, 2.0, 3.0])


@pytest.mark.parametrize(
    ("wanted", "output", "agree"),
    [
        (ABC, ABC, True),
        (ABC, [1, 2, 3], True),
        (ABC, PLAIN, True),
        (PLAIN.set_axis([0, 2, 5]), PLAIN, True),
        (ABC, ABC[::-1], False),
        (PLAIN, PLAIN[::-1], False),
        (ABC, ABC.set_axis(["b", "c", "d"]), False),
    ],
)
@pytest.mark.parametrize("as_limit", [False, True])
def test_labels_in_another_order_are_never_matched_by_position(
    tmp_path, wanted, output, agree, as_limit
):
    goal = ("n", {"y": AtMost(wanted)}) if as_limit else (SumOfSquares("y", wanted), None)
    trial = told({"y": output, "n": 0}, goal[0], constraints=goal[1], storage=tmp_path / "s.db")
    assert (trial.value, "has the label" in trial.reason) == (0 if agree else None, not agree)
    assert type(trial.outputs["y"]) is np.ndarray
    assert ecp.read_study(tmp_path / "s.db").result.trials == (trial,)


def test_labels_must_agree_among_settings_and_from_trial_to_trial():
    with pytest.raises(ValueError, match="sigma has the label 'c' where target has 'a'"):
        SumOfSquares("y", ABC, sigma=ABC[::-1])
    with pytest.raises(ValueError, match="high has the label 'c' where low has 'a'"):
        Between(ABC, ABC[::-1] + 9)
    for objective, counts in [(SumOfSquares("y", [1, 2, 3]), False), (ecp.Worst("y"), True)]:
        opt = ecp.Optimizer(LINE, budget=2, direction="minimize", objective=objective)
        opt.add([0], {"y": ABC})
        assert (opt.add([1], {"y": ABC[::-1]}).status == "complete") == counts


def test_complex_outputs_are_kept_and_a_fit_says_how_to_split_them(tmp_path, capsys):
    outputs, path = {"z": np.arange(9) * (1 + 2j), "one": 3j}, tmp_path / "study.db"
    assert "real and imaginary parts" in told(outputs, SumOfSquares("z"), storage=path).reason
    (trial,) = ecp.read_study(path).result.trials
    assert (trial.outputs["z"].tolist(), trial.outputs["one"]) == (outputs["z"].tolist(), 3j)
    assert told(outputs, lambda found: abs(found["one"] * found["z"][0] + 2)).value == 2
    assert main(["show", str(path), "0", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["outputs"]["one"] == {"real": 0, "imag": 3}
    assert (main(["show", str(path), "0"]), main(["export", str(path)])) == (0, 0)


def test_pandas_missing_value_is_as_none():
    assert told(pd.NA, None).reason == told(pd.NA, "y").reason == "the value was None"
    assert told({"y": pd.NA}, "y").reason == "Output 'y' is nan."
    gappy = pd.Series([1, pd.NA], dtype="Int64")
    assert told({"y": gappy}, ecp.Worst("y")).reason == "Output 'y' is nan at entry 1."
