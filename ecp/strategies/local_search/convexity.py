"""One trial that tells whether there may be other basins."""

import attrs
import numpy as np

from ecp.history import History
from ecp.models.algebra import lengths
from ecp.roles import Context
from ecp.strategies.shared.evidence import Evidence
from ecp.strategies.shared.failures import Sent

WAY = 0.4  # how far along the chord it lies
HILL = 1.25  # times the chord's rise there, the cost shows a hill and not a mere bend


@attrs.define(eq=False)
class ConvexityTest(Sent):
    """A point between the best and a distant one. A convex cost lies below their chord there."""

    ceiling: float = 0.0

    @classmethod
    def begin(cls, context: Context, evidence: Evidence) -> "ConvexityTest":
        """Toward a distant point of middling slope."""
        best, rises = evidence.points[0], evidence.costs - evidence.costs[0]
        distances = lengths(evidence.points - best)
        far = np.flatnonzero(distances >= distances.max() / 2)
        end = far[np.argsort(rises[far] / distances[far])[len(far) // 2]]
        point = context.domain.snap(best + WAY * (evidence.points[end] - best))
        ceiling = float(evidence.costs[0] + HILL * WAY * rises[end])
        return cls(context.history.next_id, point, ceiling)

    def met_a_hill(self, history: History) -> bool:
        row = self.row(history)
        return row is not None and bool(history.readings.costs[row, 0] > self.ceiling)
