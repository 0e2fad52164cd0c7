"""What a task's function returns, and what is wanted of it, in ecp's terms and in the peers'."""

import math
from typing import Any

import numpy as np
from attrs import frozen

import ecp
from benchmarks.quality.spaces import Array

HUGE = 1e50
"""Stands in for a residual that overflows, which would stop the least-squares solvers."""


@frozen
class Plain:
    """One number, as low as can be."""

    @property
    def keywords(self) -> dict[str, Any]:
        """The goal, as arguments of `ecp.Optimizer`."""
        return {}

    def value(self, outputs: Any) -> float:
        """How good a result is. Lower is better."""
        return float(outputs)

    def scaled(self, outputs: Any) -> Array:
        """The result as the solvers like it: one vector, of numbers of about 1 where possible."""
        return np.array([outputs])


@frozen
class Constrained:
    """The least `f`, with every entry of `g` at most 0.

    Attributes:
        f_scale: The interquartile range of `f` over the space.
        g_scale: The same for each entry of `g`.
        slack: The share of its scale by which the judge lets a constraint be broken.
    """

    f_scale: float
    g_scale: list[float]
    slack: float = 1e-8

    @property
    def keywords(self) -> dict[str, Any]:
        return {"objective": "f", "constraints": {"g": ecp.AtMost(0)}}

    def value(self, outputs: Any) -> float:
        allowed = np.all(outputs["g"] <= self.slack * np.array(self.g_scale))
        return float(outputs["f"]) if allowed and math.isfinite(outputs["f"]) else math.inf

    def scaled(self, outputs: Any) -> Array:
        return np.append(outputs["f"] / self.f_scale, outputs["g"] / self.g_scale)


@frozen
class Fit:
    """The least sum of the squares of `r`, which is `centre` at the centre of the box."""

    centre: float

    @property
    def keywords(self) -> dict[str, Any]:
        return {"objective": ecp.SumOfSquares("r")}

    def value(self, outputs: Any) -> float:
        with np.errstate(over="ignore"):
            return float(outputs["r"] @ outputs["r"])

    def scaled(self, outputs: Any) -> Array:
        return np.clip(np.nan_to_num(outputs["r"] / self.centre**0.5, nan=HUGE), -HUGE, HUGE)


@frozen
class TradeOff:
    """The front of the named outputs, with every entry of `g` at most 0 if it is `limited`."""

    names: list[str]
    limited: bool

    @property
    def keywords(self) -> dict[str, Any]:
        limits = {"constraints": {"g": ecp.AtMost(0)}} if self.limited else {}
        return {"objective": self.names, **limits}

    def value(self, outputs: Any) -> float:
        return math.nan  # no one result is the best


Goal = Plain | Constrained | Fit | TradeOff
