"""Finds out whether noise is why steps fail.

A model cannot tell noise from fine detail, and each calls for the opposite response.
"""

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.roles import Context
from ecp.strategies.guided import settings
from ecp.strategies.guided.evidence import Evidence
from ecp.strategies.guided.failures import twin_of
from ecp.strategies.guided.local import Region


@attrs.define(eq=False)
class NoiseTest:
    """The first time that steps keep failing, it evaluates a point right beside the centre.

    If the result differs, the model allows for noise from then on. A second point, closer still,
    then tells chance from mere roughness, so that the user is not told of noise that is not there.

    Attributes:
        asked: How many of those two trials have been asked.
        lost: How many have failed, and had to be asked again.
        trial: The one that is under way.
        row: The observation that it is compared with.
        noise: The least deviation of each response's noise, if there is any.
        confirmed: Whether the second trial differed too.
    """

    asked: int = 0
    lost: int = 0
    trial: int | None = None
    row: int = 0
    noise: Array | None = None
    confirmed: bool = False

    def step(self, context: Context, evidence: Evidence, region: Region) -> Array | None:
        """Read the last answer, and return a point to ask if one is due."""
        if self.trial is not None:
            if self.trial in context.history.pending:
                return None
            self._read(evidence, region, self.trial)
        if self.lost >= settings.TEST_LOSSES:
            return None
        if self.asked == 0 and region.idle >= settings.TEST_AFTER:
            self.row, distance = region.centre, settings.TEST_NUDGE * region.radius
        elif self.asked == 1 and self.noise is not None and not evidence.observations.goal.noisy:
            distance = settings.TWIN / 100
        else:
            return None
        if (
            point := twin_of(context, evidence.observations.points[self.row], distance)
        ) is not None:
            self.asked, self.trial = self.asked + 1, context.history.next_id
        return point

    def retried(self, failed: int, retry: int) -> None:
        """Let a new trial stand for one that failed."""
        self.trial = retry if self.trial == failed else self.trial

    def _read(self, evidence: Evidence, region: Region, trial: int) -> None:
        row, self.trial = evidence.observations.row(trial), None
        if row is None:
            self.asked, self.lost = self.asked - 1, self.lost + 1
            return
        base = evidence.responses(self.row)
        change = abs(evidence.responses(row) - base)
        if self.noise is not None:
            self.confirmed = bool((change > settings.MATERIAL * self.noise)[self.noise > 0].any())
            return
        others = evidence.responses(evidence.rows[evidence.landmarks()])
        usual = np.quantile(abs(others - base), settings.USUAL_QUANTILE, axis=0)
        if (
            material := (change > settings.MATERIAL * usual) & (usual > 0)
        ).mean() > 0.5 or material[0]:
            self.noise, region.log_weights = settings.NOISE_FLOOR * change * material, None
