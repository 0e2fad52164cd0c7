"""A computed curve, at the places where the data were measured."""

import numpy as np

from ecp.arrays import Array
from ecp.goal.outputs import BadOutput

# A curve covers the data if it falls short by less than both of these shares: of the step between
# the outermost readings, and of the span of all. Printing rounds the last time, and many solvers
# write their first row a moment after 0. More would hide a simulation that broke off.
SHORT_OF_A_STEP, SHORT_OF_THE_SPAN = 1e-2, 2e-4
# Of the step to the next row: two columns of times that agree so well differ only by rounding.
SAME_PLACE = 0.05


def resample(curve: Array, computed: Array, measured: Array, axis: str) -> Array:
    """Interpolate linearly. `computed` may rise or fall, and `measured` may be in any order."""
    if (turn := turning_point(computed)) is not None:
        raise BadOutput(
            f"Output {axis!r} turns back at entry {turn}, so the curve "
            "has no one value at each place. Give it in rising or falling order."
        )
    if computed[-1] < computed[0]:
        curve, computed = curve[::-1], computed[::-1]
    if computed[0] > measured.min() or computed[-1] < measured.max():
        _check_cover(computed, np.unique(measured), axis)
    resampled: Array = np.interp(measured, computed, curve)
    return resampled


def turning_point(places: Array) -> int | None:
    """The first entry that goes against the direction of the whole, if any does."""
    back = np.flatnonzero(np.diff(places) * (1 if places[-1] >= places[0] else -1) < 0)
    return int(back[0]) + 1 if len(back) else None


def first_difference(computed: Array, measured: Array) -> int | None:
    """The first entry at which two axes differ by more than rounding, if any."""
    shared = min(len(computed), len(measured))
    steps = abs(np.gradient(measured)) if len(measured) > 1 else np.zeros(1)
    room = (SAME_PLACE * steps + 1e-12 * abs(measured))[:shared]
    apart = np.flatnonzero(abs(computed[:shared] - measured[:shared]) > room)
    return int(apart[0]) if len(apart) else None


def _check_cover(computed: Array, places: Array, axis: str) -> None:
    steps = np.diff(places)[[0, -1]] if len(places) > 1 else np.zeros(2)
    room = np.minimum(SHORT_OF_A_STEP * steps, SHORT_OF_THE_SPAN * np.ptp(places))
    shortfalls = np.array([computed[0] - places[0], places[-1] - computed[-1]])
    if (shortfalls > room + 1e-12 * abs(places[[0, -1]])).any():
        raise BadOutput(
            f"The curve does not cover the data: output {axis!r} runs from {computed[0]:.14g} to "
            f"{computed[-1]:.14g}, and the data from {places[0]:.14g} to {places[-1]:.14g}. "
            "Simulate the whole range, in the data's units."
        )
