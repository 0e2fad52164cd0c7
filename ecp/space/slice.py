"""The points of a space at which some parameters have fixed values."""

import math
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any, Generic

from ecp.arrays import Array
from ecp.checks import describe, detached, without_pandas
from ecp.errors import NoFeasiblePoint, suggest
from ecp.space import Linear, Ordinal, Space
from ecp.space.named import NamedSpace, naming
from ecp.space.polytope import Polytope
from ecp.trial import X


class Slice(Generic[X]):
    """It refuses values that no point of the space has.

    Attributes:
        values: The fixed values by name, in standard form.
        domain: The whole cube's axes, but its valid points all have those values.
    """

    def __init__(self, space: Space[X], fixed: Any, limits: Sequence[Linear] = ()) -> None:
        self._space: Space[X] = space
        self._dimensions = dimensions = space.dimensions
        self.values = _read_values(fixed, space)
        self._axes = axes = {name: axis for axis, name in enumerate(space.axes)}
        held = {axes[n]: dimensions[n].encode(v) for n, v in self.values.items() if n in axes}
        self.domain = space.domain.holding(held)
        if (interior := space.domain.interior) is not None:
            narrowed = {**dimensions, **{name: Ordinal([v]) for name, v in self.values.items()}}
            polytope = Polytope(limits, narrowed, box=not isinstance(space, NamedSpace))
            free = {name: axis for name, axis in axes.items() if axis not in held}
            try:
                self.domain.limit(polytope, free, interior.needs)
            except NoFeasiblePoint as error:
                why = str(error).rpartition(". ")[0]
                raise NoFeasiblePoint(f"With {self}: {why}. Fix other values.") from None

    def __str__(self) -> str:
        return ", ".join(f"{name} = {reprlib.repr(value)}" for name, value in self.values.items())

    def decode(self, point: Array) -> X:
        """The user's point, with the fixed values to the last bit."""
        x: Any = self._space.decode(point)
        for name, value in self.values.items():
            if not isinstance(x, dict):
                x[int(name[1:])] = value
            elif name in x:
                x[name] = detached(value)
        decoded: X = x
        return decoded

    def holds(self, x: Any) -> bool:
        """Whether a point in standard form has the fixed values."""
        if not isinstance(x, dict):
            return all(x[int(name[1:])] == value for name, value in self.values.items())
        kinds = self._dimensions
        return all(
            name in x and _identity(kinds[name], x[name]) == _identity(kinds[name], value)
            for name, value in self.values.items()
        )


def _identity(kind: Any, value: Any) -> Any:
    """Options such as 1 and `True` are equal to Python, and not to us."""
    return value if kind.count == math.inf else kind.index(value)


def _read_values(fixed: Any, space: Space[Any]) -> dict[str, Any]:
    if not isinstance(fixed := without_pandas(fixed), Mapping):
        raise TypeError(
            f"fixed takes names and values, such as {{'humidity': 0.6}}, not {describe(fixed)}. "
            "A box's names are x0, x1, and so on."
        )
    dimensions, values = space.dimensions, {}
    for name, value in fixed.items():
        if name not in dimensions:
            raise ValueError(f"There is no dimension {name!r} to fix. {suggest(name, dimensions)}")
        with naming(name):
            values[name] = dimensions[name].check(value)
    if isinstance(space, NamedSpace):
        space.check_together(values)
    return values
