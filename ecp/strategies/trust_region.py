"""The parts of `"auto"` that close in on an optimum, as one strategy."""

import attrs

from ecp.arrays import Array
from ecp.checks import SHARE
from ecp.roles import Context
from ecp.strategies.annealing import Annealing
from ecp.strategies.branch_design import BranchDesign
from ecp.strategies.contextual import ContextualSearch
from ecp.strategies.initial_design import RADIUS, InitialDesign
from ecp.strategies.local_search import LocalSearch
from ecp.strategies.pareto import ParetoSearch
from ecp.strategies.retry import Retry
from ecp.strategies.separable import SeparableSearch
from ecp.strategies.shared.part import Part, attempt, is_the_rules
from ecp.strategies.smoothing import Smoothing
from ecp.strategies.sweep import Sweep


@attrs.frozen
class TrustRegion(Part):
    """All the proposers of `"auto"` but the first and the last, as one to add to another preset.

    Its trials have the source `"TrustRegion"`. To toggle a part, or see which one chose a trial,
    list its `parts` in its place.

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

    radius: float = attrs.field(default=0.2, validator=RADIUS)
    rule_share: float = attrs.field(default=0.05, validator=SHARE)

    @property
    def parts(self) -> tuple[Part, ...]:
        """In the order in which they are asked."""
        return (
            ContextualSearch(),
            Retry(),
            Sweep(self.radius),
            BranchDesign(),
            InitialDesign(self.radius),
            ParetoSearch(),
            Smoothing(),
            SeparableSearch(),
            Annealing(),
            LocalSearch(self.radius),
        )

    def propose(self, context: Context) -> Array | None:
        return None if is_the_rules(context, self.rule_share) else self.choose(context)

    def choose(self, context: Context) -> Array | None:
        for part in self.parts:
            state = context.state.setdefault(type(part).__name__, {})
            point = attempt(part.choose, attrs.evolve(context, state=state))
            if state.get("noise_seen"):
                context.state["noise_seen"] = True
            if point is not None and context.admits(point):
                return point
        return None
