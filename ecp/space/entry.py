"""What every entry of a named space has: a condition under which it exists."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import attrs
import numpy as np

from ecp.checks import describe, detached, listed

MAX_DIMENSION = 100_000
"""Of a space, in which each value of a `Choice` counts as one."""

MOST_VALUES = 5_000_000
"""In an entry's list. So many take about a gigabyte."""

When = dict[str, tuple[Any, ...]]


def plain(value: Any) -> Any:
    """An option of our own: a copy, and Python's number in place of NumPy's."""
    return value.item() if isinstance(value, np.generic) else detached(value)


def _read_when(when: Mapping[str, Any] | None) -> When:
    if when is None:
        return {}
    if not isinstance(when, Mapping) or not all(isinstance(name, str) for name in when):
        raise TypeError(
            f"when takes names and their values, such as {{'kernel': ['rbf', 'poly']}}, "
            f"not {describe(when)}."
        )
    return {name: tuple(map(plain, _listed(values))) for name, values in when.items()}


def _listed(values: Any) -> Iterable[Any]:
    if isinstance(values, Set):
        return sorted(values, key=repr)
    if isinstance(values, list | tuple | range | np.ndarray):
        return listed(values, MOST_VALUES, "A `when`", "Depend on a Choice of a few cases.")
    return [values]


@attrs.frozen(repr=False)
class Entry:
    """A parameter. With `when`, it exists only while each named entry has one of those values."""

    when: When = attrs.field(default=None, converter=_read_when, kw_only=True, hash=False)

    def __repr__(self) -> str:
        fields = sorted(attrs.fields(type(self)), key=lambda field: field.name == "when")
        shown = [
            f"{field.name}={value!r}"
            for field in fields
            if field.init
            and ((value := getattr(self, field.name)) != field.default or not field.kw_only)
            and (field.name != "when" or value)
        ]
        return f"{type(self).__name__}({', '.join(shown)})"
