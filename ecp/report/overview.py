"""The page's opening: how the run stands, in a sentence and a few figures."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from ecp.costs import show_cost
from ecp.plots.canvas import evaluated, spending_label
from ecp.report.markup import breakable, shorten
from ecp.report.subject import Subject
from ecp.result import Result, costs_of, with_error


def overview(subject: Subject) -> Iterator[str]:
    result = subject.result
    costs = costs_of(result)
    counts = Counter("outside" if trial.outside else trial.status for trial in result.trials)
    coarse = sum(trial.status == "complete" for trial in costs.coarse)
    complete = "complete and full" if costs.has_levels else "complete"
    figures = _headline(result) | {complete: f"{counts.pop('complete', 0) - coarse:,}"}
    if result.goal.constraints:
        figures["of them infeasible"] = f"{sum(bool(t.violations) for t in evaluated(result)):,}"
    if costs.has_levels:
        figures["complete and coarse"] = f"{coarse:,}"
        figures[spending_label(result)] = show_cost(costs.of(costs.evaluated))
    figures |= {status: f"{count:,}" for status, count in counts.items()}
    yield f"<p>{breakable(shorten(result.message))}</p><dl>"
    for name, figure in figures.items():
        yield f"<div><dt>{breakable(name)}</dt><dd>{figure}</dd></div>"
    yield "</dl>"


def _headline(result: Result[Any]) -> dict[str, str]:
    if result.goal.is_trade_off:
        return {"on the front": f"{len(result.front):,}"}
    name = f"best {result.goal.labels[0]} ({result.direction})"
    if result.best is None:
        return {name: "none"}
    return {
        name: f"{result.fun:.8g}" if result.error is None else with_error(result.fun, result.error)
    }
