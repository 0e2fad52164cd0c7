"""A fitted curve against its data."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ecp.arrays import Array
from ecp.goal import Goal, Outputs, SumOfSquares
from ecp.plots.canvas import (
    INK,
    MANY_DOTS,
    STAR,
    Study,
    axes,
    dots,
    drawable,
    result_of,
    spaced_ticks,
    value_of,
    whole_ticks,
)
from ecp.plots.fronts import column_of
from ecp.plots.labels import legend, name_axis
from ecp.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LOG_AXIS = 0.1
"""The axis is logarithmic if half of the readings lie within this share of it, as in a sweep."""

Place = tuple[int, int]
"""Which objective a curve belongs to, and which of that fit's curves it is."""


def fit(
    run: Study, objective: str | None = None, *, residuals: bool = False, ax: "Axes | None" = None
) -> "Axes":
    """The best trial's curve against the `target` of a `SumOfSquares`, on the data's own axis.

    In a trade-off it is the front's best fit, and if no trial is feasible, the closest trial's.

    Args:
        run: A run whose objective is a `SumOfSquares`.
        objective: The output's name, if several are fitted. By default, the first.
        residuals: Draw (curve − target) / sigma instead.
        ax: Where to draw.
    """
    result = result_of(run)
    fits = fits_of(result.goal)
    chosen = [place for place, curve in fits.items() if objective in (None, curve.name)]
    if objective is not None and not chosen:
        chosen = [place for place in fits if place[0] == column_of(objective, result.goal)]
    if not chosen:
        raise ValueError("There is no fit to draw. It takes objective=ecp.SumOfSquares(...).")
    if not (result.success or result.closest):
        raise ValueError("There is nothing to draw yet. Complete a trial first.")
    ax = axes(ax)
    draw_fit(ax, result, chosen[0], residuals)
    return ax


def fits_of(goal: Goal) -> dict[Place, SumOfSquares]:
    """Each curve that is fitted."""
    return {
        (column, term): curve
        for column, aim in enumerate(goal.aims)
        for term, curve in enumerate(aim.curves)
    }


def draw_fit(ax: "Axes", result: Result[Any], place: Place, residuals: bool) -> None:
    """Draw one curve of a run that has a complete trial."""
    squares = fits_of(result.goal)[place]
    whose, outputs = _fitted(result, place[0])
    sampled, (places, curve) = drawable(squares.sampled(outputs)), _line(squares, outputs)
    data, sigma = (
        np.broadcast_to(drawable(a), len(sampled)) for a in (squares.data, squares.errors)
    )
    at = squares.places if squares.axis else squares.without_gaps(places)
    size = dots(len(data))
    _label_axis(ax, squares, at)
    if residuals:
        ax.axhline(0, color="0.3", linewidth=0.8)
        ax.plot(at, (sampled - data) / sigma, ".", color=INK, **size)
        ax.set_ylabel("(fit − data) / sigma" if squares.is_weighted else "fit − data")
        return
    if squares.is_weighted and len(data) <= MANY_DOTS:
        ax.errorbar(at, data, sigma, fmt="none", ecolor=INK, elinewidth=0.7, alpha=0.6)
    (marks,) = ax.plot(at, data, ".", color=INK, zorder=3 if len(data) <= MANY_DOTS else 2, **size)
    (line,) = ax.plot(places, curve, "-" if len(curve) > 1 else "o", color=STAR["c"], linewidth=2)
    error = np.sqrt(np.mean(np.square(sampled - data)))
    ax.set_title(f"Root mean square error: {error:.3g}", fontsize="medium")
    name_axis(ax.yaxis, squares.name)
    legend(ax, {"data ± sigma" if ax.containers else "data": marks, whose: line})


def _line(squares: SumOfSquares, outputs: Outputs) -> tuple[Array, Array]:
    """The curve as it was computed, as far as the data reach."""
    curve = np.atleast_1d(drawable(outputs[squares.name]))
    if not squares.axis:
        return np.arange(len(curve), dtype=float), curve
    ((name, measured),) = squares.axis.items()
    if not squares.along or squares.is_at_readings(outputs):
        return np.array(measured), curve
    places, low, high = np.atleast_1d(outputs[name]), squares.places.min(), squares.places.max()
    # A point stays if the stretch to either neighbour meets the data.
    padded = np.pad(places, 1, mode="edge")
    before, after = padded[:-2], padded[2:]
    near = (np.maximum(before, after) > low) & (np.minimum(before, after) < high)
    near |= (low <= places) & (places <= high)
    return places[near], curve[near]


def _label_axis(ax: "Axes", squares: SumOfSquares, places: Array) -> None:
    name_axis(ax.xaxis, next(iter(squares.axis or ["entry"])))
    if not squares.axis:
        whole_ticks(ax.xaxis)
    elif 0 < places.min() <= np.median(places) < LOG_AXIS * places.max():
        ax.set_xscale("log")
    else:
        spaced_ticks(ax.xaxis)


def _fitted(result: Result[Any], column: int) -> tuple[str, Outputs]:
    if result.best is not None:
        whose = "fit (estimated)" if result.error is not None else f"fit: trial {result.best.id}"
        return whose, result.outputs
    if result.closest is not None:
        return f"closest: trial {result.closest.id}", result.closest.outputs
    sign = result.goal.signs[column]
    trial = max(result.front, key=lambda trial: sign * value_of(trial, column))
    return f"fit: trial {trial.id}", trial.outputs
