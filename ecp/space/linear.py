"""Linear limits on the parameters, as users write them."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ecp.checks import count_numbers, describe, real_number
from ecp.errors import suggest
from ecp.goal.limits import Limit
from ecp.space.dimensions import Dimension
from ecp.space.entry import MAX_DIMENSION
from ecp.space.options import Choice, Ordinal

Weights = dict[str, float] | tuple[float, ...]


def _read_weights(weights: Any) -> Weights:
    if (count := count_numbers(weights, MAX_DIMENSION)) > MAX_DIMENSION:
        raise ValueError(
            f"Linear has {count:,} weights, and the limit on dimensions is {MAX_DIMENSION:,}. "
            "Give one for each parameter."
        )
    named = hasattr(weights, "items")
    if not named and (isinstance(weights, str) or np.ndim(weights) != 1):
        raise TypeError(
            "Linear's weights are a dict such as {'a': 1, 'b': 2}, or in a box a list with a "
            f"number for each coordinate, not {describe(weights)}."
        )
    pairs = weights.items() if named else enumerate(weights)
    read: dict[Any, float] = {key: real_number(w, f"The weight of {key!r}") for key, w in pairs}
    if not all(map(math.isfinite, read.values())) or not any(read.values()):
        raise ValueError(f"Linear's weights must be finite and not all 0, not {describe(weights)}.")
    return read if named else tuple(read.values())


@attrs.frozen
class Linear:
    """A limit on a weighted sum of parameters, for `feasible`. The search keeps inside it.

    Args:
        weights: A weight for each name. In a box, a sequence with one for each coordinate.
            A parameter that is absent adds nothing to the sum.
        limit: `AtMost`, `AtLeast`, `Between` or `Equal`.

    >>> import ecp
    >>> blend = Linear({"a": 1, "b": 1}, ecp.Equal(1))
    >>> space = {"a": (0, 1), "b": (0, 1)}
    >>> x = ecp.Optimizer(space, budget=9, direction="minimize", feasible=blend).ask().x
    >>> round(x["a"] + x["b"], 12)
    1.0
    """

    weights: Weights = attrs.field(converter=_read_weights, hash=False)
    limit: Limit = attrs.field()

    @limit.validator
    def _check_limit(self, _: object, limit: object) -> None:
        if not isinstance(limit, Limit):
            raise TypeError(
                "Linear's limit is ecp.AtMost(...), AtLeast, Between or Equal, "
                f"not {describe(limit)}."
            )
        if any(bound.ndim for bound in limit.bounds):
            raise ValueError(f"A sum is one number, and {limit!r} has lists. Give a Linear each.")


Feasible = Callable[[Any], object] | Linear | Sequence[Callable[[Any], object] | Linear] | None


def split_feasible(feasible: object) -> tuple[list[Linear], list[Callable[[Any], object]]]:
    """The linear limits, and the functions."""
    listed = feasible if isinstance(feasible, list | tuple) else [feasible] * (feasible is not None)
    for part in listed:
        if not (isinstance(part, Linear) or callable(part)):
            raise TypeError(
                "feasible must be a function of a point, an ecp.Linear, or a list of these, "
                f"not {describe(part)}."
            )
    return [p for p in listed if isinstance(p, Linear)], [p for p in listed if callable(p)]


def weights_by_name(
    linear: Linear, dimensions: Mapping[str, Dimension], *, box: bool
) -> dict[str, float]:
    """The weights other than 0, provided that they suit the space."""
    weights = linear.weights
    if not isinstance(weights, dict):
        if not box:
            raise TypeError("In a named space, Linear's weights are a dict, such as {'a': 1}.")
        if len(weights) != len(dimensions):
            raise ValueError(
                f"Linear has {len(weights)} weights, and the box has {len(dimensions)} "
                "coordinates. Give one for each, with 0 for those that play no part."
            )
        weights = dict(zip(dimensions, weights, strict=True))
    for name, weight in weights.items():
        if (kind := dimensions.get(name)) is None:
            raise ValueError(f"Linear: there is no dimension {name!r}. {suggest(name, dimensions)}")
        if weight and (
            isinstance(kind, Choice) or (isinstance(kind, Ordinal) and kind.numbers is None)
        ):
            raise ValueError(
                f"Linear: {name!r} is not a quantity that can be added up. "
                "Make it a Real, an Integer, or an Ordinal of numbers."
            )
    return {name: weight for name, weight in weights.items() if weight}
