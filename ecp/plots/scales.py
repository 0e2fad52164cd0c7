"""Where a parameter's values lie along an axis."""

import contextlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real as Number
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.optimizer import Optimizer
from ecp.optimizer.saved import SavedStudy
from ecp.plots.canvas import Study, literal, result_of, whole_ticks
from ecp.space import Choice, Dimension, Integer, Options, Real, as_space

if TYPE_CHECKING:
    from matplotlib.axis import Axis

_MOST_TICKS = 12

ABSENT: Any = object()
"""Stands for a parameter that a point lacks. `None` will not do, since it can be an option."""


@attrs.frozen
class Scale:
    """A parameter on an axis: numbers lie at their values, and options at 0, 1, 2, and so on."""

    name: str
    dimension: Dimension

    def positions(self, values: Iterable[Any]) -> Array:
        """Where each value lies, or NaN if it has no place on this axis."""
        place: Callable[[Any], float] = (
            self.dimension.index if isinstance(self.dimension, Options) else float
        )
        positions = np.full(len(values := list(values)), np.nan)
        for row, value in enumerate(values):
            with contextlib.suppress(TypeError, ValueError):
                positions[row] = place(value)
        return positions

    def grid(self, count: int) -> list[Any]:
        """Values from one end to the other: all of them, or `count` evenly spread."""
        units = np.linspace(0, 1, count).tolist()
        if isinstance(self.dimension, Options):
            return list(self.dimension.values)
        if 1 < self.dimension.count <= count:
            units = self.dimension.position(np.arange(float(self.dimension.count))).tolist()
        return sorted({self.dimension.decode(unit) for unit in units})

    def dress(self, axis: "Axis") -> None:
        """Give an axis the parameter's name, scale and ticks."""
        axis.set_label_text(literal(self.name, 40))
        if isinstance(self.dimension, Options):
            options = self.dimension.values
            ticks = range(0, len(options), -(-len(options) // _MOST_TICKS))
            labels = [literal(options[tick], 14) for tick in ticks]
            crowded = axis.axes.xaxis is axis and len(labels) * max(map(len, labels)) > 36
            slant: dict[str, Any] = {"rotation": 35, "ha": "right"} if crowded else {}
            axis.set_ticks(ticks, labels, **slant)
        elif self.dimension.log:
            axis.axes.set(**{"xscale" if axis.axes.xaxis is axis else "yscale": "log"})
        elif isinstance(self.dimension, Integer):
            whole_ticks(axis)


def columns(points: Sequence[Any]) -> dict[str, Sequence[Any]]:
    """Each parameter's values, by name. A box's coordinates are x0, x1, and so on."""
    if points and isinstance(points[0], dict):
        names = dict.fromkeys(name for point in points for name in point)
        return {name: [point.get(name, ABSENT) for point in points] for name in names}
    return {f"x{axis}": values for axis, values in enumerate(np.transpose(points))}


def dimensions_of(run: Study) -> Mapping[str, Dimension]:
    """A run's parameters. A `Result` does not know its space, so they are read off its trials."""
    if isinstance(run, Optimizer):
        return run.space.dimensions
    if isinstance(run, SavedStudy):
        return as_space(run.space).dimensions
    settings = columns([trial.x for trial in result_of(run).trials])
    return {name: _guess([v for v in row if v is not ABSENT]) for name, row in settings.items()}


def _guess(values: Sequence[Any]) -> Dimension:
    if not all(isinstance(value, Number) and not isinstance(value, bool) for value in values):
        return Choice([value for _, value in sorted({repr(v): v for v in values}.items())])
    low, high = min(values), max(values)
    log = bool(0 < 100 * low < high and np.quantile(values, 0.25) < high / 30)
    whole = all(isinstance(value, int) for value in values)
    return Integer(low, high, log) if whole else Real(low, high, log)
