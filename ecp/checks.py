"""Turn what users pass into plain Python values, or say what is wrong with it."""

import json
import math
import operator
import reprlib
import sys
import warnings
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from ecp.arrays import Labelled

_SCALARS = frozenset({float, int, str, bool, type(None)})


def describe(thing: object) -> str:
    """Name a value in an error, briefly."""
    return f"{reprlib.repr(thing)} ({type(thing).__name__})"


def whole_number(number: Any, name: str, least: int = 1, most: float = math.inf) -> int:
    """Return `number` as an int between `least` and `most`."""
    span = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
    problem = f"{name} must be a whole number {span}, not {describe(number)}."
    if isinstance(number, float):
        if not number.is_integer():
            raise ValueError(problem)
        number = int(number)
    if isinstance(number, bool) or not hasattr(number, "__index__"):
        raise TypeError(problem)
    if not least <= number <= most:
        raise ValueError(problem)
    return operator.index(number)


def is_missing(value: object) -> bool:
    """Whether it is `None`, or what pandas has in its place."""
    return value is None or type(value).__name__ == "NAType"


def real_number(number: Any, name: str) -> float:
    """Return any kind of single real number as a float, which may be NaN or infinite."""
    if isinstance(number, float):
        return float(number)
    item = number
    if isinstance(item, list | tuple) and len(item) == 1:
        item = item[0]
    if isinstance(item, np.ndarray | np.generic) and item.size == 1:
        item = math.nan if np.ma.is_masked(item) else item.item()
    if item is not None and is_missing(item):
        return math.nan
    if hasattr(item, "__float__") and not isinstance(item, np.ndarray | np.complexfloating):
        try:
            return float(item)
        except OverflowError:
            return math.inf if item > 0 else -math.inf
        except (TypeError, ValueError, RuntimeError):
            pass
    raise TypeError(f"{name} must be one real number, not {describe(number)}.")


def plain_json(data: Any, name: str) -> Any:
    """Return a copy of `data` made of JSON's types. NumPy's numbers and arrays convert."""

    def convert(item: object) -> Any:
        if isinstance(item, np.ndarray | np.generic):
            return item.tolist()
        raise TypeError(f"it holds {describe(item)}")

    try:
        return json.loads(json.dumps(data, default=convert))
    except (TypeError, ValueError, RecursionError) as error:
        raise TypeError(
            f"{name} must be JSON-able (dicts, lists, strings, numbers, None), but {error}."
        ) from None


def warn(message: str) -> None:
    """Warn at the line from which the user's code called the library."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("ecp."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def without_pandas(x: Any) -> Any:
    """A pandas Series, or a DataFrame's only row, as a dict. Anything else stays as it is."""
    if not hasattr(x, "iloc"):
        return x
    rows = x.to_dict("records") if hasattr(x, "columns") else [x.to_dict()]
    if len(rows) != 1:
        raise ValueError(f"Expected one point, and the table has {len(rows):,}. Give one row.")
    return rows[0]


def detached(value: Any) -> Any:
    """A copy of a value's lists, dicts, sets and arrays. Other objects stay the same objects."""
    kind = type(value)
    if kind is np.ndarray or kind is set:
        return value.copy()
    if kind is Labelled:
        return np.array(value)
    if kind is dict:
        if _SCALARS.issuperset(map(type, value.values())):  # as nearly every point is
            return value.copy()
        return {name: detached(item) for name, item in value.items()}
    if kind is list:
        return list(map(detached, value))
    if kind is tuple:
        copy = tuple(map(detached, value))
        return value if all(map(operator.is_, copy, value)) else copy
    return value


Validator = Callable[[Any, "attrs.Attribute[Any]", Any], None]


def setting(wanted: str, holds: Callable[[Any], bool]) -> Validator:
    """An attrs validator for a strategy's setting, whose error says what is `wanted`."""

    def validate(owner: object, field: "attrs.Attribute[Any]", value: Any) -> None:
        problem = f"{type(owner).__name__}: {field.name} must be {wanted}, not {describe(value)}."
        try:
            if not holds(value):
                raise ValueError(problem)
        except TypeError:
            raise TypeError(problem) from None

    return validate


COUNT = setting(
    "a whole number of at least 1",
    lambda n: isinstance(n, int | np.integer) and not isinstance(n, bool) and bool(n >= 1),
)
POSITIVE = setting("a finite number above 0", lambda x: 0 < x < math.inf)
ABOVE_ONE = setting("a finite number above 1", lambda x: 1 < x < math.inf)
SHARE = setting("from 0 to 1", lambda p: 0 <= p <= 1)
