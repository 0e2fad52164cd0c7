"""Ask and tell with outputs: what is complete, what leads, and what is said when nothing does."""

import copy
import math
import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecp
from tests.support import bowl, finish, make

GOAL = {"objective": "mass", "constraints": {"stress": ecp.AtMost(0.5)}}
SMALL = st.integers(0, 3)


def simulate(x):
    return {"mass": bowl(x), "stress": x + 0.5, "gain": x[0]}


@settings(max_examples=40)
@given(st.lists(st.tuples(SMALL, SMALL, SMALL), max_size=15), st.booleans())
def test_the_front_is_the_feasible_trials_that_none_dominates(rows, keep_history):
    opt = make(
        objective=["a", ecp.Maximize("b")],
        constraints={"c": ecp.AtMost(2)},
        keep_history=keep_history,
    )
    for row in rows:
        opt.add([0, 0], dict(zip("abc", row, strict=True)))
    allowed = {i: (a, b) for i, (a, b, c) in enumerate(rows) if c <= 2}
    front = [
        (own, i)
        for i, own in allowed.items()
        if not any(a <= own[0] and b >= own[1] and (a, b) != own for a, b in allowed.values())
    ]
    result = opt.result()
    assert [(trial.value, trial.id) for trial in result.front] == sorted(front)
    assert (result.best, result.x, result.success) == (None, None, bool(front))
    assert (result.closest is None) == bool(front or not rows)


def test_a_front_of_ten_thousand_is_stored_and_read(tmp_path):
    opt = make([(0, 1)], "random", objective=["a", "b"], storage=tmp_path / "study.db")
    with opt.transaction():
        for a in np.random.default_rng(0).permutation(10_000).tolist():
            opt.add([a / 10_000], {"a": a, "b": -a})
    front = ecp.read_study(tmp_path / "study.db").result.front
    assert [trial.value for trial in front] == [(a, -a) for a in range(10_000)]
    assert "10,000 on the front" in repr(opt)


def test_the_best_meets_every_constraint_exactly():
    opt = make(**GOAL)
    over = opt.add([0, 0], {"mass": 1, "stress": [0, math.nextafter(0.5, 1)]})
    assert (over.status, over.violations, opt.best) == ("complete", {"stress": 2**-53}, None)
    assert "breaks 'stress'" in opt.result().message
    level = opt.add([0, 1], {"mass": 2, "stress": [0.5, 0.5], "note": "kept"})
    result = opt.result()
    assert (result.best, result.closest, result.outputs["note"]) == (level, None, "kept")


def test_the_closest_does_not_depend_on_the_units():
    opt = make(objective="m", constraints={"pascals": ecp.AtMost(0), "metres": ecp.AtMost(0)})
    for pascals, metres in [(1e9, 1e-3), (1e6, 9e-4), (1e8, 1e-4)]:
        opt.add([0, 0], {"m": 0, "pascals": pascals, "metres": metres})
    assert opt.result().closest.id == 2


@pytest.mark.parametrize(
    ("stress", "said"),
    [
        (math.nan, "'stress' is nan"),
        (None, "'stress' is nan"),
        ([0, math.inf], "inf at entry 1"),
        (np.ma.masked_array([0, 0], [True, False]), "nan at entry 0"),
        ([], "is empty"),
        ([0, 0, 0], "3 entries, and had 2"),
        ("0.1", "must be a real number"),
        (np.zeros((2, 2)), "one-dimensional"),
        ([[0], [0, 0]], "one-dimensional"),
        (1j, "must be a real number"),
        ({"peak": 0}, "must be a real number"),
        (object(), "must be a real number"),
    ],
)
def test_a_bad_output_fails_the_trial_which_keeps_the_rest(stress, said):
    opt = make(**GOAL)
    good = opt.tell(opt.ask(), {"mass": 5, "stress": [0, 0]})
    bad = opt.tell(asked := opt.ask(), {"mass": 1, "stress": stress})
    assert (bad.status, bad.value, bad.outputs["mass"]) == ("failed", None, 1)
    assert said in bad.reason
    assert opt.tell(asked, bad.outputs) == bad
    assert opt.best == good


@pytest.mark.parametrize(
    ("goal", "told", "error", "said"),
    [
        (GOAL, 1.0, TypeError, "dict of outputs"),
        (GOAL, [1.0, 2.0], TypeError, "dict of outputs"),
        (GOAL, {"mass": 1, "field": np.zeros((400, 400))}, ValueError, "limit is 100,000.*'field'"),
        ({}, {"mass": 1.0}, TypeError, "objective='mass'"),
    ],
)
def test_a_result_of_the_wrong_kind_is_refused(goal, told, error, said):
    opt = make(**goal)
    with pytest.raises(error, match=said):
        opt.tell(trial := opt.ask(), told)
    assert opt.pending == [trial]


def test_a_misspelt_name_is_warned_of_once_and_the_result_is_kept(tmp_path):
    opt = make(objective="mas", budget=5, storage=tmp_path / "study.db")
    with warnings.catch_warnings(action="error"):
        opt.tell(opt.ask(), None)
        with pytest.raises(UserWarning, match=r"Trial 1 .* 'mas'. Did you mean 'mass'"):
            opt.tell(opt.ask(), {"mass": 1})
        assert finish(opt, simulate).trials[1].outputs == {"mass": 1}


def test_an_output_that_is_missing_only_later_gives_no_warning():
    opt = make(objective="mass")
    with warnings.catch_warnings(action="error"):
        opt.add([0, 0], {"mass": 1})
        assert opt.add([0, 1], {}).status == "failed"


def test_nobody_can_edit_the_recorded_outputs():
    def meddle(outputs):
        outputs["curve"][0] = outputs["notes"]["runs"][0] = 9
        return 0

    opt, told = make(objective=meddle), {"curve": np.zeros(2), "notes": {"runs": [0]}}
    trial = opt.add([0, 0], told)
    for outputs in (told, trial.outputs, opt.result().outputs):
        meddle(outputs)
    assert (trial.outputs["curve"][0], trial.outputs["notes"]) == (0, {"runs": [0]})


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda opt: pickle.loads(pickle.dumps(opt))])
@pytest.mark.parametrize("objective", ["mass", ["mass", ecp.SumOfSquares("stress")]])
def test_a_copy_goes_on_alike(clone, objective):
    opt = finish(make(**GOAL | {"objective": objective}, budget=8), simulate)
    opt.extend(8)
    assert finish(clone(opt), simulate).result() == finish(opt, simulate).result()


@pytest.mark.parametrize("limit", [0.5, -9])
def test_without_history_only_the_leading_trial_is_kept(limit):
    goal = {"objective": "mass", "constraints": {"gain": ecp.AtMost(limit)}}
    whole = finish(make(**goal), simulate).result()
    lean = finish(make(**goal, keep_history=False), simulate).result()
    assert lean.trials == (whole.best or whole.closest,)
    assert (lean.best, lean.closest) == (whole.best, whole.closest)


def test_noise_lets_a_finite_space_be_asked_again():
    opt = finish(make({"n": ecp.Integer(1, 2)}, budget=9, noisy=True), lambda x: x["n"])
    assert opt.result().nfev == 9
    with pytest.raises(ValueError, match="keep_history"):
        make(noisy=True, keep_history=False)
