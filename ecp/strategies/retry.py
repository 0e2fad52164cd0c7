"""The part that tries failed points again."""

import attrs

from ecp.arrays import Array
from ecp.observations import Observations
from ecp.roles import Context
from ecp.strategies.shared.evidence import PENDING
from ecp.strategies.shared.failures import NUDGE, beside, strike_at_random, tally
from ecp.strategies.shared.part import Part
from ecp.strategies.shared.state import kept

MOST_TRIES = 4  # at one point, once failures are known to strike at random
SPACING = 2.5  # each test in vain puts off the next by this factor: walls against lost nodes


@attrs.define
class _State:
    """How many failures have been looked at, and how many were tested for chance."""

    seen: int = 0
    tests: int = 0


@attrs.frozen
class Retry(Part):
    """Try a failed point again, moved by a negligible amount, in case it failed by chance.

    Until such a try succeeds, they grow rarer, so that ground that really fails costs only a few.
    From then on every failure gets up to four tries, and the other parts avoid only places that
    keep failing. It belongs before the proposers whose points it is to repeat.
    """

    def choose(self, context: Context) -> Array | None:
        observations = context.history.readings
        failures = observations.failures
        if not len(observations) or context.state.get("seen", 0) == len(failures):
            return None
        chance, tries = strike_at_random(observations), tally(observations)[0]
        with kept(context, _State) as state:
            for row in range(max(state.seen, len(failures) - PENDING), len(failures)):
                state.seen = row + 1
                if chance:
                    due = _deserves_another(observations, tries[row])
                else:
                    due = tries[row] == 1 and state.seen > SPACING**state.tests - 1
                if due and (point := beside(context, failures[row], NUDGE)) is not None:
                    state.tests += not chance
                    return point
        return None


def _deserves_another(observations: Observations, so_far: int) -> bool:
    """A second try always. A further one while those have mostly paid: chance strikes twice too."""
    tries, recovered = tally(observations)
    paid = (1 / tries[recovered & (tries >= so_far)]).sum()
    in_vain = (1 / tries[~recovered & (tries > so_far)]).sum()
    return bool(so_far == 1 or (so_far < MOST_TRIES and in_vain <= paid + 1))
