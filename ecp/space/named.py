"""A named space: points are dicts, and distance is measured in the unit cube."""

import contextlib
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np

from ecp.arrays import Array
from ecp.checks import describe, without_pandas
from ecp.errors import suggest
from ecp.space.dimensions import Choice, Dimension, Real, warn_of_flags
from ecp.space.domain import Domain, check_dimension


class NamedSpace:
    """A `Real`, `Integer` or `Choice` for each name."""

    def __init__(self, entries: Mapping[str, Any]) -> None:
        check_dimension(sum(e.count or 1 if isinstance(e, Choice) else 1 for e in entries.values()))
        self.dimensions = {name: _read_entry(name, entry) for name, entry in entries.items()}
        self._free = {name: kind for name, kind in self.dimensions.items() if kind.count > 1}
        self._corner = {name: kind.decode(0.0) for name, kind in self.dimensions.items()}
        kinds = enumerate(self._free.values())
        discrete = {axis: kind for axis, kind in kinds if not isinstance(kind, Real)}
        self.domain = Domain(np.ones(len(self._free)), discrete)

    def check(self, x: Any) -> dict[str, Any]:
        if not isinstance(x := without_pandas(x), Mapping):
            raise TypeError(f"A point in a named space is a dict, not {describe(x)}.")
        for name in x.keys() - self.dimensions.keys():
            raise ValueError(f"There is no dimension {name!r}. {suggest(name, self.dimensions)}")
        point = dict(self._corner)
        for name, kind in self.dimensions.items():
            with _naming(name):
                if name in x:
                    point[name] = kind.check(x[name])
                elif name in self._free:
                    raise ValueError("the point has no value for it.")
        return point

    def decode(self, point: Array) -> dict[str, Any]:
        pairs = zip(self._free.items(), point.tolist(), strict=True)
        return self._corner | {name: kind.decode(unit) for (name, kind), unit in pairs}

    def encode(self, x: dict[str, Any]) -> Array:
        return np.array([kind.encode(x[name]) for name, kind in self._free.items()])

    def key(self, x: dict[str, Any]) -> Hashable:
        return tuple(
            kind.index(x[name]) if isinstance(kind, Choice) else x[name]
            for name, kind in self._free.items()
        )


def _read_entry(name: str, entry: Any) -> Dimension:
    if not isinstance(name, str):
        raise TypeError(f"A dimension's name must be a string, not {describe(name)}.")
    with _naming(name):
        if not isinstance(entry, Dimension):
            warn_of_flags(name, entry)
            try:
                low, high = entry[:]
                entry = Real(low, high)
            except (TypeError, ValueError, KeyError):
                raise TypeError(
                    f"expected a (low, high) pair, Real, Integer or Choice, not {describe(entry)}. "
                    "For a list of options, write ecp.Choice([...])."
                ) from None
        dimension: Dimension = entry
        dimension.validate()
    return dimension


@contextlib.contextmanager
def _naming(name: str) -> Iterator[None]:
    """Put the dimension's name in front of any complaint about it."""
    try:
        yield
    except (TypeError, ValueError) as error:
        raise type(error)(f"Dimension {name!r}: {error}") from None
