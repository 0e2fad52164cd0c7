"""Search spaces in a neutral form, which each optimizer is given in its own terms."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from attrs import field, frozen
from numpy.typing import NDArray

Array = NDArray[np.float64]


@frozen
class Conditional:
    """A parameter that exists only where each one named in `when` has a value listed there."""

    when: Mapping[str, list[Any]] = field(factory=dict, kw_only=True)

    def exists(self, earlier: Mapping[str, Any]) -> bool:
        return all(earlier.get(name) in values for name, values in self.when.items())


@frozen
class Real(Conditional):
    low: float
    high: float
    log: bool = False

    def at(self, fraction: float) -> float:
        if self.log:
            return float(self.low * (self.high / self.low) ** fraction)
        return float(self.low + fraction * (self.high - self.low))


@frozen
class Integer(Conditional):
    low: int
    high: int

    @property
    def levels(self) -> int:
        return self.high - self.low + 1

    def at(self, fraction: float) -> int:
        return min(self.low + int(fraction * self.levels), self.high)


@frozen
class Choice(Conditional):
    options: tuple[Any, ...]

    @property
    def levels(self) -> int:
        return len(self.options)

    def at(self, fraction: float) -> Any:
        return self.options[min(int(fraction * self.levels), self.levels - 1)]


Parameter = Real | Integer | Choice
Space = Array | Mapping[str, Parameter]
"""A (d, 2) array of bounds, with arrays as points, or named parameters, with dicts."""


@frozen(eq=False)
class Box:
    """A space as an optimizer of plain vectors sees it.

    Bounds stay as they are. Named parameters become the unit cube, logarithms included,
    except that an optimizer that knows about integers counts discrete values 0, 1, 2, ...
    """

    space: Space
    lower: Array
    upper: Array
    integral: NDArray[np.bool_]

    @classmethod
    def of(cls, space: Space, *, integers: bool = False) -> "Box":
        if not isinstance(space, Mapping):
            return cls(space, space[:, 0], space[:, 1], np.zeros(len(space), dtype=bool))
        counts = np.array(
            [p.levels if integers and not isinstance(p, Real) else 0 for p in space.values()]
        )
        return cls(space, np.zeros(len(space)), np.maximum(counts - 1.0, 1.0), counts > 0)

    @property
    def centre(self) -> Array:
        return (self.lower + self.upper) / 2

    @property
    def width(self) -> Array:
        return self.upper - self.lower

    @property
    def pairs(self) -> list[tuple[float, float]]:
        return list(zip(self.lower.tolist(), self.upper.tolist(), strict=True))

    def decode(self, vector: Any) -> Any:
        """The point of the space that a vector stands for."""
        vector = np.clip(np.asarray(vector, dtype=float), self.lower, self.upper)
        if not isinstance(self.space, Mapping):
            return vector
        fractions = np.where(self.integral, (np.round(vector) + 0.5) / (self.upper + 1), vector)
        point: dict[str, Any] = {}
        for (name, parameter), fraction in zip(self.space.items(), fractions, strict=True):
            if parameter.exists(point):
                point[name] = parameter.at(fraction)
        return point

    def at(self, fractions: Any) -> Any:
        """The point that lies so far along each axis, from 0 to 1."""
        return self.decode(self.lower + self.width * np.clip(fractions, 0, 1))
