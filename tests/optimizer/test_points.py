"""Points as users really pass and treat them."""

import copy
import math
import pickle

import numpy as np
import pytest

import ecp
from tests.support import finish, make


@pytest.mark.parametrize("stored", [False, True])
def test_editing_an_option_leaves_the_record_alone(tmp_path, stored):
    def edit(x):
        x["layers"].append(1)
        x["options"]["sizes"].clear()
        return len(x["layers"])

    space = {"layers": ecp.Choice([[8], [8, 8]]), "options": ecp.Choice([{"sizes": [1]}])}
    opt = make(space, storage=tmp_path / "study.db" if stored else None, feasible=edit)
    opt.enqueue({"layers": [8]})
    edit(opt.enqueued[0])
    result = finish(opt, edit).result()
    assert (result.x, result.fun) == ({"layers": [8], "options": {"sizes": [1]}}, 2)
    assert space["layers"].values == ([8], [8, 8])
    assert not stored or ecp.read_study(tmp_path / "study.db").result == result


def test_other_options_are_the_same_objects():
    model, shape = object(), (1, 2)
    x = make({"models": ecp.Choice([[model]]), "shape": ecp.Choice([shape])}).ask().x
    assert x["models"][0] is model
    assert x["shape"] is shape


@pytest.mark.parametrize(
    "space", [{"flag": [False, True]}, {"flag": np.array([False, True])}, [(0, 1), (False, True)]]
)
def test_a_pair_of_booleans_points_to_choice(space):
    with pytest.warns(UserWarning, match=r"Choice\(\[False, True\]\)") as caught:
        ecp.Optimizer(space, budget=1, direction="minimize")
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("low", "high", "near", "bound", "far"),
    [
        (1e-5, 0.1, math.nextafter(1e-5, 0), 1e-5, 0.99999e-5),
        (1e-5, 0.1, np.float32(0.1), 0.1, 0.1 + 1e-9),
        (0, 1, 0.3 - 0.1 - 0.2, 0, -1e-9),
        (1e9, 1e9 + 1, math.nextafter(1e9, 0), 1e9, 1e9 - 1e-4),
        (0.3, 0.3, 0.1 + 0.2, 0.3, math.nan),
    ],
)
def test_a_rounding_error_past_a_bound_is_the_bound(low, high, near, bound, far):
    spaces = [([(low, high)], 0), ({"a": (low, high)}, "a")]
    for space, key in spaces + [({"a": ecp.Real(low, high, log=True)}, "a")] * (low > 0):
        opt, point = make(space), (lambda v: {"a": v}) if key else (lambda v: [v])
        assert opt.add(point(near), 1).x[key] == bound
        with pytest.raises(ValueError, match="outside"):
            opt.add(point(far), 1)


def test_pandas_rows_are_points_by_name():
    pd = pytest.importorskip("pandas")
    opt, x = make({"a": (0, 1), "n": ecp.Integer(1, 5)}), {"n": 2, "a": 0.5}
    for row in (pd.Series(x), pd.DataFrame([x])):
        assert opt.add(row, 1).x == opt.tell(opt.ask(), 1, x=row).x == x
    with pytest.raises(ValueError, match="table has 2"):
        opt.add(pd.DataFrame([x, x]), 1)
    for row in ({"x1": 1, "x0": 0}, {"b": 0, "a": 1}):
        assert make().add(pd.Series(row, dtype=object), 1).x.tolist() == [0, 1]


@pytest.mark.parametrize("keep_history", [True, False])
@pytest.mark.parametrize(
    ("space", "count"),
    [
        ([(1, 1 + 3 * 2**-52)], 4),
        ([(-5e-324, 5e-324), (7, 7)], 3),
        ({"a": ecp.Real(1e300, 1e300 + 2 * math.ulp(1e300), log=True), "n": ecp.Integer(1, 2)}, 6),
    ],
)
def test_a_range_of_few_floats_is_done_when_each_has_been_asked(
    space, count, keep_history, monkeypatch
):
    monkeypatch.setattr("ecp.search.rule.REFUSALS", 2000)  # it gives up sooner
    opt, asked = make(space, keep_history=keep_history), []
    finish(opt, lambda x: asked.append(opt.space.key(x)) or len(asked))
    assert (len(asked), len(set(asked)), opt.result().reason) == (count, count, "exhausted")


@pytest.mark.parametrize("kind", [ecp.Ordinal, ecp.Choice])
def test_a_rounding_error_beside_a_listed_number_counts_as_that_number(kind):
    opt = make({"a": kind([1e-5, 0.3, 3, 1.0, 1.0 + 1e-15, 10**400])})
    given = [math.nextafter(1e-5, 0), 0.1 + 0.2, 0.1 * 3 * 10, 1.0 + 1e-15]
    assert [opt.add({"a": a}, 0).x["a"] for a in given] == [1e-5, 0.3, 3, 1.0 + 1e-15]
    for unclear in (0.3000001, 1.0 + 4e-16):
        with pytest.raises(ValueError, match="is not one of"):
            opt.add({"a": unclear}, 0)


def test_a_strategy_does_not_get_a_known_point_back_with_other_last_bits():
    class Again:
        needs_history = True

        def propose(self, context):
            return np.nextafter(context.history.best_point, 1)

    opt = make({"a": ecp.Real(1e-3, 2, log=True), "b": (0, 100)}, [Again()])
    opt.add({"a": 1.375, "b": 31.25}, 0.0)
    assert opt.ask().source != "Again"


def test_a_trial_that_was_pickled_before_there_were_times_can_be_told():
    trial = copy.copy((opt := make()).ask())
    del vars(trial)["began"], vars(trial)["ended"]
    assert opt.tell(pickle.loads(pickle.dumps(trial)), 1.0).value == 1
