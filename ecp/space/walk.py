"""Points spread evenly inside linear limits, by Gibbs sampling.

With a slack variable for each limit, the limits are equations and all that remains are bounds.
A move changes one variable along with a few pivots that keep the equations true, to a uniform
place on the stretch that the bounds allow. So no point is ever outside, however thin the set.
"""

from typing import NamedTuple

import numpy as np

from ecp.arrays import Array, Indices, Mask

_WALKERS = 512
_BURN_IN = 30  # sweeps that spread the walkers out, once
_SWEEPS = 2  # sweeps that lead from a walker to each candidate
_NEGLIGIBLE = 1e-11  # an entry that elimination leaves, in equations scaled to 1


class _Move(NamedTuple):
    variables: Indices
    """The one that leads, and then its pivots."""
    rates: Array
    """How far each moves when the leader moves by 1, as a column."""


class Walk:
    """Turns uniform numbers into points with `floor <= weights @ point <= ceiling`.

    They are uniform on the scale of each variable, `log` or not. The same numbers always give the
    same point.

    Attributes:
        draws: How many numbers a point takes.
    """

    def __init__(
        self,
        weights: Array,
        limits: tuple[Array, Array],
        bounds: tuple[Array, Array],
        log: Mask,
        start: Array,
    ) -> None:
        ends = weights * bounds[0], weights * bounds[1]
        floor = np.maximum(limits[0], np.minimum(*ends).sum(axis=1))
        ceiling = np.maximum(np.minimum(limits[1], np.maximum(*ends).sum(axis=1)), floor)
        self._size = len(start)
        self._low = np.concatenate([bounds[0], floor])[:, None]
        self._high = np.concatenate([bounds[1], ceiling])[:, None]
        self._log = np.concatenate([log, np.zeros(len(weights), bool)])
        self._equations = np.hstack([weights, -np.eye(len(weights))])
        rng = np.random.default_rng(0)  # the walkers belong to the space, and not to a run
        start = np.concatenate([start, (weights @ start).clip(floor, ceiling)])
        self._walkers = np.repeat(start[:, None], _WALKERS, axis=1)
        for _ in range(_BURN_IN):
            for move in self._sweep(rng):
                self._take(move, self._walkers, rng.random(_WALKERS))
        self._moves = [move for _ in range(_SWEEPS) for move in self._sweep(rng)]
        self.draws = 1 + len(self._moves)

    def points(self, uniform: Array) -> Array:
        """A point for each row of `draws` numbers."""
        first, *others = np.ascontiguousarray(uniform.T)
        state = self._walkers.take((first * _WALKERS).astype(int), axis=1)
        for move, numbers in zip(self._moves, others, strict=True):
            self._take(move, state, numbers)
        return np.ascontiguousarray(state[: self._size].T)

    def _sweep(self, rng: np.random.Generator) -> list[_Move]:
        """Choose pivots at random, wide ones more often, and make a move of each other variable."""
        widths = (self._high - self._low)[:, 0]
        table = self._equations * widths
        table /= np.maximum(np.abs(table).max(axis=1, keepdims=True), 1e-300)
        pivots: dict[int, int] = {}
        for row in rng.permutation(len(table)).tolist():
            sizes = np.abs(table[row])
            if sizes.max() > _NEGLIGIBLE:
                pivot = pivots[row] = int((sizes * rng.random(len(sizes))).argmax())
                scaled = table[row] / table[row, pivot]
                table -= np.outer(table[:, pivot], scaled)
                table[row] = scaled
        followers, table = np.array(list(pivots.values()), dtype=int), table[list(pivots)]
        moves = []
        for leader in rng.permutation(np.setdiff1d(np.flatnonzero(widths), followers)):
            tied = np.abs(table[:, leader]) > _NEGLIGIBLE
            rates = -table[tied, leader] * widths[followers[tied]] / widths[leader]
            moves.append(_Move(np.append(leader, followers[tied]), np.append(1.0, rates)[:, None]))
        return moves

    def _take(self, move: _Move, state: Array, uniform: Array) -> None:
        variables, rates = move
        now, low, high = state[variables], self._low[variables], self._high[variables]
        back = ((np.where(rates > 0, low, high) - now) / rates).max(axis=0)
        forth = ((np.where(rates > 0, high, low) - now) / rates).min(axis=0)
        log = self._log[variables]
        if log[0]:
            least, most = (np.log(np.maximum(now[0] + way, low[0])) for way in (back, forth))
            step = np.exp(least + uniform * (most - least)) - now[0]
        else:
            step = back + uniform * (forth - back)
        moved = np.minimum(np.maximum(now + rates * step, low), high)
        if log[1:].any():
            # Metropolis' rule gives the pivots their log scale. Its coin is the last digits.
            odds = (now[1:][log[1:]] / moved[1:][log[1:]]).prod(axis=0)
            moved = np.where(uniform * 2**26 % 1 < odds, moved, now)
        state[variables] = moved
