"""Turn what users pass into plain Python values, or say what is wrong with it."""

import itertools
import json
import math
import operator
import reprlib
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Sized
from typing import Any

import attrs
import numpy as np

from ecp.arrays import Labelled

_SCALARS = frozenset({float, int, str, bool, type(None)})
DEEPEST = 100
"""Levels of nested data, well within what Python can copy and write."""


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


def coarseness(given: object, near: float) -> float:
    """How far a number that came in single or half precision may be out. For others it is 0."""
    dtype = getattr(given, "dtype", None)
    if not (isinstance(dtype, np.dtype) and dtype.kind == "f" and dtype.itemsize < 8):
        return 0.0
    precision = np.finfo(dtype)
    return max(abs(near) * float(precision.eps), float(precision.smallest_subnormal))


def listed(items: Iterable[Any], most: int, what: str, remedy: str) -> tuple[Any, ...]:
    """The items, unless they are too many. A range is not copied to find that out."""
    if isinstance(items, Sized) and (count := _length(items)) > most:
        raise ValueError(f"{what} has {count:,} values, and the limit is {most:,}. {remedy}")
    if len(taken := tuple(itertools.islice(items, most + 1))) > most:
        raise ValueError(f"{what} has more values than the limit of {most:,}. {remedy}")
    return taken


def count_numbers(data: Any, most: int) -> int:
    """How many items nested data holds, without copying it. The count may stop once past `most`."""
    count, level = 0, [data]
    for _ in range(DEEPEST):
        if _SCALARS.issuperset(map(type, level)):
            break
        count += sum(_flat_size(item) for item in level if not _is_nested(item))
        nested = [n.values() if isinstance(n, Mapping) else n for n in level if _is_nested(n)]
        if (least := count + sum(map(_length, nested))) > most:
            return least
        level = list(itertools.chain.from_iterable(nested))
    return count + len(level)


def _is_nested(item: Any) -> bool:
    """Whether NumPy or JSON would go through it, item by item."""
    if isinstance(item, str | bytes | bytearray | type) or hasattr(item, "ndim"):
        return False
    return isinstance(item, Mapping) or (isinstance(item, Sized) and hasattr(item, "__getitem__"))


def _flat_size(item: Any) -> int:
    if isinstance(item, np.ndarray):
        return item.size
    return len(item) if isinstance(item, Sized) and getattr(item, "ndim", 0) == 1 else 1


def _length(items: Sized) -> int:
    if isinstance(items, range):  # `len` overflows on a long one
        return max(-((items.start - items.stop) // items.step), 0)
    return len(items)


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
    cells = (
        [(n, c.iloc[0]) for n, c in x.items()]
        if hasattr(x, "columns")
        else zip(x.index, x.to_numpy(), strict=True)
    )
    # A number's precision says how closely it can match an option or a step.
    return rows[0] | {name: cell for name, cell in cells if coarseness(cell, 1)}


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
