"""A study takes another space, and keeps its trials."""

import copy

import pytest

import ecp
from ecp.goal import Goal
from ecp.optimizer.saved import preview_revision
from tests.support import SQUARE, bowl, finish, make

SPACE = {"a": (0, 1), "kind": ecp.Choice(["x", "y"])}
MORE = SPACE | {"c": (0, 5)}
LOWEST = Goal("minimize")


def begun(path, space=SPACE):
    with make(space, budget=10, storage=path) as opt:
        return finish(opt, lambda x: x["a"]).trials


@pytest.mark.parametrize(
    ("change", "stays"),
    [
        ({"a": (0.5, 2)}, lambda x: x["a"] >= 0.5),
        ({"a": ecp.Real(0.3, 1, log=True)}, lambda x: x["a"] >= 0.3),
        ({"a": ecp.Integer(0, 9)}, lambda x: False),
        ({"kind": ecp.Choice(["z", "y"])}, lambda x: x["kind"] == "y"),
        ({"kind": (0, 1)}, lambda x: False),
    ],
)
def test_trials_outside_are_kept_never_lead_and_come_back(path, change, stays):
    before = begun(path)
    preview = preview_revision(path, SPACE | change, LOWEST)
    opt = make(SPACE | change, budget=14, storage=path, revise=True)
    assert [(t.x, t.value, t.outside) for t in opt.trials] == [
        (t.x, t.value, not stays(t.x)) for t in before
    ]
    assert opt.result().fun == min((t.value for t in before if stays(t.x)), default=None)
    assert opt.remaining == 4
    assert preview.study.result.trials == tuple(opt.trials)
    assert preview.leaving == [t.id for t in before if not stays(t.x)]
    assert [line.split(":")[0] for line in preview.changes] == [min(change)]

    assert not any(t.outside for t in finish(opt, lambda x: x["a"]).trials[10:])
    assert ecp.read_study(path).result == opt.result()
    assert preview_revision(path, SPACE, LOWEST).returning == preview.leaving
    assert make(SPACE, storage=path, revise=True).trials[:10] == before


def test_a_preview_or_a_refused_revision_changes_nothing(path):
    begun(path)
    before = path.read_bytes()
    assert preview_revision(path, SPACE, LOWEST).changes == []
    assert preview_revision(path, MORE, LOWEST, {"c": 9}).leaving == list(range(10))
    for revise, error, message in [
        (False, ValueError, r"(?s)revise=True.*start afresh"),
        (True, ValueError, r"'c' is new.*revise=\{'c': \.\.\.\}"),
        ({"c": 1, "d": 1}, ValueError, "'d', which is no parameter"),
        ({"c": "one"}, TypeError, "must be a number"),
        ({"c": abs}, TypeError, "JSON-able"),
        ("yes", TypeError, "revise must be"),
    ]:
        with pytest.raises(error, match=message):
            make(MORE, storage=path, revise=revise)
    assert path.read_bytes() == before


def test_revising_needs_a_file():
    with pytest.raises(ValueError, match="storage="):
        make(revise=True)


def test_revise_can_stay_in_a_script(path):
    for _ in range(10):
        with make(storage=path, revise=True) as opt:
            opt.tell(trial := opt.ask(), bowl(trial.x))
    assert opt.trials == finish(make(), bowl).trials[:10]


def test_an_added_parameter_has_the_value_that_it_had_and_a_slip_can_be_mended(path):
    with make(SPACE, storage=path) as opt:
        opt.add({"a": 0.1, "kind": "x"}, 1)
        opt.ask()
        opt.enqueue({"a": 0.2, "kind": "y"})
    assert make(MORE, storage=path, revise={"c": 20}).best is None
    opt = make(MORE, storage=path, revise={"c": 2})
    assert [trial.x["c"] for trial in [opt.best, *opt.ask(2)]] == [2, 2, 2]
    assert opt.trials[2].source == "enqueued"
    assert make(MORE, storage=path).trials == opt.trials


def test_a_dropped_parameter_is_remembered(path):
    before = begun(path)
    opt = make({"a": (0, 1)}, storage=path, revise=True)
    assert [(t.x, t.outside) for t in opt.trials] == [({"a": t.x["a"]}, False) for t in before]
    opt.add({"a": 0.5}, 3)
    held = make({"a": (0, 1)}, storage=path, revise={"kind": "y"})
    assert [t.outside for t in held.trials] == [t.x["kind"] != "y" for t in before] + [False]
    again = make(SPACE, storage=path, revise=True).trials
    assert (again[:10], again[10].x) == (before, {"a": 0.5, "kind": "y"})


def test_a_box_grows_shrinks_and_gets_names(path):
    before = finish(make(budget=5, storage=path), bowl).trials
    grown = make([*SQUARE, (0, 1)], storage=path, revise={"x2": 0.25})
    assert [t.x.tolist() for t in grown.trials] == [[*t.x, 0.25] for t in before]
    named = make({"x1": (-1, 1)}, storage=path, revise=True)
    assert [t.x for t in named.trials] == [{"x1": t.x[1]} for t in before]
    assert make(storage=path, revise=True).trials == before


def test_plain_numbers_turn_their_direction_by_a_revision(path):
    highest = max(trial.value for trial in begun(path))
    make(SPACE, direction="maximize", storage=path, revise=True)
    assert ecp.read_study(path).result.fun == highest


def test_pending_and_enqueued_points_outside_are_not_handed_out(path):
    with make([(0, 1)], budget=3, storage=path) as opt:
        for x in (0.1, 0.2, 0.3):
            opt.enqueue([x])
        opt.ask(2)
    with make([(0.5, 1)], budget=3, storage=path, revise=True) as opt:
        assert opt.tell(0, -5).outside
        assert opt.remaining == 2
        result = finish(opt, bowl).result()
    assert (result.nfev, result.reason, result.trials[1].status) == (3, "budget", "cancelled")
    assert result.x[0] >= 0.5
    assert make([(0, 1)], budget=4, storage=path, revise=True).ask().x[0] == 0.3


def test_a_live_optimizer_follows_new_bounds(path):
    live = make(SPACE, budget=8, storage=path)
    flying = live.ask()
    make({"kind": SPACE["kind"], "a": (2, 3)}, budget=8, storage=path, revise=True).close()
    assert live.tell(flying, -1).outside
    assert finish(copy.deepcopy(live), lambda x: x["a"]).best.value >= 2
    assert live.result().nfev == 8


def test_a_live_optimizer_with_other_parameters_records_its_trials_and_asks_no_more(path):
    live = make(SPACE, storage=path, feasible=lambda x: x["kind"] == "x")
    flying = live.ask()
    revised = make({"a": (0, 1), "c": (0, 5)}, storage=path, revise={"c": 1})
    for call in (live.ask, lambda: live.add(flying.x, 1), lambda: live.enqueue(flying.x)):
        with pytest.raises(ValueError, match=r"has been revised.*open the study anew"):
            call()
    assert revised.ask().id == 1
    live.tell(flying, 0.5)
    assert revised.best.x == {"a": flying.x["a"], "c": 1}


def test_a_feasible_that_looks_at_earlier_points_keeps_its_own_trials(path):
    seen = []

    def reopen():
        spaced = lambda x: all(abs(x[0] - y) > 0.01 for y in seen)  # noqa: E731
        return ecp.Optimizer(
            [(0, 1)], budget=4, direction="minimize", feasible=spaced, storage=path
        )

    with reopen() as opt:
        while not opt.done:
            seen.append((trial := opt.ask()).x[0])
            opt.tell(trial, seen[-1])
        opt.retract(0)
        assert opt.best.value == min(seen[1:])
    with pytest.warns(UserWarning, match="turns down every finished"):
        reopen().close()
