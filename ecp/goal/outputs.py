"""A simulation's outputs: read as they were told, and checked only where they are used."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ecp.arrays import Array, Labelled
from ecp.checks import DEEPEST, count_numbers, describe, is_missing, plain_json, real_number
from ecp.errors import suggest
from ecp.goal.labels import LabelledNumbers, disorder, labels_of, mismatch, read_labels

MAX_OUTPUTS = 100_000
"""The most numbers in one trial's outputs."""

_MOST_READINGS = 1_000_000  # in a setting. With `along`, data may be denser than the output

Outputs = Mapping[str, Any]
"""Names to numbers and one-dimensional arrays, real or complex. Anything else is plain JSON."""

Numbers = float | tuple[float, ...]
"""A setting that is one number for all entries, or a number for each."""


class BadOutput(ValueError):
    """The goal cannot use an output. That fails the trial, which keeps its outputs."""


class MissingOutput(BadOutput):
    """The goal names an output that was not told."""

    OPENING = "There is no output"

    def __init__(self, name: object, outputs: Outputs) -> None:
        hint = suggest(name, list(outputs)[:20]) if outputs else "None was told."
        super().__init__(f"{self.OPENING} {name!r}. {hint}")


def read_outputs(told: Any) -> dict[str, Any]:
    """Copy a mapping of outputs into standard form. Only too many numbers are refused."""
    entries = {str(name): value for name, value in told.items()}
    if len(entries) <= MAX_OUTPUTS and {*map(type, entries.values())} == {float}:  # as is usual
        return entries
    _check_size({name: count_numbers(value, MAX_OUTPUTS) for name, value in entries.items()})
    return {name: _read(value) for name, value in entries.items()}


def _check_size(sizes: dict[str, int]) -> None:
    if (total := sum(sizes.values())) > MAX_OUTPUTS:
        raise ValueError(
            f"The outputs hold {total:,} numbers, and the limit is {MAX_OUTPUTS:,}. The largest is "
            f"{max(sizes, key=sizes.__getitem__)!r}: thin it out, or save it to a file of your own."
        )


def is_real(output: object) -> bool:
    """Whether an output is a real number, or an array of them."""
    return output.dtype.kind != "c" if isinstance(output, np.ndarray) else isinstance(output, float)


def numbers_of(outputs: Outputs, name: str, *, finite: bool = True) -> Array:
    """An output as an array of real numbers, which as a rule must be finite."""
    if name not in outputs:
        raise MissingOutput(name, outputs)
    value = outputs[name]
    if not is_real(value):
        if isinstance(value, complex | np.ndarray):
            raise BadOutput(
                f"Output {name!r} must be a real number or an array of them, not complex. "
                "Give its real and imaginary parts as two outputs. To fit both, add their fits: "
                "SumOfSquares('real', data.real) + SumOfSquares('imag', data.imag)."
            )
        raise BadOutput(
            f"Output {name!r} must be a real number or a one-dimensional array of them, "
            f"not {describe(value)}."
        )
    numbers: Array = np.atleast_1d(value)
    if not len(numbers):
        raise BadOutput(f"Output {name!r} is empty.")
    if finite and not (sound := np.isfinite(numbers)).all():
        entry = int(sound.argmin())
        where = f" at entry {entry}" if np.ndim(value) else ""
        raise BadOutput(f"Output {name!r} is {numbers[entry]}{where}.")
    return numbers


def check_entries(outputs: Outputs, name: str, wanted: object, what: str, remedy: str = "") -> None:
    """Refuse an output that does not match `wanted`, if that has a number for each entry."""
    if not isinstance(wanted, tuple):
        return
    if (count := np.size(outputs[name])) != len(wanted):
        raise BadOutput(
            f"Output {name!r} has {count:,} entries, and its {what} has {len(wanted):,}.{remedy}"
        )
    if pair := mismatch(labels_of(outputs[name]), labels_of(wanted)):
        raise BadOutput(f"Output {name!r} {disorder(pair, f'its {what}')}")


def as_numbers(given: Any) -> Numbers:
    """A setting with no gaps."""
    numbers = as_readings(given)
    for entry in np.flatnonzero(np.isnan(numbers)):
        raise ValueError(f"Entry {entry} of {describe(given)} is NaN. Give it a number.")
    return numbers


def as_readings(given: Any) -> Numbers:
    """A setting in which an entry that is missing is NaN."""
    if (count := count_numbers(given, _MOST_READINGS)) > _MOST_READINGS:
        raise ValueError(
            f"A target or a limit has {count:,} numbers, and the limit is {_MOST_READINGS:,}. "
            "Thin them out."
        )
    value = _read(given)
    if isinstance(value, float) and not math.isnan(value):
        return value
    if isinstance(value, np.ndarray) and is_real(value) and len(value):
        labels = labels_of(given if isinstance(given, LabelledNumbers) else value)
        numbers = value.tolist()
        return tuple(numbers) if labels is None else LabelledNumbers.of(numbers, labels)
    is_complex = isinstance(value, complex | np.ndarray) and np.iscomplexobj(value)
    split = " Give the real and imaginary parts a fit or a limit each." * is_complex
    raise TypeError(
        f"Expected a number, or a list with one for each entry, not {describe(given)}.{split}"
    )


def _read(value: Any) -> Any:
    if isinstance(value, float):
        return float(value)
    if is_missing(value):
        return math.nan
    try:
        if np.ndim(value) == 0:
            return complex(value) if np.iscomplexobj(value) else real_number(value, "An output")
        if np.ndim(value) == 1:
            array = _read_array(value)
            if (labels := read_labels(value)) is not None:
                array = Labelled.of(array, labels)
            array.setflags(write=False)  # strategies are given the record's own
            return array
    except (TypeError, ValueError, RuntimeError):
        pass
    try:
        data = plain_json(value, "An output")
    except TypeError:
        return describe(value)
    return data if len(_levels(data)) <= DEEPEST else describe(value)


def _read_array(value: Any) -> Array:
    array = np.ma.asarray(value) if np.ma.isMaskedArray(value) else np.asarray(value)
    if array.dtype.kind in "biufc":
        kind = complex if array.dtype.kind == "c" else float
        return np.array(np.ma.filled(array.astype(kind), math.nan))
    return np.array([math.nan if v is None else real_number(v, "An entry") for v in value])


def _levels(data: Any) -> list[list[Any]]:
    """The items of nested data, by depth."""
    levels = [[data]]
    while nested := [item for item in levels[-1] if isinstance(item, list | dict)]:
        levels.append([x for n in nested for x in (n.values() if isinstance(n, dict) else n)])
    return levels
