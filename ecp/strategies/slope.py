"""Slopes: what ε is, and how it grows."""

import functools
import math
from typing import ClassVar, Literal

import attrs
import numpy as np

from ecp.arrays import LARGEST
from ecp.checks import ABOVE_ONE, COUNT, POSITIVE, setting
from ecp.roles import Context, Growth

# Every search asks for one, and nearly always the same one.
_growth = functools.lru_cache(maxsize=64)(Growth)


@attrs.frozen
class GeometricGrowth:
    """ECP's slope: start small, and grow by a factor τ.

    ε is multiplied by τ after each evaluation but the first, and on rejections. It stops at the
    largest float.

    Args:
        epsilon: The first ε, the paper's ε₁.
        tau: The factor τ. By default max(1 + 1/(nd), 1.001), for budget n in dimension d.
        patience: The paper's C.
        schedule: `"program"` follows the authors' program: in one search, every rejection after
            the first C grows ε, so candidate k meets ε·τ^max(0, k − 1 − C). `"printed"` is
            Algorithm 1 to the letter, which grows ε about once in C rejections and so draws far
            more candidates.

    >>> GeometricGrowth(schedule="printed")
    GeometricGrowth(epsilon=0.01, tau=None, patience=1000, schedule='printed')
    """

    epsilon: float = attrs.field(default=0.01, validator=POSITIVE)
    tau: float | None = attrs.field(default=None, validator=attrs.validators.optional(ABOVE_ONE))
    patience: int = attrs.field(default=1000, validator=COUNT)
    schedule: Literal["program", "printed"] = attrs.field(
        default="program",
        validator=setting("'program' or 'printed'", lambda name: name in ("program", "printed")),
    )

    def next_epsilon(self, epsilon: float, context: Context) -> float:
        return self.epsilon if context.history.count <= 1 else epsilon * self._tau(context)

    def growth(self, context: Context) -> Growth:
        if self.schedule == "program":
            return _growth(self._tau(context), self.patience + 1)
        # Algorithm 1, line 7, counts from h_t: where the last search left its counter.
        counter = context.history.last_search % context.state.get("period", 2)
        context.state["period"] = period = int(self.patience + 1 + counter)
        return Growth(self._tau(context), period=period)

    def _tau(self, context: Context) -> float:
        size = context.budget * context.domain.dimension
        return self.tau or (1 + 1 / size if 0 < size < 1000 else 1.001)


@attrs.frozen
class LipschitzEstimate:
    """AdaLIPO's slope: the steepest one seen, rounded up to a power of 1 + α.

    It is 0 until two points differ in value, and rejections do not grow it. Slopes are measured in
    the space itself, whatever the metric.

    Args:
        alpha: The spacing α of the powers.
    """

    alpha: float = attrs.field(
        default=0.1, validator=setting("finite and at least 1e-12", lambda a: 1e-12 <= a < math.inf)
    )
    needs_history: ClassVar[bool] = True

    def next_epsilon(self, epsilon: float, context: Context) -> float:
        if context.history.count < 2 or not context.domain.dimension:
            return epsilon
        points, values = context.history.points, context.history.values
        # Only pairs with the newest point can be steeper than the last estimate.
        runs = context.domain.distances(points[:-1], points[-1])
        with np.errstate(over="ignore"):
            slopes = np.abs(values[:-1] - values[-1])[runs > 0] / runs[runs > 0]
        steepest = min(float(slopes.max(initial=0.0)), LARGEST)
        if steepest <= epsilon:
            return epsilon
        base = 1.0 + self.alpha
        below = base ** (math.ceil(math.log(steepest, base)) - 1)
        return below if below >= steepest else below * base

    def growth(self, context: Context) -> Growth:
        return _growth()


@attrs.frozen
class KnownConstant:
    """LIPO's slope: ε is a Lipschitz constant that you know.

    Args:
        k: The constant, in units of value per unit of distance.
    """

    k: float = attrs.field(validator=setting("finite and at least 0", lambda k: 0 <= k < math.inf))

    def next_epsilon(self, epsilon: float, context: Context) -> float:
        return self.k

    def growth(self, context: Context) -> Growth:
        return _growth()
