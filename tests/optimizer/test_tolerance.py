"""The tolerance reaches the strategies, whatever becomes of the optimizer."""

import copy
import math
import pickle
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pytest

import ecp
from ecp.arrays import Array
from ecp.roles import Context, Proposer


@attrs.frozen
class AtTheTolerance(Proposer):
    """Shows what it was told, as the first coordinate of its point."""

    def propose(self, context: Context) -> Array:
        return np.array([context.history.tolerance, context.rng.random()])


def study(high: float = 1.0, **options: Any) -> ecp.Optimizer[Array]:
    space = [(0.0, 1.0), (0.0, high)]
    return ecp.Optimizer(
        space, budget=20, direction="maximize", strategies=[AtTheTolerance()], seed=0, **options
    )


def seen(optimizer: ecp.Optimizer[Array]) -> float:
    return float(optimizer.tell(optimizer.ask(), 1.0).x[0])


def test_without_one_it_is_zero() -> None:
    assert seen(study()) == 0.0


@pytest.mark.parametrize("stored", [False, True])
def test_it_survives_copies_and_retractions(stored: bool, tmp_path: Path) -> None:
    with study(tolerance=0.25, storage=tmp_path / "s.db" if stored else None) as optimizer:
        assert seen(optimizer) == 0.25
        optimizer.retract(0)
        for twin in (copy.deepcopy(optimizer), pickle.loads(pickle.dumps(optimizer)), optimizer):
            with twin:
                assert seen(twin) == 0.25


def test_each_opening_has_the_one_that_it_gives(tmp_path: Path) -> None:
    for high, tolerance in [(1, 0.25), (1, 0.25), (2, 0.25), (2, 0.5), (2, None)]:
        with study(high, tolerance=tolerance, storage=tmp_path / "s.db", revise=True) as optimizer:
            assert seen(optimizer) == (tolerance or 0.0)


@pytest.mark.parametrize(
    "bad", [-1e-9, math.nan, math.inf, 10**400, True, np.False_, "0.1", np.str_("1"), [1, 2], 1j]
)
def test_a_bad_one_is_refused_before_a_file_is_made(bad: Any, tmp_path: Path) -> None:
    with pytest.raises((TypeError, ValueError), match=r"tolerance must be .* or leave it out"):
        study(tolerance=bad, storage=tmp_path / "new" / "s.db")
    assert not list(tmp_path.iterdir())


def test_a_trade_off_has_none() -> None:
    with pytest.raises(ValueError, match="Drop tolerance"):
        study(tolerance=0.1, objective=["a", "b"])
