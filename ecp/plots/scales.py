"""Where a parameter's values lie along an axis."""

import contextlib
import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.plots.canvas import Study, result_of, spaced_ticks, whole_ticks
from ecp.plots.labels import name_axis, name_ticks
from ecp.result import space_of
from ecp.space import Dimension, Integer, Options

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
        name_axis(axis, self.name)
        if isinstance(self.dimension, Options):
            options = self.dimension.values
            ticks = range(0, len(options), -(-len(options) // _MOST_TICKS))
            last = len(options) - 1
            across = axis.axes.xaxis is axis  # an option that no trial has keeps its place
            axis.axes.update_datalim([(0, 0), (last, last)], across, not across)
            name_ticks(axis, ticks, [options[tick] for tick in ticks])
        elif self.dimension.log:
            axis.axes.set(**{"xscale" if axis.axes.xaxis is axis else "yscale": "log"})
            axis.set_minor_formatter(functools.partial(_minor_label, axis))
        elif isinstance(self.dimension, Integer):
            whole_ticks(axis)
        else:
            spaced_ticks(axis)


def _minor_label(axis: "Axis", value: float, _: object) -> str:
    """On a short log axis, matplotlib labels so many ticks that they overlap."""
    low, high = sorted(axis.get_view_interval())
    digits = "123456789" if high < 2.5 * low else "25" if high < 20 * low else ""
    return f"{value:.4g}" if f"{value:e}"[0] in digits else ""


def columns(points: Sequence[Any]) -> dict[str, Sequence[Any]]:
    """Each parameter's values, by name. A box's coordinates are x0, x1, and so on."""
    if points and isinstance(points[0], dict):
        names = dict.fromkeys(name for point in points for name in point)
        return {name: [point.get(name, ABSENT) for point in points] for name in names}
    return {f"x{axis}": values for axis, values in enumerate(np.transpose(points))}


def dimensions_of(run: Study) -> Mapping[str, Dimension]:
    """A run's parameters."""
    return space_of(result_of(run)).dimensions
