"""The front of a trade-off, in pictures where a point leads to its design. See front.js."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from ecp.plots.canvas import value_of
from ecp.plots.fronts import draw_front
from ecp.plots.scales import ABSENT, columns
from ecp.printing import with_error
from ecp.report.design import describe_bounds, describe_limit
from ecp.report.images import extent, image, panel
from ecp.report.markup import data, grid, show, table
from ecp.report.subject import Subject
from ecp.report.trials import MOST_COLUMNS
from ecp.result import Result
from ecp.trial import told_outputs

MOST_SCATTERED = 3
"""Up to so many objectives, each pair of them gets a picture."""

MOST_PARAMETERS = 200


def front(subject: Subject) -> Iterator[str]:
    result = subject.result
    if not result.goal.is_trade_off or not (result.front or result.closest):
        return
    everything = range(len(result.goal.aims))
    pairs = combinations(everything, 2) if len(everything) <= MOST_SCATTERED else []
    views = [_view(result, chosen) for chosen in dict.fromkeys([*pairs, tuple(everything)])]
    pictures = [picture for picture, _ in views]
    if not result.front:
        yield f"<h2>Objectives</h2>{grid(pictures)}"
        return
    rows = _rows(subject)
    chooser = (
        f'<input id="along" type="range" max="{len(result.front) - 1}" value="0" '
        'aria-label="Design on the front"><h3 id="chosen" aria-live="polite"></h3>'
    )
    headings = ["name", "value", "bounds or limit"]
    design = table(headings, ([name, cells[0], note] for name, note, cells in rows), "design")
    yield (
        "<h2>Front</h2><p>No trial beats any of these in every objective"
        f"{', by estimates without the noise' * result.goal.noisy}. Pick one in a picture, "
        'or move the slider, to see its design.</p><div id="front">'
        f"{grid([*pictures[-1:], chooser + design, *pictures[:-1]])}</div>"
    )
    if (count := len(subject.dimensions)) > MOST_PARAMETERS:
        yield f"<p>A design shows the first {MOST_PARAMETERS} of {count:,} parameters.</p>"
    yield data(
        "front-data",
        {
            "ids": [trial.id for trial in result.front],
            "places": [places for _, places in (*views[-1:], *views[:-1])],
            "cells": [cells for _, _, cells in rows],
        },
    )


def _view(result: Result[Any], chosen: tuple[int, ...]) -> tuple[str, list[Any]]:
    """A picture, and where each trial of the front lies in it, from its top left corner."""
    ax = panel()
    corners = draw_front(ax, result, chosen)
    labels = [result.goal.labels[column] for column in chosen]
    picture = image(ax, f"The front in {', '.join(labels)}")
    inches = (ax.transData + ax.figure.dpi_scale_trans.inverted()).transform(corners.reshape(-1, 2))
    box = extent(ax)
    places = ((inches - (box.x0, box.y1)) / (box.width, -box.height)).reshape(corners.shape)
    overlay = '<svg viewBox="0 0 1 1" preserveAspectRatio="none"><polyline/><polyline/></svg>'
    return f'<div class="view">{picture}{overlay}</div>', np.round(places, 4).tolist()


def _rows(subject: Subject) -> list[tuple[str, str, list[str]]]:
    """For each objective, parameter and output: its name, what bounds it, and its values."""
    goal, trials = subject.result.goal, subject.result.front
    limits = {name: describe_limit(limit) for name, limit in goal.constraints.items()}
    rows = []
    for column, (label, sign) in enumerate(zip(goal.labels, goal.signs, strict=True)):
        note = f"{'maximize' if sign > 0 else 'minimize'} {limits.get(label, '')}".strip()
        values = [value_of(trial, column) for trial in trials]
        cells = [*map(show, values)]
        if errors := subject.result.error:
            cells = [with_error(v, error[column]) for v, error in zip(values, errors, strict=True)]
        rows.append((label, note, cells))
    settings = dict(list(columns([trial.x for trial in trials]).items())[:MOST_PARAMETERS])
    outputs = columns([dict(told_outputs(trial) or {}) for trial in trials])
    others = [name for name in outputs if name not in limits][:MOST_COLUMNS]
    sources = [
        *((name, describe_bounds(subject.dimensions[name]), settings[name]) for name in settings),
        *((n, limits.get(n, ""), outputs[n]) for n in [*limits, *others] if n not in goal.labels),
    ]
    return rows + [
        (name, note, ["" if value is ABSENT else show(value) for value in values])
        for name, note, values in sources
    ]
