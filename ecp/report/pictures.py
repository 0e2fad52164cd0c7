"""The sections that are pictures: convergence, fits and parameters."""

from collections.abc import Iterator
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from ecp import plots
from ecp.plots.canvas import (
    INK,
    dots,
    drawable,
    evaluated,
    feasible,
    legend,
    literal,
    spending_label,
    spent_at,
    whole_ticks,
)
from ecp.plots.fits import draw_fit, fits_of
from ecp.plots.progress import mark_estimate
from ecp.plots.scales import Scale
from ecp.plots.trials import MOST_PANELS, draw_parameters, pick
from ecp.report.markup import NARROW, grid, image, panel
from ecp.report.subject import Subject
from ecp.result import Result, costs_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LONG_RUN = 1000
"""Beyond so many evaluations, the whole run gets a log axis, or its start would be a sliver."""

FAR_DRAW = 5
"""A noisy draw is left out of the enlarged picture if it is so many usual gaps off the estimate."""

SHORT_RUN = 8
"""Fewer evaluations have no late part worth a picture."""


def convergence(subject: Subject) -> Iterator[str]:
    result = subject.result
    if not (result.success or result.closest):
        return
    whole = plots.convergence(result, ax=panel())
    curve = np.asarray(whole.lines[0].get_ydata())
    if len(curve) > LONG_RUN:
        whole.set_xscale("log")
    whole.set_title("The whole run", fontsize="medium")
    pictures = [image(whole, "Progress against evaluations")]
    if result.goal.noisy and result.best is not None:
        words = "The luckiest draw flatters a noisy run. Go by the estimate."
        pictures.append(image(_draws(result), "The late draws, and the estimate"))
    else:
        words = _late_progress(result, curve, whole.get_ylabel().replace(r"\$", "$"))
        if len(curve) >= SHORT_RUN and curve[(len(curve) - 1) // 2] != curve[-1]:
            pictures.append(
                image(_enlarged(result, curve, whole.get_ylabel()), "The late progress")
            )
    if result.goal.is_trade_off and result.front:
        words += " It is an estimate of how much of a box around the front the trials dominate."
    yield f"<h2>Convergence</h2><p>{escape(words)}</p>{grid(pictures)}"


def fits(subject: Subject) -> Iterator[str]:
    result = subject.result
    if not (result.success or result.closest):
        return
    for column, squares in fits_of(result.goal).items():
        pictures = []
        for residuals, what in enumerate(["The fit against its data", "The fit's residuals"]):
            draw_fit(ax := panel(), result, column, bool(residuals))
            pictures.append(image(ax, what))
        yield f"<h2>Fit of {escape(squares.name)}</h2>{grid(pictures)}"


def parameters(subject: Subject) -> Iterator[str]:
    result, dimensions = subject.result, subject.dimensions
    if not (result.success or result.closest):
        return
    scales = [Scale(name, dimensions[name]) for name in pick(None, dimensions)]
    room = MOST_PANELS if len(result.trials) <= LONG_RUN else MOST_PANELS // 2  # dense ones weigh
    labels = result.goal.labels[: max(room // len(scales), 1)]
    yield f"<h2>Parameters</h2><p>{_key(result)}"
    if len(scales) == MOST_PANELS < len(dimensions):
        yield f"Of {len(dimensions):,} parameters, these are the first {len(scales)} that vary."
    if len(labels) < len(result.goal.labels):
        yield f"There is room for {len(labels)} of the {len(result.goal.labels)} objectives."
    yield "</p>"
    for column, label in enumerate(labels):
        panels = [panel(NARROW) for _ in scales]
        draw_parameters(panels, result, scales, column)
        pairs = zip(panels, scales, strict=True)
        yield grid((image(ax, f"{label} against {scale.name}") for ax, scale in pairs), "narrow")


def _key(result: Result[Any]) -> str:
    """What the marks of the parameters' pictures mean."""
    trials = evaluated(result)
    if result.closest is not None:
        marks = ["A red ring is the closest trial."]
    elif result.goal.is_trade_off:
        marks = ["Gold dots are the front."]
    else:
        marks = [f"A star is the {'best trial' if result.error is None else 'estimate'}."]
    marks += ["Grey crosses break a constraint."] * any(t.violations for t in trials)
    marks += ["Red ticks failed."] * any(trial.status == "failed" for trial in trials)
    return " ".join(marks + ["Coarse trials are left out."] * costs_of(result).has_levels)


def _late_progress(result: Result[Any], curve: Any, quantity: str) -> str:
    noun = "full trial" if costs_of(result).has_levels else "evaluation"
    known = np.flatnonzero(np.isfinite(curve))
    start = max(known[0], (len(curve) - 1) // 2)
    before, after = curve[start], curve[-1]
    if before == after:
        last = int(np.argmax(curve == after)) + 1
        return f"The {quantity} was reached at {noun} {last:,} of {len(curve):,}."
    digits = next(n for n in range(4, 18) if f"{before:.{n}g}" != f"{after:.{n}g}")
    return (
        f"From {noun} {start + 1:,} to {len(curve):,}, the {quantity} went from "
        f"{before:.{digits}g} to {after:.{digits}g}."
    )


def _enlarged(result: Result[Any], curve: Any, quantity: str) -> "Axes":
    """The second half on a scale of its own, which the early values cannot squash."""
    start, ax = (len(curve) - 1) // 2, _late_panel(result, quantity)
    ax.step(spent_at(result)[start:], curve[start:], where="post", marker="o", markevery=[-1])
    ax.ticklabel_format(axis="y", useOffset=False)
    if (late := curve[start:][np.isfinite(curve[start:])]).max() / 10 > late.min() > 0:
        ax.set_yscale("log")
    return ax


def _draws(result: Result[Any]) -> "Axes":
    """The second half's draws around the estimate."""
    trials, ax = evaluated(result), _late_panel(result, literal(result.goal.labels[0], 40))
    values = drawable([trial.value if feasible(trial) else None for trial in trials])
    start = (len(trials) - 1) // 2
    counts = spent_at(result)[start:]
    # The search goes on trying far places, whose values would squash the rest.
    gaps = np.abs(values[start:] - result.fun)
    usual = np.nanmedian(gaps) if np.isfinite(gaps).any() else 0.0
    values[start:][gaps > FAR_DRAW * (usual or np.inf)] = np.nan
    (draws,) = ax.plot(counts, values[start:], ".", color=INK, alpha=0.5, **dots(len(counts)))
    legend(ax, {"draw near the best": draws} | mark_estimate(ax, [result], None))
    return ax


def _late_panel(result: Result[Any], quantity: str) -> "Axes":
    ax = panel()
    ax.set_title("The second half, enlarged", fontsize="medium")
    ax.set(xlabel=spending_label(result), ylabel=quantity)
    whole_ticks(ax.xaxis)
    return ax
