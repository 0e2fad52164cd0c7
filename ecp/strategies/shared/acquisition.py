"""How much a trial may gain, anywhere in the space: expected improvement on a global model."""

import math

import attrs
import numpy as np

from ecp.arrays import Array, Indices
from ecp.goal.merit import spread
from ecp.models import Frame, GlobalModel
from ecp.models.algebra import squared_distances
from ecp.models.frame import OPTION_GAP
from ecp.models.transforms import standard_ranks
from ecp.roles import Context
from ecp.strategies.shared.candidates import CANDIDATES, anywhere, best_admitted, mutated
from ecp.strategies.shared.evidence import Evidence
from ecp.strategies.shared.state import kept

WILD = 30.0  # spreads, past which an excess is tamed: a sharp boundary against outliers
LINE_SHARE = 0.2  # of the turns redraw one coordinate of the best point: nearly separable costs
SAMPLE = 80  # the points that the model is fitted to: knowledge against time
SURVIVORS = 5  # the best points, and then the best candidates, around which more are drawn


@attrs.define(eq=False)
class _Fits:
    """What the models of the cost and of the limits go on from."""

    cost_logs: Array | None = None
    limit_logs: Array | None = None


class Acquisition:
    """Expected improvement, times the chance of meeting the limits (Schonlau and others, 1998).

    The model sees only the ranks of the costs. Pending points are taken to turn out as it
    expects, which keeps a batch apart.
    """

    def __init__(self, context: Context, evidence: Evidence) -> None:
        self._context, self._evidence = context, evidence
        sample = global_sample(context, evidence)
        z, pending = self._place(evidence.points[sample]), self._place(evidence.pending)
        costs = standard_ranks(evidence.costs[sample])[:, None]
        excesses = evidence.sample(evidence.rows[sample], z - z[0])[0][:, evidence.layout.limits]
        self._limits: GlobalModel | None = None
        with kept(context, _Fits) as fits:
            self._cost = GlobalModel(z, costs, fits.cost_logs)
            self._cost.expect(pending)
            fits.cost_logs = self._cost.logs
            if excesses.size:
                tamed = WILD * np.arcsinh(excesses / spread(excesses) / WILD)
                self._usual = tamed.mean(axis=0)
                self._limits = GlobalModel(z, tamed - self._usual, fits.limit_logs)
                self._limits.expect(pending)
                fits.limit_logs = self._limits.logs
        self._best = float(self._cost.predict(np.vstack([z[:1], pending]))[0].min())
        self._tried = self._place(evidence.tried())
        self._frame = Frame(context.domain, evidence.points[0])
        sound = self._frame.place(evidence.points[sample])
        self._safety = evidence.safety(self._frame, sound, local=False)

    def scores(self, points: Array) -> Array:
        """Minus its logarithm at each row. It is infinite where the evaluation may fail."""
        z = self._place(points)
        return self._scores(points, z, self._log_feasibility(z))

    def best(self, spacing: float) -> Array | None:
        """The most promising point of those that keep their distance from all that were tried.

        Args:
            spacing: That distance, as a share of the one that the emptiest place keeps.
        """
        context = self._context
        parents = self._evidence.points[self._evidence.distinct[:SURVIVORS]]
        nearby = mutated(context, context.rng.choice(parents, CANDIDATES))
        points = np.vstack([anywhere(context, 2 * CANDIDATES), nearby])
        if along_axes := context.rng.random() < LINE_SHARE:
            d = context.domain.dimension
            redrawn = context.rng.integers(d, size=(len(points), 1)) == np.arange(d)
            points = context.domain.snap(np.where(redrawn, points, parents[0]))

        # The safe and feasible set, however small, is the space to fill.
        feasibility = self._log_feasibility(z := self._place(points))
        rooms, scores = self._room(points), self._scores(points, z, feasibility)
        safe = rooms * (scores < np.inf)
        feasible = safe * (feasibility > math.log(0.5))
        least = spacing**2 * (feasible.max() or safe.max())
        scores[rooms < least] = np.inf
        if not along_axes:
            parents = points[np.argsort(scores)[:SURVIVORS]]
            young = mutated(context, context.rng.choice(parents, CANDIDATES))
            more = np.where(self._room(young) >= least, self.scores(young), np.inf)
            points, scores = np.vstack([points, young]), np.append(scores, more)
        return best_admitted(context, points, scores)

    def _scores(self, points: Array, z: Array, feasibility: Array) -> Array:
        logs = feasibility.copy()
        if self._evidence.feasible:
            means, deviations = self._cost.predict(z)
            logs += log_improvement(self._best - means[:, 0], deviations[:, 0])
        if len(self._evidence.hazards):
            logs[~self._safety.passes(self._frame.place(points))] = -np.inf
        return -logs

    def _room(self, points: Array) -> Array:
        """The squared distance from each row to the nearest point that was tried."""
        return np.asarray(squared_distances(self._place(points), self._tried).min(axis=1))

    def _log_feasibility(self, z: Array) -> Array:
        if self._limits is None:
            return np.zeros(len(z))
        means, deviations = self._limits.predict(z)
        return log_feasibility(means + self._usual, deviations)

    def _place(self, points: Array) -> Array:
        z = self._context.domain.features(points)
        z[:, len(self._context.domain.ordered) :] *= 2 * OPTION_GAP
        return z


def global_sample(context: Context, evidence: Evidence) -> Indices:
    """As many distinct points as a model of the whole space can afford: the best, and others."""
    rows, half = evidence.distinct, SAMPLE // 2
    if len(rows) <= SAMPLE:
        return rows
    return np.sort(np.append(rows[:half], context.rng.choice(rows[half:], half, replace=False)))


def log_feasibility(excesses: Array, deviations: Array) -> Array:
    """Of the chance that a row's limits all hold. A logistic curve stands in for the normal's."""
    return np.asarray(-np.logaddexp(0, 1.7 * excesses / (deviations + 1e-300)).sum(axis=1))


def log_improvement(leads: Array, deviations: Array) -> Array:
    """The logarithm of E max(0, lead + deviation · Z) for a normal Z, far into its tail.

    For h ≥ 0, E max(0, Z − h) is close to φ(h) / (1 + 1.25 h + h²).
    """
    h = np.minimum(abs(leads) / deviations, 1e6)
    tail = np.log(deviations) - (h**2 + math.log(2 * math.pi)) / 2 - np.log1p(1.25 * h + h**2)
    return np.asarray(np.logaddexp(tail, np.log(np.maximum(leads, 1e-300))))
