"""The linear limits of a space, in the user's numbers."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, cast

import numpy as np

from ecp.arrays import Array, Mask
from ecp.space.dimensions import Dimension
from ecp.space.linear import Linear, weights_by_name
from ecp.space.projection import project, round_within
from ecp.space.rulers import Quantity, Rulers
from ecp.space.walk import Walk

_TYPED = 1e-12  # of the terms' size: how far a point from outside may miss a limit
_RECORDED = 1e-5  # the same for one that has been run, and perhaps written down to six digits
_NEXT_TO_NOTHING = 1e-9
_SOLVED = 1e-9  # of a number, or of its range: how closely two solves for one point agree
_PARALLEL = 1e-9  # limits at a smaller angle than this are the same limit
_SHORT = 30  # terms with no more bits than this add up exactly, in any order
_CENTRE_SAMPLES = 64
_SAME = 32  # doubts: what rounding, and the moves that keep clear of it, can do to a sum


class Polytope:
    """Tests and repairs tables of numbers, which have a column for each weighted parameter.

    An absent parameter's number is 0.

    Attributes:
        limits: As the user gave them.
        names: The parameter of each column.
        rulers: Their scales.
        weights: A row for each limit.
        floor: The least that each sum may be.
        ceiling: The most.
        loose: Which limits hold to rounding only: the equalities, as written or implied.
        on_a_grid: Which weigh no real.
    """

    def __init__(
        self, limits: Sequence[Linear], dimensions: Mapping[str, Dimension], *, box: bool
    ) -> None:
        self.limits = tuple(limits)
        rows = [weights_by_name(limit, dimensions, box=box) for limit in limits]
        used = set().union(*rows)
        self.names = [name for name in dimensions if name in used]
        self.rulers = Rulers([cast(Quantity, dimensions[name]) for name in self.names])
        self.weights = np.array([[row.get(name, 0.0) for name in self.names] for row in rows])
        self.floor, self.ceiling = np.array([limit.limit.bounds for limit in limits]).T
        self.loose: Mask = self.floor == self.ceiling
        column = {name: i for i, name in enumerate(self.names)}
        self._typed_order = [[column[name] for name in row] for row in rows]
        self._keys = [int(name[1:]) for name in self.names] if box else None
        self._sizes = np.abs(self.weights)
        self._rounding = 2.0 + np.count_nonzero(self.weights, axis=1) / 2
        self.on_a_grid: Mask = ~self._sizes[:, self.rulers.real].any(axis=1)

    def read(self, x: Any) -> Array:
        """A user's point as a table of one row."""
        row = x[self._keys] if self._keys else [x.get(name, 0) for name in self.names]
        return np.array([row], dtype=float)

    def missed_by(self, x: Any, recorded: bool = True) -> tuple[Linear, float] | None:
        """A limit that a point from outside misses by more than rounding, and its sum."""
        numbers = self.read(x)
        sums = self.weights @ numbers[0]
        typed = (_RECORDED if recorded else _TYPED) * (
            self._sizes @ (np.abs(numbers[0]) * self.rulers.real)
        )
        slack = np.maximum(typed, self.doubt(numbers)[0])
        for row in np.flatnonzero(np.maximum(self.floor - sums, sums - self.ceiling) > slack):
            return self.limits[row], float(sums[row])
        return None

    def doubt(self, numbers: Array) -> Array:
        """How far each sum may be out, whichever way it is added up."""
        return np.asarray(self.rulers.blur(numbers) @ self._sizes.T * self._rounding)

    def equate(self, sums: Array) -> None:
        """Make an equality of each limit whose sum is given, and is not NaN."""
        given = ~np.isnan(sums)
        self.floor[given] = self.ceiling[given] = sums[given]
        self.loose |= given

    def hold(
        self, numbers: Array, margin: float = 1.0, loose: Mask | bool = False, corners: bool = True
    ) -> Mask:
        """Which rows meet every limit. A real sum must be clear of it by `margin` doubts.

        It need not be if the limit is `loose` in that row, or with `corners`, if its reals all lie
        on their bounds: those are numbers that the user wrote, as on a grid.
        """
        sums, doubt = numbers @ self.weights.T, self.doubt(numbers)
        excess = np.maximum(self.floor - sums, sums - self.ceiling)
        met = excess <= np.where(self.loose | loose, (3 - margin) * doubt, -margin * doubt)
        close = ~met & (excess <= doubt)
        for limit in np.flatnonzero(close.any(axis=0)).tolist():
            rows = np.flatnonzero(close[:, limit])
            met[rows, limit] = self._holds_exactly(numbers[rows], limit, corners)
        return np.asarray(met.all(axis=1))

    def active(self, numbers: Array) -> Mask:
        """Which sums lie on their limits, to rounding."""
        sums = numbers @ self.weights.T
        room = np.minimum(sums - self.floor, self.ceiling - sums)
        return np.asarray(room <= _SAME * self.doubt(numbers))

    def coincide(self, one: Array, other: Array) -> Mask:
        """Which rows of two tables differ by no more than the rounding of the sums can explain.

        Only a sum that lies on its limit has had a say. Limits that are nearly parallel magnify it.
        """
        one, other = np.broadcast_arrays(one, other)
        gaps, active, doubt = np.abs(one - other), self.active(one), _SAME * self.doubt(one)
        normals = self.weights * (active / np.maximum(doubt, 1e-300))[:, :, None]
        normals *= gaps[:, None, :]  # in these units, a move of 1 is the gap itself
        explained = ((np.abs(normals) <= 1) & (normals != 0)).any(axis=1)
        sizes = np.minimum(np.abs(one), np.abs(self.rulers.slopes(one)))
        explained |= gaps <= _SAME * self.rulers.blur(one) + _SOLVED * sizes
        same: Mask = explained.all(axis=1)
        rows = np.flatnonzero(~same & (np.count_nonzero(gaps, axis=1) <= active.sum(axis=1)))
        magnified = np.abs(np.linalg.pinv(normals[rows], _PARALLEL)).sum(axis=2) >= 1
        same[rows] = (explained[rows] | magnified).all(axis=1)
        return same

    def section(self, numbers: Array, present: Mask) -> tuple[Array, Array]:
        """Bounds for each row, within which only its reals can move."""
        rulers = self.rulers
        low, high = rulers.low * present, rulers.high * present
        return np.where(rulers.real, low, numbers), np.where(rulers.real, high, numbers)

    def polish(self, numbers: Array, bounds: tuple[Array, Array], tight: Mask) -> Array:
        """Move each row into the limits, and right onto those that are `tight` for it."""
        slopes = np.abs(self.rulers.slopes(np.maximum(numbers, self.rulers.low)))
        return self._project(numbers, *bounds, slopes, tight)

    def repair(self, numbers: Array, present: Mask) -> Array:
        """Move each row a short way into the limits, if a way is found."""
        rulers = self.rulers
        low, high = rulers.low * present, rulers.high * present
        slopes = np.abs(rulers.slopes(np.maximum(numbers, rulers.low)))
        numbers = self._project(np.minimum(np.maximum(numbers, low), high), low, high, slopes)
        if rulers.ladders:
            # The discrete parameters must leave a sum that the real ones can make up.
            rising, falling = self.weights.clip(min=0).T, self.weights.clip(max=0).T
            least = (low * rulers.real) @ rising + (high * rulers.real) @ falling
            most = (high * rulers.real) @ rising + (low * rulers.real) @ falling
            limits = self.floor - most, self.ceiling - least, self.doubt(numbers)
            rough, exists = numbers, present.astype(float)
            numbers = round_within(rough, self.weights, limits, rulers.ladders, exists)
            # On a grid, 0.1 + 0.2 is past 0.3. Such a row takes one more step.
            if (edge := self.on_a_grid & ~self.loose).any():
                rows = np.flatnonzero(~self.hold(numbers))
                inset = 4 * limits[2][rows] * edge
                limits = limits[0][rows] + inset, limits[1][rows] - inset, limits[2][rows]
                numbers[rows] = round_within(
                    rough[rows], self.weights, limits, rulers.ladders, exists[rows]
                )
            if rulers.real.any():
                numbers = self._project(numbers, *self.section(numbers, present), slopes)
        return numbers

    def walk(self, optional: Mask) -> Walk:
        """A sampler that takes all parameters for real. The `optional` ones may be 0 too."""
        rulers = self.rulers
        low, high = rulers.low.copy(), rulers.high.copy()
        for column, ladder in rulers.ladders.items():  # the ends get a whole rung's share
            if ladder.top:
                second, last_but_one = ladder.number(np.array([1, ladder.top - 1]))
                below = low[column] - (second - low[column]) / 2
                low[column] = max(below, low[column] / 2) if rulers.log[column] else below
                high[column] += (high[column] - last_but_one) / 2
        # A log scale cannot reach 0, but it can come near enough to add next to nothing.
        nothing = np.where(rulers.log, np.minimum(low, _NEXT_TO_NOTHING * high), np.minimum(low, 0))
        low, high = np.where(optional, nothing, low), np.where(optional, high.clip(min=0), high)
        shares = np.random.default_rng(0).random((_CENTRE_SAMPLES, len(low)))
        lows, highs = np.broadcast_to(low, shares.shape), np.broadcast_to(high, shares.shape)
        found = self._project(low + shares * (high - low), lows, highs, highs - lows)
        sums = found @ self.weights.T
        misses = (np.abs(sums - sums.clip(self.floor, self.ceiling)) > self.doubt(found)).sum(1)
        centre = found[misses == misses.min()].mean(axis=0).clip(low, high)
        return Walk(self.weights, (self.floor, self.ceiling), (low, high), rulers.log, centre)

    def _project(
        self, numbers: Array, low: Array, high: Array, slopes: Array, tight: Mask | bool = False
    ) -> Array:
        """Aim a few doubts inside, and again if the move has changed what a doubt is."""
        doubt = self.doubt(numbers)
        for _ in range(2):
            inset = np.minimum(4 * doubt, (self.ceiling - self.floor) / 2)
            inset *= ~(self.loose | self.on_a_grid | tight)
            limits = self.floor + inset, self.ceiling - inset, doubt / 2
            numbers = project(numbers, self.weights, limits, (low, high), slopes)
            before, doubt = doubt, self.doubt(numbers)
            if (np.abs(doubt - before) <= before / 2).all():
                break
        return numbers

    def _holds_exactly(self, numbers: Array, limit: int, corners: bool) -> Mask:
        """Decide sums that lie right on a limit, as the user's own arithmetic would."""
        columns = self._typed_order[limit]
        terms = numbers[:, columns] * self.weights[limit, columns]
        floor, ceiling = self.floor[limit], self.ceiling[limit]
        sums = terms.cumsum(axis=1)[:, -1]
        met: Mask = (floor <= sums) & (sums <= ceiling)
        bits = np.ldexp(terms, _SHORT - np.frexp(np.abs(terms).sum(axis=1))[1][:, None])
        inexact = met & (bits != np.rint(bits)).any(axis=1)
        written = ~self.rulers.real
        if corners:
            written = written | (numbers == self.rulers.low) | (numbers == self.rulers.high)
            written |= numbers == 0
        met[inexact] = False
        rows = np.flatnonzero(inexact & written[..., columns].all(axis=-1))
        met[rows] = [floor <= math.fsum(row) <= ceiling for row in terms[rows].tolist()]
        return met
