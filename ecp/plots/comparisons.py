"""An ablation's variants, by what they find and what they cost."""

import math
from typing import TYPE_CHECKING, Literal

from ecp.ablation import Ablation, Summary
from ecp.ablation.names import label as label_of
from ecp.ablation.summary import sign_of
from ecp.checks import describe
from ecp.errors import suggest
from ecp.plots.canvas import axes, drawable
from ecp.plots.labels import legend, literal, title
from ecp.plots.proportion import keep_in_proportion

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "osD^vPX<>h*"
_COSTS = {"time": "optimizer's CPU time (s)", "candidates": "candidates drawn"}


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
    problem, ax = choose_problem(ablation, problem), axes(ax)
    marks, spent = {}, []
    for place, row in enumerate(row for row in ablation.summary if row.problem == problem):
        spent.append(row.optimizer_time if cost == "time" else row.candidates)
        style = f"C{place}{_MARKERS[place % len(_MARKERS)]}"
        mean, spread = drawable([row.mean, 0 if math.isnan(row.std) else row.std / 2])
        label = label_of(row.variant, row.preset) + shortfall(ablation, row)
        bar = ax.errorbar(spent[-1], mean, spread, fmt=style, capsize=3, label=literal(label))
        marks[label] = bar.lines[0]
    known = [amount for amount in spent if amount > 0]
    if known and max(known) > 100 * min(known):
        ax.set_xscale("log")
    else:
        ax.set_xlim(0, 1.1 * max(known, default=1))
        ax.locator_params(axis="x", nbins=5)
    better = "higher" if sign_of(ablation.problems[problem]) > 0 else "lower"
    quantity = "hypervolume" if ablation.problems[problem].goal.is_trade_off else "best value"
    ax.set(xlabel=_COSTS[cost], ylabel=f"{quantity} ({better} is better)")
    title(ax, problem)
    keep_in_proportion(ax)
    legend(ax, marks)
    return ax


def shortfall(ablation: Ablation, row: Summary) -> str:
    """For a legend: how many of a variant's runs found a feasible point, unless all did."""
    runs = len(ablation.select(row.problem, row.variant))
    return f" ({row.feasible}/{runs} feasible)" if row.feasible < runs else ""


def choose_problem(ablation: Ablation, problem: str | None) -> str:
    """The problem that was named, or the only one."""
    names = list(ablation.problems)
    if problem is None and len(names) > 1:
        raise ValueError(f"The ablation has several problems. Name one, as problem={names[0]!r}.")
    if problem is not None and problem not in names:
        raise ValueError(f"There is no problem {problem!r} here. {suggest(problem, names)}")
    return names[0] if problem is None else problem
