"""Optuna's distributions as dimensions, and their values as coordinates.

A category or a step goes by its number, so that no rounding can put it out of Optuna's range.
"""

from decimal import Decimal
from typing import Any

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from ecp.checks import describe
from ecp.space import Choice, Dimension, Integer, Real


def to_dimension(distribution: BaseDistribution) -> Dimension:
    """The dimension that holds a distribution's coordinates."""
    match distribution:
        case CategoricalDistribution(choices=choices):
            # Optuna records equal choices, such as 1 and True, as the first of them.
            return Choice(sorted({to_coordinate(distribution, choice) for choice in choices}))
        case FloatDistribution(step=None):
            return Real(distribution.low, distribution.high, log=distribution.log)
        case IntDistribution(step=1):
            return Integer(distribution.low, distribution.high, log=distribution.log)
        case FloatDistribution(high=high) | IntDistribution(high=high):
            return Integer(0, round(to_coordinate(distribution, high)))
    raise TypeError(
        f"ECPSampler takes floats, integers and categories, not {describe(distribution)}."
    )


def to_coordinate(distribution: BaseDistribution, value: Any) -> Any:
    """Where a value lies. One between two steps lies at a fraction, which no `Integer` allows."""
    match distribution:
        case CategoricalDistribution():
            return distribution.to_internal_repr(value)
        case IntDistribution(step=1):
            return value
        case IntDistribution(step=step) | FloatDistribution(step=float(step)):
            steps = (value - distribution.low) / step
            return round(steps) if abs(steps - round(steps)) < 1e-8 else steps
    return value


def to_value(distribution: BaseDistribution, coordinate: Any) -> Any:
    """The value at a coordinate."""
    match distribution:
        case CategoricalDistribution():
            return distribution.to_external_repr(coordinate)
        case IntDistribution(low=low, step=step) if step != 1:
            return low + coordinate * step
        case FloatDistribution(low=low, step=float(step)):
            # In decimal, three steps of 0.1 make 0.3 and not a hair more.
            value = float(Decimal(str(low)) + coordinate * Decimal(str(step)))
            return min(value, distribution.high)
    return coordinate
