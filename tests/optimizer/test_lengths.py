"""When outputs differ in length, the odd one out fails, even if it came first."""

import itertools
import sqlite3
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecp
from ecp.optimizer.lengths import SHORTER_LEAD, Lengths
from tests.cli.shell import shell  # noqa: F401

BOX = [(0.0, 1.0)]
FIT = {"objective": ecp.SumOfSquares("curve")}
GOALS = [
    FIT,
    FIT | {"noisy": True},
    {"objective": ecp.Worst("curve")},
    {"objective": "f", "constraints": {"curve": ecp.AtMost(9)}},
    {"objective": ["f", ecp.Worst("curve")]},
]


def curves(*lengths):
    """An objective whose first curves have these lengths, and the rest 20."""
    sizes = itertools.chain(lengths, itertools.repeat(20))
    return lambda x: {"f": x[0], "curve": np.full(next(sizes), 1 + (x[0] - 0.3) ** 2)}


def study(**options):
    options = FIT | {"budget": 50, "strategies": "random", "seed": 0} | options
    return ecp.Optimizer(BOX, direction="minimize", **options)


def tell(optimizer, *lengths):
    return [optimizer.tell(optimizer.ask(), {"curve": np.ones(n)}) for n in lengths]


def failed(run):
    return [trial.id for trial in run.trials if trial.status == "failed"]


@pytest.mark.parametrize("first", [3, 25])
@pytest.mark.parametrize("goal", GOALS)
def test_an_odd_first_curve_fails_and_all_the_others_count(goal, first):
    result = ecp.minimize(curves(first), BOX, budget=8, seed=0, **goal)
    assert (failed(result), result.nfev, result.reason) == ([0], 8, "budget")
    assert f"has {first} entries, and had 20" in result.trials[0].reason
    assert f"20 entries in trial 1 and 6 more, and {first} in trial 0" in result.message
    assert len(result.trials[0].outputs["curve"]) == first


@settings(max_examples=15)
@given(lengths=st.lists(st.sampled_from([2, 3, 4]), min_size=1, max_size=9), stop=st.integers(0, 9))
def test_memory_and_a_reopened_file_follow_the_plain_rule(lengths, stop):
    ruling = lengths[0]
    for count, length in enumerate(lengths, start=1):
        lead = lengths[:count].count(length) - lengths[:count].count(ruling)
        if lead >= (1 if length > ruling else SHORTER_LEAD):
            ruling = length
    tell(whole := study(), *lengths)
    assert failed(whole) == [n for n, length in enumerate(lengths) if length != ruling]
    with tempfile.TemporaryDirectory() as folder:
        for part in (lengths[:stop], lengths[stop:]):
            with study(storage=Path(folder, "s.db")) as stored, stored.transaction():
                tell(stored, *part)
        assert list(ecp.read_study(Path(folder, "s.db")).result.trials) == stored.trials
        assert [t.reason for t in stored.trials] == [t.reason for t in whole.trials]


def test_a_few_curves_that_break_off_alike_do_not_oust_a_sound_one():
    tell(optimizer := study(), 20, 3, 3, 3)
    assert failed(optimizer) == [1, 2, 3]


def test_an_added_first_curve_is_outvoted_and_pending_trials_go_on():
    optimizer = study()
    optimizer.add([0.5], {"curve": [1, 1, 1]})
    pending, (_, deciding) = optimizer.ask(), tell(optimizer, 20, 20)
    assert deciding.status == "complete"
    assert optimizer.tell(deciding, deciding.outputs) == deciding
    assert optimizer.tell(pending, {"curve": np.zeros(20)}) == optimizer.best
    assert (failed(optimizer), optimizer.remaining) == ([0], 47)


def test_curves_that_fail_for_another_cause_have_no_vote():
    tell(optimizer := study(), 3)
    for curve in [np.full(20, np.nan), np.full(20, np.nan), [[1], [1, 2]], "text"]:
        optimizer.tell(optimizer.ask(), {"curve": curve})
    assert optimizer.best.id == 0


def test_a_retraction_decides_a_tie_and_leaves_the_rest_to_the_vote():
    _, outvoted = tell(optimizer := study(), 3, 20)
    assert "If 20 is right, retract the trials that have 3" in outvoted.reason
    tell(optimizer, 3, 3, 25, 25)
    optimizer.retract([0, 2, 3])
    assert failed(optimizer) == [1]


def test_a_target_that_only_the_odd_one_reached_does_not_end_the_run():
    with ThreadPoolExecutor(1) as pool:
        options = FIT | {"executor": pool, "workers": 4, "target": 10, "seed": 0}
        result = ecp.minimize(curves(3), BOX, budget=8, **options)
    assert (failed(result), result.nfev, result.reason) == ([0], 8, "budget")


@pytest.mark.parametrize("objective", [FIT["objective"], lambda outputs: outputs["curve"].sum()])
def test_a_study_that_an_earlier_release_spoilt_is_mended_for_all(objective, tmp_path, monkeypatch):
    path = tmp_path / "s.db"
    options = {"objective": objective, "constraints": {"curve": ecp.AtMost(9)}, "storage": path}
    with monkeypatch.context() as earlier, study(**options) as old:
        earlier.setattr(Lengths, "outvoted", lambda self: [])
        with old.transaction():
            tell(old, 3, 20, 20, 20)
        assert failed(old) == [1, 2, 3]
    if not callable(objective):
        assert failed(ecp.read_study(path).result) == [0]
    with study(**options) as optimizer:
        assert failed(optimizer) == failed(ecp.read_study(path).result) == [0]
    with closing(sqlite3.connect(path)) as file:  # so the first still fixes the lengths
        rows = file.execute("SELECT id, status FROM trials ORDER BY step").fetchall()
    assert rows == [(1, "complete"), (2, "complete"), (3, "complete"), (0, "failed")]


def test_an_optimizer_that_shares_the_file_follows(tmp_path):
    with study(storage=tmp_path / "s.db") as one, study(storage=tmp_path / "s.db") as other:
        tell(one, 3, 20)
        pending = one.ask()
        tell(other, 20)
        assert one.tell(pending, {"curve": np.ones(20)}).status == "complete"
        assert failed(one) == failed(other) == [0]


def test_an_imported_first_curve_is_outvoted_and_stand_ins_have_no_vote(request):
    run = request.getfixturevalue("ecp")
    toml = 'budget = 9\nobjective = { sum_of_squares = "curve" }\n[space]\nr = [0, 9]\n'
    Path("study.toml").write_text(toml, "utf-8")
    rows = ["r,status,curve", '0,,"[1]"', '1,,"[2,2]"', '2,,"[3,3]"']
    rows += [f'{r},failed,"[0,0,0]"' for r in (3, 4, 5)]
    Path("old.csv").write_text("\n".join(rows), "utf-8")
    assert run("import study.toml old.csv").code == 0
    result = ecp.read_study("study.db").result
    assert (result.fun, failed(result)) == (8, [0, 3, 4, 5])
