"""What the pictures share: axes, colours, and the reading of a run."""

from collections.abc import Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np

from ecp.arrays import Array
from ecp.checks import describe
from ecp.errors import require
from ecp.explain import result_of as result_of
from ecp.optimizer import Optimizer
from ecp.optimizer.saved import SavedStudy
from ecp.result import Result, costs_of, has_dropped_trials
from ecp.trial import Trial

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

Study = Optimizer[Any] | Result[Any] | SavedStudy
Style = dict[str, Any]

INK, FAILED, INFEASIBLE, REGION = "#1f5fa8", "#c4302b", "#8a8f98", "#7fcdbb"
_ON_TOP: Style = {"linestyle": "none", "zorder": 3}
STAR: Style = _ON_TOP | {"marker": "*", "c": "#e69f00", "markersize": 13, "markeredgecolor": "k"}
LEADING: Style = STAR | {"marker": "o", "markersize": 5, "markeredgewidth": 0.5}
CLOSEST: Style = _ON_TOP | {
    "marker": "o",
    "c": FAILED,
    "markersize": 11,
    "fillstyle": "none",
    "mew": 2,
}

MANY_DOTS = 500


def new_axes(count: int = 1, columns: int = 3) -> list["Axes"]:
    """The panels of a new pyplot figure, row by row."""
    columns = min(count, columns)
    rows = -(-count // columns)
    size = (6.4, 4.4) if count == 1 else (3.6 * columns, 2.8 * rows)
    figure = require("matplotlib.pyplot", extra="plot").figure(figsize=size, layout="constrained")
    return [figure.add_subplot(rows, columns, position + 1) for position in range(count)]


def axes(ax: "Axes | None") -> "Axes":
    """The given axes, or new ones."""
    if ax is not None and not hasattr(ax, "plot"):
        raise TypeError(f"ax must be one matplotlib Axes, not {describe(ax)}. Pick one: axes[0].")
    return new_axes()[0] if ax is None else ax


def drawable(numbers: Any) -> Array:
    """Floats, with NaN for `None`. A penalty near the largest float would overflow the ticks."""
    return np.array(numbers, dtype=float).clip(-1e150, 1e150)


def dots(count: int) -> dict[str, Any]:
    """Many dots are small, and go into a PDF or an SVG as one image."""
    return {"markersize": 6} if count <= MANY_DOTS else {"markersize": 2, "rasterized": True}


def leading_style(count: int) -> dict[str, Any]:
    """The dots of a front that has so many."""
    return LEADING | (dots(count) | {"markeredgewidth": 0} if count > MANY_DOTS else {})


def mark(ax: "Axes", xs: Any, ys: Any, style: Style, **changes: Any) -> Any:
    """Draw markers that no line joins, and return them."""
    settings: Style = {"linestyle": "none", **style, **changes}
    return ax.plot(xs, ys, **settings)[0]


def whole_ticks(axis: "Axis") -> None:
    """Tick an axis at whole numbers only."""
    spaced_ticks(axis)
    locator: Any = axis.get_major_locator()
    locator.set_params(nbins=6, integer=True, min_n_ticks=1)


def spaced_ticks(axis: "Axis") -> None:
    """Tick a linear axis with few and short numbers, since long ones run together."""
    ticker = require("matplotlib.ticker", extra="plot")
    axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10], min_n_ticks=3))
    axis.set_major_formatter(formatter := ticker.ScalarFormatter())
    formatter.set_powerlimits((-3, 5))


def feasible(trial: Trial[Any]) -> bool:
    """Whether a trial has a value and meets the constraints."""
    return trial.status == "complete" and not trial.violations


def value_of(trial: Trial[Any], column: int) -> Any:
    """A trial's value of one objective, or `None` if it has none."""
    value: Any = trial.value
    return value[column] if isinstance(value, tuple) else value


def evaluated(result: Result[Any]) -> Sequence[Trial[Any]]:
    """The full trials that were evaluated, with a value or without, and that count."""
    if has_dropped_trials(result):
        raise ValueError("The run has dropped its trials. To draw it, run with keep_history=True.")
    return costs_of(result).full


def spent_at(result: Result[Any]) -> Array:
    """The cost up to each of those, with the coarse trials on the way. As a rule: 1, 2, 3, …"""
    costs = costs_of(result)
    trials, shares = costs.evaluated, costs.fidelities.costs
    totals = np.array([*accumulate(shares[costs.level(trial)] for trial in trials)], dtype=float)
    return totals[[costs.is_full(trial) for trial in trials]]


def spending_label(*results: Result[Any]) -> str:
    """For the axis on which those lie."""
    has_levels = any(costs_of(result).has_levels for result in results)
    return "cost, in full evaluations" if has_levels else "evaluations"
