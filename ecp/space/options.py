"""The dimensions whose values are listed: `Choice` and `Ordinal`."""

import contextlib
import functools
import math
from collections.abc import Iterable, Mapping, Set
from typing import Any

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.checks import describe
from ecp.space.entry import Entry, plain

_LEAST_GAP = 0.1  # between an Ordinal's neighbours, of the mean gap: a search must be able to land
_ROUNDING = 1e-12  # relative: what arithmetic, or a spreadsheet's 15 digits, does to a number


def _options(values: Iterable[Any]) -> tuple[Any, ...]:
    if isinstance(values, str | bytes | Set | Mapping) or not isinstance(values, Iterable):
        # A set's order differs between processes, and the points would differ with it.
        raise TypeError(
            f"A Choice or an Ordinal takes a list, such as ['a', 'b'], not {describe(values)}."
        )
    return tuple(map(plain, values))


def _identity(value: Any) -> Any:
    """What tells options apart: Python holds 1, 1.0 and True equal, and users do not."""
    try:
        hash(value)
    except TypeError:
        return type(value), repr(value)
    return type(value), value if value == value else "nan"


def _differs_by_rounding(option: Any, value: Any) -> bool:
    if type(option) in (int, float) and type(value) is float:
        with contextlib.suppress(OverflowError):
            return math.isclose(option, value, rel_tol=_ROUNDING)
    return False


@attrs.frozen(repr=False)
class Options(Entry):
    """One of `values`."""

    values: tuple[Any, ...] = attrs.field(converter=_options, eq=False)
    _levels: dict[Any, int] = attrs.field(init=False, hash=False)

    @_levels.default
    def _number_the_options(self) -> dict[Any, int]:
        return {_identity(value): level for level, value in enumerate(self.values)}

    @property
    def count(self) -> int:
        """How many values there are."""
        return len(self.values)

    def validate(self) -> None:
        if not self.values:
            kind = "an Ordinal" if isinstance(self, Ordinal) else "a Choice"
            raise ValueError(f"{kind} is empty. Give it at least one value.")
        if len(self._levels) < len(self.values):
            raise ValueError(f"a value stands twice in {describe(self.values)}. Drop the repeat.")

    def check(self, value: Any) -> Any:
        value = value.item() if isinstance(value, np.generic) else value
        try:
            return self.values[self.index(value)]
        except ValueError:
            near = [option for option in self.values if _differs_by_rounding(option, value)]
            if len(near) != 1:
                raise
            return near[0]

    def index(self, value: Any) -> int:
        """Which option `value` is. One of the same type comes before one that is only equal."""
        if (level := self._levels.get(_identity(value))) is not None:
            return level
        for level, option in enumerate(self.values):
            if (option == value) is True and isinstance(option, bool) == isinstance(value, bool):
                return level
        raise ValueError(f"{value!r} is not one of {list(self.values)!r}.")


@attrs.frozen(repr=False)
class Choice(Options):
    """One of `values`, which have no order: any two are equally far apart."""

    def decode(self, unit: float) -> Any:
        return self.values[min(int(unit * self.count), self.count - 1)]

    def encode(self, value: Any) -> float:
        return (self.index(value) + 0.5) / self.count

    def level(self, unit: Array | float) -> Array:
        """Which option, counting from 0, lies at each position."""
        return np.asarray(np.minimum(np.floor(unit * self.count), self.count - 1))

    def position(self, level: Array | float) -> Array:
        """Where each level lies in the unit interval."""
        return np.asarray((level + 0.5) / self.count)


@attrs.frozen(repr=False)
class Ordinal(Options):
    """One of `values`, which are in order: stock sizes, or "coarse", "medium" and "fine".

    Numbers that rise or fall lie as far apart as they differ, or as their logarithms do if that
    is more even. Other values lie evenly.
    """

    @functools.cached_property
    def numbers(self) -> Array | None:
        """The values, if they are all finite numbers."""
        if all(type(value) in (int, float) for value in self.values):
            with contextlib.suppress(OverflowError):
                numbers = np.array(self.values, dtype=float)
                return numbers if np.isfinite(numbers).all() else None
        return None

    @functools.cached_property
    def log(self) -> bool:
        """Whether the values are more evenly spread on a log scale."""
        numbers = self.numbers
        if numbers is None or self.count < 3 or numbers.min() <= 0:
            return False
        return bool(_gaps(np.log(numbers)).std() < _gaps(numbers).std())

    def decode(self, unit: float) -> Any:
        return self.values[int(self.level(unit))]

    def encode(self, value: Any) -> float:
        return float(self._positions[self.index(value)])

    def level(self, unit: Array | float) -> Array:
        """Which value, counting from 0, lies nearest to each position."""
        borders = (self._positions[1:] + self._positions[:-1]) / 2
        return np.asarray(np.searchsorted(borders, unit), dtype=float)

    def position(self, level: Array | float) -> Array:
        """Where each level lies in the unit interval."""
        return np.asarray(np.interp(level, np.arange(self.count), self._positions))

    @functools.cached_property
    def _positions(self) -> Array:
        gaps = np.ones(self.count - 1)
        if self.numbers is not None and self.count > 2:
            gaps = np.maximum(_gaps(np.log(self.numbers) if self.log else self.numbers), _LEAST_GAP)
            gaps /= gaps.mean()
        return np.asarray((np.append(0.0, gaps.cumsum()) + 0.5) / self.count)


def _gaps(numbers: Array) -> Array:
    """The distances between neighbours, over their mean. All are 1 unless they rise or fall."""
    gaps = np.diff(numbers / len(numbers))
    if (gaps > 0).all() or (gaps < 0).all():
        return np.asarray(gaps / gaps.mean())
    return np.ones(len(gaps))
