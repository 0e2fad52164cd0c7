"""Equalities that say the same.

Their models differ a little, so they seem to cross, and a step would have to keep to the crossing.
"""

import numpy as np

from ecp.arrays import Array, Mask
from ecp.goal.layout import Layout
from ecp.models.algebra import lengths

NARROW = 0.01  # of its change over a step: a limit with less room is an equality
ALIKE = 0.05  # one that differs less from a combination of tighter ones adds nothing


def redundant(layout: Layout, slopes: Array, excesses: Array, radius: float) -> Mask:
    """Which limits a step can do without, given a row of `slopes` for each."""
    found = np.zeros(len(excesses), dtype=bool)
    if len(layout.pairs) < 2:
        return found
    upper = layout.pairs[:, 1]
    spans = radius * lengths(slopes[upper]) + 1e-300
    rooms, middles = layout.room[upper] / spans, excesses[upper] + layout.room[upper] / 2
    planes = np.column_stack([radius * slopes[upper], middles]) / spans[:, None]
    basis = planes[:0]
    for pair in np.argsort(rooms)[: np.count_nonzero(rooms < NARROW)]:
        rest = planes[pair] - (basis @ planes[pair]) @ basis
        if (size := float(np.linalg.norm(rest))) < ALIKE:
            found[layout.pairs[pair]] = True
        else:
            basis = np.vstack([basis, rest / size])
    return found
