"""Where a recorded point lies in the space that the study has now.

A revision rewrites no trial, so it can be undone by another. The definition holds what is needed:

- `assumed`: for each parameter that was added, pairs of a count and a value. A trial that lacks
  the parameter had the value of the first pair whose count is above its id. A point in the queue
  has no id, and takes the last value. A parameter whose `when` has changed counts as added, and
  none is filled in where it does not exist.
- `fixed`: for a parameter that was dropped, the value that it has had since, if the user gave one.
"""

import contextlib
from collections.abc import Mapping
from typing import Any, Generic

import numpy as np

from ecp.space import Space
from ecp.space.box import Box
from ecp.space.named import NamedSpace
from ecp.trial import X


def by_name(entries: list[Any] | dict[str, Any]) -> dict[str, Any]:
    """A recorded point or space as a dict. A box's names are x0, x1, and so on."""
    if isinstance(entries, dict):
        return dict(entries)
    return {f"x{i}": entry for i, entry in enumerate(entries)}


class Placement(Generic[X]):
    """Reads recorded points as points of `space`, which is that of `definition`."""

    def __init__(self, space: Space[X], definition: Mapping[str, Any]) -> None:
        self._space: Space[X] = space
        self._assumed, self._fixed = definition["assumed"], definition["fixed"]
        self._names = list(space.dimensions) if definition["revisions"] else None

    def place(self, recorded: Any, trial_id: int | None) -> tuple[X, bool]:
        """The point, and whether it lies outside. Raises if no study could have recorded it."""
        x, outside = recorded, False
        if self._names is not None:
            values = self.completed(recorded, trial_id)
            outside = self.is_dropped(values)
            x = {name: values[name] for name in self._names if name in values}
            if isinstance(self._space, Box):
                x = np.array([x[name] for name in self._names])
        try:
            return self._space.check(x), outside
        except (TypeError, ValueError):
            if self._names is None and not _could_be_edited(x):
                raise
            return x, True

    def completed(self, recorded: Any, trial_id: int | None) -> dict[str, Any]:
        """A point by name, with the parameters that were added after it was recorded."""
        given = by_name(recorded)
        values = dict(given)
        for name, spans in self._assumed.items():
            for count, value in spans[-1:] if trial_id is None else spans:
                if trial_id is None or trial_id < count:
                    values.setdefault(name, value)
        return {n: value for n, value in values.items() if n in given or self.exists(n, values)}

    def is_dropped(self, values: Mapping[str, Any]) -> bool:
        """Whether a point has another value for a dropped parameter than the one it now has."""
        return any(values.get(name, held) != held for name, held in self._fixed.items())

    def exists(self, name: str, values: Mapping[str, Any]) -> bool:
        """Whether a parameter's condition holds at a point, which may lie outside the space."""
        space: Any = self._space
        if not (isinstance(space, NamedSpace) and name in space.dimensions):
            return True
        parents = {}
        for parent in space.ancestors(name):
            kind = space.dimensions[parent]
            with contextlib.suppress(TypeError, ValueError, KeyError):
                unsaid = parent not in values and kind.count == 1
                parents[parent] = kind.decode(0.0) if unsaid else kind.check(values[parent])
        return space.exists(name, parents)


def _could_be_edited(x: Any) -> bool:
    """Format 1 let an objective edit a list or a dict, and that cannot always be undone."""
    return isinstance(x, dict) and any(isinstance(value, list | dict) for value in x.values())
