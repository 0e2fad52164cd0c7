"""How the run has progressed: all of it, and its second half on a scale of its own."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ecp import plots
from ecp.arrays import Array
from ecp.plots.canvas import (
    INK,
    dots,
    drawable,
    evaluated,
    feasible,
    spending_label,
    spent_at,
    whole_ticks,
)
from ecp.plots.curves import quantity_of
from ecp.plots.labels import legend, name_axis
from ecp.plots.progress import mark_estimate
from ecp.plots.proportion import fit_scale, keep_in_proportion, least_gain
from ecp.report.images import image, panel
from ecp.report.markup import breakable, grid
from ecp.report.subject import Subject
from ecp.result import Result, costs_of, tolerance_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LONG_RUN = 1000
"""Beyond so many evaluations, the whole run gets a log axis, or its start would be a sliver."""

FAR_DRAW = 5
"""A noisy draw is left out of the enlarged picture if it is so many usual gaps off the estimate."""

THIN_BAND = 50
"""Beside so many gains that just matter, a band as high as one is too thin to see."""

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
        gain = least_gain(result, curve)
        words = _late_progress(result, curve, gain)
        if len(curve) >= SHORT_RUN and curve[_middle(curve)] != curve[-1]:
            pictures.append(image(_enlarged(result, curve, gain), "The late progress"))
    if result.goal.is_trade_off and result.front:
        words += " The hypervolume estimates how much of a box around the front is dominated."
    yield f"<h2>Convergence</h2><p>{breakable(words)}</p>{grid(pictures)}"


def _late_progress(result: Result[Any], curve: Array, gain: float) -> str:
    noun = "full trial" if costs_of(result).has_levels else "evaluation"
    quantity = quantity_of([result])
    start = max(int(np.isfinite(curve).argmax()), _middle(curve))
    before, after = curve[start], curve[-1]
    if before == after:
        last = int(np.argmax(curve == after)) + 1
        return f"The {quantity} was reached at {noun} {last:,} of {len(curve):,}."
    opening = f"From {noun} {start + 1:,} to {len(curve):,}, the {quantity}"
    if (gained := abs(after - before)) <= gain:
        verdict = f"within {_name_of(gain, result)}" if _is_stated(gain, result) else "slight"
        return f"{opening} gained only {gained:.2g}, which is {verdict}."
    digits = next(n for n in range(4, 18) if f"{before:.{n}g}" != f"{after:.{n}g}")
    return f"{opening} went from {before:.{digits}g} to {after:.{digits}g}."


def _enlarged(result: Result[Any], curve: Array, gain: float) -> "Axes":
    """The second half, beside a band as high as the least gain that matters."""
    start, ax = _middle(curve), _late_panel(result, quantity_of([result]))
    late = curve[start:]
    ax.step(spent_at(result)[start:], late, where="post", marker="o", markevery=[-1])
    ax.ticklabel_format(axis="y", useOffset=False)
    fit_scale(ax, late, tolerance=gain, shrinking=True)
    if np.nanmax(late) - np.nanmin(late) < THIN_BAND * gain:
        rises = result.goal.signs[0] > 0 if result.best else bool(result.front)
        edge = late[-1] - gain if rises else late[-1] + gain
        band = ax.axhspan(late[-1], edge, color="0.88", linewidth=0, zorder=0)
        legend(ax, {_name_of(gain, result): band})
    keep_in_proportion(ax, gain)
    return ax


def _is_stated(gain: float, result: Result[Any]) -> bool:
    return result.best is not None and gain == tolerance_of(result)


def _name_of(gain: float, result: Result[Any]) -> str:
    if _is_stated(gain, result):
        return f"the tolerance of {gain:g}"
    return f"a slight gain, up to {gain:.2g}"


def _draws(result: Result[Any]) -> "Axes":
    """The second half's draws around the estimate."""
    trials, ax = evaluated(result), _late_panel(result, result.goal.labels[0])
    values = drawable([trial.value if feasible(trial) else None for trial in trials])
    start = _middle(values)
    counts = spent_at(result)[start:]
    # The search goes on trying far places, whose values would squash the rest.
    gaps = np.abs(values[start:] - result.fun)
    usual = np.nanmedian(gaps) if np.isfinite(gaps).any() else 0.0
    values[start:][gaps > FAR_DRAW * (usual or np.inf)] = np.nan
    (draws,) = ax.plot(counts, values[start:], ".", color=INK, alpha=0.5, **dots(len(counts)))
    legend(ax, {"draw near the best": draws} | mark_estimate(ax, [result], None))
    keep_in_proportion(ax, tolerance_of(result))
    return ax


def _late_panel(result: Result[Any], quantity: str) -> "Axes":
    ax = panel()
    ax.set_title("The second half, enlarged", fontsize="medium")
    ax.set_xlabel(spending_label(result))
    name_axis(ax.yaxis, quantity)
    whole_ticks(ax.xaxis)
    return ax


def _middle(curve: Array) -> int:
    return (len(curve) - 1) // 2
