"""The front of a trade-off."""

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ecp.arrays import Array
from ecp.errors import require, suggest
from ecp.goal import Goal
from ecp.plots.canvas import (
    CLOSEST,
    INFEASIBLE,
    INK,
    Study,
    axes,
    dots,
    drawable,
    evaluated,
    feasible,
    leading_style,
    mark,
    result_of,
    spaced_ticks,
)
from ecp.plots.labels import legend, name_axis, name_ticks
from ecp.plots.proportion import are_equal, fit_scale, keep_in_proportion
from ecp.result import Result
from ecp.trial import Trial

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ROOM = 0.5
"""How far a scatter shows the other trials beyond the front, as a share of the front's extent."""

MOST_LINES = 1000
"""Lines that are drawn of a front. More only darken the picture."""

ABREAST = 4
"""Parallel axes whose end values fit in one row. With more, the values take turns in several."""

_ROW = 0.09  # of an axis's height


def front(
    run: Study, objectives: Iterable[str] | None = None, *, ax: "Axes | None" = None
) -> "Axes":
    """The front of a trade-off: a scatter for two objectives, and parallel axes for more.

    If no trial meets the constraints, it shows the closest. With noise it shows the estimates.

    Args:
        run: A run with several objectives.
        objectives: Which of them, two or more. By default, all.
        ax: Where to draw.
    """
    result = result_of(run)
    if not result.goal.is_trade_off:
        raise ValueError(
            "A front takes a run with a list of objectives, and this has one. Use convergence()."
        )
    evaluated(result)  # refuses a run that has dropped its trials
    labels = result.goal.labels
    names = [objectives] if isinstance(objectives, str) else objectives
    chosen = [column_of(name, result.goal) for name in (labels if names is None else names)]
    if len(chosen) < 2:
        raise ValueError(f"Name at least two objectives, as in objectives={labels[:2]!r}.")
    ax = axes(ax)
    draw_front(ax, result, chosen)
    return ax


def draw_front(ax: "Axes", result: Result[Any], chosen: Sequence[int]) -> Array:
    """Draw, and return where each trial of the front lies: trials × corners × (x, y)."""
    return (_scatter if len(chosen) == 2 else _parallel_axes)(ax, result, list(chosen))


def column_of(name: str, goal: Goal) -> int:
    """An objective's place, by its label or by the output that it reads."""
    for names in (goal.labels, [aim.output for aim in goal.aims]):
        if name in names:
            return names.index(name)
    raise ValueError(f"There is no objective {name!r}. {suggest(name, goal.labels)}")


def _values(trials: Sequence[Trial[Any]], goal: Goal, chosen: list[int]) -> Array:
    return drawable([trial.value for trial in trials]).reshape(-1, len(goal.aims))[:, chosen]


def _scatter(ax: "Axes", result: Result[Any], chosen: list[int]) -> Array:
    goal, trials, leading = result.goal, evaluated(result), {t.id for t in result.front}
    size = dots(len(trials))
    kinds: dict[str, tuple[Sequence[Trial[Any]], dict[str, Any]]] = {
        "infeasible": (
            [t for t in trials if t.violations],
            {"marker": "+", "c": INFEASIBLE} | size,
        ),
        "draws" if goal.noisy else "dominated": (
            [t for t in trials if feasible(t) and (goal.noisy or t.id not in leading)],
            {"marker": ".", "c": INK, "alpha": 0.35} | size,
        ),
        "front, estimated" if goal.noisy else "front": (result.front, leading_style(len(leading))),
        "closest": ([] if result.closest is None else [result.closest], CLOSEST),
    }
    marks, drawn = {}, [np.empty((0, 2))]
    for name, (members, style) in kinds.items():
        if members:
            drawn.append(_values(members, goal, chosen))
            marks[name] = mark(ax, drawn[-1][:, 0], drawn[-1][:, 1], style)
    points, everything = _values(result.front, goal, chosen), np.concatenate(drawn)
    if result.error and np.isfinite(errors := np.array(result.error)[:, chosen]).all():
        across, up = drawable(errors).T
        bars = ax.errorbar(
            points[:, 0], points[:, 1], up, across, fmt="none", ecolor="k", elinewidth=0.7
        )
        marks = {"± standard error": bars} | marks
    shown = np.ones(len(everything), dtype=bool)
    for axis, column, own, others in zip("xy", chosen, points.T, everything.T, strict=True):
        low, high = _frame_axis(ax, axis, own, others)
        shown &= (low <= others) & (others <= high)
        better = "higher" if goal.signs[column] > 0 else "lower"
        name_axis(getattr(ax, f"{axis}axis"), f"{goal.labels[column]} ({better} is better)")
    if ax.get_xscale() == "linear":
        spaced_ticks(ax.xaxis)
    if hidden := int((~shown).sum()):
        ax.set_title(f"{hidden:,} of the other trials lie outside the picture", fontsize="small")
    legend(ax, dict(reversed(marks.items())))
    return points[:, None, :]


def _frame_axis(ax: "Axes", axis: Any, own: Array, everything: Array) -> tuple[float, float]:
    """Keep to the front's surroundings, since early trials can lie far enough to squash it."""
    if not len(own) or are_equal(own.min(), own.max()):
        fit_scale(ax, everything, axis)
        keep_in_proportion(ax, axis=axis)
        return -np.inf, np.inf
    fit_scale(ax, own, axis)
    scale = getattr(ax, f"{axis}axis").get_transform()
    if getattr(ax, f"get_{axis}scale")() == "log":
        everything = everything[everything > 0]
    (low, high), (least, most) = (
        scale.transform(np.array([numbers.min(), numbers.max()])) for numbers in (own, everything)
    )
    room = ROOM * (high - low)
    ends = np.array([max(least, low - room) - room / 10, min(most, high + room) + room / 10])
    low, high = scale.inverted().transform(ends)
    ax.set(**{f"{axis}lim": (low, high)})
    return low, high


def _brief(value: float) -> str:
    """A number that fits between two axes."""
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value + 0:.4g}")


def _parallel_axes(ax: "Axes", result: Result[Any], chosen: list[int]) -> Array:
    """An upright axis for each objective, with its best at the top, and a line for each trial."""
    goal, places = result.goal, np.arange(len(chosen))
    nearest = [t for t in evaluated(result) if t.violations] if result.closest else []
    signs = np.array(goal.signs)[chosen]
    scores = signs * _values(result.front or nearest, goal, chosen)
    rows = -(-len(chosen) // ABREAST)
    margin = _ROW * (rows + 0.2)
    ax.set(xlim=(-0.6, len(chosen) - 0.4), ylim=(-margin, 1 + margin), yticks=[0, 1])
    ax.set_yticklabels(["worst", "best"])
    name_ticks(ax.xaxis, places.tolist(), [goal.labels[column] for column in chosen])
    ax.vlines(places, 0, 1, colors="0.3", linewidths=0.8, zorder=3)
    if not len(scores):
        return np.empty((0, len(chosen), 2))

    worst, best = scores.min(axis=0), scores.max(axis=0)
    varies = ~are_equal(worst, best)
    heights = np.divide(scores - worst, best - worst, np.full_like(scores, 0.5), where=varies)
    lines = np.stack(np.broadcast_arrays(places, heights), axis=-1)
    for place, top, bottom in zip(places.tolist(), signs * best, signs * worst, strict=True):
        gap = _ROW * (0.6 + place % rows)
        for height, value in ((1 + gap, top), (-gap, bottom)):
            ax.text(place, height, _brief(value), ha="center", va="center", fontsize="small")
    # An even sample, and the extremes, which the axes' ends belong to.
    sample = np.linspace(0, len(lines) - 1, min(len(lines), MOST_LINES)).round().astype(int)
    sample = np.unique([*sample, *scores.argmax(axis=0), *scores.argmin(axis=0)])
    bundle = require("matplotlib.collections", extra="plot").LineCollection(
        lines[sample], linewidths=1, alpha=max(0.15, min(0.9, 4 / np.sqrt(len(sample))))
    )
    ax.add_collection(bundle)
    if result.closest is not None:
        bundle.set_color(INFEASIBLE)
        own = lines[[trial.id for trial in nearest].index(result.closest.id)]
        ring = mark(ax, own[:, 0], own[:, 1], CLOSEST, linestyle="-")
        legend(ax, {"closest": ring, "infeasible": bundle})
        return lines[:0]
    bundle.set(array=heights[sample, 0], cmap="viridis", clim=(0, 1))
    if len(sample) < len(lines):
        ax.set_title(f"{len(sample):,} of the {len(lines):,} on the front", fontsize="small")
    return lines
