"""One step within a trust region: fit the model, and go where it is most hopeful."""

import numpy as np

from ecp.arrays import Array, Mask
from ecp.roles import Context
from ecp.strategies.guided.evidence import Evidence, height_of
from ecp.strategies.guided.model import Model, squared_distances, squared_norms
from ecp.strategies.guided.region import Region, Step
from ecp.strategies.guided.safety import Safety
from ecp.strategies.guided.step import lowest_in_cube
from ecp.strategies.guided.turns import best_admitted

_LENGTH = 0.4  # of the model's ripples, as a share of its sample's radius
_OPTIMISM, _NOISY_OPTIMISM = 1.5, 5.0  # how many deviations a candidate is credited with
_CANDIDATES = 64  # in each round of the search around the model's lowest point
_SHARES = np.array([1, 1, 1, 0.5, 0.5, 0])  # of the way to that point, in the first round
_CHOICE_LENGTH = 0.2  # how far apart two options are, in the region's coordinates


class Climb:
    """The model around a region's centre. It lives for one step.

    Its coordinates z are those in which the region is a ball: the ordered axes, and then an
    indicator for each option.
    """

    def __init__(
        self, context: Context, evidence: Evidence, region: Region, noise: float | None
    ) -> None:
        self._context, self._evidence, self._region, self._noise = context, evidence, region, noise
        history, self._d = context.history, len(region.shape)
        self._centre = history.points[region.centre]
        self._origin = context.domain.features(self._centre)
        self._height = height_of(history, region.centre)
        self._basis: Array = np.asarray(np.linalg.inv(region.shape))

        self._z = z = self._place(evidence.points)
        squares, width = squared_norms(z), z.shape[1]
        inside = squares <= region.radius**2
        self.overtaken = bool((inside & (evidence.heights > self._height)).any())
        """Whether the region has run into the ground of a better point."""

        # Half as many points again as a quadratic needs, within what a step can afford.
        size = 0.75 * (width + 1) * (width + 2) + width + (0 if noise is None else 50)
        near = np.argsort(squares)[: min(max(4 * width + 2, min(int(size), 100)), 200)]
        axes = np.zeros((self._d, width))
        axes[:, : self._d] = self._basis * np.linalg.norm(region.shape, axis=0)[:, None]
        gaps = self._height - evidence.heights[near]
        self._flat = not gaps.any()
        self._model = Model(z[near], gaps, axes, region.log_weights, length=_LENGTH, noise=noise)
        region.log_weights = self._model.log_weights

        # With noise the best value is partly luck, so start from the point that the model likes.
        rivals = inside[near] & (gaps >= 0) & ~z[near, self._d :].any(axis=1)
        if noise is not None and rivals.any():
            self._centre = evidence.points[near[rivals][self._model.fitted[rivals].argmin()]]

    def step(self) -> Array | None:
        """Choose a point and enter it in the region's books, or return `None` at the summit."""
        context, region, model = self._context, self._region, self._model
        if not self._d:
            return self._neighbour(0.0)
        here = self._place(self._centre)
        gradient, hessian = model.derivatives(here)
        goal, start, promise = self._descend(gradient, hessian)
        distance = np.linalg.norm(self._place(goal) - here)
        resolved = promise * model.height <= 1e-13 * abs(self._height)
        settled = resolved or distance < 1e-3 * region.radius

        polling = context.domain.discrete and (settled or context.history.next_id % 3 == 0)
        if polling and (point := self._neighbour(region.radius / 4)) is not None:
            return point
        if settled and not (region.steps or self._flat or self._noise):
            region.radius /= 10
            if resolved and region.radius < 1e-4:
                return self._neighbour(0.0)
        if (choice := self._explore(goal)) is None:
            return self._neighbour(0.0)

        point, gap = choice
        length = float(np.linalg.norm(self._place(point) - here))
        self._enter(
            length=length,
            start=self._height - start * model.height,
            promise=max(start - gap, 0) * model.height,
            noise=model.noise * model.height,
        )
        ordered = np.s_[: self._d, : self._d]
        region.reshape(hessian[ordered], model.wanted_stretch()[ordered], context.history.count)
        return point

    def _descend(self, gradient: Array, hessian: Array) -> tuple[Array, float, float]:
        """Find the model's lowest point. Also return the gap at the centre, and the descent."""
        domain, centre = self._context.domain, self._centre
        nothing = np.zeros(self._d, dtype=bool)
        first = self._newton(centre, nothing, gradient, hessian)
        # The ripples bend the quadratic, so expand it again where the first step landed.
        gradient, hessian = self._model.derivatives(landed := self._place(first))
        options = [centre, first, domain.snap((first + centre) / 2)]
        offset = self._place(centre) - landed
        options.append(self._newton(centre, nothing, gradient + hessian @ offset, hessian))
        if domain.discrete:
            # Rounding moved the integers, so let the real axes adjust: there, and back here.
            integers = np.isin(domain.ordered, list(domain.discrete))
            rounded = centre.copy()
            rounded[domain.ordered[integers]] = first[domain.ordered[integers]]
            for base in (rounded, centre):
                derivatives = self._model.derivatives(self._place(base))
                options.append(self._newton(base, integers, *derivatives))
        gaps = self._model.mean(self._place(np.array(options)))
        best = 1 + int(gaps[1:].argmin())
        return options[best], float(gaps[0]), float(gaps[0] - gaps[best])

    def _newton(self, base: Array, held: Mask, gradient: Array, hessian: Array) -> Array:
        d, start = self._d, base[self._context.domain.ordered]
        step = lowest_in_cube(
            gradient[:d], hessian[:d, :d], self._region.radius, start, self._basis, held
        )
        point: Array = self._move(base, step[None])[0]
        return point

    def _explore(self, goal: Array) -> tuple[Array, float] | None:
        """Search around the goal for the lowest optimistic gap that is new, feasible and safe.

        Optimism keeps the sample spread well enough to fit, and keeps a batch apart.
        """
        context, radius, rng = self._context, self._region.radius, self._context.rng
        optimism = _OPTIMISM if self._noise is None else _NOISY_OPTIMISM
        hazards = self._place(self._evidence.hazards)
        safety = Safety(self._z, hazards, self._evidence.hazard_rate, min(30 + 6 * self._d, 120))
        pending = self._place(self._evidence.pending)
        pending = pending[squared_norms(pending) < (3 * radius) ** 2]
        here = self._place(self._centre)
        best: tuple[Array, float] | None = None
        lowest, hemmed_in = np.inf, not context.admits(goal)
        for attempt in range(6 if hemmed_in else 2):
            aim = (self._place(goal) - here)[: self._d]
            shakes = rng.standard_normal((_CANDIDATES, self._d))
            sizes = radius / 2**attempt * 10 ** rng.uniform(-1, 0, _CANDIDATES)
            shakes *= (sizes / np.sqrt(squared_norms(shakes)))[:, None]
            shares = _SHARES[rng.integers(6, size=(_CANDIDATES, 1))] if best is None else 1
            points = self._move(self._centre, shares * aim + shakes)
            points[0] = goal
            z = self._place(points)
            if self._region.wary and (retreat := safety.retreat(z)).any():
                points = self._move(points, retreat[:, : self._d])
                z = self._place(points)
            gaps, deviations = self._model.predict(z, pending)
            scores = gaps - optimism * deviations
            scores[~(safety.passes(z) & (scores < lowest))] = np.inf
            if (row := best_admitted(context, points, scores)) is not None:
                goal, lowest = points[row], scores[row]
                best = goal, float(gaps[row])
        return best

    def _neighbour(self, least: float) -> Array | None:
        """Change one choice, or one integer whose unit is over `least`, in a way not yet tried."""
        context, evidence, centre = self._context, self._evidence, self._centre
        options = []
        for axis, kind in context.domain.discrete.items():
            level, unordered = kind.level(centre[axis]), axis in context.domain.unordered
            levels = np.arange(float(kind.count)) if unordered else level + np.array([-1.0, 1.0])
            levels = levels[(levels != level) & (levels >= 0) & (levels < float(kind.count))]
            for position in kind.position(levels):
                if unordered or abs(position - centre[axis]) > max(least, 1e-9):
                    options.append(np.where(np.arange(len(centre)) == axis, position, centre))
        if not options:
            return None
        points, axes = np.array(options), list(context.domain.discrete)
        tried = np.concatenate([evidence.points, evidence.pending, evidence.hazards])
        alike = (abs(points[:, None, axes] - tried[:, axes]) < 1e-12).all(axis=2)
        stale = (alike & (squared_distances(points, tried) < 0.15**2)).any(axis=1)
        gaps, deviations = self._model.predict(self._place(points), self._place(evidence.pending))
        row = best_admitted(context, points, np.where(stale, np.inf, gaps - deviations))
        if row is None:
            return None
        self._enter()
        point: Array = points[row]
        return point

    def _enter(self, **expected: float) -> None:
        """Enter the trial being chosen in the region's books."""
        steps = self._region.steps
        steps.append(list(Step(self._context.history.next_id, len(steps), **expected)))

    def _place(self, points: Array) -> Array:
        z = self._context.domain.features(points) - self._origin
        if z.shape[-1] == self._d:
            return z @ self._region.shape.T
        z[..., : self._d] = z[..., : self._d] @ self._region.shape.T
        z[..., self._d :] *= _CHOICE_LENGTH
        return z

    def _move(self, base: Array, steps: Array) -> Array:
        domain = self._context.domain
        moves = np.zeros((len(steps), domain.dimension))
        moves[:, domain.ordered] = steps @ self._basis.T
        return domain.snap((base + moves).clip(0, 1))
