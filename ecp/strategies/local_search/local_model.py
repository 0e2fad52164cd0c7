"""The model around a region's centre, and what it says of points. It lives for one step."""

import attrs
import numpy as np

from ecp.arrays import Array, Indices
from ecp.models import Frame, Kernel, Model, Prior, WarpedModel
from ecp.models.algebra import lengths, squared_norms
from ecp.models.transforms import Power
from ecp.roles import Context
from ecp.strategies.local_search.region import Region
from ecp.strategies.shared.censoring import Uncensored
from ecp.strategies.shared.evidence import Evidence
from ecp.strategies.shared.part import has_one_response
from ecp.subproblem import Solution, Subproblem

QUADRATIC_SAMPLE = 1.7  # points for each coefficient of a quadratic: accuracy against locality
LINEAR_SAMPLE = 4.5  # points for each axis, where many responses show the curvature
USUAL_SAMPLE = 100  # the most, unless there are too many axes for that: knowledge against time
LARGE_SAMPLE = 33  # past this, a fit improves its weights once, not twice: time against fit
LEVERAGE = 3.0  # a far point joins the sample if it alone covers a direction by this factor
FIRST_BEND = 0.1  # many responses start out as nearly linear, for long first steps
RIPPLE_LENGTH = 0.6  # as a share of the sample's radius: long is smooth, short sees detail


@attrs.frozen(eq=False)
class LocalModel:
    """A region's surroundings.

    Attributes:
        single: Whether a trial reveals only its cost.
        frame: The coordinates in which the region is a ball.
        z: The evidence's points in those.
        centre: Where steps go from. Under noise it is the model's favourite, not the luckiest.
        noisy: Whether the responses are known to be noisy.
        flat: Whether all the responses in the sample are the same.
        limits: Which of them are censored.
        power: The transform that the model sees a lone cost through.
        next_power: The choice of one that would have suited it best.
        next_warps: The same for the scale of each of many responses.
        overtaken: Whether the region has run into better ground that was known before its descent.
    """

    context: Context
    evidence: Evidence
    region: Region
    single: bool
    frame: Frame
    z: Array
    model: Model
    centre: Array
    noisy: bool
    flat: bool
    limits: Uncensored
    power: Power | None
    next_power: int
    next_warps: Indices | None
    overtaken: bool

    @classmethod
    def of(
        cls, context: Context, evidence: Evidence, region: Region, noise: Array | None
    ) -> "LocalModel":
        """Fit the model. `noise` is the least deviation of each response's, if they have any."""
        single, centre = has_one_response(context), evidence.observations.points[region.centre]
        frame = Frame(context.domain, centre, region.shape)
        z = frame.place(evidence.points)
        near = _sample(z, single=single, noisy=noise is not None)
        responses, limits = evidence.sample(evidence.rows[near], z[near])
        base = np.where(np.isnan(responses[0]), evidence.responses(region.centre), responses[0])
        costs, flat = responses[:, 0], bool((responses == base).all())
        if power := Power.of(costs, region.power) if single and noise is None else None:
            responses, base = power.forward(responses), power.forward(base)
        prior = _prior(region, len(near), noise, single=single)
        groups = prior.for_groups(evidence.layout.groups, region.log_weights)
        kernel = Kernel(z[near], frame.axes(), RIPPLE_LENGTH)
        if single or noise is not None:
            model, next_warps = Model(kernel, responses, base, groups), None
        else:
            warps = np.zeros(len(base), np.intp) if region.warps is None else region.warps.copy()
            warps[evidence.layout.limits] *= ~limits.censored
            model = warped = WarpedModel(kernel, responses, base, groups, warps)
            next_warps = warped.likeliest()
        next_power = power.likeliest(costs, frame.free, model.parts[0][1].surprise) if power else 0

        merit, squares = region.merit(evidence), squared_norms(z)
        better = evidence.merits(merit, evidence.rows) < evidence.merits(merit, region.centre)
        rivals = ((squares <= region.radius**2) & ~better & ~z[:, frame.free :].any(axis=1))[near]
        if noise is not None and rivals.any():
            centre = evidence.points[near[rivals][merit(model.fitted[rivals]).argmin()]]
        known = better & (evidence.rows < region.born) & (squares <= (region.radius / 2) ** 2)
        return cls(
            *(context, evidence, region, single, frame, z, model, centre),
            noisy=noise is not None,
            flat=flat,
            limits=limits,
            power=power,
            next_power=next_power,
            next_warps=next_warps,
            overtaken=bool(region.trail and known.any()),
        )

    @property
    def subproblem(self) -> Subproblem:
        """It aims at the very edge of a clipped limit, since only a breach shows where that is."""
        plain = Subproblem.of(self.model, self.evidence.layout, self.frame, single=self.single)
        return attrs.evolve(plain, wary=~self.limits.clipped) if len(self.limits.clipped) else plain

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


def _prior(region: Region, count: int, noise: Array | None, *, single: bool) -> Prior:
    # One more point changes a large sample little, and its weights are costly to improve.
    settled = region.log_weights is not None and count > LARGE_SAMPLE
    return Prior(
        noise=noise,
        first_bend=1.0 if single else FIRST_BEND,
        higher_terms=noise is None,
        rounds=1 if settled else 2,
    )


def sample_size(width: int, *, single: bool, noisy: bool) -> int:
    """One number hides the curvature, which then takes O(d²) points to learn."""
    quadratic = QUADRATIC_SAMPLE * (width + 1) * (width + 2) / 2 + width
    size = int(quadratic if single else LINEAR_SAMPLE * width + 2) + USUAL_SAMPLE // 2 * noisy
    size = max(min(size, USUAL_SAMPLE), int(LINEAR_SAMPLE) * width + 2)
    return min(size, 2 * max(USUAL_SAMPLE, width))


def _sample(z: Array, *, single: bool, noisy: bool) -> Indices:
    """The nearest points, and a few more where those leave a direction unseen.

    Steps along a limit all lie in its surface, and alone they would forget its slope.
    """
    squares, width = squared_norms(z), z.shape[1]
    near, rest = np.split(np.argsort(squares), [sample_size(width, single=single, noisy=noisy)])
    if single or not len(rest):
        return near
    directions = z / (np.sqrt(squares)[:, None] + 1e-300)
    cover = directions[near].T @ directions[near] + 1e-6 * np.eye(width)
    for _ in range(width):
        leverages = np.einsum("ij,ij->i", directions[rest] @ np.linalg.inv(cover), directions[rest])
        if leverages.max() < LEVERAGE:
            break
        nearest = rest[(leverages >= max(LEVERAGE, leverages.max() / 10)).argmax()]
        near = np.append(near, nearest)
        cover += np.outer(directions[nearest], directions[nearest])
    return near
