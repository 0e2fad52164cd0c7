"""The rows of one table, from its first to where it ends."""

import enum
import re
from typing import NamedTuple

from ecp.tables.cells import Stored, is_error, is_gap, is_number, is_percentage, number_with
from ecp.tables.fields import is_digits, parted
from ecp.tables.grid import SPACES, Grid
from ecp.tables.headings import COMMENTS, headings_in, split_otherwise, trimmed

_DIGITS = frozenset("0123456789")
_OPENINGS = _DIGITS | set("+-.")
_RULE = re.compile(r"[\s:+|]*[-=_~]{3}[-=_~\s:+|]*")


class Kind(enum.Enum):
    """What a row is."""

    BLANK = enum.auto()  # or a rule
    COMMENT = enum.auto()
    TEXT = enum.auto()
    LABELLED = enum.auto()  # a word, and then numbers
    NUMBERS = enum.auto()


class Start(NamedTuple):
    """Where a table begins: its headings, if it has any, and its first row.

    Attributes:
        is_unsure: Whether the row above, which begins with a word, may be the first.
    """

    grid: Grid
    headings: list[str]
    number: int
    cells: list[str]
    heading_line: str = ""
    is_unsure: bool = False


def is_value(cell: str) -> bool:
    """Whether a cell is meant as a number, be it ever so damaged."""
    return isinstance(cell, Stored) or is_number(cell) or is_digits(cell) or is_percentage(cell)


def is_stars(cells: list[str]) -> bool:
    """Whether a row is one run of stars: an overflow in a single column, and else a rule."""
    return len(cells) == 1 and not cells[0].strip("* ")


def lacks_readings(cells: list[str], separator: str) -> bool:
    """Whether a row is a label with only gaps after it. A sheet leaves those off the row's end."""
    label, *rest = [cell for cell in cells if cell.strip()] or [""]
    return bool(label) and all(map(is_gap, rest)) and (len(cells) > 1 or not separator)


def kind_of(cells: list[str], separator: str) -> Kind:
    filled = [cell.strip() for cell in cells if cell.strip()]
    if not filled or _RULE.fullmatch(" ".join(filled)):
        return Kind.BLANK
    if filled[0][0] in COMMENTS and not is_error(filled[0]):
        return Kind.COMMENT
    values = [cell for cell in filled if is_value(cell)]
    words = list(filter(_is_word, filled))
    if not words and (values or any(len(cell) > 1 for cell in filled) or len(cells) == 1):
        return Kind.NUMBERS  # but dashes alone are the units of numbers that have none
    if not any(cell.strip("*") for cell in values):
        return Kind.TEXT
    is_sentence = separator == SPACES and len(words) >= max(sum("*" not in v for v in values), 1)
    return Kind.LABELLED if filled[0] in words or is_sentence else Kind.NUMBERS


def _is_word(cell: str) -> bool:
    return not (is_value(cell) or is_gap(cell))


class Body:
    """Reads on from a table's first row, past blank rows, remarks and the headings of each page.

    Attributes:
        rows: By their numbers. They may differ in length.
        is_labelled: Whether its rows begin with words.
        sequel: The headings of the table that ended it, if one did.
    """

    def __init__(self, start: Start) -> None:
        self._grid, self._headings = start.grid, start.headings
        self._separator, self._length = start.grid.separator, len(start.cells)
        self._width = len(start.headings or trimmed(start.cells))
        self.is_labelled = kind_of(start.cells, self._separator) in (Kind.LABELLED, Kind.TEXT)
        self._lead = next((place for place, cell in enumerate(start.cells) if cell.strip()), 0)
        self.rows: dict[int, list[str]] = {}
        self.sequel: list[str] = []
        self._read(start)

    def _read(self, start: Start) -> None:
        rows, lead, length = self.rows, self._lead, self._length
        top = "".join(self._headings[lead : lead + 1]).rstrip(" .")
        between: dict[int, list[str]] = {}  # the text since the last row
        for number, cells in self._grid.rows(start.number):
            first = cells[lead].rstrip(" .") if len(cells) == length and not between else ""
            if (first[:1] in _OPENINGS and first[-1] in _DIGITS) or (
                self.is_labelled and first[:1].isalpha() and first != top and number - 1 in rows
            ):  # as nearly every row
                rows[number] = cells
                continue
            kind = kind_of(cells, self._separator)
            if kind is Kind.BLANK:
                if self._width == 1 and self._grid.line(number).strip() == '""':  # pandas' gap
                    rows[number] = cells
            elif rows and not self._is_row(number, cells, kind):
                between[number] = cells
            elif between and self._has_ended(between, cells):
                return
            else:
                rows[number] = parted(cells, self._width) if self._separator == SPACES else cells
                between = {}

    def _is_row(self, number: int, cells: list[str], kind: Kind) -> bool:
        if kind is Kind.COMMENT or self._names(number, cells, self._width) == self._headings != []:
            return False
        if kind is Kind.NUMBERS:
            return self._width == 1 or not is_stars(cells)
        if self.is_labelled:
            return self._is_labelled_row(number, cells, kind)
        return number - 1 in self.rows and "".join(cells).lstrip()[0] in _DIGITS  # such as 5 mV

    def _is_labelled_row(self, number: int, cells: list[str], kind: Kind) -> bool:
        fits = len(cells) == self._length or len(trimmed(cells)) == self._width
        if number - 1 in self.rows:
            return fits or kind is Kind.LABELLED or lacks_readings(cells, self._separator)
        # After a break, a sentence may have as many words, and a lone first row may be a title.
        own, usual = (sum(map(_is_word, row)) for row in (cells, next(iter(self.rows.values()))))
        is_alike = own <= usual or self._separator != SPACES
        is_begun = self._headings or len(self.rows) > 1 or self._grid.line(max(self.rows) + 1)
        return kind is Kind.LABELLED and fits and is_alike and bool(is_begun)

    def _has_ended(self, between: dict[int, list[str]], cells: list[str]) -> bool:
        """Whether text between two rows is the head of another table. Doubt is an error."""
        width = len(parted(cells) if self._separator == SPACES else trimmed(cells))
        own = (self._names(number, text, self._width) for number, text in between.items())
        if self._headings and self._headings in own:
            return False
        for number, text in between.items():
            kind, names = kind_of(text, self._separator), self._names(number, text, width)
            is_remark = kind is Kind.COMMENT or self._goes_on(cells)
            if kind is Kind.LABELLED and self._separator != SPACES and len(text) == self._length:
                is_remark = False
            elif width != self._width and self._begins_alike(words := " ".join(text).split()):
                self.sequel = words  # too few for its cells, as over ngspice's complex numbers
                return True
            elif not names or any(map(is_value, names)):
                continue
            elif width != self._width or self._begins_again(cells) or self._begins_alike(names):
                self.sequel = names
                return True
            # Only what is split as the rows are can be a damaged one of them.
            count = len(trimmed(text)) if self._width > 1 else len(" ".join(text).split())
            if not is_remark and (count > 1) == (self._width > 1):
                raise ValueError(
                    f"row {number} has {' '.join(text).strip()[:60]!r} among the numbers. "
                    "If it is a remark, put # before it. If it is a missing reading, write n/a."
                )
        return False

    def _names(self, number: int, cells: list[str], width: int) -> list[str]:
        """A row as so many headings, if it can be that."""
        names = headings_in(cells, self._separator)
        return names if len(names) == width else split_otherwise(self._grid.line(number), width)

    def _begins_alike(self, names: list[str]) -> bool:
        return bool(self._headings) and names[:1] == self._headings[:1]

    def _begins_again(self, cells: list[str]) -> bool:
        first, _, new = self._leads(cells)
        return self._width > 1 and first == new

    def _goes_on(self, cells: list[str]) -> bool:
        """Whether the first column goes on rising, or falling, as a time does."""
        first, last, new = self._leads(cells)
        return self._width > 1 and (new - last) * (last - first or new - last) > 0

    def _leads(self, cells: list[str]) -> list[float]:
        """The first column's number in the first row, the last so far, and this one."""
        ends = next(iter(self.rows.values())), next(reversed(self.rows.values())), cells
        texts = ["".join(row[self._lead : self._lead + 1]).replace(",", ".") for row in ends]
        return [float("nan") if (n := number_with(".", text)) is None else n for text in texts]
