"""The dimensions of a named space. Each maps its values to and from the unit interval."""

import functools
import math
from typing import Any

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.checks import coarseness, real_number, warn
from ecp.space.entry import Entry
from ecp.space.options import Choice, Ordinal
from ecp.space.steps import ON_THE_GRID, Steps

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

    `given` is the number as it came, perhaps in single or half precision.
    """
    bound = low if number < low else high
    if not low <= number <= high:
        scale = min(bound, high - low) if log else high - low
        slack = max(_ROUNDING * scale, _LAST_DIGITS * math.ulp(bound), coarseness(given, bound))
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


def _step(number: Any) -> float | None:
    return None if number is None else real_number(number, "A step")


def _whole_step(number: Any) -> Any:
    return 1 if number is None else _int_if_whole(number)


def _off_the_grid(value: Any, low: float, step: Any) -> ValueError:
    return ValueError(f"{value!r} is not {low!r} plus a whole number of steps of {step!r}.")


@attrs.frozen(repr=False)
class Real(Entry):
    """A number from `low` to `high`. With `log`, every decade gets equal attention.

    With `step`, it is one of low, low + step and so on, as far as they stay within `high`.
    """

    low: float = attrs.field(converter=_bound)
    high: float = attrs.field(converter=_bound)
    log: bool = False
    step: float | None = attrs.field(default=None, converter=_step, kw_only=True)

    @functools.cached_property
    def steps(self) -> Steps:
        """The grid of a Real that has a step, or is fixed."""
        return Steps.of_reals(self.low, self.high, self.step or 1.0, self.log)

    @property
    def count(self) -> Any:
        """How many values there are: a whole number, or infinity."""
        if self.step is not None:
            return self.steps.count
        return 1 if self.low == self.high else math.inf

    def validate(self) -> None:
        check_range(self.low, self.high, self.log)
        if self.step is None:
            return
        if not 0 < self.step < math.inf:
            raise ValueError(f"step must be finite and above 0, not {self.step}.")
        if self.step < 4 * _LAST_DIGITS * math.ulp(max(-self.low, self.high)):
            raise ValueError(f"floats cannot tell steps of {self.step} apart here. Drop step.")

    def check(self, value: Any) -> float:
        number: float = value
        if type(value) is not float or not self.low <= value <= self.high:
            number = within(real_number(value, "the value"), self.low, self.high, value, self.log)
        if self.step is None:
            return number
        nearest = self._value(self.index(number))
        slack = max(ON_THE_GRID * self.step, _LAST_DIGITS * math.ulp(nearest))
        if abs(number - nearest) > max(slack, coarseness(value, nearest)):
            raise _off_the_grid(number, self.low, self.step)
        return nearest

    def index(self, value: float) -> int:
        """How many steps a value is above `low`."""
        return min(round((value - self.low) / (self.step or 1.0)), self.steps.count - 1)

    def decode(self, unit: float) -> float:
        if self.step is not None:
            return self._value(int(self.level(unit)))
        if not 0 < unit < 1:
            return self.low if unit <= 0 else self.high
        if self.log:
            value = math.exp((1 - unit) * math.log(self.low) + unit * math.log(self.high))
        else:
            value = self.low + unit * (self.high - self.low)
        return min(max(value, self.low), self.high)

    def encode(self, value: float) -> float:
        if self.step is not None:
            return self.steps.position_of(self.index(value))
        warp = math.log if self.log else float
        span = warp(self.high) - warp(self.low)
        return (warp(value) - warp(self.low)) / span if span else 0.5

    def level(self, unit: Array | float) -> Array:
        """Which step, counting from 0, lies at each position."""
        return self.steps.level(unit)

    def position(self, level: Array | float) -> Array:
        """Where each level lies in the unit interval."""
        return self.steps.position(level)

    def _value(self, level: int) -> float:
        return min(self.steps.number(level), self.high)


@attrs.frozen(repr=False)
class Integer(Entry):
    """A whole number from `low` to `high`, both included. With `log`, small ones are likelier.

    With `step`, it is one of low, low + step and so on, as far as they stay within `high`.
    """

    low: int = attrs.field(converter=_int_if_whole)
    high: int = attrs.field(converter=_int_if_whole)
    log: bool = False
    step: int = attrs.field(default=1, converter=_whole_step, kw_only=True)

    @functools.cached_property
    def steps(self) -> Steps:
        """The grid."""
        return Steps(self.low, self.step, 1, self.count, self.log)

    @property
    def count(self) -> int:
        """How many values there are."""
        return (self.high - self.low) // self.step + 1

    def validate(self) -> None:
        check_range(_bound(self.low), _bound(self.high), self.log)
        if not (isinstance(self.low, int) and isinstance(self.high, int)):
            raise ValueError(f"bounds must be whole, not ({self.low}, {self.high}). Or use Real.")
        if not isinstance(self.step, int) or self.step < 1:
            raise ValueError(f"step must be whole and at least 1, not {self.step}. Or use Real.")

    def check(self, value: Any) -> int:
        number = value if type(value) is int else _int_if_whole(value)
        if not isinstance(number, int):
            raise ValueError(f"{value!r} is not a whole number.")
        _inside(number, self.low, self.high)
        if (number - self.low) % self.step:
            raise _off_the_grid(number, self.low, self.step)
        return number

    def index(self, value: int) -> int:
        """How many steps a value is above `low`."""
        return (value - self.low) // self.step

    def decode(self, unit: float) -> int:
        return self.low + self.step * min(int(self.level(unit)), self.count - 1)

    def encode(self, value: int) -> float:
        return self.steps.position_of(self.index(value))

    def level(self, unit: Array | float) -> Array:
        """Which value, counting from 0, lies at each position."""
        return self.steps.level(unit)

    def position(self, level: Array | float) -> Array:
        """Where each level lies in the unit interval."""
        return self.steps.position(level)


Dimension = Real | Integer | Choice | Ordinal
Discrete = Dimension
"""A dimension whose values can be counted. If it is a `Real`, it has a step."""
