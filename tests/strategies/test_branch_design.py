"""The turns that each branch gets before the first descent."""

from collections import Counter

import pytest

import ecp
from tests.support import finish, make

SPACE = {
    "scaler": ecp.Choice(["none", "range", "standard", "norm"]),
    "family": ecp.Choice(["a", "b", "c", "d"]),
    **{name: ecp.Real(0, 1, when={"family": [name]}) for name in "abcd"},
}
TURNS = 40


def loss(x):
    """Only one scaler is good, in every family. The best family is the third."""
    family = x["family"]
    return (x[family] - 0.3) ** 2 + 0.05 * (family != "c") + 0.2 * (x["scaler"] != "range")


@pytest.mark.parametrize("batch", [1, 8, 40])
def test_each_branch_gets_as_many_turns(batch):
    opt = finish(make(SPACE, "auto", 70), loss, batch, trials=TURNS)
    turns = Counter(trial.x["family"] for trial in opt.trials[:TURNS])
    assert sorted(turns.values()) == [10] * 4


def test_a_branch_with_no_point_left_gives_up_its_turns():
    space = {name: entry for name, entry in SPACE.items() if name not in ("scaler", "a")}
    opt = make(space, "auto", 70, feasible=lambda x: x["family"] != "b")
    finish(opt, lambda x: x.get("c", 2) + 5 * x.get("d", 0), trials=TURNS)
    turns = Counter(trial.x["family"] for trial in opt.trials[:39])
    assert turns == {"a": 1, "c": 19, "d": 19}


@pytest.mark.parametrize("seed", range(3))
def test_what_one_branch_shows_of_a_common_parameter_serves_the_others(seed):
    opt = finish(make(SPACE, "auto", 70, seed=seed), loss, trials=TURNS)
    blind, informed = opt.trials[:12], opt.trials[12:TURNS]
    assert max(Counter(trial.x["scaler"] for trial in blind).values()) <= 5
    assert (
        sum(trial.x["scaler"] == "range" for trial in informed) > len(informed) / 3
    )  # chance: 1 / 4
    assert finish(opt, loss, target=1e-6).best.value < 1e-6


@pytest.mark.parametrize("fun", [lambda x: 1.0, lambda x: None, lambda x: 1e307 * loss(x)])
def test_it_keeps_its_turns_whatever_the_values(fun):
    opt = finish(make(SPACE, "auto", 70), fun, trials=TURNS)
    assert {trial.source for trial in opt.trials[1:TURNS]} == {"BranchDesign"}


def test_it_resumes_from_a_study_file(tmp_path):
    for stop in (5, 20, 36, 70):
        with make(SPACE, "auto", 70, storage=tmp_path / "study.db") as opt:
            resumed = [trial.x for trial in finish(opt, loss, trials=stop).trials]
    assert resumed == [trial.x for trial in finish(make(SPACE, "auto", 70), loss).trials]
