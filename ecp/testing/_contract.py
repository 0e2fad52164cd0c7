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
from ecp.testing._scenes import BOX, CONSTRAINED, OUTPUT_SCENES, SCENES, Scene

_USE_STATE = "Keep what changes during a run in context.state."


def check_strategy(strategy: Strategy, *, budget: int = 24) -> None:
    """Put a strategy through short runs on hard inputs, and check that it keeps the contract.

    It must be a value that runs leave unchanged, give valid answers, leave the history alone,
    keep only state that a study can save, and repeat itself for the same seed.

    Some runs have constraints, a fit, a trade-off or noise. A fault that shows only in those is
    a warning, unless the strategy reads `history.observations`.

    Args:
        strategy: The instance to check.
        budget: The length of each run. Raise it for a strategy that waits long before it acts.

    Raises:
        AssertionError: It breaks the contract. The message says where and how.
        TypeError: It is not a strategy.

    >>> import ecp
    >>> check_strategy(ecp.WorstMMemory(m=3))
    """
    role, budget = role_of(strategy), whole_number(budget, "budget", least=4)
    with _blame(strategy, "as a value"):
        _is_a_value(strategy)
    original, referee = copy.deepcopy(strategy), Referee(strategy)

    def play(where: str, scene: Scene) -> None:
        with _blame(strategy, where):
            generators = _global_generators()
            scene.play(scene.start(referee, budget))
            expect(strategy == original, f"the run changed the strategy itself. {_USE_STATE}")
            expect(
                _global_generators() == generators,
                "it used a global random generator. Draw from context.rng.",
            )

    for where, scene in SCENES.items():
        play(where, scene)
    _check_state(strategy, budget, BOX)
    for where, scene in OUTPUT_SCENES.items():
        try:
            play(where, scene)
        except AssertionError as breach:
            if referee.read_outputs:
                raise
            # A strategy for plain numbers is sound there, whatever it does in other studies.
            warnings.warn(f"{breach} Until that is mended, keep it to plain numbers.", stacklevel=2)
    if referee.read_outputs:
        _check_state(strategy, budget, CONSTRAINED, ", with outputs")
    if role is Proposer and not referee.answered:
        message = f"{strategy!r} never proposed a point, so little was checked. Raise budget."
        warnings.warn(message, stacklevel=2)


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
