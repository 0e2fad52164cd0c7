"""Whether a row's point is a trial's, after a spreadsheet or a lab has rounded it."""

import decimal
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ecp.space import Dimension, Options

Point = dict[str, Any]

DIGITS_LOST = 1e-6  # relative: what a spreadsheet's display drops
NEAR = 0.05  # of a parameter's range: how far a lab's rounding may move a point
TELLING_DIGITS = 6  # a number with so many is not typed twice by chance


def is_close(a: Any, b: Any) -> bool:
    """Whether two things are the same, but for the last digits of their numbers."""
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(is_close(a[name], b[name]) for name in a)
    if isinstance(a, float) and isinstance(b, float):
        return math.isclose(a, b, rel_tol=DIGITS_LOST) or (a != a and b != b)
    return type(a) is type(b) and bool(np.all(np.shape(a) == np.shape(b) and a == b))


def is_near(x: Point, asked: Point, dimensions: Mapping[str, Dimension]) -> bool:
    return all(
        x[name] == asked[name]
        or (
            not isinstance(kind, Options)
            and abs(kind.encode(x[name]) - kind.encode(asked[name])) <= NEAR
        )
        for name, kind in dimensions.items()
        if name in x and name in asked
    )


def is_rounded(x: Point, asked: Point, dimensions: Mapping[str, Dimension]) -> bool:
    """Whether it is near, and each number is the asked one to as many digits as it shows."""

    def agrees(shown: Any, exact: Any) -> bool:
        if type(shown) not in (int, float) or type(exact) not in (int, float):
            return bool(shown == exact)
        return bool(abs(shown - exact) <= 0.5 * 10.0 ** int(_digits(shown).exponent))

    is_same = x.keys() == asked.keys() and all(agrees(x[name], asked[name]) for name in x)
    return is_same and is_near(x, asked, dimensions)


def shares_a_long_number(x: Point, asked: Point) -> bool:
    """Whether a row was copied from a trial, whatever else has been changed in it."""
    return any(
        isinstance(number, float)
        and is_close(number, asked.get(name))
        and len(_digits(number).digits) >= TELLING_DIGITS
        for name, number in x.items()
    )


def _digits(number: float) -> decimal.DecimalTuple:
    return decimal.Decimal(repr(number)).normalize().as_tuple()
