"""The terms of the contract that only whole runs can show."""

import contextlib
import copy
import pickle
import random
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from ecp.checks import whole_number
from ecp.presets import role_of
from ecp.roles import Proposer, Strategy
from ecp.testing._referee import Breach, Referee, expect
from ecp.testing._scenes import (
    BOX,
    CONSTRAINED,
    FIXING_SCENES,
    OUTPUT_SCENES,
    SCENES,
    TERRACES,
    Scene,
)

_LONGER = 5  # times the budget, for a proposer that waits: patience against time
_USE_STATE = "Keep what changes during a run in context.state."


def check_strategy(strategy: Strategy, *, budget: int = 24) -> None:
    """Put a strategy through short runs on hard inputs, and check that it keeps the contract.

    It must be a value that runs leave unchanged, give valid answers, leave the history alone,
    keep only state that a study can save, and repeat itself for the same seed.

    The runs cover 0 to 30 dimensions, mixed, conditional and finite spaces, extreme widths,
    `feasible`, constant and extreme values, failures, batches told out of order, added, cancelled
    and lost trials, an extended budget and `keep_history=False`. A proposer that never acts in
    them gets one more, five times as long.

    Other runs have constraints, a fit, a trade-off or noise. Their outputs include arrays, text
    and NaN, under names that the strategy will not know. A fault that shows only there is a
    warning, unless the strategy reads `history.observations`.

    The last runs have fixed values or a `Fidelity`. A fault that shows only there is a warning
    too, unless the strategy is a proposer that acts nowhere else.

    Args:
        strategy: The instance to check.
        budget: The length of each run. Raise it for a strategy that waits long before it acts.

    Raises:
        AssertionError: It breaks the contract. The message says where and how.
        TypeError: It is not a strategy.

    >>> import ecp
    >>> check_strategy(ecp.WorstMMemory(m=3))
    """
    role_of(strategy)  # refuses what is no strategy
    budget = whole_number(budget, "budget", least=4)
    with _blame(strategy, "as a value"):
        _is_a_value(strategy)
    runs = _Runs(strategy, budget)
    for where, scene in SCENES.items():
        runs.play(where, scene)
    _check_state(strategy, budget, BOX)
    _check_with_outputs(runs)
    if runs.is_idle:
        attrs.evolve(runs, budget=_LONGER * budget).audition("in a long run", TERRACES)
    _check_with_fixing(runs)
    if runs.is_idle:
        message = f"{strategy!r} never proposed a point, so little was checked. Raise budget."
        warnings.warn(message, stacklevel=2)


@attrs.frozen
class _Runs:
    """Plays scenes with one strategy, under one referee."""

    strategy: Strategy
    budget: int
    referee: Referee = attrs.Factory(lambda self: Referee(self.strategy), takes_self=True)

    @property
    def is_idle(self) -> bool:
        """Whether it is a proposer that has only passed so far."""
        return role_of(self.strategy) is Proposer and not self.referee.answers

    def play(self, where: str, scene: Scene) -> None:
        with _blame(self.strategy, where):
            original, generators = copy.deepcopy(self.strategy), _global_generators()
            scene.play(scene.start(self.referee, self.budget))
            expect(self.strategy == original, f"the run changed the strategy itself. {_USE_STATE}")
            expect(
                _global_generators() == generators,
                "it used a global random generator. Draw from context.rng.",
            )

    def breach(self, where: str, scene: Scene) -> AssertionError | None:
        """Play a scene that the strategy need not be made for, and return what went wrong."""
        try:
            self.play(where, scene)
        except AssertionError as breach:
            return breach
        return None

    def audition(self, where: str, scene: Scene) -> None:
        """Play a scene with a proposer that has been idle. If it acts, check its state there."""
        before = self.referee.answers
        self.play(where, scene)
        if self.referee.answers > before:
            _check_state(self.strategy, self.budget, scene, f", {where}")


def _check_with_outputs(runs: _Runs) -> None:
    for where, scene in OUTPUT_SCENES.items():
        if breach := runs.breach(where, scene):
            if runs.referee.read_outputs:
                raise breach
            # A strategy for plain numbers is sound there, whatever it does in other studies.
            warnings.warn(f"{breach} Until that is mended, keep it to plain numbers.", stacklevel=3)
    if runs.referee.read_outputs:
        _check_state(runs.strategy, runs.budget, CONSTRAINED, ", with outputs")


def _check_with_fixing(runs: _Runs) -> None:
    may_be_made_for_it = runs.is_idle
    for where, scene in FIXING_SCENES.items():
        if may_be_made_for_it:
            runs.audition(where, scene)
        elif breach := runs.breach(where, scene):
            advice = "Until that is mended, keep it from fixed values and fidelities."
            warnings.warn(f"{breach} {advice}", stacklevel=3)


@contextlib.contextmanager
def _blame(strategy: Strategy, where: str) -> Iterator[None]:
    """Say which strategy failed, and where. Its own exception stays in the traceback."""
    heading = f"{type(strategy).__name__} breaks the contract {where}"
    try:
        yield
    except Breach as breach:
        raise AssertionError(f"{heading}: {breach}") from None
    except Exception as error:
        raise AssertionError(f"{heading}: {type(error).__name__}: {error}") from error


def _is_a_value(strategy: Strategy) -> None:
    twin = _copy(strategy, strategy)
    remedy = "Make its class @attrs.frozen or @dataclass(frozen=True), with plain settings."
    try:
        comparable = len({strategy, twin}) == 1
    except TypeError:
        comparable = False
    expect(comparable, f"it must be hashable, and equal to a copy of itself. {remedy}")
    expect(repr(strategy) == repr(twin), f"it must print as its settings alone. {remedy}")


def _check_state(strategy: Strategy, budget: int, scene: Scene, suffix: str = "") -> None:
    for where, check in {
        "when a run is repeated": _repeats_itself,
        "when a run is copied halfway": _survives_a_copy,
        "when a saved study is reopened": _survives_a_restart,
        "when it joins a study halfway, with context.state empty": _joins_halfway,
    }.items():
        with _blame(strategy, where + suffix):
            check(strategy, budget, scene)


def _repeats_itself(strategy: Strategy, budget: int, scene: Scene) -> None:
    first, second = (scene.play(scene.start(strategy, budget)) for _ in range(2))
    expect(
        first == second,
        f"the same seed gave other points. Draw from context.rng alone. {_USE_STATE}",
    )


def _survives_a_copy(strategy: Strategy, budget: int, scene: Scene) -> None:
    run = scene.start(strategy, budget)
    scene.play(run, until=budget // 2)
    twin = _copy(run, strategy)
    expect(scene.play(run) == scene.play(twin), f"the copy went on to other points. {_USE_STATE}")


def _survives_a_restart(strategy: Strategy, budget: int, scene: Scene) -> None:
    with tempfile.TemporaryDirectory() as folder:
        saved = attrs.evolve(scene, options=scene.options | {"storage": Path(folder, "study.db")})
        asked = []
        for until in (budget // 2, 0):
            with saved.start(strategy, budget) as run:
                asked += saved.play(run, until)
    expect(
        asked == scene.play(scene.start(strategy, budget)),
        f"it went on to other points than an unbroken run. {_USE_STATE} "
        "Entries that are one object come back as separate copies.",
    )


def _joins_halfway(strategy: Strategy, budget: int, scene: Scene) -> None:
    referee = Referee(strategy)
    run = scene.start(referee, budget)
    scene.play(run, until=budget // 2)
    if referee.context is not None:
        referee.context.state.clear()
    scene.play(run)


def _copy(thing: Any, strategy: Strategy) -> Any:
    """Copy by pickling, unless the strategy's class is a local one, which pickle cannot name."""
    try:
        pickle.dumps(type(strategy))
    except (pickle.PicklingError, AttributeError):
        return copy.deepcopy(thing)
    return pickle.loads(pickle.dumps(thing))


def _global_generators() -> bytes:
    return pickle.dumps((random.getstate(), np.random.get_state()))  # noqa: NPY002
