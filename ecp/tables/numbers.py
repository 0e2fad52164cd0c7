"""The numbers of a table, where one cell alone does not say what it means."""

import contextlib
import functools
import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from ecp.tables.cells import (
    PLAIN,
    Percentage,
    Stored,
    Uncalculated,
    is_percentage,
    number_with,
    possible_marks,
)
from ecp.tables.dialect import Dialect

MARKS = {"point": ".", "comma": ","}

EITHER_WAY = re.compile(r"[+\-−]?[1-9]\d{0,2}[.,]\d{3}")
_SURELY_PLAIN = re.compile(f"(?!{EITHER_WAY.pattern}$){PLAIN.pattern}")
_SAME_SHAPE = str.maketrans("23456789", "11111111", "%")
_INNER_ZERO = re.compile(r"0(?<=[\d.,]0)")
_IN_PERCENT = re.compile(r"\S.*%|(?<![a-z])(per ?cent|pct)", re.IGNORECASE)


class Numbers:
    """Reads cells as numbers.

    Only a cell such as 1,250 or 1.250 can be read in two ways. What decides is the first of these:
    the dialect; the mark that all telling `cells` have; the `usual` marks, where the cell has one
    of them; and the mark that the `others` have.
    """

    def __init__(
        self, dialect: Dialect, cells: Iterable[str], usual: str = "", others: Iterable[str] = ()
    ) -> None:
        self.dialect, self._given = dialect, MARKS.get(dialect.decimal or "")
        self._cells, self._usual, self._others = cells, usual, others

    def read(self, cell: str) -> float:
        if (kind := type(cell)) is Stored:
            return float(cell)
        if kind is Uncalculated:
            raise ValueError(Uncalculated.REMEDY)
        if not (cell := cell.strip()):
            raise ValueError("it is empty.")
        if self._given != "," and _SURELY_PLAIN.fullmatch(cell):
            return float(cell)
        if self._given:
            marks = [self._given]
        elif EITHER_WAY.fullmatch(cell.removeprefix("'")):
            if len(marks := self._deciding(cell[-4])) != 1:
                raise ValueError(
                    f"{cell!r} may be a decimal fraction or a number in the thousands. "
                    f"Say which with {self.dialect.either('decimal')}."
                )
        else:
            marks = possible_marks(cell)
        number = number_with(marks[0], cell) if marks else None
        if number is None:
            raise ValueError(f"{cell[:80]!r} is not a plain number. Write it like 1.5 or -1e-3.")
        return number

    def read_plain(self, cells: Sequence[str]) -> list[float] | None:
        """All of its `cells` at once, as `read` gives them, or `None` if that takes more care."""
        text = "\n".join(cells)
        mark = "," if "," in text else "."
        if not text.isascii() or "_" in text or (mark == "," and "." in text):
            return None
        # With only one mark in the column, a single cell can show that it is the decimal one.
        is_clear = mark in self._usual or mark in marks_shown(cells[:20])
        if mark in text and not (self._given == mark if self._given else is_clear):
            return None
        with contextlib.suppress(ValueError):
            numbers = list(map(float, text.replace(",", ".").split("\n")))
            return numbers if len(numbers) == len(cells) else None
        return None

    def _deciding(self, mark: str) -> list[str]:
        """The decimal marks that the table allows for a doubtful cell with this mark in it."""
        return self._own or [mark] * (mark in self._usual) or self._foreign

    @functools.cached_property
    def _own(self) -> list[str]:
        return marks_shown(self._cells)

    @functools.cached_property
    def _foreign(self) -> list[str]:
        return marks_shown(self._others)


class Percentages:
    """Turns the cells of one column that show a percentage into plain numbers.

    Args:
        span: The range of the column's parameter, if it is one.
    """

    def __init__(
        self, numbers: Numbers, heading: str, cells: Iterable[str], span: tuple[float, float] | None
    ) -> None:
        self._numbers, self._heading, self._cells, self._span = numbers, heading, cells, span

    def plain(self, cell: str) -> str:
        if not is_percentage(cell):
            return cell
        return Stored(repr(percentage(self._numbers, cell, self._reading)))

    @functools.cached_property
    def _reading(self) -> str:
        """One for the whole column: by the dialect, the parameter's range, or the heading."""
        dialect = self._numbers.dialect
        if dialect.percent:
            return dialect.percent
        cells = [cell for cell in self._cells if is_percentage(cell)]
        low, high = self._span or (-math.inf, math.inf)
        inside = [
            reading
            for reading in ("shown", "fraction")
            if all(low <= percentage(self._numbers, cell, reading) <= high for cell in cells)
        ]
        if _IN_PERCENT.search(self._heading):
            return "fraction" if inside == ["fraction"] and high <= 1 else "shown"
        if len(inside) == 1:
            return inside[0]
        if high <= 1:
            return "fraction"
        shown, fraction = (percentage(self._numbers, cells[0], r) for r in ("shown", "fraction"))
        if self._span is None and isinstance(cells[0], Percentage):
            dialect.note(
                f"In column {self._heading!r}, {cells[0]} is taken as {fraction:g}, which the "
                f"workbook holds. For {shown:g}, give {dialect.spell('percent', 'shown')}."
            )
            return "fraction"
        raise ValueError(
            f"{cells[0].strip()!r} may be {shown:g} or {fraction:g}. "
            f"Say which with {dialect.either('percent')}."
        )


def percentage(numbers: Numbers, cell: str, reading: str) -> float:
    """A cell such as 45%, as it is `"shown"` or as a `"fraction"`."""
    digits = cell.rstrip()[:-1]
    shown = Decimal(digits if isinstance(cell, Percentage) else repr(numbers.read(digits)))
    return float(shown if reading == "shown" else shown.scaleb(-2))


def marks_shown(cells: Iterable[str]) -> list[str]:
    """The decimal marks of those cells that can be read in only one way."""
    texts = "\0".join(cell for cell in cells if not isinstance(cell, Stored))
    # Few shapes are left of however many rows, once only a leading 0 is told from other digits.
    shapes = set(_INNER_ZERO.sub("1", texts.translate(_SAME_SHAPE)).split("\0"))
    return sorted({marks[0] for marks in map(possible_marks, shapes) if len(marks) == 1})
