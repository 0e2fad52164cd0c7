"""The dimensions of a named space. Each maps its values to and from the unit interval."""

import math
from collections.abc import Iterable, Mapping, Set
from typing import Any

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.checks import describe, detached, real_number, warn

_ROUNDING = 1e-12  # of a range, or of a bound on a log scale: what a few float operations lose
_LAST_DIGITS = 4  # the same in units in the last place, for a narrow range far from 0


def check_range(low: float, high: float, log: bool = False) -> None:
    """Refuse bounds that enclose no finite range."""
    if not math.isfinite(high - low):
        raise ValueError(
            f"bounds must be finite and so must their distance, not ({low}, {high}). "
            "Give a range that surely holds the optimum."
        )
    if low > high:
        raise ValueError(f"low ({low}) is above high ({high}). Swap them.")
    if log and low <= 0:
        raise ValueError(f"a log scale needs low above 0, not {low}. Raise low, or drop log.")


def warn_of_flags(label: object, pair: Any) -> None:
    """`[False, True]` is a range of reals, which is hardly ever meant."""
    is_pair = isinstance(pair, list | tuple | np.ndarray) and np.iterable(pair) and len(pair) == 2
    if is_pair and all(isinstance(bound, bool | np.bool_) for bound in pair):
        warn(
            f"Dimension {label!r}: {list(map(bool, pair))} is taken as a range of real numbers. "
            "For a flag, write ecp.Choice([False, True]), in a dict of names."
        )


def within(number: float, low: float, high: float, given: Any, log: bool = False) -> float:
    """A number in a range. A rounding error past a bound counts as the bound.

    `given` is the number as it came, perhaps in single precision.
    """
    bound = low if number < low else high
    if not low <= number <= high:
        scale = min(bound, high - low) if log else high - low
        slack = max(_ROUNDING * scale, _LAST_DIGITS * math.ulp(bound))
        if getattr(given, "dtype", None) == np.float32:
            slack = max(slack, abs(bound) * float(np.finfo(np.float32).eps))
        if abs(number - bound) <= slack:
            return bound
    _inside(number, low, high)
    return number


def _inside(value: Any, low: float, high: float) -> None:
    if not low <= value <= high:
        raise ValueError(f"{value!r} is outside [{low!r}, {high!r}]. Widen the space to use it.")


def _bound(number: Any) -> float:
    return real_number(number, "A bound")


def _int_if_whole(number: Any) -> Any:
    if isinstance(number, int | np.integer):
        return int(number)
    real = real_number(number, "An Integer's bound or value")
    return int(real) if real.is_integer() else real


@attrs.frozen
class Real:
    """A number from `low` to `high`. With `log`, every decade gets equal attention."""

    low: float = attrs.field(converter=_bound)
    high: float = attrs.field(converter=_bound)
    log: bool = False

    @property
    def count(self) -> float:
        """How many values there are."""
        return 1 if self.low == self.high else math.inf

    def validate(self) -> None:
        check_range(self.low, self.high, self.log)

    def check(self, value: Any) -> float:
        return within(real_number(value, "the value"), self.low, self.high, value, self.log)

    def decode(self, unit: float) -> float:
        if not 0 < unit < 1:
            return self.low if unit <= 0 else self.high
        if self.log:
            value = math.exp((1 - unit) * math.log(self.low) + unit * math.log(self.high))
        else:
            value = self.low + unit * (self.high - self.low)
        return min(max(value, self.low), self.high)

    def encode(self, value: float) -> float:
        warp = math.log if self.log else float
        span = warp(self.high) - warp(self.low)
        return (warp(value) - warp(self.low)) / span if span else 0.5


@attrs.frozen
class Integer:
    """A whole number from `low` to `high`, both included. With `log`, small ones are likelier."""

    low: int = attrs.field(converter=_int_if_whole)
    high: int = attrs.field(converter=_int_if_whole)
    log: bool = False

    @property
    def count(self) -> int:
        """How many values there are."""
        return self.high - self.low + 1

    def validate(self) -> None:
        check_range(_bound(self.low), _bound(self.high), self.log)
        if not (isinstance(self.low, int) and isinstance(self.high, int)):
            raise ValueError(f"bounds must be whole, not ({self.low}, {self.high}). Or use Real.")

    def check(self, value: Any) -> int:
        number = _int_if_whole(value)
        if not isinstance(number, int):
            raise ValueError(f"{value!r} is not a whole number.")
        _inside(number, self.low, self.high)
        return number

    def decode(self, unit: float) -> int:
        return self.low + min(int(self.level(unit)), self.count - 1)

    def encode(self, value: int) -> float:
        return float(self.position(float(value - self.low)))

    def level(self, unit: Array | float) -> Array:
        """Which value, counting from 0, lies at each position. Value v owns v ± ½."""
        offset = unit * float(self.count)
        if self.log:
            offset = (self.low - 0.5) * np.expm1(unit * self._log_span)
        level: Array = np.minimum(np.floor(offset), self.count - 1.0)
        return level

    def position(self, level: Array | float) -> Array:
        """Where each level lies in the unit interval."""
        if self.log:
            return np.asarray(np.log1p((level + 0.5) / (self.low - 0.5)) / self._log_span)
        return np.asarray((level + 0.5) / float(self.count))

    @property
    def _log_span(self) -> float:
        return math.log1p(self.count / (self.low - 0.5))


def _options(values: Iterable[Any]) -> tuple[Any, ...]:
    if isinstance(values, str | bytes | Set | Mapping) or not isinstance(values, Iterable):
        # A set's order differs between processes, and the points would differ with it.
        raise TypeError(f"Choice takes a list, such as ['a', 'b'], not {describe(values)}.")
    return tuple(v.item() if isinstance(v, np.generic) else detached(v) for v in values)


def _identity(value: Any) -> Any:
    """What tells options apart: Python holds 1, 1.0 and True equal, and users do not."""
    try:
        hash(value)
    except TypeError:
        return type(value), repr(value)
    return type(value), value if value == value else "nan"


@attrs.frozen
class Choice:
    """One of `values`, which have no order: any two are equally far apart."""

    values: tuple[Any, ...] = attrs.field(converter=_options, eq=False)
    _levels: dict[Any, int] = attrs.field(init=False, repr=False, hash=False)

    @_levels.default
    def _number_the_options(self) -> dict[Any, int]:
        return {_identity(value): level for level, value in enumerate(self.values)}

    @property
    def count(self) -> int:
        """How many values there are."""
        return len(self.values)

    def validate(self) -> None:
        if not self.values:
            raise ValueError("a Choice is empty. Give it at least one value.")
        if len(self._levels) < len(self.values):
            raise ValueError(f"a value stands twice in {describe(self.values)}. Drop the repeat.")

    def check(self, value: Any) -> Any:
        return self.values[self.index(value.item() if isinstance(value, np.generic) else value)]

    def index(self, value: Any) -> int:
        """Which option `value` is. One of the same type comes before one that is only equal."""
        if (level := self._levels.get(_identity(value))) is not None:
            return level
        for level, option in enumerate(self.values):
            if (option == value) is True and isinstance(option, bool) == isinstance(value, bool):
                return level
        raise ValueError(f"{value!r} is not one of {list(self.values)!r}.")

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


Dimension = Real | Integer | Choice
