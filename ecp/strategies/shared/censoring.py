"""Limits whose values say less than they seem to: flags, counts, and excesses clipped at 0.

"No errors" tells on which side of the limit a point lies, and not that it lies at the edge. Such
a value is *censored*. A model gets the smoothest values that agree with it in its place.

So a limit that always holds with no slack says nothing until it breaks somewhere. A flag's edge is
learned once a trial has passed, and a clipped excess's edge from the breaches.
"""

from typing import NamedTuple

import numpy as np

from ecp.arrays import Array, Mask
from ecp.models.algebra import squared_distances
from ecp.models.imputation import smoothest

CLEARANCE = 0.3  # of the way to the nearest breach, how far inside a limit a point is taken to be


class Uncensored(NamedTuple):
    """The excesses that a model can take as smooth.

    Attributes:
        censored: Which columns were.
        clipped: Which of those still tell how far a limit is broken.
    """

    excesses: Array
    censored: Mask
    clipped: Mask


def uncensored(z: Array, excesses: Array) -> Uncensored:
    """For a sample at the rows of `z`, in which NaN stands for an unknown value."""
    if not excesses.size:
        return Uncensored(excesses, *np.zeros((2, 0), dtype=bool))
    least, most = np.fmin.reduce(excesses), np.fmax.reduce(excesses)
    stepped = _is_stepped(excesses, least, most, z.shape[1])
    censored = stepped | (least == 0) | ((most == 0) & ((excesses == 0).sum(axis=0) > 1))
    unknown = np.isnan(excesses)
    idle = ~(most > 0) & (censored | unknown.all(axis=0))  # any slack will do for these
    found = np.where(idle, -1.0, np.where(unknown, most, excesses))
    for column in np.flatnonzero((censored | unknown.any(axis=0)) & ~idle & (least < most)):
        own = low = high = excesses[:, column]
        if censored[column]:
            low, high = _sides(own) if stepped[column] else _clipped(z, own)
        gaps = unknown[:, column]
        found[:, column] = smoothest(z, np.where(gaps, -np.inf, low), np.where(gaps, np.inf, high))
    return Uncensored(found, censored, censored & ~stepped)


def _sides(excesses: Array) -> tuple[Array, Array]:
    """The bounds that a flag or a count gives: its edge lies half way between two values."""
    broken = excesses > 0
    half = excesses[broken].min() / 2
    return (
        np.where(broken, excesses - half, -np.inf),
        np.where(broken, np.inf, np.minimum(excesses, -half)),
    )


def _clipped(z: Array, excesses: Array) -> tuple[Array, Array]:
    """The bounds for an excess that is clipped at 0.

    The smallest breaches place the edge. Larger ones would bend the model out of shape, with
    nothing on the other side to hold it, so they count only as being at least as large.
    """
    broken, inside = excesses > 0, excesses <= 0
    breaches, distances = excesses[broken], np.sqrt(squared_distances(z, z[broken]))
    slope = np.median(breaches / (distances[inside].min(axis=0) + 1e-300))
    largest = np.sort(breaches)[: z.shape[1] + 1][-1]
    highs = np.where(excesses > largest, np.inf, excesses)
    return (
        np.where(broken, np.minimum(excesses, largest), -np.inf),
        np.where(broken, highs, -CLEARANCE * slope * distances.min(axis=1)),
    )


def _is_stepped(excesses: Array, least: Array, most: Array, d: int) -> Mask:
    """Whether a column takes only two values, or only a few whole ones."""
    if len(excesses) <= d + 1:  # steps along single axes leave a smooth limit with few values too
        return np.asarray((most - least == 1) & (least == np.round(least)))
    ends = ~((least < excesses) & (excesses < most)).any(axis=0) & (len(excesses) > 2 * d + 1)
    whole = np.asarray(~(abs(excesses - np.round(excesses)) > 0).any(axis=0))
    if whole.any():
        changes = (np.diff(np.sort(excesses[:, whole], axis=0), axis=0) > 0).sum(axis=0)
        whole[whole] = 2 * changes < len(excesses)
    return np.asarray((ends | whole) & (least < most))
