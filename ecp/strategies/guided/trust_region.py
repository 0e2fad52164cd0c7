"""The proposer that closes in on optima. It decides whose turn it is, and does no mathematics."""

from typing import ClassVar

import attrs
import numpy as np

from ecp.arrays import Array
from ecp.checks import SHARE, setting
from ecp.roles import Context
from ecp.strategies.guided import settings
from ecp.strategies.guided.failures import Retries
from ecp.strategies.guided.multistart import Multistart
from ecp.strategies.guided.noise.replicates import Replicates
from ecp.strategies.guided.noise.search import NoisySearch
from ecp.strategies.guided.noise.test import NoiseTest
from ecp.strategies.guided.opening import Opening
from ecp.strategies.guided.pareto import ParetoSearch
from ecp.strategies.guided.state import kept
from ecp.strategies.guided.sweep import Sweep
from ecp.strategies.guided.turns import regime_of, take_turn


@attrs.define(eq=False)
class _State:
    """Each part begins when it is first needed.

    Attributes:
        given: How many trials there were before the first turn: the user's own starts.
        noise_seen: The run's summary reads this, to tell the user.
    """

    given: int | None = None
    retries: Retries = attrs.Factory(Retries)
    test: NoiseTest = attrs.Factory(NoiseTest)
    opening: Opening | None = None
    climbs: Multistart | None = None
    sweep: Sweep | None = None
    pareto: ParetoSearch = attrs.Factory(ParetoSearch)
    noisy: NoisySearch = attrs.Factory(NoisySearch)
    noise_seen: bool = False


@attrs.frozen
class TrustRegion:
    """Climb to an optimum with a local model of the outputs, and then start again somewhere else.

    It opens at the centre, and steps along each axis from the best point so far. Then it fits a
    model around the best point, and steps within a region whose size follows the model's success
    and whose shape follows the outputs'. Between climbs it passes, and the points that others
    choose then are where the next one may start.

    When a climb struggles, single trials ask why. An objective that is a sum over the parameters
    is then searched one axis at a time, and a rugged one is annealed.

    In a trade-off the model moves along the front instead, and where noise swamps the signal it
    smooths over many points. In very many dimensions the search moves a few axes at a time.

    Args:
        radius: The first steps, as a share of each axis.
        rule_share: The share of all trials that it leaves to the acceptance rule.

    >>> import ecp
    >>> strategies = [*ecp.PRESETS["ecpv2"], ecp.TrustRegion()]
    >>> def f(x):
    ...     return (x[0] - 2) ** 2
    >>> ecp.minimize(f, [(-5, 5)], budget=40, strategies=strategies, seed=0).fun < 1e-9
    True
    """

    radius: float = attrs.field(
        default=0.2, validator=setting("above 0 and at most 0.5", lambda r: 0 < r <= 0.5)
    )
    rule_share: float = attrs.field(default=0.05, validator=SHARE)
    needs_history: ClassVar[bool] = True

    def propose(self, context: Context) -> Array | None:
        return take_turn(context, self.rule_share, self._choose)

    def _choose(self, context: Context) -> Array | None:
        with kept(context, _State) as state:
            if state.given is None:
                state.given = context.history.next_id
                centre = context.domain.snap(np.full(context.domain.dimension, 0.5))
                if state.given <= 1 and context.admits(centre):
                    return centre
            point = _retry(context, state)
            point = self._search(context, state) if point is None else point
            state.noise_seen = state.test.confirmed
        return point

    def _search(self, context: Context, state: _State) -> Array | None:
        observations, large = context.history.observations, _is_too_large(context)
        radius = min(self.radius * regime_of(context).first_stride, 0.5)
        if observations.goal.is_trade_off:
            return state.pareto.step(context)
        if not large:
            state.opening = state.opening or Opening.begin(context)
            if (point := state.opening.step(context, radius)) is not None:
                return point
        if len(observations) < (1 if large else 2):
            return None
        if observations.goal.noisy:
            replicates = Replicates.of(observations)
            if (point := state.noisy.repeat(context, replicates)) is not None:
                return point
            if not large and state.noisy.is_needed(context, replicates):
                return state.noisy.step(context, replicates)
        if large:
            state.sweep = state.sweep or Sweep.begin(context, self.radius)
            return state.sweep.step(context)
        state.climbs = state.climbs or Multistart.begin(context, state.given or 0)
        return state.climbs.step(context, radius, state.test)


def _retry(context: Context, state: _State) -> Array | None:
    if (retry := state.retries.next(context)) is None:
        return None
    failed, twin = retry
    for part in (state.climbs, state.sweep, state.test):
        if part is not None:
            part.retried(failed, context.history.next_id)
    return twin


def _is_too_large(context: Context) -> bool:
    """Whether a full model would cost too much time, or too much of the budget."""
    domain, history = context.domain, context.history
    d, budget = len(domain.ordered), history.next_id + history.remaining
    if len(domain.widths) > settings.MOST_FEATURES:
        return True
    if regime_of(context).sample or domain.interior:  # then moving axes apart gets nowhere
        return d > max(settings.SWEEP_AXES, budget / settings.LINEAR_BUDGET)
    return d > settings.MOST_AXES or d > max(settings.SWEEP_AXES, budget / settings.SWEEP_BUDGET)
