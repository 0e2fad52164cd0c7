"""Which sites are fitted: some that cover the space, and some at all distances from the best."""

import functools

import numpy as np

from ecp.arrays import Array, Indices, Mask
from ecp.emulator.table import Table
from ecp.models.algebra import root_mean_square

SAMPLE, NOISY_SAMPLE = 300, 400  # the most sites of the whole space: detail against time
CELL = 0.01  # exact trials that lie nearer each other tell the same of the whole space
SPREAD_TRIALS = 12  # the values' spread is that of so many trials, which lie as far apart as any
PENALTY_JUMP = 1e4  # spreads above the best, past which a value is a penalty

CLOSE_SAMPLE = 40, 12, 160  # the size of a close-up: at least, for each axis, at most
NEAREST = 1e-5  # sites nearer to the best than this mostly show rounding
CLUTTER = 0.2  # of its distance from the best: how far a site must be from those already taken
OCTAVE = 3  # times the axes plus one: the most sites at about one distance from the best
CROWDED = 0.05  # the distance from the best within which that limit holds
WITNESSES, MOVED = 3, 1e-3  # for each axis, so many sites that differ so much along it are taken
NARROWER = 1.0, 0.6, 0.35  # the shares of that sample, the nearest, that a close-up may have


class Samples:
    """Each is an array of sites, and begins with the centre.

    Attributes:
        centre: The site that looks best before there is a model, or in a trade-off, the middle one.
    """

    def __init__(self, table: Table) -> None:
        self._table, self._costs = table, table.sum(table.costs[:, 0]) / table.counts
        if table.goal.is_trade_off:
            self.centre = int(np.linalg.norm(table.features, axis=1).argmin())
        else:  # a site that was repeated was thought good, and owes less to luck
            checked = (table.counts > min(2, table.counts.max() - 1)) & table.goal.noisy
            self.centre = int(np.lexsort((self._costs, ~checked, table.sum(table.met) == 0))[0])

    @functools.cached_property
    def whole(self) -> Indices:
        """The first ones are spread evenly. Under noise, no site is too near another to count."""
        table = self._table
        if not table.goal.noisy:
            return spread_out(table.features, self.centre, SAMPLE, CELL)
        spread = spread_out(table.features, self.centre, NOISY_SAMPLE // 3, 5 * CELL)
        rest = np.setdiff1d(np.arange(len(table.sites)), spread)
        rest = rest[np.argsort(self._remoteness()[rest], kind="stable")]
        return np.append(spread, rest[: NOISY_SAMPLE - len(spread)])

    @functools.cached_property
    def spread(self) -> float:
        """How much the first cost usually differs from the centre's, among sites far apart."""
        distant = spread_out(self._table.features, self.centre, SPREAD_TRIALS, 0.0)
        # Each value counts once, since a penalty may stand in for most of the space.
        gaps = np.unique(abs(self._costs[distant] - self._costs[self.centre]))
        return float(np.quantile(gaps[1:], 0.5, method="lower")) if len(gaps) > 1 else 0.0

    @functools.cached_property
    def penalties(self) -> Mask:
        """Which sites have a first cost so high that it only stands for a failure."""
        return np.asarray(self._costs - self._costs[self.centre] > PENALTY_JUMP * self.spread)

    @functools.cached_property
    def close(self) -> list[Indices]:
        """Ever narrower samples, from the centre outward."""
        table = self._table
        if table.goal.noisy or table.goal.is_trade_off or not len(table.domain.ordered):
            return []
        z = table.features - table.features[self.centre]
        distances, width = np.linalg.norm(z, axis=1), z.shape[1]
        order = np.argsort(distances, kind="stable")
        order = order[~self.penalties[order]]
        least, each, most = CLOSE_SAMPLE
        size = min(max(each * width, least), most)
        rows = order[_uncluttered(z[order], distances[order], size)]
        # Along an axis that rests on a bound or a step, only far sites may show the slope.
        moved = np.abs(z[order]) > MOVED
        witnesses = order[(moved & (moved.cumsum(axis=0) <= WITNESSES)).any(axis=1)]
        counts = [count for share in NARROWER if (count := int(share * len(rows))) >= 2 * width + 3]
        return [order[np.isin(order, [self.centre, *rows[:n], *witnesses])] for n in counts]

    @functools.cached_property
    def sites(self) -> Indices:
        """Those of all the samples."""
        sites = np.concatenate([self.whole, *self.close])
        return sites[np.sort(np.unique(sites, return_index=True)[1])]

    @functools.cached_property
    def rows(self) -> list[Indices]:
        """Where each sample stands among `sites`: the whole, and then the close ones."""
        places = np.zeros(len(self._table.sites), dtype=np.intp)
        places[self.sites] = np.arange(len(self.sites))
        return [places[sample] for sample in (self.whole, *self.close)]

    def _remoteness(self) -> Array:
        """How far each site is from the centre, or in a trade-off, behind the best in any mix."""
        table = self._table
        if not table.goal.is_trade_off:
            return np.asarray(np.linalg.norm(table.features - table.features[self.centre], axis=1))
        means = np.array([table.sum(column) / table.counts for column in table.costs.T])
        mixes = np.random.default_rng(0).dirichlet(np.ones(len(means)), 16)
        sizes = root_mean_square(means - means.mean(axis=1, keepdims=True))
        scores = mixes @ (means / (sizes[:, None] + 1e-300))
        return np.asarray((scores - scores.min(axis=1, keepdims=True)).min(axis=0))


def spread_out(features: Array, first: int, most: int, cell: float) -> Indices:
    """Rows that cover the points evenly: each is the furthest from those before, if over `cell`."""
    rows, gaps = [first], np.full(len(features), np.inf)
    squares = np.einsum("ij,ij->i", features, features)
    while len(rows) < min(most, len(features)):
        gaps = np.minimum(gaps, squares + squares[rows[-1]] - 2 * features @ features[rows[-1]])
        if gaps.max() < cell**2:
            break
        rows.append(int(gaps.argmax()))
    return np.array(rows)


def _uncluttered(z: Array, distances: Array, size: int) -> list[int]:
    """Of points sorted by distance, some at every distance, and none that repeats another.

    A converged run has most of its trials in a speck, which says nothing of a 1% range.
    """
    rows: list[int] = []
    usable, room = distances > NEAREST, OCTAVE * (z.shape[1] + 1)
    octaves = np.floor(np.log2(np.maximum(distances, NEAREST)))
    while usable.any() and len(rows) < size:
        rows.append(row := int(usable.argmax()))
        reach = np.searchsorted(distances, distances[row] / (1 - CLUTTER), side="right")
        gaps = np.linalg.norm(z[row:reach] - z[row], axis=1)
        usable[row:reach] &= gaps > CLUTTER * distances[row:reach]
        if (octaves[rows] == octaves[row]).sum() >= room and distances[row] < CROWDED:
            usable &= octaves > octaves[row]
    return rows
