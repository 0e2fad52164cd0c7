"""The cost along one axis, and where on it to look next."""

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.strategies.shared.failures import SAME

BEND_FADING = 15  # how fast a bend loses its say with distance: uneven ripples against unseen ones
RISE_TO_BOUND = 10  # how steeply the cost is taken to rise past the outermost places
GAP_INSET, LEAST_GAP = 0.25, 0.005  # of a gap, how far a trial keeps from its ends; the finest one


@attrs.define(eq=False)
class Profile:
    """Places along an axis, in their order, and how far the cost there rises above the best."""

    places: Array
    rises: Array

    @property
    def best(self) -> float:
        return float(self.places[self.rises.argmin()])

    def rise_at(self, place: float) -> float | None:
        gaps = abs(self.places - place)
        return float(self.rises[at]) if gaps[at := gaps.argmin()] < SAME else None

    def distances(self, places: Array) -> Array:
        """From each of these to the nearest known one."""
        return np.asarray(abs(places[:, None] - self.places).min(axis=1))

    def add(self, place: float, rise: float) -> None:
        at = self.places.searchsorted(place)
        self.places = np.concatenate([self.places[:at], [place], self.places[at:]])
        self.rises = np.concatenate([self.rises[:at], [rise], self.rises[at:]]) - min(rise, 0)

    def dips(self) -> tuple[Array, Array]:
        """The bottom of the parabola through each dip, and how far it lies below the best."""
        t, y = self.places, self.rises
        slopes, bends = _differences(t, y)
        vertices = (t[:-2] + t[1:-1] - slopes[:-1] / bends) / 2
        bottoms = np.where(bends > 0, vertices, 1.0 * (slopes[:-1] + slopes[1:] < 0))
        bottoms = np.minimum(np.maximum(bottoms, np.append(0, t[1:-2])), np.append(t[2:-1], 1))
        gains = -y[:-2] - (bottoms - t[:-2]) * (slopes[:-1] + bends * (bottoms - t[1:-1]))
        if 0 < (best := int(y.argmin())) < len(t) - 1:
            # Where one side is much the steeper, the three lowest places tell more, as for Brent.
            first = max(best - 2, 0)
            side = first + int(np.convolve(y[first : best + 3], [1, 1, 1], "valid").argmin())
            if bends[side] > 0 and t[best - 1] < vertices[side] < t[best + 1]:
                bottoms[best - 1] = vertices[side]
                gains[best - 1] = bends[side] * (vertices[side] - t[best]) ** 2
        is_dip = (y[1:-1] <= y[:-2]) & (y[1:-1] <= y[2:])
        is_dip[0] |= y[0] <= y[1]
        is_dip[-1] |= y[-1] <= y[-2]
        return bottoms[is_dip], gains[is_dip]

    def gaps(self, doubt: float) -> tuple[Array, Array]:
        """Where each gap may be lowest, and what may be gained there.

        This is Breiman and Cutler's bound, in which the slope is Lipschitz. Its constant is `doubt`
        times the sharpest bend seen nearby. A gain counts less the more of the bound it needs.
        """
        t, y = self.places, self.rises
        # A bend between close places would be mostly rounding, or a kink.
        bends = abs(_differences(t, y)[1]) * (t[2:] - t[:-2] > 2 * LEAST_GAP)
        ends = np.concatenate([[0], t, [1]])
        beyond = y[[0, -1]] * (1 + RISE_TO_BOUND * np.array([t[0], 1 - t[-1]]))
        heights, widths = np.concatenate([beyond[:1], y, beyond[1:]]), ends[1:] - ends[:-1]
        slopes = (heights[1:] - heights[:-1]) / widths
        distances = abs((ends[:-1] + widths / 2)[:, None] - t[1:-1])
        k = doubt * (bends / (1 + BEND_FADING * distances)).max(axis=1) + 1e-300
        inset = GAP_INSET * widths
        at = np.minimum(np.maximum((widths - slopes / k) / 2, inset), widths - inset)
        sags = k * at * (widths - at)
        gains = np.maximum(sags - heights[:-1] - slopes * at, 0)
        wide = widths > LEAST_GAP
        return (ends[:-1] + at)[wide], (gains * np.square(gains / sags))[wide]


def _differences(t: Array, y: Array) -> tuple[Array, Array]:
    """Newton's first and second divided differences."""
    slopes = (y[1:] - y[:-1]) / (t[1:] - t[:-1])
    return slopes, (slopes[1:] - slopes[:-1]) / (t[2:] - t[:-2])
