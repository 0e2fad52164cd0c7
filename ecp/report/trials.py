"""Every trial in a table. trials.js fills it a page at a time, since 10⁴ rows stall a browser."""

import math
from collections.abc import Iterator
from typing import Any

from ecp.fates import fates_of
from ecp.plots.canvas import value_of
from ecp.plots.scales import ABSENT, columns
from ecp.report.design import info_of
from ecp.report.markup import data, shorten, show
from ecp.report.subject import Subject
from ecp.timing import seconds_of
from ecp.trial import Trial, told_outputs

MOST_COLUMNS = 50
"""Of parameters, and of outputs."""

_CONTROLS = """<noscript><p>The table of trials needs JavaScript.</p></noscript>
<div data-scripted><nav>
  <input id="filter" type="search" placeholder="Filter, such as: failed" aria-label="Filter">
  <button id="previous">Previous</button>
  <button id="next">Next</button>
  <output id="position"></output>
</nav>
<div class="scroll long"><table id="trials"><thead><tr></tr></thead><tbody></tbody></table></div>
<p><small>Pick a heading to sort by it, or a row to unfold its long cells.</small></p></div>"""


def trials(subject: Subject) -> Iterator[str]:
    result = subject.result
    goal, listed = result.goal, result.trials
    fates = zip(listed, fates_of(subject.result, subject.timing), strict=True)
    front = {trial.id for trial in result.front} if goal.is_trade_off else set()
    settings = columns([trial.x for trial in listed])
    told = columns([dict(told_outputs(trial) or {}) for trial in listed])
    names = [n for n in dict.fromkeys([*goal.names, *told]) if n in told and n not in goal.labels]
    table: list[tuple[str, list[Any]]] = [
        ("trial", [trial.id for trial in listed]),
        ("status", ["front" if trial.id in front else word for trial, word in fates]),
        *((label, [value_of(t, k) for t in listed]) for k, label in enumerate(goal.labels)),
        *((name, list(map(_cell, settings[name]))) for name in list(settings)[:MOST_COLUMNS]),
        *((name, list(map(_cell, told[name]))) for name in names[:MOST_COLUMNS]),
        ("breaks", [_breaks(trial) for trial in listed]),
        ("former value", ["" if t.former_value is None else _cell(t.former_value) for t in listed]),
        ("seconds", [_seconds(trial) for trial in listed]),
        ("simulator", [shorten(trial.simulator_version) for trial in listed]),
        ("chosen by", [trial.source for trial in listed]),
        ("reason", [shorten(trial.reason) for trial in listed]),
        ("info", [info_of(trial) for trial in listed]),
    ]
    yield "<h2>Trials</h2><div>"
    for kind, count in (("parameters", len(settings)), ("outputs", len(names))):
        if count > MOST_COLUMNS:
            yield f"<p>The table has the first {MOST_COLUMNS} of {count:,} {kind}.</p>"
    best = None if result.best is None else [trial.id for trial in listed].index(result.best.id)
    filled = [(name, cells) for name, cells in table if any(cell != "" for cell in cells)]
    yield data("data", {"columns": filled, "best": best})
    yield f"</div>{_CONTROLS}"


def _seconds(trial: Trial[Any]) -> float | str:
    return "" if trial.ended is None else float(f"{seconds_of(trial):.3g}")


def _breaks(trial: Trial[Any]) -> str:
    return shorten(", ".join(f"{name} by {far:.3g}" for name, far in trial.violations.items()))


def _cell(value: Any) -> float | str:
    """A number where JavaScript can hold it, so that it sorts as one, and else text."""
    if isinstance(value, float) and math.isfinite(value):
        return value
    if value is ABSENT:
        return ""
    return value if type(value) is int and abs(value) < 2**53 else show(value)
