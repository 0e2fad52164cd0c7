"""The turns that each branch gets before the first climb, and the model that picks their points."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ecp
from ecp.strategies.guided.model import BranchedModel
from tests.support import finish, make

SPACE = {
    "scaler": ecp.Choice(["none", "range", "standard", "norm"]),
    "family": ecp.Choice(["a", "b", "c", "d"]),
    **{name: ecp.Real(0, 1, when={"family": [name]}) for name in "abcd"},
}
TURNS = 32


def loss(x):
    """Only one scaler is good, in every family. The best family is the third."""
    family = x["family"]
    return (x[family] - 0.3) ** 2 + 0.05 * (family != "c") + 0.2 * (x["scaler"] != "range")


def domain_of(space):
    seen = []

    class Spy:
        def propose(self, context):
            seen.append(context.domain)

    finish(make(space, [*ecp.PRESETS["ecpv2"], Spy()], 3), lambda x: 0.0)
    return seen[0]


DOMAIN = domain_of({**SPACE, **{name: ecp.Real(0, 1, when={"family": ["a"]}) for name in "uvw"}})


@pytest.mark.parametrize("batch", [1, 8, 40])
def test_each_branch_gets_as_many_turns(batch):
    opt = finish(make(SPACE, "auto", 60), loss, batch)
    turns = Counter(trial.x["family"] for trial in opt.trials[:TURNS])
    assert sorted(turns.values()) == [8] * 4


def test_a_branch_with_no_point_left_gives_up_its_turns():
    space = {name: entry for name, entry in SPACE.items() if name not in ("scaler", "a")}
    opt = make(space, "auto", 60, feasible=lambda x: x["family"] != "b")
    finish(opt, lambda x: x.get("c", 2) + 5 * x.get("d", 0))
    turns = Counter(trial.x["family"] for trial in opt.trials[:31])
    assert turns == {"a": 1, "c": 15, "d": 15}


@pytest.mark.parametrize("seed", range(3))
def test_what_one_branch_shows_of_a_common_parameter_serves_the_others(seed):
    opt = finish(make(SPACE, "auto", 60, seed=seed), loss)
    blind, informed = opt.trials[:12], opt.trials[12:TURNS]
    assert max(Counter(trial.x["scaler"] for trial in blind).values()) <= 5
    assert sum(trial.x["scaler"] == "range" for trial in informed) > len(informed) / 2
    assert opt.best.value < 1e-6


def test_a_level_leader_leaves_the_last_turns_to_all():
    def level(x):
        return (x["family"] != "a") + x[x["family"]] / 100

    turns = Counter(t.x["family"] for t in finish(make(SPACE, "auto", 60), level).trials[:40])
    assert sorted(turns.values()) == [10] * 4


@pytest.mark.parametrize("fun", [lambda x: 1.0, lambda x: None, lambda x: 1e307 * loss(x)])
def test_it_keeps_its_turns_whatever_the_values(fun):
    opt = finish(make(SPACE, "auto", 60), fun)
    assert {trial.source for trial in opt.trials[1:TURNS]} == {"TrustRegion"}


@pytest.mark.parametrize("stop", [5, 20, 36])
def test_it_resumes_from_a_study_file(stop, tmp_path):
    def stored():
        return make(SPACE, "auto", 60, storage=tmp_path / "study.db")

    with stored() as opt:
        for _ in range(stop):
            trial = opt.ask()
            opt.tell(trial, loss(trial.x))
    with stored() as opt:
        resumed = [trial.x for trial in finish(opt, loss).trials]
    assert resumed == [trial.x for trial in finish(make(SPACE, "auto", 60), loss).trials]


@given(st.integers(0, 2**32), st.sampled_from([12, 100]))
def test_the_model_is_sure_at_known_and_pending_points(seed, count):
    rng = np.random.default_rng(seed)
    points, y = DOMAIN.sample(rng.random((count, DOMAIN.draws))), rng.normal(size=10)
    alone, told = (BranchedModel(DOMAIN, points[:10], y, points[10:end]) for end in (10, count))
    assert (told.predict(points)[1] < 0.1).all()
    np.testing.assert_allclose(told.predict(points)[0], alone.predict(points)[0], atol=1e-9)
