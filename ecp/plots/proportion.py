"""Scales on which the differences that matter stand out, and no others."""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ecp.arrays import Array
from ecp.explain.record import Record
from ecp.plots.canvas import drawable
from ecp.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

OUTLYING = 30
"""A value so many times the usual one would squash the rest of a linear scale."""

LOG_SPAN = 10
"""Once a value has shrunk so many times, a linear scale hides that it still halves."""

LEAST_SPAN = 5
"""An axis spans at least so many gains that just matter. More would hide those too."""

SLIGHT = 1e-3
"""The share of a hypervolume or a violation that matters. Neither has a tolerance."""

ROUNDING = 1e-6
"""Values that differ by a smaller share of their size are drawn as equal."""


def least_gain(result: Result[Any], curve: Array) -> float:
    """The smallest step in a run's progress that matters. For a value, it is `explain`'s."""
    if result.best is not None:
        with np.errstate(over="ignore"):  # between values near the largest float
            return float(drawable(Record(result).worthwhile))
    return SLIGHT * float(np.nan_to_num(curve[-1])) if len(curve) else 0.0


def fit_scale(
    ax: "Axes", values: Array, axis: str = "y", *, tolerance: float = 0.0, shrinking: bool = False
) -> None:
    """Choose a log scale where a few large values, such as penalties, would squash the rest.

    Args:
        tolerance: The scale is linear below this, since those decades do not matter.
        shrinking: Whether the values are a run's progress, whose last steps must show.
    """
    known = values[np.isfinite(values)]
    if not len(sizes := np.abs(known[known != 0])):
        return
    usual, least = max(np.quantile(sizes, 0.5, method="lower"), tolerance), known.min()
    has_shrunk = shrinking and least > 0 and LOG_SPAN * max(least, tolerance) < known.max()
    if has_shrunk or usual < sizes.max() / OUTLYING:
        set_scale = ax.set_yscale if axis == "y" else ax.set_xscale
        if least > tolerance:
            set_scale("log")
        elif least > 0:
            set_scale("symlog", linthresh=10 ** np.ceil(np.log10(tolerance)), linscale=0.5)
        else:
            set_scale("symlog", linthresh=10 ** np.ceil(np.log10(usual)), linscale=2)


def keep_in_proportion(ax: "Axes", gain: float = 0.0, axis: Literal["x", "y"] = "y") -> None:
    """Widen a drawn axis on which less than the `gain` that matters would look like a cliff."""
    if getattr(ax, f"get_{axis}scale")() != "linear":
        return
    low, high = getattr(ax.dataLim, f"interval{axis}")
    span = LEAST_SPAN * max(float(drawable(gain)), ROUNDING * abs(high))
    if 0 < high - low < span < np.inf:
        start = (low + high - span) / 2
        start = max(start, 0) if low >= 0 else start  # such values may have no other sign
        corners = [(start, start), (start + span, start + span)]
        ax.update_datalim(corners, updatex=axis == "x", updatey=axis == "y")
        ax.autoscale_view()
        ax.ticklabel_format(axis=axis, useOffset=False)


def are_equal(low: Any, high: Any) -> Any:
    """Whether the ends of a range differ by no more than rounding."""
    return np.abs(high - low) <= ROUNDING * np.abs(high)
