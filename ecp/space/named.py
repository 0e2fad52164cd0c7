"""A named space: points are dicts, and distance is measured in the unit cube."""

import contextlib
import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ecp.arrays import Array
from ecp.checks import describe, without_pandas
from ecp.errors import suggest
from ecp.space.conditions import read_conditions
from ecp.space.dimensions import Dimension, Real, warn_of_flags
from ecp.space.domain import Domain, check_dimension
from ecp.space.fidelity import Fidelities
from ecp.space.linear import Linear
from ecp.space.options import Choice, Options
from ecp.space.polytope import Polytope


class NamedSpace:
    """A `Real`, `Integer`, `Ordinal` or `Choice` for each name. A point lacks the absent ones.

    A `Fidelity` is no axis of the cube, since it is no part of the design.
    """

    def __init__(self, entries: Mapping[str, Any], limits: Sequence[Linear] = ()) -> None:
        check_dimension(sum(e.count or 1 if isinstance(e, Choice) else 1 for e in entries.values()))
        self.dimensions = {name: _read_entry(name, entry) for name, entry in entries.items()}
        self.fidelities = levels = Fidelities(self.dimensions)
        self._varied = {name: kind for name, kind in self.dimensions.items() if kind.count > 1}
        self._free = {name: kind for name, kind in self._varied.items() if name != levels.name}
        corner = {name: kind.decode(0.0) for name, kind in self.dimensions.items()}
        self._corner: dict[str, Any] = levels.at(corner, levels.top)
        self._needs = read_conditions(self.dimensions)
        # Parents come first, so that it is known of each parameter whether it exists.
        self._order = [*(name for name in self.dimensions if name not in self._needs), *self._needs]
        self.axes = list(self._free)
        axes = {name: axis for axis, name in enumerate(self.axes)}
        discrete = {axes[name]: kind for name, kind in self._free.items() if kind.count < math.inf}
        self._options = [(axes[n], n, k) for n, k in self._free.items() if isinstance(k, Options)]
        needs = {
            name: {axes[parent]: levels for parent, levels in need.items() if parent in axes}
            for name, need in self._needs.items()
        }
        by_axis = {axes[name]: need for name, need in needs.items() if name in axes and need}
        self.domain = Domain(np.ones(len(axes)), discrete, by_axis)
        if limits:
            polytope = Polytope(limits, self.dimensions, box=False)
            self.domain.limit(polytope, axes, [needs.get(name, {}) for name in polytope.names])

    def check(self, x: Any) -> dict[str, Any]:
        if type(x) is not dict and not isinstance(x := without_pandas(x), Mapping):
            raise TypeError(f"A point in a named space is a dict, not {describe(x)}.")
        for name in x.keys() - self.dimensions.keys():
            raise ValueError(f"There is no dimension {name!r}. {suggest(name, self.dimensions)}")
        point = dict(self._corner)
        try:
            for name in self._order:
                if name in self._needs and not self.exists(name, point):
                    del point[name]
                elif name in x:
                    point[name] = self.dimensions[name].check(x[name])
                elif name in self._varied:
                    raise ValueError("the point has no value for it.")
        except (TypeError, ValueError):
            with naming(name):
                raise
        return point

    def check_together(self, values: Mapping[str, Any]) -> None:
        """Refuse some values in standard form, if their conditions rule each other out."""
        allowed: dict[str, frozenset[int]] = {}
        for name in values:
            for parent, levels in self._needs.get(name, {}).items():
                kind = self.dimensions[parent]
                own = {kind.index(values[parent])} if parent in values else levels
                allowed[parent] = allowed.get(parent, levels) & levels & own
                if not allowed[parent]:
                    raise ValueError(
                        f"Dimension {name!r} does not exist together with the other values, by its "
                        f"condition on {parent!r}. Leave it out."
                    )

    def ancestors(self, name: str) -> list[str]:
        """The parameters that decide whether this one exists."""
        return list(self._needs.get(name, ()))

    def exists(self, name: str, x: Mapping[str, Any]) -> bool:
        """Whether a parameter exists, given the values in standard form of those it depends on."""
        return all(
            parent in x and self.dimensions[parent].index(x[parent]) in levels
            for parent, levels in self._needs.get(name, {}).items()
        )

    def decode(self, point: Array) -> dict[str, Any]:
        pairs = zip(self._free.items(), point.tolist(), strict=True)
        x = self._corner | {name: kind.decode(unit) for (name, kind), unit in pairs}
        for name in self._needs:
            if not self.exists(name, x):
                del x[name]
        return x

    def encode(self, x: dict[str, Any]) -> Array:
        if not self._needs:
            return np.array([kind.encode(x[name]) for name, kind in self._free.items()])
        axes = zip(self._free.items(), self.domain.resting.tolist(), strict=True)
        return np.array([kind.encode(x[name]) if name in x else at for (name, kind), at in axes])

    def key(self, x: dict[str, Any]) -> Hashable:
        values = list(map(x.get, self._free))
        for axis, name, kind in self._options:
            values[axis] = kind.index(x[name]) if name in x else None
        return (*values, self.fidelities.level(x)) if self.fidelities.top else tuple(values)


def _read_entry(name: str, entry: Any) -> Dimension:
    if not isinstance(name, str):
        raise TypeError(f"A dimension's name must be a string, not {describe(name)}.")
    with naming(name):
        if not isinstance(entry, Dimension):
            warn_of_flags(name, entry)
            try:
                low, high = entry[:]
                entry = Real(low, high)
            except (TypeError, ValueError, KeyError):
                raise TypeError(
                    "expected a (low, high) pair, Real, Integer, Ordinal or Choice, "
                    f"not {describe(entry)}. For a list of options, write ecp.Choice([...])."
                ) from None
        dimension: Dimension = entry
        dimension.validate()
    return dimension


@contextlib.contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the dimension's name in front of any complaint about it."""
    try:
        yield
    except (TypeError, ValueError) as error:
        raise type(error)(f"Dimension {name!r}: {error}") from None
