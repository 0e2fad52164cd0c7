"""Pictures of one run's trials."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ecp.errors import suggest
from ecp.plots.canvas import (
    FAILED,
    INK,
    STAR,
    Study,
    axes,
    drawable,
    evaluated,
    fit_scale,
    legend,
    new_axes,
    result_of,
)
from ecp.plots.scales import Scale, columns, dimensions_of
from ecp.space import Dimension
from ecp.trial import Trial

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PANELS = 24


def epsilon(run: Study, *, ax: "Axes | None" = None) -> "Axes":
    """The slope ε at which each trial was chosen."""
    trials, ax = _searched(run), axes(ax)
    slopes = drawable([trial.epsilon for trial in trials])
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
        (marks[source],) = ax.plot(ids, drawn, ".", **_dots(len(trials)))
    ax.set_yscale("symlog", linthresh=1, linscale=0.3)  # a proposer may draw none
    ax.set(xlabel="trial", ylabel="candidates drawn")
    ax.set_ylim(-0.3, max(ax.get_ylim()[1], 10))
    legend(ax, marks)
    return ax


def parameters(
    run: Study,
    names: str | Iterable[str] | None = None,
    *,
    ax: "Axes | Iterable[Axes] | None" = None,
) -> list["Axes"]:
    """The value against each parameter. A star is the best trial, and a tick a failed one.

    Args:
        run: The run to draw.
        names: Which parameters. A box has x0, x1, and so on. By default, the first 24 that vary.
        ax: Where to draw: one axes for each parameter.
    """
    result = result_of(run)
    trials = evaluated(result)
    settings = columns([trial.x for trial in trials])
    if not trials:
        raise ValueError("There is nothing to draw yet. Evaluate a trial first.")
    dimensions = dimensions_of(run)
    scales = [Scale(name, dimensions[name]) for name in pick(names, dimensions)]
    panels = new_axes(len(scales)) if ax is None else [axes(a) for a in np.ravel(np.array(ax))]
    if len(panels) < len(scales):
        raise ValueError(
            f"There are {len(scales)} parameters to draw, and {len(panels)} axes. Give one for "
            f"each, or choose some: names={scales[0].name!r}."
        )
    values = drawable([trial.value for trial in trials])
    failed = np.isnan(values)
    best = None if result.best is None else trials.index(result.best)
    for panel, scale in zip(panels, scales, strict=False):
        positions = scale.positions(settings[scale.name])
        scale.dress(panel.xaxis)
        fit_scale(panel, values)
        panel.plot(positions, values, ".", color=INK, alpha=0.5, **_dots(len(trials)))
        floor, ticks = panel.get_xaxis_transform(), np.unique(positions[failed])
        panel.plot(ticks, np.full(len(ticks), 0.02), "|", color=FAILED, transform=floor)
        if best is not None:
            panel.plot(positions[best], values[best], **STAR)
        panel.set_ylabel("value")
    return panels[: len(scales)]


def pick(names: str | Iterable[str] | None, dimensions: Mapping[str, Dimension]) -> list[str]:
    """The parameters to draw: those named, or else the first that vary."""
    if names is None:
        varying = [name for name, dimension in dimensions.items() if dimension.count > 1]
        return (varying or list(dimensions))[:MOST_PANELS]
    picked = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    for name in picked or [""]:
        if name not in dimensions:
            raise ValueError(f"There is no parameter {name!r}. {suggest(name, dimensions)}")
    return picked


def _searched(run: Study) -> Sequence[Trial[Any]]:
    return [trial for trial in evaluated(result_of(run)) if trial.source != "added"]


def _dots(count: int) -> dict[str, Any]:
    """Many dots are small, and go into a PDF or an SVG as one image."""
    return {"markersize": 6} if count <= 500 else {"markersize": 2, "rasterized": True}
