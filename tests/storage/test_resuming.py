"""A reopened study is the study that was closed."""

import contextlib
import copy
import enum
import json
import math
import pickle
import shutil
import sqlite3
import tempfile
from pathlib import Path

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import ecp
from ecp.storage.codec import dump_state, load_state
from tests.support import SQUARE, bowl, finish, make, points

MIXED = {
    "rate": ecp.Real(1e-4, 0.2, log=True),
    "count": ecp.Integer(1, 9),
    "kind": ecp.Choice([None, True, 1, 1.0, "1", "a; rm b", "é", [1, 2]]),
}


def step(opt, count=1, fun=bowl):
    for _ in range(count):
        trial = opt.ask()
        opt.tell(trial, fun(trial.x))
    return opt


def edit(path, statement, *parameters):
    with contextlib.closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement, parameters)


def test_reopening_again_and_again_gives_the_points_of_an_unbroken_run(path, preset):
    def patchy(x):
        return math.nan if x[0] > 0.7 else bowl(x)

    for count in (1, 1, 3, 5, 7, 6, 7):
        with make(strategies=preset, storage=path) as opt:
            opt.ask()
        with make(strategies=preset, storage=path) as opt, opt.transaction():
            step(opt, count, patchy)
    assert opt.result() == finish(make(strategies=preset), patchy).result()
    assert ecp.read_study(path).result == opt.result()


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(0, 1), st.integers(0, 7), st.integers(0, 9)), max_size=40))
def test_two_optimizers_on_a_file_act_as_one_in_memory(calls):
    def act(opt, call, pick):
        pending = opt.pending
        if call < 3 or not pending:
            return None if opt.done else opt.ask(1 + call % 2)
        trial = pending[pick % len(pending)]
        x = {"rate": 0.1, "count": pick % 9 + 1, "kind": "é"}
        return [
            lambda: opt.tell(trial.id, trial.x["rate"] * pick, info={"pick": [pick]}),
            lambda: opt.fail(trial.id, "broke") if pick % 2 else opt.cancel(trial.id),
            lambda: opt.requeue(trial.id),
            lambda: opt.enqueue(x) if pick % 2 else opt.add(x, pick),
            lambda: opt.extend(pick),
        ][call - 3]()

    with tempfile.TemporaryDirectory() as folder:
        options = {"space": MIXED, "strategies": "auto", "budget": 20}
        memory, path = make(**options), Path(folder, "study.db")
        with make(**options, storage=path) as a, make(**options, storage=path) as b:
            for who, call, pick in calls:
                assert act([a, b][who], call, pick) == act(memory, call, pick)
            with make(**options, storage=path) as fresh:
                for opt in (a, b, fresh):
                    assert opt.result() == memory.result()
                    assert (opt.remaining, opt.enqueued) == (memory.remaining, memory.enqueued)


def test_the_seed_is_kept_when_none_was_given(path):
    with make(seed=None, storage=path) as first:
        step(first, 5)
    second = finish(make(seed=None, storage=path), bowl)
    assert second.seed == first.seed
    assert second.trials == finish(make(seed=first.seed), bowl).trials


def test_a_larger_budget_goes_on_as_extend_does(path):
    finish(make(budget=10, storage=path), bowl).close()
    unbroken = finish(make(budget=10), bowl)
    unbroken.extend(15)
    assert finish(make(budget=25, storage=path), bowl).result() == finish(unbroken, bowl).result()


def test_a_smaller_budget_binds_only_the_optimizer_that_was_given_it(path):
    large = step(make(budget=20, storage=path), 6)
    assert make(budget=3, storage=path).remaining == 0
    small = finish(make(budget=8, storage=path), bowl)
    assert (small.result().nfev, large.remaining) == (8, 12)


def test_the_same_call_keeps_an_extension(path):
    make(budget=10, storage=path).extend(5)
    assert make(budget=10, storage=path).budget == 15


def test_choices_come_back_as_given(path):
    before = finish(make(MIXED, "random", budget=60, storage=path), lambda x: x["rate"]).trials
    after = make(MIXED, budget=60, storage=path).trials
    assert [json.dumps(trial.x) for trial in after] == [json.dumps(trial.x) for trial in before]
    assert {repr(trial.x["kind"]) for trial in after} == set(map(repr, MIXED["kind"].values))


@pytest.mark.parametrize("option", [(1, 2), abs, {1: 2}, enum.IntEnum("Size", "S").S, b"x"])
def test_a_choice_that_json_would_change_is_refused_before_a_file_is_made(path, option):
    with pytest.raises(TypeError, match=r"'kind'.*cannot hold.*look the objects up"):
        make({"kind": ecp.Choice(["a", option])}, storage=path)
    assert not path.exists()


@pytest.mark.parametrize(
    ("change", "shown"),
    [
        ({"direction": "maximize"}, "direction: minimize, now maximize"),
        ({"space": [(-1, 1), (-1, 2)]}, "x1: -1 to 1, now -1 to 2"),
        ({"space": [(-1, 1)]}, "x1: -1 to 1, now dropped"),
        ({"space": {"a": (0, 1)}}, "a: new, 0 to 1"),
    ],
)
def test_another_space_or_direction_shows_the_difference_and_the_way_over(path, change, shown):
    step(make(storage=path), 3).close()
    before = path.read_bytes()
    with pytest.raises(ValueError, match=r"(?s)ecp export.*ecp import.*add\(.*read_study") as error:
        make(**change, storage=path)
    assert shown in str(error.value)
    assert path.read_bytes() == before


def test_the_order_of_names_does_not_make_another_study(path):
    step(make({"a": (0, 1), "b": (5, 6)}, storage=path), 5, lambda x: x["a"]).close()
    opt = finish(make({"b": (5, 6), "a": (0, 1)}, storage=path), lambda x: x["a"])
    assert all(trial.x["b"] >= 5 for trial in opt.trials)


@pytest.mark.parametrize(
    "spoil",
    [
        "'not JSON'",
        "json_set(value, '$.signature[0]', '99.0', '$.search.position', 0)",
        "json_set(value, '$.search.strategies[0].rng', 7)",
        "json_remove(value, '$.search.rejected')",
    ],
)
def test_an_unusable_snapshot_is_rebuilt_from_the_trials(path, spoil):
    with make(storage=path) as opt:
        used = step(opt, 12).result().diagnostics.candidates
    edit(path, f"UPDATE study SET value = {spoil} WHERE key = 'snapshot'")
    again = make(storage=path)
    assert (again.trials, again.result().diagnostics.candidates) == (opt.trials, used)
    assert len(np.unique(points(finish(again, bowl)), axis=0)) == 30


def test_other_strategies_go_on_past_the_candidates_already_used(path, preset):
    with make(strategies=[ecp.KnownConstant(5)], storage=path, keep_history=False) as opt:
        used = step(opt, 12).result().diagnostics.candidates
    again = make(strategies=preset, storage=path, keep_history=False)
    assert (again.best, again.result().diagnostics.candidates) == (opt.best, used)
    finish(again, bowl)
    assert len(np.unique(points(ecp.read_study(path).result), axis=0)) == 30


@attrs.frozen
class Walker:
    """A proposer whose next point depends on all its earlier random numbers."""

    note: object = math.inf

    def propose(self, context):
        where = context.state.setdefault("where", np.zeros(2))
        where += context.rng.random(2)  # in place, so a restored array must be writable
        context.state["note"] = self.note
        return where % 1


def test_a_users_strategy_keeps_its_state(path):
    for _ in range(6):
        step(make(strategies=[Walker()], storage=path), 5).close()
    assert ecp.read_study(path).result == finish(make(strategies=[Walker()]), bowl).result()


def test_state_that_cannot_be_saved_costs_no_result(path):
    with pytest.warns(UserWarning, match="cannot be saved"):
        step(make(strategies=[Walker(note=abs)], storage=path), 3)
    assert make(storage=path).result().nfev == 3


@settings(max_examples=40)
@given(
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
        lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
        max_leaves=8,
    ),
    arrays.arrays(
        arrays.floating_dtypes() | arrays.integer_dtypes() | arrays.boolean_dtypes(),
        arrays.array_shapes(min_dims=0, min_side=0),
    ),
)
def test_state_survives_exactly(data, array):
    loaded, (copied,) = load_state(dump_state([data, [array.T]]))
    assert repr(loaded) == repr(data)
    assert (copied.dtype, copied.shape) == (array.dtype, array.T.shape)
    assert copied.tobytes() == array.T.tobytes()


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda opt: pickle.loads(pickle.dumps(opt))])
def test_a_copy_shares_the_file(path, clone):
    opt = step(make(storage=path), 10)
    finish(clone(opt), bowl)
    assert opt.trials == finish(make(), bowl).trials


def test_a_step_does_no_more_work_in_a_longer_study(path):
    def instructions():
        counted = []
        connection = opt._life._database._connection
        connection.set_progress_handler(lambda: counted.append(1), 1)
        step(opt)
        connection.set_progress_handler(None, 1)
        return len(counted)

    opt = step(make(strategies="random", budget=3000, storage=path), 10)
    early = instructions()
    with opt.transaction():
        step(opt, 2000)
    assert 0 < instructions() <= 1.1 * early


def test_a_version_1_file_opens_and_goes_on(path):
    shutil.copy(Path(__file__).parent / "data" / "version1.db", path)
    saved = ecp.read_study(path)
    assert (saved.space, saved.direction, saved.budget, saved.seed) == (MIXED, "maximize", 12, 7)
    assert [(t.status, t.value) for t in saved.result.trials] == [
        ("complete", 1.5),
        ("complete", -2.0),
        ("failed", None),
        ("cancelled", None),
        *[("pending", None)] * 3,
        ("complete", 3.25),
    ]
    assert saved.result.trials[0].info == {"seconds": 4}
    assert saved.result.trials[2].reason == "no convergence"
    assert saved.result.x == {"rate": 0.01, "count": 2, "kind": None}

    opt = make(MIXED, "auto", budget=12, direction="maximize", storage=path)
    requeued, abandoned, enqueued = opt.ask(3)  # and trial 4 was detached
    assert (requeued.id, abandoned.id) == (6, 5)
    assert enqueued.x == {"rate": 0.1, "count": 9, "kind": "é"}
    for trial in opt.pending:
        opt.tell(trial, 0)
    assert finish(opt, lambda x: x["rate"]).result().nfev == 12


def test_rerunning_with_the_same_x0_evaluates_it_once(path):
    seen, x0 = [], [[0, 0], [0.5, 0.5], [0.5, 0.5], [1, 1]]

    def fun(x):
        seen.append(x.tolist())
        return bowl(x)

    for _ in range(8):
        ecp.minimize(fun, SQUARE, budget=7, x0=x0, storage=path, callback=lambda trial: True)
    assert len(seen) == 7
    assert [x for x in seen if x in x0] == seen[:4] == x0
