"""A table that has been found, and the numbers in its columns."""

import itertools
import math
import re

from ecp.errors import suggest
from ecp.tables.body import Body, Start
from ecp.tables.cells import is_gap, is_number
from ecp.tables.dialect import Dialect
from ecp.tables.fields import may_be_several
from ecp.tables.grid import SPACES
from ecp.tables.headings import match, trimmed
from ecp.tables.numbers import EITHER_WAY, Numbers, Percentages, marks_shown
from ecp.tables.slips import check_commas, check_quotes

_RANGE = re.compile(r"\d+\.\d+-\d+\.\d+(?!\S)")


class Table:
    """Rows of cells under headings, if it has any.

    Args:
        by_program: Whether a program wrote it, so that a point is always a decimal point.
    """

    def __init__(self, start: Start, dialect: Dialect, by_program: bool) -> None:
        self.grid, self.headings, self._dialect = start.grid, start.headings, dialect
        self.heading_line = start.heading_line
        self._by_program, body = by_program, Body(start)
        self.rows, self.sequel, self.is_labelled = body.rows, body.sequel, body.is_labelled
        self.width = len(self.headings) or len(start.cells)
        if not self.headings and self.grid.separator != SPACES:
            rows = [c for c in self.rows.values() if len(c) == self.width or self.grid.sheet]
            self.width = max(len(trimmed(cells)) for cells in rows)

    def places(self, column: str | int) -> list[int]:
        """Those of a heading, or of a number that counts from 1, or from -1 at the right."""
        if isinstance(column, int):
            if abs(column) > self.width:
                raise ValueError(f"the table has {self.width} columns, so none is {column}.")
            if column > 0 and self.headings[:1] == [""] and not "".join(self.cells(0)).strip():
                raise ValueError(
                    "the table's first column is empty, so it is not clear where to count from. "
                    "Give the column's heading."
                )
            place = column - 1 if column > 0 else self.width + column
            if self.grid.separator == SPACES and not self.headings:
                self._check_counting(range(place + 1) if column > 0 else range(place, self.width))
            return [place]
        if places := match(self.headings, [column]).get(column):
            return places
        if not self.headings:
            raise ValueError(
                f"the table has no heading {column!r}, nor one for each column. "
                "Give the column's number."
            )
        raise ValueError(
            f"the table has no column {column!r}. {suggest(column, self.headings[:20])}"
        )

    def read(self, column: str | int, *, gaps: bool = False) -> list[float]:
        """The numbers in a column, with NaN for a missing reading if it may have `gaps`."""
        numbers, *others = (self._read(place, gaps) for place in self.places(column))
        if any(repr(other) != repr(numbers) for other in others):
            raise ValueError(
                f"the table has {len(others) + 1} columns {column!r}. Give the number of one."
            )
        return numbers

    def cells(self, place: int) -> list[str]:
        return [cells[place] if place < len(cells) else "" for cells in self.rows.values()]

    def where(self, number: int, place: int) -> str:
        """A cell, for a message."""
        name = repr(self.headings[place]) if self.headings and self.headings[place] else place + 1
        return f"row {number}, column {name}{self.grid.cell(number, place)}"

    def _read(self, place: int, gaps: bool) -> list[float]:
        self._check_rows(place, gaps)
        if hidden := self.grid.left_out(self.rows, [place], self._dialect):
            self.rows = {number: row for number, row in self.rows.items() if number not in hidden}
        cells = self.cells(place)
        others = itertools.chain.from_iterable(self.rows.values())
        numbers = Numbers(self._dialect, cells, self._usual_marks(place, cells), others)
        if (plain := numbers.read_plain(cells)) is not None:
            return plain
        heading = self.headings[place] if self.headings else str(place + 1)
        percentages, found = Percentages(numbers, heading, cells, None), []
        for number, cell in zip(self.rows, cells, strict=True):
            try:
                is_missing = gaps and is_gap(cell)
                found.append(math.nan if is_missing else numbers.read(percentages.plain(cell)))
            except ValueError as error:
                raise ValueError(f"{self.where(number, place)}: {error}") from None
        return found

    def _usual_marks(self, place: int, cells: list[str]) -> str:
        """Those that are decimal marks here, unless the column shows otherwise."""
        separator, dialect = self.grid.separator, self._dialect
        has_points = self._by_program or separator in (",", SPACES) or self.width == 1
        usual = "." if separator and has_points else ""
        # Grouped thousands come with smaller numbers. A fixed format gives three decimals to all.
        filled = (cell.strip() for cell in cells if not is_gap(cell))
        if not (separator and len(cells) > 1 < self.width and (first := next(filled, ""))):
            return usual
        mark = first[-4:-3]
        if mark in usual or (mark == "," and separator != ";") or dialect.decimal:
            return usual
        if not all(map(EITHER_WAY.fullmatch, itertools.chain([first], filled))):
            return usual
        if marks_shown(itertools.chain.from_iterable(self.rows.values())):
            return usual
        dialect.note(
            f"In {self.where(next(iter(self.rows)), place)}, {first} is taken as a decimal "
            f"fraction. To be sure of that, give {dialect.either('decimal')}."
        )
        return usual + mark

    def _check_rows(self, place: int, gaps: bool) -> None:
        """Refuse a row whose cells may not stand in their columns."""
        separator, width = self.grid.separator, self.width
        if not separator:
            return
        lengths = set(map(len, self.rows.values()))
        if separator != SPACES and "\n" in "".join(map("".join, self.rows.values())):
            for number, cells in self.rows.items():
                check_quotes(number, separator.join(cells), separator, width, [place])
        if lengths == {width}:
            return
        # Only notes may be left off the end of a row, or the reading itself if it may be missing.
        needed = width
        while separator != SPACES and needed > place + 1 and min(lengths) < needed:
            if any(map(is_number, self.cells(needed - 1))):
                break
            needed -= 1
        for number, cells in self.rows.items():
            is_gap_row = gaps and separator != SPACES and len(cells) == place == needed - 1
            is_long = len(cells) > width and "".join(cells[width:]).strip()
            if is_long or (len(cells) < needed and not is_gap_row):
                raise ValueError(
                    f"row {number} has {len(trimmed(cells))} cells, in a table of {width}. "
                    f"{self._remedy(bool(is_long), cells)}"
                )
        if separator == "," and len(lengths) > 1:
            check_commas(self.rows, [place], [place], self._dialect)

    def _remedy(self, is_long: bool, cells: list[str]) -> str:
        if self.grid.separator == SPACES and any(map(may_be_several, cells)):
            return "Some of its fields touch, and cannot be told apart. Widen them."
        if self.grid.separator == "," and is_long:
            return "If a number has a comma in it, put it in quotes."
        return "Give it a cell for each column."

    def _check_counting(self, places: range) -> None:
        """With no headings, only a row whose fields stand apart shows how many there are."""

        def doubtful(number: int) -> list[str]:
            cells = self.rows[number][places.start : places.stop]
            span = _RANGE.match(self.grid.line(number))  # Fortran would have padded it
            return [span[0]] if span else list(filter(may_be_several, cells))

        if all(map(doubtful, self.rows)):
            number = next(iter(self.rows))
            raise ValueError(
                f"row {number} has {doubtful(number)[0]!r}, which may be one cell or fields that "
                "touch. Put a space between fields, or give the table headings."
            )
