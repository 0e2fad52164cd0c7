"""Slices through the best point: what the model expects as one parameter moves."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ecp.explain.explanation import attempt
from ecp.explain.local import Neighbourhood
from ecp.explain.record import Unanswered
from ecp.explain.slices import Slice, slice_along, sliceable
from ecp.plots.canvas import FAILED, INK, STAR, drawable, mark, spaced_ticks
from ecp.plots.labels import legend, name_axis
from ecp.plots.scales import Scale, columns
from ecp.report.images import NARROW, image, panel
from ecp.report.markup import grid
from ecp.report.subject import Subject
from ecp.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_SLICES = 12

# The hatching tells the constraints apart without the colour.
_MARKINGS = ((FAILED, "///"), ("#5b2c83", "\\\\\\"), ("#7a5c00", "..."), ("#00695c", "---"))
_OTHERS = "0.3", "|||"
_GAP = 0.04  # of a lane, at each side


def slices(subject: Subject) -> Iterator[str]:
    try:
        cuts = attempt(_cuts, subject.local)
    except Unanswered:  # the page's opening says why
        return
    if not cuts:
        return
    result, record, pictures = subject.result, subject.local.record, []
    broken = (name for cut in cuts.values() for name, where in cut.broken.items() if where.any())
    marked = list(dict.fromkeys(broken))[: len(_MARKINGS)]
    for name, cut in cuts.items():
        scale = Scale(name, subject.dimensions[name])
        _draw(ax := panel(NARROW), result, scale, cut, record.leeway, marked)
        pictures.append(image(ax, f"A slice along {name}"))
    yield (
        "<h2>Slices through the best point</h2><p>What a model of the trials expects as one "
        "parameter moves and the others stay at their best. The star is the best point, the band "
        f"is two standard errors, and dotted lines are {record.leeway_in_words} from the best "
        "value."
    )
    if result.goal.constraints:
        yield "Along a hatched stretch, the model is sure that a constraint breaks."
    if len(marked) > 1:
        yield "Each has a lane of its own, whose height means nothing."
    if len(sliceable(subject.local)) > len(cuts):
        yield f"These are the first {len(cuts)} parameters."
    yield f"</p>{grid(pictures, 'narrow')}"


def _cuts(local: Neighbourhood) -> dict[str, Slice]:
    axes = sliceable(local)[:MOST_SLICES]
    return {local.record.axes[axis][0]: slice_along(local, axis) for axis in axes}


def _draw(
    ax: "Axes", result: Result[Any], scale: Scale, cut: Slice, leeway: float, marked: list[str]
) -> None:
    positions, values = scale.positions(cut.settings), drawable(cut.values)
    band, best = 2 * drawable(cut.deviations), float(drawable(result.fun))
    ax.plot(positions, values, ".-" if scale.dimension.count <= len(values) else "-", color=INK)
    ax.fill_between(positions, values - band, values + band, color=INK, alpha=0.2, linewidth=0)
    for height in drawable([best - leeway, best + leeway]):
        ax.axhline(height, color="0.4", linewidth=0.8, linestyle=":")
    mark(ax, scale.positions(columns([result.x])[scale.name]), [best], STAR, clip_on=False)
    shades, broken = {}, {name: where for name, where in cut.broken.items() if where.any()}
    # Each constraint has a lane of its own, since two hatchings that overlap look like a third.
    for lane, (name, where) in enumerate(broken.items()):
        top, bottom = (1 - (lane + share) / len(broken) for share in (_GAP, 1 - _GAP))
        colour, hatch = _MARKINGS[marked.index(name)] if name in marked else _OTHERS
        shade: Any = {"facecolor": "none", "edgecolor": (colour, 0.6), "hatch": hatch}
        shades[f"breaks {name if name in marked else 'another limit'}"] = ax.fill_between(
            positions, bottom, top, where, transform=ax.get_xaxis_transform(), linewidth=0, **shade
        )
    scale.dress(ax.xaxis)
    if ax.get_xscale() == "log" and np.nanmax(positions) < 10 * np.nanmin(positions):
        ax.set_xscale("linear")  # within a decade, a log axis has no ticks that fit
        spaced_ticks(ax.xaxis)
    name_axis(ax.yaxis, result.goal.labels[0])
    legend(ax, shades)
