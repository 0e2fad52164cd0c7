"""What the coarse trials would have given at the full level."""

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.models import GlobalModel
from ecp.space import Domain
from ecp.strategies.fidelity.pairs import Pairs, pooled_mean, root_mean_square
from ecp.strategies.shared.evidence import DISTRICT, Evidence

RIDGE = 0.1  # how strongly the factor between the levels is drawn toward 1
FACTORS = 0.2, 50.0  # its range: the coarse level must go on showing the way
MARGIN = 1.0  # deviations by which the coarse search keeps inside a limit
FIRST_DOUBT = 1.0  # of a change: the difference that is expected before any has been seen


@attrs.frozen(eq=False)
class Correction:
    """A full response is a factor times the coarse one, plus a smooth difference.

    This is the model of Kennedy and O'Hagan (2000), anchored at the best pair. The difference is
    taken to grow with the change from there, so that a poor, distant point cannot tilt the ground
    around the best.

    Attributes:
        responses: A row for each coarse observation.
        doubts: Their deviations. A cost's are those of a point that is as good as the best, since
            a poor point is not promising for being poor.
    """

    responses: Array
    doubts: Array

    @classmethod
    def of(cls, domain: Domain, coarse: Evidence, pairs: Pairs | None) -> "Correction":
        observations = coarse.observations
        if pairs is None or not pairs.comparable:
            return cls(observations.responses, np.zeros_like(observations.responses))
        rows, truth, pooled = pairs.rows, pairs.truth, pairs.pooled
        sizes = root_mean_square(pairs.changes, pooled) + (usual := pairs.usual(DISTRICT))
        seen, real = pairs.changes[rows] / sizes[rows], (truth - truth[0]) / sizes[rows]
        shared, own = (pooled_mean((seen * other).sum(axis=0), pooled) for other in (real, seen))
        factors = np.clip((shared + RIDGE) / (own + RIDGE), *FACTORS)

        rest = real - factors * seen
        scales = np.sqrt(
            pooled_mean(np.square(rest).sum(axis=0) + FIRST_DOUBT**2, pooled) / len(rows)
        )
        z = domain.features(observations.points)
        means, deviations = GlobalModel(z[rows], rest / scales).predict(z)
        responses = truth[0] + factors * pairs.changes + sizes * scales * (means - means[rows[0]])
        sizes[:, : coarse.layout.limits.start] = usual[: coarse.layout.limits.start]
        doubts = sizes * scales * deviations
        if not observations.goal.noisy:
            responses[rows], doubts[rows] = truth, 0
        return cls(responses, doubts)

    def wary(self, limits: slice) -> Array:
        """The responses, with the limits tightened by their doubts."""
        responses = np.array(self.responses)
        responses[:, limits] += MARGIN * self.doubts[:, limits]
        return responses
