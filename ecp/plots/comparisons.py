"""Pictures that set several runs, or variants, side by side."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ecp.ablation import Ablation, Summary
from ecp.arrays import Array
from ecp.checks import describe
from ecp.errors import suggest
from ecp.plots.canvas import (
    Study,
    axes,
    drawable,
    evaluated,
    fit_scale,
    legend,
    literal,
    result_of,
)
from ecp.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "osD^vPX<>h*"
_COSTS = {"time": "optimizer's CPU time (s)", "candidates": "candidates drawn"}


def convergence(
    runs: Ablation | Study | Iterable[Study] | Mapping[Any, Study | Iterable[Study]],
    problem: str | None = None,
    *,
    optimum: float | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """The best value against evaluations: the median run, in a band that holds half of the runs.

    Args:
        runs: An ablation, a run, a list of runs, or a dict of names to either.
        problem: Which of an ablation's problems, if it has several.
        optimum: If given, draw the distance to it, on a log scale. For an ablation, this is by
            default the problem's optimum, where that is known.
        ax: Where to draw.
    """
    colours = {}
    if isinstance(runs, Ablation):
        problem = _choose(runs, problem)
        optimum = runs.problems[problem].optimum if optimum is None else optimum
        curves = {}
        for label, place, row in _distinct(runs, problem):
            curves[label] = [run.curve(runs.budget) for run in runs.select(problem, row.variant)]
            colours[label] = f"C{place}"
    else:
        groups = runs if isinstance(runs, Mapping) else {"": runs}
        curves = {
            str(name): [_curve(result_of(run)) for run in _several(group)]
            for name, group in groups.items()
        }
    ax = axes(ax)
    lines: dict[str, Any] = {}
    for name, group in curves.items():
        table = _padded(group) if optimum is None else np.abs(_padded(group) - optimum)
        steps = np.arange(1, table.shape[1] + 1)
        low, middle, high = np.quantile(table, [0.25, 0.5, 0.75], axis=0)
        dashes = "-" if len(lines) < 10 else "--"  # the colours start over
        (lines[name],) = ax.step(
            steps, middle, dashes, where="post", color=colours.get(name), label=literal(name)
        )
        if len(group) > 1:
            colour = lines[name].get_color()
            ax.fill_between(steps, low, high, step="post", color=colour, alpha=0.15, linewidth=0)
    drawn = np.concatenate([[], *(np.asarray(line.get_ydata()) for line in lines.values())])
    if optimum is None:
        fit_scale(ax, drawn)
    elif (drawn > 0).any():
        ax.set_yscale("log")
    ylabel = "best value" if optimum is None else "gap to the optimal value"
    ax.set(xlabel="evaluations", ylabel=ylabel)
    if problem is not None:
        ax.set_title(literal(problem))
    legend(ax, {name: line for name, line in lines.items() if name})
    return ax


def tradeoff(
    ablation: Ablation,
    problem: str | None = None,
    *,
    cost: Literal["time", "candidates"] = "time",
    ax: "Axes | None" = None,
) -> "Axes":
    """Each variant's mean best value against its cost, ± half a standard deviation as in the paper.

    Args:
        ablation: What `ecp.ablate` returned.
        problem: Which of its problems, if it has several.
        cost: The optimizer's CPU `"time"`, or the `"candidates"` drawn.
        ax: Where to draw.
    """
    if not isinstance(ablation, Ablation):
        raise TypeError(f"Expected what ecp.ablate returns, not {describe(ablation)}.")
    if cost not in tuple(_COSTS):
        raise ValueError(f"There is no cost {cost!r}. {suggest(cost, _COSTS)}")
    problem, ax = _choose(ablation, problem), axes(ax)
    marks, spent = {}, []
    for place, row in enumerate(row for row in ablation.summary if row.problem == problem):
        spent.append(row.optimizer_time if cost == "time" else row.candidates)
        style = f"C{place}{_MARKERS[place % len(_MARKERS)]}"
        mean, spread = drawable([row.mean, 0 if math.isnan(row.std) else row.std / 2])
        bar = ax.errorbar(spent[-1], mean, spread, fmt=style, capsize=3, label=literal(row.variant))
        marks[row.variant] = bar.lines[0]
    known = [amount for amount in spent if amount > 0]
    if known and max(known) > 100 * min(known):
        ax.set_xscale("log")
    else:
        ax.set_xlim(0, 1.1 * max(known, default=1))
        ax.locator_params(axis="x", nbins=5)
    better = "higher" if ablation.problems[problem].direction == "maximize" else "lower"
    ax.set(xlabel=_COSTS[cost], ylabel=f"best value ({better} is better)", title=literal(problem))
    legend(ax, marks)
    return ax


def _choose(ablation: Ablation, problem: str | None) -> str:
    names = list(ablation.problems)
    if problem is None and len(names) > 1:
        raise ValueError(f"The ablation has several problems. Name one, as problem={names[0]!r}.")
    if problem is not None and problem not in names:
        raise ValueError(f"There is no problem {problem!r} here. {suggest(problem, names)}")
    return names[0] if problem is None else problem


def _distinct(ablation: Ablation, problem: str) -> Iterator[tuple[str, int, Summary]]:
    """Each variant's label, place and row. One with another's very points joins its label."""
    rows = [row for row in ablation.summary if row.problem == problem]
    for place, row in enumerate(rows):
        if row.same_as is None:
            twins = [other.variant for other in rows if other.same_as == row.variant]
            joined = " = ".join([row.variant, *twins])
            short = f"{row.variant} (and {len(twins)} identical)"
            yield short if twins and len(joined) > 40 else joined, place, row


def _several(runs: object) -> list[object]:
    if not isinstance(runs, Iterable):
        return [runs]
    if not (listed := list(runs)):
        raise ValueError("A list of runs is empty. Give at least one Optimizer or Result.")
    return listed


def _curve(result: Result[Any]) -> Array:
    values = np.array([trial.value for trial in evaluated(result)], dtype=float)
    return (np.fmax if result.direction == "maximize" else np.fmin).accumulate(values)


def _padded(curves: Sequence[Array]) -> Array:
    """A row for each run that found a value. One that stopped early keeps its last."""
    curves = [curve for curve in curves if np.isfinite(curve).any()] or curves
    table = np.full((len(curves), max(map(len, curves))), math.nan)
    for row, curve in zip(table, curves, strict=True):
        if len(curve):
            row[: len(curve)], row[len(curve) :] = curve, curve[-1]
    return drawable(table)
