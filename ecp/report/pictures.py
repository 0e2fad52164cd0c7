"""The pictures of a fit, and of the value against each parameter."""

from collections.abc import Iterator
from typing import Any

from ecp.plots.canvas import evaluated
from ecp.plots.fits import draw_fit, fits_of
from ecp.plots.scales import Scale
from ecp.plots.trials import MOST_PANELS, draw_parameters, pick
from ecp.report.images import NARROW, image, panel
from ecp.report.markup import breakable, grid
from ecp.report.subject import Subject
from ecp.result import Result, costs_of

DENSE = 1000
"""Beyond so many trials a picture weighs much, and a trade-off gets half as many."""


def fits(subject: Subject) -> Iterator[str]:
    result = subject.result
    if not (result.success or result.closest):
        return
    for column, squares in fits_of(result.goal).items():
        pictures = []
        for residuals, what in enumerate(["The fit against its data", "The fit's residuals"]):
            draw_fit(ax := panel(), result, column, bool(residuals))
            pictures.append(image(ax, what))
        yield f"<h2>Fit of {breakable(squares.name)}</h2>{grid(pictures)}"


def parameters(subject: Subject) -> Iterator[str]:
    result, dimensions = subject.result, subject.dimensions
    if not (result.success or result.closest):
        return
    scales = [Scale(name, dimensions[name]) for name in pick(None, dimensions)]
    room = MOST_PANELS if len(result.trials) <= DENSE else MOST_PANELS // 2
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
