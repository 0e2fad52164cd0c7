"""The answer of a noisy study: the points that the evidence favours, and their values without luck.

It follows from the trials alone, so it is the same in every process and for every preset.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ecp.arrays import Array, Indices
from ecp.emulator.emulator import Emulator
from ecp.emulator.plan import Plan
from ecp.emulator.table import Quantity, Table
from ecp.models.algebra import finite, lengths

WARINESS = 0.5  # standard errors added to a point's cost before the best is picked
MARGIN = 0.3  # and those added to each excess
REPLAYS = 40  # of the choice, to learn how much of it is luck: steady against quick
LUCK = 1.3  # times what they show, since the model that they take for the truth has the luck in it
FEWEST = 5  # sites beyond the dimension, before a model can tell noise from signal
MOST_DIMENSIONS = 40  # that this waits for


class Favourite(NamedTuple):
    """A row of the table, and the estimates at its point in the user's sign and units."""

    row: int
    values: Array
    errors: Array
    outputs: dict[str, Any]


def favoured(table: Table) -> list[Favourite]:
    """The best point or the front, among the points that have met the constraints in some trial."""
    sites = np.flatnonzero(table.sum(table.met))
    if not len(sites):
        return []
    with np.errstate(all="ignore"):
        if _can_model(table):
            try:
                return _by_model(Emulator(table), sites)
            except (np.linalg.LinAlgError, ArithmeticError):
                pass
        return _by_repeats(table, sites)


def _can_model(table: Table) -> bool:
    sized = bool(table.goal.errors) or table.counts.max() > 1
    fewest = 3 if sized else min(table.domain.dimension, MOST_DIMENSIONS) + FEWEST
    return len(table.sites) >= fewest


def _by_model(emulator: Emulator, sites: Indices) -> list[Favourite]:
    table, goal, points = emulator.table, emulator.table.goal, emulator.table.sites[sites]
    (costs, errors), (excesses, doubts) = emulator.costs(points), emulator.excesses(points)

    def leaders(costs: Array, excesses: Array) -> Indices:
        breaches = np.maximum(excesses + MARGIN * doubts, 0) @ (1 / emulator.limit_sizes)
        return _leaders(finite(costs + WARINESS * errors), finite(breaches))

    chosen = leaders(costs, excesses)
    if errors[chosen].any():
        costs = costs + errors * _luck(emulator, points, costs, errors, leaders)
    chosen = chosen[_leaders(costs[chosen], np.zeros(len(chosen)))]  # none may look behind another
    estimates = {
        name: emulator.output(name, points[chosen])[0]
        for name in emulator.outputs
        if goal.has_function or name in goal.names
    }
    found = []
    for place, one in enumerate(chosen.tolist()):
        told, values = table.outputs[row := _last_row(table, sites[one])], -costs[one] * goal.signs
        own = {name: as_output(entries[place]) for name, entries in estimates.items()}
        for aim, value in zip(goal.aims, values.tolist(), strict=False):
            if isinstance(aim.objective, str) and isinstance(told[aim.objective], float):
                own[aim.objective] = value
        found.append(Favourite(row, values, errors[one], {**told, **own}))
    return found


def _luck(
    emulator: Emulator,
    points: Array,
    costs: Array,
    errors: Array,
    leaders: Callable[[Array, Array], Indices],
) -> Array:
    """By how many of its errors each objective looks too good where it was chosen for looking good.

    The choice is made again on other draws of the noise, around a truth that is known: the model
    itself. That is a parametric bootstrap.
    """
    layout, gaps = emulator.layout, []
    for responses in emulator.replays(points, REPLAYS):
        again = np.column_stack([cost(responses) for cost in layout.costs])
        rows = leaders(again, responses[:, layout.limits])
        gaps.append((costs - again)[rows] / np.where(errors[rows] > 0, errors[rows], np.inf))
    return np.asarray(LUCK * np.maximum(np.concatenate(gaps).mean(axis=0), 0))


def as_output(entries: Array) -> float | Array:
    """In the form that a trial has: Python's own number, or an array."""
    return entries if entries.ndim else entries.item()


def _by_repeats(table: Table, sites: Indices) -> list[Favourite]:
    """Each site's own mean, whose error is known once some repeats have differed."""
    goal = table.goal

    def costs_of(told: Any, costs: Array) -> Array:
        return -np.multiply(goal.value(told), goal.signs) if reported else costs

    reported = bool(goal.errors) and not goal.has_function
    costs, noise = table.gather(Quantity(costs_of, reported), sites)
    errors = 0 * costs if noise is None else noise.deviations
    if noise is not None and noise.scatter is not None and noise.repeats is not None:
        pooled = lengths(noise.scatter.T) / np.sqrt(noise.repeats.sum())
        errors = np.where(pooled > 0, pooled, np.inf) / np.sqrt(table.counts[sites, None])
    found, plan = [], Plan(goal, table.outputs[0])
    for one in _leaders(costs + WARINESS * np.nan_to_num(errors, posinf=0), np.zeros(len(sites))):
        told = dict(table.outputs[row := _last_row(table, sites[one])])
        for name in (name for name in goal.names if isinstance(told.get(name), float)):
            told[name] = table.gather(plan.output(name), sites[one, None])[0].item()
        found.append(Favourite(row, -costs[one] * goal.signs, errors[one], told))
    return found


def _leaders(costs: Array, breaches: Array) -> Indices:
    """The rows that no other dominates, among those that break the limits least."""
    rows = np.flatnonzero(breaches <= breaches.min())
    if costs.shape[1] == 1:
        return rows[costs[rows, 0].argmin(), None]
    front, rows = [], rows[np.lexsort(costs[rows].T)]
    while len(rows):  # no later row can dominate the first
        front.append(rows[0])
        rows = rows[(costs[rows] < costs[rows[0]]).any(axis=1)]
    return np.array(front)


def _last_row(table: Table, site: int) -> int:
    return int(np.flatnonzero(table.met & (table.owners == site))[-1])
