"""The page's opening: how the run stands, in a sentence and a few figures."""

from collections.abc import Iterator
from typing import Any

from ecp.costs import show_cost
from ecp.fates import count_fates
from ecp.plots.canvas import spending_label
from ecp.printing import with_error
from ecp.report.markup import breakable, shorten
from ecp.report.subject import Subject
from ecp.result import Result, costs_of


def overview(subject: Subject) -> Iterator[str]:
    result, costs = subject.result, costs_of(subject.result)
    spent = show_cost(costs.spent) if costs.has_levels else f"{result.nfev:,}"
    budget = "" if subject.budget is None else f" of {subject.budget:,}"
    if subject.timing.pending["interrupted"] and not subject.timing.pending["running"]:
        yield "<p><strong>The run was interrupted, and nothing is running now.</strong></p>"
    yield f"<p>{breakable(shorten(result.message))}</p><dl>"
    for name, figure in (_headline(result), (spending_label(result), spent + budget)):
        yield f"<div><dt>{breakable(name)}</dt><dd>{figure}</dd></div>"
    yield f"</dl><p>{_counts(subject)}</p>"


def _headline(result: Result[Any]) -> tuple[str, str]:
    if result.goal.is_trade_off:
        return "on the front", f"{len(result.front):,}"
    name = f"best {result.goal.labels[0]} ({result.direction})"
    if result.best is None:
        return name, "none"
    if result.error is None:
        return name, f"{result.fun:.8g}"
    return name, with_error(result.fun, result.error)


def _counts(subject: Subject) -> str:
    """Each trial counts once, in the words of `ecp status`."""
    counts = count_fates(subject.result, subject.timing)
    if not (total := sum(counts.values())):
        return "No trial has been asked yet."
    parts = ", ".join(f"{count:,} {fate}" for fate, count in counts.items())
    return f"{total:,} trial{'s' * (total > 1)}: {parts}."
