"""The best design beside its bounds, and its outputs beside their limits."""

import json
from collections.abc import Iterator
from html import escape
from typing import Any

import numpy as np

from ecp.goal import AtLeast, AtMost, Equal, Goal, Limit, Outputs
from ecp.plots.scales import columns
from ecp.printing import with_error
from ecp.report.markup import Html, breakable, grid, shorten, show, table
from ecp.report.subject import Subject
from ecp.space import Choice, Dimension, Integer, Real
from ecp.trial import Trial

MOST_OUTPUTS = 200
"""Rows for outputs that the goal does not name."""

ON_A_BOUND = 1e-3
"""How near a real parameter is to a bound that it counts as on, as a share of its range."""


def best(subject: Subject) -> Iterator[str]:
    result, noun = subject.result, subject.local.record.noun
    if result.goal.is_trade_off and result.front:
        return
    if (trial := result.best or result.closest) is None:
        yield f"<h2>Best design</h2><p>No {noun} has a value.</p>"
        return
    outputs = trial.outputs
    if result.best is None:
        yield "<h2>Closest design</h2>"
        yield f"<p>No {noun} meets the constraints. Trial {trial.id} comes nearest.</p>"
    elif result.error is None:
        yield f"<h2>Best design</h2><p>Trial {trial.id}, with value {trial.value!r}.</p>"
    else:
        outputs = result.outputs
        yield (
            f"<h2>Best design</h2><p>The evidence favours the point of trial {trial.id}. Its value "
            f"is estimated at {with_error(result.fun, result.error)} (one standard error). That "
            f"trial's own draw was {trial.value:.6g}."
        )
        yield "The outputs that have a role are estimates too.</p>" if outputs else "</p>"
    tables = [_parameters(subject, trial), *([_outputs(result.goal, outputs)] if outputs else [])]
    yield grid(tables)
    if trial.info is not None:
        yield f"<p>Its info: <code>{escape(info_of(trial))}</code></p>"


def info_of(trial: Trial[Any]) -> str:
    return "" if trial.info is None else shorten(json.dumps(trial.info, ensure_ascii=False))


def describe_bounds(dimension: Dimension) -> str:
    if dimension.count == 1:
        text = "fixed"
    elif isinstance(dimension, Real | Integer):
        stepped = dimension.step != (1 if isinstance(dimension, Integer) else None)
        steps = f" in steps of {show(dimension.step)}" * stepped
        text = f"{show(dimension.low)} to {show(dimension.high)}{steps}{', log' * dimension.log}"
    else:
        text = shorten(", ".join(map(show, dimension.values)))
    needs = [f"{name} is {' or '.join(map(show, of))}" for name, of in dimension.when.items()]
    return f"{text}, when {shorten(' and '.join(needs))}" if needs else text


def describe_limit(limit: Limit) -> str:
    low, high = (show(bound if bound.ndim else float(bound)) for bound in limit.bounds)
    match limit:
        case AtMost():
            return f"≤ {high}"
        case AtLeast():
            return f"≥ {low}"
        case Equal(float(value), float(within)):
            return f"{show(value)} ± {show(within)}"
    return f"{low} to {high}"


def describe_margin(excess: float) -> str:
    """How an output stands to its limit. For an array, it is how its worst entry stands."""
    return f"broken by {excess:.3g}" if excess > 0 else f"met, {abs(excess):.3g} to spare"


def _parameters(subject: Subject, trial: Trial[Any]) -> str:
    rows = []
    for name, (value,) in columns([trial.x]).items():
        dimension = subject.dimensions[name]
        bounds = breakable(describe_bounds(dimension))
        if not isinstance(dimension, Choice) and dimension.count > 1:
            bounds += _gauge(dimension, value)
        rows.append([name, show(value), Html(bounds)])
    return table(["parameter", "value", "bounds"], rows, "design")


def _gauge(dimension: Dimension, value: Any) -> str:
    """A line from bound to bound, with a dot at the value."""
    ends: list[Any] = [dimension.decode(0.0), dimension.decode(1.0)]
    low, high, here = map(dimension.encode, [*ends, value])
    share = (here - low) / (high - low)
    near = ON_A_BOUND if dimension.count == np.inf else 0.0
    side = "low" if share <= near else "high" if share >= 1 - near else ""
    flag = f"<strong>at the {side} bound</strong>" if side else ""
    return f'<span class="gauge"><i style="left:{share:.1%}"></i></span>{flag}'


def _outputs(goal: Goal, outputs: Outputs) -> str:
    others = [name for name in outputs if name not in goal.names]
    rows = []
    for name in [*goal.names, *others[:MOST_OUTPUTS]]:
        role = "objective" if any(name in aim.outputs for aim in goal.aims) else ""
        if (limit := goal.constraints.get(name)) is not None:
            excess = limit.excess(name, np.atleast_1d(outputs[name]))
            tag = "strong" if excess > 0 else "small"
            role = f"{describe_limit(limit)}<{tag}>{describe_margin(excess)}</{tag}>"
        rows.append([name, show(outputs[name]), Html(role)])
    if len(others) > MOST_OUTPUTS:
        rows.append([f"and {len(others) - MOST_OUTPUTS:,} more", "", ""])
    return table(["output", "value", "limit" if goal.constraints else "role"], rows, "design")
