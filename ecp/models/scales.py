"""The scales on which a regression may see its values: plain, or logarithmic in part."""

from collections.abc import Iterator

import attrs
import numpy as np

from ecp.arrays import Array

SHIFTS = 0.1, 1.0  # how far past the values a logarithm starts, in their mean gaps from that end
KNEES = 10.0, 100.0  # under noise: how many of its deviations from the best a logarithm sets in
HURDLE = 2.0  # by how much a scale's log likelihood must beat that of the plain one
BEYOND = 0.2  # logs past the values, from where a scale goes on straight, so that none explodes

_PLAIN, _LOG = 1e9, 1e-9  # knees, in the values' range, that are never reached and always passed


@attrs.frozen(eq=False)
class Scale:
    """asinh((y − origin) / knee) of each column, standardized.

    That is y itself near the origin, so that noise there biases nothing, and a logarithm far off.

    Attributes:
        ends: The lowest and the highest asinh that the way back follows.
        hurdle: How much likelier the values must be on it, in logs, for it to be taken.
    """

    origin: Array
    knee: Array
    mean: Array
    size: Array
    ends: Array
    hurdle: float

    @classmethod
    def plain(cls, y: Array, *, pooled: bool = False) -> "Scale":
        span = np.ptp(y, axis=0)
        span = np.full_like(span, span.max()) if pooled else span
        scale = cls._of(y, y[0], _PLAIN * np.minimum(span, 1e290), 0.0)
        size = np.sqrt(np.square(np.arcsinh((y - y[0]) / scale.knee) - scale.mean).mean())
        return attrs.evolve(scale, size=np.full_like(span, size or 1.0)) if pooled else scale

    @classmethod
    def candidates(cls, y: Array, noise: Array | None) -> Iterator["Scale"]:
        """The plain scale, and those that tame the values at either end."""
        yield cls.plain(y)
        least, low, high, most = np.quantile(y, [0, 0.1, 0.9, 1], axis=0)
        span = most - least
        if noise is not None:
            for origin in (low, high):
                knees = [knee * noise for knee in KNEES if (knee * noise < span).any()]
                yield from (cls._of(y, origin, knee, HURDLE) for knee in knees)
            return
        if (least * np.sign(most) > 0).all():  # products and powers are common in engineering
            yield cls._of(y, 0 * span, _LOG * np.minimum(abs(least), abs(most)), HURDLE / 2)
        for end, gap in ((least, least - y.mean(axis=0)), (most, most - y.mean(axis=0))):
            for shift in SHIFTS:
                yield cls._of(y, end + shift * gap, _LOG * abs(gap), HURDLE)

    @classmethod
    def _of(cls, y: Array, origin: Array, knee: Array, hurdle: float) -> "Scale":
        knee = np.where(knee > 0, knee, 1.0)
        bent = np.arcsinh((y - origin) / knee)
        ends, size = np.array([bent.min(axis=0) - BEYOND, bent.max(axis=0) + BEYOND]), bent.std(0)
        return cls(origin, knee, bent.mean(axis=0), np.where(size > 0, size, 1.0), ends, hurdle)

    def forward(self, y: Array) -> Array:
        return np.asarray((np.arcsinh((y - self.origin) / self.knee) - self.mean) / self.size)

    def slopes(self, y: Array) -> Array:
        return np.asarray(1 / (np.hypot(y - self.origin, self.knee) * self.size))

    def back(self, targets: Array) -> Array:
        bent = self.mean + self.size * targets
        inside = bent.clip(*self.ends)
        straight = np.sinh(inside) + np.cosh(inside) * (bent - inside)
        return np.asarray(self.origin + self.knee * straight)

    def errors(self, targets: Array, errors: Array) -> Array:
        """In the values' units. Two of them reach as far as two do here, on the longer side."""
        low, middle, high = (self.back(targets + side * errors) for side in (-2, 0, 2))
        rounding = np.spacing(np.maximum(abs(self.origin), abs(middle)))
        return np.asarray(np.maximum(high - middle, middle - low) / 2 + (errors > 0) * rounding)
