"""The parameter that says how carefully the simulator works."""

import functools
import itertools
import math
from collections.abc import Iterable, Mapping, Set
from fractions import Fraction
from typing import Any

import attrs

from ecp.checks import describe, listed, real_number, without_pandas
from ecp.space.entry import MAX_DIMENSION
from ecp.space.options import Choice

Cost = Fraction | int
"""In full evaluations. It is exact, so that ten trials at a tenth use just one."""

_WIDEST = 10**9  # the ratio of the last cost to the first: a budget in trials must stay countable
_EXAMPLE = "as in Fidelity([20, 80, 320], cost=[1, 12, 200])"


def _read_cost(cost: Any) -> tuple[float, ...]:
    if isinstance(cost, str | bytes | Set | Mapping) or not isinstance(cost, Iterable):
        given = "" if cost is None else f", not {describe(cost)}"
        raise ValueError(f"A Fidelity needs a list with each level's cost, {_EXAMPLE}{given}.")
    costs = listed(cost, MAX_DIMENSION, "A Fidelity's cost", "Give one for each level.")
    return tuple(real_number(entry, "A Fidelity's cost") for entry in costs)


@attrs.frozen(repr=False)
class Fidelity(Choice):
    """The levels of a simulator that has cheap, rough forms. The last level is the truth.

    The budget counts full evaluations, and only a full one can be the best.

    Args:
        values: The levels, from the roughest up. They are any values that a `Choice` takes.
        cost: What a trial at each takes, in any unit.

    >>> import ecp
    >>> space = {"x": (0, 1), "cells": Fidelity([20, 320], cost=[1, 10])}
    >>> result = ecp.minimize(lambda p: (p["x"] - 0.3) ** 2 - 1 / p["cells"], space, budget=6)
    >>> result.x["cells"], result.nfev > 6
    (320, True)
    """

    cost: tuple[float, ...] = attrs.field(default=None, converter=_read_cost)

    def __attrs_post_init__(self) -> None:
        cost = list(self.cost)
        if not self.values or len(cost) != len(self.values):
            raise ValueError(
                f"A Fidelity has {len(self.values)} levels and {len(cost)} costs. Give one cost "
                f"for each level, {_EXAMPLE}."
            )
        if not all(0 < entry < math.inf for entry in cost):
            raise ValueError(f"A Fidelity's costs must be finite and above 0, not {cost}.")
        if any(cheaper >= dearer for cheaper, dearer in itertools.pairwise(cost)):
            raise ValueError(
                f"A Fidelity's costs must rise, and {cost} do not. List the levels from the "
                "roughest to the truth, and drop any that saves nothing."
            )
        if cost[-1] > _WIDEST * cost[0]:
            raise ValueError(
                f"A Fidelity's last cost may be at most {_WIDEST:,} times its first, not {cost}. "
                "Raise the first."
            )
        if self.when:
            raise ValueError("Every trial has a level, so a Fidelity takes no `when`. Drop it.")

    @functools.cached_property
    def shares(self) -> tuple[Cost, ...]:
        """The budget that a trial uses at each level. The costs count as they were typed."""
        return tuple(Fraction(repr(entry)) / Fraction(repr(self.cost[-1])) for entry in self.cost)


class Fidelities:
    """The levels of a space. One without a `Fidelity` has a single level, the full one.

    Attributes:
        name: That of the `Fidelity`, if there is one.
        values: Its values.
        costs: The budget that a trial uses at each level.
        top: The number of the last level, counting from 0.
    """

    def __init__(self, dimensions: Mapping[str, Any]) -> None:
        found = {name: kind for name, kind in dimensions.items() if isinstance(kind, Fidelity)}
        if len(found) > 1:
            raise ValueError(
                f"A space has at most one Fidelity, and this has {' and '.join(map(repr, found))}. "
                "Make one whose levels are dicts, or names for the combinations."
            )
        self.name: str | None = next(iter(found), None)
        self._kind: Fidelity | None = next(iter(found.values()), None)
        for name, kind in dimensions.items():
            if self.name in kind.when:
                raise ValueError(
                    f"Dimension {name!r} depends on the Fidelity {self.name!r}, but a design must "
                    "be the same at every level. Drop that `when`."
                )
        self.values = self._kind.values if self._kind else ()
        self.costs: tuple[Cost, ...] = self._kind.shares if self._kind else (1,)
        self.top = len(self.costs) - 1

    def level(self, x: Any) -> int:
        """That of a point. One that a revision has left without a level counts as full."""
        if self._kind is None:
            return 0
        try:
            return self._kind.index(x[self.name])
        except (LookupError, ValueError):
            return self.top

    def cost(self, x: Any) -> Cost:
        return self.costs[self.level(x)]

    def is_full(self, x: Any) -> bool:
        return self.level(x) == self.top

    def at(self, x: Any, level: int) -> Any:
        """The same design at a level."""
        return x if self.name is None else {**x, self.name: self.values[level]}

    def full_unless_said(self, x: Any) -> Any:
        """A point that is still to run, as the user gave it."""
        if self.name is None or not isinstance(named := without_pandas(x), Mapping):
            return x
        return named if self.name in named else self.at(named, self.top)
