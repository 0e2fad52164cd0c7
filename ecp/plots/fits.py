"""A fitted curve against its data."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ecp.arrays import Array
from ecp.goal import Goal, SumOfSquares
from ecp.plots.canvas import (
    INK,
    MANY_DOTS,
    STAR,
    Study,
    axes,
    dots,
    drawable,
    legend,
    literal,
    result_of,
    value_of,
    whole_ticks,
)
from ecp.plots.fronts import column_of
from ecp.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def fit(
    run: Study, objective: str | None = None, *, residuals: bool = False, ax: "Axes | None" = None
) -> "Axes":
    """The best trial's curve against the `target` of a `SumOfSquares`, entry by entry.

    In a trade-off it is the front's best fit, and if no trial is feasible, the closest trial's.

    Args:
        run: A run whose objective is a `SumOfSquares`.
        objective: The output's name, if there are several fits. By default, the first.
        residuals: Draw (curve − target) / sigma instead.
        ax: Where to draw.
    """
    result = result_of(run)
    fits = fits_of(result.goal)
    column = next(iter(fits), None) if objective is None else column_of(objective, result.goal)
    if column is None or column not in fits:
        raise ValueError("There is no fit to draw. It takes objective=ecp.SumOfSquares(...).")
    if not (result.success or result.closest):
        raise ValueError("There is nothing to draw yet. Complete a trial first.")
    ax = axes(ax)
    draw_fit(ax, result, column, residuals)
    return ax


def fits_of(goal: Goal) -> dict[int, SumOfSquares]:
    """The objectives that are fits, by their places."""
    objectives = enumerate(aim.objective for aim in goal.aims)
    return {column: it for column, it in objectives if isinstance(it, SumOfSquares)}


def draw_fit(ax: "Axes", result: Result[Any], column: int, residuals: bool) -> None:
    """Draw one fit of a run that has a complete trial."""
    squares = fits_of(result.goal)[column]
    whose, curve = _fitted(result, column, squares.name)
    entries, size = np.arange(len(curve)), dots(len(curve))
    target, sigma = (
        np.broadcast_to(drawable(it), len(curve)) for it in (squares.target, squares.sigma)
    )
    weighted = squares.sigma != 1
    ax.set_xlabel("entry")
    whole_ticks(ax.xaxis)
    if residuals:
        ax.axhline(0, color="0.3", linewidth=0.8)
        ax.plot(entries, (curve - target) / sigma, ".", color=INK, **size)
        ax.set_ylabel("(fit − data) / sigma" if weighted else "fit − data")
        return
    if weighted and len(curve) <= MANY_DOTS:
        ax.errorbar(entries, target, sigma, fmt="none", ecolor=INK, elinewidth=0.7, alpha=0.6)
    (data,) = ax.plot(entries, target, ".", color=INK, **size)
    (line,) = ax.plot(entries, curve, "-" if len(curve) > 1 else "o", color=STAR["c"], linewidth=2)
    ax.set_ylabel(literal(squares.name, 40))
    legend(ax, {"data ± sigma" if weighted and ax.containers else "data": data, whose: line})


def _fitted(result: Result[Any], column: int, name: str) -> tuple[str, Array]:
    if result.best is not None:
        whose = "fit (estimated)" if result.error is not None else f"fit: trial {result.best.id}"
        outputs = result.outputs
    elif result.closest is not None:
        whose, outputs = f"closest: trial {result.closest.id}", result.closest.outputs
    else:
        sign = result.goal.signs[column]
        trial = max(result.front, key=lambda trial: sign * value_of(trial, column))
        whose, outputs = f"fit: trial {trial.id}", trial.outputs
    return whose, np.atleast_1d(drawable(outputs[name]))
