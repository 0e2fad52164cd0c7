"""AdaLIPO's proposers, which now and then take a uniform point untested, and its stopping rule."""

import math

import attrs

from ecp.arrays import Array
from ecp.checks import COUNT, POSITIVE, SHARE
from ecp.roles import Context


@attrs.frozen
class ConstantExploration:
    """With probability `p`, take a uniform point untested. At p = 1 this is random search."""

    p: float = attrs.field(default=0.1, validator=SHARE)

    def propose(self, context: Context) -> Array | None:
        if context.history.count and context.rng.random() < self.p:
            return context.draw()
        return None


@attrs.frozen
class DecayingExploration:
    """After t evaluations, take a uniform point untested with probability min(1, 1 / ln t)."""

    def propose(self, context: Context) -> Array | None:
        count = context.history.count
        if count and context.rng.random() * math.log(count) < 1:
            return context.draw()
        return None


@attrs.frozen
class CandidateLimit:
    """AdaLIPO+'s stopping rule: stop once little of the space is left to accept.

    It suits a slope that rejections do not grow. No preset includes it.

    Args:
        limit: Stop when a point takes more candidates than this, on average.
        window: How many of the latest points that average covers.
    """

    limit: float = attrs.field(default=800, validator=POSITIVE)
    window: int = attrs.field(default=5, validator=COUNT)

    def should_stop(self, candidates: int, context: Context) -> bool:
        latest = [*context.state.get("latest", []), candidates][-self.window :]
        context.state["latest"] = latest
        return len(latest) == self.window and bool(sum(latest) > self.limit * self.window)
