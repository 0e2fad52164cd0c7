"""Convergence: the progress of one run, of several, or of an ablation's variants."""

import functools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ecp.ablation import Ablation, Summary
from ecp.ablation.hypervolume import Frame
from ecp.ablation.names import label as label_of
from ecp.ablation.summary import sign_of
from ecp.arrays import Array
from ecp.goal import Goal
from ecp.plots import progress
from ecp.plots.canvas import (
    STAR,
    Study,
    axes,
    drawable,
    mark,
    result_of,
    spending_label,
    spent_at,
    whole_ticks,
)
from ecp.plots.comparisons import choose_problem, shortfall
from ecp.plots.labels import legend, literal, name_axis, title
from ecp.plots.proportion import fit_scale, keep_in_proportion, least_gain
from ecp.result import Result, tolerance_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Curve = tuple[Array, Array]
"""What a run had spent at each of its evaluations, and how good it was then."""

_LONGEST_LABEL = 60
_VIOLATION = "least total violation (relative)"


def convergence(
    runs: Ablation | Study | Iterable[Study] | Mapping[Any, Study | Iterable[Study]],
    problem: str | None = None,
    *,
    optimum: float | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """The best value against evaluations: the median run, in a band that holds half of the runs.

    Only trials that meet the constraints count. If there are none, it draws how near the closest
    came. For a trade-off it draws the hypervolume. With noise the line is the luckiest draw, and
    a star is the honest figure. With a `Fidelity`, it draws the full trials against the cost.

    Args:
        runs: An ablation, a run, a list of runs, or a dict of names to either.
        problem: Which of an ablation's problems, if it has several.
        optimum: If given, draw the distance to it, on a log scale. For an ablation, this is by
            default the problem's optimum, where that is known.
        ax: Where to draw.
    """
    if isinstance(runs, Ablation):
        return _converge_variants(runs, choose_problem(runs, problem), optimum, ax)
    groups = runs if isinstance(runs, Mapping) else {"": runs}
    results = {str(name): [*map(result_of, _several(group))] for name, group in groups.items()}
    ax = _converge_runs(results, optimum, ax)
    if problem is not None:
        title(ax, problem)
    return ax


def _converge_variants(
    ablation: Ablation, name: str, optimum: float | None, ax: "Axes | None"
) -> "Axes":
    problem = ablation.problems[name]
    goal, sign = problem.goal, sign_of(problem)
    optimum = problem.optimum if optimum is None else optimum
    ax, lines, marks = axes(ax), {}, {}
    length = max(run.evaluations for run in ablation.runs if run.problem == name)
    for label, place, row in _distinct(ablation, name):
        runs = ablation.select(name, row.variant)
        curves = [(np.arange(1.0, length + 1), run.curve(length)) for run in runs]
        lines[label] = _draw_median(ax, curves, sign, optimum, label, place)
        if goal.noisy:
            height = drawable(row.median if optimum is None else abs(row.median - optimum))
            marks["median answer, rechecked"] = mark(ax, length, height, STAR, c=f"C{place}")
    _dress(ax, _quantity(goal, optimum), [*lines.values(), *marks.values()], optimum)
    keep_in_proportion(ax)
    title(ax, name)
    legend(ax, lines | marks)
    return ax


def _converge_runs(
    groups: Mapping[str, list[Result[Any]]], optimum: float | None, ax: "Axes | None"
) -> "Axes":
    results = [result for group in groups.values() for result in group]
    goal = results[0].goal if results else Goal("minimize")
    if len({r.goal.signs if r.goal.is_trade_off else None for r in results}) > 1:
        raise ValueError("These runs have different objectives. Draw each kind by itself.")
    quantity, curve, sign = quantity_of(results, optimum), progress.best_so_far, None
    tolerance = min(map(tolerance_of, results), default=0.0)
    if _none_feasible(results):
        curve, sign, optimum, tolerance = progress.violation_so_far, -1.0, None, 0.0
    elif goal.is_trade_off:
        values: list[Any] = [trial.value for result in results for trial in result.front]
        frame = Frame.around(values or [(0.0,) * len(goal.aims)], goal)
        curve, sign = functools.partial(progress.hypervolume_so_far, frame=frame), 1.0
    ax, lines = axes(ax), {}
    marks: dict[str, Any] = {}
    for place, (name, group) in enumerate(groups.items()):
        curves = [(spent_at(result), curve(result)) for result in group]
        if not any(result.goal.constraints for result in group):
            # To find nothing feasible is a poor result, but to fail throughout says nothing.
            curves = [one for one in curves if np.isfinite(one[1]).any()] or curves
        better = sign or group[0].goal.signs[0]
        lines[name] = _draw_median(ax, curves, better, optimum, name, place, own=False)
        marks |= progress.mark_estimate(ax, group, optimum, lines[name].get_color())
    _dress(ax, quantity, [*lines.values(), *marks.values()], optimum, tolerance)
    ax.set_xlabel(spending_label(*results))
    if len(results) == 1:
        marks |= progress.mark_trials(ax, results[0], curves[0][1])
    keep_in_proportion(ax, least_gain(results[0], curves[0][1]) if len(results) == 1 else tolerance)
    legend(ax, {name: line for name, line in lines.items() if name} | marks)
    return ax


def quantity_of(results: Sequence[Result[Any]], optimum: float | None = None) -> str:
    """What the curves of these runs show."""
    goal = results[0].goal if results else Goal("minimize")
    if not _none_feasible(results):
        return _quantity(goal, optimum)
    alone = len(goal.constraints) == 1
    return f"least violation of {next(iter(goal.constraints))}" if alone else _VIOLATION


def _none_feasible(results: Sequence[Result[Any]]) -> bool:
    return any(r.closest for r in results) and not any(r.success for r in results)


def _quantity(goal: Goal, optimum: float | None) -> str:
    if optimum is not None:
        return "luckiest draw's gap to the optimum" if goal.noisy else "gap to the optimal value"
    if goal.is_trade_off:
        return "hypervolume of the draws" if goal.noisy else "hypervolume"
    words = ["luckiest" if goal.noisy else "best", *["feasible"] * bool(goal.constraints)]
    return " ".join([*words, goal.labels[0]])


def _draw_median(
    ax: "Axes",
    curves: Sequence[Curve],
    sign: float,
    optimum: float | None,
    name: str,
    place: int,
    own: bool = True,
) -> Any:
    """A line and its band. `own` gives it the colour of its place, and not the axes' next."""
    steps, table = _aligned(curves)
    if optimum is not None:
        table, sign = np.abs(table - optimum), -1.0
    best, middle, worst = _quartiles(table, sign)
    dashes = "-" if place < 10 else "--"  # the colours start over
    colour = f"C{place}" if own else None
    (line,) = ax.step(steps, middle, dashes, where="post", color=colour, label=literal(name))
    if len(table) > 1:
        shade = {"color": line.get_color(), "alpha": 0.15, "linewidth": 0}
        ax.fill_between(steps, best, worst, step="post", **shade)  # type: ignore[arg-type]
    return line


def _quartiles(table: Array, sign: float) -> Array:
    """From the best to the worst. A run that has no value yet ranks last, and is NaN."""
    ordered = -sign * np.sort(-sign * table, axis=0)  # NaN sorts last
    ranks = np.array([0.25, 0.5, 0.75]) * (len(table) - 1)
    below, above = ordered[np.floor(ranks).astype(int)], ordered[np.ceil(ranks).astype(int)]
    quartiles: Array = below + (ranks % 1)[:, None] * (above - below)
    return quartiles


def _dress(
    ax: "Axes", quantity: str, lines: Sequence[Any], optimum: float | None, tolerance: float = 0.0
) -> None:
    drawn = np.concatenate([[], *(np.asarray(line.get_ydata()) for line in lines)])
    if optimum is not None and not tolerance:
        if (drawn > 0).any():
            ax.set_yscale("log")
    elif not quantity.startswith("hypervolume"):
        fit_scale(ax, drawn, tolerance=tolerance, shrinking=True)
    # The evaluations before the first feasible one belong in the picture too.
    ax.update_datalim([(1, 1)], updatey=False)
    whole_ticks(ax.xaxis)
    ax.set_xlabel("evaluations")
    name_axis(ax.yaxis, quantity)


def _distinct(ablation: Ablation, problem: str) -> Iterator[tuple[str, int, Summary]]:
    """Each variant's label, place and row. One with another's very points joins its label."""
    rows = [row for row in ablation.summary if row.problem == problem]
    for place, row in enumerate(rows):
        if row.same_as is None:
            twins = [row, *(other for other in rows if other.same_as == row.variant)]
            yield _joint_label(twins) + shortfall(ablation, row), place, row


def _joint_label(twins: list[Summary]) -> str:
    """Presets come first, and are the last names to be left out."""
    if len(twins) == 1:
        return label_of(twins[0].variant, twins[0].preset)
    names = [row.preset or row.variant for row in sorted(twins, key=lambda row: not row.preset)]
    whole = f"{', '.join(names[:-1])} and {names[-1]} coincide"
    if len(whole) <= _LONGEST_LABEL:
        return whole
    shown = max(sum(bool(row.preset) for row in twins), 1)
    others = len(names) - shown
    more = f" and {others} other{'s' * (others > 1)}" if others else ""
    return f"{', '.join(names[:shown])}{more} coincide"


def _several(runs: object) -> list[object]:
    if not isinstance(runs, Iterable):
        return [runs]
    if not (listed := list(runs)):
        raise ValueError("A list of runs is empty. Give at least one Optimizer or Result.")
    return listed


def _aligned(curves: Sequence[Curve]) -> tuple[Array, Array]:
    """The places at which any run has a value, and a row for each run, of its latest there."""
    steps = np.unique(np.concatenate([spent for spent, _ in curves]))
    rows = [np.r_[math.nan, values][spent.searchsorted(steps, "right")] for spent, values in curves]
    return steps, drawable(rows)
