"""The levels of a `Fidelity`: what each cost, and how well it agrees with the full one."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from ecp.arrays import Array
from ecp.plots.canvas import drawable
from ecp.report.markup import show, table
from ecp.report.subject import Subject
from ecp.result import Result, costs_of, space_of
from ecp.trial import Trial, own_point, told_outputs

FEWEST = 5
"""Designs at both levels. Of four, chance alone puts all in the same order one time in 24."""

MOST_ORDERED = 1000
"""Designs whose order is compared, since the pairs grow with the square."""

DIGITS = 9
"""Of each range, that tell designs apart. A point that is run again may differ in its last bit."""

Designs = dict[Hashable, Array]
"""For each design, its objectives and then its excess over each limit."""


def levels(subject: Subject) -> Iterator[str]:
    result, costs = subject.result, costs_of(subject.result)
    if not (costs.has_levels and costs.evaluated):
        return
    name, values = str(costs.fidelities.name), costs.fidelities.values
    groups: list[list[Trial[Any]]] = [[] for _ in values]
    for trial in costs.evaluated:
        groups[costs.level(trial)].append(trial)
    total, designs = costs.of(costs.evaluated), [_designs(result, group) for group in groups]
    shared = [[key for key in own if key in designs[-1]] for own in designs[:-1]]
    rows = (
        [show(value), f"{float(cost):.3g}", f"{len(run):,}", f"{float(costs.of(run) / total):.1%}"]
        for value, cost, run in zip(values, costs.fidelities.costs, groups, strict=True)
    )
    yield "<h2>Levels</h2><p>The last is the full one. Only its trials can be the result.</p>"
    yield table([name, "cost of a trial", "trials", "share of the cost"], rows)
    yield (
        "<p>How a coarse level agrees with the full one, by the designs that have a value at both. "
        "Chance would put half of the pairs of designs in the same order. The search picks most of "
        "them near the best, where the order is hardest to get right.</p>"
    )
    headings = [name, "designs at both", "quantity", "pairs in the same order", "coarse − full"]
    comparisons = (
        [show(value), f"{len(keys):,}", *cells]
        for value, own, keys in zip(values, designs, shared, strict=False)
        for cells in _compare(result, [own[k] for k in keys], [designs[-1][k] for k in keys])
    )
    yield table(headings, comparisons)


def _designs(result: Result[Any], trials: Sequence[Trial[Any]]) -> Designs:
    """Of the complete trials at one level. Repeats are averaged."""
    space, draws = space_of(result), defaultdict(list)
    for trial in trials:
        if trial.value is not None:
            excesses = result.goal.excesses(told_outputs(trial) or {})
            key = tuple(space.encode(own_point(trial)).round(DIGITS).tolist())
            draws[key].append(drawable([*np.atleast_1d(trial.value), *excesses.values()]))
    return {key: np.mean(rows, axis=0) for key, rows in draws.items()}


def _compare(result: Result[Any], coarse: list[Array], full: list[Array]) -> Iterator[list[str]]:
    """A row for each objective and each limit."""
    if len(full) < FEWEST:
        yield ["", f"not known: it takes {FEWEST} designs", ""]
        return
    names = [*result.goal.labels, *(f"{name} past its limit" for name in result.goal.constraints)]
    for name, rough, true in zip(names, np.transpose(coarse), np.transpose(full), strict=True):
        ends = np.sort(rough - true)[[0, -1]]
        span = " to ".join(dict.fromkeys(f"{end:.3g}" for end in ends))
        yield [name, _same_order(rough[:MOST_ORDERED], true[:MOST_ORDERED]), span]


def _same_order(rough: Array, true: Array) -> str:
    """Of the pairs that the full level tells apart."""
    is_above = true[:, None] > true
    if not is_above.any():
        return "all full values are equal"
    same, pairs = int((rough[:, None] > rough)[is_above].sum()), int(is_above.sum())
    return f"{100 * same // pairs}% of {pairs:,}"
