"""Rows of cells, whatever file they come from."""

import re
from collections.abc import Collection, Iterable, Iterator, Set

from ecp.tables.dialect import Dialect

SPACES = " "
"""The separator that stands for any run of white space."""

Rows = Iterator[tuple[int, list[str]]]
"""The cells of each row, with its number as a spreadsheet shows it. Empty rows may be left out."""


class Grid:
    """One sheet of a workbook, or a text split at one separator.

    Attributes:
        size: About how many rows there are.
        separator: Empty for a sheet.
        hidden_rows: The numbers of those that `rows` has met so far.
        hidden_columns: Their places, from 0.
        encoding_is_guess: Whether it is text that is not Unicode, and that no one has explained.
    """

    size = 0
    separator = sheet = ""
    is_hidden = encoding_is_guess = False
    hidden_rows: Set[int] = frozenset()
    hidden_columns: Set[int] = frozenset()

    def rows(self, start: int = 1) -> Rows:
        """From the row with this number on."""
        raise NotImplementedError

    def mentions(self, pattern: re.Pattern[str]) -> list[int]:
        """The numbers of the rows that may hold headings and match, in lower case."""
        raise NotImplementedError

    def line(self, number: int) -> str:
        """A row as it was written, if it is text."""
        return ""

    def cell(self, number: int, place: int) -> str:
        """Words for where a cell is, to follow those for its row and column."""
        return f" (cell {letters(place)}{number} of sheet {self.sheet!r})" if self.sheet else ""

    def left_out(self, numbers: Iterable[int], places: Iterable[int], dialect: Dialect) -> Set[int]:
        """Those of a table's rows that are hidden and not to be read. What is hidden is named."""
        if columns := sorted(self.hidden_columns & set(places)):
            named = ", ".join(map(letters, columns))
            dialect.note(f"Hidden columns of sheet {self.sheet!r} are read too: {named}.")
        rows = self.hidden_rows and self.hidden_rows & set(numbers)
        if rows and dialect.hidden is None:
            raise ValueError(
                f"sheet {self.sheet!r} has hidden rows: {listed(sorted(rows))}. "
                f"Say whether they count, with {dialect.either('hidden')}."
            )
        return rows if dialect.hidden == "skip" else frozenset()


def only_sheet(fitting: Collection[Grid], dialect: Dialect) -> str:
    """The sheet to read, of those that have what is wanted. It is empty for a text."""
    shown = list(dict.fromkeys(g.sheet for g in fitting if not g.is_hidden or dialect.sheet))
    hidden = list(dict.fromkeys(g.sheet for g in fitting if g.sheet not in shown))
    if not shown:
        raise ValueError(
            f"only the hidden sheet {hidden[0]!r} fits. "
            f"To read it, give {dialect.spell('sheet', hidden[0])}."
        )
    if len(shown) > 1:
        raise ValueError(
            f"the sheets {', '.join(shown)} all fit. "
            f"Name one, as with {dialect.spell('sheet', shown[0])}."
        )
    for sheet in hidden:
        dialect.note(
            f"The hidden sheet {sheet!r} fits too, and is passed over. "
            f"To read it, give {dialect.spell('sheet', sheet)}."
        )
    return shown[0]


def letters(place: int) -> str:
    """A column as a spreadsheet names it: A, B, and after Z, AA."""
    return (letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def listed(numbers: list[int], most: int = 20) -> str:
    """The first of some rows' numbers."""
    return ", ".join(map(str, numbers[:most])) + ", ..." * (len(numbers) > most)
