"""The model around a region's centre, and what it says of points. It lives for one step."""

import attrs
import numpy as np

from ecp.arrays import Array, Indices
from ecp.roles import Context
from ecp.strategies.guided import settings
from ecp.strategies.guided.evidence import Evidence
from ecp.strategies.guided.frame import Frame
from ecp.strategies.guided.local.region import Region
from ecp.strategies.guided.model import Kernel, Model, Power, Prior, grouped, squared_norms
from ecp.strategies.guided.settings import Regime
from ecp.strategies.guided.subproblem import Solution, Subproblem
from ecp.strategies.guided.subproblem.quadratic import lengths
from ecp.strategies.guided.turns import regime_of


@attrs.frozen(eq=False)
class Survey:
    """A region's surroundings.

    Attributes:
        frame: The coordinates in which the region is a ball.
        z: The evidence's points in those.
        centre: Where steps go from. Under noise it is the model's favourite, not the luckiest.
        noisy: Whether the responses are known to be noisy.
        flat: Whether all the responses in the sample are the same.
        power: The transform that the model sees a lone cost through.
        next_power: The choice of one that would have suited it best.
        overtaken: Whether the region has run into better ground that was known before its climb.
    """

    context: Context
    evidence: Evidence
    region: Region
    regime: Regime
    frame: Frame
    z: Array
    model: Model
    centre: Array
    noisy: bool
    flat: bool
    power: Power | None
    next_power: int
    overtaken: bool

    @classmethod
    def of(
        cls, context: Context, evidence: Evidence, region: Region, noise: Array | None
    ) -> "Survey":
        """Fit the model. `noise` is the least deviation of each response's, if they have any."""
        regime, centre = regime_of(context), evidence.observations.points[region.centre]
        frame = Frame(context.domain, centre, region.shape)
        z = frame.place(evidence.points)
        near = _sample(z, regime, noisy=noise is not None)
        changes = abs(evidence.costs[near] - evidence.costs[near[0]])
        if (nearby := changes[: z.shape[1] + 2].max()) and not len(evidence.layout.room):
            near = near[changes / settings.IRRELEVANT <= nearby]
        responses, base = evidence.responses(evidence.rows[near]), evidence.responses(region.centre)
        costs, flat = responses[:, 0], bool((responses == base).all())
        warps = regime.warps and noise is None and len(base) == 1
        if power := Power.of(costs, region.power) if warps else None:
            responses, base = power.forward(responses), power.forward(base)
        prior = Prior(
            noise=noise,
            first_bend=regime.first_bend,
            least_bend=regime.least_bend,
            distrust=regime.distrust,
            higher_terms=noise is None,
        )
        kernel = Kernel(z[near], frame.axes(), regime.ripple_length)
        model = Model(kernel, responses, base, grouped(evidence.layout, prior, region.log_weights))

        merit, inside = region.merit(evidence), squared_norms(z) <= region.radius**2
        better = evidence.merits(merit, evidence.rows) < evidence.merits(merit, region.centre)
        close = squared_norms(z) <= (regime.overtaking * region.radius) ** 2
        rivals = (inside & ~better & ~z[:, frame.free :].any(axis=1))[near]
        if noise is not None and rivals.any():
            centre = evidence.points[near[rivals][merit(model.fitted[rivals]).argmin()]]
        return cls(
            *(context, evidence, region, regime, frame, z, model, centre),
            noisy=noise is not None,
            flat=flat,
            power=power,
            next_power=power.likeliest(costs, model.parts[0][1].surprise) if power else 0,
            overtaken=bool((close & better & (evidence.rows < region.born)).any()),
        )

    @property
    def subproblem(self) -> Subproblem:
        return Subproblem(self.model, self.evidence.layout, self.frame, self.regime.iterations)

    def pending(self) -> Array:
        """The coordinates of the pending points that are near enough to matter."""
        z = self.frame.place(self.evidence.pending)
        near: Array = z[squared_norms(z) < (3 * self.region.radius) ** 2]
        return near

    def merits(self, points: Array) -> Array:
        """The expected merit at each point."""
        means = self.model.mean(self.frame.place(points))
        return self.region.merit(self.evidence)(self.power.back(means) if self.power else means)

    def assess(self, z: Array, pending: Array, solution: Solution) -> tuple[Array, Array]:
        """The merit at each row, with margins, and its deviation, both on the model's scale."""
        means, deviations = self.model.predict(z, pending)
        merits = self.region.merit(self.evidence)(means, solution.margins)
        return merits, lengths(deviations * solution.weights)


def _sample(z: Array, regime: Regime, *, noisy: bool) -> Indices:
    """The nearest points, and a few more where those leave a direction unseen.

    Steps along a limit all lie in its surface, and alone they would forget its slope.
    """
    squares, width = squared_norms(z), z.shape[1]
    size = regime.model_size(width) + settings.NOISY_SAMPLE * noisy
    size = size if regime.sample else min(size, settings.USUAL_SAMPLE)
    size = min(max(size, 4 * width + 2), max(settings.LARGEST_SAMPLE, 2 * width))
    near, rest = np.split(np.argsort(squares), [size])
    if not (regime.sample and len(rest)):
        return near
    directions = z / (np.sqrt(squares)[:, None] + 1e-300)
    cover = directions[near].T @ directions[near] + 1e-6 * np.eye(width)
    for _ in range(width):
        leverages = np.einsum("ij,ij->i", directions[rest] @ np.linalg.inv(cover), directions[rest])
        if leverages.max() < settings.LEVERAGE:
            break
        nearest = rest[(leverages >= max(settings.LEVERAGE, leverages.max() / 10)).argmax()]
        near = np.append(near, nearest)
        cover += np.outer(directions[nearest], directions[nearest])
    return near
