"""Constraints on an output. On an array they hold for every entry."""

import math

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.checks import setting
from ecp.goal.labels import check_labels
from ecp.goal.outputs import Numbers, as_numbers, check_entries


class Limit:
    """A range that an output must lie in."""

    __slots__ = ()

    @property
    def bounds(self) -> tuple[Array, Array]:
        """The lowest and the highest value allowed: of shape (), or with one for each entry."""
        raise NotImplementedError

    @property
    def settings(self) -> dict[str, Numbers]:
        """Its arguments."""
        return attrs.asdict(self, recurse=False)  # type: ignore[arg-type]

    def excess(self, name: str, numbers: Array) -> float:
        """How far the worst entry lies outside the range. Inside, it is negative."""
        for given in self.settings.values():
            check_entries({name: numbers}, name, given, "limit")
        low, high = self.bounds
        with np.errstate(over="ignore"):
            return float(np.maximum(low - numbers, numbers - high).max())

    def __attrs_post_init__(self) -> None:
        try:
            low, high = np.broadcast_arrays(*self.bounds)
        except ValueError:
            raise ValueError(f"{type(self).__name__}: the lists differ in length.") from None
        check_labels(type(self).__name__, dict(self.settings))
        if ((low > high) | (low == math.inf) | (high == -math.inf)).any():
            raise ValueError(f"No number meets {self!r}. Check the order and the signs.")


@attrs.frozen
class AtMost(Limit):
    """The output is `value` or less."""

    value: Numbers = attrs.field(converter=as_numbers)

    @property
    def bounds(self) -> tuple[Array, Array]:
        return np.array(-math.inf), np.array(self.value)


@attrs.frozen
class AtLeast(Limit):
    """The output is `value` or more."""

    value: Numbers = attrs.field(converter=as_numbers)

    @property
    def bounds(self) -> tuple[Array, Array]:
        return np.array(self.value), np.array(math.inf)


@attrs.frozen
class Between(Limit):
    """The output is from `low` to `high`, both included."""

    low: Numbers = attrs.field(converter=as_numbers)
    high: Numbers = attrs.field(converter=as_numbers)

    @property
    def bounds(self) -> tuple[Array, Array]:
        return np.array(self.low), np.array(self.high)


@attrs.frozen
class Equal(Limit):
    """The output differs from `value` by `within` or less.

    A real output hardly ever equals a number to the last digit, so give it some room.
    """

    value: Numbers = attrs.field(converter=as_numbers)
    within: Numbers = attrs.field(
        default=0.0,
        converter=as_numbers,
        validator=setting("finite and at least 0", lambda w: 0 <= np.min(w) <= np.max(w) < np.inf),
    )

    @property
    def bounds(self) -> tuple[Array, Array]:
        return np.subtract(self.value, self.within), np.add(self.value, self.within)
