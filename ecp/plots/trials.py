"""Pictures of one run's trials."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from ecp.errors import suggest
from ecp.plots.canvas import (
    CLOSEST,
    FAILED,
    INFEASIBLE,
    INK,
    STAR,
    Study,
    axes,
    dots,
    drawable,
    evaluated,
    leading_style,
    new_axes,
    result_of,
    value_of,
)
from ecp.plots.fronts import column_of
from ecp.plots.labels import depth_of, legend, name_axis
from ecp.plots.progress import draw_estimate
from ecp.plots.proportion import fit_scale, keep_in_proportion
from ecp.plots.scales import ABSENT, Scale, columns, dimensions_of
from ecp.result import Result, costs_of, tolerance_of
from ecp.space import Dimension, Fidelity
from ecp.trial import Trial

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PANELS = 24
_USUAL_DEPTH = 0.5  # inches, of ticks and a label of one line
_NEXT_TO_NOTHING = 1e-30  # of the largest ε


def epsilon(run: Study, *, ax: "Axes | None" = None) -> "Axes":
    """The slope ε at which each trial was chosen.

    `"auto"` starts ε at next to nothing, until two values differ. Those trials are left out.
    """
    trials, ax = _searched(run), axes(ax)
    slopes = drawable([trial.epsilon for trial in trials])
    slopes[(slopes > 0) & (slopes < _NEXT_TO_NOTHING * slopes.max(initial=0))] = np.nan
    ax.plot([trial.id for trial in trials], slopes, drawstyle="steps-post")
    if any(slopes):
        ax.set_yscale("log", nonpositive="mask")
    ax.set(xlabel="trial", ylabel="ε")
    return ax


def candidates(run: Study, *, ax: "Axes | None" = None) -> "Axes":
    """How many candidates were drawn for each trial, coloured by what chose it."""
    trials, ax = _searched(run), axes(ax)
    marks = {}
    for source in dict.fromkeys(trial.source for trial in trials):
        ids, drawn = zip(*((t.id, t.candidates) for t in trials if t.source == source), strict=True)
        (marks[source],) = ax.plot(ids, drawn, ".", **dots(len(trials)))
    ax.set_yscale("symlog", linthresh=1, linscale=0.3)  # a proposer may draw none
    ax.set(xlabel="trial", ylabel="candidates drawn")
    ax.set_ylim(-0.3, max(ax.get_ylim()[1], 10))
    legend(ax, marks)
    return ax


def parameters(
    run: Study,
    names: str | Iterable[str] | None = None,
    *,
    objective: str | None = None,
    ax: "Axes | Iterable[Axes] | None" = None,
) -> list["Axes"]:
    """The value against each parameter.

    A star is the best trial, a grey cross an infeasible one, and a red tick a failed one. Gold
    dots are the front of a trade-off. If no trial is feasible, a ring is the closest. Coarse
    trials are left out.

    Args:
        run: The run to draw.
        names: Which parameters. A box has x0, x1, and so on. By default, the first 24 that vary.
        objective: Which objective of a trade-off. By default, the first.
        ax: Where to draw: one axes for each parameter.
    """
    result = result_of(run)
    if not evaluated(result):
        raise ValueError(f"There is nothing to draw yet. Evaluate a {costs_of(result).noun} first.")
    column = 0 if objective is None else column_of(objective, result.goal)
    dimensions = dimensions_of(run)
    scales = [Scale(name, dimensions[name]) for name in pick(names, dimensions)]
    panels = new_axes(len(scales)) if ax is None else [axes(a) for a in np.ravel(np.array(ax))]
    if len(panels) < len(scales):
        raise ValueError(
            f"There are {len(scales)} parameters to draw, and {len(panels)} axes. Give one for "
            f"each, or choose some: names={scales[0].name!r}."
        )
    draw_parameters(panels[: len(scales)], result, scales, column)
    if ax is None:
        _make_room(panels)
    return panels[: len(scales)]


def _make_room(panels: Sequence["Axes"]) -> None:
    """Heighten a new figure for long names, which would otherwise squash its rows."""
    rows = groupby(panels, key=lambda panel: panel.bbox.y0)
    extra = sum(max(max(map(depth_of, row)) - _USUAL_DEPTH, 0) for _, row in rows)
    figure: Any = panels[0].figure
    figure.set_figheight(figure.get_figheight() + extra)


def draw_parameters(
    panels: Sequence["Axes"], result: Result[Any], scales: Sequence[Scale], column: int
) -> None:
    """Draw one objective against each scale's parameter."""
    trials, several = evaluated(result), result.goal.is_trade_off
    settings, size = columns([trial.x for trial in trials]), dots(len(trials))
    values = drawable([value_of(trial, column) for trial in trials])
    failed, infeasible = np.isnan(values), np.array([bool(t.violations) for t in trials])
    leaders = [one] if (one := result.best or result.closest) else result.front
    leading = np.isin([trial.id for trial in trials], [trial.id for trial in leaders])
    style = CLOSEST if result.closest else leading_style(int(leading.sum())) if several else STAR
    for panel, scale in zip(panels, scales, strict=True):
        positions = scale.positions(settings.get(scale.name, [ABSENT] * len(trials)))
        scale.dress(panel.xaxis)
        fit_scale(panel, values, tolerance=tolerance_of(result))
        if infeasible.any():
            panel.plot(positions[infeasible], values[infeasible], "+", color=INFEASIBLE, **size)
        panel.plot(positions[~infeasible], values[~infeasible], ".", color=INK, alpha=0.5, **size)
        floor, ticks = panel.get_xaxis_transform(), np.unique(positions[failed])
        panel.plot(ticks, np.full(len(ticks), 0.02), "|", color=FAILED, transform=floor)
        if result.best is not None and result.error is not None:
            draw_estimate(panel, positions[leading][0], float(drawable(result.fun)), result.error)
        elif leading.any():
            panel.plot(positions[leading], values[leading], **style)
        keep_in_proportion(panel, tolerance_of(result))
        name_axis(panel.yaxis, result.goal.labels[column])


def pick(names: str | Iterable[str] | None, dimensions: Mapping[str, Dimension]) -> list[str]:
    """The parameters to draw: those named, or else the first that vary."""
    if names is None:
        varying = [n for n, d in dimensions.items() if d.count > 1 and not isinstance(d, Fidelity)]
        return (varying or list(dimensions))[:MOST_PANELS]
    picked = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    for name in picked or [""]:
        if name not in dimensions:
            raise ValueError(f"There is no parameter {name!r}. {suggest(name, dimensions)}")
    return picked


def _searched(run: Study) -> Sequence[Trial[Any]]:
    return [trial for trial in evaluated(result_of(run)) if trial.source != "added"]
