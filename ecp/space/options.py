"""The dimensions whose values are listed: `Choice` and `Ordinal`."""

import functools
import math
import reprlib
from collections.abc import Iterable, Mapping, Set
from typing import Any

import attrs
import numpy as np

from ecp.arrays import LARGEST, Array
from ecp.checks import coarseness, describe, listed
from ecp.space.entry import MAX_DIMENSION, MOST_VALUES, Entry, plain

_LEAST_GAP = 0.1  # between an Ordinal's neighbours, of the mean gap: a search must be able to land
_ROUNDING = 1e-12  # relative: what arithmetic, or a spreadsheet's 15 digits, does to a number
_SHOWN = 30  # options in an error
_USE_A_RANGE = "For evenly spaced numbers, use Integer, or Real with a step."


def _options(values: Iterable[Any]) -> tuple[Any, ...]:
    if isinstance(values, str | bytes | Set | Mapping) or not isinstance(values, Iterable):
        # A set's order differs between processes, and the points would differ with it.
        raise TypeError(
            f"A Choice or an Ordinal takes a list, such as ['a', 'b'], not {describe(values)}."
        )
    remedy = f"That of a Choice is {MAX_DIMENSION:,}. {_USE_A_RANGE}"
    options = listed(values, MOST_VALUES, "A list of options", remedy)
    return options if {*map(type, options)} <= {int, float, str} else tuple(map(plain, options))


def _identity(value: Any) -> Any:
    """What tells options apart: Python holds 1, 1.0 and True equal, and users do not."""
    try:
        hash(value)
    except TypeError:
        return type(value), repr(value)
    return type(value), value if value == value else "nan"


def _is_number(value: Any) -> bool:
    return type(value) is float or (type(value) is int and abs(value) <= LARGEST)


def _as_typed(number: float) -> float:
    """0.1 for 0.10000000149011612, which is what single precision makes of it."""
    with np.errstate(over="ignore"):
        single = np.float32(number)
    return float(str(single)) if float(single) == number else number


@attrs.frozen(repr=False)
class Options(Entry):
    """One of `values`."""

    values: tuple[Any, ...] = attrs.field(converter=_options, eq=False)
    _levels: dict[Any, int] = attrs.field(init=False, hash=False)

    @_levels.default
    def _number_the_options(self) -> dict[Any, int]:
        if isinstance(self, Choice):
            listed(self.values, MAX_DIMENSION, f"The {type(self).__name__}", _USE_A_RANGE)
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
        given = value
        if isinstance(value, np.generic | np.ndarray) and not value.ndim:
            value = value.item()
        if (level := self._find(value)) is None and type(value) is float:
            level = self._find_rounded(value, given)
        return self.values[self.index(value) if level is None else level]

    def index(self, value: Any) -> int:
        """Which option `value` is. One of the same type comes before one that is only equal."""
        if (level := self._find(value)) is None:
            more = f" and {self.count - _SHOWN:,} more" * (self.count > _SHOWN)
            raise ValueError(f"{value!r} is not one of {list(self.values[:_SHOWN])!r}{more}.")
        return level

    @functools.cached_property
    def _floats(self) -> Array:
        """The options as floats, with NaN for any that is no such number."""
        return np.array([v if _is_number(v) else math.nan for v in self.values], dtype=float)

    def _find(self, value: Any) -> int | None:
        if (level := self._levels.get(_identity(value))) is not None:
            return level
        levels: Iterable[int] = range(self.count)
        if _is_number(value):  # a long list of numbers need not be gone through
            levels = np.flatnonzero(
                (self._floats == float(value)) | np.isnan(self._floats)
            ).tolist()
        for level in levels:
            option = self.values[level]
            if (option == value) is True and isinstance(option, bool) == isinstance(value, bool):
                return level
        return None

    def _find_rounded(self, value: float, given: Any) -> int | None:
        """The one option that rounding can have made this number of."""
        if not math.isfinite(value):
            return None
        with np.errstate(over="ignore"):
            floats, gaps = self._floats, np.abs(self._floats - value)
        near = np.flatnonzero(gaps <= max(_ROUNDING * abs(value), coarseness(given, value)))
        if len(near) > 1 and coarseness(given, value):
            with np.errstate(over="ignore"):
                near = near[floats[near].astype(given.dtype) == given]
        if len(near) > 1:
            raise ValueError(
                f"{value!r} is not one of the options, and could be any of "
                f"{reprlib.repr([self.values[i] for i in near])}. Give it with all its digits."
            )
        if not len(near):  # either may have been in single precision on its way here
            close = np.flatnonzero(gaps <= coarseness(np.float32(0), value))
            near = close[[_as_typed(floats.item(i)) == _as_typed(value) for i in close]]
        return int(near[0]) if len(near) == 1 else None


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
        return self._floats if np.isfinite(self._floats).all() else None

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
        return np.asarray(np.searchsorted(self._borders, unit), dtype=float)

    def position(self, level: Array | float) -> Array:
        """Where each level lies in the unit interval."""
        return np.asarray(np.interp(level, self._counting, self._positions))

    @functools.cached_property
    def _counting(self) -> Array:
        return np.arange(float(self.count))

    @functools.cached_property
    def _borders(self) -> Array:
        return (self._positions[1:] + self._positions[:-1]) / 2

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
