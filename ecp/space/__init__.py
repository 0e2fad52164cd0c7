"""Spaces: the user's points on one side, the search's unit cube on the other."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Protocol

from numpy.typing import NDArray

from ecp.arrays import Array
from ecp.space.box import Box
from ecp.space.dimensions import Dimension, Integer, Real
from ecp.space.domain import Domain
from ecp.space.fidelity import Fidelities, Fidelity
from ecp.space.linear import Feasible, Linear, split_feasible
from ecp.space.named import NamedSpace
from ecp.space.options import Choice, Options, Ordinal
from ecp.trial import X

__all__ = [
    "BoxLike",
    "Choice",
    "Dimension",
    "Domain",
    "Feasible",
    "Fidelity",
    "Integer",
    "Linear",
    "NamedLike",
    "Options",
    "Ordinal",
    "Real",
    "Space",
    "as_space",
    "split_feasible",
]


class _SciPyBounds(Protocol):
    @property
    def lb(self) -> Any: ...
    @property
    def ub(self) -> Any: ...


BoxLike = Sequence[Sequence[float]] | NDArray[Any] | _SciPyBounds
# The values are `object`, because that is what a type checker infers for a mixed dict.
NamedLike = Mapping[str, object]


class Space(Protocol[X]):
    """Converts between the user's points and the unit cube."""

    domain: Domain
    fidelities: Fidelities

    @property
    def dimensions(self) -> Mapping[str, Dimension]:
        """Every dimension by name, fixed ones too."""

    @property
    def axes(self) -> Sequence[str]:
        """The name of each axis of the cube."""

    def check(self, x: Any) -> X:
        """Return a point from outside in standard form, or raise if it is not in the space."""

    def decode(self, point: Array) -> X:
        """The user's point at a position in the unit cube, at the full level."""

    def encode(self, x: X) -> Array:
        """The position in the unit cube of a point in standard form."""

    def key(self, x: X) -> Hashable:
        """Equal for two points exactly when they are the same point."""


def as_space(space: BoxLike | NamedLike, limits: Sequence[Linear] = ()) -> Space[Any]:
    """Read any of the forms in which users write a space."""
    return NamedSpace(space, limits) if isinstance(space, Mapping) else Box(space, limits)
