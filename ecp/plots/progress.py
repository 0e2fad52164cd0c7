"""How good a run was after each evaluation."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ecp.ablation.hypervolume import Frame
from ecp.arrays import Array
from ecp.plots.canvas import (
    CLOSEST,
    INFEASIBLE,
    INK,
    STAR,
    drawable,
    evaluated,
    feasible,
    mark,
    spent_at,
)
from ecp.result import Result
from ecp.trial import told_outputs

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RAYS = 2048
"""Directions along which a hypervolume is estimated. More are finer, and slower."""

_TRIALS_AT_ONCE = 500


def best_so_far(result: Result[Any]) -> Array:
    """The best value of a feasible trial, or NaN before the first."""
    values = np.array([t.value if feasible(t) else None for t in evaluated(result)], dtype=float)
    return (np.fmax if result.direction == "maximize" else np.fmin).accumulate(values)


def violation_so_far(result: Result[Any]) -> Array:
    """How near the closest trial came, by the measure that picks `result.closest`."""
    goal, trials = result.goal, evaluated(result)
    excesses = np.full((len(trials), len(goal.constraints)), np.nan)
    for row, trial in zip(excesses, trials, strict=True):
        if trial.violations:
            row[:] = drawable(list(goal.excesses(told_outputs(trial) or {}).values()))
    if len(goal.constraints) > 1:  # their units differ
        excesses /= np.fmax.reduce(np.abs(excesses), initial=np.finfo(float).tiny)
    return np.fmin.accumulate(excesses.clip(0, None).sum(axis=1))


def hypervolume_so_far(result: Result[Any], frame: Frame) -> Array:
    """The share of the frame that the feasible trials dominate, estimated along rays.

    A set's volume is proportional to the mean m-th power of its reach along uniform rays. Unlike
    the exact volume, that follows thousands of trials in six objectives in a moment.
    """
    trials, count = evaluated(result), len(frame.ideal)
    gains = frame.gains([t.value if feasible(t) else frame.reference for t in trials])
    rays = np.abs(np.random.default_rng(0).normal(size=(count, RAYS)))
    rays /= np.linalg.norm(rays, axis=0)
    powers, reach = [np.empty(0)], np.zeros(RAYS)
    for start in range(0, len(gains), _TRIALS_AT_ONCE):
        block = gains[start : start + _TRIALS_AT_ONCE]
        reaches = np.full((len(block), RAYS), np.inf)
        for column, ray in zip(block.T, rays, strict=True):
            np.minimum(reaches, column[:, None] / ray, out=reaches)
        reaches = np.maximum(np.maximum.accumulate(reaches), reach)
        reach = reaches[-1]
        powers.append((reaches**count).mean(axis=1))
    shares: Array = np.concatenate(powers) / (rays.max(axis=0) ** -count).mean()
    return shares


def mark_trials(ax: "Axes", result: Result[Any], curve: Array) -> dict[str, Any]:
    """On a single run's curve, tick the infeasible trials, or ring the closest."""
    trials, spent = evaluated(result), spent_at(result)
    if result.closest is not None:
        place = [trial.id for trial in trials].index(result.closest.id)
        ring = ax.plot(spent[place], curve[place], **CLOSEST)[0]
        return {f"closest: trial {result.closest.id}": ring}
    if not (counts := [at for at, t in zip(spent, trials, strict=True) if t.violations]):
        return {}
    heights, floor = np.full(len(counts), 0.02), ax.get_xaxis_transform()
    return {"infeasible trial": ax.plot(counts, heights, "|", c=INFEASIBLE, transform=floor)[0]}


def mark_estimate(
    ax: "Axes", results: Sequence[Result[Any]], optimum: float | None, colour: Any = INK
) -> dict[str, Any]:
    """Where noisy runs truly stand, as far as they know: one's estimate, or the median of many."""
    if not (known := [r for r in results if r.best is not None and r.error is not None]):
        return {}
    values = drawable([result.fun for result in known])
    height = np.median(values if optimum is None else np.abs(values - optimum))
    end = max(spent_at(result)[-1] for result in known)
    if len(results) > 1:
        return {"median estimate": mark(ax, end, height, STAR, c=colour)}
    return draw_estimate(ax, end, height, known[0].error)


def draw_estimate(ax: "Axes", position: float, value: float, error: float) -> dict[str, Any]:
    """A star with its error bar. The error is infinite until the trials show the noise."""
    if not np.isfinite(error):
        return {"estimate, error unknown": ax.plot(position, value, **STAR)[0]}
    ax.errorbar(position, value, drawable(error), fmt="none", ecolor="k", capsize=5, zorder=4)
    return {"estimate ± standard error": ax.plot(position, value, **STAR)[0]}
