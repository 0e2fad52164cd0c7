"""Values in spreadsheet cells: how they are written, and the many ways in which they come back."""

import contextlib
import functools
import json
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from ecp.programs.text import parse_number
from ecp.space import Choice, Ordinal
from ecp.spreadsheets import as_cell

RESERVED = ("id", "status", "value")

_GROUPING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_EITHER_WAY = re.compile(r"[+\-−]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?")
_SURELY_PLAIN = re.compile(f"(?!{_EITHER_WAY.pattern}$){_PLAIN.pattern}")
_ERROR = re.compile(r"#(N/A|NV|[A-ZÄÖÜ/0_]+[!?])|N/?A|Err:\d+", re.IGNORECASE)
_SAME_SHAPE = str.maketrans("23456789", "11111111")
_GROUPED = {
    ".": re.compile(r"[+\-−]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+\-−]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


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


def loosely(text: str) -> str:
    """What is left of a word when case, spacing and a leading apostrophe do not count."""
    text = unicodedata.normalize("NFKC", text).replace("\u200b", "").replace("\ufeff", "")
    return " ".join(text.casefold().split()).removeprefix("'")


def is_number(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(cell) or (cell and _possible_marks(cell)))


def is_error(cell: str) -> bool:
    """Whether it is a spreadsheet's way to say that there is no value, such as #N/A or #DIV/0!."""
    return bool(_ERROR.fullmatch(cell.strip()))


def unambiguous(number: float) -> str:
    """A number as text that cannot be taken for one in the thousands."""
    text = repr(number)
    return f"{text}0" if _EITHER_WAY.fullmatch(text) else text


class Numbers:
    """Reads the numbers of one file, whose other cells may show which decimal mark it uses."""

    def __init__(self, cells: Iterable[str], *, plain_points: bool, mark: str | None) -> None:
        self._given = mark
        self._cells = cells
        self._plain_points = plain_points

    @functools.cached_property
    def _seen(self) -> set[str]:
        shapes = {cell.translate(_SAME_SHAPE) for cell in self._cells}  # few, in however many rows
        return {marks[0] for marks in map(_possible_marks, shapes) if len(marks) == 1}

    def read(self, cell: str) -> float:
        if not (cell := cell.strip()):
            raise ValueError("it is empty.")
        if self._given != "," and _SURELY_PLAIN.fullmatch(cell):
            return float(cell)
        if self._given:
            marks = [self._given]
        elif _EITHER_WAY.fullmatch(cell.removeprefix("'")):
            marks = list(self._seen or "." * (self._plain_points and "." in cell))
            if len(marks) != 1:
                raise ValueError(
                    f"{cell!r} may be a decimal fraction or a number in the thousands. "
                    "Say which with --decimal point or --decimal comma."
                )
        else:
            marks = _possible_marks(cell)
        number = _read(cell, marks[0]) if marks else None
        if number is None:
            raise ValueError(f"{cell[:80]!r} is not a plain number. Write it like 1.5 or -1e-3.")
        return number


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
        if not matches and _possible_marks(cell):
            number = self._numbers.read(cell)
            matches = [o for o in self._cells.values() if type(o) in (int, float) and o == number]
            with contextlib.suppress(ValueError):  # a spreadsheet keeps only 15 digits
                matches = matches or [self._choice.check(number)]
        if len(matches) != 1:
            raise ValueError(f"{cell[:80]!r} is not one of {', '.join(self._cells)}.")
        return matches[0]


def _possible_marks(cell: str) -> list[str]:
    return [mark for mark in ".," if _read(cell, mark) is not None]


def _read(cell: str, mark: str) -> float | None:
    text = _GROUPING.sub("", cell.strip().removeprefix("'"))
    other = "," if mark == "." else "."
    if _GROUPED[mark].fullmatch(text):
        text = text.replace(other, "")
    return None if other in text else parse_number(text.replace(mark, "."))
