"""Every shipped strategy keeps the contract, and the check catches those that do not."""

import dataclasses
import itertools
import math
import random
import runpy
import subprocess
import sys
from pathlib import Path

import attrs
import numpy as np
import pytest

import ecp
from ecp.testing import check_strategy

ROOT = Path(__file__).parents[1]
SETTINGS = {"KnownConstant": {"k": 30.0}}
SHIPPED = [getattr(ecp.strategies, n)(**SETTINGS.get(n, {})) for n in ecp.strategies.__all__]
IN_PRESETS = itertools.chain(*ecp.PRESETS.values())
VARIANTS = [ecp.GeometricGrowth(schedule="printed", patience=3), ecp.CandidateLimit(2, window=2)]

# Eight trials show all that most strategies do. TrustRegion's runs have its parts at full length.
BUDGETS = {"TrustRegion": 24, "LocalSearch": 24, "Annealing": 20, "WorstMMemory": 12}


@pytest.mark.parametrize("strategy", dict.fromkeys([*SHIPPED, *IN_PRESETS, *VARIANTS]), ids=repr)
@pytest.mark.filterwarnings("error:.*breaks the contract", "error:.*never proposed")
def test_shipped_strategies_keep_the_contract(strategy):
    check_strategy(strategy, budget=BUDGETS.get(type(strategy).__name__, 8))


def make(**methods):
    """A frozen strategy whose methods are these functions."""
    members = {name: staticmethod(m) if callable(m) else m for name, m in methods.items()}
    return attrs.frozen(type("Mine", (), members))()


def nudge(context):
    point = context.history.best_point
    point += 0.01
    return point


def note(value):
    return make(propose=lambda context: context.state.update(note=value))


def scaled_by_the_range(context):
    history = context.history
    return 1 / (history.best - history.worst) if history.count > 1 else 0.0


def steepest_step(context):
    points, values = context.history.points, context.history.values
    if len(values) < 2:
        return 0.0
    return abs(values[-1] - values[-2]) / context.domain.distances(points[-2:-1], points[-1])[0]


def value_of_the_last_trial(context):
    if context.history.count:
        return context.draw() * context.history.values[context.history.next_id - 1].clip(0.5, 1)
    return None


def sort_in_place(values):
    values.sort()
    return np.arange(len(values))


def slope(epsilon=1.0, growth=None):
    return make(next_epsilon=lambda *_: epsilon, growth=lambda _: growth)


TICKS = itertools.count()

BROKEN = [
    (make(propose=lambda c: np.full(3, 0.4)), "in one dimension: propose must return"),
    (make(propose=lambda c: c.draw() * math.nan), "propose must return .* finite"),
    (make(propose=lambda c: c.draw().tolist()), r"propose must return .*\(list\)"),
    (make(propose=nudge), "propose changed what it was given"),
    (make(propose=lambda c: c.history.pending.clear()), "out of order: propose changed"),
    (make(propose=lambda c: c.history.points[-1] / 2), "in a box: IndexError"),
    (make(propose=value_of_the_last_trial), "when some trials fail: IndexError"),
    (make(propose=lambda c: c.draw() * random.random()), "global random generator"),
    (make(propose=lambda c: np.random.rand(3)), "global random generator"),  # noqa: NPY002
    (make(propose=lambda c: c.draw() * np.random.default_rng().random()), "the same seed gave"),
    (make(propose=lambda c: c.draw() / (1 + next(TICKS))), "the same seed gave"),
    (make(propose=lambda c: c.draw() / (1 + len(c.history.points))), "needs_history = True"),
    (note({1, 2}), r"context.state\['note'\] is .* cannot save"),
    (note([{3: "key"}]), r"context.state\['note'\]\[0\] is .* cannot save"),
    (note(np.array([None])), "cannot save"),
    (make(floor=lambda c: math.nan), "floor must return a number of at least 0"),
    (make(floor=lambda c: 1 / c.domain.diameter), "space of one point.*ZeroDivisionError"),
    (make(floor=scaled_by_the_range), "all values are equal: ZeroDivisionError"),
    (make(floor=lambda c: np.square(c.history.best)), "near ±1e300: FloatingPointError"),
    (make(floor=steepest_step), "one of them twice: FloatingPointError"),
    (make(remember=lambda values: values < 0), "remember must return distinct indices"),
    (make(remember=lambda values: [0, 0]), "remember must return distinct indices"),
    (make(remember=lambda values: [-1]), "remember must return distinct indices"),
    (make(remember=lambda values: np.arange(4)), "remember must return distinct indices"),
    (make(remember=sort_in_place), "remember changed what it was given"),
    (make(embedding=lambda c: np.eye(3)), "embedding must return an Embedding"),
    (make(embedding=lambda c: ecp.Embedding(np.ones(c.domain.dimension))), "and choices"),
    (slope(epsilon=-1.0), "next_epsilon must return a number of at least 0"),
    (slope(growth=1.01), "growth must return a Growth"),
    (make(should_stop=lambda *_: None), "should_stop must return True or False"),
]


@pytest.mark.parametrize(("strategy", "complaint"), BROKEN, ids=[text for _, text in BROKEN])
def test_a_broken_strategy_is_caught(strategy, complaint):
    with pytest.raises(AssertionError, match=f"^Mine breaks the contract .*{complaint}"):
        check_strategy(strategy, budget=8)


class Plain:
    def floor(self, context):
        return 0.0


@dataclasses.dataclass
class Mutable(Plain):
    share: float = 0.5


@dataclasses.dataclass(frozen=True, repr=False)
class Unprintable(Plain):
    pass


@dataclasses.dataclass(unsafe_hash=True)
class Counting:
    calls: int = 0

    def floor(self, context):
        self.calls += 1
        return 0.0


@attrs.frozen
class Unpicklable(Plain):
    shape: object = lambda x: x


@attrs.frozen
class KeyedByRun:
    """Keeps its state on the class, under a key that a copy of the run does not share."""

    calls = {}  # noqa: RUF012

    def propose(self, context):
        self.calls[context] = self.calls.get(context, 0) + 1
        return context.draw() / self.calls[context]


@attrs.frozen
class Aliased:
    def propose(self, context):
        state = context.state
        if not state:
            state["read"] = state["written"] = np.ones(context.domain.dimension)
        state["written"] *= 0.9
        return context.draw() * state["read"]


@attrs.frozen
class SetUpOnce:
    def propose(self, context):
        if context.history.count < 3:
            context.state["radius"] = 0.5
        return context.draw() * context.state["radius"]


@pytest.mark.parametrize(
    ("strategy", "complaint"),
    [
        (Plain(), "equal to a copy of itself"),
        (Mutable(), "must be hashable"),
        (Unprintable(), "must print as its settings"),
        (Unpicklable(), "as a value: .*pickle"),
        (Counting(), "changed the strategy itself"),
        (KeyedByRun(), "the copy went on to other points"),
        (Aliased(), "study is reopened: it went on to other points"),
        (SetUpOnce(), "joins a study halfway.*KeyError"),
    ],
    ids=lambda item: item if isinstance(item, str) else "",
)
def test_misplaced_state_is_caught(strategy, complaint):
    with pytest.raises(AssertionError, match=complaint):
        check_strategy(strategy, budget=8)


def reading(function):
    """A proposer that applies a function to the outputs so far."""

    def propose(context):
        if any(outputs := context.history.observations.outputs):
            function(outputs, context.history)
        return context.draw()

    return make(propose=propose, needs_history=True)


@pytest.mark.parametrize(
    ("function", "complaint"),
    [
        (lambda outputs, history: history.values.max(), "no feasible start: ValueError"),
        (lambda outputs, history: np.hstack([*outputs[0].values()]) * 2, "no feasible start"),
        (lambda outputs, history: outputs[-1].update(cost=0.0), "changed what it was given"),
        (lambda outputs, history: outputs[-1]["curve"].sort(), "changed what|read-only"),
    ],
)
def test_a_reader_of_outputs_is_held_to_the_scenes_with_them(function, complaint):
    with pytest.raises(AssertionError, match=complaint):
        check_strategy(reading(function), budget=8)


def test_a_careful_reader_of_outputs_passes_and_sees_every_kind_of_study():
    seen = set()

    def look(outputs, history):
        assert len(outputs) == len(history.observations.points)
        seen.add("infeasible" if not history.count else "front" if history.best == 0 else "value")

    check_strategy(reading(look), budget=8)
    assert seen == {"infeasible", "front", "value"}


def test_a_strategy_for_plain_numbers_is_only_warned_of_other_studies():
    def floor(context):  # a best value of exactly 0 comes only with equal values, or on a front
        history = context.history
        return abs(history.worst / history.best) if history.best > history.worst else 0.0

    with pytest.warns(UserWarning, match="in a trade-off.*keep it to plain numbers"):
        check_strategy(make(floor=floor), budget=8)


def test_the_strategys_own_exception_is_the_cause():
    with pytest.raises(AssertionError) as caught:
        check_strategy(make(floor=lambda context: 1 / 0))
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_a_local_dataclass_with_state_passes():
    @dataclasses.dataclass(frozen=True)
    class Walk:
        step: float = 0.1

        def propose(self, context):
            at = context.state.get("at", context.history.best_point)
            context.state["at"] = at + context.rng.normal(0, self.step, len(at))
            return context.state["at"]

    check_strategy(Walk(), budget=8)


def test_a_proposer_that_waits_is_checked_in_a_longer_run():
    late = make(propose=lambda c: np.zeros(99) if c.history.count > 20 else None)
    with pytest.warns(UserWarning, match="never proposed a point.*Raise budget"):
        check_strategy(late, budget=4)
    with pytest.raises(AssertionError, match="in a long run: propose must return"):
        check_strategy(late, budget=5)
    with pytest.raises(AssertionError, match="in a box: propose must return"):
        check_strategy(late, budget=30)


def under_fixed_values(context):
    return bool(context.domain.fixed)


def at_a_coarse_level(context):
    return context.levels is not None and context.levels.chosen == 0


@pytest.mark.parametrize(
    ("applies", "where"), [(under_fixed_values, "fixed"), (at_a_coarse_level, "Fidelity")]
)
def test_a_fault_under_fixing_is_an_error_only_in_a_proposer_made_for_it(applies, where):
    general = make(propose=lambda c: np.zeros(99) if applies(c) else c.draw())
    with pytest.warns(UserWarning, match=f"{where}.*must return.*keep it from fixed") as caught:
        check_strategy(general, budget=6)
    assert caught[0].filename == __file__
    special = make(propose=lambda c: c.draw() / (1 + next(TICKS)) if applies(c) else None)
    with pytest.raises(AssertionError, match=f"repeated, .*{where}.*the same seed gave"):
        check_strategy(special, budget=6)


@pytest.mark.parametrize(
    ("thing", "remedy"), [(ecp.LowerBound, r"write LowerBound\(\)"), (object(), "exactly one role")]
)
def test_what_is_no_strategy_is_refused(thing, remedy):
    with pytest.raises(TypeError, match=remedy):
        check_strategy(thing)


def test_it_works_without_pytest_and_without_assertions():
    program = """
import sys; sys.modules["pytest"] = None
import attrs, ecp.testing
ecp.testing.check_strategy(attrs.frozen(type("Mine", (), {"floor": lambda *_: -1}))())
"""
    run = subprocess.run([sys.executable, "-O", "-c", program], capture_output=True, text=True)
    assert "AssertionError: Mine breaks the contract" in run.stderr


def test_the_example_checks_and_ablates_its_strategy(capsys):
    runpy.run_path(str(ROOT / "examples" / "custom_strategy.py"), run_name="__main__")
    rows = [line for line in capsys.readouterr().out.splitlines() if "StepFromBest" in line]
    assert len(rows) == 3
    assert all(" better " in row for row in rows)
