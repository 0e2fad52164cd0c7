"""Finds out whether noise is why steps fail.

A model cannot tell noise from fine detail, and each calls for the opposite response.
"""

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.roles import Context
from ecp.strategies.local_search.region import Region
from ecp.strategies.shared.evidence import Evidence
from ecp.strategies.shared.failures import NUDGE, Sent, beside

TEST_AFTER = 3  # steps without gain, before one trial asks whether noise is why
DISTANCE = 1e-5  # of the radius: wide enough to show a solver's rounding
MATERIAL = 1e-3  # noise matters above this share of the usual differences
FLOOR = 0.3  # of the difference that the test saw, as the least noise


@attrs.define(eq=False)
class NoiseTest:
    """The first time that steps keep failing, it evaluates a point right beside the centre.

    If the result differs, the model allows for noise from then on. A second point, closer still,
    then tells chance from mere roughness, so that the user is not told of noise that is not there.

    Attributes:
        asked: How many of those two trials have been asked.
        lost: How many have failed, and had to be asked again.
        sent: The one that is under way.
        row: The observation that it is compared with.
        noise: The least deviation of each response's noise, if there is any.
        confirmed: Whether the second trial differed too.
    """

    asked: int = 0
    lost: int = 0
    sent: Sent | None = None
    row: int = 0
    noise: Array | None = None
    confirmed: bool = False

    def step(self, context: Context, evidence: Evidence, region: Region) -> Array | None:
        """Read the last answer, and return a point to ask if one is due."""
        if evidence.observations.goal.errors:  # the simulator says, so no trial need ask
            least = FLOOR * np.median(evidence.observations.errors, axis=0)
            self.noise = least if least.any() else None
            return None
        if self.sent is not None:
            if self.sent.is_pending(context.history):
                return None
            self._read(evidence, region, self.sent.row(context.history))
            self.sent = None
        if self.lost > 1:  # the centre lies at a wall
            return None
        if self.asked == 0 and region.idle >= TEST_AFTER:
            self.row, distance = region.centre, DISTANCE * region.radius
        elif self.asked == 1 and self.noise is not None and not evidence.observations.goal.noisy:
            distance = NUDGE / 100
        else:
            return None
        if (point := beside(context, evidence.observations.points[self.row], distance)) is not None:
            self.asked, self.sent = self.asked + 1, Sent(context.history.next_id, point)
        return point

    def _read(self, evidence: Evidence, region: Region, row: int | None) -> None:
        if row is None:
            self.asked, self.lost = self.asked - 1, self.lost + 1
            return
        base = evidence.responses(self.row)
        change = abs(evidence.responses(row) - base)
        if self.noise is not None:
            self.confirmed = bool((change > MATERIAL * self.noise)[self.noise > 0].any())
            if evidence.is_at_a_given_start and not self.confirmed:
                self.noise = None  # in bounds that are far too wide, a slope looks like roughness
            return
        others = evidence.responses(evidence.rows[evidence.distinct])
        usual = np.median(abs(others - base), axis=0)
        material = (change > MATERIAL * usual) & (usual > 0)
        if material[0] or material.mean() > 0.5:
            self.noise, region.log_weights = FLOOR * change * material, None
