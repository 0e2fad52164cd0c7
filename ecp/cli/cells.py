"""Values in spreadsheet cells: how they are written, and the many ways in which they come back."""

import contextlib
import json
from collections.abc import Callable, Mapping
from typing import Any

from ecp.space import Choice, Dimension, Ordinal
from ecp.tables.cells import is_number, is_percentage
from ecp.tables.headings import loosely
from ecp.tables.numbers import Numbers, percentage
from ecp.tables.writing import as_cell

RESERVED = ("id", "status", "value")

_EXACT = 10**15  # a spreadsheet keeps so many digits


def column_name(parameter: str) -> str:
    """A parameter's heading, which differs from its name only where that one is taken."""
    return f"x.{parameter}" if parameter in RESERVED else as_cell(parameter)


def spellings(choice: Choice | Ordinal) -> list[str]:
    """A different cell for each option. The string "1" gets an apostrophe if 1 is there too."""
    others = {json.dumps(option) for option in choice.values if not isinstance(option, str)}

    def spell(option: Any) -> str:
        if not isinstance(option, str):
            return json.dumps(option)
        return f"'{option}" if option in others else as_cell(option)

    return [spell(option) for option in choice.values]


def cell_writer(
    dimensions: Mapping[str, Dimension], typed: bool = False
) -> Callable[[str, Any], Any]:
    """What turns a parameter's name and value into a cell. A `typed` one is for a workbook."""
    choices = {n: kind for n, kind in dimensions.items() if isinstance(kind, Choice | Ordinal)}
    cells = {name: spellings(choice) for name, choice in choices.items()}

    def spell(name: str, value: Any) -> Any:
        is_plain = type(value) in (int, float)
        if name in choices and not (typed and is_plain and choices[name].values.count(value) == 1):
            with contextlib.suppress(ValueError):  # an option that a revision has dropped
                return cells[name][choices[name].index(value)]
        if isinstance(value, str):
            return as_cell(value)
        is_long = typed and type(value) is int and abs(value) >= _EXACT
        return value if is_plain and not is_long else json.dumps(value)

    return spell


class Options:
    """Reads the cells of listed values: as they were written, or else loosely if that is clear."""

    def __init__(self, choice: Choice | Ordinal, numbers: Numbers) -> None:
        self._cells = dict(zip(spellings(choice), choice.values, strict=True))
        self._choice, self._numbers = choice, numbers

    def read(self, cell: str) -> Any:
        if cell in self._cells:
            return self._cells[cell]
        for spelling in (cell.strip(), as_cell(cell)):
            if spelling in self._cells:
                return self._cells[spelling]
        matches = [option for text, option in self._cells.items() if loosely(text) == loosely(cell)]
        if not matches and is_number(cell):
            matches = self._equal_to(self._numbers.read(cell))
        elif not matches and is_percentage(cell):
            given = self._numbers.dialect.percent
            readings = [given] if given else ["shown", "fraction"]
            found = (self._equal_to(percentage(self._numbers, cell, r)) for r in readings)
            matches = list(dict.fromkeys(option for options in found for option in options))
        if len(matches) != 1:
            raise ValueError(f"{cell[:80]!r} is not one of {', '.join(self._cells)}.")
        return matches[0]

    def _equal_to(self, number: float) -> list[Any]:
        matches = [o for o in self._cells.values() if type(o) in (int, float) and o == number]
        with contextlib.suppress(ValueError):  # a spreadsheet keeps only 15 digits
            matches = matches or [self._choice.check(number)]
        return matches
